"""The `[thermo]` table."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from traywise.models.core.errors import InvalidInput
from traywise.models.core.formula import Formula
from traywise.models.schema.inputs import match, match_keys
from traywise.models.schema.quantities import parse_quantity
from traywise.models.schema.table import KeyTable, Located, Words, choice

MAX_COMPONENTS = 100

_ONE_PHASE = ("noncondensable", "nonvolatile")
_SOLUTION = ("constants", "henry", *_ONE_PHASE)
_KEYS = {
    "k_values": ("k", "constants", *_ONE_PHASE),
    "constant_alpha": ("alpha", *_ONE_PHASE),
    "xy_table": ("table",),
    "raoult": _SOLUTION,
    **dict.fromkeys(("nrtl", "wilson", "uniquac"), (*_SOLUTION, "pairs", "heat_of_mixing")),
    "unifac": (*_SOLUTION, "heat_of_mixing"),
    **dict.fromkeys(("srk", "pr"), ("constants", "pairs", "kij")),
    "amine": _ONE_PHASE,
}
"""What each model takes beside `components` and `data`."""

_CRITICAL = ("critical_temperature", "critical_pressure", "acentric_factor")
ENTHALPIES = ("liquid_enthalpy", "vapor_enthalpy")
_PURE = ("vapor_pressure", "henry_constant", *ENTHALPIES, *_CRITICAL)
_DATA_KEYS = {
    "k_values": (*ENTHALPIES, *_CRITICAL),
    "constant_alpha": (),
    "xy_table": (),
    "raoult": _PURE,
    **dict.fromkeys(("nrtl", "wilson", "unifac"), (*_PURE, "unifac_groups")),
    "uniquac": (*_PURE, "unifac_groups", "uniquac_r", "uniquac_q"),
    **dict.fromkeys(("srk", "pr"), ("vapor_enthalpy", *_CRITICAL)),
    "amine": ("vapor_enthalpy",),
}
"""What each model takes under `data.NAME` beside `cas` and `molar_mass`."""

_PAIR_KEYS = {
    "nrtl": ("aij", "aji", "bij", "bji", "alpha"),
    **dict.fromkeys(("wilson", "uniquac"), ("aij", "aji", "bij", "bji")),
    **dict.fromkeys(("srk", "pr"), ("kij",)),
}


def _formula(value: Any) -> Any:
    Formula(value)
    return value


def _positive(dimension: str) -> BeforeValidator:
    def check(value: Any) -> Any:
        if parse_quantity(value, dimension).value <= 0:
            raise InvalidInput(f"must be above zero, not {value}.")
        return value

    return BeforeValidator(check)


# Values stay as they were written, so that a table can be saved and read again.
FormulaText = Annotated[float | str, BeforeValidator(_formula)]


class ComponentTable(KeyTable):
    """`[thermo.data.NAME]`, which overrides the databank or defines a component."""

    cas: str | None = None
    vapor_pressure: FormulaText | None = None
    liquid_enthalpy: FormulaText | None = None
    vapor_enthalpy: FormulaText | None = None
    molar_mass: Annotated[str, _positive("molar_mass")] | None = None
    critical_temperature: Annotated[str, _positive("temperature")] | None = None
    critical_pressure: Annotated[str, _positive("pressure")] | None = None
    acentric_factor: Annotated[float, Field(gt=-0.5, lt=3)] | None = None
    henry_constant: FormulaText | None = None
    uniquac_r: Annotated[float, Field(ge=0.1, le=1000)] | None = None
    uniquac_q: Annotated[float, Field(ge=0.1, le=1000)] | None = None
    unifac_groups: (
        Annotated[dict[str, Annotated[int, Field(ge=1, le=1000)]], Field(min_length=1, max_length=30)] | None
    ) = None

    @model_validator(mode="after")
    def _check_cas(self) -> Self:
        if self.cas is not None and not re.fullmatch(r"\d{2,7}-\d\d-\d", self.cas):
            raise Located(("cas",), f'{self.cas!r} is not a CAS number, such as "71-43-2".')
        if (self.uniquac_r is None) != (self.uniquac_q is None):
            raise Located(("uniquac_q" if self.uniquac_r else "uniquac_r",), "missing. Give both r and q.")
        return self


class PairTable(KeyTable):
    """`[[thermo.pairs]]`: the binary parameters of components i and j, in that order."""

    components: list[str] = Field(min_length=2, max_length=2)
    aij: float | None = None
    aji: float | None = None
    bij: float | None = None
    bji: float | None = None
    alpha: float | None = None
    kij: Annotated[float, Field(gt=-1, lt=1)] | None = None

    @property
    def names(self) -> tuple[str, str]:
        return self.components[0], self.components[1]

    def numbers(self) -> dict[str, float]:
        return self.model_dump(exclude_none=True, exclude={"components"})


class ThermoTable(KeyTable):
    """`[thermo]`: the components and their equilibrium model."""

    model: Annotated[
        Literal[
            "k_values",
            "constant_alpha",
            "xy_table",
            "raoult",
            "nrtl",
            "wilson",
            "uniquac",
            "unifac",
            "srk",
            "pr",
            "amine",
        ],
        choice(*_KEYS),
    ]
    components: list[Annotated[str, Field(min_length=1, max_length=200)]] = Field(
        min_length=1, max_length=MAX_COMPONENTS
    )
    noncondensable: Words = Field(default_factory=list)
    nonvolatile: Words = Field(default_factory=list)
    henry: Words = Field(default_factory=list)
    pairs: list[PairTable] = Field(default_factory=list, max_length=MAX_COMPONENTS**2 // 2)
    kij: Annotated[float, Field(gt=-1, lt=1)] | None = None
    heat_of_mixing: bool | None = None
    k: dict[str, FormulaText] = Field(default_factory=dict)
    alpha: dict[str, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    table: str | None = None
    constants: dict[str, float] = Field(default_factory=dict)
    data: dict[str, ComponentTable] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_names()
        self._check_keys()
        self._check_pairs()
        for name in self.constants:
            if name in ("T", "P") or not name.isidentifier():
                raise Located(("constants", name), "name it with letters, digits and _, but not T or P.")
        if self.model == "k_values":
            self._check_each_has("k", self.k)
            for name, k in self.k.items():
                if (value := Formula(k).constant) is not None and value <= 0:
                    hint = f"For a component that stays in the liquid, write nonvolatile = [{name!r}]."
                    raise Located(("k", name), f"must be above zero. {hint}")
        if self.model == "constant_alpha":
            self._check_each_has("alpha", self.alpha)
        if self.model == "xy_table" and len(self.components) != 2:
            raise Located(("components",), f"xy_table takes two components, not {len(self.components)}.")
        if self.model == "xy_table" and not self.table:
            raise Located(("table",), "missing. Name a CSV file with the columns x and y.")
        return self

    def _check_keys(self) -> None:
        for key, value in self:
            if value not in (None, [], {}, "") and key not in (
                "model",
                "components",
                "data",
                *_KEYS[self.model],
            ):
                raise Located((key,), self._unused(key, _KEYS))
        for name, data in self.data.items():
            for key in data.model_dump(exclude_none=True):
                if key not in ("cas", "molar_mass", *_DATA_KEYS[self.model]):
                    raise Located(("data", name, key), self._unused(key, _DATA_KEYS))
            for kind in (*_ONE_PHASE, "henry"):
                if data.vapor_pressure is not None and name in getattr(self, kind):
                    raise Located(("data", name, "vapor_pressure"), f"{name} is {kind} too. Remove one.")
            if data.liquid_enthalpy is not None and name in self.henry:
                problem = f"{name} follows Henry's law, which gives its heat of solution. Remove it."
                raise Located(("data", name, "liquid_enthalpy"), problem)
            if data.henry_constant is not None and name not in self.henry:
                raise Located(("data", name, "henry_constant"), f"list {name} under thermo.henry too.")

    def _check_pairs(self) -> None:
        seen = set()
        for count, pair in enumerate(self.pairs, 1):
            where, numbers = ("pairs", str(count)), pair.numbers()
            pair.components = self._spelt(pair.components, (*where, "components"))
            for name in pair.names:
                if name in self.henry or name in self.noncondensable:
                    kind = "henry" if name in self.henry else "noncondensable"
                    raise Located(where, f"{name} is listed under {kind}, so it takes no pair. Remove one.")
            if len(names := frozenset(pair.names)) < 2:
                raise Located((*where, "components"), "name two different components.")
            if names in seen:
                raise Located(where, f"{' and '.join(pair.names)} have a pair already. Keep one.")
            seen.add(names)
            for key in numbers:
                if key not in _PAIR_KEYS[self.model]:
                    raise Located((*where, key), self._unused(key, _PAIR_KEYS))
            if not numbers.keys() - {"alpha"}:
                raise Located(where, f"give {'kij' if self.model in ('srk', 'pr') else 'bij and bji'}.")
            for key, other in (("aij", "aji"), ("aji", "aij"), ("bij", "bji"), ("bji", "bij")):
                if key in numbers and other not in numbers:
                    raise Located((*where, other), f"missing. Give it with {key}, even if it is 0.")

    def _unused(self, key: str, keys: dict[str, Any]) -> str:
        users = " or ".join(model for model in keys if key in keys[model])
        return f"the model {self.model} does not use it. Remove it, or choose {users}."

    def _spelt(self, names: list[str], where: tuple[str, ...]) -> list[str]:
        return [match(name, self.components, "a component", where) for name in names]

    def _check_names(self) -> None:
        for i, name in enumerate(self.components):
            if name != name.strip() or not name.isprintable():
                raise Located(("components",), f"{name!r} has stray spaces or control characters.")
            if name in self.components[:i]:
                raise Located(("components",), f"{name!r} is listed twice. Keep one.")
        for key in (*_ONE_PHASE, "henry"):
            if names := getattr(self, key):
                setattr(self, key, self._spelt(names, (key,)))
        for key in ("k", "alpha", "data"):
            if table := getattr(self, key):
                setattr(self, key, match_keys(table, self.components, "a component", (key,)))
        for name in self.nonvolatile:
            if name in self.noncondensable:
                raise Located(("nonvolatile",), f"{name!r} is noncondensable too. Keep one.")
        for name in self.henry:
            for kind in _ONE_PHASE:
                if name in getattr(self, kind):
                    raise Located(("henry",), f"{name!r} is {kind} too. Keep one.")
        if self.henry and not set(self.components) - {*self.henry, *self.noncondensable}:
            raise Located(("henry",), "Henry's law needs a solvent. Add one to the components.")

    def _check_each_has(self, key: str, values: dict[str, Any]) -> None:
        for name in self.components:
            kind = next((kind for kind in _ONE_PHASE if name in getattr(self, kind)), None)
            if kind and name in values:
                raise Located((key, name), f"{name} is {kind} too. Remove one.")
            if not kind and name not in values:
                raise Located((key, name), "missing. Add it, or list it as noncondensable or nonvolatile.")
