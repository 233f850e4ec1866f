"""The phase split of a stream, in one set of equations for liquid, vapour or both."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, Param, Var, exp, log, value

from traywise.models.core.maths import positive
from traywise.models.phases import Phases, assign, equations, load_phases
from traywise.models.thermo.flash import (
    LEAST_PHASE,
    Split,
    flash_at_enthalpy,
    flash_at_fraction,
    flash_at_temperature,
)
from traywise.models.thermo.mixture import LN_K_LIMIT, Mixture
from traywise.models.thermo.phase import Phase


def between_0_and_1(extended: Any) -> Any:
    return positive(extended) - positive(extended - 1)


class Flash(Phases):
    """The equations between T, P and the extended vapour fraction, which is the real one from 0 to 1.

    Beyond that range its excess is the logarithm of the factor that the K-values lack for saturation.
    So a stream can cross its bubble or dew point during a solve.
    """

    def __init__(
        self,
        block: Any,
        mixture: Mixture,
        ln_z: Sequence[Any],
        temperature: Any,
        pressure: Any,
        extended: Any,
    ) -> None:
        super().__init__(block, mixture, temperature, pressure)
        self.extended_vapor_fraction = extended
        self._last: tuple[Any, ...] = None, None, None
        clipped = between_0_and_1(extended)
        self.beta = LEAST_PHASE + (1 - 2 * LEAST_PHASE) * clipped
        self.liquid_share = LEAST_PHASE + (1 - 2 * LEAST_PHASE) * (1 - clipped)
        # Where the model has only one phase, K is a constant that keeps the other away.
        block.both = Param(mutable=True, initialize=1.0)
        block.ln_k_alone = Param(mutable=True, initialize=0.0)
        if mixture.single_eos:
            # The absent phase's equation of state gives way to one that holds its unknown still.
            block.is_present = Param(range(len(self.auxiliary)), mutable=True, initialize=1.0)
            block.held = Param(range(len(self.auxiliary)), mutable=True, initialize=0.0)
        self._equations(ln_z, block.ln_k_alone + clipped - extended)

    def _equations(self, ln_z: Sequence[Any], shift: Any) -> None:
        block, mixture, beta, rest = self.block, self.mixture, self.beta, self.liquid_share
        # What stays in one phase needs no unknowns. Its trace in a liquid would jump when that boils.
        shared = []
        for i, name in enumerate(mixture.names):
            if limit := LN_K_LIMIT * ((name in mixture.noncondensable) - (name in mixture.nonvolatile)):
                self.ln_x[i] = ln_z[i] - log(rest + beta * exp(limit + shift))
                self.ln_y[i] = self.ln_x[i] + limit + shift
                self.x[i], self.y[i] = exp(self.ln_x[i]), exp(self.ln_y[i])
            else:
                shared.append(i)
        names = [mixture.names[i] for i in shared]
        block.component_balance = equations(
            names, (log(rest * self.x[i] + beta * self.y[i]) == ln_z[i] for i in shared)
        )
        block.summation = Constraint(expr=log(sum(self.x)) == log(sum(self.y)))
        thermo, ln_k = self.properties()
        thermo.equilibrium = equations(
            names, (self.ln_y[i] == self.ln_x[i] + block.both * ln_k[i] + shift for i in shared)
        )
        self.enthalpy = (
            rest * self.liquid_enthalpy + beta * self.vapor_enthalpy if mixture.has_enthalpy else None
        )

    def _auxiliary_row(self, i: int, residual: Any) -> Any:
        if not self.mixture.single_eos:
            return residual == 0
        is_present = self.block.is_present[i]
        return is_present * residual + (1 - is_present) * (self.auxiliary[i] - self.block.held[i]) == 0

    @property
    def only(self) -> str | None:
        """The phase, "liquid" or "vapor", where the model cannot describe the other."""
        return {0.0: None, -1.0: "liquid", 1.0: "vapor"}[self.block.ln_k_alone.value]

    @classmethod
    def at_fraction(
        cls,
        parent: Any,
        name: str,
        mixture: Mixture,
        ln_z: Sequence[Any],
        pressure: Any,
        vapor_fraction: float,
    ) -> "Flash":
        """A bubble or dew point, with a temperature of its own."""
        parent.add_component(name, block := Block())
        block.temperature, block.extended_vapor_fraction = Var(), Var(initialize=vapor_fraction)
        block.extended_vapor_fraction.fix()
        return cls(block, mixture, ln_z, block.temperature, pressure, block.extended_vapor_fraction)

    def on_floats(self, mixture: Mixture, z: np.ndarray, P: float, by: str, target: float) -> Split:
        """The split of `z` at a "temperature", "vapor_fraction" or "enthalpy"."""
        if by == "enthalpy":
            return flash_at_enthalpy(mixture, z, P, target, self.temperature.value)
        return (flash_at_temperature if by == "temperature" else flash_at_fraction)(mixture, z, P, target)

    def phases_on_floats(
        self, mixture: Mixture, T: np.ndarray, P: np.ndarray, split: Split
    ) -> tuple[Phase, Phase, bool]:
        """The liquid, the vapour, and whether they are distinct.

        The last are kept, since a study does not move what lies upstream of its changes.
        """
        x, y = split.x, split.y
        state = np.concatenate([T, P, x, y]).tobytes()
        if self._last[0] is not mixture or self._last[1] != state:
            liquid, vapor, are_real = mixture.in_contact(T, P, x, y)
            self._last = mixture, state, (liquid, vapor, bool(are_real))
        return self._last[2]

    def mean_liquid(self) -> list[Any]:
        """The composition of all its liquid."""
        return self.x

    def is_partial(self) -> bool:
        """Whether its equations leave out a phase."""
        return self.only is not None

    def regime(self) -> Any:
        """Which phases its equations describe."""
        return self.only

    def load(self, mixture: Mixture, split: Split, pressure: float) -> None:
        self.block.both.set_value(float(split.only is None))
        self.block.ln_k_alone.set_value({None: 0.0, "liquid": -1.0, "vapor": 1.0}[split.only])
        T, P = np.array([[split.temperature]]), np.array([[pressure]])
        load_phases([self], mixture, T, P, split.x[None], split.y[None])
        assign([self.extended_vapor_fraction], split.extended_vapor_fraction)
        for i, variable in enumerate(self.auxiliary if mixture.single_eos else ()):
            is_absent = split.only == ("vapor" if i < mixture.liquid_auxiliaries else "liquid")
            self.block.is_present[i], self.block.held[i] = float(not is_absent), variable.value

    def split(self) -> Split:
        """The values in the model, but for the enthalpy."""
        x, y = (np.exp([value(v) for v in logs]) for logs in (self.ln_x, self.ln_y))
        return Split(self.temperature.value, self.extended_vapor_fraction.value, x, y, None, self.only)
