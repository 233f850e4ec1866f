"""The result of a sweep, held in arrays."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from traywise.flowsheets.results.csv_output import Cell
from traywise.flowsheets.studies.sweep.point import Row
from traywise.flowsheets.studies.sweep.points import Series

STATUSES = ("solved", "invalid", "infeasible", "failed")
_PENDING = -1


class Results:
    """A row for each point, in the user's order and in SI.

    `display` has the dimension and the user's unit of each column that is a plain path.
    """

    def __init__(
        self, varied: Sequence[Series], reported: Sequence[str], display: Mapping[str, tuple[str, str]]
    ) -> None:
        self.varied, self.reported, self.display = varied, reported, display
        self.headers = [*(column.name for column in varied), *reported, "status", "message", "doubts"]
        count = len(varied[0].values)
        self._values = np.full((count, len(reported)), np.nan)
        self._status = np.full(count, _PENDING, dtype=np.int8)
        self._messages = np.full((count, 2), "", dtype=object)

    def __len__(self) -> int:
        return len(self._status)

    def point(self, index: int) -> list[float]:
        return [(int if column.is_whole else float)(column.values[index]) for column in self.varied]

    def put(self, index: int, row: Row) -> None:
        if row.status == "solved":
            self._values[index] = row.values
        # One line each, and one copy of a warning that many rows share.
        self._messages[index] = [sys.intern(" ".join(text.split())) for text in (row.message, row.doubts)]
        self._status[index] = STATUSES.index(row.status)

    def pending(self, order: np.ndarray) -> np.ndarray:
        return order[self._status[order] == _PENDING]

    def counts(self) -> dict[str, int]:
        return {status: int((self._status == code).sum()) for code, status in enumerate(STATUSES)}

    def doubted(self) -> int:
        """How many points have doubts."""
        return int(np.count_nonzero(self._messages[:, 1]))

    def first_doubts(self) -> str:
        return str(next(filter(None, self._messages[:, 1]), ""))

    def cells(self, index: int) -> list[Cell]:
        status = STATUSES[self._status[index]]
        return [*self.point(index), *self._values[index].tolist(), status, *self._messages[index]]

    def rows(self) -> Iterator[list[Cell]]:
        return map(self.cells, range(len(self)))

    def frame(self) -> Any:
        import pandas as pd

        columns = [c.values.astype(int) if c.is_whole else c.values for c in self.varied]
        columns += [*self._values.T, np.array(STATUSES, dtype=object)[self._status], *self._messages.T]
        frame = pd.DataFrame(dict(zip(self.headers, columns, strict=True)))
        # For the figures. Plain lists, so that the frame can still be written as Parquet.
        frame.attrs["traywise"] = {
            "varied": [column.name for column in self.varied],
            "units": {name: list(how) for name, how in self.display.items()},
        }
        return frame
