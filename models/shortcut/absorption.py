"""McCabe-Thiele for absorbers and strippers: one solute, and constant solute-free flows.

`liquid` and `gas` are total entering flows, in any one molar unit. `equilibrium` is K or a function y*(x).
"""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from traywise.models.core.errors import Infeasible, InvalidInput
from traywise.models.shortcut.arguments import MOST_TRAYS, fraction, murphree, one_of, positive, whole
from traywise.models.shortcut.curve import Curve, Equilibrium, Function, Point, solute_curve
from traywise.models.shortcut.search import Array, grid, maximum, split
from traywise.models.shortcut.stepping import (
    Construction,
    Polyline,
    count_stages,
    profile,
    reaches,
    staircase,
    step_down,
    vapor_leaving,
)


@dataclass(frozen=True)
class MinimumFlow:
    """The least entering flow of solvent or stripping gas, and the pinch (x, y) that sets it.

    The "end" is the rich one. There is "none" if the solute would condense or boil off unaided.
    """

    flow: float
    kind: Literal["end", "tangent", "none"]
    pinch: Point | None
    diagram: Construction = field(repr=False)


@dataclass(frozen=True)
class AbsorptionStages:
    """Fractional `stages` at the given efficiency, and the whole `trays` that hold them."""

    stages: float
    trays: int
    x_out: float
    y_out: float
    minimum: MinimumFlow
    diagram: Construction = field(repr=False)


@dataclass(frozen=True)
class AbsorptionRating:
    """The mole fractions and total flows that leave an absorber or a stripper."""

    x_out: float
    y_out: float
    liquid_out: float
    gas_out: float
    diagram: Construction = field(repr=False)


def minimum_solvent(
    *,
    equilibrium: Equilibrium,
    gas: float,
    y_in: float,
    x_in: float = 0.0,
    y_out: float | None = None,
    absorbed: float | None = None,
    inverse: Function | None = None,
) -> MinimumFlow:
    """The least solvent that cleans a gas to `y_out`, or takes the fraction `absorbed` of its solute."""
    curve, x_in, y_in = _inlets(equilibrium, inverse, x_in, y_in)
    y_out = _outlet("y_in", y_in, y_out=y_out, absorbed=absorbed)
    return _least_solvent(curve, positive("gas", gas), x_in, y_in, y_out)


def minimum_stripping_gas(
    *,
    equilibrium: Equilibrium,
    liquid: float,
    x_in: float,
    y_in: float = 0.0,
    x_out: float | None = None,
    stripped: float | None = None,
    inverse: Function | None = None,
) -> MinimumFlow:
    """The least gas that cleans a liquid to `x_out`, or takes the fraction `stripped` of its solute."""
    curve, x_in, y_in = _inlets(equilibrium, inverse, x_in, y_in)
    x_out = _outlet("x_in", x_in, x_out=x_out, stripped=stripped)
    return _least_gas(curve, positive("liquid", liquid), x_in, y_in, x_out)


def absorber_stages(
    *,
    equilibrium: Equilibrium,
    liquid: float,
    gas: float,
    y_in: float,
    x_in: float = 0.0,
    y_out: float | None = None,
    absorbed: float | None = None,
    efficiency: float = 1.0,
    inverse: Function | None = None,
) -> AbsorptionStages:
    """The stages of an absorber, stepped from the top."""
    curve, x_in, y_in = _inlets(equilibrium, inverse, x_in, y_in)
    slope, efficiency = _slope(liquid, gas, x_in, y_in), murphree(efficiency)
    y_out = _outlet("y_in", y_in, y_out=y_out, absorbed=absorbed)
    least = _least_solvent(curve, gas, x_in, y_in, y_out)
    _require("liquid", liquid, "solvent", least)
    line = _RatioLine(_ratio(x_in), _ratio(y_out), slope)
    return _design(curve, line, (x_in, y_out), (line.x(y_in), y_in), efficiency, least)


