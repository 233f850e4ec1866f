"""Short labels beside points, placed where they touch no line and no other label."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from traywise.figures.style import TEXT, drawn_points, figure_of, plain, settle, unknown_glyphs_allowed

_TURNS = (0, 35, -35, 70, -70, 110, -110, 180)
_ARROW = {"arrowstyle": "-|>", "mutation_scale": 6, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 3}


class Lettering:
    """Make it once all lines are drawn. Labels that are placed first get the best places."""

    def __init__(self, ax: Axes) -> None:
        settle(ax)
        self.ax, self.drawn, self.pixel = ax, drawn_points(ax), figure_of(ax).dpi / 72
        with unknown_glyphs_allowed():
            self.taken: list[Bbox] = [key.get_window_extent()] if (key := ax.get_legend()) else []
        self.numbered: list[np.ndarray] = []

    def number(self, text: str, point: tuple[float, float], angle: float, **look: object) -> None:
        """One of a series, which is left out if it would crowd the last or could be taken for another's."""
        at = self.ax.transData.transform(point)
        has_room = all(math.dist(at, other) > 11 * self.pixel for other in self.numbered)
        if has_room and self._place(text, point, [(angle + turn, 3.5) for turn in _TURNS[:5]], False, look):
            self.numbered.append(at)

    def name(self, text: str, point: tuple[float, float], angle: float, is_far: bool, **look: object) -> None:
        """A label that has to be there. If it stands far off, an arrow leads to its point."""
        gaps = (20, 30, 42, 56) if is_far else (4.5, 14, 24, 36, 52)
        places = [(angle + turn, gap) for gap in gaps for turn in (-20, 20, *_TURNS)[2 * (not is_far) :]]
        self._place(text, point, places, True, look)

    def beside(self, text: str, point: tuple[float, float], angle: float, **look: object) -> None:
        """The name of a whole curve, far enough off to leave room for the numbers along it."""
        places = [(angle + turn, gap) for turn in (0, 35, -35) for gap in (18, 26, 36)]
        self._place(text, point, places, False, look)

    def _place(
        self,
        text: str,
        point: tuple[float, float],
        places: Sequence[tuple[float, float]],
        must: bool,
        look: dict,
    ) -> bool:
        ax, at = self.ax, self.ax.transData.transform(point)
        if not ax.bbox.padded(1).contains(*at):
            return False
        keys = {"textcoords": "offset points", "ha": "center", "va": "center_baseline", **TEXT, **look}
        probe = ax.annotate(plain(text, 24), point, (0, 0), **keys)
        with unknown_glyphs_allowed():
            half = np.array(probe.get_window_extent().size) / 2
        probe.remove()
        options: list[Any] = []
        for angle, gap in places:
            way = np.array([math.cos(math.radians(angle)), math.sin(math.radians(angle))])
            shift = way * gap * self.pixel + half * np.clip(1.5 * way, -1, 1)
            box = Bbox([at + shift - half, at + shift + half]).padded(0.8 * self.pixel)
            is_inside = ax.bbox.contains(*box.min) and ax.bbox.contains(*box.max)
            faults = box.count_contains(self.drawn) + 1000 * (
                box.count_overlaps(self.taken) + (not is_inside)
            )
            if gap > 10 and must:
                way_there = np.linspace(at, at + shift, 20)
                faults += sum(bool(other.count_contains(way_there)) for other in self.taken)
            options.append((faults, len(options), shift, box, gap))
            if not faults:
                break
        faults, _, shift, box, gap = min(options)
        if faults and not must:
            return False
        if must and gap > 10:
            keys["arrowprops"] = _ARROW | {"color": look.get("color")}
            self.drawn = np.concatenate([self.drawn, np.linspace(at, at + shift, 20)[3:]])
        ax.annotate(plain(text, 24), point, tuple(shift / self.pixel), **keys).set_in_layout(False)
        self.taken.append(box)
        return True
