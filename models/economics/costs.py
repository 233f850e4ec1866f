"""The capital and operating costs of a flowsheet, as expressions in its variables. They add no equations."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from pyomo.core import Expression, Var

from traywise.models.core.evaluate import Evaluator
from traywise.models.core.maths import maximum, positive
from traywise.models.core.paths import Path, format_path
from traywise.models.economics import cost
from traywise.models.economics.sized_column import SizedColumn
from traywise.models.economics.sizing import TRAY_TYPES
from traywise.models.units.exchanger import Exchanger, log_mean
from traywise.models.units.feed import Feed
from traywise.models.units.heater import Heater
from traywise.models.units.makeup import Makeup
from traywise.models.units.pump import Pump
from traywise.models.units.unit import Unit

LEAST_DIFFERENCE = 0.01
"""K between a utility and the process. It keeps a trial's area finite; an answer below it is refused."""
CLOSE_DIFFERENCE = 3.0
"""K. Below it the area, and so the cost, rests on a driving force that a real exchanger would hardly have."""
_NO_DUTY = 1e-3
"""W."""


class Costs:
    """Its inputs and quantities are the paths under `costs`. It gives the units their areas too.

    `levels` has the level of steam of each unit, where several are in use.
    """

    def __init__(self, block: Any, inputs: Iterable[Path], levels: Mapping[str, str]) -> None:
        self.block, self.levels, paths = block, levels, list(inputs)
        block.given = Var([format_path(path) for path in paths])
        self.given: dict[Path, Any] = dict(zip(paths, block.given.values()))
        self.quantities: dict[Path, Any] = {}
        self._capital: dict[Path, Any] = {}
        self._per_second: dict[Path, Any] = {}
        self._approaches: list[tuple[str, Path, Any, list[Any]]] = []

    def count(self, units: Iterable[Unit], sized: Mapping[str, SizedColumn]) -> None:
        given = self.given
        for unit in units:
            if unit.name in sized:
                self._column(sized[unit.name])
            elif isinstance(unit, Exchanger):
                self._area(
                    unit, "area", unit.quantities["ua",] / given["exchanger_coefficient",], "exchanger"
                )
            elif isinstance(unit, Heater):
                ends = [stream.state.temperature for stream in (unit.inlets[0], unit.heated)]
                self._area(unit, "area", self._either(unit, unit.duties[0], ends), "exchanger")
            elif isinstance(unit, Pump):
                self._per_second[unit.name, "electricity"] = unit.duties[0] * given["electricity_price",]
            elif isinstance(unit, Feed | Makeup):
                self._materials(unit)
        index, seconds = given["cost_index",] / cost.BASE_INDEX, 3600 * given["hours_per_year",]
        capital = {("capital_items", *item): index * c for item, c in self._capital.items()}
        operating = {("operating_items", *item): seconds * c for item, c in self._per_second.items()}
        totals: dict[Path, Any] = {
            ("capital",): sum(capital.values()),
            ("operating",): sum(operating.values()),
        }
        totals["annual",] = totals["capital",] / given["payback_years",] + totals["operating",]
        self.quantities = totals | capital | operating | given

    def _column(self, sized: SizedColumn) -> None:
        column, config, size = sized.column, sized.column.config, sized.column.quantities
        diameter = size["diameter",]
        self._capital[column.name, "shell"] = cost.shell(diameter, size["height",])
        if sized.tray_type:
            relative = TRAY_TYPES[sized.tray_type].relative_cost
            self._capital[column.name, "trays"] = cost.trays(size["real_trays",], diameter, relative)
        else:
            volume = math.pi / 4 * diameter**2 * size["packed_height",]
            self._capital[column.name, "packing"] = volume * self.given["packing_price",]
        size |= {("condenser_area",): None, ("reboiler_area",): None}
        if config.has_condenser:
            T, stage = sized.temperature("top", "the condenser's area needs it"), column.stages[0]
            duty = size["condenser_duty",]
            removed = stage.liquid_out * sized.latent_heat(T, stage.x) if duty is None else -duty
            self._area(
                column, "condenser_area", self._utility(column, positive(removed), [T], False), "condenser"
            )
        if config.has_reboiler:
            T, stage = sized.temperature("bottom", "the reboiler's area needs it"), column.stages[-1]
            duty = size["reboiler_duty",]
            added = stage.vapor_out * sized.latent_heat(T, stage.y) if duty is None else duty
            self._area(column, "reboiler_area", self._utility(column, positive(added), [T], True), "reboiler")
        for path, duty in column.given.items():
            if path[0] == "heat":
                area = self._either(column, duty, [column.trays[int(path[1]) - 1].temperature])
                self._capital[column.name, f"exchanger_{path[1]}"] = cost.exchanger(area)

    def _area(self, unit: Unit, key: str, area: Any, item: str) -> None:
        unit.block.add_component(key, named := Expression(expr=area))
        unit.quantities[key,] = named
        # An optimiser may hold a named expression as a variable, which can stray below zero.
        self._capital[unit.name, item] = cost.exchanger(abs(named))

    def _either(self, unit: Unit, duty: Any, temperatures: list[Any]) -> Any:
        """The area for a duty whose sign chooses the utility."""
        heating = self._utility(unit, positive(duty), temperatures, True)
        return heating + self._utility(unit, positive(-duty), temperatures, False)

    def _utility(self, unit: Unit, duty: Any, temperatures: list[Any], heats: bool) -> Any:
        """Pay for `duty` as steam or cooling water, and give its area."""
        item, sign = ("steam", 1) if heats else ("cooling_water", -1)
        level = (self.levels[unit.name],) if heats and self.levels else ()
        price, supply = ((f"{item}_{key}", *level) for key in ("price", "temperature"))
        paid = self._per_second.get((unit.name, item), 0.0)
        self._per_second[unit.name, item] = paid + duty * self.given[price]
        differences = [sign * (self.given[supply] - T) for T in temperatures]

        def check_solution() -> str | None:
            value = Evaluator()
            if value(duty) < _NO_DUTY or min(map(value, differences)) >= LEAST_DIFFERENCE:
                return None
            T = (max if heats else min)(map(value, temperatures))
            fix = "Raise" if heats else "Lower"
            other = ", or choose another costs.steam_level" if heats else ", and price it as a refrigerant"
            return (
                f"{item.replace('_', ' ')} at {value(self.given[supply]):.5g} K cannot "
                f"{'heat' if heats else 'cool'} it at {T:.5g} K. {fix} costs.{format_path(supply)}{other}."
            )

        unit.solution_checks.append(check_solution)
        self._approaches.append((unit.name, supply, duty, differences))
        ends = [maximum(difference, LEAST_DIFFERENCE) for difference in differences]
        coefficient = self.given["heating_coefficient" if heats else "cooling_coefficient",]
        return duty / (coefficient * (log_mean(*ends) if len(ends) == 2 else ends[0]))

    def _materials(self, unit: Feed | Makeup) -> None:
        def mass(name: str) -> float:
            return float(np.asarray(unit.mixture.molar_masses())[unit.mixture.names.index(name)])

        if isinstance(unit, Makeup):
            for name in unit.components:
                if (price := self.given.get(("makeup_prices", name))) is not None:
                    self._per_second[unit.name, name] = (
                        price * mass(name) * positive(unit.quantities["flows", name])
                    )
        elif (price := self.given.get(("feed_prices", unit.name))) is not None:
            flow = sum(flow * mass(name) for name, flow in zip(unit.mixture.names, unit.flows))
            self._per_second[unit.name, "feed"] = price * flow

    def warnings(self, units: Iterable[Unit], value: Evaluator) -> list[str]:
        close = [
            f"{name}: costs.{format_path(supply)} is only {least:.2g} K from the process, "
            "so the exchanger is very large. Choose another utility or pressure."
            for name, supply, duty, differences in self._approaches
            if value(duty) >= _NO_DUTY and (least := min(map(value, differences))) < CLOSE_DIFFERENCE
        ]
        return close + [
            f"The make-up of {name} in {unit.name} is counted as free. Give costs.makeup_prices.{name}."
            for unit in units
            if isinstance(unit, Makeup)
            for name, variable in zip(unit.components, unit.default_specs.values())
            if ("makeup_prices", name) not in self.given
            and value(unit.quantities["flows", name]) > 1e-9 * variable.value
        ]
