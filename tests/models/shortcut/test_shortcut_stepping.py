"""McCabe-Thiele against closed forms, and against stepping in many-digit decimals."""

import math
import os
import random
from decimal import Decimal, localcontext

import numpy as np
import pytest
from pytest import approx

from traywise.models import shortcut
from traywise.models.core.errors import Infeasible, InvalidInput

SEEDS = range(int(os.environ.get("SHORTCUT_SEEDS", "40")))


def bent(alpha, bend):
    """Like ethanol and water for bend > 0, and its mirror image otherwise. Takes arrays and decimals."""

    def curve(x):
        volatility = abs(bend) + (alpha - 1) * ((1 - x) ** 2 if bend > 0 else x**2)
        return volatility * x / (1 + (volatility - 1) * x)

    return curve


def bisect(too_high, low, high, halvings):
    for _ in range(halvings):
        middle = (low + high) / 2
        low, high = (low, middle) if too_high(middle) else (middle, high)
    return low


def exact_absorber(k, liquid, gas, trays, x_in, y_in, efficiency):
    """Steps up from the bottom whichever way the solute moves, with digits to spare for cancellation."""
    with localcontext(prec=160):
        k, liquid, gas, x_in, y_in, efficiency = map(Decimal, (k, liquid, gas, x_in, y_in, efficiency))
        carrier, solvent, solute = gas * (1 - y_in), liquid * (1 - x_in), gas * y_in + liquid * x_in

        def too_high(leaving):
            down, y = leaving, y_in
            for _ in range(trays):
                y += efficiency * (k * down / (solvent + down) - y)
                if y >= 1:
                    return True
                if (down := leaving + carrier * y / (1 - y) - gas * y_in) < 0:
                    return False
            return down > liquid * x_in

        leaving = bisect(too_high, Decimal(0), solute, 480)
        return float(leaving / (solvent + leaving)), float((solute - leaving) / (carrier + solute - leaving))


def exact_column(curve, z_feed, trays, feed_tray, reflux_ratio, distillate_to_feed, q, efficiency, condenser):
    with localcontext(prec=60):
        z, ratio, d, q, efficiency = map(Decimal, (z_feed, reflux_ratio, distillate_to_feed, q, efficiency))

        def too_high(bottoms):
            light, y = z - (1 - d) * bottoms, curve(bottoms)
            x = (((ratio + 1) * d - 1 + q) * y + (1 - d) * bottoms) / (ratio * d + q)
            for tray in range(trays, 0, -1):
                y += efficiency * (curve(x) - y)
                if tray > feed_tray:
                    x = (((ratio + 1) * d - 1 + q) * y + (1 - d) * bottoms) / (ratio * d + q)
                else:
                    x = ((ratio + 1) * d * y - light) / (ratio * d)
                if not 0 <= x <= 1:
                    return x > 1
            return (curve(x) if condenser == "partial" else x) > light / d

        bottoms = bisect(too_high, Decimal(0), Decimal(1), 70)
        return float((z - (1 - d) * bottoms) / d), float(bottoms)


def check_absorber(k, column):
    expected = approx(exact_absorber(k, **column), rel=1e-10, abs=0)
    for curve in (k, lambda x: k * x):
        rated = shortcut.absorption_rating(equilibrium=curve, **column)
        assert (rated.x_out, rated.y_out) == expected
        corners = rated.diagram.corners
        assert len(corners) == 2 * column["trays"] + 1
        for (x, y), (_, below) in zip(corners[1::2], corners[2::2], strict=True):
            assert y == approx(below + column["efficiency"] * (k * x - below), rel=1e-8, abs=0)


@pytest.mark.parametrize("seed", SEEDS)
def test_absorber_and_stripper_rating(seed):
    pick = random.Random(seed)
    k, level = pick.choice([0.13, 1.0, 2.5, 25]), pick.choice([1e-9, 1e-3, 0.3, 0.9])
    lean = pick.choice([0, 0.01])
    x_in, y_in = (level, level * lean) if seed % 2 else (level * lean, level)
    column = {
        "liquid": k * 10 ** pick.uniform(-1, 1),
        "gas": 1.0,
        "trays": pick.choice([1, 2, 10, 40, 100]),
        "x_in": x_in * min(1, 1 / k),
        "y_in": y_in,
        "efficiency": pick.choice([1, 1, 0.6]),
    }
    check_absorber(k, column)


