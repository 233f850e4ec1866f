"""The data of a case, with a model that is kept up to date with it."""

import copy
import pathlib
import time
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from traywise.flowsheets.case.case import Case, read_case
from traywise.flowsheets.case.edit import with_setting
from traywise.flowsheets.case.model_choice import with_model
from traywise.flowsheets.initialize.neighbour import start_from
from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.results.summary import summarise
from traywise.flowsheets.solve.answers import adopt, all_ways, find_answers, likely_ways, preferred
from traywise.flowsheets.solve.driver import Effort, Solution, Solver
from traywise.flowsheets.solve.shorter import shortened, start_from_shorter
from traywise.models.core.paths import Path
from traywise.solvers.backends import Choice


@dataclass
class Workspace:
    """A case that is being worked on, and its model.

    `data` and `parameters` are replaced, never changed, so a copy of a workspace can share its model.
    """

    data: Mapping[str, Any]
    folder: pathlib.Path
    parameters: Mapping[Path, float | None] = field(default_factory=dict)
    """The numbers under `thermo` that are variables of the model. None stands for the case's own value."""
    built: FlowsheetModel | None = None

    def set(self, path: Path, value: Any) -> None:
        self.data = with_setting(self.data, path, value)

    def adopt_inputs(self) -> None:
        """Write into the case the inputs that the user has fixed or freed in the Pyomo model."""
        if self.built is not None and (changed := self.built.changed_inputs()):
            for path, setting in changed.items():
                self.set(path, setting)
            # Back to what it was loaded with, so that a later `set` is not overruled.
            self.built.load(self.built.case, self.built.loaded[1])

    def warn_of_loss(self) -> None:
        """Say what a new model will lack."""
        if self.built is not None and (names := self.built.added_names()):
            listed = ", ".join(names[:10]) + ", ..." * (len(names) > 10)
            warnings.warn(f"The model was built anew, without what was added to it: {listed}.", stacklevel=4)

    def settled(self) -> "Workspace":
        """With the property model that is chosen now, which then holds wherever a study goes."""
        return self if (data := with_model(self.data)) is self.data else replace(self, data=data)

    def case(self) -> Case:
        return read_case(self.data)

    def plant(self) -> FlowsheetModel:
        """The model. It is built anew only if its equations have changed, and then starts from the old."""
        old = self.built
        if old is not None and old.loaded[0] is self.data and old.loaded[1] is self.parameters:
            return old
        case = self.case()
        if old is not None and old.fits(case, self.parameters):
            plant, old.loaded = old, (None, None)
            plant.load(case, self.parameters)
        else:
            plant = FlowsheetModel(case, self.folder, self.parameters)
            self.warn_of_loss()
            if old is not None and old.is_warm:
                start_from(old, plant)
        self.built, plant.loaded = plant, (self.data, self.parameters)
        return plant

    def solve(self, backend: Choice, effort: Effort = Effort.PROOF) -> Solution:
        """A lopsided, tall column starts from a shorter one."""
        plant = self.plant()
        if not (plant.is_warm or plant.additions) and (shorter := shortened(self.data, plant)):
            start_from_shorter(replace(self, data=shorter, built=None).plant(), plant)
            if plant.is_warm:
                return replace(Solver(plant, backend, effort).run(), strategy="continuation")
        return Solver(plant, backend, effort).run()

    def answer(self, backend: Choice) -> Solution:
        """As `solve`, with a look for other answers where they are likely.

        From cold it chooses among them. From an earlier answer it stays on that branch.
        """
        began, plant = time.perf_counter(), self.plant()
        was_warm, solution = plant.is_warm, self.solve(backend)
        if ways := all_ways(plant) if solution.has_turned else likely_ways(plant):
            found = find_answers(plant, solution, ways, backend, is_a_glance=solution.has_turned)
            stays = was_warm and solution.strategy == "warm start"
            solution = adopt(plant, found[0] if stays else preferred(found), found)
        return replace(solution, seconds=time.perf_counter() - began)

    def summary_of_all(
        self, solution: Solution, backend: Choice, tell: Callable[[str], None]
    ) -> dict[str, Any]:
        """`summary`, with every answer that the curves through that solution lead to."""
        plant = self.plant()
        found = find_answers(plant, solution, all_ways(plant), backend, tell=tell)
        answers = [self.summary(adopt(plant, each, found)) for each in found[::-1]][::-1]
        return answers[0] | {"answers": copy.deepcopy(answers)}

    def summary(self, solution: Solution) -> dict[str, Any]:
        """The JSON result of the solution that stands in the model."""
        return summarise(self.plant(), solution)
