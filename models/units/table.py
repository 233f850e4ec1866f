"""The base of every table `[units.NAME]`."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, Field, model_validator

from traywise.models.core.errors import InvalidInput
from traywise.models.core.paths import Path
from traywise.models.schema.inputs import FREE, Input, InputTable, match
from traywise.models.schema.quantities import Quantity
from traywise.models.schema.table import Located

TABLES = ("title", "thermo", "streams", "units", "specs", "design", "optimize", "sweep", "fit", "costs")


def _check_name(name: str) -> str:
    if name != name.strip() or not name.isprintable():
        raise InvalidInput(f"the name {name!r} has stray spaces or control characters.")
    if name.casefold() in TABLES:
        raise InvalidInput(f"{name!r} is the name of a table of the case. Choose another.")
    return name


Name = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_check_name)]


@dataclass(frozen=True)
class _Names:
    """Marks a key whose value is a name, a list of names, or a table by name."""

    what: str


Inlet = Annotated[str, _Names("inlet")]
"""The name of a stream that enters the unit."""
Outlet = Annotated[Name, _Names("outlet")]
"""The name of a stream that the unit makes."""
Component = Annotated[str, _Names("component")]
"""The name of a component."""


class UnitTable(InputTable):
    """The keys of `[units.NAME]`: ports, inputs and choices, each a field with its annotation.

    A port is an `Inlet` or an `Outlet`, or a list of them. A number that studies may vary is marked by
    `Input`. A change to any other key builds the model anew. `RESULTS` has the dimension of each result.
    """

    CHOICES: ClassVar[tuple[tuple[str, ...], ...]] = ()
    """Groups of keys of which at most one may be given."""

    type: str

    @model_validator(mode="after")
    def _check_choices(self) -> Self:
        for group in self.CHOICES:
            given = [key for key in group if getattr(self, key) is not None]
            if len(given) > 1 and not self.may_have_both(given, getattr(self, "pressure", None)):
                other = ', or write pressure = "free"' * self.may_have_both(given, FREE)
                raise InvalidInput(f"{' and '.join(given)} each settle the same thing. Keep one{other}.")
        return self

    @classmethod
    def may_have_both(cls, keys: Collection[str], pressure: object) -> bool:
        """Whether these of a group of `CHOICES` can stand together, at this value of the key `pressure`."""
        return False

    @classmethod
    def has_ports(cls) -> bool:
        return any(marker.what == "inlet" for marker in cls.marked(_Names).values())

    def _names(self, what: str) -> list[str]:
        values = [getattr(self, key) for key, marker in self.marked(_Names).items() if marker.what == what]
        return [name for value in values for name in ([value] if isinstance(value, str) else value or ())]

    def inlet_names(self) -> list[str]:
        return self._names("inlet")

    def outlet_names(self) -> list[str]:
        return self._names("outlet")

    def liquid_outlets(self, inlet: str) -> list[str]:
        """The outlets that something which cannot evaporate may reach from `inlet`."""
        return self.outlet_names()

    def made_up(self) -> list[str]:
        """The components whose circulation the unit sets."""
        return []

    def resolve(self, name: str, streams: list[str], components: list[str]) -> None:
        """Spell inlets and components as they are spelt where they are defined."""
        for key, marker in self.marked(_Names).items():
            if marker.what == "outlet" or (value := getattr(self, key)) is None:
                continue
            names = [value] if isinstance(value, str) else list(value)
            if marker.what == "inlet":
                what = "a feed under [streams] or the outlet of a unit"
                spelt = [match(inlet, streams, what, ("units", name)) for inlet in names]
                twice = "a stream is given twice, in different letter case" * isinstance(value, dict)
            else:
                spelt = [match(part, components, "a component", ("units", name, key)) for part in names]
                twice = "a component is listed twice"
            if twice and len(set(spelt)) < len(spelt):
                raise Located(("units", name, key), f"{twice}. Keep one.")
            if isinstance(value, dict):
                setattr(self, key, dict(zip(spelt, value.values(), strict=True)))
            else:
                setattr(self, key, spelt[0] if isinstance(value, str) else spelt)

    def specs(self) -> dict[Path, Quantity]:
        """The specs that stand in this table."""
        return {path: given for path, given in self.settings(is_spec=True).items() if given != FREE}

    def structure(self) -> Any:
        """With the paths of the inputs, all that the unit's equations depend on."""
        numbers = self.marked(Input)
        return [value for key, value in vars(self).items() if key not in numbers]

    def needs_enthalpy(self) -> bool:
        return True
