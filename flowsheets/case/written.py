"""The data of a case as the plain tables of a case file."""

import os
from collections.abc import Mapping
from typing import Any

from traywise.flowsheets.case.edit import with_setting
from traywise.flowsheets.case.model_choice import with_model
from traywise.models.core.paths import Path
from traywise.models.schema.quantities import SI_UNITS, Quantity, from_si

STUDIES = ("design", "optimize", "sweep", "fit")


def as_written(data: Mapping[str, Any], parameters: Mapping[Path, float | None]) -> dict[str, Any]:
    """The flowsheet alone, without its studies. It holds only what TOML and JSON can."""
    data = with_model(data)
    for path, number in parameters.items():
        data = data if number is None else with_setting(data, path, number)
    tables: dict[str, Any] = _plain({k: v for k, v in data.items() if str(k).casefold() not in STUDIES})
    return tables


def _plain(item: Any) -> Any:
    if isinstance(item, Quantity):
        unit = item.unit or SI_UNITS[item.dimension]
        return f"{from_si(item.value, unit, item.dimension):.15g} {unit}" if unit else float(item.value)
    if hasattr(item, "tolist"):
        item = item.tolist()
    if isinstance(item, Mapping):
        return {str(key): _plain(value) for key, value in item.items() if value is not None}
    if isinstance(item, list | tuple | set | frozenset):
        return [_plain(value) for value in item]
    if isinstance(item, bool | int | float | str):
        return item
    return os.fspath(item) if isinstance(item, os.PathLike) else str(item)
