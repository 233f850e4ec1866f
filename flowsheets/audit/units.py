"""The audit of what a small unit's overall balances leave open."""

import numpy as np
from pyomo.core import value

from traywise.models.core.findings import Findings
from traywise.models.phases import HEAT_SCALE
from traywise.models.stream.audit import split_of
from traywise.models.stream.stream import Stream
from traywise.models.thermo.flash import flash_at_fraction
from traywise.models.thermo.mixture import Mixture
from traywise.models.units.exchanger import Exchanger
from traywise.models.units.heater import Drum
from traywise.models.units.mixer import Splitter
from traywise.models.units.unit import Unit


def audit_unit(unit: Unit, mixture: Mixture, findings: Findings) -> None:
    if isinstance(unit, Exchanger):
        return _exchanger(unit, mixture, findings)
    inlets = [stream.values() for stream in unit.inlets]
    pressure = value(unit.outlet_pressure(min(state.pressure for state in inlets)))
    for stream in unit.outlets:
        findings.add("pressure", stream.block.pressure.value / pressure - 1, stream.name)
    if isinstance(unit, Splitter):
        for stream, fraction in zip(unit.outlets, unit.fractions):
            findings.balance("products", inlets[0].z, stream.values().z, stream.name)
            findings.add("products", stream.block.flow.value / inlets[0].flow - value(fraction), stream.name)
    if isinstance(unit, Drum):
        _, x, y = split_of(unit.heated)
        for stream, z in zip(unit.outlets, (y, x)):
            findings.balance("products", z, stream.values().z, stream.name)
            warmer = stream.block.temperature.value / unit.heated.block.temperature.value
            findings.add("products", warmer - 1, stream.name)


def _exchanger(unit: Exchanger, mixture: Mixture, findings: Findings) -> None:
    duty = unit.block.duty.value
    for nodes, side, sign in ((unit.hot, "hot", -1), (unit.cold, "cold", 1)):
        source, *states = (node.values() for node in nodes)
        drop = value(unit.given.get((f"{side}_pressure_drop",), 0.0))
        for k, state in enumerate(states, 1):
            pressure = source.pressure - drop * k / len(states)
            findings.add("pressure", state.pressure / pressure - 1, nodes[k].name)
            findings.balance("component_balance", source.flows, state.flows, nodes[k].name)
            gained = state.enthalpy - source.enthalpy - sign * duty * k / len(states) / source.flow
            findings.add("energy_balance", gained / HEAT_SCALE, nodes[k].name)
    findings.add("negative_flow", min(duty, 0.0) / (HEAT_SCALE * source.flow), f"{unit.name}.duty")
    findings.add("temperature_cross", min(least_difference(unit, mixture), 0.0) / 30, unit.name)


def least_difference(unit: Exchanger, mixture: Mixture) -> float:
    """The approach, also inside the zones: where the cold side starts to boil, or the hot to condense."""
    hot, cold = unit.hot, unit.cold[::-1]
    least = min(value(difference) for difference in unit.differences)
    places = np.linspace(0, 1, len(hot))
    for nodes, other, fraction, sign in ((cold, hot, 0.0, -1), (hot, cold, 1.0, 1)):
        first, last = nodes[0].values(), nodes[-1].values()
        if last.vapor_fraction < fraction < first.vapor_fraction:
            point = flash_at_fraction(mixture, first.z, 0.5 * (first.pressure + last.pressure), fraction)
            place = ((point.enthalpy or 0.0) - first.enthalpy) / (last.enthalpy - first.enthalpy)
            if 0 < place < 1:
                least = min(
                    least, sign * (point.temperature - float(np.interp(place, places, _temperatures(other))))
                )
    return least


def _temperatures(nodes: list[Stream]) -> list[float]:
    return [node.block.temperature.value for node in nodes]
