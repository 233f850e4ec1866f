"""What the overall material balance alone says about the specs. It needs no solve, and it is proof."""

import numpy as np
from pyomo.core import value

from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.results.display import show
from traywise.flowsheets.specs import Spec
from traywise.models.core.errors import Infeasible, InvalidInput
from traywise.models.stream.paths import BY_MASS, FRACTIONS
from traywise.models.stream.stream import THERMAL


class Balances:
    """Linear equations in each product's share of each component, and in a last unknown that is one."""

    def __init__(self, plant: FlowsheetModel) -> None:
        self.plant, names = plant, plant.mixture.names
        # A component whose supply is not fixed has no balance to go by.
        open_feeds = {
            path[0] for path, v in plant.inputs.items() if not v.fixed and path[1] not in (*THERMAL, "q")
        }
        self.fed, is_open = np.zeros(len(names)), np.zeros(len(names), dtype=bool)
        for name, feed in plant.feeds.items():
            self.fed += [value(flow) for flow in feed.flows]
            is_open |= [name in open_feeds and not isinstance(flow, float) for flow in feed.flows]
        barred: dict[str, frozenset[str]] = {}
        for column in plant.columns.values():
            for stream, (_, phase) in zip(column.outlets, column.config.product_places(), strict=True):
                mixture = plant.mixture
                barred[stream.name] = mixture.nonvolatile if phase == "vapor" else mixture.noncondensable
        is_open |= [name in plant.generated() for name in names]
        self.is_open = is_open
        self.size = np.where(is_open, self.fed.sum(), self.fed)
        self.allowed = np.array([[name not in barred.get(p, ()) for name in names] for p in plant.products])
        closed = np.flatnonzero(~is_open & (self.fed > 0))
        self.rows = [self._vector(None, np.eye(len(names))[i], -1.0) for i in closed]

    def _vector(self, product: str | None, weights: np.ndarray, constant: float = 0.0) -> np.ndarray:
        chosen = np.array([product in (None, name) for name in self.plant.products])
        return np.append((chosen[:, None] * weights * self.allowed).ravel(), constant)

    def ratio(self, spec: Spec) -> tuple[np.ndarray, np.ndarray] | None:
        """The spec's quantity as a ratio of two linear forms, if it is one."""
        name, key, *component = spec.path
        if name not in self.plant.products or key not in (
            *FRACTIONS,
            "flow",
            "flows",
            "recovery",
            "mass_flow",
            "mass_flows",
        ):
            return None
        weights = self.size * (self.plant.mixture.masses() if key in BY_MASS else 1.0)
        chosen = np.array([not component or c == component[0] for c in self.plant.mixture.names])
        if key == "recovery" and self.is_open[chosen].any():
            return None
        part = self._vector(name, chosen * (1.0 if key == "recovery" else weights))
        return part, self._vector(name, weights) if key in FRACTIONS else self._vector(name, 0 * weights, 1.0)

    def specs(self) -> list[tuple[Spec, np.ndarray, np.ndarray]]:
        found = [(spec, self.ratio(spec)) for spec in self.plant.active_specs() if spec.block.target.fixed]
        return [(spec, *ratio) for spec, ratio in found if ratio is not None]


def _unit_rows(rows: list[np.ndarray], width: int) -> np.ndarray:
    matrix = np.array(rows).reshape(-1, width)
    return matrix / (np.abs(matrix).max(axis=1, keepdims=True) + 1e-300)


def _is_dependent(rows: list[np.ndarray]) -> bool:
    return bool(np.linalg.matrix_rank(_unit_rows(rows, len(rows[0]))[:, :-1], tol=1e-12) < len(rows))


def check_independent(plant: FlowsheetModel) -> None:
    """Refuse a spec that the balance and the specs before it already settle."""
    balances = Balances(plant)
    rows = list(balances.rows)
    before: list[str] = []
    for spec, part, whole in balances.specs():
        rows.append(part - spec.target * whole)
        if _is_dependent(rows):
            check_possible(plant)
            raise InvalidInput(
                f"specs: {spec.name} already follows from the material balance"
                + (f" and {', '.join(before)}, so these specs depend on each other" if before else "")
                + ". Replace it with another, such as a reflux ratio or the purity of another component."
            )
        before.append(spec.name)


def check_possible(plant: FlowsheetModel) -> None:
    """Refuse a spec that no split of the feeds can meet together with the specs before it."""
    from scipy.optimize import linprog

    balances = Balances(plant)
    rows = list(balances.rows)
    before: list[str] = []
    for spec, part, whole in balances.specs():
        key, size = spec.path[1], np.abs(whole).max()
        # Charnes and Cooper: with the denominator held at one, a ratio is linear.
        equalities = np.vstack([_unit_rows(rows, len(part)), whole / size])
        sides = np.append(np.zeros(len(rows)), 1.0)
        # The linear solver drops entries this small, and then its verdict is no proof.
        if not size or ((np.abs(equalities) < 1e-7) & (equalities != 0)).any():
            return
        for sign, bound in ((-1, "at most"), (1, "at least")):
            best = linprog(sign * part / (np.abs(part).max() or 1.0), A_eq=equalities, b_eq=sides)
            limit = part @ best.x / size if best.status == 0 else None
            if limit is not None and sign * (limit - spec.target) > 1e-6 * max(abs(limit), abs(spec.target)):
                given = f"with {', '.join(before)} " if before else ""
                reason = "no split of the feeds gives it"
                if sign < 0 and key not in FRACTIONS:
                    reason = "that is more product than feed"
                if before and _is_dependent([*rows, part - spec.target * whole]):
                    reason = "these specs depend on each other"
                raise Infeasible(
                    f"{spec.name} = {show(plant, spec.given.dimension, spec.target)} "
                    f"breaks the material balance: {reason}. "
                    f"By the balance alone, {given}it is {bound} {show(plant, spec.given.dimension, limit)}."
                )
        rows.append(part - spec.target * whole)
        before.append(f"{spec.name} = {show(plant, spec.given.dimension, spec.target)}")
