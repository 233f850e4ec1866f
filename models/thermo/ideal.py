"""The bases of the models whose liquid is an ideal solution, or a departure from one."""

from abc import abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from traywise.models.core.maths import Array, columns, is_symbolic, log, scalar
from traywise.models.thermo.mixture import LN_K_LIMIT, Mixture
from traywise.models.thermo.phase import Phase
from traywise.models.thermo.pure.components import Components
from traywise.models.thermo.pure.correlations import R
from traywise.models.thermo.pure.properties import Enthalpies, Property
from traywise.models.thermo.table import OnePhaseTable
from traywise.models.thermo.vapor import DISSOLVED_VOLUME, build_gas

KELVIN_PER_LN_K = 30.0
"""How fast K rises with T in models that do not say: about as for a real liquid."""


def phase_limit(name: str, noncondensable: Collection[str], nonvolatile: Collection[str]) -> float:
    """ln K of a component that stays in one phase, and zero for any other."""
    return LN_K_LIMIT * ((name in noncondensable) - (name in nonvolatile))


def ideal_fields(
    table: OnePhaseTable, components: Components, enthalpy: bool, solutes: Collection[str] = ()
) -> dict[str, Any]:
    """The arguments that every `IdealMixture` takes. `solutes` are gases that dissolve."""
    enthalpies = None
    if enthalpy:
        enthalpies = Enthalpies(components, [*table.noncondensable, *solutes], table.nonvolatile)

    def volume_of(name: str) -> float:
        """Rackett's estimate at 0.6 Tc serves where the databank has none."""
        Tc, Pc = (components.constant(name, key) for key in ("critical_temperature", "critical_pressure"))
        return (
            DISSOLVED_VOLUME
            if name in solutes
            else components.known(name, "liquid_volume") or 0.09 * R * Tc / Pc
        )

    return {
        "components": components,
        "gas": build_gas(
            table,
            components,
            enthalpies.vapor if enthalpies else (),
            table.noncondensable,
            table.nonvolatile,
            volume_of,
        ),
        "noncondensable": frozenset(table.noncondensable),
        "nonvolatile": frozenset(table.nonvolatile),
        "constants": table.named_constants(),
        "has_enthalpy": enthalpy,
        "enthalpies": enthalpies,
    }


def vapor_pressures(table: OnePhaseTable, components: Components, solutes: Collection[str] = ()) -> Property:
    """The `vapor_pressures` of an `IdealSolution`. Henry's constants take their place for `solutes`."""
    items = [
        0.0
        if name in solutes
        else phase_limit(name, table.noncondensable, table.nonvolatile) or components.vapor_pressure(name)
        for name in table.components
    ]
    return Property("vapour pressure", items)


@dataclass(kw_only=True)
class IdealMixture(Mixture):
    """An ideal gas over an ideal solution."""

    enthalpies: Enthalpies | None = None

    @abstractmethod
    def _ln_k(self, T: Array, P: Array) -> Array: ...

    def _properties(self) -> tuple[Property, ...]:
        return self.enthalpies.properties if self.enthalpies else ()

    def liquid(self, T: Array, P: Array, x: Array, auxiliary: Array | None = None) -> Phase:
        ln_k = self._ln_k(T, P)
        return Phase(
            ln_k if is_symbolic(ln_k) else ln_k + _zeros(T, P, x),
            self.enthalpies.liquid(T, x, self.constants) if self.enthalpies else None,
        )

    def ln_k(self, T: Array, P: Array, x: Array, y: Array) -> Array:
        return self._ln_k(T, P) + _zeros(T, P, x)

    def check_conditions(self, T: Array, P: Array) -> None:
        for prop in self._properties():
            for formula in prop.formulas.values():
                # A vapour pressure or an enthalpy may end at the critical point; that is only a warning.
                if formula.kind == "k":
                    formula.check(np.asarray(T, dtype=float), np.asarray(P, dtype=float), self.constants)

    def critical_pressures(self) -> dict[str, float]:
        return {name: Pc for name in self.names if (Pc := self.components.known(name, "critical_pressure"))}

    def range_warnings(self, T: Array, P: Array, x: Array, places: Sequence[str]) -> list[str]:
        self.check_conditions(T, P)
        lines = (
            line for prop in self._properties() for line in prop.range_warnings(self.names, T, x, places)
        )
        return list(dict.fromkeys(lines))


@dataclass(kw_only=True)
class IdealSolution(IdealMixture):
    """K = Psat(T) / P."""

    vapor_pressures: Property
    """ln(Psat / Pa), but ln K for the components that stay in one phase."""

    def _ln_k(self, T: Array, P: Array) -> Array:
        ln_p = log(scalar(P))
        shift = [0.0 if name in self.noncondensable | self.nonvolatile else ln_p for name in self.names]
        return self.vapor_pressures(T, 0.0, self.constants) - columns(shift, self.names)

    def _properties(self) -> tuple[Property, ...]:
        return (self.vapor_pressures, *super()._properties())


def _zeros(T: Array, P: Array, z: Array) -> np.ndarray:
    return np.zeros(np.broadcast_shapes(np.shape(T), np.shape(P), np.shape(z)))
