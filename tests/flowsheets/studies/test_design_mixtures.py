"""Ponchon-Savarit and Fenske-Underwood-Gilliland, against the rigorous model."""

import math

import pytest

from traywise import Flowsheet
from traywise.models.core.errors import Infeasible, InvalidInput

ENDS = {"condenser": "total", "reboiler": "partial", "top": "top", "bottom": "bottom"}
RAOULT = {"model": "raoult", "components": ["benzene", "toluene"]}
PAIR = {"components": ["ethanol", "water"], "bij": -55.0, "bji": 670.0, "alpha": 0.3}
NRTL = {"model": "nrtl", "components": ["ethanol", "water"], "pairs": [PAIR], "heat_of_mixing": True}
ALPHA = {"model": "constant_alpha", "components": list("abcd"), "alpha": {"a": 9, "b": 4, "c": 1, "d": 0.4}}
OVERFLOW = {"energy": "constant_molar_overflow"}


def still(thermo, specs, trays="free", feed="free", state=None, **keys):
    names = thermo["components"]
    pressure = {"pressure": "1 atm"} if thermo["model"] in ("raoult", "nrtl") else {}
    flows = {name: f"{2 + n} mol/s" for n, name in enumerate(names)}
    sheet = Flowsheet(**thermo).feed("feed", flows=flows, **(state or {"q": 1}), **pressure)
    sheet.column("column", trays=trays, feeds={"feed": feed}, **ENDS | pressure | keys)
    for path, value in specs.items():
        sheet.set(path, value)
    return sheet


@pytest.mark.parametrize(
    ("thermo", "keys"),
    [
        (RAOULT, {"state": {"temperature": "320 K"}, "subcooling": "10 K"}),
        (RAOULT, {"state": {"vapor_fraction": 0.4}, "condenser": "partial"}),
        (NRTL, {}),
        ({"model": "xy_table", "components": ["a", "b"]}, {"state": {"q": 0.8}}),
    ],
)
def test_ponchon_savarit_is_the_rigorous_column(thermo, keys, tmp_path):
    if thermo["model"] == "xy_table":
        points = [(n / 10, 3 * n / (10 + 2 * n)) for n in range(11)]
        rows = [f"{x},{y},{8e3 - 9e3 * x + 5e3 * x * x},{48e3 - 15e3 * y + 3e3 * y * y}" for x, y in points]
        (tmp_path / "xy.csv").write_text("\n".join(["x,y,hL (J/mol),hV (J/mol)", *rows]))
        thermo = thermo | {"table": str(tmp_path / "xy.csv")}
    result = still(thermo, {"column.reflux_ratio": 2.5, "top.flow": "2.2 mol/s"}, 12, 7, **keys).solve()
    stepped, exact = result.to_dict()["checks"]["shortcuts"]
    assert exact["method"] == "ponchon_savarit" and exact["assumptions_hold"]
    assert exact["shortcut"] == pytest.approx(exact["rigorous"], rel=1e-7)
    assert exact["details"]["x_bottoms"] == pytest.approx(exact["details"]["rigorous_x_bottoms"], rel=1e-7)
    assert exact["details"]["boilup_ratio"] == pytest.approx(result["column.boilup_ratio"], rel=1e-7)
    assert stepped["details"]["x_bottoms"] != pytest.approx(exact["details"]["x_bottoms"], rel=1e-3)


def test_with_an_energy_balance_the_minimum_reflux_is_that_of_a_very_tall_column():
    specs = {"top.mole_fractions.benzene": 0.9, "bottom.mole_fractions.benzene": 0.1}
    design = still(RAOULT, specs | {"design.times_minimum": 1.5}).design()["design"]
    tall = still(RAOULT, specs, 80, 40).solve()
    assert design["minimum_reflux"] == pytest.approx(tall["column.reflux_ratio"], rel=1e-6)
    assert design["trays"] == math.ceil(design["stages"]["ponchon_savarit"]) - 1
    assert list(design["stages"]) == ["mccabe_thiele", "ponchon_savarit", "fug"]


