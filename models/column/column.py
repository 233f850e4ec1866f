"""A column of trays: absorber, stripper or distillation column, by its ends and its energy model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, Param, Var

from traywise.models.flash import Flash
from traywise.models.stream.stream import FLOOR, State, Stream
from traywise.models.thermo.mixture import NOMINAL_TEMPERATURE
from traywise.models.tray import Tray
from traywise.models.units.unit import BuildContext, Unit

TOTAL_REFLUX = 1e5
"""The largest reflux or boil-up ratio."""


@dataclass(frozen=True)
class ColumnConfig:
    """Everything about a column that changes its equations, not only their values."""

    trays: int
    condenser: str
    reboiler: str
    energy: str
    feeds: dict[str, int]
    top: str
    bottom: str
    side_draws: dict[str, tuple[int, str]]
    """Stream: tray and phase."""

    @property
    def has_condenser(self) -> bool:
        return self.condenser != "none"

    @property
    def has_reboiler(self) -> bool:
        return self.reboiler != "none"

    @property
    def stage_names(self) -> list[str]:
        trays = [str(number) for number in range(1, self.trays + 1)]
        return ["condenser"] * self.has_condenser + trays + ["reboiler"] * self.has_reboiler

    def stage(self, tray: int) -> int:
        """The place of a tray among the stages, from zero."""
        return tray - 1 + self.has_condenser

    def product_places(self) -> list[tuple[int, str]]:
        """The stage and phase of the top product, the bottom product and each side draw."""
        ends = [
            (0, "liquid" if self.condenser == "total" else "vapor"),
            (len(self.stage_names) - 1, "liquid"),
        ]
        return ends + [(self.stage(tray), phase) for tray, phase in self.side_draws.values()]


class Column(Unit):
    """Takes one spec for a condenser, one for a reboiler and one for each side draw."""

    kind = "column"

    def __init__(self, context: BuildContext, config: ColumnConfig) -> None:
        super().__init__(context, list(config.feeds), [config.top, config.bottom, *config.side_draws])
        self.config, block = config, self.block
        block.tray = Block(range(1, config.trays + 1))
        blocks = list(block.tray.values())
        if config.has_condenser:
            block.condenser = Block()
            blocks.insert(0, block.condenser)
        if config.has_reboiler:
            block.reboiler = Block()
            blocks.append(block.reboiler)
        self.stages = [Tray(stage, self.mixture) for stage in blocks]
        self.trays = self.stages[config.stage(1) : config.stage(config.trays) + 1]
        self.heat = {config.stage(int(path[1])): q for path, q in self.given.items() if path[0] == "heat"}
        """Duty by stage."""
        self.fed = sum(stream.block.flow for stream in self.inlets)
        self.reflux_state: Flash | None = None

        self._pressures()
        self._ends()
        self._products()
        self.quantities |= {("feeds", name): tray for name, tray in config.feeds.items()}
        self.quantities |= {("side_draws", name, "tray"): draw[0] for name, draw in config.side_draws.items()}
        self.quantities |= {
            ("tray_temperature", str(number)): tray.temperature if self.has("temperature") else None
            for number, tray in enumerate(self.trays, 1)
        }
        if (duty := self.quantities["reboiler_duty",]) is not None:
            top, names = self.outlets[0].state, self.mixture.names
            for i in map(names.index, self.mixture.acid_gases()):
                mass = float(np.asarray(self.mixture.molar_masses())[i])
                self.quantities["specific_duty", names[i]] = duty / (top.flow * top.z[i] * mass)
        self.quantities.setdefault(("trays",), config.trays)
        for key, absent in (("efficiency", 1.0), ("pressure", None)):
            if not any(path[0] == key for path in self.given):
                self.quantities[key,] = absent

    def has(self, quantity: str) -> bool:
        """Whether the stages' temperature or pressure means anything."""
        if quantity == "temperature" and self.config.energy != "isothermal":
            return self.mixture.has_temperature
        return any(path[0] == quantity for path in self.given)

    def pressure_profile(self) -> list[tuple[Any, Any, float]]:
        """For each stage, two pressures and the share of the way from the first to the second."""
        given = {path[1:]: p for path, p in self.given.items() if path[0] == "pressure"}
        if ("top",) not in given:
            return [(given.get((), 101325.0), given.get((), 101325.0), 0.0)] * len(self.stages)
        ends = [(given["condenser",], given["condenser",], 0.0)] if ("condenser",) in given else []
        count = len(self.stages) - len(ends)
        return ends + [(given["top",], given["bottom",], j / max(count - 1, 1)) for j in range(count)]

    def efficiencies(self, tray: int) -> list[Any]:
        """Murphree's efficiency of each component, or nothing for an ideal tray."""
        given = {path[1:]: e for path, e in self.given.items() if path[0] == "efficiency"}
        usual = given.get((str(tray),), given.get((), given.get(("rest",))))
        chosen = [given.get((name,), usual) for name in self.mixture.names]
        return [] if all(e is None for e in chosen) else [1.0 if e is None else e for e in chosen]

    def _pressures(self) -> None:
        for stage, (top, bottom, depth) in zip(self.stages, self.pressure_profile()):
            pressure = top
            if top is not bottom:
                # A parameter, not a constant, so that all trays keep one shape.
                stage.block.depth = Param(mutable=True, initialize=depth)
                pressure = top + stage.block.depth * (bottom - top)
            stage.block.pressure_profile = Constraint(expr=stage.pressure / pressure == 1)

    def _ends(self) -> None:
        config, block = self.config, self.block
        top, bottom = (stream.block.flow for stream in self.outlets[:2])
        for end, ratio, name, stage, flow, product in (
            ("condenser", "reflux_ratio", "reflux", 0, self.stages[0].liquid.flow, top),
            ("reboiler", "boilup_ratio", "boilup", len(self.stages) - 1, self.stages[-1].vapor.flow, bottom),
        ):
            self.quantities |= {(ratio,): None, (name,): None, (f"{end}_duty",): None}
            if getattr(config, end) == "none":
                continue
            block.add_component(ratio, variable := Var(bounds=(0, TOTAL_REFLUX)))
            block.add_component(
                f"{ratio}_definition", Constraint(expr=(flow - variable * product) / self.fed == 0)
            )
            self.quantities |= {(ratio,): variable, (name,): flow}
            self.default_specs[ratio] = variable
            if config.energy == "balance":
                block.add_component(f"{end}_duty", duty := Var())
                self.quantities[f"{end}_duty",] = self.heat[stage] = duty

    def _products(self) -> None:
        config, block, first, last = self.config, self.block, self.stages[0], self.stages[-1]
        top, bottom, *draws = self.outlets
        if config.condenser == "total":
            first.block.vapor_flow.fix(0.0)
            first.liquid_out = first.liquid_out + top.block.flow
            # The vanishing trace of a noncondensable in a liquid feed must not set the bubble point.
            first.dissolved = [self.mixture.names.index(name) for name in self.mixture.noncondensable]
            if ("subcooling",) in self.given:
                self._subcool(first)
            self._take(top, first, "liquid", None)
        else:
            self._take(top, first, "vapor", first.vapor.flow)
        self._take(bottom, last, "liquid", last.liquid.flow)

        block.draw_fraction = Var(list(config.side_draws), bounds=(0, 1))
        for stream, (number, phase) in zip(draws, config.side_draws.values()):
            tray, fraction = self.trays[number - 1], block.draw_fraction[stream.name]
            self._take(stream, tray, phase, fraction * (getattr(tray, phase).flow + stream.block.flow))
            setattr(tray, f"{phase}_out", getattr(tray, f"{phase}_out") + stream.block.flow)
            self.default_specs[f"draw_fraction.{stream.name}"] = self.quantities[
                "draw_fraction", stream.name
            ] = fraction

    def _subcool(self, condenser: Tray) -> None:
        """The condenser's own temperature stays the bubble point. Its liquid leaves colder."""
        condenser.block.subcooled = block = Block()
        block.temperature, block.extended_vapor_fraction = Var(), Var()
        block.cooling = Constraint(
            expr=(block.temperature + self.given["subcooling",]) / condenser.temperature == 1
        )
        self.reflux_state = Flash(
            block,
            self.mixture,
            condenser.ln_x,
            block.temperature,
            condenser.pressure,
            block.extended_vapor_fraction,
        )
        condenser.liquid.enthalpy = self.reflux_state.liquid_enthalpy

    def _take(self, stream: Stream, stage: Tray, phase: str, flow: Any) -> None:
        """Make `stream` a phase of `stage`. Without `flow`, the stage's balances set its flow."""
        stream.set_material(flow, stage.ln_x if phase == "liquid" else stage.ln_y, self.fed)
        colder = self.reflux_state if stage is self.stages[0] else None
        stream.define(
            temperature=(colder or stage).temperature,
            pressure=stage.pressure,
            vapor_fraction=float(phase == "vapor"),
        )
        if self.mixture.has_enthalpy:
            stream.define(enthalpy=getattr(stage, phase).enthalpy)
        stream.known -= {name for name in ("temperature", "pressure") if not self.has(name)}
        if not self.has("temperature") and self.config.energy == "isothermal":
            stream.known -= {"enthalpy"}

    def feeds_of(self, stage: int) -> list[Stream]:
        return [
            stream for stream in self.inlets if self.config.stage(self.config.feeds[stream.name]) == stage
        ]

    def build_balances(self) -> None:
        config, stages = self.config, self.stages
        for j, stage in enumerate(stages):
            feeds = self.feeds_of(j)
            below: list[State] = [lower.vapor for lower in stages[j + 1 : j + 2]]
            stage.inflows = [upper.liquid for upper in stages[max(j - 1, 0) : j]] + below
            stage.inflows += [stream.state for stream in feeds]
            number = j + 1 - config.has_condenser
            is_tray = 1 <= number <= config.trays
            efficiency = self.efficiencies(number) if is_tray else []

            stage.material_balances()
            stage.equilibrium(efficiency, below[0].z if below else _gas_fed(feeds) if efficiency else [])
            stage.summations()
            if config.energy == "balance":
                stage.energy_balance(self.heat.get(j, 0.0))
            elif config.energy == "isothermal":
                stage.isothermal(self.given.get(("temperature",), NOMINAL_TEMPERATURE))
            elif is_tray:
                made = [stream.block.flow * stream.one_minus_q() for stream in feeds]
                stage.constant_molar_overflow(sum([vapor.flow for vapor in below] + made))

    def check_inlets(self) -> None:
        if self.config.energy == "balance":
            self.need("enthalpy", "the column has an energy balance")
        elif self.config.energy == "constant_molar_overflow":
            self.need("vapor_fraction", "constant molar overflow splits each feed by its q")

    def check_solution(self) -> str | None:
        for i in self.stages[0].dissolved:
            if self.stages[0].ln_x[i].value > np.log(1e-12):
                return (
                    f"{self.mixture.names[i]} cannot condense, so it cannot leave a total condenser. "
                    'Set condenser = "partial".'
                )
        return super().check_solution()

    def heat_added(self) -> list[float] | None:
        return [duty.value for duty in self.heat.values()] if self.config.energy == "balance" else None

    def holdups(self) -> list[tuple[list[Any], list[Any]]]:
        found = []
        for j, stage in enumerate(self.stages):
            balances = [stage.block.total_balance, *stage.block.component_balance.values()]
            contents = [stage.liquid.flow, stage.vapor.flow, *stage.ln_x, *stage.ln_y]
            places = zip(self.outlets, self.config.product_places())
            contents += [stream.block.flow for stream, (place, _) in places if place == j]
            if self.config.energy == "balance":
                balances.append(stage.block.energy_balance)
                contents += [stage.liquid.enthalpy, stage.vapor.enthalpy]
            elif self.config.energy == "constant_molar_overflow":
                balances.append(stage.block.component("molar_overflow"))
            found.append((balances, contents))
        return found


def _gas_fed(feeds: list[Stream]) -> list[Any]:
    """The composition of the vapour that the bottom tray's feeds bring."""
    flows = [sum(parts, FLOOR) for parts in zip(*(stream.vapor_flows() for stream in feeds))]
    total = sum(flows)
    return [flow / total for flow in flows]
