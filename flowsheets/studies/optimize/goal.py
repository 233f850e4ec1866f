"""What is to be optimised: the objective, the constraints and the decisions, checked before any solve."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pyomo.core import Objective, log
from pyomo.core.expr import DivisionExpression, NegationExpression, ProductExpression, SumExpression

from traywise.flowsheets.case.optimize import OptimizeTable
from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.results.display import show
from traywise.flowsheets.studies.varied import (
    Varied,
    dimension_of,
    express,
    lone_path,
    prepare,
    read_formula,
    under,
)
from traywise.flowsheets.workspace import Workspace
from traywise.models.core.errors import InvalidInput
from traywise.models.core.evaluate import Evaluator, value
from traywise.models.core.formula import Formula, split_comparison
from traywise.models.core.paths import Path
from traywise.models.phases import HEAT_SCALE
from traywise.models.schema.quantities import split_number

SIGNS = {">=": 1, "<=": -1, "==": 0}


@dataclass(frozen=True)
class Decision:
    varied: Varied
    low: float
    high: float

    def size(self, number: float) -> float:
        """A change that is large."""
        width = self.high - self.low
        return min(width, max(abs(number), 0.01 * width)) or 1.0

    def shown(self, plant: FlowsheetModel) -> str:
        number, dimension = self.varied.value(plant), self.varied.dimension
        text = f"{number:.5g}" if dimension == "dimensionless" else show(plant, dimension, number)
        end = {self.low: " (its low bound)", self.high: " (its high bound)"}.get(number, "")
        return f"{self.varied.name} = {text}{end}"


@dataclass(frozen=True)
class Limit:
    """left >= right, left <= right or left == right, by `sign`. Each is a formula or a Pyomo expression."""

    text: str
    left: Any
    sign: int
    right: Any
    path: Path | None = None
    """Set if `left` is one path and `right` a number."""
    dimension: str | None = None

    def sides(self, plant: FlowsheetModel) -> list[Any]:
        return [express(plant, s) if isinstance(s, Formula) else s for s in (self.left, self.right)]

    def margin(self, plant: FlowsheetModel) -> Any:
        """Not below zero where it is met, and of order one. Like a spec, a purity goes by its log-odds."""
        left, right = self.sides(plant)
        if self.path is not None and self.path[0] in plant.streams and len(self.path) == 3 and right > 0:
            odds = plant.odds(self.path) if right < 1 else None
            gap = log(odds[0]) - log(odds[1]) - log(right / (1 - right)) if odds else log(left) - log(right)
        else:
            gap = (left - right) / self._size(plant, left, right)
        return -gap if self.sign < 0 else gap

    def _size(self, plant: FlowsheetModel, left: Any, right: Any) -> float:
        """What the gap is a share of, so that `a - b <= 0` is held as closely as `a <= b`."""
        if isinstance(right, int | float) and right:
            return abs(right)
        if self.path is not None:
            return float(plant.fed().sum()) * HEAT_SCALE if self.dimension == "power" else 1.0
        terms = [(self.sign or 1) * term for term in _terms(left - right, Evaluator())]
        allowed, used = sum(t for t in terms if t > 0), -sum(t for t in terms if t < 0)
        return max(allowed, 1e-6 * used) if allowed and used else max(allowed, used, 1.0)


def _terms(node: Any, evaluate: Evaluator) -> Iterator[float]:
    """The values that an expression is the sum of. A factor is multiplied into a difference."""
    if isinstance(node, SumExpression):
        for part in node.args:
            yield from _terms(part, evaluate)
    elif isinstance(node, NegationExpression):
        yield from (-term for term in _terms(node.args[0], evaluate))
    elif isinstance(node, DivisionExpression):
        yield from (term / evaluate(node.args[1]) for term in _terms(node.args[0], evaluate))
    elif isinstance(node, ProductExpression):
        factor, bracket = sorted((list(_terms(part, evaluate)) for part in node.args), key=_is_difference)
        yield from (sum(factor) * term for term in bracket)
    else:
        yield float(evaluate(node))


def _is_difference(terms: list[float]) -> bool:
    return min(terms) < 0 < max(terms)


@dataclass(frozen=True)
class Goal:
    text: str
    objective: Formula
    sense: int
    """1 to minimise, -1 to maximise."""
    limits: list[Limit]
    continuous: list[Decision]
    whole: list[Decision]

    def log_odds(self, plant: FlowsheetModel) -> Any | None:
        """Of an objective that is a purity or a recovery: it has the same optimum, and a slope near 100 %."""
        path = lone_path(plant, self.objective)
        odds = plant.odds(path) if path and path[0] in plant.streams else None
        if odds is None or min(map(value, odds)) <= 0:
            return None
        return log(odds[0]) - log(odds[1])


def read_goal(workspace: Workspace, table: OptimizeTable) -> tuple[Workspace, Goal]:
    """With a bench at the start: the case's own values where they lie within the bounds."""
    workspace, varied = prepare(
        workspace, {text: high for text, (_, high) in table.vary.items()}, "optimize.vary"
    )
    decisions = []
    for (text, written), one in zip(table.vary.items(), varied, strict=True):
        with under(f"optimize.vary.{text}"):
            low, high = map(one.read, written)
            if low > high or (low == high and not one.is_whole):
                raise InvalidInput(
                    f"give the low bound first, and the high one above it, not {list(written)}."
                )
            decisions.append(Decision(one, low, high))
    plant = workspace.plant()
    key, text = ("minimize", table.minimize) if table.maximize is None else ("maximize", table.maximize)
    objective = read_formula(plant, text, f"optimize.{key}")
    if objective.constant is not None:
        raise InvalidInput(f"optimize.{key}: this is a constant. Name a path, such as column.reboiler_duty.")
    limits = [_limit(plant, text, f"optimize.subject_to.{n}") for n, text in enumerate(table.subject_to, 1)]
    whole = [decision for decision in decisions if decision.varied.is_whole]
    if whole and plant.has_additions():
        raise InvalidInput(
            f"optimize.vary.{whole[0].varied.name}: each layout is a new model, which would lack what was "
            "added to this one. Write those constraints under subject_to."
        )
    continuous = [decision for decision in decisions if not decision.varied.is_whole]
    limits += [limit for row in added_inequalities(plant) for limit in _added(row)]
    for bound in plant.additions.all_bounds() if plant.additions else ():
        limits.append(Limit(str(bound), bound.variable, -1 if bound.is_upper else 1, bound.limit))
    return workspace, Goal(str(text), objective, 1 if key == "minimize" else -1, limits, continuous, whole)


