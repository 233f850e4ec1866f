"""CSV that keeps every digit, and in which a spreadsheet finds no formula."""

import csv
import io
import math
import os
from collections.abc import Iterable
from typing import TypeAlias

from traywise.models.core.files import write_atomically

Cell: TypeAlias = str | float | None
_FORMULA_STARTS = ("=", "+", "-", "@")


def escape(text: str) -> str:
    """An apostrophe goes in front of text that a spreadsheet would calculate."""
    is_risky = text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r"))
    return "'" + text if is_risky else text


def unescape(text: str) -> str:
    return text[1:] if text and escape(text[1:]) == text else text


def csv_line(cells: Iterable[Cell]) -> bytes:
    """One row in UTF-8. None and nan are empty cells."""
    line = io.StringIO()
    csv.writer(line).writerow(map(_text, cells))
    return (line.getvalue().removesuffix("\r\n") + "\n").encode("utf-8", "backslashreplace")


def _text(cell: Cell) -> str:
    if isinstance(cell, str):
        return escape(cell)
    return "" if cell is None or math.isnan(cell) else str(cell)


def write_csv(path: str | os.PathLike[str], headers: Iterable[str], rows: Iterable[Iterable[Cell]]) -> None:
    content = io.BytesIO()
    content.write(csv_line(headers))
    content.writelines(map(csv_line, rows))
    write_atomically(path, content.getvalue())
