"""A JSON result, with what its figures and its report need beside it."""

import pathlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Record:
    data: dict[str, Any]
    """What `--json` prints."""
    folder: pathlib.Path
    """Where the files that its case names are."""
    asked: Mapping[str, Any] | None = None
    """The case of a design, an optimisation or a fit, as it was given."""
