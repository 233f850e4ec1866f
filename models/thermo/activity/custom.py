"""The base of a user's own property model."""

import pathlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from traywise.models.core.errors import InvalidInput
from traywise.models.core.maths import Array, columns, parts, scalar, total
from traywise.models.thermo.activity.stability import Second, second_liquid
from traywise.models.thermo.ideal import (
    IdealSolution,
    ideal_fields,
    vapor_pressures,
)
from traywise.models.thermo.mixture import Mixture
from traywise.models.thermo.phase import Phase
from traywise.models.thermo.pure.components import Components
from traywise.models.thermo.pure.correlations import R
from traywise.models.thermo.table import (
    CRITICAL,
    ENTHALPIES,
    ConstantsTable,
    OnePhaseTable,
)

_NUMBERS = (float, float | None, dict[str, float])
_STEP = 1e-4
"""The relative step in T or P of a central difference. Its error is about the square of that."""


@dataclass(kw_only=True)
class PropertyModel(IdealSolution):
    """A property model with coefficients of your own: K = gamma Psat / (phi P).

    Override `ln_gamma`, `ln_phi` or both. Vapour pressures and pure enthalpies come from the databank or
    `[thermo.data]`. The heat of mixing and the vapour's departure follow from the slopes with temperature.

    The keys of the nested `Table` are keys of `[thermo]`, and stand in `self.table`. A study can vary each
    that is a `float`, or a `dict[str, float]` by component.
    """

    class Table(ConstantsTable, OnePhaseTable):
        DATA_KEYS = ("vapor_pressure", *ENTHALPIES, *CRITICAL)

        @model_validator(mode="after")
        def _spell_components(self) -> Self:
            for key, value in self.numbers().items():
                if isinstance(value, dict):
                    setattr(self, key, self.by_component(key))
            return self

        def numbers(self) -> dict[str, Any]:
            """The values of the subclass's keys that hold a float, or a table of floats."""
            own = type(self).model_fields.keys() - PropertyModel.Table.model_fields.keys()
            return {
                key: value
                for key, value in self
                if key in own and value is not None and type(self).model_fields[key].annotation in _NUMBERS
            }

    is_predictive = False
    table: Any

    def ln_gamma(self, T: Any, P: Any, x: Sequence[Any]) -> Sequence[Any]:
        """The logarithm of each component's activity coefficient. By default the liquid is ideal.

        T is in K and P in Pa, and `x` has a mole fraction for each of `self.names`. Each is a NumPy array
        or a Pyomo expression, so use arithmetic and the `exp`, `log` and `sqrt` of `traywise.extend`.
        """
        return [0.0] * len(x)

    def ln_phi(self, T: Any, P: Any, y: Sequence[Any]) -> Sequence[Any]:
        """The logarithm of each fugacity coefficient in the vapour. By default the gas is ideal."""
        return [0.0] * len(y)

    @classmethod
    def check_class(cls) -> None:
        if cls.ln_gamma is PropertyModel.ln_gamma and cls.ln_phi is PropertyModel.ln_phi:
            raise InvalidInput(
                f"{cls.__name__} has neither ln_gamma nor ln_phi, so it would be Raoult's law."
            )

    @classmethod
    def from_table(cls, table: Any, components: Components, enthalpy: bool, folder: pathlib.Path) -> Mixture:
        pressures = vapor_pressures(table, components)
        return cls(table=table, vapor_pressures=pressures, **ideal_fields(table, components, enthalpy))

    def _coefficients(self, method: Callable[..., Sequence[Any]], T: Array, P: Array, z: Array) -> Array:
        """What `method` gives, with the components on the last axis."""
        try:
            found = method(scalar(T), scalar(P), parts(z / total(z)))
        except KeyError as error:
            raise InvalidInput(
                f"thermo: {type(self).__name__} looks up {error}. Add it to its table."
            ) from error
        if not isinstance(found, list | tuple | np.ndarray) or len(found) != len(self.names):
            raise InvalidInput(
                f"thermo.model: {type(self).__name__}.{method.__name__} must return a list with one entry "
                f"for each of the {len(self.names)} components."
            )
        return columns(list(found), np.empty(np.broadcast_shapes(np.shape(T), np.shape(P), np.shape(z))))

    def _departed(
        self, ideal: Phase, method: Callable[..., Sequence[Any]], T: Array, P: Array, z: Array
    ) -> Phase:
        """The ideal phase with the coefficients of `method`, and their heat by Gibbs and Helmholtz."""
        enthalpy = ideal.enthalpy
        if enthalpy is not None:
            hot, cold = (self._coefficients(method, T * (1 + step), P, z) for step in (_STEP, -_STEP))
            enthalpy = enthalpy - R / (2 * _STEP) * T * total(z * (hot - cold))
        return Phase(ideal.ln_phi + self._coefficients(method, T, P, z), enthalpy)

    def liquid(self, T: Array, P: Array, x: Array, auxiliary: Array | None = None) -> Phase:
        return self._departed(super().liquid(T, P, x), self.ln_gamma, T, P, x)

    def vapor(self, T: Array, P: Array, y: Array, auxiliary: Array | None = None) -> Phase:
        return self._departed(super().vapor(T, P, y), self.ln_phi, T, P, y)

    def vapor_volume(self, T: Array, P: Array, y: Array, auxiliary: Array | None = None) -> Array:
        high, low = (self._coefficients(self.ln_phi, T, P * (1 + step), y) for step in (_STEP, -_STEP))
        return self.gas.volume(T, P, y) * (1 + total(y * (high - low)) / (2 * _STEP))

    def ln_k(self, T: Array, P: Array, x: Array, y: Array) -> Array:
        return self.ln_k_estimate(T, P, x) - self._coefficients(self.ln_phi, T, P, y)

    def ln_k_estimate(self, T: Array, P: Array, x: Array) -> Array:
        return self._ln_k(T, P) + self._coefficients(self.ln_gamma, T, P, x)

    def parameters(self) -> dict[tuple[str, ...], float]:
        found = super().parameters()
        for key, value in self.table.numbers().items():
            found |= (
                {(key, name): v for name, v in value.items()} if isinstance(value, dict) else {(key,): value}
            )
        return found

    def with_parameters(self, values: Mapping[tuple[str, ...], Array]) -> Self:
        changes = {
            key: {name: scalar(values.get((key, name), v)) for name, v in value.items()}
            if isinstance(value, dict)
            else scalar(values.get((key,), value))
            for key, value in self.table.numbers().items()
        }
        return replace(super().with_parameters(values), table=self.table.model_copy(update=changes))

    def second_liquid(self, T: Array, P: Array, x: Array) -> Second | None:
        each_T, each_P = T[:, :, None], P[:, :, None]
        return second_liquid(
            lambda w: self._coefficients(self.ln_gamma, each_T, each_P, w), np.maximum(x, 1e-150)
        )
