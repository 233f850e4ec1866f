"""The flowsheet diagram, drawn with Matplotlib."""

import math
import warnings
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.text import Text

from traywise.figures.flowsheet_graph import read_graph
from traywise.figures.flowsheet_layout import lay_out
from traywise.figures.flowsheet_symbols import CELL, SIZES, Label, Point, Stroke, font, text_width
from traywise.tables import result as tables

PHASES = {"liquid": "#0b62a4", "vapour": "#c2570c", "two-phase": "#7a3e9d"}
_COLOURS = PHASES | {
    "unit": "#1c2530",
    "value": "#4a5560",
    "duty": "#4a5560",
    "tray": "#6f7b87",
    "heat": "#b3261e",
}
_INK = "#2f3a45"
_MARGIN = 2
_ARROW = 1.2


def draw_flowsheet(data: tables.Result, ax: Axes | None) -> Axes:
    """Draw it into `ax`, scaled to fit, or else into a new pyplot figure."""
    if ax is not None:
        _draw(ax, data)
        return ax
    from matplotlib import pyplot

    return _fill(pyplot.figure(), data)


def flowsheet_figure(data: tables.Result) -> Figure:
    """At its natural size, without pyplot."""
    figure = Figure()
    _fill(figure, data)
    return figure


def _fill(figure: Figure, data: tables.Result) -> Axes:
    figure.set_layout_engine("none")
    ax = figure.add_axes((0, 0, 1, 1))
    width, height = _draw(ax, data)
    figure.set_size_inches(width * CELL / 72, height * CELL / 72)
    return ax


class _ScaledText(Text):
    """Text that grows and shrinks with the drawing, so that it fits its place in axes of any size."""

    natural_size = 1.0

    def _rescale(self) -> None:
        (left, _), (right, _) = self.get_transform().transform([(0, 0), (1, 0)])
        size = max(1.0, self.natural_size * (right - left) * 72 / self.figure.dpi / CELL)
        if not math.isclose(size, float(self.get_fontsize())):
            self.set_fontsize(size)

    def draw(self, renderer: Any) -> None:
        self._rescale()
        super().draw(renderer)

    def get_window_extent(self, *args: Any, **keywords: Any) -> Any:
        self._rescale()
        return super().get_window_extent(*args, **keywords)


def _draw(ax: Axes, data: tables.Result) -> tuple[float, float]:
    """Returns the width and height, in cells."""
    units, pipes = read_graph(data)
    with warnings.catch_warnings():
        # Drawing will say so, once.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        symbols, routes = lay_out(units, pipes)
    strokes = [stroke for symbol in symbols.values() for stroke in symbol.strokes]
    labels = [label for symbol in symbols.values() for label in symbol.labels]
    points: list[Point] = [corner for corners in routes.values() for corner in corners]
    points += [corner for symbol in symbols.values() for corner in (symbol.box[:2], symbol.box[2:])]
    (left, right), (bottom, top) = ((min(values), max(values)) for values in zip(*points, strict=True))

    x = left
    for phase in PHASES:
        if any(stroke.style == phase for stroke in strokes):
            strokes.append(Stroke([(x, bottom - 3), (x + 2.5, bottom - 3)], phase))
            labels.append(Label(x + 3.2, bottom - 3, phase, "value"))
            x += 5 + text_width(phase, "value")
    right, bottom = max(right, x - 1), bottom - 3.5 * (x > left)

    for layer, (name, corners) in enumerate(routes.items()):
        # A white edge breaks the stream that this one crosses.
        order = 1 + layer / len(routes)
        ax.add_line(_line(list(corners), "white", 4.5, order, solid_capstyle="butt"))
        ax.add_line(_line(list(corners), _COLOURS.get(pipes[name].phase, _INK), 1.3, order, gid=name))
    for stroke in strokes:
        _stroke(ax, stroke)
    for label in filter(lambda label: label.text, labels):
        text = _ScaledText(
            label.x,
            label.y - 0.36 * SIZES[label.style] / CELL,
            label.text,
            color=_COLOURS.get(label.phase if label.style == "stream" else label.style, _INK),
            fontproperties=font(label.style),
            horizontalalignment=("right", "center", "left")[label.align + 1],
            parse_math=False,
            usetex=False,
            zorder=5,
            clip_on=False,
        )
        text.natural_size = SIZES[label.style]
        ax.add_artist(text)
    ax.set(xlim=(left - _MARGIN, right + _MARGIN), ylim=(bottom - _MARGIN, top + _MARGIN), aspect="equal")
    ax.set_axis_off()
    return right - left + 2 * _MARGIN, top - bottom + 2 * _MARGIN


def _line(points: list[Point], colour: str, width: float, order: float, **keywords: Any) -> Line2D:
    xs, ys = zip(*points, strict=True)
    return Line2D(xs, ys, color=colour, linewidth=width, zorder=order, snap=False, **keywords)


def _stroke(ax: Axes, stroke: Stroke) -> None:
    points, colour = list(stroke.points), _COLOURS.get(stroke.style, _INK)
    if stroke.style == "body":
        ax.add_patch(
            Polygon(points, facecolor="#f1f4f7", edgecolor=_INK, linewidth=1.1, zorder=3, snap=False)
        )
        return
    if stroke.has_arrow:
        tip = points[-1]
        tail = next(point for point in reversed(points) if point != tip)
        dx, dy = ((a - b) / math.dist(tip, tail) for a, b in zip(tip, tail, strict=True))
        x, y = tip[0] - _ARROW * dx, tip[1] - _ARROW * dy
        head = [tip, (x - 0.45 * dy, y + 0.45 * dx), (x + 0.45 * dy, y - 0.45 * dx)]
        ax.add_patch(Polygon(head, facecolor=colour, linewidth=0, zorder=4, snap=False))
        points = [*(point for point in points if point != tip), (x, y)]
    width, order = {"detail": (1.0, 4), "tray": (0.7, 4)}.get(stroke.style, (1.3, 2.5))
    ax.add_line(_line(points, colour, width, order))