def _limit(plant: FlowsheetModel, text: str, key: str) -> Limit:
    with under(key):
        first, sign, second = split_comparison(text)
    direction = SIGNS[sign]
    if _is_quantity(first):
        first, second, direction = second, first, -direction
    left = read_formula(plant, first, key)
    path, right = lone_path(plant, left), None
    if path is not None and _is_quantity(second) and (split_number(second) or (0, ""))[1]:
        with under(key):
            quantity = plant.measure(path).read(second, signed=True)
            if quantity.dimension != dimension_of(plant, left):
                raise InvalidInput(f"compare a mass flow with mass_{path[1]}.")
        right = Formula(quantity.value)
    right = right or read_formula(plant, second, key)
    if left.constant is not None and right.constant is not None:
        raise InvalidInput(f"{key}: it names no path. Compare a quantity of the flowsheet with its limit.")
    path = path if right.constant is not None else None
    if path and path[0] in plant.streams and plant.odds(path) and (right.constant or 0) > 1:
        raise InvalidInput(f'{key}: {first} is at most 1, so {second} is no limit for it. Is a "%" missing?')
    return Limit(text, left, direction, right, path, dimension_of(plant, left))


def _is_quantity(text: str) -> bool:
    """A number, perhaps with a unit, as against a formula that begins with one."""
    parts = split_number(text)
    return parts is not None and not parts[1].startswith(("*", "/", "+", "-", "^"))


def added_inequalities(plant: FlowsheetModel) -> list[Any]:
    rows = plant.added_rows()
    if any(row.ctype is Objective for row in rows):
        raise InvalidInput("The model has an objective of its own. Call solve, or deactivate it.")
    return [row for row in rows if not row.equality]


def _added(row: Any) -> list[Limit]:
    ends = ((1, row.lb), (-1, row.ub))
    return [Limit(row.name, row.body, sign, bound) for sign, bound in ends if bound is not None]
