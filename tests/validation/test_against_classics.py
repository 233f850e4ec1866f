"""The rigorous model equals Kremser and McCabe-Thiele wherever their assumptions hold."""

import math

import pytest
from flowsheet_builders import ENDS, contactor, step_contactor, step_still
from hypothesis import example, given, settings
from hypothesis import strategies as st

from traywise import Flowsheet


def between(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


def close(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


TRAYS = st.integers(1, 100)
EFFICIENCY = st.just(1.0) | st.floats(0.2, 1)


def left(factor, stages):
    """Kremser: the share of the possible transfer that does not take place."""
    ln = math.log(factor)
    return math.expm1(ln) / math.expm1((stages + 1) * ln) if ln else 1 / (stages + 1)


@settings(max_examples=20)
@given(st.booleans(), between(0.2, 5), between(0.05, 200), TRAYS, EFFICIENCY, st.sampled_from([0, 0.1]))
@example(True, 1.0, 2.0, 100, 1.0, 0)
@example(False, 1.0, 2.0, 100, 0.5, 0.1)
@example(True, 5.0, 0.5, 100, 1.0, 0)
@example(False, 3.0, 50.0, 1, 0.7, 0)
def test_kremser_at_trace_level(absorbs, factor, K, trays, efficiency, preload):
    A, trace = factor if absorbs else 1 / factor, 1e-10
    # Lewis's overall efficiency, exact for straight lines.
    overall = math.log1p(efficiency * (1 - A) / A) / -math.log(A) if abs(A - 1) > 1e-9 else efficiency
    x, y = (preload * trace / K, trace) if absorbs else (trace, preload * trace * K)
    result = contactor(K, A * K, 1.0, x, y, trays, efficiency).solve()
    expected = trace * (preload + (1 - preload) * left(factor, trays * overall))
    assert result[f"{'top' if absorbs else 'bottom'}.mole_fractions.s"] == close(expected, 1e-5)


def test_a_fraction_below_1e_90_is_reported_as_zero():
    y = contactor(1.0, 10.0, 1.0, 0.0, 1e-10, 100, 1.0).solve().stages()["y.s"]
    assert y["1"] == 0
    assert y["31"] == close(1e-10 * left(10, 100) / left(10, 30), 1e-5)


@settings(max_examples=16)
@given(st.booleans(), between(0.4, 3), between(0.2, 5), between(1e-4, 0.7), TRAYS, EFFICIENCY)
@example(True, 1.0, 1.0, 0.5, 100, 1.0)
@example(False, 1.5, 3.0, 0.7, 100, 0.6)
@example(True, 2.0, 0.5, 0.7, 1, 0.6)
@example(True, 2.2426498455046575, 3.8786151946348526, 0.7, 96, 1.0)
def test_stepping_an_absorber_or_stripper(absorbs, factor, K, strength, trays, efficiency):
    # Weak enough that the gas does not condense whole, nor the liquid boil.
    rich = strength * min(1, K if absorbs else 1 / K)
    ratio = rich / (1 - rich)
    case = (K, factor * K, 1.0, 0.0, ratio) if absorbs else (K, K / factor, 1.0, ratio, 0.0)
    stages = contactor(*case, trays, efficiency).solve().stages()
    x, y = step_contactor(*case, trays, efficiency)
    assert list(stages["x.s"]) == close(x, 1e-7)
    assert list(stages["y.s"]) == close(y, 1e-7)


@settings(max_examples=20)
@given(
    between(1.1, 6),
    st.floats(0.05, 0.95),
    st.sampled_from([0.0, 1.0]) | st.floats(-0.5, 1.5),
    between(0.3, 10),
    st.floats(0.1, 0.9),
    TRAYS,
    st.floats(0, 1),
    EFFICIENCY,
    st.sampled_from(["total", "partial"]),
)
@example(1.5, 0.5, 1.0, 3.0, 0.5, 100, 0.5, 1.0, "total")
@example(2.5, 0.3, -0.4, 2.0, 0.4, 100, 0.3, 0.7, "partial")
@example(2.5, 0.6, 1.4, 2.0, 0.4, 1, 0.0, 0.7, "partial")
@example(
    4.6113489790172615,
    0.7814815876243013,
    0.32153019104851377,
    4.6113489790172615,
    0.8,
    100,
    0.895,
    1.0,
    "partial",
)
def test_stepping_a_binary_distillation(alpha, z, q, reflux, D, trays, depth, efficiency, condenser):
    reflux += max(0, (1 - q) / D - 1)  # So that some vapour rises below the feed.
    feed_tray = 1 + round(depth * (trays - 1))
    sheet = Flowsheet(model="constant_alpha", components=["a", "b"], alpha={"a": alpha, "b": 1})
    sheet.feed("feed", flow="1 mol/s", mole_fractions={"a": z, "b": "rest"}, q=q)
    keys = ENDS | {"condenser": condenser} | ({} if efficiency == 1 else {"efficiency": efficiency})
    sheet.column("column", trays=trays, feeds={"feed": feed_tray}, energy="constant_molar_overflow", **keys)
    stages = sheet.set("column.reflux_ratio", reflux).set("top.flow", f"{D!r} mol/s").solve().stages()
    x, y = step_still(alpha, z, q, reflux, D, trays, feed_tray, efficiency, condenser)
    assert list(stages["x.a"])[1:] == close(x, 1e-7)
    assert list(stages["y.a"])[1:] == close(y, 1e-7)
