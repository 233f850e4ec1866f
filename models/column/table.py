"""The table `[units.NAME]` with `type = "column"`."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from traywise.models.column.config import ColumnConfig
from traywise.models.core.errors import InvalidInput
from traywise.models.core.paths import Path
from traywise.models.economics.sizing_table import SizingTable
from traywise.models.schema.inputs import (
    DUTY,
    FREE,
    PRESSURE,
    TEMPERATURE,
    Input,
    Measure,
    Setting,
    is_word,
    match_keys,
)
from traywise.models.schema.quantities import Quantity, split_number
from traywise.models.schema.table import KeyTable, Located, choice
from traywise.models.units.table import Inlet, Outlet, UnitTable

MAX_TRAYS = 2000
ENERGY_MODELS = ("balance", "constant_molar_overflow", "isothermal")


def whole_number(value: Any, *words: str) -> Any:
    for word in words:
        if is_word(value, word):
            return word
    try:
        parts = split_number(value) if isinstance(value, str) else None
        number = parts[0] if parts and not parts[1] else float(getattr(value, "value", value))
    except (TypeError, ValueError, OverflowError):
        number = 0.5
    if isinstance(value, bool) or not number.is_integer():
        choices = "".join(f' or "{word}"' for word in words)
        raise InvalidInput(f"must be a whole number{choices}, not {str(value)[:60]!r}.")
    if not 1 <= number <= MAX_TRAYS:
        raise InvalidInput(f"must be from 1 to {MAX_TRAYS}, not {number:g}. Tray 1 is the top one.")
    return int(number)


TrayCount = Annotated[Any, PlainValidator(lambda value: whole_number(value, FREE))]
Place = Annotated[Any, PlainValidator(lambda value: whole_number(value, "top", "bottom"))]
FeedPlace = Annotated[Any, PlainValidator(lambda value: whole_number(value, "top", "bottom", FREE))]


@dataclass(frozen=True)
class TrayNumber(Measure):
    """A count of trays, or the number of one."""

    is_whole = True

    def read(self, value: object, signed: bool = False) -> Quantity:
        return super().read(value) if signed else Quantity(whole_number(value), "dimensionless", "")


class DrawTable(KeyTable):
    tray: Place
    phase: Annotated[Literal["liquid", "vapor", "vapour"], choice("liquid", "vapor", "vapour")]


class ColumnTable(UnitTable):
    """The keys of a column of trays."""

    RESULTS: ClassVar = {
        **SizingTable.measures(),
        **dict.fromkeys(["trays", "feeds", "side_draws"], TrayNumber()),
        **dict.fromkeys(["reflux_ratio", "boilup_ratio"], Measure("dimensionless", 0, 1e4)),
        **dict.fromkeys(["reflux", "boilup"], Measure("molar_flow", 0, 1e12)),
        **dict.fromkeys(["condenser_duty", "reboiler_duty"], "power"),
        "tray_temperature": TEMPERATURE,
        "draw_fraction": Measure("dimensionless", 0, 1),
        "specific_duty": "specific_energy",
        **dict.fromkeys(["liquid_flow", "vapor_flow"], "molar_flow"),
        **dict.fromkeys(["x", "y", "real_trays"], "dimensionless"),
        **dict.fromkeys(["diameter", "height", "packed_height"], "length"),
        **dict.fromkeys(["condenser_area", "reboiler_area"], "area"),
    }

    trays: TrayCount
    condenser: Annotated[Literal["none", "total", "partial"], choice("none", "total", "partial")] = "none"
    reboiler: Annotated[Literal["none", "partial"], choice("none", "partial")] = "none"
    energy: Annotated[str, choice(*ENERGY_MODELS)] = "balance"
    temperature: Annotated[Any, TEMPERATURE] = None
    pressure: Annotated[Any, replace(PRESSURE, may_be_table=True)] = Field(default_factory=dict)
    feeds: dict[Inlet, FeedPlace] = Field(min_length=1)
    top: Outlet
    bottom: Outlet
    side_draws: dict[Outlet, DrawTable] = Field(default_factory=dict)
    heat: dict[Place, Annotated[Any, DUTY]] = Field(default_factory=dict)
    efficiency: Annotated[Any, Input("dimensionless", 1e-3, 2, usual=0.7, may_be_table=True)] = Field(
        default_factory=dict
    )
    subcooling: Annotated[Any, Input("temperature_difference", 0, 500, usual=5.0)] = None
    sizing: SizingTable | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.temperature is not None and self.energy != "isothermal":
            raise Located(("temperature",), 'only a column with energy = "isothermal" takes one.')
        for key in ("heat", "subcooling"):
            if getattr(self, key) and self.energy != "balance":
                raise Located((key,), 'it needs energy = "balance".')
        if self.subcooling and self.condenser != "total":
            raise Located(("subcooling",), 'it needs condenser = "total".')
        if self.energy == "isothermal" and (self.condenser, self.reboiler) != ("none", "none"):
            raise Located(("energy",), "an isothermal column has neither condenser nor reboiler.")
        if self.pressure and () not in self.pressure:
            ends = ["top", "bottom"] + ["condenser"] * (self.condenser != "none")
            named = {path[0]: value for path, value in self.pressure.items()}
            named = match_keys(named, ends, "a place in this column", ("pressure",))
            if not {"top", "bottom"} <= set(named):
                raise Located(("pressure",), "give one value, or both top and bottom.")
            self.pressure = {(end,): value for end, value in named.items()}
        if self.trays != FREE:
            self._check_places()
        return self

    def _check_places(self) -> None:
        places: dict[Path, Any] = {("feeds", name): place for name, place in self.feeds.items()}
        places |= {("side_draws", name, "tray"): draw.tray for name, draw in self.side_draws.items()}
        places |= {("heat", str(place)): place for place in self.heat}
        for where, place in places.items():
            if isinstance(place, int) and place > self.trays:
                raise Located(where, f"tray {place} is off the column, whose trays are 1 to {self.trays}.")
        if len({self._tray(place) for place in self.heat}) < len(self.heat):
            raise Located(("heat",), "one tray is named twice. Keep one.")
        if FREE in self.feeds.values():
            return
        fed = {self._tray(place) for place in self.feeds.values()}
        if self.reboiler == "none" and self.trays not in fed and self.trays not in map(self._tray, self.heat):
            raise Located(
                ("feeds",),
                'no vapour reaches the bottom tray. Feed one at "bottom", or set reboiler = "partial".',
            )
        if self.condenser == "none" and 1 not in fed and 1 not in map(self._tray, self.heat):
            raise Located(
                ("feeds",), 'no liquid reaches the top tray. Feed one at "top", or add a condenser.'
            )

    def _tray(self, place: Any) -> int:
        return {"top": 1, "bottom": self.trays}.get(place, place)

    def liquid_outlets(self, inlet: str) -> list[str]:
        return [self.bottom, *(name for name, draw in self.side_draws.items() if draw.phase == "liquid")]

    def resolve(self, name: str, streams: list[str], components: list[str]) -> None:
        super().resolve(name, streams, components)
        where = ("units", name)
        if self.efficiency and () not in self.efficiency:
            named = {path[0]: value for path, value in self.efficiency.items()}
            trays = [str(n) for n in range(1, 1 + (MAX_TRAYS if self.trays == FREE else self.trays))]
            by_tray = any(key.isdigit() for key in named)
            known, what = (trays, "a tray of this column") if by_tray else (components, "a component")
            named = match_keys(named, [*known, "rest"], what, (*where, "efficiency"))
            self.efficiency = {(key,): value for key, value in named.items()}

    def inputs(self) -> dict[Path, Setting]:
        given: dict[Path, Any] = {("temperature",): self.temperature, ("subcooling",): self.subcooling}
        given |= {("pressure", *path): value for path, value in self.pressure.items()}
        given |= {("efficiency", *path): value for path, value in self.efficiency.items()}
        given |= {("heat", str(self._tray(place))): duty for place, duty in self.heat.items()}
        given |= self.sizing.inputs() if self.sizing else {}
        return {path: value for path, value in given.items() if value is not None}

    def structure(self) -> ColumnConfig:
        return ColumnConfig(
            self.trays,
            self.condenser,
            self.reboiler,
            self.energy,
            {name: self._tray(place) for name, place in self.feeds.items()},
            self.top,
            self.bottom,
            {
                name: (self._tray(d.tray), d.phase.replace("vapour", "vapor"))
                for name, d in self.side_draws.items()
            },
        )

    def needs_enthalpy(self) -> bool:
        return self.energy == "balance"
