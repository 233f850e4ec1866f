"""Curves and maps from the table of a sweep. A point with no answer is a gap, marked by a cross."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.ticker import LogLocator, MaxNLocator

from traywise.figures import style
from traywise.figures.style import INK, NORMAL, SMALL, TEXT, Canvas, Entry
from traywise.flowsheets.diagrams.labels import figures, fraction_unit, symbol, with_unit
from traywise.models.core.errors import InvalidInput
from traywise.models.core.paths import key_of, parse_path
from traywise.models.schema.inputs import match
from traywise.models.schema.quantities import SI_UNITS, from_si
from traywise.tables.result import dimension_of

KINDS = ("curves", "map")
MOST_PANELS = 12
MOST_CURVES = 8
_CROSS: dict[str, Any] = {"marker": "x", "markersize": 4.5, "linestyle": "none", "gid": "unsolved"}


class _Table:
    """The numbers of a sweep in the user's units. Without its `attrs`, as from a CSV file, in SI."""

    def __init__(self, frame: Any) -> None:
        if not isinstance(frame, pandas.DataFrame):
            raise InvalidInput(f"This figure takes the DataFrame of a sweep, not a {type(frame).__name__}.")
        self.frame, self.known = frame, frame.attrs.get("traywise", {})
        self.names = [
            n for n in frame.select_dtypes("number") if isinstance(n, str) and n not in ("message", "doubts")
        ]
        if frame.empty or len(self.names) < 2 or not frame.columns.is_unique:
            raise InvalidInput("The table needs rows, and two columns of numbers with names of their own.")
        self.varied = [name for name in self.known.get("varied", ()) if name in self.names]
        self.unsolved = (
            np.asarray(frame["status"] != "solved") if "status" in frame else np.zeros(len(frame), bool)
        )

    def find(self, name: str, key: str) -> str:
        return match(str(name), self.names, "a column of numbers in this table", (key,))

    def shown(self, name: str) -> tuple[np.ndarray, str]:
        """The values, and their unit."""
        values = self.frame[name].to_numpy(dtype=float, na_value=np.nan)
        path: tuple[str, ...] = ("", "")
        with suppress(InvalidInput):
            path = (*parse_path(name), "")[:3]
        dimension = dimension_of({}, key_of(path))
        dimension, unit = self.known.get("units", {}).get(name, (dimension, SI_UNITS[dimension]))
        if not unit and path[1] == "mole_fractions":
            factor, unit = fraction_unit(np.max(values[np.isfinite(values)], initial=0))
            return factor * values, unit
        return from_si(values, unit, dimension), unit

    def label(self, name: str) -> str:
        return with_unit(name, self.shown(name)[1])


def draw_sweep(
    frame: Any,
    canvas: Canvas,
    y: Sequence[str] | None = None,
    x: str | None = None,
    by: str | None = None,
    kind: str | None = None,
) -> list[Axes]:
    table = _Table(frame)
    kind = kind if kind is None else match(str(kind), KINDS, "a kind of sweep figure", ("kind",))
    levels = {name: table.frame[name].nunique() for name in table.names}
    by = by if by is None else table.find(by, "by")
    inputs = [name for name in table.varied if levels[name] > 1 and name != by]
    others = [name for name in table.names if name != by]
    x = table.find(x, "x") if x is not None else max(inputs, key=levels.__getitem__, default=others[0])
    if x == by:
        raise InvalidInput("by: this is on the x axis already. Name another column.")
    # A result on the x axis stands in for the input with the most values.
    rest = [name for name in inputs if name != (x if x in inputs else max(inputs, key=levels.__getitem__))]
    groups = [by, *rest] if by else rest
    count = len(table.frame[groups].drop_duplicates()) if groups else 1
    is_grid = len(groups) == 1 and not table.frame.duplicated([x, *groups]).any()
    is_grid = is_grid and min(levels[x], count) > 1 and levels[x] * count <= 2 * len(table.frame)
    kind = kind or ("map" if is_grid and count > MOST_CURVES else "curves")
    if kind == "map" and (len(groups) != 1 or min(levels[x], count) < 2):
        raise InvalidInput("A map takes exactly two inputs that vary. Draw curves, or select rows.")

    if y is None:
        reported = [name for name in table.names if name not in (*table.varied, x, by)]
    else:
        reported = [table.find(name, "y") for name in y]
    if not reported:
        raise InvalidInput("y: there is nothing to draw. Report a quantity in the sweep, and name it here.")
    if y is not None and len(reported) > MOST_PANELS:
        raise InvalidInput(f"y: {len(reported)} panels are more than the limit of {MOST_PANELS}.")
    title = f"The first {MOST_PANELS} of {len(reported)} results" * (len(reported) > MOST_PANELS)
    reported = reported[:MOST_PANELS]

    has_bar = kind == "map" or (is_grid and count > MOST_CURVES)
    if canvas.ax is None:
        across = len(reported) if len(reported) <= 3 else 2 if len(reported) == 4 else 3
        down, (wide, high) = math.ceil(len(reported) / across), (4.1 if has_bar else 3.4, 3.0)
        size = (5.6, 4.2) if len(reported) == 1 else (wide * across, high * down + 0.4)
        axes = canvas.axes(down, across, size)
        for spare in axes[len(reported) :]:
            spare.remove()
        axes = axes[: len(reported)]
    else:
        axes = canvas.axes(1, len(reported), (0, 0))
    entries: list[Entry] = []
    for ax, name in zip(axes, reported, strict=True):
        if kind == "map":
            entries = _map(ax, table, x, groups[0], name, is_grid)
        else:
            entries = _curves(ax, table, x, groups, name, count, is_grid)
    canvas.title(axes, title)
    heading = ", ".join(groups) if kind == "curves" and 1 < count <= MOST_CURVES else ""
    if entries and canvas.ax is None and (len(axes) > 1 or kind == "map"):
        where = {"loc": "outside lower center", "ncols": min(len(entries), 5), "frameon": False}
        style.legend(style.figure_of(axes[0]), entries, heading, **where)
    elif entries:
        (style.legend_below if kind == "map" else style.legend_clear_of_data)(axes[-1], entries, heading, 3)
    return axes


