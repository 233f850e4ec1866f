"""A lopsided, tall column with its long section cut short, whose answer is a start for the whole.

With far more trays on one side of the feed, those lie in a pinch. No estimate can tell which, and a front
that starts in the wrong place takes hundreds of steps to travel.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from traywise.flowsheets.case.edit import with_setting
from traywise.flowsheets.initialize.flowsheet import start_plant
from traywise.flowsheets.initialize.neighbour import start_from
from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.solve.approach import Approach, settle
from traywise.models.core.errors import TraywiseError

LONG = 150
"""Trays in a section."""
SPARE = 40
"""By so many trays it stays longer than the rest of the column."""
_ROUGH = 0.1
"""The largest residual of an estimate that has not settled."""


def start_from_shorter(short: FlowsheetModel, plant: FlowsheetModel) -> None:
    """Make `plant` warm, unless the estimate that it would get serves `short` well, or `short` fails."""
    with short.solving() as problem, suppress(TraywiseError), np.errstate(all="ignore"):
        if not problem.is_square:
            return
        start_plant(short)
        if problem.violations(problem.reload()).max() > _ROUGH:
            settle(short)
            if Approach(short).has_arrived:
                start_from(short, plant)


def shortened(data: Mapping[str, Any], plant: FlowsheetModel) -> Mapping[str, Any] | None:
    """None if there is no such column."""
    found = data
    for name, table in plant.case.tray_columns().items():
        config = plant.columns[name].config
        places: dict[tuple[str, ...], int] = {
            ("feeds", stream): tray for stream, tray in config.feeds.items()
        }
        places |= {("side_draws", stream, "tray"): draw[0] for stream, draw in config.side_draws.items()}
        ends = np.unique([0, *places.values(), config.trays + 1])
        longest, at = int(np.diff(ends).max()), ends[np.diff(ends).argmax()]
        cut = longest - (config.trays - longest + SPARE)
        is_by_tray = table.heat or any(path and path[0].isdigit() for path in table.efficiency)
        if (
            longest < LONG
            or cut <= longest / 2
            or is_by_tray
            or not (config.has_condenser and config.has_reboiler)
        ):
            continue
        found = with_setting(found, ("units", name, "trays"), config.trays - cut)
        for key, tray in places.items():
            found = (
                with_setting(found, ("units", name, *key), tray - cut) if at < tray <= config.trays else found
            )
    return None if found is data else found
