"""Ponchon-Savarit: binary distillation with an energy balance on every stage, at one pressure.

The column and its numbering are McCabe-Thiele's. Enthalpies are molar, in any one unit, and duties are per
mole of feed in that unit. `reflux_cooling` is the enthalpy that a total condenser removes below saturation.
"""

from dataclasses import dataclass, field

import numpy as np

from traywise.models.core.errors import Infeasible, InvalidInput
from traywise.models.shortcut.arguments import fraction, murphree, number, one_of, positive, whole
from traywise.models.shortcut.curve import Point
from traywise.models.shortcut.distillation import (
    Condenser,
    DistillationRating,
    DistillationStages,
    MinimumReflux,
    enough_reflux,
    first_tray,
    rate,
    specified,
    step_off,
)
from traywise.models.shortcut.enthalpy_diagram import (
    DifferencePoint,
    EnthalpyDiagram,
    Lines,
    Saturation,
    TieLines,
    crossing,
    draw,
)
from traywise.models.shortcut.search import Array, grid, maximum
from traywise.models.shortcut.sections import Limit
from traywise.models.shortcut.stepping import count_stages, staircase


@dataclass(frozen=True)
class PonchonSavaritStages(DistillationStages):
    diagram: EnthalpyDiagram = field(repr=False)
    condenser_duty: float
    reboiler_duty: float


@dataclass(frozen=True)
class PonchonSavaritRating(DistillationRating):
    diagram: EnthalpyDiagram = field(repr=False)
    condenser_duty: float
    reboiler_duty: float


class _Column:
    """The balances around the condenser and the whole column, per mole of feed."""

    def __init__(
        self, tie_lines: TieLines, z_feed: float, h_feed: float, condenser: Condenser, reflux_cooling: float
    ) -> None:
        self.feed = fraction("z_feed", z_feed), number("h_feed", h_feed)
        self.partial = first_tray(condenser)
        self.cooling = positive("reflux_cooling", reflux_cooling, or_zero=True)
        if self.cooling and self.partial:
            raise InvalidInput('reflux_cooling needs condenser = "total".')
        self.curve = Saturation(tie_lines)

    def specify(self, x_distillate: float, x_bottoms: float) -> tuple[float, float, float]:
        """D/F and both products, at which the curve is made exact."""
        column = specified(self.curve, self.feed[0], 1.0, x_distillate, x_bottoms)
        top, bottom = column.x_distillate, column.x_bottoms
        self.curve.refine([top, bottom, self.curve.exact_x(top)])
        return column.distillate, top, bottom

    def reflux(self, top: float) -> Point:
        """Its composition and enthalpy."""
        x = self.curve.x(top) if self.partial else top
        return x, self.curve.liquid(x) - self.cooling

    def lines(self, reflux_ratio: float, distillate: float, top: float, bottom: float) -> Lines:
        x, h = self.reflux(top)
        vapor = self.curve.vapor(top + (x - top) * reflux_ratio / (reflux_ratio + 1))
        return self.through(vapor + reflux_ratio * (vapor - h), distillate, top, bottom)

    def through(self, upper: float, distillate: float, top: float, bottom: float) -> Lines:
        lower = (self.feed[1] - distillate * upper) / (1 - distillate)
        return DifferencePoint(self.curve, top, upper), DifferencePoint(self.curve, bottom, lower)

    def reflux_ratio(self, line: DifferencePoint) -> float:
        """By the lever rule."""
        x, h = self.reflux(line.product)
        if self.partial:
            self.curve.exact_x(line.y(x))
        vapor = self.curve.vapor(line.y(x))
        return (line.enthalpy - vapor) / (vapor - h)

    def utilities(self, lines: Lines, distillate: float) -> dict[str, float]:
        curve, (top, bottom) = self.curve, lines
        leaving = curve.vapor(top.product) if self.partial else self.reflux(top.product)[1]
        heat = curve.liquid(bottom.product) - bottom.enthalpy
        return {
            "condenser_duty": distillate * (leaving - top.enthalpy),
            "reboiler_duty": (1 - distillate) * heat,
            "boilup_ratio": self._boilup(bottom, curve.y(bottom.product)),
        }

    def _boilup(self, line: DifferencePoint, y: float) -> float:
        self.curve.refine([line.x(y)])
        liquid = self.curve.liquid(line.x(y))
        return (liquid - line.enthalpy) / (self.curve.vapor(y) - liquid)

    def minimum(self, distillate: float, top: float, bottom: float) -> MinimumReflux:
        """The lowest top difference point with which one section or the other gets past every tie line."""
        curve = self.curve

        def upper(lower: float | Array) -> float | Array:
            return (self.feed[1] - (1 - distillate) * lower) / distillate

        def touching(x: Array) -> Array:
            """The top difference points that make the tie line at x a rectifying and a stripping line."""
            y, liquid, vapor = curve.tie_lines(x)
            slope = (vapor - liquid) / (y - x)
            return np.array([liquid + slope * (top - x), upper(liquid + slope * (bottom - x))])

        x, height = maximum(lambda x: touching(x).min(axis=0), np.union1d(grid(bottom, top), [bottom, top]))
        no_reflux, no_boilup = curve.vapor(top), float(upper(curve.liquid(bottom)))
        latent = no_reflux - curve.liquid(top)
        kind: Limit
        if height <= max(no_reflux, no_boilup) + 1e-11 * latent:
            height, pinch = max(no_reflux, no_boilup), None
            kind = "zero_boilup" if no_boilup >= no_reflux else "zero_reflux"
        else:
            pinch = (x, float(curve.refine([x])[0]))
            above, below = touching(np.array([x]))[:, 0]
            tangent: Limit = "rectifying_tangent" if above < below else "stripping_tangent"
            kind = "feed" if abs(above - below) < 1e-6 * (height - curve.liquid(top)) else tangent
        lines = self.through(height, distillate, top, bottom)
        reflux = 0.0 if kind == "zero_reflux" else self.reflux_ratio(lines[0])
        return MinimumReflux(reflux, kind, pinch, draw(lines, self.feed, (), [pinch] if pinch else []))

    def diagram(self, lines: Lines, points: list[Point]) -> EnthalpyDiagram:
        corners = staircase(points)
        return draw(lines, self.feed, corners, corners[1::2])


