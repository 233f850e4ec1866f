"""Further answers to the same specs, and the choice among them.

With all specs but one held, the solutions form a curve. Wherever that comes back to the freed spec's value,
beyond a turning point, there is another answer.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.results.display import show
from traywise.flowsheets.solve.approach import follower_of
from traywise.flowsheets.solve.driver import Solution, Solver
from traywise.flowsheets.solve.state import ModelState
from traywise.flowsheets.specs import Equation, Spec
from traywise.models.core.doubts import Doubt
from traywise.models.core.paths import Path, format_path
from traywise.models.stream.paths import FRACTIONS
from traywise.solvers.backends import Choice
from traywise.solvers.continuation import TooFar

MOST = 12
"""Answers that are looked for."""
GLANCE = 4e5
"""Unknowns times Jacobians that a curve gets, when nobody asked for it and nothing points to it."""
FEWEST_JACOBIANS = 100
_CUT_SHORT = (
    "The way to this answer turned back on itself, so there may be another. The look for one "
    "was cut short for"
)
_SAME = 1e-4
"""Answers are one if no flow or ratio differs by more than this share."""
_PRESENT = 1e-6

Way = tuple[Spec | Equation, int]
"""A spec to free, and the sign of its residual along the way."""


@dataclass
class Found:
    """One audited answer."""

    state: ModelState
    solution: Solution
    marks: dict[Path, float]
    """The flows and ratios that tell it from the others."""
    merit: float
    folds: int
    """Between it and the first."""


def likely_ways(plant: FlowsheetModel) -> list[Way]:
    """The ways on which another answer is known to be common, from the answer in the model.

    A component's fraction in a product rises and falls again where another component goes there more readily.
    A reflux that is set by its flow can fold back too (Jacobsen and Skogestad, AIChE J. 37, 499, 1991).
    """
    ways: list[Way] = []
    makers = {s.name: c for c in plant.columns.values() if c.default_specs for s in c.outlets}
    for spec in plant.active_specs():
        name, key, *component = spec.path
        if key in ("reflux", "mass_reflux"):
            ways += [(spec, 1), (spec, -1)]
        elif key in FRACTIONS and name in makers:
            fed = np.sum([stream.values().flows for stream in makers[name].inlets], axis=0)
            enrichment = plant.streams[name].values().z / (fed / fed.sum()) * (fed > _PRESENT * fed.sum())
            if 1 < enrichment[plant.mixture.names.index(component[0])] < enrichment.max():
                ways.append((spec, 1))
    return ways


def all_ways(plant: FlowsheetModel) -> list[Way]:
    return [(spec, sign) for spec in plant.all_specs() for sign in (1, -1)]


def find_answers(
    plant: FlowsheetModel,
    first: Solution,
    ways: list[Way],
    backend: Choice,
    is_a_glance: bool = False,
    tell: Callable[[str], None] = lambda _: None,
) -> list[Found]:
    """The answer in the model, then those that `ways` lead to from it and from each other. It stays."""
    first = replace(first, warnings=[text for text in first.warnings if not text.startswith(_CUT_SHORT)])
    found = [_found(plant, first, 0)]
    if not plant.problem().is_square:
        return found
    with plant.solving() as problem, plant.without_bounds(), np.errstate(all="ignore"):
        follower, done = follower_of(plant), set()
        allowance = max(GLANCE / problem.size, FEWEST_JACOBIANS) if is_a_glance else np.inf
        left: dict[str, None] = {}
        for number, origin in enumerate(found):
            for spec, sign in ways:
                if (number, id(spec), sign) in done or len(found) == MOST:
                    continue
                tell(f"answers so far: {len(found)}; following the curve of {spec.name}")
                origin.state.restore()
                problem = plant.problem()
                try:
                    track = follower.leave(
                        problem, problem.start(), problem.row(spec.equation), sign, allowance
                    )
                except TooFar:
                    left[spec.name] = None
                    continue
                if not (track.arrived and track.folds):
                    continue
                problem.store(track.x)
                if (solution := Solver(plant, backend).confirm()) is None:
                    continue
                other = _found(plant, solution, origin.folds + 1)
                place = next((j for j, known in enumerate(found) if _is_same(known, other)), len(found))
                found += [other] * (place == len(found))
                done.add((place, id(spec), sign))
    for each in found if left else ():
        warning = f"{_CUT_SHORT} {', '.join(left)}. `solve --all` completes it."
        each.solution = replace(each.solution, warnings=[*each.solution.warnings, warning])
    found[0].state.restore()
    return found


def _found(plant: FlowsheetModel, solution: Solution, folds: int) -> Found:
    paths: list[Path] = [(name, "flow") for name in plant.streams]
    paths += [
        (n, key)
        for n, c in plant.columns.items()
        for key in ("reflux_ratio", "boilup_ratio")
        if key in c.default_specs
    ]
    paths += [(name, "mole_fractions", part) for name in plant.products for part in plant.mixture.names]
    return Found(
        ModelState(plant), solution, {path: plant.value(path) for path in paths}, _merit(plant), folds
    )


def _merit(plant: FlowsheetModel) -> float:
    """What an engineer is after: much of each product whose purity is set, little vapour, and sharp
    splits.
    """
    purities = [
        spec.path
        for spec in plant.active_specs()
        if spec.path[1] in FRACTIONS and spec.path[0] in plant.streams
    ]
    made = sum(np.log(max(plant.streams[name].flow.value, 1e-300)) for name, *_ in purities)
    vapor = sum(column.values().V.mean() for column in plant.columns.values()) or 1.0
    products = [plant.streams[name].values() for name in plant.products]
    mixing = -sum(s.flow * s.z @ np.log(s.z) for s in products) / sum(s.flow for s in products)
    return float(2 * made - np.log(vapor) - mixing)


def _gaps(one: Found, other: Found) -> dict[Path, float]:
    """By what share each mark differs. A trace or a trickle does not count."""
    size = max(number for path, number in one.marks.items() if path[1] == "flow")
    return {
        path: abs(a - b) / (max(a, b) + (1e-6 * size if path[1] == "flow" else 0.05))
        for (path, a), b in zip(one.marks.items(), other.marks.values(), strict=True)
    }


def _is_same(one: Found, other: Found) -> bool:
    return max(_gaps(one, other).values()) < _SAME


def preferred(found: list[Found]) -> Found:
    """The one that an engineer would mean. Of an odd number, those between two folds are unstable."""
    sides = [[each for each in found if each.folds % 2 == side] for side in (0, 1)]
    stable = sides[len(sides[1]) > len(sides[0])] if len(found) % 2 else found
    return max(stable, key=lambda each: each.merit)


def adopt(plant: FlowsheetModel, chosen: Found, found: list[Found]) -> Solution:
    """Put one of the answers in the model, with a doubt that tells of the others."""
    chosen.state.restore()
    if not (others := [each for each in found if each is not chosen]):
        return chosen.solution
    gaps = _gaps(chosen, other := max(others, key=lambda each: each.merit))
    flows = [path for path in gaps if path[1] == "flow" and path[0] in plant.products]
    handle = max(flows, key=lambda path: (round(gaps[path], 3), -chosen.marks[path]))
    paths = dict.fromkeys([max(gaps, key=gaps.__getitem__), *[handle] * (gaps[handle] > _SAME)])
    differences = " and ".join(
        "{} is {} in place of {}".format(
            format_path(path),
            *(show(plant, plant.measure(path).dimension, each.marks[path]) for each in (other, chosen)),
        )
        for path in paths
    )
    count = (
        "another answer, in which" if len(others) == 1 else f"at least {len(others)} other answers. In one,"
    )
    message = (
        f"The same specs have {count} {differences}. `solve --all` gives each. To settle on one, make "
        f"{format_path(list(paths)[-1])} a spec in place of another."
    )
    return replace(chosen.solution, doubts=[Doubt("another_answer", message)])
