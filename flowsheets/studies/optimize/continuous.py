"""The optimum of one layout: the flowsheet, its decisions and its constraints as one IPOPT problem.

Constraints are elastic: missing one costs a penalty so high that it is met if it can be. So any start
will do, and where no answer exists, the result is the nearest one.
"""

import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from pyomo.core import Constraint, Objective, Var

from traywise.flowsheets.initialize.flowsheet import start_plant
from traywise.flowsheets.initialize.neighbour import restored_on_failure
from traywise.flowsheets.relations import express
from traywise.flowsheets.solve.approach import settle
from traywise.flowsheets.solve.driver import OPTIMISING_ITERATIONS, Effort, Solution, Solver
from traywise.flowsheets.studies.optimize.goal import Goal
from traywise.flowsheets.studies.optimize.prices import STATIONARY, Prices, shadow_prices
from traywise.flowsheets.studies.optimize.stall import stalled, vapor_fractions
from traywise.flowsheets.studies.sensitivities import lifted, named_parts, scratch, slopes
from traywise.flowsheets.workspace import Workspace
from traywise.models.core.errors import Infeasible, InvalidInput, SolveFailed, TraywiseError
from traywise.models.core.evaluate import Evaluator
from traywise.solvers import ipopt
from traywise.solvers.backends import Choice

PENALTIES = (1e2, 1e5)
MET = 1e-7
"""A constraint is met if its margin is above minus this."""
ROUNDS = 12
FEASIBLE_ITERATIONS = 100
FEW_DECISIONS = 3


@dataclass
class Point:
    """An audited simulation, which stands in the model of `workspace`."""

    workspace: Workspace
    solution: Solution
    objective: float
    misses: np.ndarray
    """By how much each constraint is missed."""
    room: float
    """The least margin of any constraint."""
    parts: list[tuple[Any, float]]
    """The `named_parts` of the objective and the constraints."""
    prices: Prices = field(default_factory=Prices)

    @property
    def miss(self) -> float:
        return float(self.misses.sum()) if self.misses.max(initial=0.0) > MET else 0.0


