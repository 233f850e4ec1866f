"""Every constraint and objective of a Pyomo model, compiled as a function of every variable."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from pyomo.core import Objective, value
from pyomo.core.expr.relational_expr import EqualityExpression, InequalityExpression

from traywise.solvers.block_function import BlockFunction, Mapped, block_function
from traywise.solvers.tape import record
from traywise.solvers.twins import Pending, row_groups, twins_in


@dataclass
class _Recorded:
    """One block's rows, as a function of its symbols."""

    rows: list[Any]
    symbols: list[Any]
    function: BlockFunction
    watched: list[tuple[Any, Any]]
    """Its rows and named expressions, each with the expression that it had."""

    def holds_for(self, rows: list[Any]) -> bool:
        return (
            len(rows) == len(self.rows)
            and all(map(operator.is_, rows, self.rows))
            and all(part.expr is expression for part, expression in self.watched)
        )


class System:
    """A compiled model: rows as functions of symbols.

    Rows are constraints and objectives, active or not. Symbols are variables, fixed or not, and parameters.
    So fixing, freeing, activating and changing a value need no new compilation. Blocks that are as they were
    in an `earlier` system of the model need none either.
    """

    def __init__(self, model: Any, earlier: "System | None" = None) -> None:
        self.model = model
        self.symbols: list[Any] = []
        self.rows: list[Any] = []
        self.symbol_index: dict[int, int] = {}
        self.last_selection: tuple[bytes, Any] = b"", None
        """Of a `Problem`, which the next one mostly shares."""
        self._recorded: dict[int, _Recorded] = {}
        for key, rows in row_groups(model).items():
            if not (earlier and (found := earlier._recorded.get(key)) and found.holds_for(rows)):
                tape, symbols, named = record([_sides(row) for row in rows])
                found = _Recorded(rows, symbols, block_function(tape), [(p, p.expr) for p in rows + named])
            self._recorded[key] = found
        self._copied = dict(self._of_twins(earlier))
        instances: dict[BlockFunction, list[_Recorded]] = {}
        for found in [*self._recorded.values(), *self._copied.values()]:
            instances.setdefault(found.function, []).append(found)

        self._groups = []
        for function, blocks in instances.items():
            first = len(self.rows)
            self.rows += [row for block in blocks for row in block.rows]
            row_numbers = np.arange(first, len(self.rows)).reshape(len(blocks), -1)
            symbol_numbers = np.array([list(map(self._number, block.symbols)) for block in blocks], dtype=int)
            self._groups.append((function, row_numbers, symbol_numbers))
        self.row_index = {id(row): i for i, row in enumerate(self.rows)}
        written = [(i, row) for i, row in enumerate(self.rows) if row.__class__ is not Pending]
        self.objectives = [i for i, row in written if row.ctype is Objective]
        self._unequal = [i for i, row in written if row.expr.__class__ is not EqualityExpression]

        self._residuals = [(Mapped(s.residuals, len(r)), symbols) for s, r, symbols in self._groups]
        self._jacobians = [(Mapped(s.jacobian, len(r)), r, symbols) for s, r, symbols in self._groups]
        self.jacobian_rows = np.concatenate([r[:, f.rows].ravel() for f, r, _ in self._jacobians])
        self.jacobian_columns = np.concatenate([v[:, f.columns].ravel() for f, _, v in self._jacobians])
        self.by_column = np.lexsort((self.jacobian_rows, self.jacobian_columns))

    def _of_twins(self, earlier: "System | None") -> Iterator[tuple[int, _Recorded]]:
        places: dict[int, list[Any]] = {}
        for twin in twins_in(self.model):
            for key, rows in twin.groups.items():
                like, found = self._recorded[key], earlier._copied.get(id(rows)) if earlier else None
                if found is None or found.function is not like.function:
                    places[key] = places.get(key) or twin.pattern.places(like.symbols)
                    found = _Recorded(rows, twin.symbols(places[key]), like.function, [])
                yield id(rows), found

    def _number(self, symbol: Any) -> int:
        number = self.symbol_index.setdefault(id(symbol), len(self.symbols))
        if number == len(self.symbols):
            self.symbols.append(symbol)
        return number

    def is_current(self) -> bool:
        """False once a constraint, objective or named expression was added, removed or rewritten."""
        now, then = row_groups(self.model), self._recorded
        return now.keys() == then.keys() and all(then[key].holds_for(rows) for key, rows in now.items())

    def bounds(self) -> np.ndarray:
        """The low and the high limits of the rows' residuals."""
        bounds = np.zeros((2, len(self.rows)))
        for i in self._unequal:
            bounds[:, i] = _bounds(self.rows[i])
        return bounds

    def values(self) -> np.ndarray:
        """The symbols as they stand in the model. One that has no value yet counts as zero."""
        return np.array([symbol._value or 0.0 for symbol in self.symbols], dtype=float)

    def residuals(self, w: np.ndarray) -> np.ndarray:
        return np.concatenate([f(w[symbols]) for f, symbols in self._residuals])

    def jacobian(self, w: np.ndarray) -> np.ndarray:
        """The entries at `jacobian_rows`, `jacobian_columns`."""
        return np.concatenate([f(w[symbols]) for f, _, symbols in self._jacobians])

    @cached_property
    def _hessians(self) -> list[tuple[Mapped, np.ndarray, np.ndarray]]:
        return [
            (Mapped(function.hessian, len(rows)), rows, symbols) for function, rows, symbols in self._groups
        ]

    def hessian_pattern(self) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of symbols. Each block gives a pair once, in either order, and repeats add up."""
        return (
            np.concatenate([symbols[:, f.rows].ravel() for f, _, symbols in self._hessians]),
            np.concatenate([symbols[:, f.columns].ravel() for f, _, symbols in self._hessians]),
        )

    def hessian(self, w: np.ndarray, multipliers: np.ndarray) -> np.ndarray:
        return np.concatenate([f(w[symbols], multipliers[rows]) for f, rows, symbols in self._hessians])


def _bounds(row: Any) -> tuple[float, float]:
    if row.ctype is Objective:
        return -np.inf, np.inf
    if row.expr.__class__ is InequalityExpression:
        return -np.inf, 0.0
    low, _, high = row.expr.args
    return -np.inf if low is None else value(low), np.inf if high is None else value(high)


def _sides(row: Any) -> tuple[Any, Any]:
    if row.ctype is Objective:
        return row.expr, 0.0
    sides = row.expr.args
    return (sides[1], 0.0) if len(sides) == 3 else (sides[0], sides[1])
