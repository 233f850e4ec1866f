"""One row of the checks, and the words for an assumption that fails."""

import math
from typing import Any

from traywise.flowsheets.shortcuts.classical import efficiencies, spread
from traywise.models.column.column import Column
from traywise.models.core.errors import TraywiseError

Check = dict[str, Any]

CONSTANT = 0.02
"""What varies by less than this fraction counts as constant."""
UNRATABLE = (TraywiseError, ArithmeticError, ValueError)


def one_efficiency(column: Column, components: list[int]) -> tuple[float, list[str]]:
    given = efficiencies(column, components)
    if spread(given) > 0:
        return float(given.mean()), [f"the efficiency varies from {given.min():.3g} to {given.max():.3g}"]
    return float(given[0, 0]), []


def unrated(error: Exception) -> str:
    return f"the method cannot rate this column ({str(error).rstrip('.')})"


def percent(fraction: float) -> str:
    return f"{100 * fraction:.3g} %" if fraction < 9.9 else f"{100 * fraction:.0f} %"


def _finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None


def record(
    column: Column,
    method: str,
    quantity: str,
    shortcut: float | None,
    rigorous: float | None,
    reasons: list[str],
    details: dict[str, float],
) -> Check:
    note = "; ".join(reasons)
    return {
        "unit": column.name,
        "method": method,
        "quantity": quantity,
        "shortcut": _finite(shortcut),
        "rigorous": _finite(rigorous),
        "assumptions_hold": not reasons,
        "note": note and note[0].upper() + note[1:] + ".",
        "details": {key: _finite(number) for key, number in details.items()},
    }