def stripper_stages(
    *,
    equilibrium: Equilibrium,
    liquid: float,
    gas: float,
    x_in: float,
    y_in: float = 0.0,
    x_out: float | None = None,
    stripped: float | None = None,
    efficiency: float = 1.0,
    inverse: Function | None = None,
) -> AbsorptionStages:
    """The stages of a stripper, stepped from the top."""
    curve, x_in, y_in = _inlets(equilibrium, inverse, x_in, y_in)
    slope, efficiency = _slope(liquid, gas, x_in, y_in), murphree(efficiency)
    x_out = _outlet("x_in", x_in, x_out=x_out, stripped=stripped)
    least = _least_gas(curve, liquid, x_in, y_in, x_out)
    _require("gas", gas, "stripping gas", least)
    line = _RatioLine(_ratio(x_out), _ratio(y_in), slope)
    return _design(curve, line, (x_in, line.y(x_in)), (x_out, y_in), efficiency, least)


def absorption_rating(
    *,
    equilibrium: Equilibrium,
    liquid: float,
    gas: float,
    trays: int,
    x_in: float = 0.0,
    y_in: float = 0.0,
    efficiency: float = 1.0,
    inverse: Function | None = None,
) -> AbsorptionRating:
    """The outlets of an absorber or a stripper. The inlets decide which way the solute moves."""
    curve, x_in, y_in = _inlets(equilibrium, inverse, x_in, y_in)
    slope, efficiency, trays = _slope(liquid, gas, x_in, y_in), murphree(efficiency), whole("trays", trays)
    liquid_ratio, gas_ratio = _ratio(x_in), _ratio(y_in)
    curve.refine([x_in])
    absorbs = y_in > curve.y(x_in)

    def ends(left: float, moved: float) -> tuple[_RatioLine, float, float]:
        if absorbs:
            line = _RatioLine(liquid_ratio, gas_ratio * left, slope)
            return line, _fraction(liquid_ratio + gas_ratio * moved / slope), _fraction(line.gas_ratio)
        line = _RatioLine(liquid_ratio * left, gas_ratio, slope)
        return line, _fraction(line.liquid_ratio), _fraction(gas_ratio + liquid_ratio * moved * slope)

    def too_easy(left: float, moved: float) -> bool:
        """Whether the trays, stepped from the lean end, pass the rich end."""
        line, x_out, y_out = ends(left, moved)
        x, y = (x_in, y_out) if absorbs else (x_out, y_in)
        for _ in range(trays):
            before = y
            if absorbs:
                x, y = step_down(curve, y, line, efficiency)
            else:
                y = vapor_leaving(curve, (x, y), efficiency)
                x = line.x(y)
            if x > x_out if absorbs else y > y_out:
                return True
            if y < before:
                break
        return False

    def steps() -> list[Point]:
        line, x_out, y_out = ends(*split(too_easy))
        return profile(curve, (x_in, y_out), (x_out, y_in), [line] * (trays + 1), [efficiency] * trays)

    points = curve.settle(steps)
    y_out, x_out = points[0][1], points[-1][0]
    return AbsorptionRating(
        x_out=x_out,
        y_out=y_out,
        liquid_out=liquid * (1 - x_in) / (1 - x_out),
        gas_out=gas * (1 - y_in) / (1 - y_out),
        diagram=Construction((_operating_line(points[0], points[-1]),), staircase(points)),
    )


@dataclass(frozen=True)
class _RatioLine:
    """An operating line, straight in mole ratios. It is held by its lean end, to keep that end's digits."""

    liquid_ratio: float
    gas_ratio: float
    slope: float

    def y(self, x: float) -> float:
        return _fraction(self.gas_ratio + self.slope * (_ratio(x) - self.liquid_ratio))

    def x(self, y: float) -> float:
        return _fraction(self.liquid_ratio + (_ratio(y) - self.gas_ratio) / self.slope)


def _ratio(x: float) -> float:
    return x / (1 - x) if x < 1 else math.inf


def _fraction(ratio: float) -> float:
    # A last step may overshoot below zero, where the line is carried straight on.
    return ratio / (1 + max(ratio, 0.0)) if ratio < math.inf else 1.0


def _operating_line(top: Point, bottom: Point) -> Polyline:
    first, last = ([_ratio(each) for each in end] for end in (top, bottom))
    inner = np.linspace(first, last, 65)[1:-1].tolist()
    return (top, *((_fraction(x), _fraction(y)) for x, y in inner), bottom)


def _inlets(
    equilibrium: Equilibrium, inverse: Function | None, x_in: float, y_in: float
) -> tuple[Curve, float, float]:
    x_in, y_in = fraction("x_in", x_in, or_zero=True), fraction("y_in", y_in, or_zero=True)
    return solute_curve(equilibrium, inverse, x_in, y_in), x_in, y_in


