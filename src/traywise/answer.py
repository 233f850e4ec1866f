"""What the results of a solve and of a fit have in common."""

import copy
import os
import pathlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from traywise.report.contents import Contents


class Answer:
    def __init__(
        self,
        data: dict[str, Any],
        _folder: pathlib.Path | None = None,
        _asked: Mapping[str, Any] | None = None,
    ) -> None:
        self._data = data
        self._folder = _folder or pathlib.Path.cwd()
        """Where the files that its case names are."""
        self._asked = _asked
        """The case of a design, an optimisation or a fit, as it was given."""

    @property
    def warnings(self) -> list[str]:
        return list(self._data["warnings"])

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return copy.deepcopy(self._data)

    def report(self, file: str | os.PathLike[str]) -> None:
        """Write one self-contained HTML file with the inputs, tables and figures."""
        from traywise.report.page import write_report

        write_report(self._contents(), file)

    def export(self, file: str | os.PathLike[str]) -> list[pathlib.Path]:
        """Write the tables, in the user's units, and return the files.

        NAME.xlsx gets a sheet for each table. NAME.csv stands for a file NAME-TABLE.csv for each.
        """
        from traywise.report.export import export

        return export(self._contents(), file)

    def _contents(self) -> "Contents":
        from traywise.report.contents import Contents

        return Contents(self._data, self._asked, folder=self._folder)

    def _repr_html_(self) -> str:
        from traywise.report.page import notebook_html

        return notebook_html(self._contents())
