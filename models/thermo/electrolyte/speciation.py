"""The species in water, by Deshmukh and Mather's model: Debye-Hückel with an interaction for some pairs.

The unknowns are the logarithms of the molalities, so that a trace is as exact as the bulk. Every function
takes floats with a row for each liquid, or Pyomo expressions, with the species on the last axis.
"""

import numpy as np

from traywise.models.core.maths import Array, dot, exp, is_symbolic, log, positive, shared, sqrt, total
from traywise.models.thermo.electrolyte.chemistry import FIT_TEMPERATURE, Chemistry
from traywise.models.thermo.moisture import WATER_MASS
from traywise.models.thermo.pure.correlations import R

COLDEST, HOTTEST = 263.0, 453.0
"""K. Beyond these every ln K goes on linearly in 1/T, and the activity coefficients stay as they are."""
_FROZEN = 200.0
"""K. Below it the reactions stay as they are, where their constants would span hundreds of decades."""
_SIZE = 1.2
_DEBYE_HUCKEL = (0.3770, 4.684e-4, 3.74e-6)
"""The slope for the osmotic coefficient, as a polynomial in degC. It is unconfirmed in any publication."""
_STRONGEST = 30.0
"""mol/kg of all solutes. Past it the interactions fade, since nothing was measured there."""
_LN_H = np.log(10) * np.arange(1.5, -15.6, -0.5)
_STEP = 2.5


