"""The total condenser: a stage from which no vapour leaves."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from pyomo.core import Block, Constraint, Var, value

from traywise.models.column.equilibrium_stage import EquilibriumStage
from traywise.models.column.stage import StageAudit, StageValues
from traywise.models.core.findings import ABSENT
from traywise.models.flash import Flash
from traywise.models.thermo.flash import flash_at_temperature
from traywise.models.thermo.mixture import Mixture


class TotalCondenser(EquilibriumStage):
    """A stage at its liquid's bubble point. With `subcooling`, the liquid leaves that much colder."""

    def __init__(self, block: Any, mixture: Mixture, energy: str | None, subcooling: Any = None) -> None:
        super().__init__(block, mixture, energy)
        block.vapor_flow.fix(0.0)
        # The vanishing trace of a noncondensable in a liquid feed must not set the bubble point.
        self.dissolved = [i for i, name in enumerate(mixture.names) if name in mixture.noncondensable]
        self.subcooling = 0.0 if subcooling is None else subcooling
        self._colder: list[Flash] = []
        if subcooling is not None:
            block.subcooled = cold = Block()
            cold.temperature, cold.extended_vapor_fraction = Var(), Var()
            cold.cooling = Constraint(expr=(cold.temperature + subcooling) / self.temperature == 1)
            reflux = Flash(
                cold, mixture, self.ln_x, cold.temperature, self.pressure, cold.extended_vapor_fraction
            )
            self.liquid.temperature, self.liquid.enthalpy = cold.temperature, reflux.liquid_enthalpy
            self._colder = [reflux]

    def flashes(self) -> list[Flash]:
        return self._colder

    @classmethod
    def load(cls, stages: Sequence[Self], mixture: Mixture, start: StageValues) -> None:
        super().load(stages, mixture, start)
        for stage, (T,), (P,), x in zip(stages, start.T, start.P, start.x, strict=True):
            for reflux in stage.flashes():
                reflux.load(mixture, flash_at_temperature(mixture, x, P, T - value(stage.subcooling)), P)

    @classmethod
    def audit(cls, stages: Sequence[Self], audit: StageAudit) -> None:
        x, y, ln_k = (array[audit.rows] for array in (audit.column.x, audit.column.y, audit.ln_k))
        if any(stage.flashes() for stage in stages):
            own = audit.column.take(audit.rows)
            cooling = np.array([[value(stage.subcooling)] for stage in stages])
            audit.add("products", (own.liquid_T / (own.T - cooling) - 1)[:, 0])
            ln_k = audit.mixture.ln_k(own.T, own.P, own.x, own.y)
        ln_k[:, stages[0].dissolved] = 0.0
        audit.add("equilibrium", (y - x * np.exp(ln_k)) / (y + ABSENT))

    def check_solution(self) -> str | None:
        for i in self.dissolved:
            if self.ln_x[i].value > np.log(1e-12):
                return (
                    f"{self.mixture.names[i]} cannot condense, so it cannot leave a total condenser. "
                    'Set condenser = "partial" or "mixed".'
                )
        return None
