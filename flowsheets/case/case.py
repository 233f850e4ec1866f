"""A whole case, checked: its tables, and how its streams join its units."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, model_validator

from traywise.flowsheets.case import equipment
from traywise.flowsheets.case.costs import CostsTable
from traywise.flowsheets.case.feed import FeedTable
from traywise.flowsheets.case.fit import FitTable
from traywise.flowsheets.case.optimize import OptimizeTable
from traywise.flowsheets.case.sweep import SweepTable
from traywise.flowsheets.case.thermo import ThermoTable
from traywise.flowsheets.case.topology import check_connections, check_loops
from traywise.models.column.table import ColumnTable
from traywise.models.core.errors import InvalidInput, suggest
from traywise.models.core.paths import Path, format_path
from traywise.models.economics.sizing_table import SizingTable
from traywise.models.schema.inputs import Input, find, match
from traywise.models.schema.table import KeyTable, Located, flatten, validate
from traywise.models.units.table import Name, UnitTable

FORMAT_VERSION = 1
MAX_UNITS = 200
UNIT_TABLES: dict[str, type[UnitTable]] = {
    "column": ColumnTable,
    "heater": equipment.HeaterTable,
    "exchanger": equipment.ExchangerTable,
    "pump": equipment.PumpTable,
    "valve": equipment.ValveTable,
    "flash": equipment.FlashTable,
    "mixer": equipment.MixerTable,
    "splitter": equipment.SplitterTable,
    "makeup": equipment.MakeupTable,
}


def unit_table(data: Any) -> type[UnitTable]:
    """The class of table that the `type` in `data` asks for."""
    if not isinstance(data, Mapping):
        raise InvalidInput("must be a table of keys.")
    if (key := find("type", map(str, data))) is None:
        raise Located(("type",), f"missing. {suggest('', UNIT_TABLES)}")
    return UNIT_TABLES[match(str(data[key]), UNIT_TABLES, "a type of unit", ("type",))]


class DesignTable(KeyTable):
    times_minimum: Annotated[float, Field(gt=0, le=1e4)] | None = None


class Case(KeyTable):
    format_version: int = Field(FORMAT_VERSION, ge=1)
    title: str = Field("", max_length=1000)
    thermo: ThermoTable
    streams: dict[Name, FeedTable] = Field(min_length=1, max_length=MAX_UNITS)
    units: dict[Name, Annotated[Any, PlainValidator(lambda data: validate(unit_table(data), data))]] = Field(
        min_length=1, max_length=MAX_UNITS
    )
    specs: Annotated[Any, PlainValidator(flatten)] = Field(default_factory=dict)
    """Values as they were written: their dimensions are known once the paths are resolved."""
    sweep: SweepTable | None = None
    optimize: OptimizeTable | None = None
    fit: FitTable | None = None
    costs: CostsTable | None = None
    design: DesignTable = Field(default_factory=DesignTable)

    @model_validator(mode="before")
    @classmethod
    def _check_version(cls, data: Any) -> Any:
        version = data.get("format_version") if isinstance(data, Mapping) else None
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise Located(
                ("format_version",), f"{version} is newer than this traywise reads. Upgrade traywise."
            )
        return data

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = self.stream_names()
        for name, feed in self.streams.items():
            feed.resolve(name, self.thermo.components)
            feed.check_state(name, self.thermo.model)
        for name, unit in self.units.items():

            def stream(inlet: str, name: str = name) -> str:
                return match(inlet, names, "a feed under [streams] or the outlet of a unit", ("units", name))

            unit.resolve(name, stream, self.thermo.components)
            if isinstance(unit, ColumnTable) and (unit.sizing or self.costs):
                unit.sizing = unit.sizing or validate(SizingTable, {})
                unit.sizing.complete(name, unit, self.thermo.components, self.thermo.model == "amine")
        if self.costs:
            self.costs.complete(self.streams, self.units)
        check_connections(self.streams, self.units)
        check_loops(self.streams, self.units, self.thermo)
        return self

    def stream_names(self) -> list[str]:
        return [*self.streams, *(name for unit in self.units.values() for name in unit.outlet_names())]

    def tables(self) -> dict[str, Any]:
        """Feeds and units by name."""
        return {**self.streams, **self.units}

    def inputs(self) -> dict[Path, Input]:
        tables = self.tables() | ({"costs": self.costs} if self.costs else {})
        return {(name, *path): v for name, table in tables.items() for path, v in table.inputs().items()}

    def internals(self) -> dict[str, Any]:
        """Of each column that is sized."""
        return {name: u.sizing.structure() for name, u in self.units.items() if getattr(u, "sizing", None)}

    def all_specs(self) -> list[tuple[str, Any]]:
        """Those in the units' tables, then those under `[specs]`."""
        own = [
            (format_path((name, *p)), v) for name, unit in self.units.items() for p, v in unit.specs().items()
        ]
        return own + list(self.specs.items())

    def structure(self) -> Any:
        """Equal for two cases whose equations are the same but for values and specs."""
        tables = {name: (type(t), t.structure(), list(t.inputs())) for name, t in self.tables().items()}
        return self.thermo, tables, self.internals(), self.costs and self.costs.structure()

    def needs_enthalpy(self) -> bool:
        """Also where constant molar overflow must work out the q of a feed."""
        # Mixers and splitters follow the columns. Without any, they follow the feeds.
        if self.thermo.model not in ("k_values", "constant_alpha", "xy_table") and (
            not any(isinstance(unit, ColumnTable) for unit in self.units.values())
            and all(feed.temperature and feed.pressure for feed in self.streams.values())
        ):
            return True
        return any(
            unit.needs_enthalpy()
            or (
                getattr(unit, "energy", None) == "constant_molar_overflow"
                and any(
                    f.temperature or f.enthalpy for n, f in self.streams.items() if n in unit.inlet_names()
                )
            )
            for unit in self.units.values()
        )


def read_case(data: Mapping[str, Any]) -> Case:
    return validate(Case, data)
