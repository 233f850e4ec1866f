"""The vapour that a model of a liquid is composed with."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from traywise.models.core.maths import Array
from traywise.models.thermo.phase import Phase
from traywise.models.thermo.pure.correlations import R
from traywise.models.thermo.pure.properties import Property, mole_average


@dataclass(frozen=True)
class IdealGas:
    """A vapour whose fugacity coefficients are one."""

    enthalpies: tuple[Property, ...] = ()
    """The terms of each pure gas's enthalpy. None where the flowsheet needs no enthalpies."""

    def phase(self, T: Array, P: Array, y: Array, constants: Mapping[str, Array]) -> Phase:
        ln_phi = np.zeros(np.broadcast_shapes(np.shape(T), np.shape(P), np.shape(y)))
        if not self.enthalpies:
            return Phase(ln_phi)
        first, *rest = (term(T, 0.0, constants) for term in self.enthalpies)
        return Phase(ln_phi, mole_average(y, sum(rest, first)))

    def volume(self, T: Array, P: Array) -> Array:
        return R * T / P
