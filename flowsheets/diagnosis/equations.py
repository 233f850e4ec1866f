"""What the equations themselves say: which are worst, and whether the specs determine the answer."""

from typing import Any

import numpy as np

from traywise.flowsheets.model import FlowsheetModel
from traywise.models.core.errors import InvalidInput, SolveFailed
from traywise.models.core.findings import Findings
from traywise.models.registry import UNITS
from traywise.solvers.linear import dependent_rows, factorise
from traywise.solvers.problem import Problem

UNDETERMINED = 1e9
"""If a default spec moves this many times as much as a spec, rounding errors decide its value."""
_LOOSE = 0.01
_NOT_DISTINCT = (
    "Two phases there have become one, or have changed places. At a decanter, swap `light` and `heavy`, or "
    "cool it so that its liquids differ more. Near a critical point, lower the pressure."
)


def describe(component: Any) -> str:
    """A variable or constraint by its unit and tray, as "column, tray 5: component balance of benzene"."""
    places, block = [], component.parent_block()
    while block.parent_block() is not None:
        kind, index = block.parent_component().local_name, block.index()
        if kind not in ("thermo", "rates"):
            places.append(
                f"{kind} {index}"
                if kind in ("tray", "segment")
                else kind.strip("'")
                if index is None
                else str(index)
            )
        block = block.parent_block()
    name = component.parent_component().local_name.replace("_", " ").replace("vapor", "vapour")
    name += f" of {component.index()}" if isinstance(component.index(), str) else ""
    return f"{', '.join(reversed(places))}: {name}" if places else name


def failure(problem: Problem, rejected: Findings | None = None, remark: str = "") -> SolveFailed:
    """For a solve that ended with the values that are in the model."""
    violations = problem.violations(problem.reload())
    worst = [i for i in np.argsort(-violations)[:3] if violations[i] > 1e-9]
    if rejected is not None and not worst:
        found = f"The solver's answer failed the audit: {'; '.join(rejected.failures()[:3])}."
        return SolveFailed(f"{found} {_NOT_DISTINCT}" if rejected.fails("distinct_phases") else found)
    if not worst and problem.is_square:
        return SolveFailed(
            f"IPOPT left an answer that meets the equations. Try another solver. {remark}".strip()
        )
    if not worst:
        return SolveFailed(
            f"IPOPT found a point that meets the constraints, but no optimum. {remark}".strip()
        )
    listed = "; ".join(f"{describe(problem.constraint(i))} ({violations[i]:.2g})" for i in worst)
    return SolveFailed(f"No convergence. {remark}{' ' * bool(remark)}The worst equations are {listed}.")


def hints_for_authors(plant: FlowsheetModel, rejected: Findings | None) -> str:
    """What the author of a unit should look at, after a failure."""
    outside = [name for name, unit in plant.units.items() if unit.kind in UNITS.outside]
    if not outside:
        return ""
    if rejected is None:
        return (
            f"For {' and '.join(outside)}, try other start values, and see that no outlet is empty "
            "and no flow negative."
        )
    if rejected.fails("overall_balance"):
        return "A unit's `generation` must return just what its `set_flows` add to the inlets' flows."
    if rejected.fails("overall_energy"):
        return "A unit's `add_energy` must total its outlets' F h less its inlets', with no heat of reaction."
    return ""


def check_determined(
    plant: FlowsheetModel, problem: Problem, is_solved: bool = False, factors: Any = None
) -> list[str]:
    """Refuse specs that leave the flowsheet free to move, at the values in the model.

    A solution at which they barely hold it, as in a pinch, gets a warning instead.
    """
    specs, x = plant.all_specs(), problem.reload()
    if not specs or not problem.is_square:
        return []
    entries = problem.entries(x)
    scales, rows = problem.scales(x, entries), [problem.row(spec.equation) for spec in specs]
    if (factors := factors or factorise(problem.matrix(entries))) is None:
        is_loose = dependent_rows(problem.matrix(entries * scales[problem.entry_columns]))[rows]
    else:
        default_specs = [j for j in map(problem.column, plant.default_specs()) if j >= 0]
        nudges = np.zeros((problem.size, len(specs)))
        nudges[rows, range(len(specs))] = 1.0
        moves = np.abs(factors.solve(nudges)[default_specs]) / scales[default_specs, None]
        is_loose = ~(moves.max(axis=0, initial=0.0) < UNDETERMINED)
    loose = [spec for spec, flag in zip(specs, is_loose, strict=True) if flag]
    names = " and ".join(spec.name for spec in loose)
    if loose and factors is not None and is_solved:
        return [f"{names}: this hardly responds here, so quite other flows and duties would meet it too."]
    if len(loose) == 1:
        raise InvalidInput(f"specs.{names}: nothing that is free to change here affects it. Choose another.")
    if loose:
        raise InvalidInput(
            f"specs: {names} depend on each other here, so they leave the flowsheet undetermined. "
            "Replace one with an independent spec, such as a reflux ratio."
        )
    return []


def loose_fronts(plant: FlowsheetModel, problem: Problem, step: np.ndarray | None) -> list[str]:
    """A warning for each column whose liquids a solution's last residuals would still move, by `step`."""
    if step is None:
        return []
    found = []
    for name, column in plant.columns.items():
        places = np.array([[problem.column(ln) for ln in stage.ln_x] for stage in column.stages])
        moves = np.where(places >= 0, np.abs(step[places]), 0.0) * column.values().x
        if moves.max() > _LOOSE:
            found.append(
                f"{name} cuts so sharply that rounding errors decide where its profile changes over. "
                f"Flows and "
                "duties hold, but not the products' least traces, nor the trays near that front. Specify a "
                "purity in place of a flow or ratio."
            )
    return found
