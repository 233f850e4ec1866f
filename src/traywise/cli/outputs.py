"""The files that a command writes: checked before it solves, and written afterwards."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from traywise.figures.requests import read_requests, write_figures
from traywise.flowsheets import examples
from traywise.report.targets import check_spares, check_target, named_files

if TYPE_CHECKING:
    from traywise.flowsheet import Flowsheet
    from traywise.report.contents import Contents


class Outputs:
    def __init__(
        self,
        report: str | None,
        export: str | None,
        figures: list[str] | None = None,
        *,
        is_sweep: bool = False,
        csv: str | None = None,
    ) -> None:
        self.report = None if report is None else check_target(report, "report")
        self.export = None if export is None else check_target(export, "export")
        self.figures = read_requests(figures or [], is_sweep)
        self._figure_files = [check_target(request.file, "figure") for request in self.figures]
        self._files = [Path(os.path.expanduser(csv))] if csv else []
        for file in filter(None, [self.report, *self._figure_files, self.export]):
            check_spares(file, self._files, "written by another option", file is self.export)
            self._files.append(file)

    def __bool__(self) -> bool:
        return bool(self.report or self.export or self.figures)

    def spare_inputs(self, case: str, sheet: "Flowsheet") -> None:
        """Refuse to write over the case, or over a file that it names."""
        from traywise.builder import workspace_of

        for file in self._files:
            workspace = workspace_of(sheet)
            inputs = [examples.locate(case), *named_files(workspace.data, workspace.folder)]
            check_spares(file, inputs, "an input of this case", file is self.export)

    def write(self, contents: "Contents") -> list[Path]:
        """A figure that does not apply is refused last, so that it costs no other file."""
        written = []
        if self.export:
            from traywise.report.export import export

            written += export(contents, self.export)
        if self.report:
            from traywise.report.page import write_report

            written.append(write_report(contents, self.report))
        write_figures(self.figures, contents.drawn)
        return written + self._figure_files
