"""The audit of a column, stage by stage."""

from functools import partial

import numpy as np
from pyomo.core import value

from traywise.models.column.column import Column
from traywise.models.column.stage import StageAudit, StageValues
from traywise.models.core.findings import Findings
from traywise.models.phases import HEAT_SCALE
from traywise.models.stream.audit import one_minus_q
from traywise.models.thermo.mixture import Mixture
from traywise.models.thermo.phase import Phase


def audit_column(column: Column, findings: Findings) -> None:
    """Check the balances around each stage and the products. Each kind of stage checks the rest."""
    config, mixture, s = column.config, column.mixture, column.values()
    where, streams = (column.name, column.labels), {p.name: p.values() for p in column.outlets}
    liquid, vapor, are_real = _phases(mixture, s)
    h, H = (0 * s.L if phase.enthalpy is None else phase.enthalpy[:, 0] for phase in (liquid, vapor))

    # The last three columns are enthalpy, vapour and total flow.
    def carried(flow: np.ndarray, z: np.ndarray, enthalpy: np.ndarray, share: float) -> np.ndarray:
        return flow[:, None] * np.column_stack([z, enthalpy, share + 0 * flow, 1 + 0 * flow])

    passing = column.leaving_values(s)
    down = carried(s.L, passing.x, column.leaving(h, "liquid"), 0.0)[:-1]
    up = carried(s.V, passing.y, column.leaving(H, "vapor"), 1.0)[1:]
    entering, leaving = np.zeros((2, len(s.L), down.shape[1]))
    entering[1:] += down
    leaving[:-1] += down
    entering[:-1] += up
    leaving[1:] += up
    for stream in column.inlets:
        state = stream.values()
        made = one_minus_q(stream, mixture, findings) if config.energy == "constant_molar_overflow" else 0.0
        entering[column.feed_stage(stream)] += state.flow * np.append(state.z, [state.enthalpy, made, 1])
    for stream, (j, phase) in zip(column.outlets, config.product_places(), strict=True):
        state, is_vapor = streams[stream.name], phase == "vapor"
        leaving[j] += state.flow * np.append(state.z, [state.enthalpy, is_vapor, 1])
        findings.balance("products", state.z, (s.y if is_vapor else s.x)[j], stream.name)
        misses = [
            state.temperature / (s.vapor_T if is_vapor else s.liquid_T)[j, 0] - 1,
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
        streams[config.bottom].flow - s.L[-1],
        streams[config.vent or config.top].flow * (config.condenser != "total") - s.V[0],
    ]
    findings.add("products", np.abs(ends / size[[-1, 0]]).max(), column.name)

    for j, stage in enumerate(column.stages):
        for name, rate in stage.generation().items():
            made = value(rate)
            (entering if made > 0 else leaving)[j, mixture.names.index(name)] += abs(made)
    findings.balance("component_balance", entering[:, :-3], leaving[:, :-3], *where)
    findings.add("summation", np.maximum(np.abs(s.x.sum(axis=1) - 1), np.abs(s.y.sum(axis=1) - 1)), *where)
    findings.add("negative_flow", np.minimum(np.minimum(s.L, s.V), 0) / np.abs(size), *where)
    findings.add("pressure", s.P[:, 0] / column.pressures() - 1, *where)

    ln_k = liquid.ln_phi - vapor.ln_phi
    for kind, rows in column.kinds.items():
        add = partial(findings.add, place=column.name, stages=[where[1][j] for j in rows])
        kind.audit([column.stages[j] for j in rows], StageAudit(mixture, s, ln_k, rows, add))
    if mixture.single_eos:
        findings.add("distinct_phases", 1.0 - are_real, *where)

    if config.energy == "balance":
        for j, duty in column.heat.items():
            entering[j, -3] += duty.value
        findings.add("energy_balance", (entering - leaving)[:, -3] / (size * HEAT_SCALE), *where)
    elif config.energy == "isothermal":
        findings.add("temperature", s.T[:, 0] / value(column.held_temperature()) - 1, *where)
    else:
        is_tray = [name.isdigit() for name in config.stage_names]
        findings.add("molar_overflow", (entering - leaving)[:, -2] / size * is_tray, *where)

    vent = streams[config.vent].flow if config.vent else 0.0
    for key, flow, amount in (
        ("reflux_ratio", s.L[0], streams[config.top].flow + vent),
        ("vent_fraction", vent, streams[config.top].flow + vent),
        ("boilup_ratio", s.V[-1], streams[config.bottom].flow),
    ):
        if (ratio := column.quantities.get((key,))) is not None:
            findings.add("products", (flow - ratio.value * amount) / (flow + amount), f"{column.name}.{key}")


def _phases(mixture: Mixture, s: StageValues) -> tuple[Phase, Phase, np.ndarray]:
    """As `in_contact`, for phases that may each have a temperature of their own."""
    if np.array_equal(s.liquid_T, s.T) and np.array_equal(s.vapor_T, s.T):
        return mixture.in_contact(s.T, s.P, s.x, s.y)
    are_real = mixture.is_real(s.T, s.P, s.x, "liquid") & mixture.is_real(s.vapor_T, s.P, s.y, "vapor")
    return mixture.liquid(s.liquid_T, s.P, s.x), mixture.vapor(s.vapor_T, s.P, s.y), are_real