def ponchon_savarit_minimum_reflux(
    *,
    tie_lines: TieLines,
    z_feed: float,
    h_feed: float,
    x_distillate: float,
    x_bottoms: float,
    condenser: Condenser = "total",
    reflux_cooling: float = 0.0,
) -> MinimumReflux:
    """The reflux ratio below which no number of stages makes these products."""
    column = _Column(tie_lines, z_feed, h_feed, condenser, reflux_cooling)
    return column.minimum(*column.specify(x_distillate, x_bottoms))


def ponchon_savarit_stages(
    *,
    tie_lines: TieLines,
    z_feed: float,
    h_feed: float,
    x_distillate: float,
    x_bottoms: float,
    reflux_ratio: float | None = None,
    times_minimum: float | None = None,
    feed_tray: int | None = None,
    efficiency: float = 1.0,
    condenser: Condenser = "total",
    reflux_cooling: float = 0.0,
) -> PonchonSavaritStages:
    """The stages at a `reflux_ratio`, or at `times_minimum` reflux, with the best or a given feed tray."""
    name, value = one_of(reflux_ratio=reflux_ratio, times_minimum=times_minimum)
    value, efficiency = positive(name, value, or_zero=name == "reflux_ratio"), murphree(efficiency)
    feed_tray = None if feed_tray is None else whole("feed_tray", feed_tray)
    column = _Column(tie_lines, z_feed, h_feed, condenser, reflux_cooling)
    distillate, top, bottom = products = column.specify(x_distillate, x_bottoms)
    least = column.minimum(*products)
    reflux = enough_reflux(value if name == "reflux_ratio" else value * least.reflux_ratio, least)
    if column.partial:
        column.curve.exact_x((top + reflux * column.curve.x(top)) / (reflux + 1))
    lines = column.lines(reflux, *products)
    points, feed_tray = step_off(column.curve, lines, crossing(lines), feed_tray, efficiency, column.partial)
    return PonchonSavaritStages(
        stages=count_stages(points, bottom),
        trays=max(len(points) - 2 - column.partial, feed_tray),
        feed_tray=feed_tray,
        reflux_ratio=reflux,
        distillate_to_feed=distillate,
        minimum=least,
        diagram=column.diagram(lines, points),
        **column.utilities(lines, distillate),
    )


def ponchon_savarit_rating(
    *,
    tie_lines: TieLines,
    z_feed: float,
    h_feed: float,
    trays: int,
    feed_tray: int,
    reflux_ratio: float,
    distillate_to_feed: float,
    efficiency: float = 1.0,
    condenser: Condenser = "total",
    reflux_cooling: float = 0.0,
) -> PonchonSavaritRating:
    """The products and duties of a column with given trays, feed tray, L/D and D/F."""
    trays, reflux = whole("trays", trays), positive("reflux_ratio", reflux_ratio, or_zero=True)
    distillate = fraction("distillate_to_feed", distillate_to_feed)
    feed_tray, efficiency = whole("feed_tray", feed_tray, trays), murphree(efficiency)
    column = _Column(tie_lines, z_feed, h_feed, condenser, reflux_cooling)
    points = rate(
        column.curve,
        lambda top, bottom: column.lines(reflux, distillate, top, bottom),
        column.feed[0],
        distillate,
        column.partial + feed_tray,
        [1.0] * column.partial + [efficiency] * trays + [1.0],
        has_reflux=reflux > 0,
    )
    top, bottom = points[0][0], points[-1][0]
    lines = column.lines(reflux, distillate, top, bottom)
    utilities = column.utilities(lines, distillate)
    if utilities["boilup_ratio"] < -1e-9:
        raise Infeasible(
            f"reflux_ratio = {reflux:.6g} is too little: the feed brings more heat than leaves the top."
        )
    return PonchonSavaritRating(top, bottom, diagram=column.diagram(lines, points), **utilities)
