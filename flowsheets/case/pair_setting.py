"""Setting one binary parameter by its path, `thermo.pairs.A.B.KEY`, although the pairs are a list."""

import pathlib
from collections.abc import Mapping
from typing import Any

from traywise.models.core.errors import InvalidInput
from traywise.models.core.paths import Path, format_path
from traywise.models.schema.inputs import find, match
from traywise.models.thermo.build import build_mixture, read_thermo
from traywise.models.thermo.table import PairTable, ThermoTable

_MIRRORED = {"aij": "aji", "aji": "aij", "bij": "bji", "bji": "bij"}


def with_pair(thermo: Any, path: Path, value: Any) -> list[dict[str, Any]]:
    """The pairs of `thermo`, with `path` set. The pair's other numbers stay, even if from the databank."""
    if len(path) != 5:
        raise InvalidInput(
            f"{format_path(path)}: name two components and a key, as in thermo.pairs.ethanol.water.bij."
        )
    # The value is checked with the whole case, so a wrong one that was set before must not stop this.
    key = find("pairs", map(str, thermo)) if isinstance(thermo, Mapping) else None
    table = read_thermo({k: v for k, v in (thermo or {}).items() if k != key}, ("thermo",))
    written = thermo[key] if key else []
    if not isinstance(written, list | tuple) or not all(isinstance(pair, Mapping) for pair in written):
        raise InvalidInput("thermo.pairs: must be a list of tables. Write each under [[thermo.pairs]].")
    pairs = [{str(k).casefold(): v for k, v in pair.items()} for pair in written]
    names = [match(name, table.components, "a component", path) for name in path[2:4]]
    key = match(path[4], [k for k in PairTable.model_fields if k != "components"], "a key of a pair", path)

    for one in pairs:
        if isinstance(given := one.get("components"), list | tuple):
            one["components"] = [find(str(name), table.components) or name for name in given]
    pair = next((p for p in pairs if p.get("components") in (names, names[::-1])), None)
    if pair is None:
        pairs.append(pair := _in_use(read_thermo(thermo, ("thermo",)), names))
    if pair["components"] != names:
        key = _MIRRORED.get(key, key)
    pair[key] = value
    if key in _MIRRORED:
        pair.setdefault(_MIRRORED[key], 0.0)
    return pairs


def _in_use(table: ThermoTable, names: list[str]) -> dict[str, Any]:
    """The numbers that the model has for a pair that the case does not give."""
    if table.PAIR_KEYS:
        known = build_mixture(table, enthalpy=False, folder=pathlib.Path()).parameters()
        for order in (names, names[::-1]):
            if numbers := {path[3]: float(v) for path, v in known.items() if path[:3] == ("pairs", *order)}:
                return {"components": order, **numbers}
    return {"components": names}