class Solution:
    """Solutes at their apparent molalities `ln_totals`, in mol for each kg of apparent water, at T."""

    def __init__(self, chemistry: Chemistry, T: Array, ln_totals: Array) -> None:
        self.chemistry, self.ln_totals = chemistry, ln_totals
        self.T = held = shared(T + positive(COLDEST - T) - positive(T - HOTTEST))
        beyond = held * (1 - held / T)
        self._terms = [1.0, 1 / T, log(held) + beyond / held, held + beyond]
        self._slopes = [0.0, -R, R * held, R * held * held]
        floor = shared(T + positive(_FROZEN - T))
        beyond = held * (1 - held / floor)
        self.ln_k = _combined([1.0, 1 / floor, log(held) + beyond / held, held + beyond], chemistry.ln_k)
        self.tau, celsius = 1000 / held - 1000 / FIT_TEMPERATURE, held - 273.15
        self.slope = 3 * (_DEBYE_HUCKEL[0] + celsius * (_DEBYE_HUCKEL[1] + celsius * _DEBYE_HUCKEL[2]))
        self.fade = shared((1 + (total(exp(ln_totals)) / _STRONGEST) ** 8) ** -0.5)

    def constants(self, table: np.ndarray) -> Array:
        """Each row's constant at T."""
        return _combined(self._terms, table)

    def heats(self, table: np.ndarray) -> Array:
        """The heat of each row's reaction in J/mol, by van 't Hoff's equation."""
        return _combined(self._slopes, table)

    def settle(self, u: Array) -> None:
        """Take `u` for the logarithms of the molalities, and find the activities."""
        chemistry, squares = self.chemistry, self.chemistry.charges**2
        self.u, self.m = u, (m := exp(u))
        self.root = shared(sqrt(dot(m, 0.5 * squares[:, None])))
        self._by_tau = dot(m, chemistry.beta[1])
        pull = self.fade * (dot(m, 2 * chemistry.beta[0]) + _times(2 * self.tau, self._by_tau))
        self.ln_a = u + pull - _times(shared(self.slope * self.root / (1 + _SIZE * self.root)), squares)
        self.ln_water = -log(1 + WATER_MASS * total(m))
        if chemistry.lowers_water.any():
            level, slope = (total(m * dot(m, beta * chemistry.lowers_water)) for beta in chemistry.beta)
            self.ln_water = self.ln_water - WATER_MASS * self.fade * (level + self.tau * slope)
        self.shrinkage = 1 + WATER_MASS * dot(m, chemistry.water[:, None])
        """The apparent water over that which is free."""

    def residuals(self) -> Array:
        """The balance of each solute, that of charge, and the equilibrium of each other species."""
        chemistry, m, first = self.chemistry, self.m, self.chemistry.solutes + 1
        self._sums = dot(
            m,
            np.column_stack(
                [chemistry.formation[:, :-1], *np.maximum([chemistry.charges, -chemistry.charges], 0)]
            ),
        )
        sums = log(self._sums)
        formed = dot(self.ln_a[..., :first], chemistry.formation[first:].T) + _times(
            self.ln_water, chemistry.water[first:]
        )
        rows = [
            sums[..., :-2] - self.ln_totals - log(self.shrinkage),
            sums[..., -2:-1] - sums[..., -1:],
            self.ln_a[..., first:] - formed - self.ln_k[..., first:],
        ]
        return np.concatenate(rows, axis=-1)

    def heat(self) -> Array:
        """J for each kg of apparent water, above that of the solutes' own molecules in pure water."""
        scaled, T = _SIZE * self.root, self.T
        charged = 4 / _SIZE**3 * (log(1 + scaled) - scaled + 0.5 * scaled * scaled)
        rise = 3 * (_DEBYE_HUCKEL[1] + 2 * _DEBYE_HUCKEL[2] * (T - 273.15))
        excess = R * T * T * rise * charged + 1000 * R * self.fade * total(self.m * self._by_tau)
        return (total(self.m * self.heats(self.chemistry.ln_k)) + excess) / self.shrinkage

    def solve(self) -> None:
        """Settle at the equilibrium, on floats, by Newton's method."""
        u, before = self._estimate(), np.inf
        for iteration in range(200):
            self.settle(u)
            residuals = self.residuals()
            error = np.abs(residuals).max(axis=-1, keepdims=True)
            if not (error > 1e-12).any() or (iteration > 3 and not (error > np.minimum(5e-12, before)).any()):
                break
            step = np.linalg.solve(self._jacobian(), np.nan_to_num(residuals)[..., None])[..., 0]
            # Where full steps go round in a circle, as they can at an equivalence point, shorter ones do not.
            reach = _STEP if iteration < 12 else 4 / (iteration % 40 + 1) ** 0.75
            matters = np.maximum(u, u - step) > u.max(axis=-1, keepdims=True) - 12
            size = np.abs(step * matters).max(axis=-1, keepdims=True)
            u, before = np.minimum(u - step / np.maximum(size / reach, 1.0), 6.0), np.maximum(error, 1e-12)
            if not (error > 1e-8).any():
                self.settle(u)  # That step leaves an error of its own square.
                break

    def _estimate(self) -> np.ndarray:
        """From the charge balance of an ideal solution without the species that take two solutes."""
        chemistry = self.chemistry
        takes, charges = chemistry.formation[:, :-1], chemistry.charges
        owned = takes * (takes.sum(axis=1, keepdims=True) == 1)

        def at(ln_h: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            ln_weights = self.ln_k + ln_h * charges
            return ln_weights, self.ln_totals - np.log(np.exp(np.minimum(ln_weights, 600)) @ owned)

        ln_weights, free = at(_LN_H.reshape(-1, *[1] * self.ln_totals.ndim))
        net = np.exp(np.minimum(ln_weights + free @ takes.T, 9)) @ (charges * (takes.sum(axis=1) < 2))
        ln_weights, free = at(_LN_H[0] + (_LN_H[1] - _LN_H[0]) * ((net > 0).sum(axis=0)[..., None] - 0.5))
        most = np.where(takes > 0, self.ln_totals[..., None, :], 3.0).min(axis=-1, initial=3.0)
        return np.asarray(np.minimum(ln_weights + free @ takes.T, most))

    def _jacobian(self) -> np.ndarray:
        chemistry, m, first = self.chemistry, self.m[..., None, :], self.chemistry.solutes + 1
        squares, signs = chemistry.charges**2, np.maximum([chemistry.charges, -chemistry.charges], 0)
        beta = (chemistry.beta[0] + self.tau[..., None] * chemistry.beta[1]) * self.fade[..., None]
        screening = self.slope / (4 * self.root * (1 + _SIZE * self.root) ** 2)
        activities = np.eye(len(squares)) + (2 * beta - screening[..., None] * squares[:, None] * squares) * m
        water = -WATER_MASS * m * (1 / (1 + WATER_MASS * total(m)) + 2 * m @ (beta * chemistry.lowers_water))
        sums = np.vstack([chemistry.formation[:, :-1].T, signs]) * m / self._sums[..., None]
        formed = (
            chemistry.formation[first:] @ activities[..., :first, :] + chemistry.water[first:, None] * water
        )
        rows = [
            sums[..., :-2, :] - WATER_MASS * chemistry.water * m / self.shrinkage[..., None],
            sums[..., -2:-1, :] - sums[..., -1:, :],
            activities[..., first:, :] - formed,
        ]
        return np.nan_to_num(np.concatenate(rows, axis=-2))


def _combined(terms: list[Array], table: np.ndarray) -> Array:
    """The sum of `terms`, each times its column of `table`."""
    shape = np.shape(terms[-1])
    return dot(np.concatenate([np.broadcast_to(term, shape) for term in terms], axis=-1), table.T)


def _times(factor: Array, row: Array) -> Array:
    """A product that builds no Pyomo expression for a zero in `row`."""
    if not is_symbolic(factor):
        return factor * row
    return np.array(
        [0.0 if isinstance(item, int | float) and not item else factor[0] * item for item in row.tolist()],
        dtype=object,
    )
