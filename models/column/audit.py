"""The audit of a column, stage by stage."""

import numpy as np
from pyomo.core import value

from traywise.flowsheets.solve.snapshot import Snapshot
from traywise.models.column.column import Column
from traywise.models.core.findings import Findings
from traywise.models.phases import HEAT_SCALE
from traywise.models.stream.audit import one_minus_q, split_of
from traywise.models.stream.stream import ABSENT
from traywise.models.thermo.mixture import NOMINAL_TEMPERATURE, Mixture


def audit_column(column: Column, mixture: Mixture, snapshot: Snapshot, findings: Findings) -> None:
    config, s = column.config, snapshot.stages[column.name]
    where = column.name, config.stage_names
    liquid, vapor = mixture.liquid(s.T, s.P, s.x), mixture.vapor(s.T, s.P, s.y)
    h, H = (0 * s.L if phase.enthalpy is None else phase.enthalpy[:, 0].copy() for phase in (liquid, vapor))
    T = s.T[:, 0].copy()
    if ("subcooling",) in column.given:
        T[0] -= column.given["subcooling",].value
        h[0] = np.asarray(mixture.liquid(T[:1], s.P[0], s.x[0]).enthalpy)[0]

    # The last three columns are enthalpy, vapour and total flow.
    def carried(flow: np.ndarray, z: np.ndarray, enthalpy: np.ndarray, share: float) -> np.ndarray:
        return flow[:, None] * np.column_stack([z, enthalpy, share + 0 * flow, 1 + 0 * flow])

    down, up = carried(s.L, s.x, h, 0.0)[:-1], carried(s.V, s.y, H, 1.0)[1:]
    entering, leaving = np.zeros((2, len(s.L), down.shape[1]))
    entering[1:] += down
    leaving[:-1] += down
    entering[:-1] += up
    leaving[1:] += up
    for stream in column.inlets:
        state = snapshot.streams[stream.name]
        made = one_minus_q(stream, mixture, findings) if config.energy == "constant_molar_overflow" else 0.0
        entering[config.stage(config.feeds[stream.name])] += state.flow * np.append(
            state.z, [state.enthalpy, made, 1]
        )
    for stream, (j, phase) in zip(column.outlets, config.product_places()):
        state, is_vapor = snapshot.streams[stream.name], phase == "vapor"
        leaving[j] += state.flow * np.append(state.z, [state.enthalpy, is_vapor, 1])
        findings.balance("products", state.z, (s.y if is_vapor else s.x)[j], stream.name)
        misses = [
            state.temperature / T[j] - 1,
            state.pressure / s.P[j, 0] - 1,
            state.vapor_fraction - is_vapor,
        ]
        findings.add(
            "products",
            np.abs([*misses, (state.enthalpy - (H if is_vapor else h)[j]) / HEAT_SCALE]).max(),
            stream.name,
        )
    size = leaving[:, -1]
    ends = [
        snapshot.streams[config.bottom].flow - s.L[-1],
        snapshot.streams[config.top].flow * (config.condenser != "total") - s.V[0],
    ]
    findings.add("products", np.abs(ends / size[[-1, 0]]).max(), column.name)

    findings.balance("component_balance", entering[:, :-3], leaving[:, :-3], *where)
    findings.add("summation", np.maximum(np.abs(s.x.sum(axis=1) - 1), np.abs(s.y.sum(axis=1) - 1)), *where)
    findings.add("negative_flow", np.minimum(np.minimum(s.L, s.V), 0) / np.abs(size), *where)
    pressure = [value(a) + depth * (value(b) - value(a)) for a, b, depth in column.pressure_profile()]
    findings.add("pressure", s.P[:, 0] / pressure - 1, *where)

    ideal = s.x * np.exp(liquid.ln_phi - vapor.ln_phi)
    ideal[0, column.stages[0].dissolved] = s.x[0, column.stages[0].dissolved]
    findings.add("equilibrium", (s.y - _murphree(column, ideal, s.y)) / (s.y + ABSENT), *where)
    if mixture.vapor_auxiliaries:
        real = mixture.is_real(s.T, s.P, s.x, "liquid") & mixture.is_real(s.T, s.P, s.y, "vapor")
        findings.add("distinct_phases", 1.0 - real, *where)

    if config.energy == "balance":
        for j, duty in column.heat.items():
            entering[j, -3] += duty.value
        findings.add("energy_balance", (entering - leaving)[:, -3] / (size * HEAT_SCALE), *where)
    elif config.energy == "isothermal":
        findings.add(
            "temperature", T / value(column.given.get(("temperature",), NOMINAL_TEMPERATURE)) - 1, *where
        )
    else:
        is_tray = [name.isdigit() for name in config.stage_names]
        findings.add("molar_overflow", (entering - leaving)[:, -2] / size * is_tray, *where)

    for key, flow, product in (
        ("reflux_ratio", s.L[0], config.top),
        ("boilup_ratio", s.V[-1], config.bottom),
    ):
        if (ratio := column.quantities[key,]) is not None:
            amount = snapshot.streams[product].flow
            findings.add("products", (flow - ratio.value * amount) / (flow + amount), f"{column.name}.{key}")


def _murphree(column: Column, ideal: np.ndarray, y: np.ndarray) -> np.ndarray:
    if not any(path[0] == "efficiency" for path in column.given):
        return ideal
    config, efficiency = column.config, np.ones_like(ideal)
    for number in range(1, config.trays + 1):
        efficiency[config.stage(number)] = [value(e) for e in column.efficiencies(number)] or 1.0
    gas = np.full(y.shape[1], 1e-200)
    for stream in column.feeds_of(len(y) - 1):
        share, _, composition = split_of(stream)
        gas += stream.block.flow.value * share * composition
    return efficiency * ideal + (1 - efficiency) * np.vstack([y[1:], gas / gas.sum()])
