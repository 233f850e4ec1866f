"""The order of solving: each structure once, and each point next to the one before."""

from collections.abc import Sequence

import numpy as np

from traywise.flowsheets.studies.sweep.points import Series
from traywise.models.core.paths import parse_path


def solving_order(columns: Sequence[Series], is_grid: bool) -> np.ndarray:
    """Row numbers, snaking through the points with the numbers of trays outermost.

    The tallest column comes first, since it has every tray that a path can name.
    """
    counts = [c for c in columns if c.is_whole and parse_path(c.name)[1].casefold() == "trays"]
    layout = [_rank(-c.values) for c in counts]
    layout += [_rank(c.values) for c in columns if c.is_whole and all(c is not other for other in counts)]
    # The path with the most values has the shortest steps, so it goes innermost.
    smooth = sorted((_rank(c.values) for c in columns if not c.is_whole), key=np.max)
    if not is_grid and smooth:
        # Scattered points are cut into bands along all paths but the last.
        per_layout = len(smooth[0]) / (_snake(layout).max() + 1 if layout else 1)
        bands = max(2, round((per_layout / 3) ** (1 / len(smooth))))
        smooth[:-1] = [rank * bands // (rank.max() + 1) for rank in smooth[:-1]]
    return np.argsort(_snake(layout + smooth), kind="stable")


def _rank(values: np.ndarray) -> np.ndarray:
    return np.unique(values, return_inverse=True)[1]


def _snake(ranks: Sequence[np.ndarray]) -> np.ndarray:
    """Each point's place on a route that runs through every other group backwards."""
    place = np.zeros(len(ranks[0]), dtype=np.int64)
    for rank in ranks:
        top = rank.max()
        place = _rank(place * (top + 1) + np.where(place % 2, top - rank, rank))
    return place
