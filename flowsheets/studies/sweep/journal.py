"""The finished rows of a sweep, appended to a file beside its CSV until that is written."""

import csv
import os
import pathlib
from typing import BinaryIO

from traywise.flowsheets.results.csv_output import csv_line, unescape, write_csv
from traywise.flowsheets.studies.sweep.point import Row
from traywise.flowsheets.studies.sweep.table import STATUSES, Results
from traywise.models.core.errors import InvalidInput


def journal_path(target: str | os.PathLike[str]) -> pathlib.Path:
    return pathlib.Path(os.path.expanduser(target) + ".journal")


class Journal:
    """Itself a CSV, below a line with the study's fingerprint. Opening it proves the folder writable."""

    def __init__(self, target: str | os.PathLike[str], fingerprint: str, results: Results, resume: bool):
        self.target, self.path, self.results = os.path.expanduser(target), journal_path(target), results
        self._head = f"# traywise sweep {fingerprint}\n".encode() + csv_line(["row", *results.headers])
        self._has_rows = False
        try:
            if os.path.exists(self.target) and not os.path.isfile(self.target):
                raise OSError("it is not a file")
            if os.path.exists(self.target) and not os.access(self.target, os.W_OK):
                raise OSError("it is read-only")
            if resume and self.path.exists():
                with self.path.open("r+b") as file:
                    file.truncate(self._read(file))
            else:
                self.path.touch(exist_ok=False)
            # Unbuffered, so that a row survives the death of this process.
            self._file = self.path.open("ab", buffering=0)
            if not self._file.tell():
                self._file.write(self._head)
        except FileExistsError:
            raise InvalidInput(
                f"{self.path} holds a sweep that is unfinished or still running. "
                "Continue it with --resume (resume=True in Python), or delete that file to start again."
            ) from None
        except FileNotFoundError:
            raise InvalidInput(f"Cannot write {self.target}: its folder does not exist.") from None
        except OSError as error:
            raise self._unwritable(self.target, error) from None

    @staticmethod
    def _unwritable(path: object, error: OSError) -> InvalidInput:
        return InvalidInput(f"Cannot write {path}: {error.strerror or error}.")

    def _read(self, file: BinaryIO) -> int:
        """Take the rows into the results. Returns the length of the file without a torn last line."""
        head = file.read(len(self._head))
        if not self._head.startswith(head):
            raise InvalidInput(
                f"{self.path} is from a different sweep: the case, the points, the reported paths or the "
                "version of traywise have changed. Undo that, choose another CSV file, or delete this one."
            )
        if head != self._head:
            return 0
        length = len(head)
        for line in file:
            if line.endswith(b"\n"):
                length += len(line)
                self._take(line)
        return length

    def _take(self, line: bytes) -> None:
        results = self.results
        try:
            number, *cells, status, message, doubts = next(csv.reader([line.decode()]))
            index, values = int(number) - 1, [float(cell or "nan") for cell in cells]
        except (ValueError, csv.Error):
            return  # The point of a damaged line is solved again.
        count = len(results.varied)
        is_whole = len(values) == count + len(results.reported) and status in STATUSES
        if is_whole and 0 <= index < len(results) and values[:count] == results.point(index):
            results.put(index, Row(status, unescape(message), values[count:], unescape(doubts)))
            self._has_rows = True

    def append(self, index: int) -> None:
        self._has_rows = True
        try:
            self._file.write(csv_line([index + 1, *self.results.cells(index)]))
        except OSError as error:
            raise self._unwritable(self.path, error) from None

    def finish(self) -> None:
        write_csv(self.target, self.results.headers, self.results.rows())
        self._has_rows = False

    def close(self) -> None:
        """The file stays if it holds rows that the CSV does not."""
        self._file.close()
        if not self._has_rows:
            self.path.unlink(missing_ok=True)
