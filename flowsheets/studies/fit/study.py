"""Weighted least squares over all runs at once, with unknown deviations estimated in turn."""

import pathlib
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from traywise.flowsheets.case.fit import FitTable
from traywise.flowsheets.studies.fit.data import read_runs
from traywise.flowsheets.studies.fit.joint import Joint, Prediction
from traywise.flowsheets.studies.fit.plan import make_plan
from traywise.flowsheets.studies.fit.report import report
from traywise.flowsheets.studies.fit.statistics import Points, possible_gain
from traywise.flowsheets.workspace import Workspace
from traywise.models.core.errors import InvalidInput, SolveFailed, TraywiseError
from traywise.models.schema.table import validate
from traywise.solvers import ipopt
from traywise.solvers.backends import Choice

MAX_ROUNDS = 30
SETTLED = 1e-6
"""Of chi-square: the estimates are then within a thousandth of a standard error of the minimum."""
_NEEDED = {
    "data": 'Name a CSV file of runs, as in data = "runs.csv".',
    "vary": "Name what to estimate, as in absorber.efficiency = [0.1, 1].",
    "measured": 'Give each measured column its standard deviation, as in rich.temperature = "0.2 K".',
}


def fit(
    workspace: Workspace, data: Any, vary: Any, measured: Any, backend: Choice, tell: Callable[[str], None]
) -> dict[str, Any]:
    """The JSON result. An argument that is None is taken from `[fit]`. `workspace` stays as it is."""
    began = time.perf_counter()
    if workspace.built is not None and (added := workspace.built.added_names()):
        raise InvalidInput(
            f"fit builds a model for each run, which would lack what was added: {', '.join(added)}."
        )
    stated = workspace.case().fit or FitTable()
    keys: Mapping[str, Any] = {"vary": vary, "measured": measured}
    given = validate(FitTable, {key: value for key, value in keys.items() if value is not None}, ("fit",))
    vary, measured = (getattr(stated if value is None else given, key) for key, value in keys.items())
    for key, is_there in (("data", data is not None or stated.data), ("vary", vary), ("measured", measured)):
        if not is_there:
            raise InvalidInput(f"fit.{key}: missing. {_NEEDED[key]}")
    table = read_runs(stated.data, workspace.folder) if data is None else read_runs(data, pathlib.Path())
    plan = make_plan(replace(workspace, built=None), table, vary, measured)

    joint, points = Joint(plan, backend), Points(plan)
    starts = np.array([parameter.start for parameter in plan.parameters])
    best = _minimise(
        joint, points, joint.predict((starts - joint.low) / joint.span, "at the start values"), tell
    )
    solver = {
        "backend": ipopt.choose(backend),
        "iterations": joint.iterations,
        "seconds": time.perf_counter() - began,
    }
    return report(joint, points, best) | {"solver": solver}


def _minimise(joint: Joint, points: Points, now: Prediction, tell: Callable[[str], None]) -> Prediction:
    """IPOPT's word is not taken: the runs are solved one by one, and their derivatives show the minimum."""
    reach, obstacle = 1.0, ""
    for _ in range(MAX_ROUNDS):
        tell(f"best so far {_estimates(joint, now)} (in SI)")
        try:
            trial = joint.improve(now, points.deviations, reach)
        except TraywiseError as error:
            trial, obstacle = None, f" {error}"
        before = np.sum(points.residuals(now.fitted) ** 2)
        if trial is None or np.sum(points.residuals(trial.fitted) ** 2) > before + 1e-3 * (1 + before):
            reach /= 4
            trial = joint.predict(now.shares, "at the best estimates so far")
        now, old = trial, points.scatter.copy()
        points.rescatter(now.fitted, now.slopes)
        residuals = points.residuals(now.fitted)
        gain = possible_gain(points.jacobian(now.fitted, now.slopes), residuals, now.shares)
        # With one column, its scatter scales all weights alike.
        is_steady = len(old) == 1 or np.allclose(points.scatter, old, rtol=1e-3, atol=0)
        if is_steady and gain < SETTLED * max(1.0, np.mean(residuals**2)):
            return now
        if reach < 1e-3:
            break
    raise SolveFailed(
        f"The fit found no minimum. It stopped at {_estimates(joint, now)} (in SI). "
        f"Try other start values or narrower bounds.{obstacle}"
    )


def _estimates(joint: Joint, now: Prediction) -> str:
    reached = zip(joint.plan.parameters, joint.values(now.shares), strict=True)
    return ", ".join(f"{p.varied.name} = {value:.6g}" for p, value in reached)
