"""What weighted least squares says of its estimates, to first order."""

import numpy as np
from scipy.optimize import lsq_linear
from scipy.special import stdtrit

from traywise.flowsheets.studies.fit.plan import FitPlan

RESOLUTION = 1e-7
"""Relative changes below this are not told from the solver's own error."""


class Points:
    """The measured points, run by run."""

    def __init__(self, plan: FitPlan) -> None:
        self.runs = [run for run in plan.runs for _ in run.readings]
        self.columns = np.array([i for run in plan.runs for i in run.readings])
        self.measured = np.array([value for run in plan.runs for value in run.readings.values()])
        deviations = [one.deviation for one in plan.measured]
        self.is_stated = np.array([d.size is not None for d in deviations])
        is_relative = np.array([d.is_relative for d in deviations])
        self._bases = np.where(is_relative[self.columns], np.abs(self.measured), 1.0)
        ratios = np.abs(self.measured) / self._bases
        self._sizes = np.array([ratios[self.columns == i].max() or 1.0 for i in range(len(deviations))])
        self.scatter = np.array(
            [d.size or 0.01 * size for d, size in zip(deviations, self._sizes, strict=True)]
        )
        """For each column, the deviation that is stated or the latest estimate."""

    @property
    def deviations(self) -> np.ndarray:
        return self.scatter[self.columns] * self._bases

    def residuals(self, fitted: np.ndarray) -> np.ndarray:
        return (self.measured - fitted) / self.deviations

    def jacobian(self, fitted: np.ndarray, slopes: np.ndarray) -> np.ndarray:
        """Weighted, and exactly zero for a parameter whose whole range moves no point."""
        sizes = np.maximum(np.abs(self.measured), np.abs(fitted))
        matters = (np.abs(slopes) > 0.1 * RESOLUTION * sizes[:, None]).any(axis=0)
        return slopes * matters / self.deviations[:, None]

    def rescatter(self, fitted: np.ndarray, slopes: np.ndarray) -> None:
        """Each unknown variance becomes its column's squares over its share of the degrees of freedom."""
        spare = np.bincount(self.columns, 1 - Spread(self.jacobian(fitted, slopes)).leverages)
        squares = np.bincount(self.columns, ((self.measured - fitted) / self._bases) ** 2)
        for i in np.flatnonzero(~self.is_stated):
            self.scatter[i] = max(np.sqrt(squares[i] / spare[i]), RESOLUTION * self._sizes[i])


class Spread:
    """The covariance of the parameters, from the weighted Jacobian, which may lack rank."""

    def __init__(self, jacobian: np.ndarray) -> None:
        lengths = np.linalg.norm(jacobian, axis=0)
        self.is_idle = lengths == 0
        lengths = np.where(self.is_idle, 1.0, lengths)
        left, self._values, self._directions = np.linalg.svd(jacobian / lengths, full_matrices=False)
        kept = self._values > RESOLUTION
        self.rank = int(kept.sum())
        self.leverages = (left[:, kept] ** 2).sum(axis=1)
        self.is_determined = np.linalg.norm(self._directions[~kept], axis=0) < 1e-4
        root = self._directions[kept] / self._values[kept, None] / lengths
        self.influences = root.T @ left[:, kept].T
        """d parameter / d weighted measurement."""
        covariance = np.where(np.outer(self.is_determined, self.is_determined), root.T @ root, np.nan)
        self.errors = np.sqrt(covariance.diagonal())
        self.correlation = np.clip(covariance / np.outer(self.errors, self.errors), -1, 1)

    def entangled(self) -> np.ndarray:
        """Which parameters can be traded for each other at almost no cost. For two, |correlation| > 0.99."""
        weak = self._directions[self._values < 0.1]
        return (np.linalg.norm(weak, axis=0) > 0.1) & self.is_determined


def half_widths(points: Points, spread: Spread) -> np.ndarray:
    """Of the 95 % intervals. NaN without degrees of freedom.

    An estimate that rests on one column of unknown deviation has only that column's degrees of freedom.
    Satterthwaite's formula blends them. Weights that were themselves estimated add to the variance.
    """
    freedom = len(points.columns) - spread.rank
    if not freedom:
        return np.full(len(spread.errors), np.nan)
    groups = np.where(points.is_stated[points.columns], -1, points.columns)
    members = groups == np.unique(groups)[:, None]
    is_estimated = np.unique(groups) >= 0
    spare = np.where(is_estimated, members @ (1 - spread.leverages), freedom)
    with np.errstate(all="ignore"):
        shares = spread.influences**2 @ members.T / spread.errors[:, None] ** 2
        effective = np.minimum(1 / (shares**2 / spare).sum(axis=1), freedom)
    # To first order in 1 / spare, as for a weighted mean: 4 w (1 - w) / spare for each share w.
    inflation = 1 + 4 * (is_estimated * shares * (1 - shares) / spare).sum(axis=1)
    return stdtrit(effective, 0.975) * spread.errors * np.sqrt(inflation)


def possible_gain(jacobian: np.ndarray, residuals: np.ndarray, shares: np.ndarray) -> float:
    """By how much a Gauss-Newton step within the bounds would lower chi-square. Zero at a minimum."""
    step = lsq_linear(jacobian, residuals, (-shares, 1 - shares), method="bvls").x
    change = jacobian @ step
    return float(change @ (2 * residuals - change))