def _curves(
    ax: Axes, table: _Table, x: str, groups: Sequence[str], name: str, count: int, is_grid: bool
) -> list[Entry]:
    across, values = table.shown(x)[0], np.where(table.unsolved, np.nan, table.shown(name)[0])
    entries: list[Entry] = []
    if count > MOST_CURVES and is_grid:
        _graded(ax, table, groups[0], across, values)
        families = [np.ones(len(across), bool)]
    elif count > MOST_CURVES:
        # Too many families, or none, as in a table of random cases.
        ax.plot(
            across, values, "o", color=style.BLUE, markersize=3, alpha=0.7, markeredgewidth=0, gid="curve"
        )
        families = [np.ones(len(across), bool)]
    else:
        shown = [table.shown(group) for group in groups]
        keys = np.array([numbers for numbers, _ in shown]).reshape(len(groups), len(across)).T
        families = []
        for n, key in enumerate(np.unique(keys, axis=0) if groups else [np.zeros(0)]):
            families.append(rows := (keys == key).all(axis=1))
            order = np.flatnonzero(rows)
            order = order[np.argsort(across[order], kind="stable")] if np.isfinite(across).all() else order
            look = style.series(n)
            look["markevery"] = _marked(values[order])
            (line,) = ax.plot(across[order], values[order], gid="curve", **look)
            label = ", ".join(
                f"{number:.6g} {symbol(unit)}".strip() for number, (_, unit) in zip(key, shown, strict=True)
            )
            entries += [(line, label)] * (count > 1)
    finite = values[np.isfinite(values)]
    ax.set(xscale=_scale(across), yscale="log" if _is_lopsided(finite, 30) else "linear")
    if finite.size and np.ptp(finite) < 1e-7 * (size := np.abs(finite).max()):
        # A quantity that a spec holds would else show the solver's rounding.
        ax.set_ylim(finite[0] - 0.05 * size, finite[0] + 0.05 * size)
    lanes = [(n, rows & table.unsolved) for n, rows in enumerate(families) if (rows & table.unsolved).any()]
    if lanes:
        # The crosses get a strip of their own under the curves, with a lane for each curve.
        scale = ax.yaxis.get_transform()
        low, high = scale.transform(np.array(ax.get_ylim()))
        ax.set_ylim(*scale.inverted().transform(np.array([low - 0.05 * len(lanes) * (high - low), high])))
        for lane, (n, rows) in enumerate(lanes):
            height = np.full(rows.sum(), 0.03 + 0.04 * lane)
            colour = style.COLOURS[n] if len(families) > 1 else INK
            ax.plot(across[rows], height, transform=ax.get_xaxis_transform(), color=colour, **_CROSS)
        entries.append(_no_answer(table))
    _whole_ticks(ax.xaxis, across)
    style.dress(ax, table.label(x), table.label(name), (44, 36))
    return entries


def _graded(ax: Axes, table: _Table, by: str, across: np.ndarray, values: np.ndarray) -> None:
    """A family too large for a legend, told apart by a colour bar."""
    levels = table.shown(by)[0]
    norm = (LogNorm if _scale(levels) == "log" else Normalize)(levels.min(), levels.max())
    colours, order = ScalarMappable(norm, "viridis"), np.argsort(across, kind="stable")
    for level in np.unique(levels):
        rows = order[levels[order] == level]
        ax.plot(across[rows], values[rows], color=colours.cmap(norm(level)), linewidth=1.2, gid="curve")
    _colour_bar(ax, colours, table.label(by))


def _colour_bar(ax: Axes, drawn: Any, label: str) -> Any:
    bar = ax.figure.colorbar(drawn, ax=ax, pad=0.03)
    bar.set_label(style.plain(label, 36), fontsize=NORMAL, **TEXT)
    bar.ax.tick_params(labelsize=SMALL + 0.5)
    return bar


