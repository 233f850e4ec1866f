"""Pseudo-transient continuation: let a square problem settle in time, as a plant does after start-up."""

from collections.abc import Iterable, Sequence
from typing import Any, Protocol

import numpy as np

from traywise.solvers.linear import factorise, largest
from traywise.solvers.problem import ACCEPTABLE, TOLERANCE, Problem
from traywise.solvers.softness import LONG_STEP, across_the_softest

FIRST_STEP = 3.0
"""Time is counted in residence times."""
LONGEST_STEP = 1e13
"""Finite, so that a direction which the equations hardly determine stays where it is."""
ERROR = 0.3
"""How far a step may depart from its linear prediction."""
_NEAR = 0.02

Holdup = tuple[Sequence[Any], Sequence[Any]]
"""Balances of the form in - out, and the variables that describe what is held, and so flows out."""


class Equations(Protocol):
    def residuals(self, x: np.ndarray, /) -> np.ndarray: ...
    def entries(self, x: np.ndarray, /) -> np.ndarray: ...
    def matrix(self, entries: np.ndarray, /) -> Any: ...
    def scales(self, x: np.ndarray, entries: np.ndarray, /) -> np.ndarray: ...


def lagging_entries(problem: Problem, holdups: Iterable[Holdup]) -> np.ndarray:
    """Which entries of the Jacobian are those of a balance with respect to its own contents."""
    # The extra last place takes whatever is fixed or inactive.
    row_owner, column_owner = np.full(len(problem.rows) + 1, -1), np.full(problem.size + 1, -2)
    for owner, (balances, contents) in enumerate(holdups):
        row_owner[[problem.row(balance) for balance in balances]] = owner
        column_owner[[problem.column(variable) for variable in contents]] = owner
    return row_owner[problem.entry_rows] == column_owner[problem.entry_columns]


def relax(
    equations: Equations,
    x: np.ndarray,
    lagging: np.ndarray,
    low: np.ndarray,
    steps: int,
    shortest: float = 0.1,
) -> tuple[np.ndarray, bool]:
    """Linearised implicit Euler steps, which lengthen into Newton steps. Returns x and whether it settled.

    Holdups are in proportion to outflows, so the mass matrix is the `lagging` part of the Jacobian.
    No variable falls below `low`, and no step of time below the `shortest`.
    """
    residuals, dt = equations.residuals(x), max(FIRST_STEP, shortest)
    is_newton, has_crossed = not lagging.any(), False
    allowed, before = ERROR, np.full(len(residuals), np.inf)
    for _ in range(steps):
        has_gained = largest(residuals) < 0.5 * largest(before)
        # What is left then is rounding, or along a direction that the equations hardly determine. It is
        # summed, since the residuals of many stages add up in a balance around them all.
        is_done = (has_crossed or not has_gained) and np.abs(residuals).sum() < ACCEPTABLE
        if is_done or largest(residuals) < TOLERANCE:
            return x, True
        entries = equations.entries(x)
        scales = equations.scales(x, entries)
        inertia = entries * lagging / dt
        factors = factorise(equations.matrix(entries + inertia))
        if factors is None:
            break
        step = -factors.solve(residuals)
        # Steps across serve only while they gain.
        whole, may_cross = step, (is_newton or dt > LONG_STEP) and (has_gained or not has_crossed)
        step = across_the_softest(factors, residuals, scales, whole) if may_cross else whole
        had_crossed, has_crossed = has_crossed, step is not whole
        # What the residuals would be after the whole step, if the equations were linear.
        aim = 0.0 if is_newton and not has_crossed else residuals + equations.matrix(entries) @ step
        share = min(1.0, 3 / (largest(step / scales) or 1.0))
        falling = (step < 0) & (x - low > 1e-9 * scales)
        share = min(share, 0.9 * np.min((low - x)[falling] / step[falling], initial=np.inf))
        while share > 1e-6:
            trial = equations.residuals(x + share * step)
            surprise = trial - share * aim - (1 - share) * residuals
            if (error := largest(surprise / np.maximum(allowed, 0.5 * share * np.abs(residuals)))) < 1:
                break
            share /= 2
        else:
            break
        # Newton's method can hop to and fro across a kink, such as a bubble point. Then close in on it.
        hop = largest(trial - residuals)
        is_back = not (has_crossed or had_crossed) and largest(trial - before) < 0.1 * hop
        allowed = 0.03 * hop if is_back else min(1.5 * allowed, ERROR)
        x, before, residuals = x + share * step, residuals, trial
        if share == 1 and not has_crossed and largest(residuals) < _NEAR:
            x, residuals = _with_the_same_factors(equations, factors, x, residuals, low)
        growth = max(share, 0.2) if share < 1 else min(10.0, 1.2 / np.sqrt(error + 1e-12))
        dt = min(max(dt * growth, shortest), LONGEST_STEP)
    return x, largest(residuals) < ACCEPTABLE


def _with_the_same_factors(
    equations: Equations, factors: Any, x: np.ndarray, residuals: np.ndarray, low: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Further steps, which are cheap, for as long as each gains a digit."""
    while largest(residuals) > 0.1 * TOLERANCE:
        further = x - factors.solve(residuals)
        trial = equations.residuals(further)
        if not largest(trial) < 0.1 * largest(residuals) or (further < np.minimum(low, x)).any():
            break
        x, residuals = further, trial
    return x, residuals


def newton(problem: Problem, x: np.ndarray, steps: int) -> tuple[np.ndarray, bool]:
    """`relax` with nothing that lags, which is Newton's method with careful steps."""
    return relax(problem, x, np.zeros(len(problem.entry_rows), dtype=bool), problem.bounds()[0], steps)
