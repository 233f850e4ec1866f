"""Mixtures whose K-values do not depend on composition."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from traywise.models.core.errors import InvalidInput
from traywise.models.core.maths import Array, columns, is_symbolic, log, scalar
from traywise.models.thermo.mixture import LN_K_LIMIT, NOMINAL_TEMPERATURE, Mixture, Phase
from traywise.models.thermo.pure.components import Components
from traywise.models.thermo.pure.properties import Enthalpies, Property

KELVIN_PER_LN_K = 30.0
"""How fast K rises with T in models that do not say: about as for a real liquid."""


def phase_limit(name: str, noncondensable: frozenset[str], nonvolatile: frozenset[str]) -> float:
    """ln K of a component that stays in one phase, and zero for any other."""
    return LN_K_LIMIT * ((name in noncondensable) - (name in nonvolatile))


@dataclass(kw_only=True)
class IdealMixture(Mixture):
    """An ideal gas over an ideal solution."""

    components: Components
    enthalpies: Enthalpies | None = None
    constants: dict[str, Array] = field(default_factory=dict)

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

    def vapor(self, T: Array, P: Array, y: Array, auxiliary: Array | None = None) -> Phase:
        enthalpy = self.enthalpies.vapor(T, y, self.constants) if self.enthalpies else None
        return Phase(_zeros(T, P, y), enthalpy)

    def ln_k(self, T: Array, P: Array, x: Array, y: Array) -> Array:
        return self._ln_k(T, P) + _zeros(T, P, x)

    def molar_masses(self, look_up: bool = True) -> np.ndarray | None:
        return self.components.molar_masses(look_up)

    def parameters(self) -> dict[tuple[str, ...], float]:
        return {("constants", name): value for name, value in self.constants.items()}

    def with_parameters(self, values: Mapping[tuple[str, ...], Array]) -> Self:
        if unknown := values.keys() - self.parameters().keys():
            raise InvalidInput(f"thermo.{'.'.join(min(unknown))} is not a number that can be varied.")
        return replace(self, constants=_updated(self.constants, "constants", values))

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
class KValues(IdealMixture):
    """K is a number, or a formula in T and P, for each component."""

    formulas: Property
    """ln K, but zero for the components in `numbers`."""
    numbers: dict[str, Array]

    def _ln_k(self, T: Array, P: Array) -> Array:
        plain = [log(self.numbers[name]) if name in self.numbers else 0.0 for name in self.names]
        return self.formulas(T, P, self.constants) + columns(plain, self.names)

    def _properties(self) -> tuple[Property, ...]:
        return (self.formulas, *super()._properties())

    def parameters(self) -> dict[tuple[str, ...], float]:
        return super().parameters() | {("k", name): k for name, k in self.numbers.items()}

    def with_parameters(self, values: Mapping[tuple[str, ...], Array]) -> Self:
        return replace(super().with_parameters(values), numbers=_updated(self.numbers, "k", values))


@dataclass(kw_only=True)
class ConstantAlpha(IdealMixture):
    """K_i / K_j = alpha_i / alpha_j. T only scales every K, until the vapour adds up to one."""

    alpha: dict[str, Array]

    def _ln_k(self, T: Array, P: Array) -> Array:
        scale = (scalar(T) - NOMINAL_TEMPERATURE) / KELVIN_PER_LN_K
        ln_k = [
            phase_limit(name, self.noncondensable, self.nonvolatile) or _ln_alpha(self.alpha[name], scale)
            for name in self.names
        ]
        return columns(ln_k, self.names)

    def parameters(self) -> dict[tuple[str, ...], float]:
        return {("alpha", name): alpha for name, alpha in self.alpha.items()}

    def with_parameters(self, values: Mapping[tuple[str, ...], Array]) -> Self:
        return replace(super().with_parameters(values), alpha=_updated(self.alpha, "alpha", values))


@dataclass(kw_only=True)
class Raoult(IdealMixture):
    """K = Psat(T) / P."""

    vapor_pressures: Property
    """ln(Psat / Pa), but ln K for the components that stay in one phase."""

    def _ln_k(self, T: Array, P: Array) -> Array:
        ln_p = log(scalar(P))
        shift = [0.0 if name in self.noncondensable | self.nonvolatile else ln_p for name in self.names]
        return self.vapor_pressures(T, 0.0, self.constants) - columns(shift, self.names)

    def _properties(self) -> tuple[Property, ...]:
        return (self.vapor_pressures, *super()._properties())


def _ln_alpha(alpha: Array, scale: Array) -> Array:
    if is_symbolic(alpha):
        return log(alpha) + (scale.item() if isinstance(scale, np.ndarray) else scale)
    return float(np.log(alpha)) + scale


def _zeros(T: Array, P: Array, z: Array) -> np.ndarray:
    return np.zeros(np.broadcast_shapes(np.shape(T), np.shape(P), np.shape(z)))


def _updated(old: dict[str, Array], key: str, values: Mapping[tuple[str, ...], Array]) -> dict[str, Array]:
    new = {name: scalar(values.get((key, name), value)) for name, value in old.items()}
    for name, value in new.items():
        if not is_symbolic(value):
            new[name] = float(value)
            if key != "constants" and not 0 < value < np.inf:
                raise InvalidInput(f"thermo.{key}.{name} must be a positive number, not {value:g}.")
    return new
