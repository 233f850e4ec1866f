"""The mixture that a `[thermo]` table describes."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from traywise.models.core.errors import InvalidInput
from traywise.models.core.formula import Formula
from traywise.models.schema.quantities import parse_quantity
from traywise.models.thermo.activity.henry import find_solute
from traywise.models.thermo.activity.liquid import ActivityLiquid
from traywise.models.thermo.activity.solvent import find_solvent
from traywise.models.thermo.ideal import ConstantAlpha, KValues, Raoult, phase_limit
from traywise.models.thermo.mixture import Mixture
from traywise.models.thermo.pure.components import Components, Given
from traywise.models.thermo.pure.properties import Enthalpies, Property
from traywise.models.thermo.pure.user_formula import UserFormula
from traywise.models.thermo.table import ENTHALPIES, ComponentTable, ThermoTable
from traywise.models.thermo.xy_data import read_xy_table

__all__ = ["ThermoTable", "build_mixture"]


def build_mixture(table: ThermoTable, *, enthalpy: bool, folder: Path) -> Mixture:
    """`enthalpy` says whether any unit needs enthalpies. A relative `table` path starts at `folder`."""
    given = {name: _given(name, data, table.constants) for name, data in table.data.items()}
    components = Components(table.components, given)
    components.warnings += [line for g in given.values() for f in g.formulas.values() for line in f.warnings]
    if table.model == "xy_table":
        try:
            mixture = read_xy_table(Path(folder, table.table or ""), components, enthalpy)
        except InvalidInput as error:
            raise InvalidInput(f"thermo.table: {error}") from None
        mixture.sources["equilibrium"] = str(table.table)
        return mixture
    built = _BUILDERS[table.model](table, components, enthalpy)
    components.warn_of_unused()
    return built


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


def _shared(table: ThermoTable, components: Components, enthalpy: bool) -> dict[str, Any]:
    gases = [*table.noncondensable, *table.henry]
    return {
        "names": components.names,
        "components": components,
        "noncondensable": frozenset(table.noncondensable),
        "nonvolatile": frozenset(table.nonvolatile),
        "constants": dict(table.constants),
        "has_enthalpy": enthalpy,
        "enthalpies": Enthalpies(components, gases, table.nonvolatile) if enthalpy else None,
        # The same objects, so that a later look-up of molar masses is reported too.
        "sources": components.sources,
        "warnings": components.warnings,
    }


def _limit(table: ThermoTable, name: str) -> float:
    return phase_limit(name, frozenset(table.noncondensable), frozenset(table.nonvolatile))


def _k_values(table: ThermoTable, components: Components, enthalpy: bool) -> Mixture:
    numbers, formulas = {}, {}
    for name, source in table.k.items():
        components.sources[f"{name}: K"] = "given"
        if (value := Formula(source).constant) is not None:
            numbers[name] = value
        else:
            formulas[name] = UserFormula(f"thermo.k.{name}", source, "k", table.constants)
            components.warnings += formulas[name].warnings
    return KValues(
        formulas=Property(
            "K formula", [formulas.get(name) or _limit(table, name) for name in table.components]
        ),
        numbers=numbers,
        uses_temperature=any(formula.uses("T") for formula in formulas.values()),
        uses_pressure=any(formula.uses("P") for formula in formulas.values()),
        **_shared(table, components, enthalpy),
    )


def _constant_alpha(table: ThermoTable, components: Components, enthalpy: bool) -> Mixture:
    if enthalpy:
        raise InvalidInput(
            "thermo.model: constant_alpha has no enthalpies for an energy balance. "
            'Choose energy = "constant_molar_overflow", or a model such as raoult.'
        )
    components.sources.update({f"{name}: relative volatility": "given" for name in table.alpha})
    return ConstantAlpha(
        alpha=dict(table.alpha),
        has_temperature=False,
        has_heat_capacity=False,
        uses_pressure=False,
        **_shared(table, components, enthalpy),
    )


def _solution(table: ThermoTable, components: Components, enthalpy: bool) -> Mixture:
    # A Henry component's constant takes the place of its vapour pressure later.
    items = [
        0.0 if name in table.henry else _limit(table, name) or components.vapor_pressure(name)
        for name in table.components
    ]
    volatile = [item for item in items if not isinstance(item, float)]
    liquids = [name for name in table.components if name not in (*table.henry, *table.noncondensable)]
    solvent = None
    if table.model != "raoult":
        pairs = {pair.names: pair.numbers() for pair in table.pairs}
        solvent = find_solvent(table.model, components, liquids, table.nonvolatile, pairs)
    members = solvent.names if solvent else ()
    solvents = (*members, *(name for name in liquids if name not in members))
    solutes = {name: find_solute(components, name, solvents) for name in table.henry}
    varying = [*volatile, *(solute.formula for solute in solutes.values())]
    ideal = {
        "vapor_pressures": Property("vapour pressure", items),
        "uses_temperature": bool(solvent)
        or any(not isinstance(item, UserFormula) or item.uses("T") for item in varying),
        "uses_pressure": bool(varying),
        **_shared(table, components, enthalpy),
    }
    if not (solvent or solutes):
        return Raoult(**ideal)
    heat = bool(solvent) and enthalpy and _heat_of_mixing(table, components, members)
    return ActivityLiquid(solvent=solvent, solvents=solvents, solutes=solutes, heat_of_mixing=heat, **ideal)


def _heat_of_mixing(table: ThermoTable, components: Components, members: tuple[str, ...]) -> bool:
    """Someone who gives every liquid's enthalpy has stated the whole enthalpy model, unless they say more."""
    wanted, source = table.heat_of_mixing, "left out, as given"
    if wanted is None:
        wanted = not all("liquid_enthalpy" in components.given[name].formulas for name in members)
        source = "left out, since every liquid_enthalpy is given; heat_of_mixing = true adds it"
    components.sources["heat of mixing"] = "from the activity model" if wanted else source
    return wanted


def _cubic(table: ThermoTable, components: Components, enthalpy: bool) -> Mixture:
    from traywise.models.thermo.cubic.mixture import cubic_mixture

    return cubic_mixture(
        "srk" if table.model == "srk" else "pr",
        components,
        enthalpy=enthalpy,
        constants=dict(table.constants),
        kij=table.kij,
        pairs={pair.names: pair.kij for pair in table.pairs if pair.kij is not None},
    )


def _amine(table: ThermoTable, components: Components, enthalpy: bool) -> Mixture:
    from traywise.models.thermo.electrolyte.amine import amine_mixture

    return amine_mixture(
        components, enthalpy=enthalpy, noncondensable=table.noncondensable, nonvolatile=table.nonvolatile
    )


_BUILDERS: dict[str, Callable[[ThermoTable, Components, bool], Mixture]] = {
    "k_values": _k_values,
    "constant_alpha": _constant_alpha,
    **dict.fromkeys(("raoult", "nrtl", "wilson", "uniquac", "unifac"), _solution),
    "srk": _cubic,
    "pr": _cubic,
    "amine": _amine,
}
