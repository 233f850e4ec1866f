"""The one interface behind which every equilibrium model sits.

Shapes: `T` (K) and `P` (Pa) are `(..., 1)`, and compositions `(..., n)`. In the Pyomo model they are
object arrays of shape `(1,)` and `(n,)`; the start-up and the audit pass floats, one row per stage.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from traywise.models.core.maths import Array

LN_K_LIMIT = 70.0
"""ln K of a noncondensable, and minus ln K of a nonvolatile: far too large to show in any result."""

NOMINAL_TEMPERATURE = 300.0
"""Stands in where a model has no temperature. It is never reported."""


@dataclass
class Phase:
    """One phase at T, P and composition. ln K is the liquid's `ln_phi` minus the vapour's."""

    ln_phi: Array
    """ln(fugacity / (mole fraction * P)), shape (..., n)."""
    enthalpy: Array | None = None
    """J/mol, shape (..., 1). None where the mixture was built without enthalpies."""
    auxiliary: Array | None = None
    """Implicit unknowns of order one (a density root, a speciation), shape (..., m)."""
    residual: Array | None = None
    """The m equations, of order one, that define `auxiliary`. Needed only when it was passed in."""


@dataclass
class Mixture(ABC):
    """Components and their equilibrium model."""

    names: tuple[str, ...]
    noncondensable: frozenset[str] = frozenset()
    nonvolatile: frozenset[str] = frozenset()
    has_enthalpy: bool = False
    has_temperature: bool = True
    """False where T is only the stage's free variable that makes the vapour add up to one."""
    has_heat_capacity: bool = True
    """False where enthalpies are known for saturated phases only."""
    uses_temperature: bool = True
    """Whether K depends on T."""
    uses_pressure: bool = True
    """Whether K depends on P."""
    liquid_auxiliaries: int = 0
    vapor_auxiliaries: int = 0
    roles: dict[str, int] = field(default_factory=dict)
    """In an amine model, which components are "MEA", "water", "CO2" and "H2S"."""
    components: Any = None
    """The pure components' data."""
    sources: dict[str, str] = field(default_factory=dict)
    """Where each parameter came from, as {"benzene: vapour pressure": "Perry's table 2-8"}."""
    warnings: list[str] = field(default_factory=list)
    """What the user should know whatever the conditions, such as an estimated pair."""

    @abstractmethod
    def liquid(self, T: Array, P: Array, x: Array, auxiliary: Array | None = None) -> Phase:
        """The liquid. Without `auxiliary` (floats only), it is solved for here and returned."""

    @abstractmethod
    def vapor(self, T: Array, P: Array, y: Array, auxiliary: Array | None = None) -> Phase:
        """The vapour, as `liquid`."""

    @abstractmethod
    def molar_masses(self, look_up: bool = True) -> np.ndarray | None:
        """kg/mol. With `look_up` false, None unless all are known without asking the databank anew."""

    def acid_gases(self) -> list[str]:
        return [self.names[self.roles[role]] for role in ("CO2", "H2S") if role in self.roles]

    def liquid_volumes(self) -> list[float]:
        """m3/mol. A gas that cannot condense takes up none."""
        gases = self.noncondensable
        return [0.0 if n in gases else self.components.constant(n, "liquid_volume") for n in self.names]

    def parameters(self) -> dict[tuple[str, ...], float]:
        """The numbers that a study may vary, by their path under [thermo], such as ("k", "acetone")."""
        return {}

    def with_parameters(self, values: Mapping[tuple[str, ...], Array]) -> "Mixture":
        """A copy in which some of `parameters` are other floats, or Pyomo variables."""
        return self

    def ln_k(self, T: Array, P: Array, x: Array, y: Array) -> Array:
        """ln K, on floats."""
        return self.liquid(T, P, x).ln_phi - self.vapor(T, P, y).ln_phi

    def ln_k_estimate(self, T: Array, P: Array, x: Array) -> Array:
        """A cheap ln K on floats that needs no vapour composition and rises with T, for start values."""
        return self.ln_k(T, P, x, x)

    def is_real(self, T: Array, P: Array, z: Array, phase: str) -> np.ndarray:
        """For each row, whether a "liquid" or "vapor" of this composition can exist at T and P."""
        return np.ones(np.shape(z)[:-1], dtype=bool)

    def check_conditions(self, T: Array, P: Array) -> None:
        """Raise InvalidInput if a user's formula has no value at this given or solved T and P."""
        return

    def critical_pressures(self) -> dict[str, float]:
        """Pa, for those components whose value the model holds."""
        return {}

    def range_warnings(self, T: Array, P: Array, x: Array, places: Sequence[str]) -> list[str]:
        """Correlations used out of range and liquids that would split, for liquids at `places`."""
        return []
