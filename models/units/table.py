"""What every `[units.NAME]` table offers."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, Field, model_validator

from traywise.models.core.errors import InvalidInput
from traywise.models.core.paths import Path
from traywise.models.schema.inputs import Input
from traywise.models.schema.quantities import Quantity
from traywise.models.schema.table import KeyTable
from traywise.models.units.unit import BuildContext, Unit

TABLES = ("title", "thermo", "streams", "units", "specs", "design", "optimize", "sweep", "fit", "costs")


def _check_name(name: str) -> str:
    if name != name.strip() or not name.isprintable():
        raise InvalidInput(f"the name {name!r} has stray spaces or control characters.")
    if name.casefold() in TABLES:
        raise InvalidInput(f"{name!r} is the name of a table of the case. Choose another.")
    return name


Name = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_check_name)]


class UnitTable(KeyTable):
    INPUTS: ClassVar[tuple[str, ...]] = ()
    SPECS: ClassVar[tuple[str, ...]] = ()
    """Keys that are short for a spec on the unit's path of that name."""
    CHOICES: ClassVar[tuple[tuple[str, ...], ...]] = ()
    """Groups of keys of which at most one may be given."""

    type: str

    @model_validator(mode="after")
    def _check_choices(self) -> Self:
        for group in self.CHOICES:
            if len(given := [key for key in group if getattr(self, key) is not None]) > 1:
                raise InvalidInput(f"{' and '.join(given)} each settle the same thing. Keep one.")
        return self

    def inlet_names(self) -> list[str]:
        raise NotImplementedError

    def outlet_names(self) -> list[str]:
        raise NotImplementedError

    def liquid_outlets(self, inlet: str) -> list[str]:
        """Where something that cannot evaporate goes from `inlet`."""
        return self.outlet_names()

    def resolve(self, name: str, stream: Callable[[str], str], components: list[str]) -> None:
        """Spell inlets and components as they are spelt where they are defined."""
        raise NotImplementedError

    def inputs(self) -> dict[Path, Input]:
        return {(key,): getattr(self, key) for key in self.INPUTS if getattr(self, key) is not None}

    def specs(self) -> dict[Path, Quantity]:
        return {(key,): getattr(self, key) for key in self.SPECS if isinstance(getattr(self, key), Quantity)}

    def structure(self) -> Any:
        """With the paths of the inputs, all that the unit's equations depend on."""
        return self.inlet_names(), self.outlet_names()

    def needs_enthalpy(self) -> bool:
        return True

    def build(self, context: BuildContext) -> Unit:
        raise NotImplementedError
