"""The model `k_values`: K-values that the user gives."""

import pathlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from pydantic import Field, model_validator

from traywise.models.core.formula import Formula
from traywise.models.core.maths import Array, columns, log
from traywise.models.registry import register
from traywise.models.schema.table import Located
from traywise.models.thermo.ideal import (
    IdealMixture,
    ideal_fields,
    phase_limit,
)
from traywise.models.thermo.mixture import Mixture, updated
from traywise.models.thermo.pure.components import Components
from traywise.models.thermo.pure.properties import Property
from traywise.models.thermo.pure.user_formula import UserFormula
from traywise.models.thermo.table import (
    CRITICAL,
    ENTHALPIES,
    ConstantsTable,
    FormulaText,
    OnePhaseTable,
)


@register
@dataclass(kw_only=True)
class KValues(IdealMixture):
    """K is a number, or a formula in T and P, for each component.

    >>> k = {"propane": "exp(20.7 - 2250 / T) / P", "n-butane": 0.6}
    >>> thermo = {"model": "k_values", "components": ["propane", "n-butane"], "k": k}
    """

    kind = "k_values"
    has_real_substances = is_predictive = False

    class Table(ConstantsTable, OnePhaseTable):
        DATA_KEYS = (*ENTHALPIES, *CRITICAL)
        HAS_ENTHALPIES = False

        k: dict[str, FormulaText] = Field(default_factory=dict)

        @model_validator(mode="after")
        def _check_k(self) -> Self:
            self.k = self.by_component("k")
            self.check_each_has("k")
            for name, k in self.k.items():
                if (value := Formula(k).constant) is not None and value <= 0:
                    hint = f"For a component that stays in the liquid, write nonvolatile = [{name!r}]."
                    raise Located(("k", name), f"must be above zero. {hint}")
            return self

    formulas: Property
    """ln K, but zero for the components in `numbers`."""
    numbers: dict[str, Array]

    @classmethod
    def from_table(cls, table: Any, components: Components, enthalpy: bool, folder: pathlib.Path) -> Mixture:
        numbers, formulas = {}, {}
        for name, source in table.k.items():
            components.sources[f"{name}: K"] = "given"
            if (value := Formula(source).constant) is not None:
                numbers[name] = value
            else:
                formulas[name] = UserFormula(f"thermo.k.{name}", source, "k", table.constants)
                components.warnings += formulas[name].warnings
        items = [
            formulas.get(name) or phase_limit(name, table.noncondensable, table.nonvolatile)
            for name in table.components
        ]
        return cls(
            formulas=Property("K formula", items),
            numbers=numbers,
            uses_temperature=any(formula.uses("T") for formula in formulas.values()),
            uses_pressure=any(formula.uses("P") for formula in formulas.values()),
            **ideal_fields(table, components, enthalpy),
        )

    def _ln_k(self, T: Array, P: Array) -> Array:
        plain = [log(self.numbers[name]) if name in self.numbers else 0.0 for name in self.names]
        return self.formulas(T, P, self.constants) + columns(plain, self.names)

    def _properties(self) -> tuple[Property, ...]:
        return (self.formulas, *super()._properties())

    def parameters(self) -> dict[tuple[str, ...], float]:
        return super().parameters() | {("k", name): k for name, k in self.numbers.items()}

    def with_parameters(self, values: Mapping[tuple[str, ...], Array]) -> Self:
        return replace(super().with_parameters(values), numbers=updated(self.numbers, "k", values))
