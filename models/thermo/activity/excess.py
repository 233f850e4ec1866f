"""Models of the excess Gibbs energy g = GE / RT, on floats or Pyomo expressions.

Each takes u = 1/T of shape (..., 1) and mole fractions that add up to one. It returns ln gamma and, if
`heat` is true, dg/du, which is the excess enthalpy over R.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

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


class ExcessModel(ABC):
    """An equation for the excess Gibbs energy, with its parameters as arrays."""

    label: ClassVar[str]
    has_pairs: ClassVar[bool] = True
    """Whether it has binary parameters. If not, it is made from the molecules' groups."""
    has_alpha: ClassVar[bool] = False
    has_sizes: ClassVar[bool] = False
    """Whether it needs each component's r and q."""
    can_split: ClassVar[bool] = True
    """Whether it can describe two liquids."""

    b: Array

    @classmethod
    def of_pairs(cls, a: Array, b: Array, alpha: Array, sizes: np.ndarray) -> "ExcessModel":
        """The model with these binary parameters. `sizes` has a row of r and q for each component."""
        raise NotImplementedError

    @abstractmethod
    def exponents(self) -> tuple[Array, Array]:
        """The a and b of each exp(a + b/T) in it."""

    @abstractmethod
    def __call__(self, u: Array, x: Array, heat: bool = False) -> Excess: ...


@dataclass(frozen=True, eq=False)
class Nrtl(ExcessModel):
    """Renon and Prausnitz's equation, with tau = a + b/T and G = exp(-alpha tau)."""

    label = "NRTL"
    has_alpha = True

    a: Array
    b: Array
    alpha: Array

    @classmethod
    def of_pairs(cls, a: Array, b: Array, alpha: Array, sizes: np.ndarray) -> ExcessModel:
        return cls(a, b, alpha)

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
class Wilson(ExcessModel):
    """Wilson's equation, with ln Lambda = a + b/T."""

    label = "Wilson"
    can_split = False

    a: Array
    b: Array

    @classmethod
    def of_pairs(cls, a: Array, b: Array, alpha: Array, sizes: np.ndarray) -> ExcessModel:
        return cls(a, b)

    def exponents(self) -> tuple[Array, Array]:
        return self.a, self.b

    def __call__(self, u: Array, x: Array, heat: bool = False) -> Excess:
        return _local_composition(x, exp(_linear(self.a.T, self.b.T, u)), self.b.T, heat)


@dataclass(frozen=True, eq=False)
class Uniquac(ExcessModel):
    """Abrams and Prausnitz's equation, with ln tau = a + b/T."""

    label = "UNIQUAC"
    has_sizes = True

    a: Array
    b: Array
    r: np.ndarray
    q: np.ndarray

    @classmethod
    def of_pairs(cls, a: Array, b: Array, alpha: Array, sizes: np.ndarray) -> ExcessModel:
        return cls(a, b, sizes[:, 0], sizes[:, 1])

    def exponents(self) -> tuple[Array, Array]:
        return self.a, self.b

    def __call__(self, u: Array, x: Array, heat: bool = False) -> Excess:
        ln_gamma, area = _combinatorial(x, self.r, self.q)
        residual, slope = _local_composition(x * self.q / area, exp(_linear(self.a, self.b, u)), self.b, heat)
        return ln_gamma + self.q * residual, area * slope if heat else None


@dataclass(frozen=True, eq=False)
class Unifac(ExcessModel):
    """Original UNIFAC. Subgroups of one main group interact alike, so their areas are added up."""

    label = "UNIFAC"
    has_pairs = False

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
