"""Units and numbers as they are written on a diagram."""

from collections.abc import Mapping

from traywise.models.schema.quantities import from_si

_SYMBOLS = {"degC": "°C", "degF": "°F", "degR": "°R", "m2": "m²", "m3": "m³"}


def symbol(unit: str) -> str:
    for plain, printed in _SYMBOLS.items():
        unit = unit.replace(plain, printed)
    return unit


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({symbol(unit)})" if unit else name


def figures(number: float, digits: int = 3) -> str:
    """To so many digits, but with no exponent for thousands."""
    return f"{number:,.0f}" if 10**digits - 0.5 <= abs(number) < 1e9 else f"{number:.{digits}g}"


def amount(value: float, dimension: str, units: Mapping[str, str]) -> str:
    """A value in SI, in the user's unit."""
    return f"{figures(from_si(value, units[dimension], dimension), 4)} {symbol(units[dimension])}"


def fraction_unit(largest: float) -> tuple[float, str]:
    """The factor and the unit that suit mole fractions up to `largest`."""
    if 0 < largest < 1e-7:
        return 1e9, "ppb"
    return (1e6, "ppm") if 0 < largest < 2e-3 else (1.0, "mol/mol")
