import math
from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq

from traywise import Flowsheet, shortcut
from traywise.models.core.errors import Infeasible, InvalidInput

KEYS = {"light_key": "b", "heavy_key": "d", "light_recovery": 0.9, "heavy_recovery": 0.85}
FIVE = {
    "alpha": {"a": 3.1, "b": 3.0, "c": 2.0, "d": 1.0, "e": 0.3},
    "feed": {"a": 10, "b": 25, "c": 20, "d": 30, "e": 15},
    **KEYS,
}
BINARY = {"alpha": {"b": 2.5, "d": 1}, "feed": {"b": 1, "d": 1}, **KEYS}


def test_fenske_is_what_whole_stages_do_at_total_reflux():
    alpha, bottoms = np.array([3.1, 3, 2, 1, 0.3]), np.array([0.01, 0.02, 0.1, 0.5, 0.37])
    top = bottoms
    for _ in range(4):
        top = alpha * top / (alpha @ top)
    feed = top + bottoms
    given = {"feed": dict(zip("abcde", feed, strict=True)), "light_recovery": top[1] / feed[1]}
    found = shortcut.fenske(**FIVE | given | {"heavy_recovery": bottoms[3] / feed[3]})
    assert found.stages == pytest.approx(4)
    assert list(found.distillate.values()) == pytest.approx(top)
    assert list(found.bottoms.values()) == pytest.approx(bottoms)


@pytest.mark.parametrize(("q", "x", "y"), [(1, 0.5, 2.5 / 3.5), (0, 1 / 3.5, 0.5)])
def test_underwood_finds_a_binarys_feed_pinch(q, x, y):
    assert shortcut.underwood(**BINARY, q=q).reflux_ratio == pytest.approx((0.9 / 1.05 - y) / (y - x))


def test_underwood_finds_which_components_distribute():
    """Of all the ranges of components that could distribute, just one is consistent."""
    random, outside = np.random.default_rng(3), 0
    for _ in range(150):
        alpha, z, q = np.sort(random.uniform(1, 4, 6)), random.dirichlet([2] * 6), random.uniform(0, 1.3)
        heavy, light = sorted(random.choice(6, 2, replace=False))
        up, down = random.uniform(0.8, 0.999, 2)
        roots = [
            brentq(
                lambda t, a, z, q: (a * z / (a - t)).sum() - 1 + q, low + 1e-12, high - 1e-12, (alpha, z, q)
            )
            for low, high in np.c_[alpha[:-1], alpha[1:]]
        ]
        terms, valid = alpha * z / (alpha - np.array(roots)[:, None]), []
        for low, high in product(range(heavy + 1), range(light, 6)):
            known = dict.fromkeys(range(low), 0) | dict.fromkeys(range(high + 1, 6), 1)
            known |= {light: up, heavy: 1 - down}
            matrix = np.r_[np.c_[terms, -np.ones(5)][low:high], np.eye(7)[list(known)]]
            *shares, vapor = np.linalg.solve(matrix, [0] * (high - low) + list(known.values()))
            if min(shares) > -1e-9 and max(shares) < 1 + 1e-9 and (terms @ shares).max() < vapor + 1e-9:
                valid.append((shares, vapor))
        ((recovery, vapor),) = valid
        found = shortcut.underwood(
            alpha=dict(zip("abcdef", alpha, strict=True)),
            feed=dict(zip("abcdef", z, strict=True)),
            q=q,
            light_key="abcdef"[light],
            heavy_key="abcdef"[heavy],
            light_recovery=up,
            heavy_recovery=down,
        )
        assert found.reflux_ratio == pytest.approx(max(max(vapor, 1 - q) / (z @ recovery) - 1, 0), abs=1e-6)
        assert list(found.distillate.values()) == pytest.approx(z * recovery, abs=1e-6)
        outside += len(found.roots) > light - heavy
    assert outside > 10


def test_underwood_is_a_very_tall_column():
    least = shortcut.underwood(**FIVE, q=0.7)
    assert 0 < least.bottoms["a"] < 10 and least.distillate["e"] == 0
    sheet = Flowsheet(model="constant_alpha", components=list("abcde"), alpha=FIVE["alpha"])
    sheet.feed("feed", flows={name: f"{flow} mol/s" for name, flow in FIVE["feed"].items()}, q=0.7)
    ends = {"condenser": "total", "reboiler": "partial", "top": "top", "bottom": "bottom"}
    sheet.column("column", trays=100, feeds={"feed": 50}, energy="constant_molar_overflow", **ends)
    sheet.set("column.reflux_ratio", least.reflux_ratio)
    result = sheet.set("top.flow", f"{sum(least.distillate.values())} mol/s").solve()
    assert result["top.flows"] == pytest.approx(least.distillate, abs=1e-3)


