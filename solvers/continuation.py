"""Follow the solutions of F(x) = s d as s goes to zero, through folds, until a variable meets a bound."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from traywise.solvers import sparse
from traywise.solvers.linear import factorise, largest
from traywise.solvers.problem import Problem
from traywise.solvers.relaxation import Holdup, lagging_entries, relax

CORRECTED = 1e-9
FOLD = 1e-4
"""How closely the least s of a fold is found."""
NEAR_BOUND = 1e-6
"""A variable has met its bound when this share of its first distance from it is left."""
PLATEAU = 2e-3
"""On a plateau, s and the default specs move less than this share of what the fastest variable does."""
LEAP = 0.02
_STILL = 1e-6
"""A change of s that may be rounding."""


class TooFar(Exception):
    """A path was given up before its end."""


@dataclass
class Track:
    """Where a path ended, and the point on it that was nearest to s = 0."""

    x: np.ndarray
    arrived: bool
    nearest: np.ndarray
    bound: Any = None
    """The variable whose bound ended the path."""
    is_upper: bool = False
    folds: int = 0
    """How often it turned back."""


class Follower:
    """Follows paths of the problems of one system, within the bounds that it finds around a first solution.

    `default_specs` are the variables that are safe to hold while the `holdups` settle.
    """

    def __init__(
        self, problem: Problem, default_specs: Sequence[Any], holdups: Sequence[Holdup], steps: int
    ) -> None:
        self.default_specs, self.holdups, self.steps = default_specs, holdups, steps
        x, (low, high) = problem.start(), problem.bounds()
        for j in map(problem.column, default_specs):
            if j >= 0 and x[j] > 0:
                high[j] = min(high[j], x[j] / NEAR_BOUND)
        # A flow that vanishes takes its logarithms with it, so a path ends a little short of its bound.
        slack = 1e-7 * problem.scales(x, problem.entries(x))
        self._ends = np.full((2, len(problem.system.symbols)), [[-np.inf], [np.inf]])
        for end, bound, sign in zip(self._ends, (low, high), (-1, 1), strict=True):
            with np.errstate(invalid="ignore"):
                room = np.maximum(sign * (bound - x) * (1 - NEAR_BOUND), slack)
            end[problem.columns] = x + sign * room

    def anew(self, problem: Problem) -> "Follower":
        """For a problem of another system of the same model."""
        return Follower(problem, self.default_specs, self.holdups, self.steps)

    def follow(self, problem: Problem, x: np.ndarray, away: bool = False, returns: int = 3) -> Track:
        """Shrink the residuals at `x` to zero, all in proportion. With `away`, set off the other way.

        It comes back from a leap past s = 0 at most `returns` times.
        """
        first = problem.residuals(x)
        if not CORRECTED < (distance := largest(first)) < np.inf:
            return Track(x, distance <= CORRECTED, x)
        return self._counted(_Curve(problem, first / distance), np.append(x, distance), away, returns)

    def leave(self, problem: Problem, x: np.ndarray, row: int, sign: int, allowance: float = np.inf) -> Track:
        """From a solution, let one row's residual grow with this `sign`.

        It arrives if that comes back to zero. Raises `TooFar` after an `allowance` of Jacobians.
        """
        d = sign * (np.arange(problem.size) == row).astype(float)
        return self._counted(_Curve(problem, d, allowance), np.append(x, 0.0), True, 3)

    def _counted(self, curve: "_Curve", z: np.ndarray, away: bool, returns: int) -> Track:
        levels = [z[-1]]
        track = self._walk(curve, z, away, returns, levels)
        moves = np.diff(levels)
        return replace(track, folds=int(np.count_nonzero(np.diff(np.sign(moves[np.abs(moves) > _STILL])))))

    def _walk(self, curve: "_Curve", z: np.ndarray, away: bool, returns: int, levels: list[float]) -> Track:
        """Along the curve from `z`, noting each s in `levels`.

        Each step holds fixed whichever variable moves fastest, s included (Rheinboldt's local
        parametrisation), so a fold does not stop it.
        """
        problem, x, distance, n = curve.problem, z[:-1], z[-1], curve.problem.size
        low = np.append(np.minimum(self._ends[0, problem.columns], x), 0.0)
        high = np.append(np.maximum(self._ends[1, problem.columns], x), np.inf)
        default_specs = [j for j in map(problem.column, self.default_specs) if j >= 0]
        nearest = last = z
        tangent = np.append(np.zeros(n), 1.0 if away else -1.0)
        length, taken, flat, heading = 0.5, 0.0, 0, None
        for _ in range(self.steps):
            if (found := curve.tangent(z)) is None:
                break
            direction, scales = found
            direction *= np.sign(np.dot(direction / scales, tangent / scales))
            if tangent[n] < 0 < direction[n] and -tangent[n] * taken > FOLD:
                # The step passed a least s, and perhaps zero. Go back and look closer.
                z, length = last, taken / 3
            else:
                last, tangent = z, direction
                levels.append(z[n])

            pace = tangent[default_specs] / np.where(z[default_specs] == 0, 1.0, np.abs(z[default_specs]))
            if max(largest(pace), abs(tangent[n])) > PLATEAU:
                flat, heading = 0, pace if largest(pace) > PLATEAU else heading
            elif (flat := flat + 1) == 3 and heading is not None:
                fastest = int(np.argmax(np.abs(heading)))
                beyond = self._leap(curve, z, default_specs[fastest], np.sign(heading[fastest]))
                if beyond is not None and ((low <= beyond) & (beyond <= high))[:n].all():
                    levels.append(beyond[n])
                    if beyond[n] < 0:
                        return (
                            self.follow(problem, beyond[:n], returns=returns - 1)
                            if returns
                            else Track(z[:n], False, nearest[:n])
                        )
                    z, taken, length = beyond, 0.0, 0.5
                    tangent = np.sign(heading[fastest]) * (np.arange(n + 1) == default_specs[fastest])
                    continue

            with np.errstate(divide="ignore", invalid="ignore"):
                room = np.where(tangent == 0, np.inf, (np.where(tangent > 0, high, low) - z) / tangent)
            bound, point = int(np.argmin(room)), None
            if bound < n and room[bound] > 1:
                # One step from a huge ratio down to its bound would pass over the whole curve.
                length = min(length, 0.7 * room[bound])
            while point is None and length > 1e-4:
                landing = room[bound] <= length
                curve.held = bound if landing else int(np.argmax(np.abs(tangent / scales)))
                taken = min(length, max(room[bound], 0.0))
                point, effort = correct(curve, z + taken * tangent, scales, taken)
                if point is None or not (landing or ((low <= point) & (point <= high)).all()):
                    point, length = None, taken / 3
            if point is None and room[bound] > 1e-3:
                break
            # So close to a bound that no step fits is as good as on it.
            z, landing = (z, True) if point is None else (point, landing)
            nearest = z if z[n] < nearest[n] else nearest
            if z[n] < CORRECTED or (landing and (bound == n or z[n] < 10 * NEAR_BOUND * distance)):
                levels.append(z[n])
                return Track(z[:n], True, z[:n])
            if landing:
                return Track(z[:n], False, nearest[:n], problem.variable(bound), tangent[bound] > 0)
            length = min(length * (2.0 if effort <= 3 else 1.3 if effort == 4 else 0.8), 8.0)
        return Track(z[:n], False, nearest[:n])

    def _leap(self, curve: "_Curve", z: np.ndarray, index: int, sign: float) -> np.ndarray | None:
        """At a sharp split the whole profile shifts while nothing else moves, and rounding errors decide the
        way. So put a default spec on the far side, and let the profile get there in time."""
        lagging = curve.widen(lagging_entries(curve.problem, self.holdups))
        z = z.copy()
        z[index] += sign * LEAP * abs(z[index])
        curve.held = index
        z, settled = relax(curve, z, lagging, np.append(curve.problem.bounds()[0], -np.inf), self.steps)
        return z if settled else None


class _Curve:
    """F(x) - s d = 0 in z = (x, s), and a last equation that keeps the variable `held` where it is."""

    def __init__(self, problem: Problem, d: np.ndarray, allowance: float = np.inf) -> None:
        self.problem, self.held, self._allowance = problem, problem.size, allowance
        self.d = np.where(np.abs(d) > 1e-3 * CORRECTED, d, 0.0)
        self._moved = np.flatnonzero(np.abs(d) > CORRECTED)

    def widen(self, entries: np.ndarray) -> np.ndarray:
        return np.append(entries, np.zeros(len(self._moved) + 1))

    def residuals(self, z: np.ndarray) -> np.ndarray:
        return np.append(self.problem.residuals(z[:-1]) - z[-1] * self.d, 0.0)

    def entries(self, z: np.ndarray) -> np.ndarray:
        self._allowance -= 1
        if self._allowance < 0:
            raise TooFar
        return np.concatenate([self.problem.entries(z[:-1]), -self.d[self._moved], [1.0]])

    def matrix(self, entries: np.ndarray) -> Any:
        problem, n = self.problem, self.problem.size
        rows = np.concatenate([problem.entry_rows, self._moved, [n]])
        columns = np.concatenate([problem.entry_columns, np.full(len(self._moved), n), [self.held]])
        return sparse.csc_array((entries, (rows, columns)), shape=(n + 1, n + 1))

    def scales(self, z: np.ndarray, entries: np.ndarray) -> np.ndarray:
        own = entries[: len(self.problem.entry_rows)]
        return np.append(self.problem.scales(z[:-1], own), max(1.0, 0.2 * z[-1]))

    def tangent(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        """The direction of the curve, with its largest scaled entry one, and the scales."""
        entries = self.entries(z)
        if (factors := factorise(self.matrix(entries))) is None:
            return None
        scales = self.scales(z, entries)
        direction = factors.solve(np.append(np.zeros(self.problem.size), 1.0))
        size = largest(direction / scales)
        return (direction / size, scales) if size < np.inf else None


def correct(
    equations: Any, z: np.ndarray, scales: np.ndarray, length: float
) -> tuple[np.ndarray | None, int]:
    """Newton's method back to the solutions of `equations`, from a step of `length`.

    Gives up as soon as it stops closing in.
    """
    start, errors, factors = z, [np.inf], None
    for iteration in range(8):
        residuals = equations.residuals(z)
        errors.append(largest(residuals))
        if errors[-1] < CORRECTED:
            # Far from the prediction it may be on another part of the curve. A few variables may
            # still jump, as the logarithm of a trace does when its stream starts to boil.
            is_near = np.quantile(np.abs(z - start) / scales, 0.9) <= max(length, 0.05)
            return z if is_near else None, iteration
        if errors[-1] == np.inf or (iteration > 1 and errors[-1] > 0.8 * max(errors[-3:-1])):
            break
        # Where the last step's gain, once more, is enough, so are its factors.
        if factors is None or errors[-1] ** 2 / errors[-2] > 0.1 * CORRECTED:
            factors = factorise(equations.matrix(equations.entries(z)))
        if factors is None:
            break
        step = -factors.solve(residuals)
        if np.quantile(np.abs(step) / scales, 0.9) > max(length, 0.05):
            break
        z = z + step
    return None, 0
