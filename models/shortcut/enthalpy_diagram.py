"""The enthalpy-composition diagram of a binary mixture, and operating lines through a difference point."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from traywise.models.core.errors import InvalidInput
from traywise.models.shortcut.curve import Point, TableCurve
from traywise.models.shortcut.search import Array, grid, root
from traywise.models.shortcut.stepping import Construction, Polyline

TieLines = Callable[[Array], tuple[Array, Array, Array]]
"""For boiling liquids x: the vapour y in equilibrium, the liquid's enthalpy and that vapour's."""


@dataclass(frozen=True, kw_only=True)
class EnthalpyDiagram(Construction):
    """The x-y diagram, and as (mole fraction, enthalpy) points the Ponchon-Savarit construction.

    `difference_points` are the top and the bottom one, in line with `feed`. Each tie line runs from a
    stage's liquid to its vapour, from the top down. At minimum reflux the only one is that of the pinch.
    """

    saturated_liquid: Polyline
    saturated_vapor: Polyline
    difference_points: tuple[Point, Point]
    feed: Point
    tie_lines: tuple[tuple[Point, Point], ...]


class Enthalpy:
    """Of a saturated phase: straight lines between known points."""

    def __init__(self) -> None:
        self.fractions: list[float] = []
        self.values: list[float] = []
        self.span = (0.0, 0.0)

    def add(self, fractions: Array, values: Array) -> None:
        known = np.isfinite(fractions + values)
        if known.any():
            fractions, first = np.unique(np.append(self.fractions, fractions[known]), return_index=True)
            values = np.append(self.values, values[known])[first]
            self.fractions, self.values = fractions.tolist(), values.tolist()
            self.span = (float(values.min()), float(values.max()))

    def __call__(self, at: float) -> float:
        known, values = self.fractions, self.values
        i = bisect_left(known, at)
        if not 0 < i < len(known):
            return values[-1 if i else 0]
        return values[i - 1] + (values[i] - values[i - 1]) * (at - known[i - 1]) / (known[i] - known[i - 1])

    def polyline(self) -> Polyline:
        return tuple((z, self(z)) for z in np.linspace(self.fractions[0], self.fractions[-1], 101).tolist())


class Saturation(TableCurve):
    """An equilibrium curve that keeps the enthalpies of every point at which it is evaluated."""

    def __init__(self, tie_lines: TieLines) -> None:
        super().__init__(lambda x: self.tie_lines(x)[0], None)
        self._given, self.liquid, self.vapor = tie_lines, Enthalpy(), Enthalpy()
        x = grid(0, 1)
        y = self.values(x)
        if (y > 1 + 1e-9).any() or not np.isfinite(y).any():
            raise InvalidInput("tie_lines must give y as mole fractions from 0 to 1, and finite enthalpies.")
        self.add(np.append(x, 1), np.append(np.minimum(y, 1), 1))

    def tie_lines(self, x: Array) -> tuple[Array, Array, Array]:
        try:
            with np.errstate(all="ignore"):
                y, liquid, vapor = (np.broadcast_to(part, x.shape).astype(float) for part in self._given(x))
        except (TypeError, ValueError) as error:
            if isinstance(error, InvalidInput):
                raise
            raise InvalidInput(
                "tie_lines must be a function that takes a NumPy array of x and returns three of the same "
                f"shape: y, the liquid's enthalpy and the vapour's. It raised: {error}"
            ) from error
        if (vapor <= liquid).all():
            raise InvalidInput("tie_lines must give y, the liquid's enthalpy, then the vapour's higher one.")
        y = np.where(np.isfinite(liquid + vapor), y, np.nan)
        self.liquid.add(x, liquid)
        self.vapor.add(y, vapor)
        return y, liquid, vapor


@dataclass(frozen=True)
class DifferencePoint:
    """A section's net flow. It is in line with each pair of passing streams, so its operating line curves."""

    curve: Saturation
    product: float
    enthalpy: float

    def y(self, x: float) -> float:
        return self._passing(x, self.curve.liquid, self.curve.vapor)

    def x(self, y: float) -> float:
        return self._passing(y, self.curve.vapor, self.curve.liquid)

    def _passing(self, fraction: float, own: Enthalpy, other: Enthalpy) -> float:
        """Where the ray through a point of one saturated curve meets the other curve."""
        product, enthalpy = self.product, self.enthalpy
        if not (height := own(fraction) - enthalpy):
            return math.nan
        run = (fraction - product) / height
        low, high = (product + run * (end - enthalpy) for end in other.span)
        return root(lambda z: product + run * (other(z) - enthalpy) - z, low, high)

    def polyline(self, x_end: float) -> Polyline:
        points = ((x, self.y(x)) for x in np.linspace(self.product, x_end, 25).tolist())
        return tuple(point for point in points if math.isfinite(point[1]))


Lines = tuple[DifferencePoint, DifferencePoint]


def crossing(lines: Lines) -> float:
    """The x at which both sections pass the same vapour: on the line through the feed."""
    top, bottom = lines
    slope = (top.enthalpy - bottom.enthalpy) / (top.product - bottom.product or math.inf)
    return root(
        lambda x: bottom.enthalpy + slope * (x - bottom.product) - top.curve.liquid(x),
        bottom.product,
        top.product,
    )


def draw(lines: Lines, feed: Point, corners: Polyline, ties: Sequence[Point]) -> EnthalpyDiagram:
    top, bottom = lines
    curve, x = top.curve, crossing(lines)
    return EnthalpyDiagram(
        (top.polyline(x), bottom.polyline(x)[::-1]),
        corners,
        saturated_liquid=curve.liquid.polyline(),
        saturated_vapor=curve.vapor.polyline(),
        difference_points=((top.product, top.enthalpy), (bottom.product, bottom.enthalpy)),
        feed=feed,
        tie_lines=tuple(((x, curve.liquid(x)), (y, curve.vapor(y))) for x, y in ties),
    )
