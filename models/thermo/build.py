"""From a `[thermo]` table to the mixture of the property model that it names."""

import pathlib
from collections.abc import Mapping
from typing import Any

from traywise.models.core.errors import InvalidInput, suggest
from traywise.models.core.paths import Path, find
from traywise.models.registry import PROPERTY_MODELS
from traywise.models.schema.quantities import parse_quantity
from traywise.models.schema.table import Located, choose, validate
from traywise.models.thermo.mixture import Mixture
from traywise.models.thermo.pure.components import Components, Given
from traywise.models.thermo.pure.user_formula import UserFormula
from traywise.models.thermo.table import ENTHALPIES, ComponentTable, ThermoTable, models_with, unused


def read_thermo(data: Any, where: Path = ()) -> ThermoTable:
    """`data`, checked as the table of the model that it names."""
    if not isinstance(data, Mapping):
        return validate(ThermoTable, data, where)
    if (key := find("model", map(str, data))) is None:
        raise Located((*where, "model"), f"missing. Add it. {suggest('', PROPERTY_MODELS.kinds())}")
    try:
        model = choose(data[key], PROPERTY_MODELS.kinds())
    except InvalidInput as error:
        outside = "" if str(error).endswith("?") else " Or install the package that offers it."
        raise Located((*where, "model"), f"{error}{outside}") from None
    try:
        table = PROPERTY_MODELS[model].Table
    except InvalidInput as error:
        raise Located((*where, "model"), str(error)) from None
    keys = {**data, key: model}
    for name, value in data.items():
        word = str(name).casefold()
        if find(word, table.model_fields) is None and models_with(word, "model_fields"):
            # Another model's key is harmless while it is empty, as in a file made from a template.
            if not (value is None or (isinstance(value, str | list | tuple | Mapping) and not value)):
                raise Located((*where, word), unused(model, word, "model_fields"))
            del keys[name]
    return validate(table, keys, where)


def build_mixture(table: ThermoTable, *, enthalpy: bool, folder: pathlib.Path) -> Mixture:
    """`enthalpy` says whether any unit needs enthalpies. A relative path to a file starts at `folder`."""
    given = {name: _given(name, data, table.named_constants()) for name, data in table.data.items()}
    components = Components(table.components, given)
    components.warnings += [line for g in given.values() for f in g.formulas.values() for line in f.warnings]
    mixture: Mixture = PROPERTY_MODELS[table.model].from_table(table, components, enthalpy, folder)
    components.warn_of_unused()
    PROPERTY_MODELS.credit(table.model, components.sources, components.warnings)
    return mixture


def _given(name: str, data: ComponentTable, constants: dict[str, float]) -> Given:
    given = Given(data.cas, groups=data.unifac_groups)
    for key, value in data.model_dump(exclude_none=True, exclude={"cas", "unifac_groups"}).items():
        if key in ("vapor_pressure", "henry_constant", *ENTHALPIES):
            kind: Any = "enthalpy" if key in ENTHALPIES else key
            given.formulas[key] = UserFormula(f"thermo.data.{name}.{key}", value, kind, constants)
        elif key in ("acentric_factor", "uniquac_r", "uniquac_q"):
            given.numbers[key] = value
        else:
            given.numbers[key] = parse_quantity(value, key.removeprefix("critical_")).value
    return given
