"""One stage and its MESH equations. It serves every tray, and the condenser and reboiler too."""

from collections.abc import Mapping, Sequence
from typing import Any

from pyomo.core import Constraint, Var, exp, log

from traywise.models.phases import HEAT_SCALE, Phases, equations
from traywise.models.stream.stream import FLOOR, State
from traywise.models.thermo.mixture import Mixture
from traywise.solvers.twins import build_alike, named_rows

_BALANCES = ("total_balance", "component_balance", "energy_balance", "molar_overflow")


class Tray(Phases):
    """A well-mixed stage. `liquid_flow` goes down and `vapor_flow` goes up, and draws leave beside them."""

    def __init__(self, block: Any, mixture: Mixture) -> None:
        block.temperature, block.pressure = Var(), Var()
        block.liquid_flow, block.vapor_flow = Var(bounds=(0, None)), Var(bounds=(0, None))
        super().__init__(block, mixture, block.temperature, block.pressure)
        block.balance_slack = Var(initialize=0.0)
        self.liquid = State(block.liquid_flow, self.x, self.temperature, self.pressure, self.liquid_enthalpy)
        self.vapor = State(block.vapor_flow, self.y, self.temperature, self.pressure, self.vapor_enthalpy)
        self.inflows: list[State] = []
        self.liquid_out, self.vapor_out = block.liquid_flow, block.vapor_flow
        """The flows that leave, draws included."""
        self.dissolved: list[int] = []
        """Components with K = 1 here, whatever the mixture says."""

    def is_plain(self, feeds: Sequence[Any], heat: Any) -> bool:
        """Whether it exchanges with its neighbours alone."""
        is_drawn = self.liquid_out is not self.liquid.flow or self.vapor_out is not self.vapor.flow
        return not (feeds or is_drawn) and heat.__class__ is float and heat == 0

    def material_balances(self, generation: Mapping[str, Any]) -> None:
        """In = out in total, and for each component in logarithms, so that its residual is a relative error.

        One of these follows from the rest and the summations, so the slack is zero in every solution. On
        the way there it takes up the error of linearising logarithms, which would else upset the flows.
        """
        block, flow_out = self.block, self.liquid_out + self.vapor_out
        x, y = self.liquid.z, self.vapor.z
        flow_in = sum(s.flow for s in self.inflows) + sum(generation.values())
        block.total_balance = Constraint(expr=(flow_in - flow_out) / flow_out == 0)
        block.component_balance = equations(
            self.mixture.names,
            (
                log(sum((s.flow * s.z[i] for s in self.inflows), FLOOR + generation.get(name, 0.0)))
                == log(self.liquid_out * x[i] + self.vapor_out * y[i]) + block.balance_slack
                for i, name in enumerate(self.mixture.names)
            ),
        )

    def equilibrium(self, ln_y_star: Sequence[Any]) -> None:
        """y* = K x. On an ideal stage y* is y, and on another it is variables of the block."""

        def build() -> None:
            thermo, ln_k = self.properties()
            ln_k = [0.0 if i in self.dissolved else k for i, k in enumerate(ln_k)]
            rows = (y == k + x for y, k, x in zip(ln_y_star, ln_k, self.ln_x, strict=True))
            thermo.equilibrium = equations(self.mixture.names, rows)

        shape = type(self), id(self.mixture), ln_y_star is self.ln_y, *self.dissolved
        build_alike(shape, [self.block], build)

    def murphree(self, efficiency: Sequence[Any], ln_y_star: Sequence[Any], y_below: Sequence[Any]) -> None:
        """y = E y* + (1 - E) y_below."""
        self.block.murphree = equations(
            self.mixture.names,
            (
                ln_y == log(E * exp(star) + (1 - E) * below)
                for ln_y, E, star, below in zip(self.ln_y, efficiency, ln_y_star, y_below, strict=True)
            ),
        )

    def summations(self) -> None:
        self.block.liquid_summation = Constraint(expr=log(sum(self.x)) == 0)
        self.block.vapor_summation = Constraint(expr=log(sum(self.y)) == 0)

    def energy_balance(self, heat: Any) -> None:
        entering = sum(inflow.flow * inflow.enthalpy for inflow in self.inflows) + heat
        leaving = self.liquid_out * self.liquid.enthalpy + self.vapor_out * self.vapor.enthalpy
        scale = HEAT_SCALE * (self.liquid_out + self.vapor_out)
        self.block.energy_balance = Constraint(expr=(entering - leaving) / scale == 0)

    def constant_molar_overflow(self, vapor_in: Any) -> None:
        scale = self.liquid_out + self.vapor_out
        self.block.molar_overflow = Constraint(expr=(vapor_in - self.vapor_out) / scale == 0)

    def isothermal(self, temperature: Any) -> None:
        self.block.isothermal = Constraint(expr=self.temperature / temperature == 1)

    def holdup(self) -> tuple[list[Any], list[Any]]:
        """The balances that lag while a column settles in time, and the variables that they hold."""
        contents = [self.liquid.flow, self.vapor.flow, *self.ln_x, *self.ln_y]
        if named_rows(self.block, ["energy_balance"]):
            contents += [self.liquid_enthalpy, self.vapor_enthalpy]
        return named_rows(self.block, _BALANCES), contents
