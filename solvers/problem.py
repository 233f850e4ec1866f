"""The active constraints and free variables of a compiled model, as a problem in arrays."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from traywise.solvers import sparse
from traywise.solvers.suffixes import scaling_factors
from traywise.solvers.system import System
from traywise.solvers.tape import UnsupportedModel
from traywise.solvers.twins import Pending

TOLERANCE = 1e-11
"""A residual counts as zero below this. Residuals are meant to be relative errors."""
ACCEPTABLE = 1e-9
"""Enough where rounding errors stop the progress, as they do at a sharp split."""


class _Selection:
    """Some of a system's rows and symbols, and where the Jacobian's entries are among them."""

    def __init__(self, system: System, is_active: np.ndarray, is_free: np.ndarray) -> None:
        objectives = [i for i in system.objectives if is_active[i]]
        if len(objectives) > 1:
            raise UnsupportedModel("more than one objective is active")
        self.objective_row = objectives[0] if objectives else None
        self.rows = np.setdiff1d(np.flatnonzero(is_active), objectives)

        used = np.zeros(len(system.symbols), dtype=bool)
        used[system.jacobian_columns[is_active[system.jacobian_rows]]] = True
        self.columns = np.flatnonzero(used & is_free)
        self.size = len(self.columns)
        self.row_of = _inverse(self.rows, len(system.rows))
        self.column_of = _inverse(self.columns, len(system.symbols))

        rows, columns = self.row_of[system.jacobian_rows], self.column_of[system.jacobian_columns]
        self._entries = system.by_column[((rows >= 0) & (columns >= 0))[system.by_column]]
        self.entry_rows, self.entry_columns = rows[self._entries], columns[self._entries]
        self._starts = np.searchsorted(self.entry_columns, np.arange(self.size + 1))
        self._gradient = np.flatnonzero((system.jacobian_rows == self.objective_row) & (columns >= 0))


class Problem(_Selection):
    """Takes from the model, when it is made, which constraints are active and which variables free.

    With `part`, it has only those of the constraints and variables in it, and holds every other variable.
    """

    def __init__(self, system: System, part: Iterable[Any] | None = None) -> None:
        self.system = system
        is_active = np.array([row.active for row in system.rows], dtype=bool)
        is_free = ~np.array([symbol.is_fixed() for symbol in system.symbols], dtype=bool)
        if part is not None:
            inside = list(map(id, part))
            for chosen, index in ((is_active, system.row_index), (is_free, system.symbol_index)):
                chosen &= np.isin(np.arange(len(chosen)), [index.get(key, -1) for key in inside])
        if (key := is_active.tobytes() + is_free.tobytes()) != system.last_selection[0]:
            system.last_selection = key, _Selection(system, is_active, is_free)
        vars(self).update(vars(system.last_selection[1]))
        self.sense = 1.0 if self.objective_row is None else float(system.rows[self.objective_row].sense)

        self.row_factors = np.ones(len(self.rows))
        """Each residual is multiplied by the model's `scaling_factor` for its constraint."""
        for component, factor in scaling_factors(system.model):
            if (row := self.row(component)) >= 0:
                self.row_factors[row] = factor
        self.row_low, self.row_high = system.bounds()[:, self.rows] * self.row_factors
        self._entry_factors = self.row_factors[self.entry_rows]
        self.reload()

    def reload(self) -> np.ndarray:
        """Read all values from the model again, and return the free ones."""
        self._w = self.system.values()
        return self.start()

    def reload_given(self) -> None:
        """As `reload`, for the symbols that are not free."""
        numbers, symbols = self._given
        self._w[numbers] = [symbol._value or 0.0 for symbol in symbols]

    @cached_property
    def _given(self) -> tuple[np.ndarray, list[Any]]:
        numbers = np.flatnonzero(self.column_of < 0)
        return numbers, [self.system.symbols[i] for i in numbers]

    @cached_property
    def _variables(self) -> list[Any]:
        return [self.system.symbols[i] for i in self.columns.tolist()]

    def start(self) -> np.ndarray:
        """The free variables as last read from the model or stored in it."""
        return self._w[self.columns]

    def store(self, x: np.ndarray) -> None:
        self._w[self.columns] = x
        for variable, number in zip(self._variables, x.tolist(), strict=True):
            variable._value = number  # Pyomo's checks of a float take most of a warm solve's time.

    def symbols(self, x: np.ndarray) -> np.ndarray:
        """All of the system's symbols, with the free ones at `x`."""
        w = self._w.copy()
        w[self.columns] = x
        return w

    @cached_property
    def degrees_of_freedom(self) -> int:
        return self.size - int(np.sum(self.row_low == self.row_high))

    @property
    def is_square(self) -> bool:
        return self.size == len(self.rows) and self.degrees_of_freedom == 0

    def variable(self, column: int) -> Any:
        return self.system.symbols[self.columns[column]]

    def constraint(self, row: int) -> Any:
        found = self.system.rows[self.rows[row]]
        return found.built() if found.__class__ is Pending else found

    def column(self, variable: Any) -> int:
        """The place of a variable among the free ones, or -1."""
        symbol = self.system.symbol_index.get(id(variable))
        return -1 if symbol is None else int(self.column_of[symbol])

    def row(self, constraint: Any) -> int:
        """The place of a constraint among the active ones, or -1."""
        row = self.system.row_index.get(id(constraint))
        return -1 if row is None else int(self.row_of[row])

    def variable_factors(self) -> dict[int, float]:
        """The model's `scaling_factor` of each free variable that has one, by column."""
        found = {self.column(component): factor for component, factor in scaling_factors(self.system.model)}
        return {column: factor for column, factor in found.items() if column >= 0}

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        low, high = np.array([variable.bounds for variable in self._variables], dtype=float).T
        return np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high)

    def residuals(self, x: np.ndarray) -> np.ndarray:
        return self.system.residuals(self.symbols(x))[self.rows] * self.row_factors

    def violations(self, x: np.ndarray) -> np.ndarray:
        """How far each constraint is from being met; infinite where it cannot be evaluated."""
        r = self.residuals(x)
        with np.errstate(invalid="ignore"):
            return np.where(np.isfinite(r), np.abs(r - np.clip(r, self.row_low, self.row_high)), np.inf)

    def entries(self, x: np.ndarray) -> np.ndarray:
        """The Jacobian's nonzeros, column by column."""
        return self.system.jacobian(self.symbols(x))[self._entries] * self._entry_factors

    def matrix(self, entries: np.ndarray) -> Any:
        return sparse.csc_array((entries, self.entry_rows, self._starts), shape=(len(self.rows), self.size))

    def scales(self, x: np.ndarray, entries: np.ndarray) -> np.ndarray:
        """For each variable, a change that is large: about what moves some residual by one."""
        steepest = np.zeros(self.size)
        np.maximum.at(steepest, self.entry_columns, np.nan_to_num(np.abs(entries)))
        return np.maximum(1 / np.where(steepest > 1e-15, steepest, 1.0), 0.2 * np.abs(x))

    def objective(self, x: np.ndarray) -> float:
        """The value to minimise."""
        if self.objective_row is None:
            return 0.0
        return self.sense * float(self.system.residuals(self.symbols(x))[self.objective_row])

    def gradient(self, x: np.ndarray) -> np.ndarray:
        gradient = np.zeros(self.size)
        if len(self._gradient):
            columns = self.column_of[self.system.jacobian_columns[self._gradient]]
            gradient[columns] = self.sense * self.system.jacobian(self.symbols(x))[self._gradient]
        return gradient

    @cached_property
    def _hessian_layout(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        i, j = (self.column_of[symbols] for symbols in self.system.hessian_pattern())
        kept = np.flatnonzero((i >= 0) & (j >= 0))
        pairs, slots = np.unique((np.maximum(i, j) * self.size + np.minimum(i, j))[kept], return_inverse=True)
        return kept, slots, pairs

    def hessian_pattern(self) -> tuple[np.ndarray, np.ndarray]:
        """Rows and columns of the Lagrangian's lower triangle, row by row."""
        return np.divmod(self._hessian_layout[2], self.size)

    def hessian(self, x: np.ndarray, weight: float, multipliers: np.ndarray) -> np.ndarray:
        kept, slots, pairs = self._hessian_layout
        everything = np.zeros(len(self.system.rows))
        everything[self.rows] = multipliers * self.row_factors
        if self.objective_row is not None:
            everything[self.objective_row] = self.sense * weight
        return np.bincount(slots, self.system.hessian(self.symbols(x), everything)[kept], len(pairs))


def _inverse(chosen: np.ndarray, length: int) -> np.ndarray:
    places = np.full(length, -1)
    places[chosen] = np.arange(len(chosen))
    return places
