"""How far the optimum of a lone column lies above the minimum reflux or solvent for its separation."""

from typing import Any

import numpy as np

from traywise.flowsheets.case.edit import with_setting
from traywise.flowsheets.shortcuts.classical import as_contactor, as_simple_column
from traywise.flowsheets.studies.design.design import make_plan
from traywise.flowsheets.studies.design.task import read_task
from traywise.flowsheets.studies.optimize.goal import Goal
from traywise.flowsheets.studies.varied import Varied
from traywise.flowsheets.workspace import Workspace
from traywise.models.core.errors import TraywiseError
from traywise.models.core.paths import Path, format_path
from traywise.solvers.backends import Choice


def times_minimum(workspace: Workspace, goal: Goal, solver: Choice) -> dict[str, Any]:
    """As `design` finds the minimum. Nothing for a flowsheet that `design` does not take."""
    plant = workspace.plant()
    if not len(plant.units) == len(plant.columns) == 1 or workspace.parameters:
        return {}
    (column,) = plant.columns.values()
    names, config = plant.mixture.names, column.config
    decided = [*plant.free_inputs, *(decision.varied.path for decision in goal.continuous)]
    agents = [path for path in decided if path[1:] in (("flow",), ("mass_flow",))]
    solutes = [limit.path for limit in goal.limits if limit.path] + [s.path for s in plant.active_specs()]
    solutes = [path for path in solutes if path[0] in plant.products and len(path) == 3]
    settings: dict[Path, Any] = {}
    if as_simple_column(column):
        fed, up = plant.fed(), plant.streams[config.top].values().flows
        order = [i for i in np.argsort(-up / fed) if fed[i] > 1e-9 * fed.sum()]
        cut = int(np.clip(np.sum(up[order] > 0.5 * fed[order]), 1, len(order) - 1))
        held: list[Path] = [
            (config.top, "recovery", names[order[cut - 1]]),
            (config.bottom, "recovery", names[order[cut]]),
        ]
        key, actual = "minimum_reflux", plant.value((column.name, "reflux_ratio"))
        settings[column.name, "feeds", column.inlets[0].name] = "free"
    elif as_contactor(column) and len(agents) == 1 and solutes:
        held, key, actual = solutes[:1], "minimum_flow", plant.streams[agents[0][0]].values().flow
        settings |= {
            (column.name, "feeds", s): "top" if j == 1 else "bottom" for s, j in config.feeds.items()
        }
        settings[agents[0][0], "flow"] = "free"
    else:
        return {}
    settings |= {(column.name, "trays"): "free", ("design",): {"times_minimum": 1.5}}
    copy = Workspace(
        with_setting(workspace.data, ("specs",), {format_path(p): plant.value(p) for p in held}),
        workspace.folder,
    )
    try:
        for path in plant.free_inputs:
            Varied(path, plant.measure(path)).put(copy, plant.value(path))
        for path, setting in settings.items():
            copy.set(path, setting)
        least = make_plan(read_task(copy.data, copy.folder), solver).report[key]
    except TraywiseError:
        return {}
    return {key: least, "times_minimum": actual / least if least else None}
