"""A case without an answer says why, and how near one can get."""

import re

import numpy as np
import pytest

from traywise import Flowsheet, Infeasible, InvalidInput

XD, XB = "distillate.mole_fractions.light", "bottoms.mole_fractions.light"


def changed(case, settings):
    sheet = Flowsheet.load(case)
    for path, value in settings.items():
        sheet.set(path, value)
    return sheet


def refusal(case, settings, kind=Infeasible):
    with pytest.raises(kind) as caught:
        changed(case, settings).solve()
    return str(caught.value)


def number_after(words, message):
    return float(re.search(re.escape(words) + r" (-?[\d.]*\d(?:e-?\d+)?)", message)[1])


def test_too_few_trays_gives_fenskes_limit():
    message = refusal("column_a", {XD: 0.99999, XB: 1e-5})
    odds = 1.5**40 * 1e-5 / (1 - 1e-5)
    assert "39 trays are too few" in message and "total reflux" in message
    assert number_after("nearest it gets is", message) == pytest.approx(odds / (1 + odds), abs=2e-5)


def test_both_purities_out_of_reach_on_their_own():
    message = refusal("column_a", {XD: 0.99999, XB: 1e-5, "column.trays": 21})
    assert "21 trays are too few" in message
    assert number_after(f"only {XD} =", message) == pytest.approx(1 / (1 + 1.5**-11), abs=1e-4)


def test_below_minimum_reflux_gives_the_feed_pinch_and_a_reflux_that_works():
    message = refusal("column_a", {XB: "free", "column.reflux_ratio": 1})
    assert "below the minimum reflux" in message
    # At the pinch y = 0.6 over x = 0.5, and R = (xD - y) / (y - x).
    assert number_after("nearest it gets is", message) == pytest.approx(0.7, abs=1e-3)
    needed = number_after("must be at least", message)
    assert changed("column_a", {XB: "free", "column.reflux_ratio": 1.01 * needed}).solve()[
        XD
    ] == pytest.approx(0.99)


def test_gas_that_is_not_lean_enough():
    message = refusal(
        "trace_stripper_rated", {"sweep_gas.flow": "free", "clean.mole_fractions.impurity": 1e-9}
    )
    k = 211 * np.exp(-600 * (1 / 298.15 - 1 / 298)) / 2.5
    assert "unlimited sweep_gas" in message
    assert number_after("nearest it gets is", message) == pytest.approx(1e-6 / k, rel=1e-3)


def test_a_recovery_with_a_maximum_is_refused_only_beyond_it():
    recovery = "overhead.recovery.benzene"
    sheet = Flowsheet.load("wash_oil_loop")
    best = max(
        sheet.set("lean.flows.oil", f"{oil} mol/s").solve()[recovery] for oil in np.linspace(1.6, 2, 21)
    )
    message = refusal("wash_oil_loop", {"lean.flows.oil": "free", recovery: 0.99})
    assert number_after("nearest it gets is", message) == pytest.approx(best, abs=1e-4)
    just_below = {"lean.flows.oil": "free", recovery: best - 1e-4}
    assert changed("wash_oil_loop", just_below).solve()[recovery] == pytest.approx(best - 1e-4)


FREED = {"column.boilup_ratio": "free", "column.reflux_ratio": "free"}


@pytest.mark.parametrize(
    ("settings", "kind", "words"),
    [
        (
            {"column.reflux_ratio": 2, "distillate.flow": "50 mol/s"},
            Infeasible,
            "more product than feed.*at most 40 mol/s",
        ),
        ({"column.reflux_ratio": 2, "distillate.recovery.benzene": 1}, Infeasible, "perfect separation"),
        ({"distillate.flow": "20 mol/s", "bottoms.flow": "10 mol/s"}, Infeasible, "depend on each other"),
        ({"distillate.flow": "20 mol/s", "bottoms.flow": "20 mol/s"}, InvalidInput, "depend on each other"),
        (
            {"distillate.temperature": "355 K", "distillate.mole_fractions.benzene": 0.95},
            InvalidInput,
            "depend on each other",
        ),
        (
            {"distillate.mole_fractions.benzene": 0.9, "bottoms.mole_fractions.benzene": 0.6},
            Infeasible,
            "at most 0.5",
        ),
        ({"column.reflux_ratio": 2, "feed.enthalpy": "free"}, InvalidInput, "too few"),
        ({"column.reflux_ratio": 2, "distillate.pressure": "2 atm"}, InvalidInput, "nothing that is free"),
        (
            {"column.reflux_ratio": 1, "distillate.flow": "2 mol/s", "feed.vapor_fraction": 1},
            Infeasible,
            "with no boil-up",
        ),
    ],
)
def test_impossible_specs(settings, kind, words):
    sheet = changed("benzene_toluene", FREED)
    for path, value in settings.items():
        sheet.set(path, value)
    with pytest.raises(kind, match=words):
        sheet.solve()


