"""From a cold model to an audited answer, or to the reason that there is none.

1. Estimate every unit by shortcut methods, and let IPOPT, or damped Newton steps, solve the whole from there.
2. If that fails, swap the specs for easy ones (the units' default specs) and let the plant settle in time.
3. Move from what it reaches there to the user's specs, downhill and then along a path. IPOPT finishes.
4. If the path ends first, do the same from a plain start, whose columns are solved with the recycles cut.
5. If that path ends too, see where and why.
"""

import time
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from enum import Enum, auto

import numpy as np

from traywise.flowsheets.audit import audit, broken_bounds, on_absent_phases, replacement_warnings
from traywise.flowsheets.diagnosis.azeotropes import check_azeotropes
from traywise.flowsheets.diagnosis.balances import check_independent, check_possible
from traywise.flowsheets.diagnosis.count import miscount
from traywise.flowsheets.diagnosis.equations import check_determined, failure, hints_for_authors, loose_fronts
from traywise.flowsheets.diagnosis.equipment import check_equipment, check_solutions, suspicions
from traywise.flowsheets.diagnosis.phases import (
    check_boiling,
    check_condensers,
    check_critical,
    check_dissolved_gases,
    check_two_phases,
    uphill_exchangers,
)
from traywise.flowsheets.initialize.flowsheet import start_plant
from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.solve.approach import Approach, holdups_of, settle
from traywise.flowsheets.specs import Spec
from traywise.models.core.doubts import Doubt
from traywise.models.core.errors import Infeasible, SolveFailed, TraywiseError
from traywise.models.core.findings import TOLERANCE, Findings
from traywise.models.stream.initialize import refresh_flash
from traywise.solvers import ipopt
from traywise.solvers.backends import Choice
from traywise.solvers.relaxation import lagging_entries, relax
from traywise.solvers.softness import Sharpened, sharpen
from traywise.solvers.suffixes import store_multipliers, wants_multipliers

DIRECT_ITERATIONS = 20
FINISHING_ITERATIONS = 5
DAMPED_STEPS = 40
CLOSE, FAR = 0.03, 1.0
"""The largest residual of a start."""
LARGE = 2000
"""Unknowns."""
OPTIMISING_ITERATIONS = 400


class Effort(Enum):
    """Whether a solve may take only the first of the steps above, or all."""

    DIRECT = auto()
    PROOF = auto()


@dataclass
class Solution:
    """How the answer that stands in the model was found, and its audit."""

    findings: Findings
    backend: str
    iterations: int
    strategy: str
    seconds: float = 0.0
    warnings: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    has_turned: bool = False
    """Whether the way to it passed a fold."""


