"""The look that all figures share. It is set on each artist, never in Matplotlib's global settings."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from textwrap import wrap
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, ScalarFormatter
from matplotlib.transforms import offset_copy

from traywise.models.core.errors import InvalidInput

# Okabe and Ito's colours, which stay apart for the colour-blind. Markers and dashes repeat them for print.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
INK, GREY, FAINT = "#1a1a1a", "#707070", "#e6e6e6"
COLOURS = (BLUE, RED, GREEN, INK, PURPLE, ORANGE, SKY, GREY, "#882255", "#999933")
MARKERS = "os^Dv<>ph*"
DASHES = ("-", "--", "-.", ":")
SMALL, NORMAL, LARGE = 8, 9.5, 10.5
TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Keywords with which a user's `$` and backslash stay what they are."""
_LONGEST = 200

Entry = tuple[Any, str]
"""A legend's handle and its label."""


@dataclass
class Canvas:
    """Where a figure goes: into the user's axes, or into a new Figure, which pyplot may or may not manage."""

    ax: Any = None
    pyplot: bool = False

    def axes(self, rows: int, columns: int, size: tuple[float, float], **share: Any) -> list[Axes]:
        count = rows * columns
        if self.ax is not None:
            given = np.ravel(np.array(self.ax, dtype=object)).tolist()
            if len(given) != count or not all(isinstance(each, Axes) for each in given):
                panels = (
                    "one Matplotlib Axes" if count == 1 else f"{count} Matplotlib Axes, one for each panel"
                )
                raise InvalidInput(f"ax: this figure takes {panels}.")
            return given
        if self.pyplot:
            from matplotlib import pyplot

            figure = pyplot.figure(figsize=size, layout="constrained")
        else:
            figure = Figure(figsize=size, layout="constrained")
        return figure.subplots(rows, columns, squeeze=False, **share).ravel().tolist()

    def title(self, axes: Sequence[Axes], text: str, pad: float = 6) -> None:
        """Over the axes if there is one, and over several only if the figure is our own."""
        figure = figure_of(axes[0])
        if len(axes) == 1:
            inches = axes[0].bbox.width / figure.dpi
            axes[0].set_title(plain(text, int(12.5 * inches)), fontsize=LARGE, pad=pad, **TEXT)
        elif self.ax is None and text:
            figure.suptitle(plain(text, int(11 * figure.get_figwidth())), fontsize=LARGE, **TEXT)


def figure_of(ax: Axes) -> Figure:
    figure: Any = ax.figure
    return figure.figure