def test_traces_twins_and_absent_components_change_nothing():
    alpha = {"b": 2.5, "twin": 2.5, "d": 1, "trace": 1.5, "absent": 2}
    feed = {"b": 0.4, "twin": 0.6, "d": 1, "trace": 1e-18, "absent": 0}
    found = shortcut.underwood(alpha=alpha, feed=feed, **KEYS)
    assert found.reflux_ratio == pytest.approx((0.9 / 1.05 - 2.5 / 3.5) / (2.5 / 3.5 - 0.5))
    # Shiras: with a boiling feed, the recovery is linear in alpha.
    assert found.distillate["trace"] / 1e-18 == pytest.approx(0.15 + 0.75 * 0.5 / 1.5)


def test_gilliland_and_kirkbride_by_hand():
    stages = shortcut.gilliland(minimum_stages=10, minimum_reflux=2, reflux_ratio=3)
    assert (stages - 10) / (stages + 1) == pytest.approx(1 - math.exp(14.6 / 40.3 * -0.75 / 0.5))
    assert shortcut.gilliland(minimum_stages=10, minimum_reflux=2, reflux_ratio=1e9) == pytest.approx(10)
    products = {"distillate": {"a": 10, "b": 29, "d": 1}, "bottoms": {"b": 3, "d": 57}}
    ratio = shortcut.kirkbride(**products, light_key="b", heavy_key="d")
    assert ratio == pytest.approx((58 / 32 * (0.05 / 0.025) ** 2 * 60 / 40) ** 0.206)


def test_fug_by_hand_for_a_symmetric_split():
    found = shortcut.fug_stages(
        **BINARY | {"light_recovery": 0.99, "heavy_recovery": 0.99}, times_minimum=1.4
    )
    fewest, least = math.log(99**2) / math.log(2.5), (1.98 - 2.5 * 0.02) / 1.5
    x = 0.4 * least / (1.4 * least + 1)
    y = 1 - math.exp((1 + 54.4 * x) / (11 + 117.2 * x) * (x - 1) / x**0.5)
    assert found.stages == pytest.approx((fewest + y) / (1 - y))
    assert (found.trays, found.feed_tray) == (19, 11)  # 20 stages, half of them above the feed


def test_geankoplis_butane_to_heptane():
    """Transport Processes and Separation Process Principles, 4th edition, examples 11.7-2 and 11.7-3.

    As quoted in github.com/yuyongkim/chemIP (test_calc_separations.cjs, and the notes of its calculator).
    """
    alpha = {"C4": 5.2, "C5": 2.3, "C6": 1, "C7": 0.4667}
    keys = {"light_key": "C5", "heavy_key": "C6"}
    split = {
        "feed": dict(zip(alpha, [40, 25, 20, 15], strict=True)),
        "light_recovery": 0.9,
        "heavy_recovery": 0.9,
        **keys,
    }

    # The book takes the mean alpha of the column's ends here. The quoted count is 0.006 below the exact one.
    assert shortcut.fenske(alpha=alpha | {"C5": 2.258}, **split).stages == pytest.approx(5.389, abs=0.01)

    found = shortcut.fug_stages(alpha=alpha, **split, times_minimum=1.5)
    top, bottom = found.total_reflux.distillate, found.total_reflux.bottoms
    total = sum(top.values())
    assert total == pytest.approx(64.484, abs=0.02)
    assert [d / total for d in top.values()] == pytest.approx([0.6197, 0.3489, 0.0310, 0.0004], abs=3e-4)
    assert found.minimum.reflux_ratio == pytest.approx(0.395, abs=0.002)

    # The book reads 11.0 stages from Erbar and Maddox's chart. 12.3 is chemIP's own, by Molokanov's equation.
    assert found.stages == pytest.approx(12.3, abs=0.05)
    ratio = shortcut.kirkbride(distillate=top, bottoms=bottom, **keys)
    assert 11.0 * ratio / (1 + ratio) == pytest.approx(5.96, abs=0.005)


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"light_key": "z"}, InvalidInput, "light_key"),
        ({"light_key": "e"}, InvalidInput, "higher alpha"),
        ({"alpha": [1, 2]}, InvalidInput, "dict"),
        ({"alpha": {"b": 2, "d": 1}}, InvalidInput, "same components"),
        ({"light_recovery": 1}, InvalidInput, "below 1"),
        ({"light_recovery": 0.1}, InvalidInput, "add up"),
        ({"times_minimum": 1}, Infeasible, "minimum reflux is"),
        ({"times_minimum": 1 + 1e-12}, Infeasible, "pinched"),
    ],
)
def test_refusals(change, error, words):
    with pytest.raises(error, match=words):
        shortcut.fug_stages(**FIVE | {"times_minimum": 1.3} | change)
