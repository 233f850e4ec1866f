"""A problem in the scaled form that IPOPT is given."""

from dataclasses import dataclass

import numpy as np

from traywise.solvers.problem import Problem


@dataclass
class Outcome:
    """Where IPOPT stopped, and whether it claims to have converged there."""

    x: np.ndarray
    converged: bool
    iterations: int
    message: str
    prices: tuple[np.ndarray, np.ndarray] | None = None
    """The objective's change per unit rise in the limit of each residual, and in each variable's bound."""


class ScaledNlp:
    """Variables and objective are of order one. The method names are those that cyipopt calls.

    A square problem gets neither a Hessian nor bounds: its Newton step needs no Hessian, and its
    solution may lie on a bound, which a barrier method never reaches.
    """

    def __init__(
        self, problem: Problem, x: np.ndarray, weight: float | None = None, keep_bounds: bool = False
    ) -> None:
        self.problem = problem
        self.square = problem.is_square and not keep_bounds
        self.scale = problem.scales(x, problem.entries(x))
        for column, factor in problem.variable_factors().items():
            self.scale[column] = 1 / factor
        self.start = x / self.scale
        unbounded = np.full(problem.size, np.inf)
        low, high = (-unbounded, unbounded) if self.square else problem.bounds()
        self.low, self.high = low / self.scale, high / self.scale
        self.weight = weight or 1 / (np.abs(problem.gradient(x) * self.scale).max() or 1.0)
        none = np.zeros(0, dtype=int)
        self._pairs = (none, none) if self.square else problem.hessian_pattern()

    def prices(self, of_rows: np.ndarray, of_bounds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`Outcome.prices`, from the multipliers of the scaled problem."""
        per = -self.problem.sense / self.weight
        return per * of_rows * self.problem.row_factors, per * of_bounds / self.scale

    def objective(self, u: np.ndarray) -> float:
        return self.weight * self.problem.objective(u * self.scale)

    def gradient(self, u: np.ndarray) -> np.ndarray:
        return self.weight * self.problem.gradient(u * self.scale) * self.scale

    def constraints(self, u: np.ndarray) -> np.ndarray:
        return self.problem.residuals(u * self.scale)

    def jacobianstructure(self) -> tuple[np.ndarray, np.ndarray]:
        return self.problem.entry_rows, self.problem.entry_columns

    def jacobian(self, u: np.ndarray) -> np.ndarray:
        # MUMPS can crash on entries that are not finite.
        entries = self.problem.entries(u * self.scale) * self.scale[self.problem.entry_columns]
        return np.nan_to_num(entries, posinf=1e20, neginf=-1e20)

    def hessianstructure(self) -> tuple[np.ndarray, np.ndarray]:
        return self._pairs

    def hessian(self, u: np.ndarray, multipliers: np.ndarray, weight: float) -> np.ndarray:
        if self.square:
            return np.zeros(0)
        entries = self.problem.hessian(u * self.scale, weight * self.weight, multipliers)
        entries = entries * self.scale[self._pairs[0]] * self.scale[self._pairs[1]]
        return np.nan_to_num(entries, posinf=1e20, neginf=-1e20)
