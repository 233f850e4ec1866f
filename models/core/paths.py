"""Paths name a quantity, the same way in specs, formulas, settings and Python."""

import json
import re
from collections.abc import Iterable
from typing import TypeAlias

from traywise.models.core.errors import InvalidInput

Path: TypeAlias = tuple[str, ...]

DIMENSIONS: dict[str, str] = {
    # Streams and stages
    "flow": "molar_flow",
    "flows": "molar_flow",
    "liquid_flow": "molar_flow",
    "vapor_flow": "molar_flow",
    "mass_flow": "mass_flow",
    "mass_flows": "mass_flow",
    "temperature": "temperature",
    "pressure": "pressure",
    "enthalpy": "molar_enthalpy",
    "vapor_fraction": "dimensionless",
    "q": "dimensionless",
    "mole_fractions": "dimensionless",
    "mole_ratios": "dimensionless",
    "mass_fractions": "mass_fraction",
    "recovery": "dimensionless",
    "loading": "dimensionless",
    "strength": "mass_fraction",
    "x": "dimensionless",
    "y": "dimensionless",
    # Units
    "reflux_ratio": "dimensionless",
    "boilup_ratio": "dimensionless",
    "reflux": "molar_flow",
    "boilup": "molar_flow",
    "duty": "power",
    "heat": "power",
    "condenser_duty": "power",
    "reboiler_duty": "power",
    "tray_temperature": "temperature",
    "subcooling": "temperature_difference",
    "draw_fraction": "dimensionless",
    "specific_duty": "specific_energy",
    "enthalpy_added": "power",
    "work": "power",
    "density": "density",
    "approach": "temperature_difference",
    "ua": "conductance",
    "fractions": "dimensionless",
    "pressure_rise": "pressure_difference",
    "pressure_drop": "pressure_difference",
    "hot_pressure_drop": "pressure_difference",
    "cold_pressure_drop": "pressure_difference",
    "trays": "dimensionless",
    "feeds": "dimensionless",
    "side_draws": "dimensionless",
    "efficiency": "dimensionless",
    # Sizing
    **dict.fromkeys(
        ["diameter", "height", "packed_height", "tray_spacing", "hetp", "packing_size"], "length"
    ),
    **dict.fromkeys(["area", "condenser_area", "reboiler_area"], "area"),
    **dict.fromkeys(["overall_efficiency", "real_trays", "hetp_factor"], "dimensionless"),
    **dict.fromkeys(["flooding_fraction", "foaming_factor"], "dimensionless"),
    **dict.fromkeys(["liquid_density", "vapor_density"], "density"),
    **dict.fromkeys(["top_temperature", "bottom_temperature"], "temperature"),
    "packing_area": "specific_area",
    "surface_tension": "surface_tension",
    "viscosity": "viscosity",
    "heat_of_vaporization": "molar_enthalpy",
    # Costs
    **dict.fromkeys(["capital", "capital_items"], "cost"),
    **dict.fromkeys(["annual", "operating", "operating_items"], "annual_cost"),
    **dict.fromkeys(["payback_years", "hours_per_year", "cost_index"], "dimensionless"),
    **dict.fromkeys(["steam_price", "cooling_water_price", "electricity_price"], "energy_price"),
    **dict.fromkeys(["feed_prices", "makeup_prices"], "mass_price"),
    **dict.fromkeys(["steam_temperature", "cooling_water_temperature"], "temperature"),
    "packing_price": "volume_price",
    "heating_coefficient": "heat_transfer_coefficient",
    "cooling_coefficient": "heat_transfer_coefficient",
    "exchanger_coefficient": "heat_transfer_coefficient",
    # Design
    "minimum_flow": "molar_flow",
}
"""The dimension of each key of a stream, a unit or a design."""

QUOTED = r""""(?:[^"\\]|\\.)*"|'[^']*'"""
_PLAIN = r"""[^.\[\]"']+"""
_PART = re.compile(rf"\s*(?:\.\s*({QUOTED}|{_PLAIN})|\.?\[\s*({QUOTED}|{_PLAIN})\s*\])\s*")
MAX_LENGTH = 1000


def parse_path(text: str) -> Path:
    """The parts of `a.flows.n-butane`, `a.flows["n-butane"]` or `a.flows."n-butane"`."""
    if not isinstance(text, str):
        raise InvalidInput(f'A path is text, such as "feed.flow", not {text!r}.')
    if len(text) > MAX_LENGTH:
        raise InvalidInput(f"The path {text[:40]!r}... is longer than the limit of {MAX_LENGTH} characters.")
    dotted = "." + text.strip()
    parts: list[str] = []
    position = 0
    while position < len(dotted):
        match = _PART.match(dotted, position)
        part = _unquote((match[1] or match[2]).strip()) if match else None
        if match is None or part is None:
            raise InvalidInput(
                f'{text!r} is not a path. Write it like feed.temperature or feed.flows["n-butane"].'
            )
        parts.append(part)
        position = match.end()
    return tuple(parts)


def find(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is, exactly or else in another letter case."""
    known = list(known)
    if name in known:
        return name
    alike = [other for other in known if other.casefold() == name.strip().casefold()]
    return alike[0] if len(alike) == 1 else None


def key_of(path: Path) -> str:
    """The part of a whole path that says what kind of quantity it is: a key of `DIMENSIONS`."""
    return path[2] if path[1] == "sizing" and len(path) > 2 else path[1]


def _unquote(part: str) -> str | None:
    if part.startswith("'"):
        return part[1:-1]
    if not part.startswith('"'):
        return part or None
    try:
        return str(json.loads(part, strict=False))
    except ValueError:
        return None


def format_path(path: Path) -> str:
    """The text that `parse_path` reads back as `path`."""
    text = ""
    for part in path:
        if re.fullmatch(_PLAIN, part) and part == part.strip():
            text += f".{part}"
        else:
            text += f"[{json.dumps(part, ensure_ascii=False)}]"
    return text.removeprefix(".")
