"""Inputs: a quantity within its physical range, or the word "free"."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any, Final, Literal, TypeAlias, TypeVar

from pydantic import PlainValidator

from traywise.models.core.errors import InvalidInput, suggest
from traywise.models.core.paths import DIMENSIONS, Path
from traywise.models.core.paths import find as find
from traywise.models.schema.quantities import MAX_LENGTH, SI_UNITS, Quantity, parse_quantity
from traywise.models.schema.table import Located

FREE: Final = "free"
Input: TypeAlias = Quantity | Literal["free"]
Value = TypeVar("Value")

RANGES: dict[str, tuple[float, float]] = {
    **dict.fromkeys(["flow", "flows", "mass_flow", "mass_flows", "reflux", "boilup"], (0, 1e12)),
    **dict.fromkeys(["mole_fractions", "mass_fractions", "vapor_fraction"], (0, 1)),
    **dict.fromkeys(["mole_ratios", "recovery"], (0, math.inf)),
    **dict.fromkeys(["reflux_ratio", "boilup_ratio"], (0, 1e4)),
    **dict.fromkeys(["temperature", "tray_temperature"], (15, 1500)),
    "pressure": (1e-2, 1e9),
    "efficiency": (1e-3, 2),
    "subcooling": (0, 500),
    **dict.fromkeys(["draw_fraction", "fractions"], (0, 1)),
    **dict.fromkeys(["pressure_drop", "pressure_rise", "hot_pressure_drop", "cold_pressure_drop"], (0, 1e9)),
    "approach": (1e-3, 1500),
    "ua": (0, math.inf),
    "density": (10, 3e4),
    "loading": (0, 2),
    "strength": (1e-3, 0.9),
    "q": (-20, 20),
    # Sizing
    "tray_spacing": (0.05, 3),
    "hetp": (0.01, 20),
    "packing_size": (1e-3, 0.3),
    "packing_area": (10, 5000),
    "hetp_factor": (0.1, 10),
    **dict.fromkeys(["flooding_fraction", "foaming_factor"], (0.05, 1)),
    "overall_efficiency": (1e-3, 2),
    "liquid_density": (10, 3e4),
    "vapor_density": (1e-6, 1e3),
    "surface_tension": (1e-5, 1),
    "viscosity": (1e-6, 10),
    "heat_of_vaporization": (100, 1e6),
    **dict.fromkeys(["top_temperature", "bottom_temperature"], (15, 1500)),
    # Costs
    "payback_years": (0.1, 100),
    "hours_per_year": (1, 8784),
    "cost_index": (1, 1e5),
    **dict.fromkeys(["steam_temperature", "cooling_water_temperature"], (15, 1500)),
    **dict.fromkeys(["steam_price", "cooling_water_price", "electricity_price"], (0, math.inf)),
    **dict.fromkeys(["feed_prices", "makeup_prices", "packing_price"], (0, math.inf)),
    **dict.fromkeys(["heating_coefficient", "cooling_coefficient", "exchanger_coefficient"], (1, 1e5)),
}
"""In SI, by key."""

_BY_MASS = {"flow": "mass_flow", "flows": "mass_flows"}
_YEAR = r"(?:years?|yrs?|y|a|annum)"
_OWN_UNITS = {
    "payback_years": _YEAR,
    "hours_per_year": rf"(?:hours?|hrs?|h)(?:\s*(?:/|per)\s*{_YEAR})?",
}
"""Of plain numbers whose key names their unit."""


def is_word(value: object, word: str) -> bool:
    return isinstance(value, str) and value.strip().casefold() == word


def without_own_unit(key: str, value: Value) -> Value | str:
    """`"3 years"` is 3 for payback_years."""
    if key in _OWN_UNITS and isinstance(value, str) and len(value) <= MAX_LENGTH:
        return re.sub(rf"(?i)(?:^|(?<=\d))\s*{_OWN_UNITS[key]}\s*$", "", value)
    return value


def read(key: str, value: object, signed: bool = False) -> Quantity:
    """`value` as the quantity that `key` names. A flow may be molar or by mass."""
    dimensions = [DIMENSIONS[key]] + ["mass_flow"] * (key in _BY_MASS)
    quantity = parse_quantity(without_own_unit(key, value), *dimensions)
    low, high = RANGES.get(key, (-math.inf, math.inf))
    if not (signed or low <= quantity.value <= high):
        unit = SI_UNITS[quantity.dimension]
        limit = f"at least {low:g}" if quantity.value < low else f"at most {high:g}"
        shown = f"{quantity.value:g} {unit}".strip() if value is quantity else value
        is_percentage = not (unit or quantity.unit) and high <= 2 and 1 < quantity.value <= 100
        hint = ' For a percentage, write "%" after it.' if is_percentage else ""
        raise InvalidInput(f"must be {f'{limit} {unit}'.strip()}, not {shown}.{hint}")
    return quantity


def on_its_basis(path: Path, value: Input) -> Path:
    """`flow` becomes `mass_flow`, and `flows` `mass_flows`, where the value is a mass flow."""
    if isinstance(value, Quantity) and value.dimension == "mass_flow":
        return (_BY_MASS.get(path[0], path[0]), *path[1:])
    return path


def read_input(key: str, value: object, words: Iterable[str] = (FREE,)) -> Any:
    return next((word for word in words if is_word(value, word)), None) or read(key, value)


def input_of(key: str, *words: str) -> PlainValidator:
    """For a field that holds the input `key`."""
    return PlainValidator(lambda value: read_input(key, value, (FREE, *words)))


def fixed_input(key: str) -> PlainValidator:
    """For a field that holds the input `key`, which cannot be "free"."""
    return PlainValidator(lambda value: read(key, value))


def one_or_table(key: str, words: Iterable[str] = (FREE,)) -> PlainValidator:
    """For a field that holds one input, or a table of them. Either is read as {path: input}."""

    def check(value: Any) -> dict[Path, Input]:
        if not isinstance(value, Mapping):
            return {(): read_input(key, value, words)}
        inputs: dict[Path, Input] = {}
        for name, item in value.items():
            try:
                inputs[str(name).strip(),] = read_input(key, item, words)
            except InvalidInput as error:
                raise Located((str(name),), str(error)) from None
        return inputs

    return PlainValidator(check)


def match(name: str, known: Iterable[str], what: str, where: Path) -> str:
    known = list(known)
    if (found := find(name, known)) is None:
        raise Located(where, f"{name!r} is not {what}. {suggest(name, known)}".strip())
    return found


def match_keys(table: Mapping[str, Value], known: Iterable[str], what: str, where: Path) -> dict[str, Value]:
    known = list(known)
    matched = {match(name, known, what, where): value for name, value in table.items()}
    if len(matched) < len(table):
        raise Located(where, "a name is given twice, in different letter case. Keep one.")
    return matched