@pytest.mark.parametrize(
    "specs",
    [
        {"top.recovery.b": 0.95, "bottom.recovery.c": 0.95},
        {"top.mole_fractions.c": 0.04, "bottom.mole_fractions.b": 0.02},
        {"top.flow": "5 mol/s", "top.mole_fractions.c": 0.04},
    ],
)
def test_a_multicomponent_design_has_the_fewest_trays(specs):
    result = still(ALPHA, specs | {"design.times_minimum": 2}, **OVERFLOW).design()
    design = result["design"]
    assert (design["light_key"], design["heavy_key"]) == ("b", "c")
    assert design["stages"]["fug"] == pytest.approx(design["trays"] + 1, abs=2)
    for path, target in specs.items():
        assert "recovery" not in path or result[path] >= target - 1e-9
        assert "fractions" not in path or result[path] <= target + 1e-9
    for feed in (design["feed_tray"] - 1, design["feed_tray"]):
        fewer = still(ALPHA, specs, design["trays"] - 1, feed, **OVERFLOW).solve()
        assert fewer["column.reflux_ratio"] > design["reflux_ratio"]


@pytest.mark.parametrize(
    ("specs", "error", "words"),
    [
        ({"top.recovery.b": 0.95, "bottom.recovery.c": 0.95}, Infeasible, "minimum reflux ratio is"),
        ({"top.recovery.c": 0.95, "bottom.recovery.b": 0.95}, Infeasible, r"volatility \(a, b, c, d\)"),
        ({"top.mole_fractions.b": 0.9, "top.recovery.b": 0.9}, Infeasible, "material balance"),
        ({"top.recovery.b": 0.95, "bottom.recovery.b": 0.05}, InvalidInput, "do not fix"),
        ({"top.recovery.b": 0.95}, InvalidInput, "two specs"),
    ],
)
def test_multicomponent_refusals(specs, error, words):
    with pytest.raises(error, match=words):
        still(ALPHA, specs | {"column.reflux_ratio": 0.1}, **OVERFLOW).design()


def test_the_check_finds_the_keys_and_fenskes_stages_near_total_reflux():
    result = still(ALPHA, {"column.reflux_ratio": 1e4, "top.flow": "5 mol/s"}, 7, 4, **OVERFLOW).solve()
    (check,) = result.to_dict()["checks"]["shortcuts"]
    assert check["quantity"].endswith("b from c") and check["assumptions_hold"] and check["rigorous"] == 8
    assert (check["shortcut"], check["details"]["minimum_stages"]) == pytest.approx((8, 8), rel=1e-3)


def test_a_binary_above_a_critical_pressure_has_no_curve_to_step_on():
    thermo = {"model": "pr", "components": ["ethane", "heptane"], "kij": 0}
    specs, state = {"column.reflux_ratio": 1, "top.flow": "1.9 mol/s"}, {"q": 1, "pressure": "30 bar"}
    result = still(thermo, specs, 4, 2, state, pressure="30 bar").solve()
    assert [check["method"] for check in result.to_dict()["checks"]["shortcuts"]] == ["fug"]


@pytest.mark.parametrize("temperature", ["60 degC", "125 degC"], ids=["stays cold", "flashes"])
def test_a_feed_under_pressure_has_the_q_that_it_has_on_its_tray(temperature):
    def least_reflux(**state):
        sheet = Flowsheet(**RAOULT).feed("feed", flows={"benzene": "4 mol/s", "toluene": "6 mol/s"}, **state)
        sheet.column("column", trays="free", feeds={"feed": "free"}, pressure="1 atm", **ENDS)
        sheet.set("top.mole_fractions.benzene", 0.9).set("bottom.mole_fractions.benzene", 0.1)
        result = sheet.set("design.times_minimum", 2).design()
        return result["design.minimum_reflux"], result["design.stages.mccabe_thiele"], result["feed.enthalpy"]

    pumped = least_reflux(temperature=temperature, pressure="8 bar")
    assert least_reflux(enthalpy=f"{pumped[2]!r} J/mol", pressure="1 atm") == pytest.approx(pumped, rel=1e-3)


def test_constant_molar_overflow_warns_of_a_feed_under_pressure():
    sheet = Flowsheet.load("benzene_toluene").set("column.energy", "constant_molar_overflow")
    assert not any("The q of feed" in line for line in sheet.solve().warnings)
    assert any("The q of feed" in line for line in sheet.set("feed.pressure", "5 bar").solve().warnings)
