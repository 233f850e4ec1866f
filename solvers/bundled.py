"""The IPOPT inside the CasADi wheel."""

import re
from collections.abc import Callable
from typing import Any

import casadi
import numpy as np

from traywise.solvers.backends import OptionsRefused
from traywise.solvers.nlp import Outcome, ScaledNlp


class _Function(casadi.Callback):
    """A Python function from dense vectors to the nonzeros of one matrix."""

    def __init__(self, name: str, sizes: list[int], pattern: Any, compute: Callable[..., Any]) -> None:
        casadi.Callback.__init__(self)
        self._sizes, self._pattern, self._compute = sizes, pattern, compute
        self.construct(name, {})

    def get_n_in(self) -> int:
        return len(self._sizes)

    def get_sparsity_in(self, i: int) -> Any:
        return casadi.Sparsity.dense(self._sizes[i])

    def get_sparsity_out(self, i: int) -> Any:
        return self._pattern

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, inputs: Any, outputs: Any) -> int:
        if outputs[0] is not None and len(outputs[0]):
            np.frombuffer(outputs[0])[:] = self._compute(*map(np.frombuffer, inputs))
        return 0


def _pattern(shape: tuple[int, int], rows: np.ndarray, columns: np.ndarray) -> Any:
    starts = np.searchsorted(columns, np.arange(shape[1] + 1))
    return casadi.Sparsity(*shape, starts.tolist(), rows.tolist())


def solve(nlp: ScaledNlp, options: dict[str, Any]) -> Outcome:
    n, m = nlp.problem.size, len(nlp.problem.rows)
    dense = casadi.Sparsity.dense
    # The lower triangle row by row is the upper one column by column, which CasADi wants.
    upper = _pattern((n, n), *reversed(nlp.hessianstructure()))
    f = _Function("f", [n], dense(1), nlp.objective)
    g = _Function("g", [n], dense(m), nlp.constraints)
    gradient = _Function("gradient", [n], dense(n), nlp.gradient)
    jacobian = _Function("jacobian", [n], _pattern((m, n), *nlp.jacobianstructure()), nlp.jacobian)
    hessian = _Function("hessian", [n, m, 1], upper, lambda u, y, weight: nlp.hessian(u, y, weight[0]))

    u, p, weight, multipliers = (casadi.MX.sym(*s) for s in (("u", n), ("p", 0), ("w", 1), ("m", m)))
    settings = {
        "grad_f": casadi.Function("grad_f", [u, p], [f(u), gradient(u)]),
        "jac_g": casadi.Function("jac_g", [u, p], [g(u), jacobian(u)]),
        "hess_lag": casadi.Function(
            "hess_lag", [u, p, weight, multipliers], [hessian(u, multipliers, weight)]
        ),
        "no_nlp_grad": True,
        "calc_lam_p": False,
        "print_time": False,
        "show_eval_warnings": False,
        "ipopt": options,
    }
    try:
        solver = casadi.nlpsol("ipopt", "ipopt", {"x": u, "f": f(u), "g": g(u)}, settings)
        answer = solver(
            x0=nlp.start, lbx=nlp.low, ubx=nlp.high, lbg=nlp.problem.row_low, ubg=nlp.problem.row_high
        )
    except RuntimeError as error:
        if "KeyboardInterrupt" in str(error):
            raise KeyboardInterrupt from None
        if re.search(r"(?i)ipopt option|invalid options|type mismatch|is_(int|double|string)\(", str(error)):
            raise OptionsRefused from None
        raise
    stats = solver.stats()
    if stats["return_status"] == "NonIpopt_Exception_Thrown":
        raise KeyboardInterrupt  # CasADi lets no other exception through IPOPT.
    if stats["return_status"] == "Invalid_Option":
        raise OptionsRefused
    x, of_rows, of_bounds = (answer[key].full().ravel() for key in ("x", "lam_g", "lam_x"))
    message = stats["return_status"].replace("_", " ")
    return Outcome(
        x * nlp.scale, stats["success"], stats["iter_count"], message, nlp.prices(of_rows, of_bounds)
    )
