"""Checks on the arguments of the shortcut methods."""

import math
from numbers import Real

from traywise.models.core.errors import InvalidInput

MOST_TRAYS = 2000


def number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InvalidInput(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def positive(name: str, value: object, *, or_zero: bool = False) -> float:
    checked = number(name, value)
    if checked < 0 or (checked == 0 and not or_zero):
        raise InvalidInput(f"{name} must be {'0 or more' if or_zero else 'above 0'}, not {checked:g}.")
    return checked


def fraction(name: str, value: object, *, or_zero: bool = False, or_one: bool = False) -> float:
    checked = positive(name, value, or_zero=or_zero)
    if checked > 1 or (checked == 1 and not or_one):
        raise InvalidInput(f"{name} must be a fraction {'up to' if or_one else 'below'} 1, not {checked:g}.")
    return checked


def murphree(value: object) -> float:
    return fraction("efficiency", value, or_one=True)


def whole(name: str, value: object, most: int = MOST_TRAYS) -> int:
    checked = number(name, value)
    if not (checked.is_integer() and 1 <= checked <= most):
        raise InvalidInput(f"{name} must be a whole number from 1 to {most}, not {checked:g}.")
    return int(checked)


def choice(name: str, value: object, *options: str) -> str:
    if not isinstance(value, str) or value not in options:
        raise InvalidInput(f"{name} must be {' or '.join(map(repr, options))}, not {value!r}.")
    return value


def one_of(**given: float | None) -> tuple[str, float]:
    """The name and value of the one argument that was given."""
    found = [(name, value) for name, value in given.items() if value is not None]
    if len(found) != 1:
        raise InvalidInput(f"Give exactly one of {', '.join(given)}; {len(found)} were given.")
    return found[0]
