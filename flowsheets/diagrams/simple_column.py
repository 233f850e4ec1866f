"""The McCabe-Thiele construction for binary distillation."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from traywise.flowsheets.diagrams.coordinates import Keys
from traywise.flowsheets.diagrams.diagram import Line, Mark, Sketch, between, line, shares
from traywise.flowsheets.diagrams.labels import amount, figures
from traywise.flowsheets.shortcuts.classical import SimpleColumn
from traywise.flowsheets.shortcuts.curves import binary_equilibrium
from traywise.flowsheets.shortcuts.record import UNRATABLE, one_efficiency
from traywise.flowsheets.solve.snapshot import Snapshot
from traywise.models import shortcut
from traywise.models.column.column import Column
from traywise.models.shortcut.curve import Equilibrium
from traywise.models.shortcut.distillation import DistillationRating

PUREST = 1e-12
"""A product that is purer than this has the same minimum reflux, to any digit that shows."""


def rating_arguments(unit: SimpleColumn, snapshot: Snapshot, keys: Keys) -> dict[str, Any]:
    """What McCabe-Thiele and Ponchon-Savarit both need to rate a solved column."""
    config = unit.column.config
    top, (feed_tray,) = snapshot.streams[config.top], config.feeds.values()
    return {
        "z_feed": float(unit.feed.z[keys.light]),
        "trays": config.trays,
        "feed_tray": feed_tray,
        "reflux_ratio": float(snapshot.stages[unit.column.name].L[0] / top.flow),
        "distillate_to_feed": top.flow / unit.feed.flow,
        "efficiency": one_efficiency(unit.column, [keys.light, keys.heavy])[0],
        "condenser": unit.condenser,
    }


def products(x_distillate: float, x_bottoms: float) -> dict[str, Any]:
    return {"x_distillate": min(x_distillate, 1 - PUREST), "x_bottoms": max(x_bottoms, PUREST)}


def equilibrium_line(column: Column, curve: Equilibrium, P: float, units: Mapping[str, str]) -> Line:
    x = shares()[1:-1]
    if not callable(curve):
        label = f"Equilibrium, α = {figures(curve, 4)}"
    elif column.has("pressure") and column.mixture.uses_pressure:
        label = f"Equilibrium at {amount(P, 'pressure', units)}"
    else:
        label = "Equilibrium"
    return Line("equilibrium", label, np.r_[0, x, 1], np.r_[0, _boiled(curve, x), 1], column.name)


def sketch_still(unit: SimpleColumn, snapshot: Snapshot, keys: Keys, units: Mapping[str, str]) -> Sketch:
    """The same trays, feed, reflux and distillate flow, rated by stepping."""
    column, name, q = unit.column, unit.column.name, unit.q()
    P, given = float(snapshot.stages[name].P.mean()), rating_arguments(unit, snapshot, keys)
    curve = binary_equilibrium(column.mixture, P, keys.light, keys.heavy)
    rated = shortcut.distillation_rating(equilibrium=curve, q=q, **given)
    z, top, bottom = given["z_feed"], rated.x_distillate, rated.x_bottoms
    sketch = Sketch([equilibrium_line(column, curve, P, units)])
    sketch.lines += _sections(rated, curve, given, name)
    sketch.lines.append(line("q_line", f"q-line, q = {figures(q)}", between(*rated.diagram.q_line), name))
    sketch.lines.append(line("steps", "McCabe-Thiele steps", rated.diagram.corners, name))
    sketch.marks += [Mark(label, x, x, name) for label, x in (("B", bottom), ("F", z), ("D", top))]

    with suppress(*UNRATABLE):
        least = shortcut.minimum_reflux(equilibrium=curve, z_feed=z, q=q, **products(top, bottom))
        points = np.concatenate([between(*section) for section in least.diagram.operating_lines])
        label = f"Minimum reflux, R = {figures(least.reflux_ratio)}"
        sketch.lines.append(line("limiting", label, points, name))
        if least.pinch:
            kind = "Pinch" if least.kind == "feed" else "Tangent pinch"
            sketch.marks.append(Mark(kind, *least.pinch, name, is_limit=True))
        else:
            sketch.notes.append(f"No pinch sets the minimum reflux: {least.kind.replace('_', ' ')} does.")
    doubts = one_efficiency(column, [keys.light, keys.heavy])[1]
    sketch.notes += [f"The steps take a mean, as {doubt}." for doubt in doubts]
    if column.config.energy == "balance":
        sketch.notes.append("The steps assume constant molar overflow, and the rigorous stages do not.")
    return sketch


def _sections(
    rated: DistillationRating, curve: Equilibrium, given: Mapping[str, Any], name: str
) -> list[Line]:
    """The operating lines, carried past their crossing where a misplaced feed has the steps use them."""
    (top, crossing), (_, bottom) = rated.diagram.operating_lines
    passing = rated.diagram.corners[::2]
    first = int(given["condenser"] == "partial")
    feed, efficiency = first + given["feed_tray"], given["efficiency"]
    upper, lower = (top, min(crossing, passing[feed - 1])), (max(crossing, passing[feed]), bottom)
    lines = [
        line("operating", f"Operating lines, R = {figures(given['reflux_ratio'])}", between(*upper), name),
        line("operating", "", between(*lower), name),
    ]
    if efficiency != 1:
        for label, ends in ((f"Murphree efficiency {figures(efficiency)}", upper), ("", lower)):
            x, y = between(*ends).T
            lines.append(Line("guide", label, x, y + efficiency * (_boiled(curve, x) - y), name))
    return lines


def _boiled(curve: Equilibrium, x: np.ndarray) -> np.ndarray:
    return curve(x) if callable(curve) else curve * x / (1 + (curve - 1) * x)
