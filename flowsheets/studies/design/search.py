"""The fewest trays and the best trays for feeds and draws, on the rigorous model."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.solve.driver import Solution
from traywise.flowsheets.studies.design.plan import Plan
from traywise.flowsheets.studies.design.task import RATIOS, Task, show, stated
from traywise.flowsheets.workspace import Workspace
from traywise.models.column.table import MAX_TRAYS
from traywise.models.core.errors import Infeasible, SolveFailed
from traywise.models.core.paths import format_path
from traywise.solvers.backends import Choice

ROUNDING = 1e-9
"""A margin that is within this of another is the same."""
MANY_TRAYS = 40
MOST_STEPS = 12
TALLEST = 300
"""The search goes this far, or to twice the shortcut's count."""

Places = tuple[int, ...]
"""The trays of the task's `free_places`."""


def first(
    holds: Callable[[int], bool],
    guess: int,
    low: int,
    high: int,
    aim: Callable[[], float | None] = lambda: None,
) -> int | None:
    """The least number from `low` to `high` that `holds`, given that all above it do too.

    It gallops from `guess` and then bisects, so a right guess costs two calls. For the first few calls it
    goes
    where `aim` expects the change, but to no more than twice as high.
    """
    below, above = low - 1, high + 1
    at, step = min(max(guess, low), high), 1
    while above - below > 1:
        if holds(at):
            above = at
        else:
            below = at
        if step <= 32 and (aimed := aim()) is not None:
            at = min(max(math.ceil(min(aimed, 2 * at)), below + 1), above - 1)
        elif below < low:
            at = max(above - step, low)
        elif above > high:
            at = min(below + step, high)
        else:
            at = (below + above) // 2
        step *= 2
    return above if above <= high else None


@dataclass
class Trial:
    trays: int
    places: Places
    plant: FlowsheetModel
    solution: Solution
    margin: float

    @property
    def meets(self) -> bool:
        return self.margin >= -ROUNDING