def plain(text: str, width: int = 0) -> str:
    """Printable, of a length that leaves room for the figure, and broken into lines of `width`."""
    text = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    text = text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
    if not width or len(text) <= width:
        return text
    width = max(width, 12)
    count = len(wrap(text, width))
    # The narrowest width that takes no more lines leaves no word on its own.
    widths = range(max(len(text) // count, min(width, max(map(len, text.split())))), width + 1)
    return "\n".join(next((lines for w in widths if len(lines := wrap(text, w)) <= count), wrap(text, width)))


def series(n: int, points: int = 0) -> dict[str, Any]:
    """The nth of several curves. A long one has a marker only now and then."""
    return {
        "color": COLOURS[n % len(COLOURS)],
        "marker": MARKERS[n % len(MARKERS)],
        "linestyle": DASHES[n % len(DASHES)],
        "linewidth": 1.3,
        "markersize": 3.6,
        "markevery": max(1, points // 25),
    }


def dress(ax: Axes, x_label: str, y_label: str, widths: tuple[int, int] = (60, 60)) -> None:
    """Call it once the scales and limits are set."""
    ax.set_xlabel(plain(x_label, widths[0]), fontsize=NORMAL, **TEXT)
    ax.set_ylabel(plain(y_label, widths[1]), fontsize=NORMAL, **TEXT)
    ax.tick_params(labelsize=SMALL + 0.5, which="both", color=GREY)
    ax.grid(True, color=FAINT, linewidth=0.5)
    ax.set_axisbelow(True)
    for spine in ax.spines.values():
        spine.set_color(GREY)
    for axis, limits in ((ax.xaxis, ax.get_xlim()), (ax.yaxis, ax.get_ylim())):
        _ticks(axis, *sorted(limits))


def _ticks(axis: Axis, low: float, high: float) -> None:
    formatter = axis.get_major_formatter()
    if isinstance(formatter, ScalarFormatter):
        formatter.set_useOffset(False)
        formatter.set_powerlimits((-5, 7))
        formatter.set_useMathText(True)
    elif axis.get_scale() == "log":
        axis.set_minor_formatter(NullFormatter())
        if low > 1e-5 and high < 1e6:
            axis.set_major_formatter(FuncFormatter(lambda number, _: f"{number:g}"))
            if high < 200 * low:
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    elif axis.get_scale() == "logit":
        axis.set_minor_formatter(NullFormatter())
        if min(low, 1 - high) > 1e-5:
            tails = [10.0**-n for n in range(1, 5)]
            axis.set_ticks([tick for tick in (*tails, 0.5, *(1 - t for t in tails)) if low <= tick <= high])
            axis.set_major_formatter(FuncFormatter(lambda number, _: f"{number:g}"))


def legend(owner: Any, entries: Sequence[Entry], title: str = "", **where: Any) -> Legend:
    # Matplotlib drops a label that starts with an underscore, so the texts go in afterwards.
    made: Legend = owner.legend(
        [handle for handle, _ in entries],
        ["-"] * len(entries),
        fontsize=SMALL,
        **{"framealpha": 1.0, "edgecolor": FAINT, "fancybox": False, "handlelength": 2.4} | where,
    )
    for text, (_, label) in zip(made.get_texts(), entries, strict=True):
        text.set(text=plain(label, 44), **TEXT)
    if title:
        made.set_title(plain(title, 44), FontProperties(size=SMALL))
        made.get_title().set(**TEXT)
    return made


def legend_clear_of_data(ax: Axes, entries: Sequence[Entry], title: str = "", columns: int = 2) -> Legend:
    """In a corner that is free, or else under the axes."""
    settle(ax)
    drawn, pixel = drawn_points(ax), figure_of(ax).dpi / 72
    # Stages need room for their numbers.
    stages = [ax.transData.transform(line.get_xydata()) for line in ax.lines if line.get_gid() == "trays"]
    drawn = np.concatenate(
        [drawn, *(at + np.array([0, way * 12 * pixel]) for at in stages for way in (1, -1))]
    )
    with unknown_glyphs_allowed():
        texts = [text.get_window_extent() for text in ax.texts]
        for corner in ("lower right", "upper left", "upper right", "lower left"):
            made = legend(ax, entries, title, loc=corner)
            box = made.get_window_extent().padded(3)
            fits = box.width < ax.bbox.width and box.height < ax.bbox.height
            if fits and not box.count_contains(drawn) and not box.count_overlaps(texts):
                made.set_in_layout(False)
                return made
    return legend_below(ax, entries, title, columns)


def legend_below(ax: Axes, entries: Sequence[Entry], title: str = "", columns: int = 2) -> Legend:
    drop = 22 + 12 * len(ax.get_xlabel().splitlines())
    under = offset_copy(ax.transAxes, figure_of(ax), y=-drop, units="points")
    where = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": under}
    return legend(ax, entries, title, ncols=columns, frameon=False, borderaxespad=0, **where)


def settle(ax: Axes) -> None:
    """Lay the figure out, so that what is measured on it is where it will be drawn."""
    if engine := figure_of(ax).get_layout_engine():
        with unknown_glyphs_allowed():
            engine.execute(figure_of(ax))


def drawn_points(ax: Axes) -> np.ndarray:
    """Pixels a few apart along every line, and at every marker, within the axes."""
    found = [np.zeros((0, 2))]
    for line in ax.lines:
        with np.errstate(all="ignore"):
            points = np.clip(line.get_transform().transform(line.get_xydata()), -1e4, 1e4)
        found.append(points)
        if line.get_linestyle() != "None":
            lengths = np.nan_to_num(np.hypot(*np.diff(points, axis=0).T))
            found += [
                np.linspace(points[n], points[n + 1], int(lengths[n] / 3))
                for n in np.flatnonzero(lengths > 6)
            ]
    points = np.concatenate(found)
    box = ax.bbox.padded(1)
    return points[((points >= box.min) & (points <= box.max)).all(axis=1)]


def blank() -> Artist:
    """The handle of a legend's heading."""
    return Line2D([], [], linestyle="none")


@contextmanager
def unknown_glyphs_allowed() -> Iterator[None]:
    """While text is only measured, or is written as text for a viewer with fonts of its own."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
        yield
