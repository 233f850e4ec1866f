"""The values at which a slider stops: round numbers in the user's unit, and the case's own value."""

import math

import numpy as np

from traywise.models.schema.inputs import Measure
from traywise.models.schema.quantities import Quantity, from_si, to_si

SHARES = ("mole_fractions", "mass_fractions", "mole_ratios", "recovery")
LINEAR = {
    "efficiency": (0.05, 1.0),
    "vapor_fraction": (0.0, 1.0),
    "q": (-0.5, 1.5),
    "times_minimum": (1.02, 3.0),
    "strength": (0.1, 0.5),
    "loading": (0.0, 0.5),
    "subcooling": (0.0, 50.0),
    **dict.fromkeys(["fractions", "draw_fraction"], (0.01, 0.99)),
}
FROM_ZERO = {"power": 1e5, "molar_enthalpy": 2e4, "pressure_difference": 1e5, "dimensionless": 1.0}
"""How far a slider goes from a value of zero, in SI."""
FACTOR = 4.0
KELVINS = 50.0

# Round numbers that are about evenly spaced on a logarithmic scale.
_FINE = [*range(100, 200, 2), *range(200, 500, 5), *range(500, 1000, 10)]
_COARSE = [*range(100, 200, 10), *range(200, 500, 20), *range(500, 1000, 50)]


def stops(key: str, given: Quantity, measure: Measure) -> list[float]:
    """The slider's values within the range of `measure`, ascending and in the unit of `given`."""
    start = in_own_unit(given)
    low, high = measure.low, measure.high
    found = {tidy(number) for number in _around(key, given)}
    return sorted({start} | {n for n in found if low <= to_si(n, given.unit, given.dimension) <= high})


def in_own_unit(given: Quantity) -> float:
    # A unit with an offset turns rounding noise into a number.
    zero = from_si(0.0, given.unit, given.dimension)
    number = from_si(given.value, given.unit, given.dimension)
    return 0.0 if abs(number) < 1e-12 * abs(zero) else tidy(number)


def tidy(number: float) -> float:
    return float(f"{number:.12g}") + 0.0


def _around(key: str, given: Quantity) -> list[float]:
    value = given.value

    def own(number: float) -> float:
        return float(from_si(number, given.unit, given.dimension))

    if key in LINEAR:
        return _linear(own(min(LINEAR[key][0], value)), own(max(LINEAR[key][1], value)))
    if key in SHARES and value < 1:
        if value == 0:
            return _linear(0.0, own(0.1))
        if value <= 0.1:
            return _logarithmic(own(value / 30), own(min(value * 30, 0.5)), _COARSE)
        if value >= 0.9:
            impurities = _logarithmic(own((1 - value) / 100), own(min((1 - value) * 30, 0.5)), _COARSE)
            return [own(1.0) - impurity for impurity in impurities]
        return _linear(own(0.01), own(0.99))
    if given.dimension == "temperature":
        return _linear(own(value - KELVINS), own(value + KELVINS))
    if value == 0:
        return _linear(0.0, own(FROM_ZERO[given.dimension]) if given.dimension in FROM_ZERO else 10.0)
    if value < 0 or key == "enthalpy":
        reach = max(abs(value), FROM_ZERO["molar_enthalpy"] * (key == "enthalpy"))
        return _linear(own(value - reach), own(value + reach))
    # A gauge pressure has no logarithm.
    ends = own(value / FACTOR), own(value * FACTOR)
    return _linear(*ends) if own(0.0) else _logarithmic(*ends, _FINE)


def _linear(low: float, high: float) -> list[float]:
    least = (high - low) / 201
    decade = 10.0 ** math.floor(math.log10(least))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)
    return (step * np.arange(math.ceil(tidy(low / step)), math.floor(tidy(high / step)) + 1)).tolist()


def _logarithmic(low: float, high: float, series: list[int]) -> list[float]:
    decades = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    numbers = (float(f"{digits}e{decade - 2}") for decade in decades for digits in series)
    return [number for number in numbers if tidy(low) <= number <= tidy(high)]
