"""What a user has done to the Pyomo model: added to it, bounded it, or replaced a part of it."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from pyomo import core
from pyomo.core import Block, Constraint, Objective, Var

from traywise.models.core.errors import InvalidInput
from traywise.models.core.paths import Path, format_path
from traywise.models.schema.inputs import middle

_UNDERSTOOD = {
    *(core.Var, core.Param, core.Expression, core.Constraint, core.Objective, core.Block, core.Suffix),
    *(core.Set, core.RangeSet, core.SetOf, core.BuildAction, core.BuildCheck),
}
_INERT = ("Port", "ExternalFunction", "BooleanVar")
"""These state nothing by themselves. A constraint that uses one is refused where it must be."""


@dataclass(frozen=True)
class Bound:
    """A bound of the user's on a variable."""

    variable: Any
    name: str
    is_upper: bool
    limit: float

    def excess(self) -> float:
        """How far the variable is beyond it, relative to their size."""
        beyond = (self.variable.value - self.limit) * (1 if self.is_upper else -1)
        return float(max(beyond, 0.0) / max(abs(self.limit), abs(self.variable.value), 1e-2))

    def __str__(self) -> str:
        return f"{self.name} {'<=' if self.is_upper else '>='} {self.limit:g}"


class Additions:
    """The differences between the model and its state when the user was first handed it.

    `named` are the model's quantities by path, and `inputs` the variables that the case sets.
    """

    def __init__(self, model: Any, named: Mapping[Path, Any], inputs: Iterable[Any]) -> None:
        self._model, self._named, self._inputs = model, named, list(inputs)
        own = [
            block
            for block in model.component_data_objects(Block, descend_into=False)
            if block is not model.spec
        ]
        self._rows = {id(r): (r, r.expr) for block in own for r in block.component_data_objects(Constraint)}
        self._variables = {id(v): (v, v.bounds, v.fixed) for v in model.component_data_objects(Var)}

    def note_inputs(self) -> None:
        """Take the inputs as they now are for the flowsheet's own doing."""
        self._variables |= {id(v): (v, v.bounds, v.fixed) for v in self._inputs}

    def _is_spec(self, component: Any) -> bool:
        return component.parent_block().parent_block() is self._model.spec

    def name(self, variable: Any) -> str:
        return next((format_path(p) for p, item in self._named.items() if item is variable), variable.name)

    def rows(self) -> list[Any]:
        """The active constraints and objectives that were added."""
        rows = self._model.component_data_objects((Constraint, Objective), active=True)
        return [row for row in rows if id(row) not in self._rows and not self._is_spec(row)]

    def deactivated(self) -> list[Any]:
        """The flowsheet's own equations that were switched off."""
        return [row for row, _ in self._rows.values() if row.parent_component() and not row.active]

    def replaced(self) -> list[Any]:
        """The flowsheet's own equations that were switched off or rewritten."""
        return [
            r for r, expr in self._rows.values() if r.parent_component() and not (r.active and r.expr is expr)
        ]

    def variables(self) -> list[Any]:
        variables = self._model.component_data_objects(Var, active=True)
        return [v for v in variables if id(v) not in self._variables and not self._is_spec(v)]

    def fixed(self) -> list[Any]:
        """The flowsheet's own unknowns that were fixed."""
        return [v for v, _, was_fixed in self._variables.values() if v.fixed and not was_fixed]

    def bounds(self) -> list[Bound]:
        """The bounds that were set on the flowsheet's own variables."""
        return [
            bound
            for v, own, _ in self._variables.values()
            if v.bounds != own
            for bound in self._bounds(v, own)
        ]

    def all_bounds(self) -> list[Bound]:
        """Those, and the bounds of the added variables that have values."""
        added = [v for v in self.variables() if v.value is not None]
        return self.bounds() + [bound for v in added for bound in self._bounds(v, (None, None))]

    def _bounds(self, variable: Any, own: tuple[Any, Any]) -> Iterator[Bound]:
        for is_upper, limit in zip((False, True), variable.bounds, strict=True):
            if limit is not None and limit != own[is_upper]:
                yield Bound(variable, self.name(variable), is_upper, float(limit))

    @contextmanager
    def without_bounds(self) -> Iterator[None]:
        """A stretch in which the flowsheet's own variables have only their own bounds."""
        ends = [(b.variable, "upper" if b.is_upper else "lower", b.is_upper) for b in self.bounds()]
        written = [getattr(variable, end) for variable, end, _ in ends]
        for variable, end, is_upper in ends:
            setattr(variable, end, self._variables[id(variable)][1][is_upper])
        try:
            yield
        finally:
            for (variable, end, _), limit in zip(ends, written, strict=True):
                setattr(variable, end, limit)

    def names(self) -> list[str]:
        """Everything, by name."""
        found = [row.name for row in (*self.rows(), *self.replaced(), *self._unsupported())]
        return found + [str(b) for b in self.bounds()] + [f"the fixed {self.name(v)}" for v in self.fixed()]

    def _unsupported(self) -> list[Any]:
        return [
            component
            for block in self._model.block_data_objects(active=True)
            for kind in block.collect_ctypes(descend_into=False) - _UNDERSTOOD
            if kind.__name__ not in _INERT
            for component in block.component_objects(kind, active=True, descend_into=False)
        ]

    def check(self) -> None:
        """Refuse, by name, what IPOPT cannot honour."""
        where = "In what was added to the model,"
        for component in sorted(self._unsupported(), key=lambda c: (c.ctype.__name__ == "Disjunct", c.name)):
            raise InvalidInput(
                f"{where} {component.name} is a {component.ctype.__name__}, which IPOPT cannot solve. Write "
                "it as smooth constraints, or call `initialize` and hand the model to a solver that can."
            )
        for variable in self._model.component_data_objects(Var, active=True):
            if not (variable.fixed or variable.is_continuous()):
                raise InvalidInput(
                    f"{where} {self.name(variable)} takes only {variable.domain}, which IPOPT cannot. "
                    "Fix it at each value in turn, or call `initialize` and use a solver that does."
                )
        for row in self._model.component_data_objects(Constraint, active=True):
            if id(row) not in self._rows and True in _as_tuple(getattr(row.expr, "strict", False)):
                raise InvalidInput(f"{where} {row.name} is a strict inequality. Write <= or >=.")

    def start(self) -> None:
        """Give each added variable that has no value one inside its bounds."""
        for variable in self.variables():
            if variable.value is None:
                low, high = variable.bounds
                variable.set_value(
                    middle(-math.inf if low is None else low, math.inf if high is None else high)
                )


def _as_tuple(item: Any) -> tuple[Any, ...]:
    return item if isinstance(item, tuple) else (item,)
