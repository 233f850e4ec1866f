"""Michelsen's tangent-plane test of whether a fluid stays in one phase."""

import numpy as np

from traywise.models.core.maths import total
from traywise.models.thermo.mixture import Mixture


def one_phase(
    mixture: Mixture, T: np.ndarray, P: np.ndarray, z: np.ndarray
) -> tuple[bool, np.ndarray | None]:
    """Whether the fluid as a whole is a liquid and, if it would split, the ln K to start a flash from."""
    z = z / z.sum()
    liquid, vapor = mixture.liquid(T, P, z).ln_phi, mixture.vapor(T, P, z).ln_phi
    gibbs = z @ (liquid - vapor)
    is_liquid = bool(gibbs < 0 if abs(gibbs) > 1e-12 else mixture.is_real(T, P, z, "liquid"))
    ln_z, own = np.log(z), liquid if is_liquid else vapor
    # The trial phase is the other kind. Wilson's K misses a drop of water, so a gas tries pure liquids too.
    sign = 1.0 if is_liquid else -1.0
    ln_k = sign * mixture.ln_k_estimate(T, P, z) * np.array([[1.0], [0.3]])
    if not is_liquid:
        ln_k = np.vstack([ln_k, own - mixture.liquid(T, P, np.eye(len(z))).ln_phi])
    for _ in range(40):
        trial = np.exp(np.clip(ln_z + ln_k, -600, 300))
        trial /= total(trial)
        following = own - (mixture.vapor if is_liquid else mixture.liquid)(T, P, trial).ln_phi
        distance = total(trial * (np.log(np.maximum(trial, 1e-300)) - ln_z - following))[:, 0]
        if distance.min() < -1e-10:
            return is_liquid, sign * following[distance.argmin()]
        going = np.abs(following - ln_k).max(axis=1) > 1e-5
        if not going.any():
            break
        ln_k = following[going]
    return is_liquid, None
