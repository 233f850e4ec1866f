"""Stepping between an operating line and an equilibrium curve.

A point (x, y) is a pair of passing streams: the liquid from one stage and the vapour from the next below.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from traywise.models.shortcut.curve import Curve, Point
from traywise.models.shortcut.search import root

Polyline = tuple[Point, ...]

# A stage count this little above a whole number is that number.
ROUNDING = 1e-9


class OperatingLine(Protocol):
    def y(self, x: float) -> float: ...
    def x(self, y: float) -> float: ...


class ProductLine(OperatingLine, Protocol):
    """An operating line of distillation, which meets the diagonal at its product."""

    @property
    def product(self) -> float: ...


@dataclass(frozen=True)
class Construction:
    """What to draw beside the equilibrium curve, as (x, y) points in mole fractions, from the top down.

    `corners` is the staircase: it starts on the operating line, and `corners[1::2]` are the liquid and
    vapour that leave each stage.
    """

    operating_lines: tuple[Polyline, ...]
    corners: Polyline = ()
    q_line: Polyline = ()


def step_down(curve: Curve, y: float, line: OperatingLine, efficiency: float) -> Point:
    """The streams below a stage whose vapour leaves at y."""
    x = curve.x(y)
    if efficiency < 1 and line.y(x) != y:
        start = min(max(line.x(y), 0.0), 1.0)
        x = root(lambda x: (1 - efficiency) * line.y(x) + efficiency * curve.y(x) - y, start, x)
    return x, line.y(x)


def vapor_leaving(curve: Curve, below: Point, efficiency: float) -> float:
    return (1 - efficiency) * below[1] + efficiency * curve.y(below[0])


def staircase(points: Sequence[Point]) -> Polyline:
    corners = [points[0]]
    for x, y in points[1:]:
        corners += [(x, corners[-1][1]), (x, y)]
    return tuple(corners)


def count_stages(points: Sequence[Point], x_end: float) -> float:
    """The steps taken to reach x_end, with the last one's fraction linear in x."""
    (before, _), (last, _) = points[-2:]
    return len(points) - 2 + min(1.0, (x_end - before) / (last - before))


def reaches(before: float, x: float, x_end: float) -> bool:
    return x != before and 0 < (x_end - before) / (x - before) <= 1 + ROUNDING


def profile(
    curve: Curve, top: Point, bottom: Point, lines: Sequence[OperatingLine], efficiencies: Sequence[float]
) -> list[Point]:
    """All the points of a column whose ends are known. Stage n lies between lines[n] and lines[n + 1].

    Stepping into a pinch is stable and stepping out of one is not, so step from both ends and join
    the two halves at the stage where they agree best.
    """
    stages = len(efficiencies)
    down = [top]
    for n in range(stages - 1):
        if not (point := _physical(*step_down(curve, down[-1][1], lines[n + 1], efficiencies[n]))):
            break
        down.append(point)
    up = [bottom]
    for n in range(stages - 1, 0, -1):
        y = vapor_leaving(curve, up[-1], efficiencies[n])
        if not (point := _physical(lines[n].x(y), y)):
            break
        up.append(point)
    # The halves fall short of each other only when both stop at one pinch, where stages repeat.
    down += down[-1:] * (stages + 1 - len(down) - len(up))

    def mismatch(n: int) -> float:
        y = vapor_leaving(curve, up[stages - 1 - n], efficiencies[n])
        return abs(y - down[n][1]) / max(y, down[n][1], 1e-300)

    join = min(range(stages - len(up), len(down)), key=mismatch)
    return down[: join + 1] + up[: stages - join][::-1]


def _physical(x: float, y: float) -> Point | None:
    if math.isfinite(x + y) and min(x, y) >= 0 and max(x, y) <= 1 + 1e-13:
        return min(x, 1.0), min(y, 1.0)
    return None
