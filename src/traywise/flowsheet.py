"""The flowsheet as a user meets it: built from keywords or a case file, changed, and solved."""

import copy
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

from traywise.builder import Builder, solver_of
from traywise.fit_result import FitResult
from traywise.flowsheets import examples
from traywise.flowsheets.case.written import as_written
from traywise.flowsheets.guard import guarded
from traywise.flowsheets.initialize.flowsheet import initialize
from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.studies.progress import progress_line
from traywise.models.core.errors import InvalidInput
from traywise.models.core.paths import parse_path
from traywise.models.schema.files import read_toml
from traywise.result import Result

if TYPE_CHECKING:
    import pandas


class Flowsheet(Builder):
    """Units joined by named streams. The keywords here are the keys of `[thermo]`.

    Whatever cannot be solved raises InvalidInput, Infeasible or SolveFailed.
    """

    @classmethod
    def load(cls, case: str | os.PathLike[str]) -> Self:
        """From a case file, or the name of a packaged example."""
        file = examples.locate(case)
        sheet = cls.from_dict(read_toml(file))
        sheet._workspace.folder = file.resolve().parent
        return sheet

    @classmethod
    def from_dict(cls, case: Mapping[str, Any]) -> Self:
        """From the tables of a case file."""
        if not isinstance(case, Mapping):
            raise InvalidInput("from_dict takes a dictionary of tables. For a file, use Flowsheet.load.")
        sheet = cls()
        sheet._workspace.data = copy.deepcopy(dict(case))
        return sheet

    def set(self, path: str, value: Any) -> Self:
        """Change an input, or add or change a spec. "free" frees an input and removes a spec."""
        self._workspace.adopt_inputs()
        self._workspace.set(parse_path(path), copy.deepcopy(value))
        return self

    @property
    def model(self) -> Any:
        """The Pyomo model. Constraints, variables and an objective added to it count in the next solve."""
        return self._handed_over().model

    def expression(self, path: str) -> Any:
        """The Pyomo variable or expression that a path names."""
        plant = self._handed_over()
        return plant.quantity(plant.resolve(parse_path(path)))

    def _handed_over(self) -> FlowsheetModel:
        self._workspace.adopt_inputs()
        plant = self._workspace.plant()
        plant.hand_over()
        return plant

    def initialize(self) -> Self:
        """Give every variable of `model` a start value, for a solver that you call yourself."""
        with guarded(self._workspace):
            plant = self._handed_over()
            initialize(plant)
        return self

    def solve(self, *, all: bool = False, progress: bool = True, solver: str = "auto") -> Result:
        """Solve the whole flowsheet at once, and audit the answer.

        With `all`, look for other `answers` too, and show the `progress` if that takes long.
        """
        with guarded(self._workspace) as workspace, progress_line(progress and all) as tell:
            solution = workspace.answer(backend := solver_of(self, solver))
            found = workspace.summary_of_all(solution, backend, tell) if all else workspace.summary(solution)
        return Result(found, workspace.folder)

    def optimize(
        self,
        *,
        minimize: str | None = None,
        maximize: str | None = None,
        subject_to: Sequence[str] | None = None,
        vary: Mapping[str, Any] | None = None,
        enumerate: bool | None = None,
        time_limit: float | None = None,
        progress: bool = True,
        solver: str = "auto",
    ) -> Result:
        """The best flowsheet. Each argument replaces that key of `[optimize]`. This one stays as it is.

        Ctrl-C, or `time_limit` seconds, end the search with the best design so far.
        """
        from traywise.flowsheets.studies.optimize.study import optimize

        keys = {"minimize": minimize, "maximize": maximize, "subject_to": subject_to, "vary": vary}
        with guarded(self._workspace) as workspace:
            found = optimize(
                workspace.settled(),
                keys | {"enumerate": enumerate},
                solver_of(self, solver),
                time_limit,
                progress,
            )
        return Result(found, self._workspace.folder, self._question("optimize", **keys, enumerate=enumerate))

    def sensitivities(
        self, of: Sequence[str], to: Sequence[str] | None = None, *, solver: str = "auto"
    ) -> "pandas.DataFrame":
        """Exact derivatives in SI: a row for each path or formula `of`, a column for each input `to`."""
        import pandas

        from traywise.flowsheets.studies.sensitivities import sensitivities

        with guarded(self._workspace) as workspace:
            found = sensitivities(workspace, of, to, solver_of(self, solver))["sensitivities"]
        return pandas.DataFrame.from_dict(found, orient="index").rename_axis(index="of", columns="to")

    def fit(
        self,
        *,
        data: "str | os.PathLike[str] | pandas.DataFrame | None" = None,
        vary: Mapping[str, Any] | None = None,
        measured: Mapping[str, Any] | None = None,
        progress: bool = True,
        solver: str = "auto",
    ) -> FitResult:
        """Estimate inputs from measured runs. Each argument replaces that key of `[fit]`."""
        from traywise.flowsheets.studies.fit.study import fit

        with guarded(self._workspace) as workspace, progress_line(progress) as tell:
            found = fit(workspace.settled(), data, vary, measured, solver_of(self, solver), tell)
        is_file = isinstance(data, str | os.PathLike)
        runs = (
            None if data is None else os.path.abspath(os.path.expanduser(data)) if is_file else "a DataFrame"
        )
        return FitResult(
            found, self._workspace.folder, self._question("fit", data=runs, vary=vary, measured=measured)
        )

    def design(self, *, progress: bool = True, solver: str = "auto") -> Result:
        """Find the least solvent or reflux, the trays and the feed tray of a column with "free" trays."""
        from traywise.flowsheets.studies.design.design import design

        with guarded(self._workspace) as workspace:
            workspace.warn_of_loss()
            found = design(workspace.settled().data, workspace.folder, solver_of(self, solver), progress)
        return Result(found, self._workspace.folder, self._question("design"))

    def sweep(
        self,
        *,
        vary: Mapping[str, Any] | None = None,
        report: str | list[str] | None = None,
        cases: Any = None,
        csv: str | os.PathLike[str] | None = None,
        resume: bool = False,
        workers: int = 1,
        scheduler: str | None = None,
        progress: bool = True,
        solver: str = "auto",
    ) -> Any:
        """Solve at many points. Returns a DataFrame in SI, in which a point that fails has its reason.

        `vary`, `report` and `cases` (a CSV file or a DataFrame) default to those of `[sweep]`.
        With `csv`, finished rows outlive an interruption, and `resume` continues from them.
        """
        from traywise.flowsheets.studies.sweep.run import sweep

        self._workspace.adopt_inputs()
        return sweep(
            self._workspace,
            vary=vary,
            report=report,
            cases=cases,
            csv=csv,
            resume=resume,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
            solver=solver_of(self, solver),
        ).frame()

    def _question(self, study: str, /, **keys: Any) -> dict[str, Any]:
        from traywise.report.contents import question

        return question(self._workspace.data, study, **keys)

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle holds the case, and builds its own model."""
        self._workspace.adopt_inputs()
        if (built := self._workspace.built) is not None and (added := built.added_names()):
            raise InvalidInput(
                f"A copy of this flowsheet would lack what was added to its model: {', '.join(added)}. "
                "Copy it first, and add that to each."
            )
        return vars(self) | {"_workspace": replace(self._workspace, built=None)}

    def __repr__(self) -> str:
        """What it holds so far. It checks nothing, so it serves a flowsheet that is half built."""
        case = {str(key).casefold(): table for key, table in self._workspace.data.items()}

        def table(item: Any) -> dict[str, Any]:
            return dict(item) if isinstance(item, Mapping) else {}

        def words(item: Any, key: str) -> str:
            value = next((v for k, v in table(item).items() if str(k).casefold() == key), "")
            return ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)

        def unit(name: str, keys: Any) -> str:
            trays = words(keys, "trays")
            return f"{name} ({words(keys, 'type')}{f', trays = {trays}' if trays else ''})"

        def specs(item: Any, path: str) -> list[str]:
            if not isinstance(item, Mapping):
                return [f"{path[1:]} = {item}"]
            return [spec for key, value in item.items() for spec in specs(value, f"{path}.{key}")]

        thermo = case.get("thermo")
        lines = {
            "thermo": ": ".join(filter(None, [words(thermo, "model"), words(thermo, "components")])),
            "feeds": ", ".join(map(str, table(case.get("streams")))),
            "units": ", ".join(unit(*pair) for pair in table(case.get("units")).items()),
            "specs": ", ".join(specs(as_written({"specs": table(case.get("specs"))}, {})["specs"], "")),
        }
        title = f" {case['title']!r}" if case.get("title") else ""
        return f"<Flowsheet{title}" + "".join(f"\n  {k}: {text or 'none'}" for k, text in lines.items()) + ">"