def _slope(liquid: float, gas: float, x_in: float, y_in: float) -> float:
    return positive("liquid", liquid) * (1 - x_in) / (positive("gas", gas) * (1 - y_in))


def _outlet(inlet_name: str, inlet: float, **targets: float | None) -> float:
    name, target = one_of(**targets)
    if name.endswith("_out"):
        outlet = fraction(name, target, or_zero=True)
    else:
        outlet = _fraction(_ratio(inlet) * (1 - fraction(name, target, or_one=True)))
    if outlet >= inlet:
        raise InvalidInput(f"{inlet_name} = {inlet:g} must be above the outlet's {outlet:g}.")
    return outlet


def _least_solvent(curve: Curve, gas: float, x_in: float, y_in: float, y_out: float) -> MinimumFlow:
    curve.refine([x_in])
    if y_out <= (floor := curve.y(x_in)):
        raise Infeasible(
            f"No flow reaches y_out = {y_out:.6g}: it must stay above {floor:.6g}, "
            "which is in equilibrium with the entering solvent."
        )

    def slope_through(x: Array) -> Array:
        y = curve.values(x)
        return (y - y_out) / ((1 - y) * (1 - y_out)) * (1 - x) * (1 - x_in) / (x - x_in)

    rich = curve.exact_x(y_in)
    x, slope = maximum(slope_through, np.append(grid(x_in, rich), rich))
    if slope <= 0:
        return MinimumFlow(0.0, "none", None, Construction(()))
    x_out = _RatioLine(_ratio(x_in), _ratio(y_out), slope).x(y_in)
    return _pinched(curve, slope * gas * (1 - y_in) / (1 - x_in), x, rich, (x_in, y_out), (x_out, y_in))


def _least_gas(curve: Curve, liquid: float, x_in: float, y_in: float, x_out: float) -> MinimumFlow:
    if x_out <= (floor := curve.exact_x(y_in)):
        raise Infeasible(
            f"No flow reaches x_out = {x_out:.6g}: it must stay above {floor:.6g}, "
            "which is in equilibrium with the entering gas."
        )

    def gas_per_liquid(x: Array) -> Array:
        y = curve.values(x)
        return (x - x_out) / ((1 - x) * (1 - x_out)) * (1 - y) * (1 - y_in) / (y - y_in)

    x, least = maximum(gas_per_liquid, np.append(grid(x_out, x_in), x_in))
    if least <= 0:
        return MinimumFlow(0.0, "none", None, Construction(()))
    y_out = _RatioLine(_ratio(x_out), _ratio(y_in), 1 / least).y(x_in)
    return _pinched(curve, least * liquid * (1 - x_in) / (1 - y_in), x, x_in, (x_in, y_out), (x_out, y_in))


def _pinched(curve: Curve, flow: float, x: float, rich: float, top: Point, bottom: Point) -> MinimumFlow:
    at_end = math.isclose(x, rich, rel_tol=1e-7)
    x = rich if at_end else x
    curve.refine([x])
    diagram = Construction((_operating_line(top, bottom),))
    return MinimumFlow(flow, "end" if at_end else "tangent", (x, curve.y(x)), diagram)


def _require(name: str, flow: float, agent: str, least: MinimumFlow) -> None:
    if least.pinch and flow <= least.flow:
        raise Infeasible(
            f"{name} = {flow:.6g} is too little: the least {agent} is {least.flow:.6g}, "
            f"set by the {least.kind} pinch at x = {least.pinch[0]:.4g}, y = {least.pinch[1]:.4g}."
        )


def _design(
    curve: Curve, line: _RatioLine, top: Point, bottom: Point, efficiency: float, least: MinimumFlow
) -> AbsorptionStages:
    def steps() -> list[Point]:
        points = [top]
        while len(points) <= MOST_TRAYS:
            points.append(step_down(curve, points[-1][1], line, efficiency))
            if reaches(points[-2][0], points[-1][0], bottom[0]):
                return points
        raise Infeasible(f"This takes more than {MOST_TRAYS} stages. The least flow is {least.flow:.6g}.")

    points = curve.settle(steps)
    stages = count_stages(points, bottom[0])
    points[-1] = (points[-1][0], bottom[1])
    diagram = Construction((_operating_line(top, bottom),), staircase(points))
    return AbsorptionStages(stages, len(points) - 1, bottom[0], top[1], least, diagram)
