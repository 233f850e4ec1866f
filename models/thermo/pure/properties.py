"""Pure-component properties for all components at once, on floats or Pyomo expressions."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from traywise.models.core.maths import Array, columns, is_symbolic, is_zero
from traywise.models.thermo.pure.components import Components
from traywise.models.thermo.pure.correlations import Correlation, stack
from traywise.models.thermo.pure.user_formula import UserFormula

_PRESENT = 1e-12
"""The mole fraction below which a component's correlation is not worth a warning."""


class Property:
    """One property, which for each component is a correlation, a user's formula or a number."""

    def __init__(self, what: str, items: Sequence[Correlation | UserFormula | float]) -> None:
        self.what, self.items = what, tuple(items)
        self._numbers = np.array([item if isinstance(item, float) else 0.0 for item in items])
        self.formulas = {i: item for i, item in enumerate(items) if isinstance(item, UserFormula)}
        forms: dict[str, dict[int, Correlation]] = {}
        for i, item in enumerate(items):
            if isinstance(item, Correlation):
                forms.setdefault(item.form, {})[i] = item
        self._stacks = [(list(group), stack(list(group.values()))) for group in forms.values()]

    def __call__(self, T: Array, P: Array, constants: Mapping[str, Array]) -> Array:
        """Shape (..., n)."""
        if is_symbolic(T) or is_symbolic(P) or any(map(is_symbolic, constants.values())):
            T, P = (a.item() if isinstance(a, np.ndarray | np.number) else a for a in (T, P))
            return columns([self._one(item, T, P, constants) for item in self.items], self._numbers)
        values = np.empty(np.broadcast_shapes(np.shape(T), np.shape(P), self._numbers.shape))
        values[...] = self._numbers
        for indices, correlation in self._stacks:
            values[..., indices] = correlation(T)
        for i, formula in self.formulas.items():
            values[..., i : i + 1] = formula(T, P, constants)
        return values

    @staticmethod
    def _one(item: Correlation | UserFormula | float, T: Array, P: Array, constants: Mapping) -> Array:
        if isinstance(item, UserFormula):
            return item(T, P, constants)
        return item(T) if isinstance(item, Correlation) else item

    def range_warnings(self, names: Sequence[str], T: Array, x: Array, places: Sequence[str]) -> list[str]:
        """One line per component, for the place furthest out of range."""
        T, x = np.ravel(T), np.reshape(x, (-1, len(names)))
        lines = []
        coldest, hottest = T.min(initial=np.inf), T.max(initial=0.0)
        for i, (name, item) in enumerate(zip(names, self.items, strict=True)):
            if isinstance(item, Correlation | UserFormula) and (coldest < item.low or hottest > item.high):
                excess = np.maximum(item.low - T, T - item.high) * (x[:, i] > _PRESENT)
                if excess.size and excess[worst := int(excess.argmax())] > 0:
                    lines.append(
                        f"The {self.what} of {name} holds from {item.low:.5g} to {item.high:.5g} K, and is "
                        f"extrapolated to {np.broadcast_to(T, excess.shape)[worst]:.5g} K at {places[worst]}."
                    )
        return lines


class Enthalpies:
    """Enthalpies of ideal mixtures. The two phases of a component always share one reference state.

    Where one phase's formula is given, the other phase lies a heat of vaporisation away from it.
    """

    def __init__(self, components: Components, noncondensable: Collection[str], nonvolatile: Collection[str]):
        liquids: list[Correlation | UserFormula] = []
        vapors: list[Correlation | UserFormula] = []
        condensing: list[Correlation | float] = []
        boiling: list[Correlation | float] = []
        for name in components.names:
            liquid = components.formula(name, "liquid_enthalpy")
            vapor = components.formula(name, "vapor_enthalpy")
            wanted = " and ".join(
                key
                for key, needless in (
                    ("liquid_enthalpy", liquid or name in noncondensable),
                    ("vapor_enthalpy", vapor or name in nonvolatile),
                )
                if not needless
            )
            start = vapor or liquid or components.ideal_gas_enthalpy(name, wanted)
            # A phase that the component never enters borrows the other's enthalpy.
            needs_liquid = not liquid and name not in noncondensable
            needs_vapor = liquid and not vapor and name not in nonvolatile
            liquids.append(liquid or start)
            vapors.append(start)
            condensing.append(components.heat_of_vaporization(name, wanted) if needs_liquid else 0.0)
            boiling.append(components.heat_of_vaporization(name, wanted) if needs_vapor else 0.0)
        self._liquid = Property("enthalpy", liquids)
        self._vapor = Property("enthalpy", vapors)
        self._condensing = Property("heat of vaporisation", condensing)
        self._boiling = Property("heat of vaporisation", boiling)
        self.vapor = (self._vapor,) if all(map(is_zero, boiling)) else (self._vapor, self._boiling)
        """The terms of each pure vapour's enthalpy."""
        self.properties = (self._liquid, self._vapor, self._condensing, self._boiling)

    def liquid(self, T: Array, x: Array, constants: Mapping[str, Array]) -> Array:
        return mole_average(x, self._liquid(T, 0.0, constants) - self._condensing(T, 0.0, constants))


def gas_enthalpies(components: Components, what: str) -> Property:
    """Each component's enthalpy as an ideal gas, by the user's formula if there is one."""
    names = components.names
    return Property(
        what, [components.formula(n, "vapor_enthalpy") or components.ideal_gas_enthalpy(n) for n in names]
    )


def mole_average(z: Array, pure: Array) -> Array:
    """The mean of a pure-component property over the composition `z`, shape (..., 1)."""
    if not (is_symbolic(z) or is_symbolic(pure)):
        return (z * pure).sum(axis=-1, keepdims=True)
    return columns(
        [sum(a * b for a, b in zip(z.tolist(), pure.tolist(), strict=True) if not is_zero(b))], [0]
    )