class Solver:
    """One solve of one plant.

    With less `effort` it gives up sooner, as a failure that proves nothing.
    """

    def __init__(self, plant: FlowsheetModel, backend: Choice, effort: Effort = Effort.PROOF) -> None:
        self.effort = effort
        self.choice, self.backend = backend, ipopt.choose(backend)
        self.plant, self.iterations = plant, 0
        self._sharpened = Sharpened(np.zeros(0))
        self.rejected: Findings | None = None
        """The audit of the last answer that IPOPT accepted and the audit did not."""
        self.phantoms: list[Spec] = []
        """The specs that such an answer met with a phase that is not there."""

    def run(self) -> Solution:
        began, plant = time.perf_counter(), self.plant
        with plant.solving() as problem, np.errstate(all="ignore"):
            freedom = problem.degrees_of_freedom
            if freedom < 0 or (freedom > 0 and problem.objective_row is None):
                raise miscount(plant, freedom)
            was_warm, plant.is_warm = plant.is_warm, False
            is_rough, plant.is_neighbour = plant.is_neighbour, False
            # A square problem has one answer nearby, and the user's bounds can only accept or refuse it.
            with plant.without_bounds() if problem.is_square else nullcontext():
                solution = (
                    self._damped("warm start", True) if was_warm and is_rough and problem.is_square else None
                )
                solution = solution or (self._attempt("warm start") if was_warm else None)
                solution = solution or self._from_cold(problem.is_square)
            solution = self._within_bounds(solution)
            solution.warnings = self._check_determined()
        solution.warnings += replacement_warnings(plant, solution.findings)
        check_solutions(plant)
        plant.is_warm = True
        solution.seconds = time.perf_counter() - began
        return solution

    def confirm(self) -> Solution | None:
        """The answer that the values in the model are close to, if it is one that a solve could return."""
        plant, solution = self.plant, self._attempt("continuation")
        if solution is None or broken_bounds(plant):
            return None
        try:
            check_solutions(plant)
            solution.warnings = self._check_determined()
        except TraywiseError:
            return None
        solution.warnings += replacement_warnings(plant, solution.findings)
        return solution

    def _check_determined(self) -> list[str]:
        plant, problem = self.plant, self.plant.problem()
        found = check_determined(plant, problem, True, self._sharpened.factors)
        return found or loose_fronts(plant, problem, self._sharpened.loose)

    def _within_bounds(self, solution: Solution) -> Solution:
        """`solution` if it keeps to the user's bounds, or else another that does."""
        if not (broken := broken_bounds(self.plant)):
            return solution
        found = " and ".join(f"{bound.name} = {bound.variable.value:.6g}" for bound in broken)
        for bound in (bound for bound in broken if not bound.variable.fixed):
            # As far inside as it was outside, which for a symmetric equation is the other root.
            low, high = bound.variable.bounds
            mirrored = 2 * bound.limit - bound.variable.value
            is_inside = (low is None or low < mirrored) and (high is None or mirrored < high)
            bound.variable.set_value(mirrored if is_inside else 0.5 * (low + high))
        if (other := self._attempt(solution.strategy, keep_bounds=True)) and not broken_bounds(self.plant):
            return other
        raise Infeasible(
            f"The equations and specs give {found} (in SI), against the bound "
            f"{' and '.join(map(str, broken))} that was set in the model. No answer was found within it."
        )

    def _from_cold(self, is_square: bool) -> Solution:
        plant = self.plant
        branches = start_plant(plant)
        check_equipment(plant)
        suspected = suspicions(plant) + uphill_exchangers(plant)
        check_condensers(plant)
        check_independent(plant)
        check_critical(plant, has_failed=False)
        for branch in range(branches * is_square):
            if branch:
                start_plant(plant, branch)
            # IPOPT comes second where its steps are dear, or seldom lead anywhere.
            problem = plant.problem()
            is_hard = problem.size > LARGE or problem.violations(problem.start()).max() > FAR
            is_hard = is_hard or any(unit.starts_roughly for unit in plant.units.values())
            for attempt in (self._attempt, self._damped)[:: -1 if is_hard else 1]:
                if solution := attempt("direct"):
                    return solution

        if self.effort == Effort.DIRECT:
            raise SolveFailed("The estimate is too far from an answer.")
        check_possible(plant)
        azeotropes = check_azeotropes(plant)
        errors = self._continue(branches)
        if isinstance(errors, Solution):
            return errors
        if self.phantoms and self.rejected is not None:
            raise Infeasible(
                f"{self.phantoms[0].name} is met only where there is no {self.phantoms[0].path[0]}: the "
                "drum's "
                "contents are then all one phase. No answer with both phases was found. Change this spec."
            )
        # A branch that was not explored to its end leaves the question open.
        if failed := [error for error in errors if isinstance(error, SolveFailed)]:
            check_two_phases(plant)
            check_dissolved_gases(plant)
            check_boiling(plant)
            remarks = [
                *suspected,
                str(failed[0]),
                check_critical(plant, has_failed=True),
                azeotropes,
                hints_for_authors(plant, self.rejected),
            ]
            raise SolveFailed(" ".join(filter(None, remarks)))
        nearest = min(errors, key=lambda error: getattr(error, "miss", 0.0))
        nearest.args = (f"{nearest} {azeotropes}".strip(),)
        raise nearest

    def _attempt(
        self, strategy: str, keep_bounds: bool = False, most: int = DIRECT_ITERATIONS
    ) -> Solution | None:
        """IPOPT from the values in the model, which stay as they are if it does not converge."""
        plant = self.plant
        plant.rescale_specs()
        before = plant.problem()
        start = before.start()
        for attempt in range(3):
            problem = plant.problem() if attempt else before
            limit = DIRECT_ITERATIONS if attempt else most
            limit = limit if problem.is_square and not keep_bounds else OPTIMISING_ITERATIONS
            outcome = ipopt.solve(problem, problem.start(), self.choice, limit, keep_bounds=keep_bounds)
            self.iterations += outcome.iterations
            if problem.is_square and not outcome.converged and not keep_bounds:
                # At a very sharp split the Jacobian is singular, and IPOPT can walk away from a solution.
                outcome.x = min(outcome.x, problem.start(), key=lambda x: problem.violations(x).max())
            self._sharpened = Sharpened(outcome.x)
            if problem.is_square and not keep_bounds and problem.violations(outcome.x).max() < TOLERANCE:
                self._sharpened = sharpen(problem, outcome.x)
                outcome.x = self._sharpened.x
            violation = problem.violations(outcome.x).max()
            if violation > 0.1 * TOLERANCE or not (outcome.converged or problem.is_square):
                break
            problem.store(outcome.x)
            findings = audit(plant)
            findings.add("constraints", violation, "the Pyomo model")
            if findings.passed:
                if outcome.prices and wants_multipliers(plant.model):
                    rows = [problem.constraint(i) for i in range(len(problem.rows))]
                    variables = [problem.variable(j) for j in range(problem.size)]
                    store_multipliers(plant.model, rows, variables, outcome.prices)
                return Solution(findings, self.backend, self.iterations, strategy)
            self.rejected = findings
            self.phantoms = self.phantoms or on_absent_phases(plant)
            if not sum(refresh_flash(stream, plant.mixture) for stream in plant.all_streams()):
                break
        before.store(start)
        return None

    def _damped(self, strategy: str, is_neighbour: bool = False) -> Solution | None:
        """As `_attempt`, after careful Newton steps: plain ones, or such in which the stages lag at first.

        That steadies a front, and so comes first for a neighbour's profile that is not close.
        """
        problem = self.plant.problem()
        start, low = problem.start(), problem.bounds()[0]
        lags_first = is_neighbour and problem.violations(start).max() > CLOSE
        for lags in (lags_first, not lags_first):
            holdups = holdups_of(self.plant) if lags else []
            # A spec at one end that sets the duty at the other magnifies each stage's lag, so that is short.
            shortest = max(len(holdups) / 2, 1.0)
            x, settled = relax(problem, start, lagging_entries(problem, holdups), low, DAMPED_STEPS, shortest)
            if settled:
                break
        else:
            return None
        problem.store(x)
        if not (solution := self._attempt(strategy, most=FINISHING_ITERATIONS)):
            problem.store(start)
        return solution

    def _continue(self, branches: int) -> Solution | list[TraywiseError]:
        """By way of an easy operation, from each start in turn. Or else what stopped each way."""
        plant, stuck, errors = self.plant, list[Approach](), list[TraywiseError]()
        for branch in range(branches + 1):
            if branch or branches > 1:
                start_plant(plant, branch % branches, is_plain=branch == branches)
            try:
                settle(plant)
                if not plant.problem().is_square:
                    return self._finish()
                if (approach := Approach(plant)).has_arrived:
                    return replace(self._finish(), has_turned=bool(approach.track.folds))
                stuck.append(approach)
            except SolveFailed as error:
                errors.append(error)
        verdicts: list[TraywiseError] = []
        for approach in stuck:
            try:
                approach.go_round()
                return self._finish()
            except (Infeasible, SolveFailed) as error:
                verdicts.append(error)
            # The proof is whole once it covers every split that the estimate found.
            if len(proofs := [e for e in verdicts if isinstance(e, Infeasible)]) == branches:
                return list(proofs)
        return verdicts + errors

    def _finish(self) -> Solution:
        if (solution := self._attempt("continuation")) is None:
            raise failure(self.plant.problem(), self.rejected)
        return solution
