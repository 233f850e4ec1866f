"""Models of the excess Gibbs energy g = GE / RT, on floats or Pyomo expressions.

Each takes u = 1/T of shape (..., 1) and mole fractions that add up to one. It returns ln gamma and, if
`heat` is true, dg/du, which is the excess enthalpy over R.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from traywise.models.core.maths import Array, dot, exp, is_symbolic, is_zero, log, total

Excess: TypeAlias = tuple[Array, Array | None]

_sparse_product = np.frompyfunc(lambda a, b: 0.0 if is_zero(a) or is_zero(b) else a * b, 2, 1)


def times(a: Array, b: Array) -> Array:
    """a * b, entry by entry. Zeros add no terms to a Pyomo expression."""
    return _sparse_product(a, b) if is_symbolic(a) or is_symbolic(b) else a * b


def _linear(a: Array, b: Array, u: Array) -> Array:
    return a + times(b, u[..., None])


def _transposed(matrix: Array) -> Array:
    return matrix.swapaxes(-1, -2)


def _local_composition(x: Array, weights: Array, b: Array, heat: bool) -> Excess:
    """g = -sum_j x_j ln(sum_i x_i weights_ij), where d ln(weights)/du = b."""
    sums = dot(x, weights)
    shares = x / sums
    slope = -total(times(shares, dot(x, times(b, weights)))) if heat else None
    return 1 - log(sums) - dot(shares, _transposed(weights)), slope


def _combinatorial(x: Array, r: np.ndarray, q: np.ndarray) -> tuple[Array, Array]:
    """Staverman and Guggenheim's ln gamma, written without dividing by x, and the mean area."""
    volume, area = total(x * r), total(x * q)
    ratio = volume / area
    sizes = 1 + np.log(r) - 5 * q * (1 + np.log(r / q))
    return sizes - log(volume) - r / volume + 5 * r / ratio - 5 * q * log(1 / ratio), area


@dataclass(frozen=True, eq=False)
class Nrtl:
    """tau = a + b/T and G = exp(-alpha tau)."""

    a: Array
    b: Array
    alpha: Array

    def exponents(self) -> tuple[Array, Array]:
        return -self.alpha * self.a, -self.alpha * self.b

    def __call__(self, u: Array, x: Array, heat: bool = False) -> Excess:
        tau = _linear(self.a, self.b, u)
        G = exp(times(-self.alpha, tau))
        tau_G = times(tau, G)
        sums = dot(x, G)
        mean, shares = dot(x, tau_G) / sums, x / sums
        weighted = shares * mean
        ln_gamma = mean + dot(shares, _transposed(tau_G)) - dot(weighted, _transposed(G))
        if not heat:
            return ln_gamma, None
        decay = times(times(self.alpha, self.b), G)
        rise = times(self.b, G) - times(tau, decay)
        return ln_gamma, total(times(shares, dot(x, rise)) + times(weighted, dot(x, decay)))


@dataclass(frozen=True, eq=False)
class Wilson:
    """ln Lambda = a + b/T."""

    a: Array
    b: Array

    def exponents(self) -> tuple[Array, Array]:
        return self.a, self.b

    def __call__(self, u: Array, x: Array, heat: bool = False) -> Excess:
        return _local_composition(x, exp(_linear(self.a.T, self.b.T, u)), self.b.T, heat)


@dataclass(frozen=True, eq=False)
class Uniquac:
    """ln tau = a + b/T."""

    a: Array
    b: Array
    r: np.ndarray
    q: np.ndarray

    def exponents(self) -> tuple[Array, Array]:
        return self.a, self.b

    def __call__(self, u: Array, x: Array, heat: bool = False) -> Excess:
        ln_gamma, area = _combinatorial(x, self.r, self.q)
        residual, slope = _local_composition(x * self.q / area, exp(_linear(self.a, self.b, u)), self.b, heat)
        return ln_gamma + self.q * residual, area * slope if heat else None


@dataclass(frozen=True, eq=False)
class Unifac:
    """Original UNIFAC. Subgroups of one main group interact alike, so their areas are added up."""

    r: np.ndarray
    areas: np.ndarray
    """By component and main group."""
    b: np.ndarray
    """ln psi = b/T, by main group."""

    def exponents(self) -> tuple[Array, Array]:
        return 0 * self.b, self.b

    def __call__(self, u: Array, x: Array, heat: bool = False) -> Excess:
        q = self.areas.sum(axis=1)
        ln_gamma, area = _combinatorial(x, self.r, q)
        if len(self.b) == 1:
            return ln_gamma, np.zeros(np.shape(u)) if heat else None
        psi = exp(times(self.b, u[..., None]))
        groups, slope = _local_composition(dot(x, self.areas) / area, psi, self.b, heat)
        # The 1 keeps the logarithm finite for groups that a component lacks.
        pure = self._in_pure(psi) + (self.areas == 0) * 1.0
        ln_gamma = ln_gamma + dot(groups, self.areas.T) + times(self.areas, log(pure)).sum(axis=-1)
        if not heat:
            return ln_gamma, None
        pure_slopes = times(self._in_pure(times(self.b, psi)), times(self.areas, 1 / pure)).sum(axis=-1)
        return ln_gamma, area * slope + total(times(x, pure_slopes))

    def _in_pure(self, matrix: Array) -> Array:
        """sum_k theta_k matrix_km in each pure component."""
        theta = self.areas / self.areas.sum(axis=1, keepdims=True)
        return times(theta[:, :, None], matrix).sum(axis=1) if is_symbolic(matrix) else theta @ matrix


ExcessModel: TypeAlias = Nrtl | Wilson | Uniquac | Unifac


def pair_model(kind: str, a: Array, b: Array, alpha: Array, sizes: np.ndarray) -> ExcessModel:
    """`sizes` has a row of r and q for each component. Only UNIQUAC reads it, and only NRTL `alpha`."""
    if kind == "nrtl":
        return Nrtl(a, b, alpha)
    return Wilson(a, b) if kind == "wilson" else Uniquac(a, b, sizes[:, 0], sizes[:, 1])
