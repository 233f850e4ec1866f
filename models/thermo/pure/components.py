"""Pure components: the user's data first, then the databank, which is asked only for what is missing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from traywise.models.core.doubts import Doubt
from traywise.models.core.errors import InvalidInput
from traywise.models.thermo.pure import databank
from traywise.models.thermo.pure.correlations import Correlation
from traywise.models.thermo.pure.databank import Record
from traywise.models.thermo.pure.names import mixture_named
from traywise.models.thermo.pure.user_formula import UserFormula

_CRITICAL = ("critical_temperature", "critical_pressure", "acentric_factor")
_WITHOUT_ENTHALPY = ' Or choose energy = "constant_molar_overflow" or "isothermal", which need no enthalpies.'


@dataclass
class Given:
    """What the user says of one component."""

    cas: str | None = None
    numbers: dict[str, float] = field(default_factory=dict)
    """In SI, by key: molar_mass and the critical constants."""
    formulas: dict[str, UserFormula] = field(default_factory=dict)
    """By key: vapor_pressure, liquid_enthalpy, vapor_enthalpy, henry_constant."""
    groups: dict[str, int] | None = None
    """UNIFAC subgroups, by name or number."""


class Components:
    """The data of every component, with a note of where each datum came from."""

    def __init__(self, names: Sequence[str], given: Mapping[str, Given]) -> None:
        self.names = tuple(names)
        self.given = {name: given.get(name, Given()) for name in names}
        self.sources: dict[str, str] = {}
        self.warnings: list[str] = []
        self.doubts: list[Doubt] = []
        """Those that hold whatever the conditions."""
        self.given_pairs: list[tuple[str, str]] = []
        """The pairs whose activity parameters are the user's."""
        self.rough: dict[tuple[str, str], str] = {}
        """For a pair whose data are a rough estimate, the words that say so."""
        self._certain: dict[str, Record | None] = {}
        self._found: dict[str, Record | None] = {}

    def substance(self, name: str) -> Record | None:
        """The databank's record, looked up on first use."""
        if name in self._found:
            return self._found[name]
        cas = self.given[name].cas
        found = databank.substance(cas or name)
        if cas and not found:
            raise InvalidInput(f"thermo.data.{name}.cas: {cas} is not in the databank. Check the number.")
        if found:
            self.sources[f"{name}: substance"] = _label(found)
            if not cas and found["doubt"]:
                fix = f"To be sure of one substance, give its number as thermo.data.{name}.cas."
                self.doubt(
                    Doubt("substance", f"{name!r} was taken for {_label(found)}, {found['doubt']}. {fix}")
                )
            for other, record in self._found.items():
                if record and record["cas"] == found["cas"]:
                    self.warn(f"{other!r} and {name!r} are both {_label(found)}.")
        self._found[name] = found
        return found

    def known(self, name: str, key: str) -> float | None:
        """A constant that was given, or that came with an earlier look-up."""
        return self.given[name].numbers.get(key, (self._found.get(name) or {}).get(key))

    def constant(self, name: str, key: str) -> float:
        """molar_mass, critical_temperature, critical_pressure, acentric_factor or liquid_volume, in SI."""
        if (value := self._constant(name, key)) is None:
            raise self._missing(name, key.replace("_", " "), key)
        self._note_constants(name, key)
        return value

    def molar_masses(self, look_up: bool) -> np.ndarray | None:
        if not look_up and any(self.known(name, "molar_mass") is None for name in self.names):
            return None
        return np.array([self.constant(name, "molar_mass") for name in self.names])

    def formula(self, name: str, key: str) -> UserFormula | None:
        if formula := self.given[name].formulas.get(key):
            self.sources[f"{name}: {key.replace('vapor', 'vapour').replace('_', ' ')}"] = "given"
        return formula

    def vapor_pressure(self, name: str) -> Correlation | UserFormula:
        """ln(Psat / Pa)."""
        if formula := self.formula(name, "vapor_pressure"):
            return formula
        record = self._tabulated(name, "vapor_pressure", _CRITICAL)
        if not record and (critical := self._critical(name, _CRITICAL)):
            record = databank.corresponding_vapor_pressure(*critical)
        if not record:
            hint = " Or list it under thermo.noncondensable or thermo.nonvolatile."
            raise self._missing(name, "vapour pressure", "vapor_pressure", hint)
        return self._use(name, "vapour pressure", record)

    def heat_of_vaporization(self, name: str, wanted: str) -> Correlation:
        """J/mol. `wanted` names the keys that would make it unnecessary."""
        keys = ("critical_temperature", "acentric_factor")
        record = self._tabulated(name, "heat_of_vaporization", keys)
        if not record and (critical := self._critical(name, keys)):
            record = databank.corresponding_heat_of_vaporization(*critical)
        if not record:
            raise self._missing(name, "heat of vaporisation", wanted, _WITHOUT_ENTHALPY)
        return self._use(name, "heat of vaporisation", record)

    def ideal_gas_enthalpy(self, name: str, wanted: str = "vapor_enthalpy") -> Correlation:
        """J/mol, zero at 298.15 K."""
        found = self.substance(name)
        if not (record := found and databank.ideal_gas_enthalpy(found)):
            raise self._missing(name, "enthalpy", wanted, _WITHOUT_ENTHALPY)
        return self._use(name, "ideal-gas enthalpy", record)

    def warn_of_unused(self) -> None:
        """Once a model is built: critical constants that were given but that nothing has read."""
        for name, given in self.given.items():
            for key in given.numbers:
                if key in _CRITICAL and f"{name}: {key.replace('_', ' ')}" not in self.sources:
                    self.warn(
                        f"thermo.data.{name}.{key} changes no K-value or enthalpy here. Critical constants "
                        "replace a fitted correlation only when all three are given, and never a formula."
                    )

    def _tabulated(self, name: str, key: str, constants: Sequence[str]) -> Record | None:
        """A fitted correlation, unless the user has given all that corresponding states need."""
        if all(constant in self.given[name].numbers for constant in constants):
            return None
        return (self.substance(name) or {}).get(key)

    def _constant(self, name: str, key: str) -> float | None:
        if key not in self.given[name].numbers:
            self.substance(name)
        return self.known(name, key)

    def _critical(self, name: str, keys: Sequence[str]) -> list[float] | None:
        values = [value for key in keys if (value := self._constant(name, key)) is not None]
        if len(values) < len(keys):
            return None
        self._note_constants(name, *keys)
        return values

    def _note_constants(self, name: str, *keys: str) -> None:
        for key in keys:
            source = "given" if key in self.given[name].numbers else "the chemicals databank"
            self.sources[f"{name}: {key.replace('_', ' ')}"] = source

    def _use(self, name: str, what: str, record: Record) -> Correlation:
        self.sources[f"{name}: {what}"] = record["source"]
        if record["estimated"]:
            self.warn(f"The {what} of {name} is an estimate, from {record['source']}.")
        return Correlation.from_record(record)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def doubt(self, doubt: Doubt) -> None:
        if doubt not in self.doubts:
            self.doubts.append(doubt)

    def certain(self, name: str) -> Record | None:
        """The record to check data against: one that the model uses, or whose name is beyond doubt."""
        if name not in self._certain:
            cas = self.given[name].cas
            found = self._found[name] if name in self._found else databank.substance(cas or name)
            self._certain[name] = (
                found if found and (cas or name in self._found or not found["doubt"]) else None
            )
        return self._certain[name]

    def _missing(self, name: str, what: str, keys: str, hint: str = "") -> InvalidInput:
        if not self.given[name].cas and (mixture := mixture_named(name)):
            problem = f"{name!r} is {mixture}. Or give"
        elif found := self.substance(name):
            problem = f"{name!r} was taken to be {_label(found)}, whose {what} is not in the databank. Give"
        else:
            problem = (
                f"{name!r} is not in the databank, and its {what} is needed. "
                "Check the spelling, or give its cas number or"
            )
        return InvalidInput(f"thermo.components: {problem} {keys} under [thermo.data.{name}].{hint}")


def _label(found: Record) -> str:
    return f"{found['name']} (CAS {found['cas']})"