class TraySearch:
    """No column is solved twice."""

    def __init__(self, task: Task, plan: Plan, solver: Choice, tell: Callable[[str], None]) -> None:
        self.tell = tell
        self.task, self.plan, self.solver = task, plan, solver
        self.depths = [
            (plan.places[name] - 0.5) / plan.trays if name in plan.places else 0.5
            for name in task.free_places
        ]
        self.tallest = min(max(TALLEST, 2 * plan.trays), MAX_TRAYS)
        self.trials: dict[tuple[int, Places], Trial] = {}
        self.misses: list[Trial] = []
        self.rating = plan.rating

    def run(self) -> Trial:
        fewest = self.task.fewest_trays
        trays = first(self._is_enough, self.plan.trays, fewest, max(self.tallest, fewest), self._aim)
        if trays is None:
            raise self._out_of_reach(self.misses[-1])
        return self._best(trays)

    def _aim(self) -> float | None:
        """The trays at which the margin is zero, by the secant through the two columns that come nearest."""
        best: dict[int, float] = {}
        for trial in self.trials.values():
            best[trial.trays] = max(best.get(trial.trays, -math.inf), trial.margin)
        if len(best) < 2:
            return None
        (n, margin), (other, its) = sorted(best.items(), key=lambda item: abs(item[1]))[:2]
        slope = (margin - its) / (n - other)
        return n - margin / slope if slope > 1e-6 else None

    def _is_enough(self, trays: int) -> bool:
        if self._trial(trays, self._likely(trays)).meets or (trial := self._best(trays)).meets:
            return True
        if self._is_pinched(trial):
            raise self._out_of_reach(trial)
        self.misses.append(trial)
        return False

    def _is_pinched(self, trial: Trial) -> bool:
        """Whether the tallest column would miss, even if each further tray gained as much as the last."""
        if trial.trays < MANY_TRAYS or not self.misses or any(each.meets for each in self.trials.values()):
            return False
        before = self.misses[-1]
        gain = (trial.margin - before.margin) / (trial.trays - before.trays)
        return trial.margin + max(gain, 0.0) * (self.tallest - trial.trays) < 0

    def _likely(self, trays: int) -> Places:
        return tuple(min(int(depth * trays) + 1, trays) for depth in self.depths)

    def _best(self, trays: int) -> Trial:
        """Each place in turn goes to its best tray, until none moves."""
        best, settled, n = self._trial(trays, self._likely(trays)), 0, 0
        while settled < len(self.depths):
            before, best = best, self._best_along(best, n)
            settled, n = 1 if best is not before else settled + 1, (n + 1) % len(self.depths)
        self.depths = [(tray - 0.5) / trays for tray in best.places]
        return best

    def _best_along(self, start: Trial, n: int) -> Trial:
        tried = [start]

        def margin(tray: int) -> float:
            tried.append(self._trial(start.trays, (*start.places[:n], tray, *start.places[n + 1 :])))
            return tried[-1].margin

        first(lambda tray: margin(tray + 1) <= margin(tray) + ROUNDING, start.places[n], 1, start.trays - 1)
        return max(tried, key=lambda trial: trial.margin)

    def _trial(self, trays: int, places: Places) -> Trial:
        if (trays, places) not in self.trials:
            try:
                plant, solution = self._rate(trays, places)
            except (Infeasible, SolveFailed) as error:
                where = f"With {trays} trays and {self.plan.setting}, the rigorous model has no answer."
                raise type(error)(f"{self.plan.shortcut_failure} {where} {error}".strip()) from None
            self.tell(f"{len(self.trials) + 1} columns rated{self._so_far()}")
            self.trials[trays, places] = Trial(trays, places, plant, solution, self.plan.margin(plant))
        return self.trials[trays, places]

    def _rate(self, trays: int, places: Places) -> tuple[FlowsheetModel, Solution]:
        """At the distillate flow that balances the specs, found by secant steps if need be."""
        plant, solution = self._solve(self.rating, trays, places, self._nearest(trays, places))
        path, last = (self.task.table.top, "flow"), None
        for _ in range(MOST_STEPS):
            if not (self.plan.imbalance and (excess := self.plan.imbalance(plant))):
                break
            flow, rest = plant.value(path), plant.value((self.task.table.bottom, "flow"))
            slope = (excess - last[1]) / (flow - last[0]) if last and flow != last[0] else 1.0
            step = min(max(-excess / (slope if slope > 0 else 1.0), -flow / 4), rest / 4)
            last, given = (flow, excess), self.task.flow(flow + step)
            self.rating = {**self.rating, "specs": {**self.rating["specs"], format_path(path): given}}
            plant, solution = self._solve(self.rating, trays, places, plant)
        return plant, solution

    def _so_far(self) -> str:
        enough = [trial.trays for trial in self.trials.values() if trial.meets]
        return f"; {min(enough)} trays are enough" if enough else ""

    def _nearest(self, trays: int, places: Places) -> FlowsheetModel | None:
        def distance(trial: Trial) -> int:
            return abs(trial.trays - trays) + sum(
                abs(a - b) for a, b in zip(trial.places, places, strict=True)
            )

        return min(self.trials.values(), key=distance).plant if self.trials else None

    def _solve(
        self, data: Mapping[str, Any], trays: int, places: Places, near: FlowsheetModel | None = None
    ) -> tuple[FlowsheetModel, Solution]:
        workspace = Workspace(self.task.with_trays(data, trays, places), self.task.folder, built=near)
        return workspace.plant(), workspace.solve(self.solver)

    def _out_of_reach(self, trial: Trial) -> Infeasible:
        specs = self.task.separation(*RATIOS)
        reached = " and ".join(show(trial.plant.value(spec.path), spec.given) for spec in specs)
        feeds = self.task.table.feeds
        fixed = {
            name: tray for name, tray in feeds.items() if isinstance(tray, int) and self.plan.is_distillation
        }
        fed = "".join(
            f" and {name if len(feeds) > 1 else 'the feed'} on tray {n}" for name, n in fixed.items()
        )
        message = (
            f"With {self.plan.setting}{fed}, no column of up to {self.tallest} trays meets "
            f"{' and '.join(map(stated, specs))}: on the rigorous model {trial.trays} trays give {reached}."
        )
        doubt = self.plan.shortcut_failure
        if (
            self.task.times_minimum
            and self.depths
            and not doubt
            and (least := self.plan.report.get("minimum_reflux"))
        ):
            doubt = f"The shortcut's minimum reflux ratio, {least:.6g}, is too low here. Raise times_minimum."
        return Infeasible(" ".join(filter(None, [message, self._needed(trial), doubt])))

    def _needed(self, trial: Trial) -> str:
        """The flow or reflux with which this column would meet the specs, if that can be found."""
        if self.plan.limit is None:
            return ""
        data, word = self.plan.limit
        try:
            plant, _ = self._solve(data, trial.trays, trial.places)
        except (Infeasible, SolveFailed):
            return ""
        return f"They would need {word(plant)}."
