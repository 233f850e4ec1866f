"""`[costs]`."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from traywise.flowsheets.case.equipment import MakeupTable
from traywise.models.column.table import ColumnTable
from traywise.models.core.paths import Path
from traywise.models.economics.cost import BASE_INDEX, STEAM
from traywise.models.economics.sizing_table import default
from traywise.models.schema.inputs import fixed_input, match_keys, one_or_table
from traywise.models.schema.quantities import Quantity
from traywise.models.schema.table import KeyTable, Located, choice

OUTPUTS = ("capital", "operating", "annual", "capital_items", "operating_items")
DEFAULTS = {
    "payback_years": 3.0,
    "hours_per_year": 8000.0,
    "cost_index": BASE_INDEX,
    "cooling_water_price": 0.378e-9,
    "cooling_water_temperature": 303.15,
    "electricity_price": 0.07 / 3.6e6,
    "heating_coefficient": 568.0,
    "cooling_coefficient": 852.0,
    "exchanger_coefficient": 568.0,
}
"""In SI."""

Level = Annotated[str, choice(*STEAM)]


class CostsTable(KeyTable):
    payback_years: Annotated[Any, fixed_input("payback_years")] = None
    hours_per_year: Annotated[Any, fixed_input("hours_per_year")] = None
    cost_index: Annotated[Any, fixed_input("cost_index")] = None
    steam_level: Level | dict[str, Level] = "low"
    steam_price: Annotated[Any, one_or_table("steam_price", ())] = Field(default_factory=dict)
    steam_temperature: Annotated[Any, one_or_table("steam_temperature", ())] = Field(default_factory=dict)
    cooling_water_price: Annotated[Any, fixed_input("cooling_water_price")] = None
    cooling_water_temperature: Annotated[Any, fixed_input("cooling_water_temperature")] = None
    electricity_price: Annotated[Any, fixed_input("electricity_price")] = None
    packing_price: Annotated[Any, fixed_input("packing_price")] = None
    feed_prices: dict[str, Annotated[Any, fixed_input("feed_prices")]] = Field(default_factory=dict)
    makeup_prices: dict[str, Annotated[Any, fixed_input("makeup_prices")]] = Field(default_factory=dict)
    heating_coefficient: Annotated[Any, fixed_input("heating_coefficient")] = None
    cooling_coefficient: Annotated[Any, fixed_input("cooling_coefficient")] = None
    exchanger_coefficient: Annotated[Any, fixed_input("exchanger_coefficient")] = None

    def complete(self, feeds: Mapping[str, Any], units: Mapping[str, Any]) -> None:
        """Check it against the flowsheet, and fill in the defaults."""
        added = [name for unit in units.values() if isinstance(unit, MakeupTable) for name in unit.components]
        self.feed_prices = match_keys(self.feed_prices, feeds, "a feed", ("costs", "feed_prices"))
        self.makeup_prices = match_keys(
            self.makeup_prices, dict.fromkeys(added), "added by a makeup unit", ("costs", "makeup_prices")
        )
        packed = [
            n for n, u in units.items() if isinstance(u, ColumnTable) and u.sizing and not u.sizing.tray_type
        ]
        if packed and self.packing_price is None:
            raise Located(
                ("costs", "packing_price"),
                f'missing, and {packed[0]} is packed. Add it, as in "2000 US$/m3".',
            )
        for key, value in DEFAULTS.items():
            setattr(self, key, getattr(self, key) or default(key, value))
        self._complete_steam(units)

    def _complete_steam(self, units: Mapping[str, Any]) -> None:
        """With several levels, the paths `steam_price` and `steam_temperature` end in the level."""
        if isinstance(self.steam_level, str):
            levels: dict[Path, str] = {(): self.steam_level}
        else:
            named = match_keys(self.steam_level, units, "a unit", ("costs", "steam_level"))
            self.steam_level = dict.fromkeys(units, "low") | named
            levels = {(level,): level for level in STEAM if level in self.steam_level.values()}
        for place, key in enumerate(("steam_temperature", "steam_price")):
            given = {tuple(part.casefold() for part in path): v for path, v in getattr(self, key).items()}
            if not given.keys() <= levels.keys():
                form = "one value" if () in levels else f"a table with any of {', '.join(levels.values())}"
                raise Located(("costs", key), f"with this steam_level, give {form}.")
            setattr(
                self, key, {path: default(key, STEAM[level][place]) for path, level in levels.items()} | given
            )

    def inputs(self) -> dict[Path, Quantity]:
        given: dict[Path, Quantity] = {}
        for key, value in self:
            if isinstance(value, Quantity):
                given[key,] = value
            elif key.startswith("steam_") and key != "steam_level":
                given |= {(key, *path): item for path, item in value.items()}
            elif key.endswith("_prices"):
                given |= {(key, name): item for name, item in value.items()}
        return given

    def levels(self) -> dict[str, str]:
        """Of steam by unit, where they differ."""
        return {} if isinstance(self.steam_level, str) else self.steam_level

    def structure(self) -> Any:
        return list(self.inputs()), self.levels()
