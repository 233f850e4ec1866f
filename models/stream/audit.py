"""The audit of a stream's phase split and enthalpy."""

import numpy as np

from traywise.models.core.findings import ABSENT, Findings
from traywise.models.flash import Flash
from traywise.models.phases import HEAT_SCALE
from traywise.models.stream.stream import Stream
from traywise.models.thermo.flash import flash_at_temperature, vapor_share
from traywise.models.thermo.mixture import Mixture
from traywise.models.three_phase_flash import ThreePhaseFlash


def split_of(stream: Stream) -> tuple[float, np.ndarray, np.ndarray]:
    """The vapour fraction, and the compositions of the liquid and the vapour."""
    if stream.flash is None:
        state = stream.values()
        return min(max(state.vapor_fraction, 0.0), 1.0), state.z, state.z
    split = stream.flash.split()
    return float(vapor_share(np.array(split.extended_vapor_fraction))), split.x, split.y


def audit_stream(stream: Stream, mixture: Mixture, findings: Findings, size: float) -> None:
    state = stream.values()
    findings.add("summation", state.z.sum() - 1, stream.name)
    findings.add("negative_flow", min(state.flow, 0.0) / size, stream.name)
    if stream.flash is not None:
        enthalpy = _audit_flash(stream.flash, state.z, mixture, findings, stream.name)
        if mixture.has_enthalpy:
            findings.add("energy_balance", (state.enthalpy - enthalpy) / HEAT_SCALE, stream.name)


def one_minus_q(stream: Stream, mixture: Mixture, findings: Findings) -> float:
    """The vapour that a mole of the stream adds to a tray under constant molar overflow."""
    state = stream.values()
    if stream.saturation is None or stream.flash is None:
        return state.vapor_fraction
    bubble, dew = (
        _audit_flash(point, state.z, mixture, findings, stream.name) for point in stream.saturation
    )
    return (
        state.vapor_fraction if 0 <= state.vapor_fraction <= 1 else (state.enthalpy - bubble) / (dew - bubble)
    )


def _audit_flash(flash: Flash, z: np.ndarray, mixture: Mixture, findings: Findings, place: str) -> float:
    """Check one flash of the composition `z`, and return its molar enthalpy."""
    if isinstance(flash, ThreePhaseFlash):
        return flash.audit(z, mixture, findings, place)
    split = flash.split()
    T, P, beta = np.array([split.temperature]), np.array([flash.pressure.value]), split.vapor_fraction
    share, rest = vapor_share(np.array([split.extended_vapor_fraction, 1 - split.extended_vapor_fraction]))
    findings.balance("component_balance", z, rest * split.x + share * split.y, place)
    findings.add("summation", max(abs(split.x.sum() - 1), abs(split.y.sum() - 1)), place)
    liquid, vapor, are_distinct = flash.phases_on_floats(mixture, T, P, split)
    if split.only is not None:
        stable = flash_at_temperature(mixture, z, P[0], T[0])
        findings.add("phase_split", stable.vapor_fraction - beta, place)
    else:
        y = split.x * np.exp(liquid.ln_phi - vapor.ln_phi + beta - split.extended_vapor_fraction)
        findings.add("equilibrium", (split.y - y) / (split.y + ABSENT), place)
        if mixture.single_eos:
            findings.add("distinct_phases", 1.0 - are_distinct, place)
        if mixture.has_enthalpy and not mixture.has_heat_capacity:
            findings.add("phase_split", split.extended_vapor_fraction - beta, place)
    if liquid.enthalpy is None or vapor.enthalpy is None:
        return 0.0
    return float((1 - beta) * liquid.enthalpy[0] + beta * vapor.enthalpy[0])
