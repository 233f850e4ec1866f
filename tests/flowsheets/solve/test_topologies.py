"""Recycles and splits, against closed forms or the same plant drawn another way."""

import tomllib

import numpy as np
from pytest import approx

from traywise import Flowsheet
from traywise.flowsheets import examples


def example(name):
    return tomllib.loads(examples.locate(name).read_text("utf-8"))


def aromatics():
    sheet = Flowsheet(model="raoult", components=["benzene", "toluene"])
    return sheet.feed(
        "feed", flows={"benzene": "4 mol/s", "toluene": "6 mol/s"}, temperature="300 K", pressure="1 bar"
    )


def test_two_nested_recycles():
    sheet = aromatics().unit("outer", "mixer", inlets=["feed", "long_way"], outlet="a", pressure="1 bar")
    sheet.unit("inner", "mixer", inlets=["a", "short_way"], outlet="b", pressure="1 bar")
    sheet.unit("heater", "heater", inlet="b", outlet="c", duty="30 kW")
    sheet.unit("first", "splitter", inlet="c", outlets=["short_way", "d"], fractions={"short_way": 0.75})
    sheet.unit("second", "splitter", inlet="d", outlets=["long_way", "out"], fractions={"long_way": 0.6})
    result = sheet.solve()
    assert result["b.flow"] == approx(10 / 0.25 / 0.4)
    assert result["out.enthalpy"] - result["feed.enthalpy"] == approx(3000)


def test_a_recycle_whose_mixer_has_no_pressure():
    sheet = aromatics().unit("mixer", "mixer", inlets=["feed", "back"], outlet="a")
    sheet.unit("pump", "pump", inlet="a", outlet="b", pressure="3 bar")
    sheet.unit("tee", "splitter", inlet="b", outlets=["back", "out"], fractions={"back": 0.5})
    result = sheet.solve()
    assert (result["a.flow"], result["a.pressure"]) == approx((20, 1e5))


def test_a_recycle_with_a_purge():
    # A drum's products do not depend on how much of its own vapour comes back.
    drum = {"vapor": "vapor", "liquid": "liquid", "temperature": "370 K"}
    once = aromatics().unit("drum", "flash", inlet="feed", **drum).solve()
    sheet = aromatics().unit("mixer", "mixer", inlets=["feed", "back"], outlet="mixed", pressure="1 bar")
    sheet.unit("drum", "flash", inlet="mixed", **drum)
    result = sheet.unit(
        "tee", "splitter", inlet="vapor", outlets=["back", "purge"], fractions={"purge": 0.1}
    ).solve()
    assert 1 < once["vapor.flow"] < 9
    assert (result["purge.flow"], result["back.flow"]) == approx((once["vapor.flow"], 9 * once["vapor.flow"]))
    assert result["drum.duty"] == approx(once["drum.duty"])


def test_a_pumparound_against_the_linear_balances_of_a_trace():
    roles = {"noncondensable": ["air"], "nonvolatile": ["oil"]}
    sheet = Flowsheet(model="k_values", components=["s", "air", "oil"], k={"s": 1.5}, **roles)
    sheet.feed("gas", flows={"air": "1 mol/s", "s": "1e-9 mol/s"}).feed("oil", flows={"oil": "2 mol/s"})
    sheet.column(
        "absorber",
        trays=3,
        energy="isothermal",
        feeds={"oil": 1, "around": 2, "gas": 3},
        side_draws={"around_draw": {"tray": 3, "phase": "liquid"}},
        top="clean",
        bottom="rich",
    )
    sheet.unit("tee", "splitter", inlet="around_draw", outlets=["around", "bleed"], fractions={"bleed": 0.2})
    result = sheet.set("around.flow", "4 mol/s").solve()
    # The trays send down 2, 6 and 1 mol/s, and the last also gives 5 to the draw.
    x = np.linalg.solve([[-3.5, 1.5, 0], [2, -7.5, 5.5], [0, 6, -7.5]], [0, 0, -1])
    assert (result["clean.recovery.s"], result["rich.flow"]) == approx((1.5 * x[0], 1))


