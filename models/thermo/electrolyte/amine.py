"""Aqueous MEA with CO2, H2S and inert gases, on apparent components: as if nothing had reacted."""

import pathlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from traywise.models.core.errors import InvalidInput
from traywise.models.core.maths import Array, columns, exp, is_symbolic, log, log_of_product, parts, scalar
from traywise.models.registry import register
from traywise.models.thermo.electrolyte.species import Equilibria, Species, speciate
from traywise.models.thermo.mixture import LN_K_LIMIT, Mixture
from traywise.models.thermo.phase import Phase
from traywise.models.thermo.pure.components import Components
from traywise.models.thermo.pure.properties import Property, gas_enthalpies
from traywise.models.thermo.reactive import ReactiveSolvent
from traywise.models.thermo.table import OnePhaseTable
from traywise.models.thermo.vapor import IdealGas

CAS = {"MEA": "141-43-5", "water": "7732-18-5", "CO2": "124-38-9", "H2S": "7783-06-4"}

VOLUMES = {"MEA": 0.0589, "water": 0.01805}
"""L/mol, which give 4.958 mol/L at 30 wt % and 2.498 at 15.2, as Kent and Eisenberg's constants assume."""
GAS_VOLUME = 0.035
"""L/mol. It counts only as the solvent runs out, where it keeps the molarities finite."""

NEUTRAL = -20.0
"""A usual ln [H+], from which the first auxiliary unknown is counted."""

_REAL_AMINE = 0.03
"""The mass fraction of MEA below which a liquid is wash water or reflux."""
_RANGES = {
    "MEA strength": (14.5, 45.5, "15 to 45", " wt %"),
    "temperature": (273.0, 443.2, "273 to 443", " K"),
    "CO2 loading": (0.0, 0.7, "0 to 0.7", " mol/mol"),
    "H2S loading": (0.0, 0.4, "0 to 0.4", " mol/mol"),
}


