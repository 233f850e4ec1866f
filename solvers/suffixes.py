"""Pyomo's suffixes: scaling factors from a model, and multipliers back into it."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from pyomo.core import Suffix

from traywise.solvers.tape import UnsupportedModel


def suffix(model: Any, name: str) -> Any:
    """The model's active suffix of this name, or None."""
    found = model.component(name)
    return found if found is not None and found.ctype is Suffix and found.active else None


def scaling_factors(model: Any) -> Iterator[tuple[Any, float]]:
    """Each variable and constraint that has a factor, with it."""
    for component, factor in (suffix(model, "scaling_factor") or {}).items():
        if not (isinstance(factor, int | float) and 0 < factor < math.inf):
            raise UnsupportedModel(f"the scaling_factor of {component.name} must be a positive number")
        for part in component.values() if component.is_indexed() else [component]:
            yield part, float(factor)


def wants_multipliers(model: Any) -> bool:
    return any(suffix(model, name) is not None for name in ("dual", "ipopt_zL_out", "ipopt_zU_out"))


def store_multipliers(
    model: Any, rows: Sequence[Any], variables: Sequence[Any], prices: tuple[np.ndarray, np.ndarray]
) -> None:
    """Fill those of `dual`, `ipopt_zL_out` and `ipopt_zU_out` that the model imports, with Pyomo's signs."""
    # A residual is left less right, but a dual refers to the body, which is the right side in 1 <= x.
    duals = [
        (row, -price if len(row.expr.args) == 2 and row.body is row.expr.args[1] else price)
        for row, price in zip(rows, prices[0].tolist(), strict=True)
    ]
    at: dict[bool, list[tuple[Any, float]]] = {True: [], False: []}
    for variable, price in zip(variables, prices[1].tolist(), strict=True):
        gaps = [math.inf if end is None else abs(variable.value - end) for end in variable.bounds]
        for is_upper in (False, True):
            if gaps[is_upper] < math.inf:
                at[is_upper].append((variable, price * (gaps[is_upper] == min(gaps))))
    for name, entries in (("dual", duals), ("ipopt_zL_out", at[False]), ("ipopt_zU_out", at[True])):
        if (table := suffix(model, name)) is not None and table.import_enabled():
            table.clear()
            table.update(entries)
