"""The interface of every property model.

Shapes: `T` (K) and `P` (Pa) are `(..., 1)`, and compositions `(..., n)`. In the Pyomo model they are
object arrays of shape `(1,)` and `(n,)`; the start-up and the audit pass floats, one row per stage.
"""

import pathlib
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np

from traywise.models.core.doubts import Doubt
from traywise.models.core.errors import InvalidInput
from traywise.models.core.maths import Array, is_symbolic, scalar
from traywise.models.registry import PROPERTY_MODELS, Registry
from traywise.models.thermo.activity.stability import Second
from traywise.models.thermo.phase import Phase
from traywise.models.thermo.pure.components import Components
from traywise.models.thermo.reactive import ReactiveSolvent
from traywise.models.thermo.table import ThermoTable
from traywise.models.thermo.vapor import IdealGas

LN_K_LIMIT = 70.0
"""ln K of a noncondensable, and minus ln K of a nonvolatile: far too large to show in any result."""

NOMINAL_TEMPERATURE = 300.0
"""Stands in where a model has no temperature. It is never reported."""


@dataclass(kw_only=True)
class Mixture(ABC):
    """Components with their property model: a liquid, composed with a vapour.

    A subclass gives the liquid. The vapour is `gas`, unless one equation of state describes both.
    """

    registry: ClassVar[Registry] = PROPERTY_MODELS
    kind: ClassVar[str]
    """Its name in `thermo.model`."""
    Table: ClassVar[type[ThermoTable]] = ThermoTable
    has_real_substances: ClassVar[bool] = True
    """False where the names of the components need be no more than labels."""
    is_predictive: ClassVar[bool] = True
    """False where the K-values are the user's own, so that nobody second-guesses them."""

    components: Components
    """The pure components' data."""
    gas: IdealGas = field(default_factory=IdealGas)
    reactive: ReactiveSolvent | None = None
    constants: dict[str, Array] = field(default_factory=dict)
    """The named numbers in the user's formulas."""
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
    single_eos: bool = False
    """Whether one equation of state gives both phases, so that x = y solves the equilibrium too."""
    liquid_auxiliaries: int = 0
    """The number of the liquid's implicit unknowns."""

    @property
    def vapor_auxiliaries(self) -> int:
        return 1 if self.single_eos else self.gas.auxiliaries

    @classmethod
    @abstractmethod
    def from_table(
        cls, table: Any, components: Components, enthalpy: bool, folder: pathlib.Path
    ) -> "Mixture":
        """The mixture for a `Table`. `enthalpy` says whether any unit needs enthalpies."""

    @classmethod
    def check_class(cls) -> None:
        """Refuse, as it is registered, a class that cannot be what its author meant."""
        return

    @property
    def names(self) -> tuple[str, ...]:
        return self.components.names

    @property
    def sources(self) -> dict[str, str]:
        """Where each parameter came from, as {"benzene: vapour pressure": "Perry's table 2-8"}."""
        return self.components.sources

    @property
    def warnings(self) -> list[str]:
        """What the user should know whatever the conditions, such as an estimated pair."""
        return self.components.warnings

    @abstractmethod
    def liquid(self, T: Array, P: Array, x: Array, auxiliary: Array | None = None) -> Phase:
        """The liquid. Without `auxiliary` (floats only), it is solved for here and returned."""

    def vapor(self, T: Array, P: Array, y: Array, auxiliary: Array | None = None) -> Phase:
        """The vapour, with the same arguments as `liquid`."""
        return self.gas.phase(T, P, y, self.constants, auxiliary)

    def vapor_volume(self, T: Array, P: Array, y: Array, auxiliary: Array | None = None) -> Array:
        """The vapour's molar volume in m3/mol, shape (..., 1)."""
        return self.gas.volume(T, P, y, auxiliary)

    def molar_masses(self, look_up: bool = True) -> np.ndarray | None:
        """Molar masses in kg/mol. With `look_up` false, None unless all are known already."""
        return self.components.molar_masses(look_up)

    def masses(self) -> list[float]:
        """Molar masses in kg/mol, for a caller that cannot do without."""
        return np.asarray(self.molar_masses()).tolist()

    def acid_gases(self) -> list[str]:
        return [self.names[i] for i in self.reactive.acid_gases] if self.reactive else []

    def dissolved_gases(self) -> set[str]:
        """The components that add to a liquid's mass, and to none of its other properties."""
        return {*self.noncondensable, *self.acid_gases()}

    def in_real_liquid(self) -> set[str]:
        """The components for which the liquid is no ideal solution: by activity, Henry's law or reaction."""
        return set()

    def speciated(self) -> set[str]:
        """The components whose reactions in water the model has."""
        return set()

    def species_names(self) -> tuple[str, ...]:
        """The ions and molecules in the liquid, if the model knows of any."""
        return ()

    def species(self, T: Array, x: Array, auxiliary: Array | None = None) -> tuple[Array, list[Array]]:
        """The pH of a liquid, and the mol of each species for each kg of free water."""
        raise NotImplementedError

    def range_doubts(self, T: np.ndarray, x: np.ndarray, places: Sequence[str]) -> list[Doubt]:
        """Doubts about liquids that lie outside the measurements behind the model."""
        return []

    @property
    def can_split(self) -> bool:
        """Whether the model can have two liquids."""
        return self.single_eos

    def for_lle(self) -> Self | None:
        """A copy with parameters that were made for two liquids, and the same enthalpies.

        None without any.
        """
        return None

    def second_liquid(self, T: Array, P: Array, x: Array) -> Second | None:
        """The test for a second liquid, on floats. None if the model can never split."""
        return None

    def liquid_volumes(self) -> list[float]:
        """The pure liquids' molar volumes in m3/mol. A gas that cannot condense takes up none."""
        gases = self.noncondensable
        return [0.0 if n in gases else self.components.constant(n, "liquid_volume") for n in self.names]

    def parameters(self) -> dict[tuple[str, ...], float]:
        """The numbers that a study may vary, by their path under [thermo], such as ("k", "acetone")."""
        return {("constants", name): value for name, value in self.constants.items()}

    def with_parameters(self, values: Mapping[tuple[str, ...], Array]) -> Self:
        """A copy in which some of `parameters` are other floats, or Pyomo variables."""
        if unknown := values.keys() - self.parameters().keys():
            raise InvalidInput(f"thermo.{'.'.join(min(unknown))} is not a number that can be varied.")
        return replace(self, constants=updated(self.constants, "constants", values))

    def ln_k(self, T: Array, P: Array, x: Array, y: Array) -> Array:
        """ln K, on floats."""
        return self.liquid(T, P, x).ln_phi - self.vapor(T, P, y).ln_phi

    def ln_k_estimate(self, T: Array, P: Array, x: Array) -> Array:
        """A cheap ln K on floats that needs no vapour composition and rises with T, for start values."""
        return self.ln_k(T, P, x, x)

    def is_real(self, T: Array, P: Array, z: Array, phase: str) -> np.ndarray:
        """For each row, whether a "liquid" or "vapor" of this composition can exist at T and P."""
        return np.ones(np.shape(z)[:-1], dtype=bool)

    def in_contact(self, T: Array, P: Array, x: Array, y: Array) -> tuple[Phase, Phase, np.ndarray]:
        """A liquid and a vapour on floats, and for each row whether both are real."""
        are_real = self.is_real(T, P, x, "liquid") & self.is_real(T, P, y, "vapor")
        return self.liquid(T, P, x), self.vapor(T, P, y), are_real

    def check_conditions(self, T: Array, P: Array) -> None:
        """Raise InvalidInput if a user's formula has no value at this given or solved T and P."""
        return

    def critical_pressures(self) -> dict[str, float]:
        """The critical pressures in Pa, of those components whose value the model holds."""
        return {}

    def range_warnings(self, T: Array, P: Array, x: Array, places: Sequence[str]) -> list[str]:
        """Warnings of correlations that are used out of range, for liquids at `places`."""
        return []


def updated(old: dict[str, Array], key: str, values: Mapping[tuple[str, ...], Array]) -> dict[str, Array]:
    """A copy of the table `key` under `[thermo]`, with those of `values` that belong in it."""
    new = {name: scalar(values.get((key, name), value)) for name, value in old.items()}
    for name, value in new.items():
        if not is_symbolic(value):
            new[name] = float(value)
            if key != "constants" and not 0 < value < np.inf:
                raise InvalidInput(f"thermo.{key}.{name} must be a positive number, not {value:g}.")
    return new