def test_solvent_that_all_evaporates():
    assert "run dry" in refusal("acetone_scrubber", {"solvent.flow": "2 kmol/h"})


def test_gas_that_all_dissolves():
    assert "all liquid" in refusal("acetone_scrubber", {"gas.flow": "0.001 kmol/h"})


def still(model, z, pressure, specs, feed=None, **thermo):
    sheet = Flowsheet(model=model, components=list(z), **thermo)
    sheet.feed(
        "feed", flow="10 mol/s", mole_fractions=z, **(feed or {"vapor_fraction": 0, "pressure": pressure})
    )
    ends = {"condenser": "total", "reboiler": "partial", "top": "top", "bottom": "bottom"}
    sheet.column("column", trays=30, feeds={"feed": 24}, pressure=pressure, **ends)
    for path, value in specs.items():
        sheet.set(path, value)
    return sheet


@pytest.mark.parametrize("other", [{"column.reflux_ratio": 5}, {"bottom.mole_fractions.ethanol": 0.01}])
@pytest.mark.parametrize("model", ["nrtl", "unifac"])
def test_ethanol_beyond_its_azeotrope(model, other):
    sheet = still(
        model, {"ethanol": 0.2, "water": 0.8}, "1 atm", {"top.mole_fractions.ethanol": 0.95} | other
    )
    with pytest.raises(Infeasible, match="azeotrope of ethanol and water") as caught:
        sheet.solve()
    # Measured: 89.4 mol % at 351.3 K.
    assert number_after("gets past", str(caught.value)) == pytest.approx(0.894, abs=0.015)
    assert sheet.set("top.mole_fractions.ethanol", 0.84).solve()[
        "top.mole_fractions.ethanol"
    ] == pytest.approx(0.84)


def test_an_azeotrope_is_named_in_a_ternary():
    z = {"ethanol": 0.2, "1-propanol": 0.01, "water": 0.79}
    with pytest.raises(Infeasible, match="azeotrope of ethanol and water"):
        still("wilson", z, "1 atm", {"column.reflux_ratio": 4, "top.mole_fractions.ethanol": 0.95}).solve()


@pytest.mark.parametrize("feed", [None, {"temperature": "300 K", "pressure": "60 bar"}])
@pytest.mark.parametrize("model", ["pr", "raoult"])
def test_above_the_critical_pressure(model, feed):
    specs = {"column.reflux_ratio": 3, "top.flow": "5 mol/s"}
    with pytest.raises(Infeasible, match="critical pressure of propane"):
        still(model, {"propane": 0.5, "butane": 0.5}, "60 bar", specs, feed).solve()


def test_a_gas_in_a_total_condenser():
    z, feed = (
        {"nitrogen": 0.01, "benzene": 0.5, "toluene": 0.49},
        {"temperature": "350 K", "pressure": "1 atm"},
    )
    sheet = still(
        "raoult",
        z,
        "1 atm",
        {"column.reflux_ratio": 3, "top.flow": "5 mol/s"},
        feed,
        noncondensable=["nitrogen"],
    )
    with pytest.raises(Infeasible, match="nitrogen cannot condense"):
        sheet.solve()


def test_a_side_draw_that_leaves_a_tray_dry():
    sheet = changed("benzene_toluene", {"column.boilup_ratio": "free", "column.reflux_ratio": 0.5})
    sheet.set("column.side_draws.side", {"tray": 2, "phase": "liquid"})
    with pytest.raises(Infeasible, match="runs dry"):
        sheet.set("distillate.flow", "10 mol/s").set("side.flow", "15 mol/s").solve()
