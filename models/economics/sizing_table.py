"""`[units.NAME.sizing]`."""

from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, model_validator

from traywise.models.core.errors import InvalidInput
from traywise.models.core.paths import DIMENSIONS, Path
from traywise.models.economics.sized_column import Internals
from traywise.models.economics.sizing import TRAY_TYPES
from traywise.models.schema.inputs import fixed_input, is_word, match, read
from traywise.models.schema.quantities import Quantity
from traywise.models.schema.table import KeyTable, Located, Words, choice

_PACKINGS = {"random": "packing_size", "structured": "packing_area"}


def default(key: str, value: float) -> Quantity:
    """In SI. Having no unit of its own, it does not choose the units of the results."""
    return Quantity(value, DIMENSIONS[key], "")


def _efficiency(value: Any) -> Quantity | None:
    if is_word(value, "oconnell") or is_word(value, "o'connell"):
        return None
    return read("overall_efficiency", value)


class SizingTable(KeyTable):
    tray_type: Annotated[str | None, choice(*TRAY_TYPES)] = None
    packing: Annotated[str | None, choice(*_PACKINGS)] = None
    packing_size: Annotated[Any, fixed_input("packing_size")] = None
    packing_area: Annotated[Any, fixed_input("packing_area")] = None
    hetp: Annotated[Any, fixed_input("hetp")] = None
    hetp_factor: Annotated[Any, fixed_input("hetp_factor")] = None
    tray_spacing: Annotated[Any, fixed_input("tray_spacing")] = default("tray_spacing", 0.61)
    flooding_fraction: Annotated[Any, fixed_input("flooding_fraction")] = default("flooding_fraction", 0.8)
    foaming_factor: Annotated[Any, fixed_input("foaming_factor")] = None
    overall_efficiency: Annotated[Any, PlainValidator(_efficiency)] = None
    keys: Words = Field(default_factory=list, max_length=2)
    liquid_density: Annotated[Any, fixed_input("liquid_density")] = None
    vapor_density: Annotated[Any, fixed_input("vapor_density")] = None
    surface_tension: Annotated[Any, fixed_input("surface_tension")] = None
    viscosity: Annotated[Any, fixed_input("viscosity")] = None
    heat_of_vaporization: Annotated[Any, fixed_input("heat_of_vaporization")] = None
    top_temperature: Annotated[Any, fixed_input("top_temperature")] = None
    bottom_temperature: Annotated[Any, fixed_input("bottom_temperature")] = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(kinds := [key for key in ("tray_type", "packing", "hetp") if getattr(self, key)]) > 1:
            raise InvalidInput(f"{' and '.join(kinds)} each settle the same thing. Keep one.")
        for packing, key in _PACKINGS.items():
            if self.packing == packing and getattr(self, key) is None:
                raise Located((key,), f"missing, and {packing} packing needs it. Add it.")
            if self.packing != packing and getattr(self, key) is not None:
                raise Located((key,), f'it needs packing = "{packing}".')
        if self.hetp_factor and not self.packing:
            raise Located(("hetp_factor",), 'it needs packing = "random" or "structured".')
        if self.packing or self.hetp:
            self._refuse(
                ("overall_efficiency", "keys", "viscosity"), "a packed column has no tray efficiency"
            )
        else:
            self.tray_type = self.tray_type or "sieve"
        if self.overall_efficiency:
            self._refuse(("keys", "viscosity"), "only O'Connell's efficiency uses it, and a number is given")
        if (self.top_temperature is None) != (self.bottom_temperature is None):
            raise InvalidInput("give both top_temperature and bottom_temperature, or neither.")
        return self

    def _refuse(self, keys: tuple[str, ...], why: str, where: Path = ()) -> None:
        for key in keys:
            if key in self.model_fields_set:
                raise Located((*where, key), f"{why}. Remove it.")

    def complete(self, name: str, column: Any, components: list[str], is_amine: bool) -> None:
        """Check it against its column, and fill in the defaults that depend on that."""
        where = ("units", name, "sizing")
        if column.efficiency:
            why = "the column has a Murphree efficiency, so its trays are real ones already"
            self._refuse(("overall_efficiency", "keys", "viscosity", "packing"), why, where)
        if column.energy != "constant_molar_overflow":
            self._refuse(("heat_of_vaporization",), "only constant molar overflow uses it", where)
        self.keys = [match(key, components, "a component", (*where, "keys")) for key in self.keys]
        if len(set(self.keys)) < len(self.keys):
            raise Located((*where, "keys"), "a component is listed twice. Keep one.")
        foams = is_amine and column.reboiler == "none"
        self.foaming_factor = self.foaming_factor or default("foaming_factor", 0.75 if foams else 1.0)
        if self.packing:
            self.hetp_factor = self.hetp_factor or default("hetp_factor", 1.5 if is_amine else 1.0)

    def inputs(self) -> dict[Path, Quantity]:
        return {("sizing", key): value for key, value in self if isinstance(value, Quantity)}

    def structure(self) -> Internals:
        return Internals(self.tray_type, tuple(self.keys))
