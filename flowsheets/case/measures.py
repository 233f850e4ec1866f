"""The dimension and range behind a path, from the data of a case or a result, without a model."""

import functools
from collections.abc import Mapping
from typing import Any

from traywise.flowsheets.case.case import unit_table
from traywise.flowsheets.case.costs import CostsTable
from traywise.models.core.errors import InvalidInput
from traywise.models.core.paths import Path, key_of, look_up
from traywise.models.registry import UNITS
from traywise.models.schema.inputs import Measure
from traywise.models.stream.paths import MEASURES


@functools.cache
def usual_measures() -> dict[str, Measure]:
    """The measures of streams, costs and our own units, among which a key has one dimension."""
    found: dict[str, Measure] = {"minimum_flow": Measure("molar_flow"), **CostsTable.measures()}
    for unit in UNITS.built_in.values():
        found |= unit.Table.measures()
    return found | MEASURES


def measures_of(data: Mapping[str, Any], owner: str) -> Mapping[str, Measure]:
    """The measures under the name `owner`. A unit whose class is not installed has none."""
    if (unit := look_up(data, "units", owner)) is None:
        return usual_measures()
    try:
        return unit_table(unit).measures()
    except InvalidInput:
        return {}


def measure_at(data: Mapping[str, Any], path: Path) -> Measure | None:
    """The measure of a path in any letter case, or None if its key is no quantity."""
    if path[0].casefold() == "thermo":
        return Measure()
    return measures_of(data, path[0]).get(key_of(tuple(part.casefold() for part in path)))