def _marked(values: np.ndarray) -> list[int]:
    """Every so many points, and those beside a gap, which might else not show at all."""
    solved = np.r_[False, np.isfinite(values), False]
    edges = solved[1:-1] & ~(solved[:-2] & solved[2:])
    return np.flatnonzero(edges | (np.arange(len(values)) % max(1, len(values) // 20) == 0)).tolist()


def _map(ax: Axes, table: _Table, x: str, y: str, name: str, is_grid: bool) -> list[Entry]:
    across, up = table.shown(x)[0], table.shown(y)[0]
    values = np.where(table.unsolved, np.nan, table.shown(name)[0])
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    if is_flat := high - low <= 1e-7 * (size := max(abs(low), abs(high))):
        low, high = low - 0.05 * (size or 1), high + 0.05 * (size or 1)
    look: dict[str, Any] = {"cmap": "viridis", "gid": "map"}
    look["norm"] = LogNorm(low, high) if _is_lopsided(finite, 4) else Normalize(low, high)
    ax.set(xscale=_scale(across), yscale=_scale(up))
    drawn: Any
    if is_grid:
        (columns, i), (rows, j) = (np.unique(each, return_inverse=True) for each in (across, up))
        grid = np.full((len(rows), len(columns)), np.nan)
        grid[j, i] = values
        drawn = ax.pcolormesh(_edges(columns), _edges(rows), grid, rasterized=True, **look)
    else:
        drawn = ax.scatter(across, up, c=values, s=16, linewidths=0, **look)
    bar = _colour_bar(ax, drawn, table.label(name))
    levels = _round_levels(low, high, isinstance(look["norm"], LogNorm))
    bar.set_ticks(levels, labels=list(map(_number, levels)))
    bar.minorticks_off()
    ax.plot(across[table.unsolved], up[table.unsolved], color=INK, **_CROSS)
    _whole_ticks(ax.xaxis, across)
    _whole_ticks(ax.yaxis, up)
    style.dress(ax, table.label(x), table.label(y), (44, 36))
    ax.grid(False)
    if is_grid and min(grid.shape) > 3 and finite.size and not is_flat:
        _contours(ax, (columns, rows, grid), levels)
    return [_no_answer(table)] if table.unsolved.any() else []


def _no_answer(table: _Table) -> Entry:
    handle = style.blank()
    handle.set(color=INK, **_CROSS)
    return handle, f"No answer ({table.unsolved.sum():,} of {len(table.unsolved):,})"


def _is_lopsided(values: np.ndarray, ratio: float) -> bool:
    """Whether they span this ratio, and a linear scale would press most of them into its lowest tenth."""
    if not values.size or values.min() <= 0 or values.max() < ratio * values.min():
        return False
    return bool(np.median(values) - values.min() < 0.1 * np.ptp(values))


def _round_levels(low: float, high: float, is_log: bool) -> list[float]:
    locator: Any = MaxNLocator(8, steps=[1, 2, 2.5, 5, 10])
    if is_log:
        leading = (1, 1.5, 2, 3, 5, 7) if high < 20 * low else (1, 2, 5) if high < 1e3 * low else (1,)
        locator = LogLocator(subs=leading, numticks=12)
    return [level for level in locator.tick_values(low, high) if low < level < high]


def _contours(ax: Axes, grid: tuple[np.ndarray, ...], levels: list[float]) -> None:
    """Where lines crowd, some go without their number."""
    lines = ax.contour(*grid, levels, colors="white", linewidths=0.7, linestyles="-")
    taken: list[Any] = []
    for text in list(ax.clabel(lines, fmt=_number, fontsize=SMALL - 1, inline=False, colors=INK)):
        box = text.get_window_extent().padded(3)
        if box.count_overlaps(taken) or not (ax.bbox.contains(*box.min) and ax.bbox.contains(*box.max)):
            text.set_visible(False)
        else:
            text.set_bbox({"facecolor": "white", "edgecolor": "none", "pad": 0.8})
            taken.append(box)


def _number(value: float) -> str:
    return figures(value, 6) if abs(value) < 1e4 else figures(value, 4)


def _scale(values: np.ndarray) -> str:
    """Logarithmic for an input that was spaced so."""
    levels = np.unique(values[np.isfinite(values)])
    if len(levels) < 3 or levels[0] <= 0 or levels[-1] < 10 * levels[0]:
        return "linear"
    steps = np.diff(np.log(levels))
    return "log" if steps.max() < 1.5 * steps.min() else "linear"


def _edges(levels: np.ndarray) -> np.ndarray:
    is_log = _scale(levels) == "log"
    at = np.log(levels) if is_log else levels
    edges = np.r_[1.5 * at[0] - at[1] / 2, (at[1:] + at[:-1]) / 2, 1.5 * at[-1] - at[-2] / 2]
    return np.exp(edges) if is_log else edges


def _whole_ticks(axis: Any, values: np.ndarray) -> None:
    if axis.get_scale() == "linear":
        axis.set_major_locator(MaxNLocator(6, integer=not (values % 1).any(), steps=[1, 2, 5, 10]))