@register
@dataclass(kw_only=True)
class Amine(Mixture):
    """An ideal gas over Kent and Eisenberg's solution. Any component that is not part of it is an inert gas.

    >>> thermo = {"model": "amine", "components": ["water", "MEA", "CO2", "H2S"]}
    """

    kind = "amine"

    class Table(OnePhaseTable):
        DATA_KEYS = ("vapor_enthalpy",)
        IS_REACTIVE = True

    roles: dict[str, int]
    """The index of "MEA" and "water", and of "CO2" and "H2S" where they are components."""
    vapor_pressures: Property
    """ln(Psat / Pa) of MEA and water."""
    equilibria: Equilibria = field(default_factory=Equilibria)
    liquid_auxiliaries: int = 2

    @classmethod
    def from_table(cls, table: Any, components: Components, enthalpy: bool, folder: pathlib.Path) -> Mixture:
        names, roles = components.names, _roles(components)
        inert = [name for i, name in enumerate(names) if i not in roles.values()]
        for name in names:
            components.constant(name, "molar_mass")
            if name in table.noncondensable and name not in inert:
                raise InvalidInput(f"thermo.noncondensable: {name} is part of the amine solution. Remove it.")
            if name in table.nonvolatile and name != names[roles["MEA"]]:
                raise InvalidInput(f"thermo.nonvolatile: the amine model takes only MEA here. Remove {name}.")
            if name not in inert and components.given[name].formulas:
                raise InvalidInput(
                    f"thermo.data.{name}.vapor_enthalpy: the amine model takes it only for an inert gas. "
                    "Remove it."
                )
            if name in inert and name not in table.noncondensable:
                _warn_if_liquid(components, name)
        pressures = [components.vapor_pressure(names[roles[role]]) for role in ("MEA", "water")]
        components.sources["equilibrium"] = (
            "Kent and Eisenberg (1976), with the two amine constants refitted to Jou (1995), Ma'mun (2005), "
            "Hilliard (2008), Aronu (2011), Xu (2011), Idris (2014), and Lawson and Garst (1976)"
        )
        gas = IdealGas()
        if enthalpy:
            gas = IdealGas((gas_enthalpies(components, "enthalpy"),))
            components.sources["heat of absorption"] = "from the equilibrium, by van 't Hoff's equation"
            components.sources["liquid heat capacity"] = "matched to that of water and of 30 wt % MEA"
        return cls(
            components=components,
            gas=gas,
            reactive=ReactiveSolvent(
                label=names[roles["MEA"]],
                amines=(roles["MEA"],),
                water=roles["water"],
                acid_gases=tuple(roles[role] for role in ("CO2", "H2S") if role in roles),
                usual_strength=0.3,
                lean_loading=0.22,
                working_loading=0.27,
                richest_lean_loading=0.36,
                steam=3.3,
            ),
            roles=roles,
            vapor_pressures=Property("vapour pressure", pressures),
            has_enthalpy=enthalpy,
            noncondensable=frozenset(inert),
            nonvolatile=frozenset(table.nonvolatile),
        )

    def liquid(self, T: Array, P: Array, x: Array, auxiliary: Array | None = None) -> Phase:
        T, ln_p = scalar(T), log(scalar(P))
        amounts = parts(x if is_symbolic(x) else np.maximum(x, 1e-300) + 0 * T)
        own = {role: amounts[i] for role, i in self.roles.items()}
        gases = sum(
            part for i, part in enumerate(amounts) if i not in (self.roles["MEA"], self.roles["water"])
        )
        moles = own["MEA"] + own["water"] + gases
        volume = sum(v * own[role] for role, v in VOLUMES.items())
        volume = (volume**4 + (GAS_VOLUME * gases) ** 4) ** 0.25
        ln_volume = log(volume)
        totals = [log_of_product(own[r]) - ln_volume if r in own else None for r in ("MEA", "CO2", "H2S")]
        # About the molarity of the salt, but smooth, and bounded by that of the amine.
        acid = sum(own[gas] for gas in ("CO2", "H2S") if gas in own)
        k = self.equilibria.ln_k(T, own["MEA"] / volume * (acid / (acid + own["MEA"])))
        if auxiliary is None:
            proton, free = speciate(k, totals[0], totals[1], totals[2])
            auxiliary = np.concatenate([proton - NEUTRAL, free], axis=-1)
        else:
            proton, free = parts(auxiliary)
            proton = proton + NEUTRAL
        species = Species(k, totals[0], totals[1], totals[2], proton, free)
        molarity = {name: exp(value) for name, value in species.ln_molarity.items()}

        # Raoult's law counts particles, and a CO2 that is bound as carbamate adds none.
        ln_total = log(moles - volume * molarity["carbamate"] if "CO2" in own else moles) + ln_p
        amine, water = parts(self.vapor_pressures(T, 0.0, {}))
        ln_k: list[Array] = [LN_K_LIMIT] * len(amounts)
        ln_k[self.roles["water"]] = water - ln_total
        ln_k[self.roles["MEA"]] = -LN_K_LIMIT if self.nonvolatile else amine + free - ln_total
        for gas, ln_henry in species.ln_henry.items():
            ln_k[self.roles[gas]] = ln_henry - ln_volume - ln_p

        enthalpy = None
        if self.has_enthalpy:
            pure = parts(self.gas.enthalpies[0](T, 0.0, {}))
            pure[self.roles["MEA"]], pure[self.roles["water"]] = _solvent_enthalpies(T)
            heats = self.equilibria.heats(T)
            reaction = sum(c * getattr(heats, name) for name, c in molarity.items())
            enthalpy = columns(
                [sum(a * h for a, h in zip(amounts, pure, strict=True)) + volume * reaction], [0]
            )
        return Phase(columns(ln_k, x), enthalpy, auxiliary, columns(species.residuals, [0, 0]))

    def ln_k(self, T: Array, P: Array, x: Array, y: Array) -> Array:
        return self._without_enthalpy.liquid(T, P, x).ln_phi

    @cached_property
    def _without_enthalpy(self) -> "Amine":
        return replace(self, has_enthalpy=False)

    def liquid_volumes(self) -> list[float]:
        """Molar volumes in m3/mol. The gases that it binds hardly swell the solution."""
        volumes = {self.roles[role]: 1e-3 * volume for role, volume in VOLUMES.items()}
        return [volumes.get(i, 0.0) for i in range(len(self.names))]

    def range_warnings(self, T: Array, P: Array, x: Array, places: Sequence[str]) -> list[str]:
        x = np.maximum(np.reshape(x, (-1, len(self.names))), 1e-300)
        amine, water = ((x * self.masses())[:, self.roles[role]] for role in ("MEA", "water"))
        strength = amine / (amine + water)
        found = {"MEA strength": 100 * strength, "temperature": np.ravel(T) + 0 * strength}
        for gas in ("CO2", "H2S"):
            if gas in self.roles:
                found[f"{gas} loading"] = x[:, self.roles[gas]] / x[:, self.roles["MEA"]]
        lines = []
        for what, values in found.items():
            low, high, span, unit = _RANGES[what]
            excess = np.where(strength > _REAL_AMINE, np.maximum(low - values, values - high), 0.0)
            if excess.size and excess[worst := int(excess.argmax())] > 0:
                lines.append(
                    f"The amine model's data for {what} run from {span}{unit}, and it is "
                    f"extrapolated to {values[worst]:.4g}{unit} at {places[worst]}."
                )
        return lines


def _solvent_enthalpies(T: Array) -> tuple[Array, Array]:
    """J/mol of liquid MEA and water, from their ideal gases at 298.15 K.

    MEA's heat capacity is its apparent one, which gives that of the 30 wt % solution.
    """
    rise = T - 298.15
    return -60e3 + rise * (162.5 + 0.19 * rise), -44e3 + 75.4 * rise


def _roles(components: Components) -> dict[str, int]:
    roles: dict[str, int] = {}
    for i, name in enumerate(components.names):
        found = components.substance(name)
        for role, cas in CAS.items():
            if found and found["cas"] == cas and roles.setdefault(role, i) != i:
                first = components.names[roles[role]]
                raise InvalidInput(f"thermo.components: {first!r} and {name!r} are both {role}. Keep one.")
    for role in ("MEA", "water"):
        if role not in roles:
            raise InvalidInput(f"thermo.components: the amine model is for MEA in water. Add {role!r}.")
    return roles


def _warn_if_liquid(components: Components, name: str) -> None:
    """Another amine or a heavy hydrocarbon would otherwise pass for a gas unnoticed."""
    if (components.known(name, "critical_temperature") or 0.0) > 430:
        components.warn(
            f"The amine model takes {name} as an inert gas, which neither dissolves nor condenses. "
            "If that is what you mean, list it under thermo.noncondensable."
        )
