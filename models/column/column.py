"""A column: stages of any kind, joined to each other, to their feeds and to their products."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, Param, Var, value

from traywise.models.column.config import ColumnConfig
from traywise.models.column.equilibrium_stage import EquilibriumStage
from traywise.models.column.stage import Stage, StageValues
from traywise.models.column.total_condenser import TotalCondenser
from traywise.models.core.errors import InvalidInput
from traywise.models.core.paths import Path
from traywise.models.economics.links import Duty
from traywise.models.flash import Flash
from traywise.models.phases import Phases
from traywise.models.stream.paths import present
from traywise.models.stream.stream import State, Stream
from traywise.models.thermo.mixture import NOMINAL_TEMPERATURE
from traywise.models.units.context import BuildContext
from traywise.models.units.unit import Holdup, Unit

TOTAL_REFLUX = 1e5
"""The largest reflux or boil-up ratio."""
_VENT = 20.0
"""The mean K of a vapour above which it is mostly a gas."""


class Column(Unit):
    """An absorber, a stripper or a distillation column, by its ends and its energy model.

    It takes one spec for each condenser, vent, reboiler and side draw. A subclass chooses the
    stages.
    """

    symbol = "column"
    is_rate_based = False
    """Whether rates of transfer decide what its stages do, so that no classical method has their efficiency.
    """

    def __init__(self, context: BuildContext) -> None:
        super().__init__(context)
        self.config: ColumnConfig = context.table.structure()
        self.sizing: Any = None
        """Its `SizedColumn`, if it is sized."""

    def make_tray(self, block: Any, number: int) -> Stage:
        """One of the stages between the ends, in `block`."""
        raise NotImplementedError

    def make_stage(self, block: Any, name: str) -> Stage:
        """The stage for one of `config.stage_names`, in `block`."""
        if name.isdigit():
            return self.make_tray(block, int(name))
        # Under constant molar overflow, an end has only its ratio.
        energy = "balance" if self.config.energy == "balance" else None
        if name == "condenser" and self.config.condenser == "total":
            return TotalCondenser(block, self.mixture, energy, self.table.subcooling)
        return EquilibriumStage(block, self.mixture, energy)

    def build(self) -> None:
        self._check_against_model()
        config, block = self.config, self.block
        block.add_component(config.stage_word, inside := Block(range(1, config.trays + 1)))
        blocks = list(inside.values())
        if config.has_condenser:
            block.condenser = Block()
            blocks.insert(0, block.condenser)
        if config.has_reboiler:
            block.reboiler = Block()
            blocks.append(block.reboiler)
        self.stages = [self.make_stage(*place) for place in zip(blocks, config.stage_names, strict=True)]
        self.trays = self.stages[config.stage(1) : config.stage(config.trays + 1)]
        self.labels = config.stage_labels
        self.places = [f"{self.name} {label}" for label in self.labels]
        """The stages as a message names them, without the column and with it."""
        self.kinds: dict[type[Stage], list[int]] = {}
        """The places of the stages of each class, which start and are audited together."""
        for j, stage in enumerate(self.stages):
            self.kinds.setdefault(type(stage), []).append(j)
        self.heat = {config.stage(int(path[1])): q for path, q in self.given.items() if path[0] == "heat"}
        """Duty by stage."""
        self.fed = sum(stream.flow for stream in self.inlets)

        self._pressures()
        self._ends()
        self._products()
        self._removals()
        if (duty := self.quantities["reboiler_duty",]) is not None:
            for gas in self.mixture.acid_gases():
                mass = self.mixture.masses()[self.components.index(gas)]
                self.quantities["specific_duty", gas] = duty / (self.outlets[0].flows[gas] * mass)
        if not self.has("pressure"):
            self.quantities["pressure",] = None

    def _check_against_model(self) -> None:
        config, mixture, where = self.config, self.mixture, f"units.{self.name}"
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

    def has(self, quantity: str) -> bool:
        """Whether the stages' temperature or pressure means anything."""
        if quantity == "temperature" and self.config.energy != "isothermal":
            return self.mixture.has_temperature
        return any(path[0] == quantity for path in self.given)

    @cached_property
    def _pressure_profile(self) -> list[tuple[Any, Any, float]]:
        """For each stage, two pressures and the share of the way from the first to the second."""
        given = {path[1:]: p for path, p in self.given.items() if path[0] == "pressure"}
        if ("top",) not in given:
            return [(given.get((), 101325.0), given.get((), 101325.0), 0.0)] * len(self.stages)
        ends = [(given["condenser",], given["condenser",], 0.0)] if ("condenser",) in given else []
        count = len(self.stages) - len(ends)
        return ends + [(given["top",], given["bottom",], j / max(count - 1, 1)) for j in range(count)]

    def pressures(self) -> np.ndarray:
        """The pressure of each stage, from the values of the inputs."""
        profile = self._pressure_profile
        top, bottom = (value(end) for end in profile[-1][:2])
        found = top + np.array([depth for _, _, depth in profile]) * (bottom - top)
        found[0] = value(profile[0][0])
        return found

    def held_temperature(self) -> Any:
        """The temperature of an isothermal column, as its variable or a stand-in."""
        return self.given.get(("temperature",), NOMINAL_TEMPERATURE)

    def efficiencies(self, tray: int) -> list[Any]:
        """Murphree's efficiency of each component, or nothing for an ideal tray."""
        if tray == self.config.trays and not self.config.has_gas_below:
            return []
        given = {path[1:]: e for path, e in self.given.items() if path[0] == "efficiency"}
        usual = given.get((str(tray),), given.get((), given.get(("rest",))))
        chosen = [given.get((name,), usual) for name in self.mixture.names]
        return [] if all(e is None for e in chosen) else [1.0 if e is None else e for e in chosen]

    def _pressures(self) -> None:
        for stage, (top, bottom, depth) in zip(self.stages, self._pressure_profile, strict=True):
            pressure = top
            if top is not bottom:
                # A parameter, not a constant, so that all trays keep one shape.
                stage.block.depth = Param(mutable=True, initialize=depth)
                pressure = top + stage.block.depth * (bottom - top)
            stage.block.pressure_profile = Constraint(expr=stage.pressure / pressure == 1)

    def _ends(self) -> None:
        config, block = self.config, self.block
        top, bottom = (stream.block.flow for stream in self.outlets[:2])
        if config.vent:
            top = top + (vent := self.outlets[2].flow)
            block.vent_fraction = self.quantities["vent_fraction",] = Var(bounds=(0, 1))
            block.venting = Constraint(expr=(vent - block.vent_fraction * top) / self.fed == 0)
            self.default_specs["vent_fraction"] = block.vent_fraction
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
        self.weigh_reflux(look_up=False)

    def weigh_reflux(self, look_up: bool) -> None:
        """Offer `mass_reflux`. Without `look_up`, only if the molar masses are known already."""
        masses, reflux = (
            self.mixture.molar_masses(look_up) if self.config.has_condenser else None,
            self.stages[0].liquid,
        )
        self.quantities["mass_reflux",] = (
            None
            if masses is None
            else reflux.flow * sum(x * m for x, m in zip(reflux.z, masses.tolist(), strict=True))
        )

    def _products(self) -> None:
        config, block, first, last = self.config, self.block, self.stages[0], self.stages[-1]
        top, bottom, *draws = self.outlets
        if config.vent:
            self._take(draws.pop(0), first, "vapor", first.vapor.flow)
        if config.has_liquid_top:
            first.draw("liquid", top.flow)
            self._take(top, first, "liquid", None)
        else:
            self._take(top, first, "vapor", first.vapor.flow)
        self._take(bottom, last, "liquid", last.liquid.flow)

        block.draw_fraction = Var(list(config.side_draws), bounds=(0, 1))
        for stream, (number, phase) in zip(draws, config.side_draws.values(), strict=True):
            tray, fraction = self.trays[number - 1], block.draw_fraction[stream.name]
            self._take(stream, tray, phase, fraction * (getattr(tray, phase).flow + stream.flow))
            tray.draw(phase, stream.flow)
            self.default_specs[f"draw_fraction.{stream.name}"] = fraction
            self.quantities["draw_fraction", stream.name] = fraction

    def _removals(self) -> None:
        """The shares of each component that leave the gas and the liquid that are fed."""
        self.unmoved: dict[Path, Any] = {}
        self.fed_as: dict[str, list[Stream]] = {}
        places, config = self.table.feeds, self.config
        if config.has_condenser:
            return
        at_foot = [
            s for s in self.inlets if places[s.name] == "bottom" or config.feeds[s.name] == config.trays > 1
        ]
        self.fed_as = {"absorbed": at_foot * (not config.has_reboiler)}
        self.fed_as["stripped"] = [s for s in self.inlets if s not in self.fed_as["absorbed"]]
        for (key, streams), product in zip(self.fed_as.items(), self.outlets, strict=False):
            is_drawn = ("vapor" if key == "absorbed" else "liquid") in [
                p for _, p in config.side_draws.values()
            ]
            for name in self.components if streams and not is_drawn else ():
                self.unmoved[key, name] = product.flows[name] / sum(stream.flows[name] for stream in streams)
                self.quantities[key, name] = 1 - self.unmoved[key, name]

    def _take(self, stream: Stream, stage: Stage, phase: str, flow: Any) -> None:
        """Make `stream` a phase of `stage`. Without `flow`, the stage's balances set its flow."""
        state: State = getattr(stage, phase)
        stream.set_material(flow, stage.ln_x if phase == "liquid" else stage.ln_y, self.fed)
        stream.define(
            temperature=state.temperature, pressure=stage.pressure, vapor_fraction=float(phase == "vapor")
        )
        if self.mixture.has_enthalpy:
            stream.define(enthalpy=state.enthalpy)
        stream.vapor_source = stage
        if phase == "liquid" and isinstance(place := (*stage.flashes(), stage)[0], Phases):
            stream.state.liquid = place.liquid_arguments()
        stream.known -= {name for name in ("temperature", "pressure") if not self.has(name)}
        if not self.has("temperature") and self.config.energy == "isothermal":
            stream.known -= {"enthalpy"}

    def feed_stage(self, stream: Stream) -> int:
        """The place among the stages at which an inlet enters."""
        return self.config.stage(self.config.feeds[stream.name])

    def feeds_of(self, stage: int) -> list[Stream]:
        return [stream for stream in self.inlets if self.feed_stage(stream) == stage]

    def check_inlets(self) -> None:
        if self.config.energy == "balance":
            self.need("enthalpy", "the column has an energy balance")
        elif self.config.energy == "constant_molar_overflow":
            self.need("vapor_fraction", "constant molar overflow splits each feed by its q")

    def build_balances(self) -> None:
        liquids = [None, *(stage.liquid for stage in self.stages[:-1])]
        vapors = [*(stage.vapor for stage in self.stages[1:]), None]
        for j, (stage, above, below) in enumerate(zip(self.stages, liquids, vapors, strict=True)):
            stage.build_balances(above, below, self.feeds_of(j), self.heat.get(j, 0.0))

    def generation(self) -> Mapping[str, Any]:
        made: dict[str, Any] = {}
        for stage in self.stages:
            made |= {name: made.get(name, 0) + rate for name, rate in stage.generation().items()}
        return made

    def flashes(self) -> list[Flash]:
        return [flash for stage in self.stages for flash in stage.flashes()]

    def holdups(self) -> list[Holdup]:
        found = [stage.holdup() for stage in self.stages]
        for stream, (j, _) in zip(self.outlets, self.config.product_places(), strict=True):
            found[j][1].append(stream.flow)
        return found

    def held_alone(self) -> list[Any]:
        """A condenser that vents a gas is held at its temperature: its reflux is all that can condense."""
        held, first = dict(self.default_specs), self.stages[0]
        if self.config.condenser in ("partial", "mixed") and self.has("temperature"):
            volatility = sum(
                np.exp(2 * y.value - x.value) for x, y in zip(first.ln_x, first.ln_y, strict=True)
            )
            held |= (
                {"vent_fraction" if self.config.vent else "reflux_ratio": first.temperature}
                if volatility > _VENT
                else {}
            )
        return list(held.values())

    def suggested_specs(self) -> list[str]:
        ideas = [f"{self.name}.reflux_ratio"] * self.config.has_condenser
        ideas += [f"{self.config.top}.temperature"] * bool(self.config.vent and self.has("temperature"))
        ideas += [f"{stream.name}.flow" for stream in self.outlets[2:]]
        ideas += [f"{self.config.top}.flow"] * bool(self.default_specs)
        return ideas + [f"{self.name}.boilup_ratio"] * self.config.has_reboiler

    @cached_property
    def _variables(self) -> list[Any]:
        thermal = [
            (s.temperature, s.pressure, s.liquid.temperature, s.vapor.temperature) for s in self.stages
        ]
        return [
            variable
            for s, own in zip(self.stages, thermal, strict=True)
            for variable in (*own, s.liquid.flow, s.vapor.flow, *s.ln_x, *s.ln_y)
        ]

    def values(self) -> StageValues:
        """The numbers that stand in the stages."""
        table = np.array([v._value for v in self._variables], dtype=float).reshape(len(self.stages), -1)
        T, P, liquid_T, vapor_T = table.T[:4, :, None]
        x, y = np.exp(table[:, 6:]).reshape(len(table), 2, -1).swapaxes(0, 1)
        return StageValues(T, P, table[:, 4], table[:, 5], x, y, liquid_T, vapor_T)

    def leaving(self, values: np.ndarray, phase: str, are_fractions: bool = False) -> np.ndarray:
        """A quantity as the "liquid" or "vapor" leaves each stage, from its `values` inside the stages."""
        return values

    def leaving_values(self, inside: StageValues | None = None) -> StageValues:
        """`values`, with the compositions that pass from stage to stage."""
        inside = inside or self.values()
        return replace(
            inside, x=self.leaving(inside.x, "liquid", True), y=self.leaving(inside.y, "vapor", True)
        )

    def heat_duties(self) -> dict[Path, Duty]:
        stages: dict[Path, Stage] = {("condenser_duty",): self.stages[0], ("reboiler_duty",): self.stages[-1]}
        stages |= {path: self.trays[int(path[1]) - 1] for path in self.given if path[0] == "heat"}
        return {
            path: Duty(duty, [stage.temperature, stage.liquid.temperature])
            for path, stage in stages.items()
            if (duty := self.quantities[path]) is not None and self.has("temperature")
        }

    def heat_added(self) -> list[float] | None:
        return [duty.value for duty in self.heat.values()] if self.config.energy == "balance" else None

    def check_solution(self) -> str | None:
        return next(filter(None, (stage.check_solution() for stage in self.stages)), None)

    def record(self, values: dict[str, Any]) -> dict[str, Any]:
        found, names = self.leaving_values(), self.components
        for key, name in self.unmoved:
            if not any(present(self.mixture, s.values().z)[names.index(name)] for s in self.fed_as[key]):
                values[key][name] = None
        x, y = (present(self.mixture, z).tolist() for z in (found.x, found.y))
        rows = [
            {
                "name": name,
                "temperature": float(found.T[j, 0]) if self.has("temperature") else None,
                "pressure": float(found.P[j, 0]) if self.has("pressure") else None,
                "liquid_flow": float(found.L[j]),
                "vapor_flow": float(found.V[j]),
                "x": dict(zip(names, x[j], strict=True)),
                "y": dict(zip(names, y[j], strict=True)),
            }
            | stage.record()
            for j, (name, stage) in enumerate(zip(self.config.stage_names, self.stages, strict=True))
        ]
        return values | {"stages": rows}
