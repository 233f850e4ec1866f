"""Start values for each kind of unit, from the values in its inlets."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from pyomo.core import value

from traywise.models.column.initialize.estimate import start_column
from traywise.models.phases import assign
from traywise.models.stream.initialize import start_stream, state_of
from traywise.models.stream.stream import State, Stream
from traywise.models.thermo.flash import flash_at_temperature
from traywise.models.units.exchanger import Exchanger
from traywise.models.units.heater import Drum, Heater
from traywise.models.units.makeup import Makeup
from traywise.models.units.mixer import Mixer, Splitter
from traywise.models.units.pump import Pump, Valve
from traywise.models.units.unit import Unit

if TYPE_CHECKING:
    from traywise.flowsheets.model import FlowsheetModel


def start_unit(unit: Unit, plant: "FlowsheetModel") -> None:
    _STARTS[unit.kind](unit, plant)


def _targets(plant: "FlowsheetModel", *names: str) -> dict[str, float]:
    """What the specs ask of these units or streams, by key. A later name wins."""
    specs = plant.active_specs()
    return {s.path[1]: s.target for name in names for s in specs if s.path[0] == name and len(s.path) == 2}


def _passed(unit: Unit) -> State:
    """The first inlet, at the outlet's pressure."""
    source = unit.inlets[0].values()
    return replace(source, pressure=value(unit.outlet_pressure(source.pressure)))


def _by_enthalpy(stream: Stream, plant: "FlowsheetModel", state: State) -> None:
    start_stream(stream, plant.mixture, state, "enthalpy")


def _heater(unit: Heater, plant: "FlowsheetModel") -> None:
    state, wanted = _passed(unit), _targets(plant, unit.name)
    if not isinstance(unit, Drum):
        wanted = _targets(plant, unit.outlets[0].name) | wanted
    key = next((key for key in ("temperature", "vapor_fraction", "duty") if key in wanted), None)
    if key is None:
        key = "vapor_fraction" if isinstance(unit, Drum) else "temperature"
        wanted[key] = 0.5 if isinstance(unit, Drum) else state.temperature
    unit.hold(key)
    if key == "duty":
        # A recycle that has not built up yet must not take the whole duty.
        heat = np.clip(wanted[key] / state.flow, -6e4, 6e4)
        _by_enthalpy(unit.heated, plant, replace(state, enthalpy=state.enthalpy + heat))
    else:
        start_stream(unit.heated, plant.mixture, replace(state, **{key: wanted[key]}), key)
    heated, flash = unit.heated.values(), unit.heated.flash
    assign([unit.block.heat_per_mole], heated.enthalpy - state.enthalpy)
    if isinstance(unit, Drum) and flash is not None:
        split, share = flash.split(), value(flash.beta)
        for stream, flow, z, enthalpy, fraction in (
            (unit.outlets[0], share, split.y, flash.vapor_enthalpy, 1.0),
            (unit.outlets[1], 1 - share, split.x, flash.liquid_enthalpy, 0.0),
        ):
            stream.load(
                replace(
                    heated, flow=heated.flow * flow, z=z, enthalpy=value(enthalpy), vapor_fraction=fraction
                )
            )


def _valve(unit: Valve, plant: "FlowsheetModel") -> None:
    _by_enthalpy(unit.outlets[0], plant, _passed(unit))


def _pump(unit: Pump, plant: "FlowsheetModel") -> None:
    state = _passed(unit)
    unit.outlets[0].load(state)
    _by_enthalpy(unit.outlets[0], plant, replace(state, enthalpy=state.enthalpy + value(unit.work_per_mole)))


