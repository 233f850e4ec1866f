"""Start values from a solved flowsheet that differs only in its inputs, tray counts and feed trays."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import numpy as np
from pyomo.core import Block, Param, Var

from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.solve.state import ModelState
from traywise.models.column.column import Column
from traywise.models.column.config import ColumnConfig
from traywise.models.column.initialize.estimate import rebalance

_FEW = 5
"""Copies of one tray."""
_TRACE = 0.02


def start_from(old: FlowsheetModel, new: FlowsheetModel) -> None:
    """Makes `new` warm if it is such a neighbour of `old`."""
    if _outline(old) != _outline(new):
        return
    for kind in ("stream", "feed", "unit"):
        for name, block in getattr(new.model, kind).items():
            _copy(getattr(old.model, kind)[name], block)
    for name, column in new.columns.items():
        source = old.columns[name]
        numbers = _counterparts(source, column.config)
        for tray, number in zip(column.trays, numbers, strict=True):
            _copy(source.trays[number - 1].block, tray.block)
        pinches = [column.config.stage(numbers.index(n) + 1) for n in set(numbers) if numbers.count(n) > _FEW]
        if pinches:
            # A trace goes on falling through the copies of a tray.
            x = column.values().x
            falls = [(x[j] < _TRACE) & (np.abs(np.log(x[j - 1] / x[j])) > 0.05) for j in pinches]
            rebalance(column, np.any(falls, axis=0))
    for path in new.free_inputs:
        new.inputs[path].set_value(old.inputs[path].value, True)
    for before, after in zip(old.flashes(), new.flashes(), strict=True):
        after.load(new.mixture, before.split(), before.pressure.value)
    new.is_warm = new.is_neighbour = True


@contextmanager
def restored_on_failure(plant: FlowsheetModel) -> Iterator[None]:
    """Keep a warm plant warm through a solve that fails, which leaves its values anywhere."""
    if not plant.is_warm:
        yield
        return
    state = ModelState(plant)
    try:
        yield
    except Exception:
        state.restore()
        plant.is_warm = True
        raise


def _outline(plant: FlowsheetModel) -> Any:
    """The structure, but for the numbers of trays."""
    thermo, tables, *rest = plant.case.structure()
    for name, (kind, config, inputs) in tables.items():
        if name in plant.case.tray_columns():
            places = {"trays": 0, "feeds": list(config.feeds), "side_draws": list(config.side_draws)}
            tables[name] = kind, vars(config) | places, inputs
    return thermo, tables, rest


def _counterparts(source: Column, new: ColumnConfig) -> list[int]:
    """For each new tray, the old one at the same place in its section.

    A section that grows much does so at its pinch.
    """
    old = source.config
    anchors = {0.5: 0.5, new.trays + 0.5: old.trays + 0.5}
    anchors |= {tray: old.side_draws[name][0] for name, (tray, _) in new.side_draws.items()}
    anchors |= {tray: old.feeds[name] for name, tray in new.feeds.items()}
    for top, foot in pairwise(sorted(anchors)):
        first, last = anchors[top], anchors[foot]
        if (more := foot - top - (last - first)) > last - first > 4:
            pinch = _pinch(source, range(int(first) + 2, int(last) - 1))
            anchors |= {pinch - first + top: pinch, pinch - first + top + more: pinch}
    there = sorted(anchors)
    places = np.interp(np.arange(1, new.trays + 1), there, [anchors[tray] for tray in there])
    return np.clip(np.round(places), 1, old.trays).astype(int).tolist()


def _pinch(column: Column, trays: range) -> int:
    """Where the two components that divide most evenly change least.

    More trays there leave the products be.
    """
    top, bottom = (stream.values().flows + 1e-300 for stream in column.outlets[:2])
    uneven = np.abs(np.log(top / bottom)) + np.where(top + bottom > 1e-9 * (top + bottom).sum(), 0, np.inf)
    ln_x = np.log(column.values().x[:, np.argsort(uneven)[:2]] + 1e-300)
    return min(trays, key=lambda n: np.abs(ln_x[(j := column.config.stage(n)) + 1] - ln_x[j - 1]).sum())


def _copy(old: Any, new: Any) -> None:
    """All values but the inputs, which `new` has, and the trays of a column."""
    for name, component in new.component_map((Var, Param, Block)).items():
        if name in ("given", "tray", "depth") or (source := old.component(name)) is None:
            continue
        for index, item in component.items():
            if component.ctype is Block:
                _copy(source[index], item)
            elif component.ctype is Var:
                item.set_value(source[index].value, True)
            else:
                item.set_value(source[index].value)
