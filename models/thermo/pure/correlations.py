"""Pure-component correlations in T, continued with matched value and slope beyond their fitted range."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from traywise.models.core.maths import Array, exp, horner, is_zero, log, positive, sqrt

R = 8.31446261815324
"""J/(mol K)."""

HEAT_CAPACITY_SCALE = 500.0
"""K. The ideal gas's enthalpy is a polynomial in a ratio of T to this, which is bounded for every T."""


def _dippr_101(T: Array, a: Array, b: Array, c: Array, d: Array, e: Array) -> Array:
    value = a + b / T
    if not is_zero(c):
        value = value + c * log(T)
    return value if is_zero(d) else value + d * T**e


def _wagner_25(T: Array, Tc: Array, ln_pc: Array, a: Array, b: Array, c: Array, d: Array) -> Array:
    tau = 1 - T / Tc
    return ln_pc + Tc / T * tau * (a + sqrt(tau) * (b + c * tau) + d * tau**4)


def _wagner_36(T: Array, Tc: Array, ln_pc: Array, a: Array, b: Array, c: Array, d: Array) -> Array:
    tau = 1 - T / Tc
    return ln_pc + Tc / T * tau * (a + b * sqrt(tau) + tau**2 * (c + d * tau**3))


def _antoine(T: Array, a: Array, b: Array, c: Array) -> Array:
    return a - b / (T + c)


def _dippr_106(T: Array, Tc: Array, a: Array, *exponent: Array) -> Array:
    reduced = T / Tc
    return a * exp(horner(exponent, reduced) * log(1 - reduced))


def _ppds_12(T: Array, Tc: Array, a: Array, b: Array, c: Array, d: Array, e: Array) -> Array:
    tau = 1 - T / Tc
    root = tau ** (1 / 3)
    return R * Tc * (root * (a + b * root) + tau * (c + tau * (d + e * tau**4)))


def _pitzer(T: Array, Tc: Array, omega: Array) -> Array:
    tau = 1 - T / Tc
    return R * Tc * (7.08 * tau**0.354 + 10.95 * omega * tau**0.456)


def bounded_temperature(T: Array) -> Array:
    """Maps every positive T into (-1, 1)."""
    return 1 - 2 * HEAT_CAPACITY_SCALE / (T + HEAT_CAPACITY_SCALE)


def _ideal_gas(T: Array, offset: Array, *coefficients: Array) -> Array:
    return offset + T * horner(coefficients, bounded_temperature(T))


def continue_in_inverse(
    f: Callable[[Array], Array], T: Array, low: Array, high: Array, low_slope: Array, high_slope: Array
) -> Array:
    """f(T) between `low` and `high`, and linear in 1/T outside, as the logarithm of a vapour pressure is."""
    below, above = positive(low - T), positive(T - high)
    return f(T + below - above) + (high_slope * high * above - low_slope * low * below) / T


def continue_linearly(
    f: Callable[[Array], Array], T: Array, low: Array, high: Array, low_slope: Array, high_slope: Array
) -> Array:
    """f(T) between `low` and `high`, and its tangents outside."""
    below, above = positive(low - T), positive(T - high)
    return f(T + below - above) + high_slope * above - low_slope * below


def _fade(f: Callable[[Array], Array], T: Array, low: Array, high: Array, slope: Array, rate: Array) -> Array:
    """A heat of vaporisation, which falls smoothly towards zero past the critical point."""
    below, above = positive(low - T), positive(T - high)
    return f(T + below - above) / (1 + rate * above) - slope * below


_FORMS: dict[str, tuple[Callable[..., Array], Callable[..., Array] | None]] = {
    "dippr_101": (_dippr_101, continue_in_inverse),
    "wagner_25": (_wagner_25, continue_in_inverse),
    "wagner_36": (_wagner_36, continue_in_inverse),
    "antoine": (_antoine, continue_in_inverse),
    "dippr_106": (_dippr_106, _fade),
    "ppds_12": (_ppds_12, _fade),
    "pitzer": (_pitzer, _fade),
    "ideal_gas": (_ideal_gas, None),
}


@dataclass(frozen=True)
class Correlation:
    """ln(vapour pressure / Pa), or an enthalpy in J/mol. Its numbers are floats, or arrays by component."""

    form: str
    coefficients: tuple[Array, ...]
    low: Array
    high: Array
    ends: tuple[Array, ...] = ()
    """The two numbers that continue it below `low` and above `high`."""

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Correlation":
        bare = cls(record["form"], tuple(record["coefficients"]), record["low"], record["high"])
        # A complex step gives the slope to rounding error.
        low, high = bare._fitted(np.array([bare.low, bare.high]) + 1e-20j)
        low_slope, high_slope = float(low.imag * 1e20), float(high.imag * 1e20)
        if _FORMS[bare.form][1] is _fade:
            high_slope = max(-high_slope / float(high.real), 0.0)
        return replace(bare, ends=(low_slope, high_slope))

    def _fitted(self, T: Array) -> Array:
        return _FORMS[self.form][0](T, *self.coefficients)

    def __call__(self, T: Array) -> Array:
        beyond = _FORMS[self.form][1]
        return beyond(self._fitted, T, self.low, self.high, *self.ends) if beyond else self._fitted(T)


def stack(correlations: Sequence[Correlation]) -> Correlation:
    """Correlations of one form as one, which gives shape (..., n) for floats T of shape (..., 1)."""
    return Correlation(
        correlations[0].form,
        tuple(np.array([c.coefficients for c in correlations]).T),
        np.array([c.low for c in correlations]),
        np.array([c.high for c in correlations]),
        tuple(np.array([c.ends for c in correlations]).T),
    )
