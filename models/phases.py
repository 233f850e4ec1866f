"""A liquid and a vapour in contact: the variables that a tray and a flash share, and their properties."""

from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, Set, Var, exp

from traywise.models.core.maths import symbols
from traywise.models.thermo.mixture import Mixture

HEAT_SCALE = 3e4
"""J/mol, a usual heat of vaporisation. It makes an energy balance a relative error."""


def equations(index: Sequence[Any], rows: Iterable[Any]) -> Any:
    """An indexed constraint from its rows, in the order of `index`."""
    return Constraint(index, rule=dict(zip(index, rows, strict=True)))


def index_set(block: Any, members: Iterable[Any]) -> Any:
    """One Pyomo set for the whole model. A set for each variable takes as long to make as the variable."""
    model, members = block.model(), tuple(members)
    sets = vars(model).setdefault("_index_sets", {})
    if members not in sets:
        sets[members] = Set(initialize=members)
        model.add_component(f"_index_set_{len(sets)}", sets[members])
    return sets[members]


def values(variables: Iterable[Any]) -> np.ndarray:
    return np.array([variable.value for variable in variables], dtype=float)


def assign(variables: Iterable[Any], numbers: Any) -> None:
    """Give start values to those of `variables` that are free."""
    for variable, number in zip(variables, np.ravel(numbers).tolist(), strict=True):
        if not variable.fixed:
            variable.set_value(number, True)


class Phases:
    """A liquid and a vapour at one pressure, and unless a subclass says otherwise at one temperature.

    Compositions are logarithms: they stay positive, and a trace gets as many digits as the bulk.
    """

    def __init__(self, block: Any, mixture: Mixture, temperature: Any, pressure: Any) -> None:
        self.block, self.mixture = block, mixture
        self.temperature, self.pressure = temperature, pressure
        self.vapor_temperature = temperature
        names = index_set(block, mixture.names)
        block.ln_x, block.ln_y = Var(names), Var(names)
        self.ln_x, self.ln_y = list(block.ln_x.values()), list(block.ln_y.values())
        self.x, self.y = [exp(v) for v in self.ln_x], [exp(v) for v in self.ln_y]
        self.liquid_enthalpy = self.vapor_enthalpy = None
        if mixture.has_enthalpy:
            block.liquid_enthalpy = self.liquid_enthalpy = Var()
            block.vapor_enthalpy = self.vapor_enthalpy = Var()
        self.auxiliary: list[Any] = []
        if size := mixture.liquid_auxiliaries + mixture.vapor_auxiliaries:
            block.auxiliary = Var(index_set(block, range(size)))
            self.auxiliary = list(block.auxiliary.values())
        self.variables = [temperature, pressure, *self.ln_x, *self.ln_y, *self.auxiliary]
        self.variables += [self.liquid_enthalpy, self.vapor_enthalpy] * mixture.has_enthalpy

    def properties(self) -> tuple[Any, list[Any]]:
        """A sub-block that defines the enthalpies and auxiliary unknowns, and the expressions for ln K.

        Being apart from the balances, which differ from tray to tray, it is differentiated only once.
        """
        mixture, split = self.mixture, self.mixture.liquid_auxiliaries
        T, P = symbols(self.temperature), symbols(self.pressure)
        liquid = mixture.liquid(T, P, *self.liquid_arguments()[1:])
        vapor = mixture.vapor(
            symbols(self.vapor_temperature),
            P,
            symbols(*self.y),
            symbols(*self.auxiliary[split:]) if mixture.vapor_auxiliaries else None,
        )
        self.block.thermo = thermo = Block()
        if liquid.enthalpy is not None and vapor.enthalpy is not None:
            thermo.liquid_enthalpy = Constraint(
                expr=(self.liquid_enthalpy - liquid.enthalpy[0]) / HEAT_SCALE == 0
            )
            thermo.vapor_enthalpy = Constraint(
                expr=(self.vapor_enthalpy - vapor.enthalpy[0]) / HEAT_SCALE == 0
            )
        if self.auxiliary:
            residuals = [r for phase in (liquid, vapor) if phase.residual is not None for r in phase.residual]
            thermo.auxiliary = equations(range(len(residuals)), map(self._auxiliary_row, count(), residuals))
        return thermo, [a - b for a, b in zip(liquid.ln_phi.tolist(), vapor.ln_phi.tolist(), strict=True)]

    def _auxiliary_row(self, i: int, residual: Any) -> Any:
        return residual == 0

    def liquid_arguments(self) -> tuple[Any, Any, Any]:
        """T, x and the liquid's auxiliary unknowns, as a mixture takes them."""
        own = self.auxiliary[: self.mixture.liquid_auxiliaries]
        return symbols(self.temperature), symbols(*self.x), symbols(*own) if own else None

    def vapor_volume(self, T: Any) -> Any:
        """The vapour's molar volume in m3/mol."""
        own = self.auxiliary[self.mixture.liquid_auxiliaries :]
        state = symbols(T), symbols(self.pressure), symbols(*self.y), symbols(*own) if own else None
        return self.mixture.vapor_volume(*state)[0]


def load_phases(
    places: Sequence[Phases], mixture: Mixture, T: np.ndarray, P: np.ndarray, x: np.ndarray, y: np.ndarray
) -> None:
    """Start values for several places at once. Each array has one row for each."""
    x, y = np.maximum(x, 1e-250), np.maximum(y, 1e-250)
    liquid, vapor = mixture.liquid(T, P, x), mixture.vapor(T, P, y)
    auxiliary = [phase.auxiliary for phase in (liquid, vapor) if phase.auxiliary is not None]
    heat = [phase.enthalpy for phase in (liquid, vapor) if phase.enthalpy is not None]
    for place, row in zip(places, np.hstack([T, P, np.log(x), np.log(y), *auxiliary, *heat]), strict=True):
        assign(place.variables, row)
