"""A mixture's own equilibrium curves, in the form that the shortcut methods take."""

import numpy as np

from traywise.models.shortcut.curve import Equilibrium
from traywise.models.shortcut.enthalpy_diagram import TieLines
from traywise.models.thermo.flash import SMALLEST_FRACTION, TEMPERATURES, saturate
from traywise.models.thermo.mixture import Mixture

_PROBES = np.array([1e-6, 0.03, 0.2, 0.5, 0.9])


def k_values(mixture: Mixture, T: float, P: float, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """K for one liquid and vapour, or for a row of each."""
    x, y = np.maximum(x, SMALLEST_FRACTION), np.maximum(y, SMALLEST_FRACTION)
    rows = np.ones_like(x[..., :1])
    return np.exp(mixture.ln_k(T * rows, P * rows, x, y))


def solute_equilibrium(
    mixture: Mixture, T: float, P: float, solute: int, liquid: np.ndarray, gas: np.ndarray
) -> Equilibrium:
    """y*(x) at T and P, with the rest of each phase as in `liquid` and `gas`. K, if that is constant."""

    def curve(x: np.ndarray) -> np.ndarray:
        liquids, y = _blend(liquid, solute, x), np.zeros_like(x)
        for _ in range(50):
            before = y
            y = x * k_values(mixture, T, P, liquids, _blend(gas, solute, np.minimum(y, 1)))[..., solute]
            if not (np.abs(y - before) > 1e-13 * y).any():
                break
        return y

    with np.errstate(all="ignore"):
        k = curve(_PROBES) / _PROBES
    return float(k[0]) if np.allclose(k, k[0], rtol=1e-12, atol=0) else curve


def binary_equilibrium(mixture: Mixture, P: float, light: int, heavy: int) -> Equilibrium:
    """y*(x) of the boiling liquid at P. The relative volatility, if that is constant."""
    pure = np.eye(len(mixture.names))

    def curve(x: np.ndarray) -> np.ndarray:
        T, _, y = saturate(mixture, np.array([P]), _blend(pure[heavy], light, x), 0.0)
        return np.where(np.isin(T[..., 0], TEMPERATURES), np.nan, y[..., light])

    with np.errstate(all="ignore"):
        y = curve(_PROBES)
        alpha = y / (1 - y) * (1 - _PROBES) / _PROBES
    return float(alpha[2]) if np.allclose(alpha, alpha[2], rtol=1e-11, atol=0) else curve


def binary_tie_lines(mixture: Mixture, P: float, light: int, heavy: int) -> TieLines:
    """y*(x) of the boiling liquid at P, and the enthalpies of both phases."""
    pure = np.eye(len(mixture.names))

    def tie_lines(x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        T, liquid, vapor = saturate(mixture, np.array([P]), _blend(pure[heavy], light, x), 0.0)
        phases = mixture.liquid(T, P + 0 * T, liquid), mixture.vapor(T, P + 0 * T, vapor)
        h_liquid, h_vapor = (np.asarray(phase.enthalpy)[..., 0] for phase in phases)
        return np.where(np.isin(T[..., 0], TEMPERATURES), np.nan, vapor[..., light]), h_liquid, h_vapor

    return tie_lines


def mean_volatilities(
    mixture: Mixture, P: np.ndarray, feed: np.ndarray, products: np.ndarray | None
) -> np.ndarray:
    """The geometric mean of K over a column whose stages are at P, from its component flows.

    It is taken in the half-boiled feed and, with `products`, at the distillate's dew point and the
    bottoms' bubble point.
    """
    places = [(P.mean(), feed, 0.5)]
    if products is not None:
        places += [(P[0], products[0], 1.0), (P[-1], products[1], 0.0)]
    ln_k = []
    for pressure, flows, vapor_fraction in places:
        T, x, y = saturate(mixture, np.array([pressure]), flows / flows.sum(), vapor_fraction)
        ln_k.append(np.log(k_values(mixture, float(T[0]), pressure, x, y)))
    return np.exp(np.mean(ln_k, axis=0))


def as_values(equilibrium: Equilibrium, x: np.ndarray) -> np.ndarray:
    """y* on a solute's curve."""
    return equilibrium(x) if callable(equilibrium) else equilibrium * x


def _blend(z: np.ndarray, i: int, fraction: np.ndarray) -> np.ndarray:
    """Compositions with these fractions of component `i`, and the others in the proportions of `z`."""
    pure = np.eye(len(z))[i]
    rest = np.maximum(z, SMALLEST_FRACTION) * (1 - pure)
    return fraction[..., None] * pure + (1 - fraction[..., None]) * rest / rest.sum()
