"""The equilibrium stage, ideal or with a Murphree efficiency: a tray, a reboiler or a partial condenser."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from pyomo.core import Var, tanh, value

from traywise.models.column.stage import Stage, StageAudit, StageValues
from traywise.models.core.findings import ABSENT
from traywise.models.flash import between_0_and_1
from traywise.models.phases import assign, load_phases
from traywise.models.stream.audit import split_of
from traywise.models.stream.stream import FLOOR, State, Stream
from traywise.models.thermo.mixture import Mixture
from traywise.models.tray import Tray
from traywise.solvers.twins import build_alike

_SHARPNESS = 50.0
"""Of the step between a feed that counts as liquid and one that counts as gas."""
_NEXT_TO_NOTHING = 1e-30


class EquilibriumStage(Tray, Stage):
    """A `Tray` as a stage of a column.

    `energy` is the column's energy model, or None where a ratio takes its place. `held` is the temperature of
    an isothermal stage, and `efficiency` has one for each component, or nothing for an ideal stage.
    """

    def __init__(
        self,
        block: Any,
        mixture: Mixture,
        energy: str | None,
        held: Any = None,
        efficiency: Sequence[Any] = (),
    ) -> None:
        super().__init__(block, mixture)
        self.energy, self.held, self.efficiency = energy, held, efficiency
        self.between: tuple[Stage, ...] = ()
        """Its neighbours, if all three have the usual equations and send on their own variables."""
        self.ln_y_star = self.ln_y
        if efficiency:
            block.ln_y_star = Var(block.ln_y.index_set())
            self.ln_y_star = list(block.ln_y_star.values())

    def build_balances(
        self, above: State | None, below: State | None, feeds: Sequence[Stream], heat: Any
    ) -> None:
        self.below, self.feeds = below, feeds
        self.inflows = [state for state in (above, below) if state] + [stream.state for stream in feeds]
        self.equilibrium(self.ln_y_star)
        if self.between and self.is_plain(feeds, heat):
            shape = id(self.mixture), self.energy, id(self.held), *map(id, self.efficiency)
            build_alike(shape, [each.block for each in (self, *self.between)], lambda: self._balances(heat))
        else:
            self._balances(heat)

    def _balances(self, heat: Any) -> None:
        below, feeds = self.below, self.feeds
        self.material_balances(self.generation())
        if self.efficiency:
            self.murphree(self.efficiency, self.ln_y_star, below.z if below else self._gas_fed())
        self.summations()
        if self.energy == "balance":
            self.energy_balance(heat)
        elif self.energy == "isothermal":
            self.isothermal(self.held)
        elif self.energy == "constant_molar_overflow":
            made = [stream.flow * stream.one_minus_q() for stream in feeds]
            self.constant_molar_overflow(sum([below.flow, *made] if below else made))

    def logarithms(self) -> list[list[Any]]:
        return super().logarithms() + [self.ln_y_star] * bool(self.efficiency)

    def _gas_fed(self) -> list[Any]:
        """The composition of the vapour that the bottom tray's feeds bring.

        A feed without a state is gas if it is the only one, or if most of it would boil on this tray.
        """
        brought = []
        for stream in self.feeds:
            if "vapor_fraction" in stream.known:
                brought.append(stream.vapor_flows())
                continue
            share: Any = 1.0
            if len(self.feeds) > 1:
                # Rachford and Rice's function at half vapour.
                boils = sum(
                    z * tanh((y - x) / 2)
                    for z, y, x in zip(stream.state.z, self.ln_y_star, self.ln_x, strict=True)
                )
                share = between_0_and_1(0.5 + _SHARPNESS * boils) + _NEXT_TO_NOTHING
            brought.append([share * flow for flow in stream.flows.values()])
        flows = [sum(parts, FLOOR) for parts in zip(*brought, strict=True)]
        total = sum(flows)
        return [flow / total for flow in flows]

    def _gas_fed_on_floats(self, ln_k: np.ndarray) -> np.ndarray:
        gas = np.full(len(ln_k), 1e-200)
        for stream in self.feeds:
            share, _, composition = split_of(stream)
            if "vapor_fraction" not in stream.known:
                share = np.clip(0.5 + _SHARPNESS * composition @ np.tanh(ln_k / 2), 0, 1) + _NEXT_TO_NOTHING
            gas += stream.flow.value * share * composition
        return gas / gas.sum()

    @classmethod
    def load(cls, stages: Sequence[Self], mixture: Mixture, start: StageValues) -> None:
        T, P, x, y = start.T, start.P, start.x, start.y
        load_phases(stages, mixture, T, P, x, y)
        for j, stage in enumerate(stages):
            assign(
                [stage.liquid.flow, stage.vapor.flow, stage.block.balance_slack],
                [start.L[j], start.V[j], 0.0],
            )
            if stage.efficiency:
                assign(stage.ln_y_star, np.log(x[j]) + mixture.ln_k(T[j], P[j], x[j], y[j]))

    @classmethod
    def audit(cls, stages: Sequence[Self], audit: StageAudit) -> None:
        column, rows = audit.column, audit.rows
        wanted = column.x[rows] * np.exp(audit.ln_k[rows])
        for k, (j, stage) in enumerate(zip(rows, stages, strict=True)):
            if stage.efficiency:
                efficiency = np.array([value(e) for e in stage.efficiency])
                below = column.y[j + 1] if stage.below else stage._gas_fed_on_floats(audit.ln_k[j])
                wanted[k] = efficiency * wanted[k] + (1 - efficiency) * below
        audit.add("equilibrium", (column.y[rows] - wanted) / (column.y[rows] + ABSENT))
