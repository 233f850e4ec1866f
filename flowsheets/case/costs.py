"""The table `[costs]`."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from traywise.models.core.paths import Path
from traywise.models.economics.cost import BASE_INDEX, STEAM
from traywise.models.schema.inputs import FixedInput, InputTable, match_keys
from traywise.models.schema.table import Located, choice

OUTPUTS = {
    **dict.fromkeys(["capital", "capital_items"], "cost"),
    **dict.fromkeys(["annual", "operating", "operating_items"], "annual_cost"),
}
_YEAR = r"(?:years?|yrs?|y|a|annum)"
_HOURS = rf"(?:hours?|hrs?|h)(?:\s*(?:/|per)\s*{_YEAR})?"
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


class CostsTable(InputTable):
    """Prices, utilities and the basis of the annual cost."""

    RESULTS = OUTPUTS

    payback_years: Annotated[Any, FixedInput("dimensionless", 0.1, 100, own_unit=_YEAR)] = None
    hours_per_year: Annotated[Any, FixedInput("dimensionless", 1, 8784, own_unit=_HOURS)] = None
    cost_index: Annotated[Any, FixedInput("dimensionless", 1, 1e5)] = None
    steam_level: Level | dict[str, Level] = "low"
    steam_price: Annotated[Any, FixedInput("energy_price", 0, may_be_table=True)] = Field(
        default_factory=dict
    )
    steam_temperature: Annotated[Any, FixedInput("temperature", 15, 1500, may_be_table=True)] = Field(
        default_factory=dict
    )
    cooling_water_price: Annotated[Any, FixedInput("energy_price", 0)] = None
    cooling_water_temperature: Annotated[Any, FixedInput("temperature", 15, 1500)] = None
    electricity_price: Annotated[Any, FixedInput("energy_price", 0)] = None
    packing_price: Annotated[Any, FixedInput("volume_price", 0)] = None
    feed_prices: dict[str, Annotated[Any, FixedInput("mass_price", 0)]] = Field(default_factory=dict)
    makeup_prices: dict[str, Annotated[Any, FixedInput("mass_price", 0)]] = Field(default_factory=dict)
    heating_coefficient: Annotated[Any, FixedInput("heat_transfer_coefficient", 1, 1e5)] = None
    cooling_coefficient: Annotated[Any, FixedInput("heat_transfer_coefficient", 1, 1e5)] = None
    exchanger_coefficient: Annotated[Any, FixedInput("heat_transfer_coefficient", 1, 1e5)] = None

    def complete(self, feeds: Mapping[str, Any], units: Mapping[str, Any], packed: list[str]) -> None:
        """Check it against the flowsheet, whose `packed` columns need a price, and fill in the defaults."""
        added = [name for unit in units.values() for name in unit.made_up()]
        self.feed_prices = match_keys(self.feed_prices, feeds, "a feed", ("costs", "feed_prices"))
        self.makeup_prices = match_keys(
            self.makeup_prices, dict.fromkeys(added), "added by a makeup unit", ("costs", "makeup_prices")
        )
        if packed and self.packing_price is None:
            raise Located(
                ("costs", "packing_price"),
                f'missing, and {packed[0]} is packed. Add it, as in "2000 US$/m3".',
            )
        for key, value in DEFAULTS.items():
            setattr(self, key, getattr(self, key) or self.measures()[key].default(value))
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
                self,
                key,
                {path: self.measures()[key].default(STEAM[level][place]) for path, level in levels.items()}
                | given,
            )

    def levels(self) -> dict[str, str]:
        """Each unit's level of steam, where they differ."""
        return {} if isinstance(self.steam_level, str) else self.steam_level

    def structure(self) -> Any:
        return list(self.inputs()), self.levels()
