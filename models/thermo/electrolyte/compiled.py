"""A liquid's own Pyomo expressions, compiled, for the thousands of small flashes of a start-up."""

from collections.abc import Callable

import casadi
import numpy as np
from pyomo.core import Var

from traywise.models.core.maths import Array, symbols
from traywise.models.thermo.phase import Phase
from traywise.solvers.tape import record, replay

MOST_ROWS = 64
"""For more, NumPy is as fast."""
_ITERATIONS = 12
_STEP = 3.0


class CompiledLiquid:
    """`liquid(T, P, x, auxiliary)`, whose unknowns Newton's method finds from those of the last call.

    `takes` says how each unknown follows the logarithm of each mole fraction, as a trace's do.
    """

    def __init__(self, liquid: Callable[[Array, Array, Array, Array], Phase], takes: np.ndarray) -> None:
        self.takes, (count, size) = takes, takes.shape
        variables = Var(range(2 + size + count))
        variables.construct()
        every = symbols(*variables.values())
        phase = liquid(every[:1], every[1:2], every[2:-count], every[-count:])
        assert phase.residual is not None
        outputs = [*phase.residual, *phase.ln_phi, *([] if phase.enthalpy is None else phase.enthalpy)]
        tape, used, _ = record([(output, 0.0) for output in outputs])
        inputs = casadi.SX.sym("w", len(every))
        values = casadi.Function("liquid", *([part] for part in replay(tape)))(
            inputs[[v.index() for v in used]]
        )
        slopes = casadi.vec(casadi.jacobian(values[:count], inputs[-count:]).T)
        self._function = casadi.Function("liquid", [inputs], [casadi.densify(casadi.vertcat(slopes, values))])
        self._buffer, self._evaluate = self._function.buffer()
        self._in, self._out = np.zeros(len(every)), np.zeros(count * count + len(outputs))
        self._buffer.set_arg(0, self._in.data)
        self._buffer.set_res(0, self._out.data)
        self._last: dict[int, np.ndarray] = {}
        """By the number of rows: the unknowns, less what follows the mole fractions."""

    def remember(self, x: np.ndarray, auxiliary: Array) -> None:
        own = (auxiliary - np.log(np.maximum(x, 1e-250)) @ self.takes.T).reshape(-1, len(self.takes))
        if len(own) <= MOST_ROWS and np.isfinite(own).all():
            self._keep(own)

    def _keep(self, own: np.ndarray) -> None:
        self._last[len(own)], self._last[1] = own, own[-1:]

    def __call__(self, T: Array, P: Array, x: np.ndarray) -> Phase | None:
        """None where it does not converge from there."""
        count, size = self.takes.shape
        shape = np.broadcast(T, P, x).shape[:-1]
        given = np.empty((*shape, len(self._in)))
        given[..., :1], given[..., 1:2], given[..., 2:-count] = T, P, np.maximum(x, 1e-250)
        rows = given.reshape(-1, len(self._in))
        if not (self._last and 0 < len(rows) <= MOST_ROWS):
            return None
        follows = np.log(rows[:, 2:-count]) @ self.takes.T
        u, out = rows[:, -count:], np.empty((len(rows), len(self._out)))
        u[:] = np.minimum(self._last.get(len(rows), self._last[1]) + follows, 3.0)
        residuals = out[:, count * count : count * (count + 1)]
        for _ in range(_ITERATIONS):
            for row, found in zip(rows, out, strict=True):
                self._in[:] = row
                self._evaluate()
                found[:] = self._out
            if (error := np.abs(residuals).max()) < 1e-12:
                self._keep(u - follows)
                residual, ln_phi, heat = np.split(
                    out[:, count * count :].reshape(*shape, -1), [count, count + size], -1
                )
                return Phase(ln_phi, heat if heat.size else None, given[..., -count:], residual)
            if not error < 1e3:
                break
            try:
                step = np.linalg.solve(
                    out[:, : count * count].reshape(-1, count, count), residuals[..., None]
                )[..., 0]
            except np.linalg.LinAlgError:
                break
            u -= step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / _STEP, 1.0)
        return None
