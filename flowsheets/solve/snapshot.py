"""The numbers in a solved model, as arrays: what the audit checks and the result reports."""

from dataclasses import dataclass

import numpy as np

from traywise.flowsheets.model import FlowsheetModel
from traywise.models.column.column import Column
from traywise.models.phases import values
from traywise.models.stream.stream import State


@dataclass
class Stages:
    """A row for each stage. T and P have one column."""

    T: np.ndarray
    P: np.ndarray
    L: np.ndarray
    V: np.ndarray
    x: np.ndarray
    y: np.ndarray


@dataclass
class Snapshot:
    streams: dict[str, State]
    stages: dict[str, Stages]


def take_snapshot(plant: FlowsheetModel) -> Snapshot:
    columns = {name: unit for name, unit in plant.units.items() if isinstance(unit, Column)}
    return Snapshot(
        {name: stream.values() for name, stream in plant.streams.items()},
        {name: _stages(column) for name, column in columns.items()},
    )


def _stages(column: Column) -> Stages:
    n = len(column.mixture.names)
    table = np.array(
        [
            values([s.temperature, s.pressure, s.liquid.flow, s.vapor.flow, *s.ln_x, *s.ln_y])
            for s in column.stages
        ]
    )
    x, y = np.exp(table[:, 4 : 4 + n]), np.exp(table[:, 4 + n :])
    return Stages(table[:, :1], table[:, 1:2], table[:, 2], table[:, 3], x, y)
