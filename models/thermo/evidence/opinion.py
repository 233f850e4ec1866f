"""A second opinion on K-values, from whichever method suits each liquid and each component in it."""

from dataclasses import dataclass

import numpy as np

from traywise.models.core.maths import total
from traywise.models.thermo.evidence.samples import Samples
from traywise.models.thermo.evidence.substances import Substances
from traywise.models.thermo.pure.correlations import R
from traywise.models.thermo.vapor import DISSOLVED_VOLUME

NEARLY_IDEAL = 3e5
"""Pa. Below it a vapour is taken for an ideal gas."""


@dataclass
class Opinion:
    """For each place and component, the range in which ln K should lie. NaN where there is no opinion."""

    low: np.ndarray
    high: np.ndarray
    best: np.ndarray
    method: np.ndarray

    @classmethod
    def none(cls, shape: tuple[int, ...]) -> "Opinion":
        return cls(*np.full((3, *shape), np.nan), np.full(shape, "", dtype=object))  # type: ignore[call-arg]

    def add(self, method: str, ln_k: np.ndarray, margin: np.ndarray | float, applies: np.ndarray) -> None:
        """Widen the range to take in a method's. The first method to apply is the one that is quoted."""
        ln_k = np.where(applies, ln_k, np.nan)
        self.low, self.high = np.fmin(self.low, ln_k - margin), np.fmax(self.high, ln_k + margin)
        is_first = np.isnan(self.best) & np.isfinite(ln_k)
        self.best[is_first], self.method[is_first] = ln_k[is_first], method


def second_opinion(
    kinds: Substances, at: Samples, own: np.ndarray, modelled: np.ndarray, is_eos: bool, is_real: bool
) -> Opinion:
    """The range of each ln K in the liquids `at`. Each margin is about what its method can be off by.

    `own` is the model's ln K, and `modelled` says for which components it has a real liquid.
    `is_real` says whether it has a real gas over that.
    """
    T, x, opinion = at.T, at.x, Opinion.none(at.x.shape)
    is_gas = kinds.gases(float(np.median(T)))
    solvent = np.maximum(total(x * ~is_gas), 1e-300)
    polar, water, unknown = (
        total(x * (kind & ~is_gas)) / solvent for kind in (kinds.is_polar, kinds.is_water, ~kinds.is_known)
    )
    is_oily, open_ = polar < 0.05, (unknown < 0.1) & ~modelled
    if is_eos:
        open_ = open_ & ~(is_oily & kinds.is_nonpolar)
    pressure = _pressure_effect(kinds, at, is_gas) if at.P.max() > NEARLY_IDEAL else np.zeros(x.shape)
    doubt = 0.5 * np.abs(pressure)
    opinion.add("a real gas", own + pressure, 0.25, modelled & (at.P > NEARLY_IDEAL) & (not is_real))
    if not open_.any():
        return opinion

    ln_gamma = kinds.ln_gamma(T, x / np.maximum(total(x * ~is_gas), 0.5))
    by_groups = ln_gamma + kinds.ln_vapor_pressures(T) - np.log(at.P) + pressure
    is_compressed = is_oily & kinds.is_nonpolar & (at.P > NEARLY_IDEAL)
    opinion.add("UNIFAC", by_groups, 0.3 + 0.25 * np.abs(ln_gamma) + doubt, open_ & ~is_gas & ~is_compressed)

    if (water > 0.05).any():
        a, b = np.array([(s.a, s.b) if s else (np.nan, np.nan) for s in kinds.in_water]).T
        margin = 0.5 + 0.012 * np.abs(T - 298.15) + doubt + np.where(water > 0.8, 0.0, 1.0)
        is_dilute = (is_gas & (water > 0.05) | (water > 0.95) & (x < 0.01)) & (x < 0.2)
        opinion.add("Henry's law for water", a + b / T - np.log(at.P) + pressure, margin, open_ & is_dilute)

    in_oil, in_solvent = open_ & is_oily & kinds.is_nonpolar, open_ & ~is_oily & is_gas & (water <= 0.8)
    # In a mild case one opinion that agrees is enough, and the equation of state is the slowest.
    if ((in_oil | in_solvent) & ~((opinion.low <= own) & (own <= opinion.high))).any():
        by_cubic = _by_cubic(kinds, at)
        margin = 0.25 + 0.06 * np.abs(by_cubic) + np.where(kinds.Tc < 50, 0.5, 0.1 * is_gas)
        opinion.add("Peng-Robinson", by_cubic, margin, in_oil)
        opinion.add("Peng-Robinson", own if is_eos else by_cubic, 1.4, in_solvent)
    return opinion


def _by_cubic(kinds: Substances, at: Samples) -> np.ndarray:
    members, cubic = kinds.cubic
    found = np.full(at.x.shape, np.nan)
    if cubic is not None:
        x, y = (z[:, members] + 1e-100 for z in (at.x, at.y))
        is_real = cubic.is_real(at.T, at.P, x, "liquid") & cubic.is_real(at.T, at.P, y, "vapor")
        found[:, members] = np.where(
            is_real[:, None] & (total(x) > 0.9), cubic.ln_k(at.T, at.P, x, y), np.nan
        )
    return found


def _pressure_effect(kinds: Substances, at: Samples, is_gas: np.ndarray) -> np.ndarray:
    """What the fugacity coefficients and Poynting's factor add to the ln K of an ideal gas."""
    members, cubic = kinds.cubic
    found = np.zeros(at.x.shape)
    if cubic is None:
        return found
    y, RT = at.y[:, members] + 1e-100, R * at.T
    saturated = np.where(is_gas, 0.0, np.fmin(np.exp(kinds.ln_vapor_pressures(at.T)), kinds.Pc))[:, members]
    # Pitzer's second virial coefficient, in Abbott's form.
    Tr, Pc = at.T / cubic.Tc, cubic.Pc
    ln_phi_saturated = (
        (0.083 - 0.422 / Tr**1.6 + cubic.omega * (0.139 - 0.172 / Tr**4.2)) * saturated / Pc / Tr
    )
    volumes = np.where(is_gas, DISSOLVED_VOLUME, np.nan_to_num(kinds.numbers("liquid_volume")))[members]
    effect = ln_phi_saturated + volumes * (at.P - saturated) / RT - cubic.vapor(at.T, at.P, y).ln_phi
    is_sound = cubic.is_real(at.T, at.P, y, "vapor")[:, None] & (total(y) > 0.9) & (at.P > NEARLY_IDEAL)
    found[:, members] = np.nan_to_num(effect) * is_sound
    return found
