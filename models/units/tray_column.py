"""The unit `column`."""

from typing import Any

from traywise.models.column.audit import audit_column
from traywise.models.column.column import Column
from traywise.models.column.equilibrium_stage import EquilibriumStage
from traywise.models.column.initialize.estimate import start_column
from traywise.models.column.limits import column_limit
from traywise.models.column.stage import Stage
from traywise.models.column.table import ColumnTable
from traywise.models.column.total_condenser import TotalCondenser
from traywise.models.column.warnings import column_warnings
from traywise.models.core.errors import InvalidInput
from traywise.models.core.evaluate import Evaluator
from traywise.models.core.findings import Findings
from traywise.models.economics.ledger import Ledger
from traywise.models.economics.sized_column import SizedColumn
from traywise.models.registry import register
from traywise.models.schema.inputs import FREE
from traywise.models.units.context import StartOptions


@register
class TrayColumn(Column):
    """A column of equilibrium trays, with or without a condenser and a reboiler.

    Ports: `feeds`, each with its tray; `top`, `bottom`; `side_draws`.
    Inputs: `trays`; `pressure` (Pa); Murphree's `efficiency` (1); `heat` (W) by tray; `subcooling` (K); the
    `temperature` (K) of an isothermal column; `sizing`. `condenser`, `reboiler` and `energy` are choices.
    Specs: one for each condenser, reboiler and side draw, such as the `reflux_ratio` or a purity.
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
    Table = ColumnTable

    def build(self) -> None:
        self._check_against_model()
        super().build()

    def _check_against_model(self) -> None:
        config, mixture, where = self.config, self.mixture, f"units.{self.name}"
        if config.trays == FREE or FREE in config.feeds.values():
            raise InvalidInput(
                f'{where}: the tray count or a feed tray is "free". '
                'Give a number, or run "design" to find it.'
            )
        if mixture.uses_pressure and not self.has("pressure"):
            raise InvalidInput(
                f'{where}.pressure: missing, and the K-values depend on it. Add it, as in "1 atm".'
            )
        if config.energy == "isothermal" and not (mixture.has_temperature and mixture.has_heat_capacity):
            raise InvalidInput(
                f'{where}.energy: this model has saturated phases only. Choose "constant_molar_overflow".'
            )
        if config.energy == "isothermal" and not self.has("temperature") and mixture.uses_temperature:
            raise InvalidInput(f"{where}.temperature: missing, and the K-values depend on it. Add it.")
        if config.energy == "constant_molar_overflow" and not mixture.uses_temperature:
            raise InvalidInput(
                f"{where}.energy: with constant flows, K-values that do not depend on T cannot add up. "
                'Choose "isothermal", or the model constant_alpha.'
            )
        if self.table.subcooling is not None and not mixture.has_heat_capacity:
            raise InvalidInput(f"{where}.subcooling: this model has saturated phases only. Remove it.")

    def make_stage(self, block: Any, name: str) -> Stage:
        config = self.config
        if name.isdigit():
            efficiency = self.efficiencies(int(name))
            return EquilibriumStage(block, self.mixture, config.energy, self.held_temperature(), efficiency)
        # Under constant molar overflow, an end has only its ratio.
        energy = "balance" if config.energy == "balance" else None
        if name == "condenser" and config.condenser == "total":
            return TotalCondenser(block, self.mixture, energy, self.table.subcooling)
        return EquilibriumStage(block, self.mixture, energy)

    def build_balances(self) -> None:
        super().build_balances()
        if self.table.sizing:
            self.sizing = SizedColumn(self, self.table.sizing.structure())

    def add_costs(self, ledger: Ledger) -> None:
        self.sizing.add_costs(ledger)

    def initialize(self, options: StartOptions) -> None:
        start_column(self, options)

    def describe_limit(self, variable: Any, is_upper: bool) -> str | None:
        return column_limit(self, variable, is_upper)

    def audit(self, findings: Findings) -> None:
        audit_column(self, findings)

    def check_solution(self) -> str | None:
        return super().check_solution() or (self.sizing and self.sizing.check_solution())

    def warnings(self) -> list[str]:
        return column_warnings(self)

    def record(self, values: dict[str, Any]) -> dict[str, Any]:
        if self.sizing:
            evaluator = Evaluator()
            values["whole_trays"] = self.sizing.whole_trays(evaluator)
            values["sizing"] = self.sizing.choices(evaluator) | values.pop("sizing")
        return super().record(values)