@pytest.mark.parametrize(
    ("k", "liquid", "gas", "x_in", "y_in"),
    [(25, 300, 7.02, 0.04, 0), (0.132, 22.44, 200, 0, 0.03), (2, 1e-8, 1, 0, 1e-9), (25, 300, 9, 0.2, 0)],
)
def test_rating_at_tangent_pinches_and_starved_flows(k, liquid, gas, x_in, y_in):
    check_absorber(
        k, {"liquid": liquid, "gas": gas, "trays": 100, "x_in": x_in, "y_in": y_in, "efficiency": 1}
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_distillation_rating(seed):
    pick = random.Random(seed)
    trays, z, q = (
        pick.choice([1, 3, 20, 60, 100]),
        pick.uniform(0.05, 0.95),
        pick.choice([-0.3, 0, 0.5, 1, 1.4]),
    )
    distillate = pick.choice([z, pick.uniform(0.05, 0.95)])
    column = {
        "z_feed": z,
        "q": q,
        "trays": trays,
        "feed_tray": pick.randint(1, trays),
        "reflux_ratio": max(0, (1 - q) / distillate - 1) + 10 ** pick.uniform(-1.5, 1.5),
        "distillate_to_feed": distillate,
        "efficiency": pick.choice([1, 0.55]),
        "condenser": pick.choice(["total", "partial"]),
    }
    if seed % 2:
        alpha = pick.choice([1.2, 2.5, 10])
        curve, exact = alpha, lambda x: Decimal(alpha) * x / (1 + (Decimal(alpha) - 1) * x)
    else:
        bend = pick.choice([1.1, -1.1, 0.9, -0.9])  # below 1 there is an azeotrope
        curve, exact = bent(5, bend), bent(5, Decimal(bend))
    rated = shortcut.distillation_rating(equilibrium=curve, **column)
    assert (rated.x_distillate, rated.x_bottoms) == approx(exact_column(exact, **column), abs=1e-11)
    corners, first = rated.diagram.corners, column["condenser"] == "partial"
    efficiencies = [1] * first + [column["efficiency"]] * trays + [1]
    for (x, y), (_, below), efficiency in zip(corners[1::2], corners[2::2], efficiencies, strict=True):
        assert y == approx(below + efficiency * (float(exact(Decimal(x))) - below), abs=1e-8)


@pytest.mark.parametrize("efficiency", [1, 0.6])
@pytest.mark.parametrize("condenser", ["total", "partial"])
@pytest.mark.parametrize("q", [-0.2, 0.5, 1.3])
def test_design_recovers_the_rated_column_and_no_feed_tray_beats_the_best(efficiency, condenser, q):
    column = {"equilibrium": bent(5, 1.3), "z_feed": 0.4, "q": q, "reflux_ratio": 4}
    column |= {"efficiency": efficiency, "condenser": condenser}
    rated = shortcut.distillation_rating(trays=12, feed_tray=9, distillate_to_feed=0.42, **column)
    column |= {"x_distillate": rated.x_distillate, "x_bottoms": rated.x_bottoms}
    design = shortcut.distillation_stages(feed_tray=9, **column)
    assert (design.stages, design.trays) == (approx(13 + (condenser == "partial"), abs=1e-8), 12)
    best = shortcut.distillation_stages(**column)
    for shift in (-1, 1):
        assert shortcut.distillation_stages(feed_tray=best.feed_tray + shift, **column).stages > best.stages


@pytest.mark.parametrize("efficiency", [1, 0.5])
def test_design_recovers_the_rated_absorber_and_stripper(efficiency):
    column = {"equilibrium": lambda x: x + x**2, "liquid": 1.3, "gas": 1, "efficiency": efficiency}
    y_out = shortcut.absorption_rating(trays=7, y_in=0.3, **column).y_out
    assert shortcut.absorber_stages(y_in=0.3, y_out=y_out, **column).stages == approx(7, abs=1e-9)
    x_out = shortcut.absorption_rating(trays=7, x_in=0.3, **column).x_out
    assert shortcut.stripper_stages(x_in=0.3, x_out=x_out, **column).stages == approx(7, abs=1e-9)


@pytest.mark.parametrize(
    "curve",
    [
        {"equilibrium": 25},
        {"equilibrium": lambda x: np.where(x < 0.04, 25 * x, np.nan)},
        {"equilibrium": lambda x: 25 * x, "inverse": lambda y: y / 25},
    ],
)
def test_tangent_pinch_equals_its_closed_form(curve):
    # Y = 25 X / (1 - 24 X), and the tangent from (X_out, 0) touches at X = sqrt(X_out / 24).
    duty = {"liquid": 100, "x_in": 0.05, "y_in": 0, "x_out": 0.002}
    touch = math.sqrt(0.002 / 0.998 / 24)
    flow = 95 * (1 - 24 * touch) ** 2 / 25
    least = shortcut.stripper_stages(gas=5, **curve, **duty).minimum
    assert (least.flow, least.kind) == (approx(flow, rel=1e-12), "tangent")
    assert least.pinch[0] == approx(touch / (1 + touch), rel=1e-6)
    with pytest.raises(Infeasible, match=f"{flow:.6g}, set by the tangent"):
        shortcut.stripper_stages(gas=0.999 * flow, **curve, **duty)


@pytest.mark.parametrize("inverse", [None, lambda y: y / 2])
def test_end_pinch_equals_its_closed_form(inverse):
    duty = {"gas": 1, "y_in": 0.1, "absorbed": 0.9}
    least = shortcut.minimum_solvent(equilibrium=lambda x: 2 * x, inverse=inverse, **duty)
    assert (least.flow, least.kind, least.pinch) == (approx(0.09 * 19, rel=1e-12), "end", approx((0.05, 0.1)))


def test_solute_that_condenses_unaided_needs_no_solvent():
    least = shortcut.minimum_solvent(equilibrium=lambda x: 0.13 * x, gas=1, y_in=0.3, y_out=0.2)
    assert (least.flow, least.kind) == (0, "none")


@pytest.mark.parametrize("q", [-0.5, 0, 0.5, 1, 2])
def test_feed_pinch_equals_underwood(q):
    # 2.5 z / (2.5 - theta) + (1 - z) / (1 - theta) = 1 - q
    roots = np.roots(np.polysub((1 - q) * np.poly([2.5, 1]), [-1.75, 2.5]))
    (theta,) = roots[(roots > 1) & (roots < 2.5)]
    least = shortcut.minimum_reflux(equilibrium=2.5, z_feed=0.5, q=q, x_distillate=0.95, x_bottoms=0.05)
    assert least.reflux_ratio == approx(2.375 / (2.5 - theta) + 0.05 / (1 - theta) - 1, rel=1e-12)
    assert (least.kind, least.diagram.q_line[1]) == ("feed", approx(least.pinch))


@pytest.mark.parametrize(
    ("bend", "z", "kind"), [(1.1, 0.3, "rectifying_tangent"), (-1.1, 0.7, "stripping_tangent")]
)
def test_tangent_operating_line_touches_the_curve_without_crossing(bend, z, kind):
    curve = bent(5, bend)
    least = shortcut.minimum_reflux(equilibrium=curve, z_feed=z, x_distillate=0.95, x_bottoms=0.05)
    (top, crossing), (_, bottom) = least.diagram.operating_lines
    x = np.linspace(0.05, 0.95, 200_001)
    assert (curve(x) - np.interp(x, *zip(bottom, crossing, top, strict=True))).min() == approx(0, abs=1e-10)
    assert least.kind == kind


def test_zero_reflux_and_zero_boilup():
    column = {"equilibrium": 10, "z_feed": 0.5}
    design = shortcut.distillation_stages(x_distillate=0.8, x_bottoms=0.05, reflux_ratio=0, **column)
    assert (design.minimum.kind, design.minimum.reflux_ratio, design.feed_tray) == ("zero_reflux", 0, 1)
    least = shortcut.minimum_reflux(x_distillate=0.9, x_bottoms=0.3, q=0, **column)
    assert (least.kind, least.reflux_ratio) == ("zero_boilup", approx(2))
    # With neither, the column is a flash: x + y = 1 and y / x = sqrt(alpha).
    flash = shortcut.distillation_rating(
        trays=5, feed_tray=3, reflux_ratio=0, distillate_to_feed=0.5, q=0.5, **column
    )
    assert flash.x_bottoms == approx(1 / (1 + math.sqrt(10)), rel=1e-13)


def test_total_reflux_equals_fenske_at_whole_stages():
    least = shortcut.minimum_stages(equilibrium=2, x_distillate=32 / 33, x_bottoms=1 / 17)
    assert least.stages == approx(9)


def test_a_costly_curve_is_called_only_a_few_times():
    calls = []
    shortcut.distillation_rating(
        equilibrium=lambda x: calls.append(x) or bent(5, 1.1)(x),
        **{"z_feed": 0.3, "trays": 100, "feed_tray": 80, "reflux_ratio": 3, "distillate_to_feed": 0.3},
    )
    assert len(calls) <= 8


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"reflux_ratio": 1}, Infeasible, r"minimum reflux is 1\.1,"),
        ({"equilibrium": bent(5, 0.96)}, Infeasible, r"azeotrope at x = 0\.9 "),
        ({"feed_tray": 1}, Infeasible, "Feed lower"),
        ({"equilibrium": 0.4}, InvalidInput, "light component"),
        ({"equilibrium": math.sqrt}, InvalidInput, "NumPy array"),
        ({"equilibrium": lambda x: 1 - x}, InvalidInput, "must rise"),
        ({"inverse": np.sqrt}, InvalidInput, "inverse"),
        ({"z_feed": 0.01}, InvalidInput, "z_feed"),
        ({"feed_tray": 2.5}, InvalidInput, "feed_tray"),
        ({"efficiency": 70}, InvalidInput, "efficiency"),
        ({"condenser": "none"}, InvalidInput, "condenser"),
        ({"times_minimum": 1.3}, InvalidInput, "exactly one"),
    ],
)
def test_refusals(change, error, message):
    column = {"equilibrium": 2.5, "z_feed": 0.5, "x_distillate": 0.95, "x_bottoms": 0.05, "reflux_ratio": 1.5}
    with pytest.raises(error, match=message):
        shortcut.distillation_stages(**column | change)
