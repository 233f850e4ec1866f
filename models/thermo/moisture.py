"""How wet a gas is: the water dew point."""

from collections.abc import Sequence

import numpy as np

from traywise.models.core.maths import Array, horner, log, shared
from traywise.models.thermo.vapor import IdealGas

WATER_MASS = 0.018015
"""kg/mol."""


def _ln_saturated(T: Array) -> Array:
    """ln(Psat / Pa) of liquid water, by Perry's table 2-8."""
    return 73.649 - 7258.2 / T - 7.3037 * log(T) + 4.1653e-6 * T * T


_GRID = np.linspace(183.0, 523.0, 69)
_INVERSE = np.polyfit(_ln_saturated(_GRID), 1 / _GRID, 5)[::-1].tolist()
"""1/T as a polynomial in ln Psat, within 0.05 K."""


def water_dew_point(gas: IdealGas, P: Array, y: Sequence[Array]) -> Array:
    """Over liquid water, supercooled if need be, as gas contracts state it.

    Each pass cuts the error some twenty times. There are only two, so that it is an explicit expression.
    """
    assert gas.water is not None
    ln_pressure = shared(log(y[gas.water] * P + 1e-4))
    T = shared(1 / horner(_INVERSE, ln_pressure))
    for _ in range(2):
        ln_pure = shared(ln_pressure - gas.ln_enhancement(gas.water, T, P, y, _ln_saturated(T)))
        T = shared(1 / horner(_INVERSE, ln_pure))
    return T
