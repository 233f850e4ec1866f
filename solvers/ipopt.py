"""IPOPT by any of three backends, with the same options."""

from functools import cache
from typing import Any

import numpy as np

from traywise.solvers import bundled, executable
from traywise.solvers.backends import Backend
from traywise.solvers.nlp import Outcome, ScaledNlp
from traywise.solvers.problem import ACCEPTABLE, TOLERANCE, Problem

BACKENDS = tuple(backend.value for backend in Backend)

_COMMON = {"print_level": 0, "sb": "yes", "nlp_scaling_method": "none", "bound_relax_factor": 0.0}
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


class SolverUnavailable(ValueError):
    """The backend that was asked for is unknown or not installed."""


@cache
def _has_cyipopt() -> bool:
    try:
        import cyipopt  # noqa: F401
    except ImportError:
        return False
    return True


def choose(backend: str) -> str:
    """The backend that `backend` stands for on this machine."""
    backend = str(backend).lower()
    if backend not in BACKENDS:
        raise SolverUnavailable(f"{backend!r} is not a solver. Choose from: {', '.join(BACKENDS)}.")
    if backend == "auto":
        return "cyipopt" if _has_cyipopt() else "bundled"
    if backend == "cyipopt" and not _has_cyipopt():
        raise SolverUnavailable('cyipopt is not installed. Install the "cyipopt" extra, or choose "bundled".')
    if backend == "executable" and not executable.find():
        raise SolverUnavailable(
            'no ipopt program was found. Put it on the PATH, name it in TRAYWISE_IPOPT, or choose "bundled".'
        )
    return backend


def solve(
    problem: Problem, x: np.ndarray, backend: str, iterations: int, weight: float | None = None
) -> Outcome:
    """Run IPOPT from `x`. The objective's `weight` is by default one that makes its gradient of order one."""
    if not np.isfinite(problem.residuals(x)).all():
        return Outcome(x, False, 0, "the equations cannot be evaluated at the start")
    with np.errstate(all="ignore"):
        nlp = ScaledNlp(problem, x, weight)
        options = _COMMON | (_SQUARE if nlp.square else _OPTIMISING) | {"max_iter": iterations}
        run = {"cyipopt": _cyipopt, "bundled": bundled.solve, "executable": executable.solve}[choose(backend)]
        return run(nlp, options)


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
        solver.add_option(name, setting)
    u, report = solver.solve(nlp.start)
    converged = report["status"] in (0, 1, 6)  # Solved, acceptable, or feasible if square.
    return Outcome(u * nlp.scale, converged, counted.iterations, report["status_msg"].decode())
