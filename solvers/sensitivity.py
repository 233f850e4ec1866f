"""Exact derivatives at a solution of a square problem, by the implicit function theorem."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from traywise.solvers import sparse
from traywise.solvers.linear import factorise
from traywise.solvers.problem import Problem


def derivatives(problem: Problem, outputs: Sequence[Any], inputs: Sequence[Any]) -> np.ndarray:
    """d output / d input, from one factorisation at the values in the model. NaN if that is singular.

    An output is an objective or constraint that is not active. An input is a fixed variable.
    """
    system = problem.system
    entries = system.jacobian(problem.symbols(problem.reload()))
    # One more column, of zeros, stands for an input that appears nowhere.
    shape = len(system.rows), len(system.symbols) + 1
    whole = sparse.csr_array((entries, (system.jacobian_rows, system.jacobian_columns)), shape=shape)
    given = [system.symbol_index.get(id(variable), shape[1] - 1) for variable in inputs]
    equations, wanted = whole[problem.rows], whole[[system.row_index[id(row)] for row in outputs]]
    if (factors := factorise(equations[:, problem.columns].tocsc())) is None:
        return np.full((len(outputs), len(inputs)), np.nan)
    moves = -factors.solve(equations[:, given].toarray())
    return wanted[:, given].toarray() + wanted[:, problem.columns] @ moves
