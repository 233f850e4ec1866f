"""A shortcut method plans the column, and the rigorous model decides its trays.

Another kind of column needs a function from a `Task` to a `Plan`, and a branch in `make_plan`.
Another method for the same kind adds to the plan's `report["stages"]` and `shortcuts`.
"""

import pathlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from traywise.flowsheets.results.display import display_units
from traywise.flowsheets.results.summary import summarise
from traywise.flowsheets.shortcuts.classical import as_contactor, as_simple_column
from traywise.flowsheets.studies.design.absorption import plan_absorption
from traywise.flowsheets.studies.design.distillation import plan_distillation
from traywise.flowsheets.studies.design.multicomponent import plan_multicomponent
from traywise.flowsheets.studies.design.plan import METHODS, Plan
from traywise.flowsheets.studies.design.search import TraySearch, Trial
from traywise.flowsheets.studies.design.task import Task, read_task, show
from traywise.models.core.errors import InvalidInput
from traywise.solvers.backends import Choice


def design(data: Mapping[str, Any], folder: pathlib.Path, solver: Choice) -> dict[str, Any]:
    """The result of the column with the fewest trays that meets the specs, with a `design` table."""
    task = read_task(data, folder)
    plan = make_plan(task, solver)
    trial = TraySearch(task, plan, solver).run()
    if plan.refusal:
        raise InvalidInput(plan.refusal)
    result = summarise(trial.plant, trial.solution)
    result["display_units"] = display_units(task.plant)
    result["design"] = {
        "unit": task.column.name,
        "trays": trial.trays,
        "feed_tray": trial.feed_tray,
        **plan.report,
        "notes": _notes(task, plan, trial, result["checks"]["shortcuts"]),
    }
    return result


def make_plan(task: Task, solver: Choice = "auto") -> Plan:
    """The shortcut design, with its curve and diagrams."""
    with np.errstate(all="ignore"):
        if contactor := as_contactor(task.column):
            return plan_absorption(task, contactor, solver)
        simple = as_simple_column(task.column)
        assert simple is not None, "read_task refuses any other column"
        return plan_distillation(task, simple) if simple.is_binary else plan_multicomponent(task, simple)


def _notes(task: Task, plan: Plan, trial: Trial, checks: list[dict[str, Any]]) -> list[str]:
    notes = [
        f"{spec.name} is {show(trial.plant.value(spec.path), spec.given)}, "
        f"for a spec of {show(spec.target, spec.given)}."
        for spec in task.separation("reflux_ratio")
    ]
    if plan.shortcut_failure:
        notes.append(f"{plan.shortcut_failure} The rigorous model meets the specs all the same.")
    doubts = {
        check["method"]: check["note"]
        for check in checks
        if (plan.feed_tray or f" of {plan.key} " in check["quantity"]) and not check["assumptions_hold"]
    }
    notes += [f"The assumptions of {METHODS[method]} do not hold. {why}" for method, why in doubts.items()]
    if plan.feed_tray is None and not any(check["method"] == "mccabe_thiele" for check in checks):
        notes.append(f"Several solutes move. The stages treat {plan.key} as the only one.")
    return notes + plan.notes
