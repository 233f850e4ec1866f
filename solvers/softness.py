"""Newton's method where the Jacobian is nearly singular, as it is at a sharp split."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from traywise.solvers.linear import factorise, largest
from traywise.solvers.problem import TOLERANCE, Problem

LONG_STEP = 100.0
"""Of time, or as a multiple of the residuals. A shorter step owes nothing to a soft direction."""
SOFT, LIMP = 1e7, 1e13
"""How many times as far as a residual the variables move along a soft direction, and one lost in rounding."""
_ROUNDING = 1e-12
_SHORT = 1e-3
_STEPS = 30


def across_the_softest(
    factors: Any, residuals: np.ndarray, scales: np.ndarray, step: np.ndarray
) -> np.ndarray:
    """Newton's `step`, or one that leaves a very soft direction alone until the other residuals are gone.

    At a sharp split a trace decides where a front stands. The least error of linearisation would throw that
    front about, and so make the next error.
    """
    if not LONG_STEP * largest(residuals) < (length := largest(step / scales)) < np.inf:
        return step
    soft = factors.solve(step / length / scales**2, "T")
    soft = soft / largest(soft)
    along = soft * (soft @ residuals) / (soft @ soft)
    if not largest(along) < min(length / SOFT, largest(residuals - along)):
        return step
    across: np.ndarray = -factors.solve(residuals - along)
    return across if largest(across / scales) < 0.1 * length else step


@dataclass
class Sharpened:
    x: np.ndarray
    factors: Any = None
    """Of the Jacobian there, or next to it."""
    loose: np.ndarray | None = None
    """If the equations do not settle it, the scaled step that they still ask for."""


def sharpen(problem: Problem, x: np.ndarray) -> Sharpened:
    """A solution with its last residuals taken out, which along a soft direction are the whole of a trace."""
    residuals, best, least, rounded = problem.residuals(x), Sharpened(x), np.inf, 0
    for number in range(_STEPS):
        entries, error = problem.entries(x), largest(residuals)
        if not error < 1 or (factors := factorise(problem.matrix(entries))) is None:
            break
        step, scales = -factors.solve(residuals), problem.scales(x, entries)
        length = largest(step / scales)
        if not number or (error < TOLERANCE and length < least):
            best, least = Sharpened(x, factors, step / scales), length
        is_last = length < (_SHORT if error < TOLERANCE else _SHORT**2)
        if not is_last and ((rounded := rounded + (error < _ROUNDING)) > 2 or not length < LIMP * error):
            break
        if error > TOLERANCE and not is_last:
            step = across_the_softest(factors, residuals, scales, step)
        residuals = problem.residuals(x := x + step / max(1.0, largest(step / scales)))
        # What a step leaves is of second order, and the same factors serve to take most of it out.
        while largest(residuals) > _ROUNDING:
            further = x + across_the_softest(factors, residuals, scales, -factors.solve(residuals))
            if not largest(trial := problem.residuals(further)) < 0.1 * largest(residuals):
                break
            x, residuals = further, trial
        if is_last and largest(residuals) < TOLERANCE:
            return Sharpened(x, factors)
    return best
