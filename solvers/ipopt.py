"""IPOPT by any of three backends, with the same options."""

import importlib.util
import os
import re
from functools import cache
from typing import Any

import numpy as np

from traywise.solvers import bundled, executable
from traywise.solvers.backends import (
    Backend,
    Choice,
    Ipopt,
    OptionsRefused,
    SolverUnavailable,
    refused_options,
)
from traywise.solvers.interrupt import interruptible
from traywise.solvers.nlp import Outcome, ScaledNlp
from traywise.solvers.problem import ACCEPTABLE, TOLERANCE, Problem

BACKENDS = tuple(backend.value for backend in Backend)

_COMMON = {
    "print_level": 0,
    "sb": "yes",
    "nlp_scaling_method": "none",
    "bound_relax_factor": 0.0,
    # Else a stray ipopt.opt in the working folder is read.
    "option_file_name": "",
}
_SQUARE = {
    "tol": TOLERANCE,
    "constr_viol_tol": TOLERANCE,
    "acceptable_tol": ACCEPTABLE,
    "acceptable_iter": 2,
    "constr_mult_init_max": 0.0,
}
# An optimisation starts from a converged flowsheet, so the barrier must not push it far.
_OPTIMISING = {
    "tol": 1e-9,
    "constr_viol_tol": 10 * TOLERANCE,
    "acceptable_tol": 1e-7,
    "acceptable_constr_viol_tol": 100 * TOLERANCE,
    "mu_init": 1e-3,
    "bound_push": 1e-5,
    "bound_frac": 1e-5,
}
_ORDERING = {"mumps_pivot_order": 6}
"""Minimum degree. To choose among its orderings takes MUMPS as long as to solve a column."""


@cache
def _cyipopt_problem() -> str | None:
    """Why cyipopt cannot be used, if it cannot."""
    try:
        import cyipopt  # noqa: F401
    except (ImportError, OSError) as error:
        if importlib.util.find_spec("cyipopt") is None:
            return 'cyipopt is not installed. Install the "cyipopt" extra'
        return f"cyipopt is installed but does not load ({error}). Build it again"
    return None


def choose(choice: Choice) -> str:
    """The backend that `choice` stands for on this machine."""
    backend = str(choice.backend if isinstance(choice, Ipopt) else choice).lower()
    if backend not in BACKENDS:
        raise SolverUnavailable(f"{backend!r} is not a solver. Choose from: {', '.join(BACKENDS)}.")
    if backend == "auto":
        return "bundled" if _cyipopt_problem() else "cyipopt"
    if backend == "cyipopt" and (problem := _cyipopt_problem()):
        raise SolverUnavailable(f'{problem}, or choose "bundled".')
    if backend == "executable" and not executable.find():
        raise SolverUnavailable(
            'no ipopt program was found. Put it on the PATH, name it in TRAYWISE_IPOPT, or choose "bundled".'
        )
    return backend


def _given_options(choice: Choice) -> dict[str, Any]:
    given = dict(choice.options) if isinstance(choice, Ipopt) else {}
    for name, setting in given.items():
        is_plain = isinstance(setting, str | int | float) and not isinstance(setting, bool)
        if not (is_plain and re.fullmatch(r"\w[\w.]{0,99}", str(name)) and len(str(setting)) <= 1000):
            raise refused_options({str(name)[:100]: str(setting)[:100]})
    if (file := given.get("option_file_name")) and not os.path.isfile(str(file)):
        raise SolverUnavailable(f"there is no file {file}, which option_file_name names.")
    return given


def solve(
    problem: Problem,
    x: np.ndarray,
    choice: Choice,
    iterations: int,
    weight: float | None = None,
    keep_bounds: bool = False,
) -> Outcome:
    """Run IPOPT from `x`. The objective's `weight` is by default one that makes its gradient of order one.

    A square problem is solved without its bounds, unless `keep_bounds`.
    """
    if not np.isfinite(problem.residuals(x)).all():
        return Outcome(x, False, 0, "the equations cannot be evaluated at the start")
    given = _given_options(choice)
    with np.errstate(all="ignore"), interruptible():
        nlp = ScaledNlp(problem, x, weight, keep_bounds)
        options = _COMMON | (_SQUARE if problem.is_square else _OPTIMISING) | {"max_iter": iterations} | given
        backend = choose(choice)
        run = {"cyipopt": _cyipopt, "bundled": bundled.solve, "executable": executable.solve}[backend]
        # Another program may have no MUMPS.
        options = options if backend == "executable" else _ORDERING | options
        try:
            return run(nlp, options)
        except OptionsRefused:
            raise refused_options(given or options) from None


class _Counted:
    """cyipopt reports iterations only to a callback."""

    def __init__(self, nlp: ScaledNlp) -> None:
        self._nlp, self.iterations = nlp, 0

    def __getattr__(self, name: str) -> Any:
        return getattr(self._nlp, name)

    def intermediate(self, mode: int, iteration: int, *progress: float) -> None:
        self.iterations = iteration


def _cyipopt(nlp: ScaledNlp, options: dict[str, Any]) -> Outcome:
    import cyipopt

    problem, counted = nlp.problem, _Counted(nlp)
    solver = cyipopt.Problem(
        problem.size, len(problem.rows), counted, nlp.low, nlp.high, problem.row_low, problem.row_high
    )
    for name, setting in options.items():
        try:
            solver.add_option(name, setting)
        except (TypeError, OverflowError):
            try:
                solver.add_option(name, float(setting))
            except (TypeError, ValueError):
                if setting != _ORDERING.get(name):
                    raise OptionsRefused from None
    u, report = solver.solve(nlp.start)
    if report["status"] == -12:
        raise OptionsRefused
    converged = report["status"] in (0, 1, 6)  # Solved, acceptable, or feasible if square.
    prices = nlp.prices(report["mult_g"], report["mult_x_U"] - report["mult_x_L"])
    return Outcome(u * nlp.scale, converged, counted.iterations, report["status_msg"].decode(), prices)
