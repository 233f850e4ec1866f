"""A square problem's solution, followed from one set of inputs to the next by Newton's method."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np

from traywise.solvers.linear import factorise, largest
from traywise.solvers.problem import ACCEPTABLE, TOLERANCE, Problem

KNOTS = 4
"""Solutions that a prediction goes through."""
STEPS = 20
FACTORISATIONS = 4
REUSES = 4
"""Steps on one point before the factors are renewed. A factorisation costs about ten steps."""
SLOW = 0.1
"""A step is slow if it leaves more than this share of the residual."""
NEAR = 1e-6
"""Below this a residual may grow for a step without the method being lost."""
ROUNDING = 1e-14


class Tracker:
    """Starts at the solution in the model. `place` is the values of the inputs that will change."""

    def __init__(self, problem: Problem, place: Sequence[float]) -> None:
        self.problem = problem
        self.factorisations = 0
        """Those of the last `move`."""
        self.factors: Any = None
        self._trail = deque([(np.array(place, dtype=float), problem.reload())], maxlen=KNOTS)

    def move(self, place: Sequence[float]) -> tuple[np.ndarray, float] | None:
        """The solution for the inputs now in the model, and its largest residual. None if it is not near."""
        problem, here = self.problem, np.array(place, dtype=float)
        problem.reload_given()
        x, before, age, self.factorisations = self._predict(here), np.inf, 0, 0
        for _ in range(STEPS):
            residuals = problem.residuals(x)
            error = largest(residuals)
            is_slow = error > SLOW * before
            if error < TOLERANCE or (error < ACCEPTABLE and is_slow and self.factorisations > 1):
                # One more step costs little, and keeps the extrapolation from magnifying this error.
                self._trail.append((here, self._step(x, residuals) if self.factors else x))
                return x, error
            if not error < max(before, NEAR):
                break
            if self.factors is None or age == REUSES or (is_slow and error > NEAR):
                self.factorisations, age = self.factorisations + 1, 0
                self.factors = factorise(problem.matrix(problem.entries(x)))
                if self.factors is None or self.factorisations > FACTORISATIONS:
                    break
            x, before, age = self._step(x, residuals), error, age + 1
        return None

    def _step(self, x: np.ndarray, residuals: np.ndarray) -> np.ndarray:
        """What would move only by rounding stays, so that what the inputs do not reach is as it was."""
        step = self.factors.solve(residuals)
        return np.where(np.abs(step) < ROUNDING * np.abs(x), x, x - step)

    def _predict(self, here: np.ndarray) -> np.ndarray:
        """The polynomial through the latest solutions that lie in line with this step and not too close.

        Without any, the first Newton step from the last solution is the one along the tangent.
        """
        (origin, last), *earlier = reversed(self._trail)
        size = np.maximum(np.abs(here), np.abs(origin)) + 1e-300
        step, knots, changes = (here - origin) / size, [0.0], []
        if not (earlier and step.any()):
            return last
        offsets = (np.array([place for place, _ in earlier]) - origin) / size
        alongs = offsets @ step / (step @ step)
        are_in_line = np.abs(offsets - alongs[:, None] * step).max(axis=1) <= 1e-6 * largest(step)
        for (_, x), along, is_in_line in zip(earlier, alongs.tolist(), are_in_line, strict=True):
            if along > knots[-1] - 0.3 or not is_in_line:
                break
            knots.append(along)
            changes.append(x - last)
        for knot, change in zip(knots[1:], changes, strict=True):
            last = last + change * math.prod((1 - other) / (knot - other) for other in knots if other != knot)
        return last