def _exchanger(unit: Exchanger, plant: "FlowsheetModel") -> None:
    hot, cold = (stream.values() for stream in unit.inlets)
    wanted, greatest = _targets(plant, unit.name), hot.temperature - cold.temperature
    approach = min(wanted.get("approach", 0.2 * greatest), 0.9 * greatest)
    usual = cold.temperature + approach, hot.temperature - approach
    ends = [_targets(plant, stream.name).get("temperature", T) for stream, T in zip(unit.outlets, usual)]
    duty = 0.0
    if greatest > 0:
        heats = [
            flash_at_temperature(plant.mixture, s.z, s.pressure, T).enthalpy
            for s, T in zip((hot, cold), ends)
        ]
        limits = [hot.flow * (hot.enthalpy - heats[0]), cold.flow * (heats[1] - cold.enthalpy)]
        duty = max(min(*limits, wanted.get("duty", np.inf)), 0.0)
    for nodes, source, name, sign in ((unit.hot, hot, "hot", -1), (unit.cold, cold, "cold", 1)):
        drop = value(unit.given.get((f"{name}_pressure_drop",), 0.0))
        for k, node in enumerate(nodes[1:], 1):
            share, near = k / (len(nodes) - 1), nodes[k - 1].block.temperature.value
            enthalpy = source.enthalpy + sign * share * duty / source.flow
            _by_enthalpy(
                node,
                plant,
                replace(source, enthalpy=enthalpy, temperature=near, pressure=source.pressure - share * drop),
            )
    share = value(unit.quantities["approach",]) / greatest if greatest > 0 else 0.2
    assign([unit.block.duty, unit.block.approach_share], [duty, np.clip(share, 0.02, 0.98)])


def _mixer(unit: Mixer, plant: "FlowsheetModel") -> None:
    states = [stream.values() for stream in unit.inlets]
    weights = [state.flow for state in states]
    mean = {
        key: float(np.average([getattr(s, key) for s in states], weights=weights))
        for key in ("temperature", "enthalpy", "vapor_fraction")
    }
    pressure = value(unit.outlet_pressure(min(state.pressure for state in states)))
    _by_enthalpy(
        unit.outlets[0], plant, state_of(np.sum([s.flows for s in states], axis=0), pressure=pressure, **mean)
    )


def _splitter(unit: Splitter, plant: "FlowsheetModel") -> None:
    source, targets = unit.inlets[0].values(), {spec.path: spec.target for spec in plant.active_specs()}
    asked = {}
    for stream in unit.outlets:
        if (stream.name, "flow") in targets:
            asked[stream.name] = min(targets[stream.name, "flow"] / source.flow, 0.9)
        if (unit.name, "fractions", stream.name) in targets:
            asked[stream.name] = targets[unit.name, "fractions", stream.name]
    rest = max(1 - sum(asked.values()), 0.0) / max(len(unit.outlets) - len(asked), 1)
    shares = np.array([max(asked.get(stream.name, rest), 1e-6) for stream in unit.outlets])
    assign(unit.default_specs.values(), shares[:-1] / shares.sum())
    for stream, fraction in zip(unit.outlets, unit.fractions):
        _by_enthalpy(stream, plant, replace(source, flow=source.flow * value(fraction)))


def _makeup(unit: Makeup, plant: "FlowsheetModel") -> None:
    source, names = unit.inlets[0].values(), plant.mixture.names
    flows = source.flows
    for name, variable in zip(unit.components, unit.default_specs.values()):
        flows[names.index(name)] = variable.value
    for name, supply in zip(unit.components, unit.inner):
        pure = np.array([float(name == other) for other in names])
        start_stream(
            supply,
            plant.mixture,
            state_of(pure, temperature=unit.given["temperature",].value, pressure=source.pressure),
        )
    thermal = {key: getattr(source, key) for key in ("temperature", "pressure", "vapor_fraction")}
    start_stream(unit.outlets[0], plant.mixture, state_of(flows, **thermal))


_STARTS: dict[str, Callable[[Any, "FlowsheetModel"], None]] = {
    "column": start_column,
    "heater": _heater,
    "flash": _heater,
    "valve": _valve,
    "pump": _pump,
    "exchanger": _exchanger,
    "mixer": _mixer,
    "splitter": _splitter,
    "makeup": _makeup,
}