def test_a_cooled_pumparound_takes_load_off_the_condenser():
    def still(**keys):
        ends = {"condenser": "total", "reboiler": "partial", "top": "top", "bottom": "bottom"}
        sheet = aromatics().column("still", trays=10, pressure="1 bar", **ends, **keys)
        return sheet.set("top.flow", "4 mol/s").set("still.reboiler_duty", "600 kW")

    sheet = still(feeds={"feed": 6, "returned": 2}, side_draws={"drawn": {"tray": 4, "phase": "liquid"}})
    sheet.unit("cooler", "heater", inlet="drawn", outlet="returned", duty="-80 kW").set(
        "drawn.flow", "15 mol/s"
    )
    result, plain = sheet.solve(), still(feeds={"feed": 6}).solve()
    assert result["still.condenser_duty"] - plain["still.condenser_duty"] == approx(80e3, rel=0.02)


def test_an_intercooler_by_a_total_draw_is_heat_taken_from_the_tray_below():
    case = example("lean_oil_absorber")
    direct = Flowsheet.from_dict(case).set("column.heat.4", "-200 kW").solve()
    case["units"]["column"]["side_draws"] = {"warm": {"tray": 3, "phase": "liquid"}}
    case["units"]["column"]["feeds"]["cooled"] = 4
    sheet = Flowsheet.from_dict(case).unit("cooler", "heater", inlet="warm", outlet="cooled", duty="-200 kW")
    result = sheet.set("column.draw_fraction.warm", 1).solve()
    assert result["overhead.flows.propane"] == approx(direct["overhead.flows.propane"])
    assert result["warm.flow"] == approx(direct.stages("column").loc["3", "liquid_flow"])
    assert result.stages("column").loc["3", "liquid_flow"] == approx(0, abs=1e-6)


def test_split_flow_with_a_cold_rich_bypass():
    case = example("mea_capture")
    case["units"]["cross_exchanger"]["cold_inlet"] = "main"
    case["units"]["stripper"]["feeds"] = {"bypass": 1, "hot_rich": 4}
    sheet = Flowsheet.from_dict(case)
    result = sheet.unit(
        "tee", "splitter", inlet="pumped_rich", outlets=["bypass", "main"], fractions={"bypass": 0.1}
    ).solve()
    assert result["bypass.flow"] == approx(result["hot_rich.flow"] / 9)
    assert result["co2_product.flows.CO2"] == approx(0.9 * 130 / 3.6)


def test_split_flow_with_a_semi_lean_solvent():
    case = example("mea_capture")
    case["units"]["stripper"]["side_draws"] = {"hot_semi_lean": {"tray": 10, "phase": "liquid"}}
    case["units"]["absorber"]["feeds"]["semi_lean"] = 10
    sheet = Flowsheet.from_dict(case).set("stripper.draw_fraction.hot_semi_lean", 0.2)
    result = sheet.unit(
        "cooler", "heater", inlet="hot_semi_lean", outlet="semi_lean", temperature="40 degC"
    ).solve()
    assert result["lean.loading.CO2"] < result["semi_lean.loading.CO2"] < result["rich.loading.CO2"]
    returned = result["lean.flows.CO2"] + result["semi_lean.flows.CO2"]
    assert result["rich.flows.CO2"] - returned == approx(0.9 * 130 / 3.6)


def test_pressure_swing_distillation_passes_an_azeotrope():
    sheet = Flowsheet(model="nrtl", components=["acetone", "methanol"])
    sheet.feed("feed", flows={"acetone": "5 mol/s", "methanol": "5 mol/s"}, q=1, pressure="1 bar")
    ends = {"condenser": "total", "reboiler": "partial", "trays": 30}
    sheet.column(
        "low", pressure="1 bar", feeds={"feed": 22, "back": 22}, top="over", bottom="methanol_out", **ends
    )
    sheet.unit("pump", "pump", inlet="over", outlet="pumped", pressure="10 bar")
    sheet.column(
        "high", pressure="10 bar", feeds={"pumped": 18}, top="high_top", bottom="acetone_out", **ends
    )
    sheet.unit("valve", "valve", inlet="high_top", outlet="back", pressure="1 bar")
    sheet.set("methanol_out.mole_fractions.methanol", 0.99).set("acetone_out.mole_fractions.acetone", 0.95)
    result = sheet.set("low.reflux_ratio", 3).set("high.reflux_ratio", 4).solve()
    assert result["acetone_out.flow"] == approx(10 * (0.5 - 0.01) / (0.95 - 0.01))
    assert result["back.mole_fractions.acetone"] < result["over.mole_fractions.acetone"] < 0.8
