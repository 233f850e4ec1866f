"""McCabe-Thiele for binary distillation with constant molar overflow, one feed and a partial reboiler.

Mole fractions are of the light component. `equilibrium` is a relative volatility or a function y*(x).
Trays count from 1 at the top, without condenser and reboiler, and the feed enters its tray whole.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from traywise.models.core.errors import Infeasible, InvalidInput
from traywise.models.shortcut.arguments import (
    MOST_TRAYS,
    choice,
    fraction,
    murphree,
    number,
    one_of,
    positive,
    whole,
)
from traywise.models.shortcut.curve import Curve, Equilibrium, Function, Point, binary_curve
from traywise.models.shortcut.search import split
from traywise.models.shortcut.sections import Limit, Section, Sections, least_reflux, require_no_azeotrope
from traywise.models.shortcut.stepping import (
    Construction,
    ProductLine,
    count_stages,
    profile,
    reaches,
    staircase,
    step_down,
    vapor_leaving,
)

Condenser = Literal["total", "partial"]


@dataclass(frozen=True)
class MinimumReflux:
    """The least L/D and what sets it. At zero boil-up or zero reflux there is no pinch (x, y)."""

    reflux_ratio: float
    kind: Limit
    pinch: Point | None
    diagram: Construction = field(repr=False)


@dataclass(frozen=True)
class MinimumStages:
    """Fractional stages at total reflux, the reboiler and a partial condenser included."""

    stages: float
    diagram: Construction = field(repr=False)


@dataclass(frozen=True)
class DistillationStages:
    """Fractional `stages` include the reboiler and a partial condenser. Whole `trays` do not.

    The feed always gets a tray, even where it could as well enter the reboiler.
    """

    stages: float
    trays: int
    feed_tray: int
    reflux_ratio: float
    boilup_ratio: float
    distillate_to_feed: float
    minimum: MinimumReflux
    diagram: Construction = field(repr=False)


@dataclass(frozen=True)
class DistillationRating:
    """The products of a given column. With a partial condenser the distillate is a vapour."""

    x_distillate: float
    x_bottoms: float
    boilup_ratio: float
    diagram: Construction = field(repr=False)


def minimum_reflux(
    *,
    equilibrium: Equilibrium,
    z_feed: float,
    x_distillate: float,
    x_bottoms: float,
    q: float = 1.0,
    inverse: Function | None = None,
) -> MinimumReflux:
    """The reflux ratio below which no number of stages makes these products."""
    curve = binary_curve(equilibrium, inverse)
    return _minimum(curve, specified(curve, z_feed, q, x_distillate, x_bottoms))


def minimum_stages(
    *,
    equilibrium: Equilibrium,
    x_distillate: float,
    x_bottoms: float,
    efficiency: float = 1.0,
    condenser: Condenser = "total",
    inverse: Function | None = None,
) -> MinimumStages:
    """The stages at total reflux, stepped from the top."""
    curve = binary_curve(equilibrium, inverse)
    top, bottom = _products(curve, x_distillate, x_bottoms)
    lines = Section(top, 1.0, 1.0), Section(bottom, 1.0, 1.0)
    points, _ = step_off(curve, lines, bottom, None, murphree(efficiency), first_tray(condenser))
    diagonal = ((top, top), (bottom, bottom))
    return MinimumStages(count_stages(points, bottom), Construction((diagonal,), staircase(points)))


def distillation_stages(
    *,
    equilibrium: Equilibrium,
    z_feed: float,
    x_distillate: float,
    x_bottoms: float,
    q: float = 1.0,
    reflux_ratio: float | None = None,
    times_minimum: float | None = None,
    feed_tray: int | None = None,
    efficiency: float = 1.0,
    condenser: Condenser = "total",
    inverse: Function | None = None,
) -> DistillationStages:
    """The stages at a `reflux_ratio`, or at `times_minimum` reflux, with the best or a given feed tray."""
    name, value = one_of(reflux_ratio=reflux_ratio, times_minimum=times_minimum)
    value, efficiency = positive(name, value, or_zero=name == "reflux_ratio"), murphree(efficiency)
    first = first_tray(condenser)
    feed_tray = None if feed_tray is None else whole("feed_tray", feed_tray)
    curve = binary_curve(equilibrium, inverse)
    column = specified(curve, z_feed, q, x_distillate, x_bottoms)
    least = _minimum(curve, column)
    reflux = enough_reflux(value if name == "reflux_ratio" else value * least.reflux_ratio, least)
    lines = column.lines(reflux)
    points, feed_tray = step_off(curve, lines, column.crossing(reflux)[0], feed_tray, efficiency, first)
    return DistillationStages(
        stages=count_stages(points, column.x_bottoms),
        trays=max(len(points) - 2 - first, feed_tray),
        feed_tray=feed_tray,
        reflux_ratio=reflux,
        boilup_ratio=lines[1].vapor / (1 - column.distillate),
        distillate_to_feed=column.distillate,
        minimum=least,
        diagram=column.diagram(curve, reflux, staircase(points)),
    )


def distillation_rating(
    *,
    equilibrium: Equilibrium,
    z_feed: float,
    trays: int,
    feed_tray: int,
    reflux_ratio: float,
    distillate_to_feed: float,
    q: float = 1.0,
    efficiency: float = 1.0,
    condenser: Condenser = "total",
    inverse: Function | None = None,
) -> DistillationRating:
    """The products of a column with given trays, feed tray, L/D and D/F."""
    z, q, trays = fraction("z_feed", z_feed), number("q", q), whole("trays", trays)
    reflux = positive("reflux_ratio", reflux_ratio, or_zero=True)
    distillate, first = fraction("distillate_to_feed", distillate_to_feed), first_tray(condenser)
    feed = first + whole("feed_tray", feed_tray, trays)
    efficiencies = [1.0] * first + [murphree(efficiency)] * trays + [1.0]
    if reflux < (least := (1 - q) / distillate - 1) - 1e-12:
        raise Infeasible(
            f"reflux_ratio = {reflux:.6g} is too little: the feed brings more vapour than leaves the top. "
            f"The boil-up is zero at a reflux ratio of {least:.6g}."
        )
    curve = binary_curve(equilibrium, inverse)
    points = rate(
        curve,
        lambda top, bottom: Sections(z, q, distillate, top, bottom).lines(reflux),
        z,
        distillate,
        feed,
        efficiencies,
        has_reflux=reflux > 0,
    )
    solved = Sections(z, q, distillate, points[0][0], points[-1][0])
    return DistillationRating(
        x_distillate=solved.x_distillate,
        x_bottoms=solved.x_bottoms,
        boilup_ratio=solved.lines(reflux)[1].vapor / (1 - distillate),
        diagram=solved.diagram(curve, reflux, staircase(points)),
    )


def rate(
    curve: Curve,
    sections: Callable[[float, float], tuple[ProductLine, ProductLine]],
    z: float,
    distillate: float,
    feed: int,
    efficiencies: list[float],
    has_reflux: bool,
) -> list[Point]:
    """The points of a column fed on stage `feed`, whose `sections` follow from its two products."""
    # Of the light component, each product must take what the other cannot hold. The rest is in play.
    overhead, below = max(0.0, z - (1 - distillate)), max(0.0, z - distillate)
    in_play = min(z, 1 - z, distillate, 1 - distillate)

    def column(down: float, up: float) -> tuple[ProductLine, ProductLine]:
        x_distillate = min(1.0, (overhead + in_play * up) / distillate)
        return sections(x_distillate, min(1.0, (below + in_play * down) / (1 - distillate)))

    def too_rich(down: float, up: float) -> bool:
        """Whether stepping up from these bottoms passes the distillate that balances them."""
        rectifying, stripping = column(down, up)
        x = y = stripping.product
        for n in reversed(range(len(efficiencies))):
            y = vapor_leaving(curve, (x, y), efficiencies[n])
            if n == 0 or (n < feed and not has_reflux):
                break
            x = (rectifying if n < feed else stripping).x(y)
            if not 0 <= x <= 1:
                return x > 1
        return y >= rectifying.product

    def steps() -> list[Point]:
        rectifying, stripping = column(*split(too_rich))
        lines = [rectifying] * feed + [stripping] * (len(efficiencies) + 1 - feed)
        top, bottom = rectifying.product, stripping.product
        # The top point is repeated so that the curve is made exact at the distillate too.
        return [(top, top), *profile(curve, (top, top), (bottom, bottom), lines, efficiencies)]

    return curve.settle(steps)[1:]


def enough_reflux(reflux: float, least: MinimumReflux) -> float:
    if reflux <= least.reflux_ratio and least.kind != "zero_reflux":
        where = f" pinch at x = {least.pinch[0]:.4g}, y = {least.pinch[1]:.4g}" if least.pinch else " limit"
        raise Infeasible(
            f"A reflux ratio of {reflux:.6g} is too little: the minimum reflux is {least.reflux_ratio:.6g}, "
            f"set by the {least.kind.replace('_', ' ')}{where}."
        )
    return reflux


def first_tray(condenser: Condenser) -> int:
    """The number of stages above tray 1."""
    return int(choice("condenser", condenser, "total", "partial") == "partial")


def _products(curve: Curve, x_distillate: float, x_bottoms: float) -> tuple[float, float]:
    top, bottom = fraction("x_distillate", x_distillate), fraction("x_bottoms", x_bottoms)
    if top <= bottom:
        raise InvalidInput(
            "x_distillate must be above x_bottoms: give mole fractions of the light component."
        )
    require_no_azeotrope(curve, bottom, top)
    return top, bottom


def specified(curve: Curve, z_feed: float, q: float, x_distillate: float, x_bottoms: float) -> Sections:
    z, q = fraction("z_feed", z_feed), number("q", q)
    top, bottom = _products(curve, x_distillate, x_bottoms)
    if not bottom < z < top:
        raise InvalidInput(
            f"z_feed = {z:g} must lie between x_bottoms = {bottom:g} and x_distillate = {top:g}."
        )
    return Sections(z, q, (z - bottom) / (top - bottom), top, bottom)


def _minimum(curve: Curve, column: Sections) -> MinimumReflux:
    reflux, kind, pinch = least_reflux(curve, column)
    return MinimumReflux(reflux, kind, pinch, column.diagram(curve, reflux))


def step_off(
    curve: Curve,
    lines: tuple[ProductLine, ProductLine],
    crossing: float,
    feed_tray: int | None,
    efficiency: float,
    first: int,
) -> tuple[list[Point], int]:
    """The points from the top down, and the feed tray. The best is the first whose x passes crossing."""
    rectifying, stripping = lines
    top, bottom = rectifying.product, stripping.product
    feed = feed_tray
    curve.refine([bottom])  # which step is the last is decided here

    def steps() -> list[Point]:
        nonlocal feed
        feed = feed_tray
        points = [(top, top)]
        for tray in range(1 - first, MOST_TRAYS + 2):
            x, y = points[-1]
            # The reboiler is an equilibrium stage, so try each step as the last one first.
            if reaches(x, last := curve.x(y), bottom):
                if feed_tray is not None and feed_tray > max(tray, 1):
                    raise InvalidInput(
                        f"feed_tray = {feed_tray} is off the column, which ends at step {tray}. Feed higher."
                    )
                feed = feed or max(tray, 1)
                return [*points, (last, last)]
            fed = feed is not None and tray >= feed
            point = step_down(curve, y, stripping if fed else rectifying, efficiency if tray else 1.0)
            if feed is None and tray and point[0] <= crossing * (1 + 1e-12):
                feed, point = tray, step_down(curve, y, stripping, efficiency)
            if fed and point[1] >= curve.y(point[0]):
                raise Infeasible(
                    f"With the feed on tray {feed}, the stripping line meets the equilibrium curve. "
                    "Feed lower, or raise the reflux."
                )
            points.append(point)
        raise Infeasible(f"This takes more than {MOST_TRAYS} stages: the column is as good as pinched.")

    points = curve.settle(steps)
    assert feed is not None
    return points, feed
