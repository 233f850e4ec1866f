"""The unit `column`."""

from collections.abc import Collection
from typing import Any

import numpy as np

from traywise.models.column.audit import audit_column
from traywise.models.column.column import Column
from traywise.models.column.equilibrium_stage import EquilibriumStage
from traywise.models.column.initialize.estimate import start_column
from traywise.models.column.initialize.recycles import guess_traffic
from traywise.models.column.limits import column_limit
from traywise.models.column.rate_tray import RateTray
from traywise.models.column.stage import Stage
from traywise.models.column.total_condenser import TotalCondenser
from traywise.models.column.tray_rates import TrayRates, TrayState
from traywise.models.column.tray_table import TrayColumnTable
from traywise.models.column.warnings import column_warnings
from traywise.models.core.doubts import Doubt
from traywise.models.core.errors import InvalidInput
from traywise.models.core.evaluate import Evaluator
from traywise.models.core.findings import Findings
from traywise.models.economics import sizing
from traywise.models.economics.ledger import Ledger
from traywise.models.economics.sized_column import SizedColumn
from traywise.models.registry import register
from traywise.models.schema.inputs import FREE
from traywise.models.units.context import StartOptions

_USUAL_EFFICIENCY = 0.7


@register
class TrayColumn(Column):
    """A column of equilibrium trays, with or without a condenser and a reboiler.

    Ports: `feeds`, each with its tray; `top`, `bottom`; the `vent` of a mixed condenser; `side_draws`.
    Inputs: `trays`; `pressure` (Pa); Murphree's `efficiency` (1); `heat` (W) by tray; `subcooling` (K); the
    `temperature` (K) of an isothermal column; `sizing`; the trays' `geometry`, which predicts their
    efficiency, with `properties`. `condenser`, `reboiler` and `energy` are choices.
    Specs: one for each condenser, vent, reboiler and side draw, such as the `reflux_ratio` or a purity.
    Equations: each stage's MESH equations, in `models.tray`.

    Two purities fix the split: 10 mol/s x (0.4 - 0.05) / (0.95 - 0.05) goes overhead.

    >>> from traywise import Flowsheet
    >>> sheet = Flowsheet(model="raoult", components=["benzene", "toluene"])
    >>> _ = sheet.feed("feed", flows={"benzene": "4 mol/s", "toluene": "6 mol/s"}, q=1, pressure="1 atm")
    >>> ends = {"condenser": "total", "reboiler": "partial", "top": "light", "bottom": "heavy"}
    >>> _ = sheet.column("column", trays=12, feeds={"feed": 6}, pressure="1 atm", subcooling="5 K", **ends)
    >>> _ = sheet.set("light.mole_fractions.benzene", 0.95).set("heavy.mole_fractions.benzene", 0.05)
    >>> round(sheet.solve()["light.flow"], 4)
    3.8889
    """

    kind = "column"
    Table = TrayColumnTable

    def build(self) -> None:
        config = self.config
        if config.trays == FREE or FREE in [
            *config.feeds.values(),
            *(tray for tray, _ in config.side_draws.values()),
        ]:
            raise InvalidInput(
                f'units.{self.name}: the tray count, or the tray of a feed or a draw, is "free". '
                'Give a number, or run "design" to find it.'
            )
        self.is_rate_based = self.table.geometry is not None
        self.rate_trays: list[RateTray] = []
        self.rates = TrayRates(self) if self.is_rate_based else None
        self._estimates = np.full(len(self.components), _USUAL_EFFICIENCY)
        super().build()
        for upper, tray, lower in zip(self.stages, self.stages[1:], self.stages[2:], strict=False):
            is_usual = type(upper) in (EquilibriumStage, TotalCondenser) and not upper.flashes()
            if is_usual and type(tray) is type(lower) is EquilibriumStage:
                tray.between = upper, lower
        self.add_result("feeds", config.feeds)
        self.quantities |= {("side_draws", name, "tray"): draw[0] for name, draw in config.side_draws.items()}
        temperatures = [tray.temperature if self.has("temperature") else None for tray in self.trays]
        self.add_result("tray_temperature", dict(enumerate(temperatures, 1)))
        self.quantities["trays",] = config.trays
        if self.rate_trays:
            self.starts_roughly = True
            self.add_result("flooding", sizing.largest([tray.block.flooding for tray in self.rate_trays]))
        elif not any(path[0] == "efficiency" for path in self.given):
            self.quantities["efficiency",] = 1.0

    def make_tray(self, block: Any, number: int) -> Stage:
        efficiency = self.efficiencies(number)
        if self.rates and efficiency:
            held = self.held_temperature() if self.config.energy == "isothermal" else None
            self.rate_trays.append(RateTray(block, self.mixture, self.rates, held))
            return self.rate_trays[-1]
        return EquilibriumStage(block, self.mixture, self.config.energy, self.held_temperature(), efficiency)

    def efficiencies(self, tray: int) -> list[Any]:
        """With a geometry they are estimates, for the start."""
        if self.rates and (tray < self.config.trays or self.config.has_gas_below):
            return list(np.where(self.rates.crosses, self._estimates, 1.0))
        return super().efficiencies(tray)

    def _state(self) -> TrayState:
        assert self.rates is not None
        return TrayState(self.rates, self.rate_trays)

    def build_balances(self) -> None:
        super().build_balances()
        if self.table.sizing:
            self.sizing = SizedColumn(self, self.table.sizing.structure())

    def add_costs(self, ledger: Ledger) -> None:
        self.sizing.add_costs(ledger)

    def guess_inlets(self, feeds: Collection[str]) -> None:
        guess_traffic(self, feeds)

    def initialize(self, options: StartOptions) -> None:
        if not (self.rates and self.rate_trays):
            return start_column(self, options)
        self._estimates[:] = _USUAL_EFFICIENCY
        for _ in range(1 + self.rates.film.is_reactive):
            start_column(self, options)
            self.rates.start_feeds()
            (state := self._state()).start()
            found = np.median(np.nan_to_num(state.overall_efficiencies(), nan=_USUAL_EFFICIENCY), axis=0)
            self._estimates = np.where(
                [name in self.mixture.speciated() for name in self.components], np.clip(found, 0.005, 1), 1.0
            )

    def restart(self) -> None:
        self._state().start()

    def describe_limit(self, variable: Any, is_upper: bool) -> str | None:
        return column_limit(self, variable, is_upper)

    def audit(self, findings: Findings) -> None:
        audit_column(self, findings)

    def check_solution(self) -> str | None:
        return super().check_solution() or (self.sizing and self.sizing.check_solution())

    def doubts(self) -> list[Doubt]:
        return self._state().doubts() if self.rate_trays else []

    def warnings(self) -> list[str]:
        return column_warnings(self)

    def record(self, values: dict[str, Any]) -> dict[str, Any]:
        if self.sizing:
            evaluator = Evaluator()
            values["whole_trays"] = self.sizing.whole_trays(evaluator)
            values["sizing"] = self.sizing.choices(evaluator) | values.pop("sizing")
        values = super().record(values)
        if self.rates and self.rate_trays:
            state = self._state()
            for j, row, tray in zip(
                state.rows, state.overall_efficiencies().tolist(), self.rate_trays, strict=True
            ):
                each = zip(self.components, row, self.rates.crosses, strict=True)
                own = {name: E if np.isfinite(E) else None for name, E, crosses in each if crosses}
                values["stages"][j] |= {"flooding": tray.block.flooding.value, "efficiency": own}
        return values
