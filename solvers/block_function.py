"""One shape of block, differentiated once and evaluated for all its instances together."""

from functools import cached_property, lru_cache
from typing import Any

import casadi
import numpy as np

from traywise.solvers.tape import Tape, replay


class BlockFunction:
    """The residuals of a tape and their exact derivatives, as CasADi functions of all its symbols."""

    def __init__(self, tape: Tape) -> None:
        self._symbols, self._residuals = replay(tape)
        self.residuals = casadi.Function("residuals", [self._symbols], [casadi.densify(self._residuals)])
        jacobian = casadi.jacobian(self._residuals, self._symbols)
        self.jacobian = casadi.Function("jacobian", [self._symbols], [jacobian])

    @cached_property
    def hessian(self) -> Any:
        """The lower triangle, given the multipliers. Only an optimisation pays for it."""
        multipliers = casadi.SX.sym("m", self._residuals.numel())
        full, _ = casadi.hessian(casadi.dot(multipliers, self._residuals), self._symbols)
        return casadi.Function("hessian", [self._symbols, multipliers], [casadi.tril(full)])


block_function = lru_cache(maxsize=256)(BlockFunction)


class Mapped:
    """A function of one instance, applied to `count` instances through preallocated arrays."""

    def __init__(self, function: Any, count: int) -> None:
        self.rows, self.columns = (np.array(i, dtype=int) for i in function.sparsity_out(0).get_triplet())
        self._inputs = [np.zeros((count, function.nnz_in(i))) for i in range(function.n_in())]
        self._output = np.zeros(count * function.nnz_out(0))
        self._function = function.map(count) if count > 1 else function
        self._buffer, self._run = self._function.buffer()
        for i, array in enumerate(self._inputs):
            self._buffer.set_arg(i, array.reshape(-1).data)
        self._buffer.set_res(0, self._output.data)

    def __call__(self, *inputs: np.ndarray) -> np.ndarray:
        """The nonzeros, instance by instance, in an array that the next call overwrites."""
        for target, source in zip(self._inputs, inputs, strict=True):
            target[:] = source
        self._run()
        return self._output