class Optimiser:
    def __init__(
        self, workspace: Workspace, goal: Goal, backend: Choice, note: Callable[[Point], None]
    ) -> None:
        self.note = note
        """Is shown each point while it stands in the model."""
        self.workspace, self.goal, self.backend, self.iterations = workspace, goal, backend, 0
        self.low, self.high = np.array([[d.low, d.high] for d in goal.continuous]).reshape(-1, 2).T

    def run(self, is_first: bool) -> Point:
        """Raises only if no setting can be simulated, or IPOPT fails. Missed constraints are in the point."""
        point = self._start(is_first)
        if not self.goal.continuous:
            return point
        point = self._descend(point)
        return self._from_the_far_side(point) if is_first and not point.miss else point

    def _from_the_far_side(self, point: Point) -> Point:
        """An optimum on a bound may be the foot of a ridge, with a better one behind it."""
        now, quarter = self._values(), (self.high - self.low) / 4
        far = np.select([now == self.high, now == self.low], [self.low + quarter, self.high - quarter], now)
        if (far == now).all():
            return point
        with suppress(TraywiseError), restored_on_failure(self.workspace.plant()):
            other = self._descend(self._towards(far))
            gain = self.goal.sense * (point.objective - other.objective)
            if other.miss or gain <= 1e-6 * abs(point.objective):
                raise SolveFailed("It is no better.")
            return other
        return replace(self._simulate(now), prices=point.prices)

    def _towards(self, far: np.ndarray) -> Point:
        """As far in that direction as the answer can be followed. To prove that there is none takes long."""
        reached = now = self._values()
        for share in (0.25, 0.5, 0.75, 1.0):
            self._put(values := now + share * (far - now))
            if Solver(self.workspace.plant(), self.backend).confirm() is None:
                break
            reached = values
        return self._simulate(reached)

    def _put(self, values: np.ndarray) -> None:
        for decision, number in zip(self.goal.continuous, values, strict=True):
            decision.varied.put(self.workspace, number)

    def _descend(self, point: Point) -> Point:
        """The parts of a large cost are variables all along, unless the user's additions share the model."""
        plant = self.workspace.plant()
        with nullcontext() if plant.additions else lifted(plant, point.parts):
            return self._rounds(point)

    def _rounds(self, point: Point) -> Point:
        reach, penalty, message = np.inf, PENALTIES[0], ""
        at_start = vapor_fractions(self.workspace.plant())
        for _ in range(ROUNDS):
            now = self._values()
            sizes = np.array([d.size(number) for d, number in zip(self.goal.continuous, now, strict=True)])
            low, high = np.maximum(self.low, now - reach * sizes), np.minimum(self.high, now + reach * sizes)
            found, message = self._ipopt(point, sizes, low, high, penalty)
            if found is None:
                # Far from the start the model may lose a phase. Shorter moves keep IPOPT where it holds.
                reach = min(reach / 4, 0.25)
                continue
            for bound in (low, high):
                found = np.where(np.abs(found - bound) < 1e-7 * sizes, bound, found)
            try:
                point = self._simulate(found)
            except (Infeasible, SolveFailed) as error:
                point, reach, message = self._simulate(now), min(reach / 4, 0.25), str(error)
                continue
            if ((found == low) & (low > self.low) | (found == high) & (high < self.high)).any():
                reach *= 2
            elif point.miss and penalty == PENALTIES[0]:
                penalty = PENALTIES[1]
            elif point.miss:
                return point
            else:
                point.prices = shadow_prices(self.workspace.plant(), self.goal)
                if point.prices.stationarity < STATIONARY:
                    return point
                message = "the objective still has a slope where it stopped"
        raise stalled(self.workspace.plant(), self.goal, message, at_start)

    def _values(self) -> np.ndarray:
        return np.array([decision.varied.value(self.workspace.plant()) for decision in self.goal.continuous])

    def _start(self, is_first: bool) -> Point:
        """From the case's values or, if those cannot be simulated, from others within the bounds.

        Specs are often within reach only towards a corner. That takes long to try, so one layout does.
        """
        count = len(self.goal.continuous)
        if not count:
            return self._simulate(np.zeros(0))
        corners = itertools.product((1, 0), repeat=count) if count <= FEW_DECISIONS else [1, 0]
        shares: list[Any] = [0.5, 0.9, 0.1, *corners]
        starts = [self._values(), *(self.low + np.array(share) * (self.high - self.low) for share in shares)]
        # The proof that one start has no answer takes longer than to try the next.
        own = np.clip(starts[0], self.low, self.high)
        with suppress(Infeasible, SolveFailed, InvalidInput):
            return self._simulate(own, Effort.DIRECT)
        with suppress(Infeasible, SolveFailed, InvalidInput):
            point = self._simulate(self._any_feasible())
            return self._towards(own) if is_first else point
        errors = []
        for values in starts if is_first else starts[:1]:
            try:
                return self._simulate(np.clip(values, self.low, self.high))
            except (Infeasible, SolveFailed, InvalidInput) as error:
                errors.append(error)
        if isinstance(errors[0], InvalidInput):
            raise errors[0]
        others = f"{len(shares)} other settings within the bounds have no answer either"
        raise (Infeasible if isinstance(errors[0], Infeasible) else SolveFailed)(
            f"{errors[0]} That is at the start, and "
            f"{others if is_first else 'IPOPT finds no other setting that has one'}."
        )

    def _any_feasible(self) -> np.ndarray:
        """Decisions with which the specs can be met, by IPOPT from an easy operation."""
        plant = self.workspace.plant()
        with plant.solving(), np.errstate(all="ignore"):
            start_plant(plant)
            settle(plant)
            plant.rescale_specs()
        variables = [decision.varied.variable(plant) for decision in self.goal.continuous]
        ratios = [v for v in plant.default_specs() if v.value > 0]
        with scratch(plant, 1) as blocks, _freed(variables, self.low, self.high):
            # Of all such points one whose ratios are near the easy ones, and so far from total reflux.
            moves = [
                (v - v.value) / width for v, width in zip(variables, 30 * (self.high - self.low), strict=True)
            ]
            moves += [v / v.value - 1 for v in ratios]
            blocks[0].objective = Objective(expr=sum(move**2 for move in moves))
            problem = plant.problem()
            outcome = ipopt.solve(problem, problem.start(), self.backend, FEASIBLE_ITERATIONS, weight=1.0)
            self.iterations += outcome.iterations
            if not outcome.converged:
                raise SolveFailed(outcome.message)
            problem.store(outcome.x)
            plant.is_warm = True
            return np.clip([variable.value for variable in variables], self.low, self.high)

    def _simulate(self, values: np.ndarray, effort: Effort = Effort.PROOF) -> Point:
        self._put(values)
        solution, plant = self.workspace.solve(self.backend, effort), self.workspace.plant()
        self.iterations += solution.iterations
        limits, value = self.goal.limits, Evaluator()
        try:
            objective = float(value(express(plant, self.goal.objective)))
            margins = np.array([float(value(limit.margin(plant))) for limit in limits])
        except (ArithmeticError, ValueError, TypeError):
            objective, margins = np.nan, np.zeros(0)
        if not np.isfinite([objective, *margins]).all():
            raise InvalidInput("optimize: a formula has no value here, such as the log of a negative number.")
        misses = np.where([limit.sign for limit in limits], np.maximum(-margins, 0.0), np.abs(margins))
        room = float(margins.min(initial=np.inf))
        self.note(point := Point(self.workspace, solution, objective, misses, room, value.named))
        return point

    def _ipopt(
        self, point: Point, sizes: np.ndarray, low: np.ndarray, high: np.ndarray, penalty: float
    ) -> tuple[np.ndarray | None, str]:
        """The best decisions between `low` and `high`. The model keeps its values if there are none."""
        plant = self.workspace.plant()
        variables = [decision.varied.variable(plant) for decision in self.goal.continuous]
        objective, size = self.goal.log_odds(plant), 1.0
        if objective is None:
            objective, size = express(plant, self.goal.objective), abs(point.objective)
        change = np.nan_to_num(np.abs(slopes(plant, [objective], variables)[0]) * sizes).max()
        scale = max(change, 0.03 * size) or 1.0
        with self._posed(point, self.goal.sense * objective / scale, penalty), _freed(variables, low, high):
            problem = plant.problem()
            outcome = ipopt.solve(problem, problem.start(), self.backend, OPTIMISING_ITERATIONS, weight=1.0)
            self.iterations += outcome.iterations
            if not outcome.converged:
                return None, outcome.message
            problem.store(outcome.x)
            return np.clip([variable.value for variable in variables], low, high), ""

    @contextmanager
    def _posed(self, point: Point, objective: Any, penalty: float) -> Iterator[None]:
        plant, limits = self.workspace.plant(), self.goal.limits
        margins = [limit.margin(plant) for limit in limits]
        with scratch(plant, len(limits) + 1) as blocks, lifted(plant, named_parts([objective, *margins])):
            for block, limit, margin, miss in zip(
                list(blocks.values())[:-1], limits, margins, point.misses, strict=True
            ):
                block.miss = Var(bounds=(0, None), initialize=miss + 1e-5)
                block.enough = Constraint(expr=-margin - block.miss <= 0)
                if not limit.sign:
                    block.no_more = Constraint(expr=margin - block.miss <= 0)
                objective = objective + penalty * block.miss
            blocks[len(limits)].objective = Objective(expr=objective)
            yield


@contextmanager
def _freed(variables: list[Any], low: np.ndarray, high: np.ndarray) -> Iterator[None]:
    for variable, bounds in zip(variables, zip(low.tolist(), high.tolist(), strict=True), strict=True):
        variable.fixed, variable.bounds = False, bounds
    try:
        yield
    finally:
        for variable in variables:
            variable.fixed, variable.bounds = True, (None, None)
