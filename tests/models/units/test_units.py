"""Each small unit against a hand calculation, on fluids with constant heat capacities."""

from math import exp, log

import pytest
from flowsheet_builders import ideal
from pytest import approx
from scipy.optimize import brentq

from traywise import Flowsheet, Infeasible, InvalidInput
from traywise.flowsheets.audit import audit

CP, LATENT, BOILS = 100.0, 30e3, {"light": 350.0, "heavy": 500.0}
DATA = {
    name: {
        "vapor_pressure": f"1e5 * exp(4000 * (1/{boils} - 1/T))",
        "liquid_enthalpy": f"{CP} * (T - 300)",
        "vapor_enthalpy": f"{CP} * (T - 300) + {LATENT}",
        "molar_mass": "80 g/mol",
    }
    for name, boils in BOILS.items()
}
SIDES = {"hot_inlet": "hot", "hot_outlet": "cooled", "cold_inlet": "cold", "cold_outlet": "warmed"}
PASSAGE = {"inlet": "feed", "outlet": "out"}


def boiling_point(bar):
    return 1 / (1 / 350 - log(bar) / 4000)


def binary_flash(T, bar=1.0):
    """The vapour fraction of an equimolar feed, and the light component's x and y."""
    light, heavy = (exp(4000 * (1 / boils - 1 / T)) / bar for boils in BOILS.values())
    x = (1 - heavy) / (light - heavy)
    return (0.5 - x) / (light * x - x), x, light * x


def fed(**feeds):
    """Each feed is (light, heavy) in mol/s, K and bar."""
    sheet = Flowsheet(model="raoult", components=list(BOILS), data=DATA)
    for name, (*flows, T, bar) in feeds.items():
        amounts = {component: f"{flow} mol/s" for component, flow in zip(BOILS, flows, strict=True)}
        sheet.feed(name, flows=amounts, temperature=f"{T} K", pressure=f"{bar} bar")
    return sheet


def exchanger(hot=2, cold=3, **keys):
    return fed(hot=(0, hot, 400, 5), cold=(0, cold, 300, 5)).unit("x", "exchanger", **SIDES | keys)


def unit(kind, feed=(1, 1, 300, 1), **keys):
    ends = {
        "flash": {"inlet": "feed", "vapor": "vapor", "liquid": "liquid"},
        "splitter": {"inlet": "feed", "outlets": ["a", "b", "c"]},
    }
    return fed(feed=feed).unit("u", kind, **ends.get(kind, PASSAGE) | keys)


def mixer(**keys):
    sheet = fed(a=(1, 0, 300, 5), b=(0, 3, 340, 4))
    return sheet.unit("u", "mixer", **{"inlets": ["a", "b"], "outlet": "out"} | keys)


@pytest.mark.parametrize(
    ("hot", "cold", "ends"), [(2, 3, (310, 360)), (3, 2, (340, 390)), (2, 2, (310, 390))]
)
def test_the_approach_is_at_the_outlet_of_the_smaller_stream(hot, cold, ends):
    result = exchanger(hot, cold, approach="10 K").solve()
    assert (result["cooled.temperature"], result["warmed.temperature"]) == approx(ends)
    assert result["x.duty"] == approx(2 * CP * 90)


@pytest.mark.parametrize(("cold", "ntu"), [(3, 0.1), (3, 2), (3, 12), (2, 3)])
def test_ua_follows_the_effectiveness_ntu_formula(cold, ntu):
    ratio = 2 / cold
    decay = exp(-ntu * (1 - ratio))
    effectiveness = ntu / (1 + ntu) if ratio == 1 else (1 - decay) / (1 - ratio * decay)
    result = exchanger(2, cold, ua=f"{ntu * 2 * CP} W/K").solve()
    assert result["x.duty"] == approx(effectiveness * 2 * CP * 100)


def test_an_exchanger_by_duty_with_pressure_drops():
    result = exchanger(duty="12 kW", hot_pressure_drop="1 bar", cold_pressure_drop="0.5 bar").solve()
    assert (result["cooled.temperature"], result["warmed.temperature"]) == approx((340, 340))
    assert (result["cooled.pressure"], result["warmed.pressure"]) == approx((4e5, 4.5e5))
    assert (result["x.approach"], result["x.ua"]) == approx((40, 12e3 * log(60 / 40) / 20))


def test_an_exchanger_by_an_outlet_temperature():
    assert exchanger().set("warmed.temperature", "320 K").solve()["x.duty"] == approx(3 * CP * 20)


def test_the_cold_side_flashes():
    sheet = fed(hot=(0, 30, 420, 5), cold=(1, 1, 300, 1)).unit("x", "exchanger", **SIDES, approach="10 K")
    result, (fraction, _, _) = sheet.solve(), binary_flash(410)
    assert (result["warmed.temperature"], result["warmed.vapor_fraction"]) == approx((410, fraction))
    assert result["x.duty"] == approx(2 * (CP * 110 + fraction * LATENT))


def test_a_pinch_inside_a_zone_is_told():
    # The cold side boils from 350 K, when it has taken 5 kW. There the hot side is at 400 - 13/0.3 = 356.7 K.
    sheet = fed(hot=(0, 3, 400, 5), cold=(1, 0, 300, 1)).unit(
        "x", "exchanger", **SIDES, duty="18 kW", zones=1
    )
    assert "the approach is 6.67 K" in " ".join(sheet.solve().warnings)


def test_a_temperature_cross_is_refused_with_the_nearest_duty():
    # An endless exchanger cools the hot stream by 100 K, which is 20 kW.
    with pytest.raises(Infeasible, match=r"x\.duty.*\b(20|19\.9\d*) kW"):
        exchanger(duty="25 kW").solve()


def test_an_approach_wider_than_the_inlets_is_refused():
    with pytest.raises(Infeasible, match=r"x\.approach.*\b(100|99\.9\d*) K"):
        exchanger(approach="120 K").solve()


def test_a_hot_inlet_that_is_the_colder_is_refused():
    with pytest.raises(Infeasible, match="hot"):
        exchanger(approach="10 K").set("hot.temperature", "290 K").solve()


@pytest.mark.parametrize(
    ("spec", "T", "fraction"),
    [
        ({"duty": "4 kW"}, 320, 0),
        ({"duty": "25 kW"}, 350, 0.25),
        ({"duty": "76 kW"}, 380, 1),
        ({"vapor_fraction": 0.6}, 350, 0.6),
        ({"vapor_fraction": 0}, 350, 0),
        ({"vapor_fraction": 1}, 350, 1),
        ({"temperature": "380 K"}, 380, 1),
    ],
)
def test_a_pure_fluid_boils_in_a_heater(spec, T, fraction):
    result = unit("heater", (2, 0, 300, 1), **spec).solve()
    assert (result["out.temperature"], result["out.vapor_fraction"]) == approx((T, fraction), abs=1e-5)
    assert result["u.duty"] == approx(2 * (CP * (T - 300) + fraction * LATENT))


def test_a_cooler_condenses():
    result = unit("heater", (1, 1, 520, 1), temperature="310 K", pressure_drop="0.2 bar").solve()
    assert (result["u.duty"], result["out.pressure"]) == approx((-2 * (CP * 210 + LATENT), 0.8e5))


@pytest.mark.parametrize("keys", [{"pressure": "21 bar"}, {"pressure_rise": "20 bar"}])
def test_a_pump(keys):
    result = unit("pump", efficiency=0.5, density="800 kg/m3", **keys).solve()
    work = 2 * 0.08 / 800 * 20e5 / 0.5
    assert (result["u.work"], result["out.pressure"]) == approx((work, 21e5))
    assert result["out.temperature"] - 300 == approx(work / (2 * CP))


def test_a_pump_takes_the_density_of_water_from_the_databank():
    sheet = Flowsheet(model="raoult", components=["water", "methanol"])
    sheet.feed("feed", flows={"water": "1 kg/s"}, temperature="25 degC", pressure="1 bar")
    result = sheet.unit("u", "pump", **PASSAGE, pressure="11 bar").solve()
    assert result["u.work"] == approx(10e5 / 997 / 0.7, rel=0.01)


def test_a_valve_flashes_a_pure_liquid():
    result = unit("valve", (2, 0, 400, 10), pressure="2 bar").solve()
    assert result["out.temperature"] == approx(boiling_point(2))
    assert result["out.vapor_fraction"] == approx(CP * (400 - boiling_point(2)) / LATENT)


@pytest.mark.parametrize("spec", [{"temperature": "410 K"}, {"vapor_fraction": binary_flash(410)[0]}])
def test_a_flash_drum(spec):
    result, (fraction, x, y) = unit("flash", **spec).solve(), binary_flash(410)
    assert (result["vapor.flow"], result["u.duty"]) == approx(
        (2 * fraction, 2 * (CP * 110 + fraction * LATENT))
    )
    assert (result["liquid.mole_fractions.light"], result["vapor.mole_fractions.light"]) == approx((x, y))


def test_an_adiabatic_flash():
    T = brentq(lambda T: CP * (450 - T) - binary_flash(T)[0] * LATENT, 360, 450)
    assert unit("flash", (1, 1, 450, 20), pressure="1 bar", duty="0 W").solve()[
        "liquid.temperature"
    ] == approx(T)


@pytest.mark.parametrize(("T", "present", "absent"), [(320, "liquid", "vapor"), (520, "vapor", "liquid")])
def test_a_flash_drum_with_one_phase(T, present, absent):
    result = unit("flash", temperature=f"{T} K").solve()
    assert (result[f"{present}.flow"], result[f"{present}.mole_fractions.light"]) == approx((2, 0.5))
    assert result[f"{absent}.flow"] == approx(0, abs=1e-8)


@pytest.mark.parametrize(("keys", "pressure"), [({}, 4e5), ({"pressure": "3 bar"}, 3e5)])
def test_a_mixer(keys, pressure):
    result = mixer(**keys).solve()
    found = [result[f"out.{key}"] for key in ("flow", "mole_fractions.light", "temperature", "pressure")]
    assert found == approx([4, 0.25, 330, pressure])


def test_a_splitter_by_a_fraction_and_a_flow():
    result = unit("splitter", (1, 1, 410, 1), fractions={"c": 0.2}).set("a.flow", "0.5 mol/s").solve()
    assert [result[f"{name}.flow"] for name in "abc"] == approx([0.5, 1.1, 0.4])
    assert [result[f"{name}.vapor_fraction"] for name in "abc"] == approx([binary_flash(410)[0]] * 3)


def test_a_splitter_with_a_closed_outlet():
    result = unit("splitter", fractions={"a": 0, "b": 0.25}).solve()
    assert [result[f"{name}.flow"] for name in "abc"] == approx([0, 0.5, 1.5], abs=1e-8)


def test_make_up_at_its_own_temperature():
    sheet = unit("makeup", (1, 1, 340, 2), components=["heavy"], temperature="310 K")
    result = sheet.set("out.flow", "3 mol/s").solve()
    assert (result["u.flows.heavy"], result["out.temperature"]) == approx((1, 330))
    assert result["u.enthalpy_added"] == approx(CP * 10)
    assert not any("purge" in warning for warning in result.warnings)


def test_a_negative_make_up_is_a_purge():
    result = unit("makeup", components=["heavy"]).set("out.flows.heavy", "0.75 mol/s").solve()
    assert (result["u.flows.heavy"], result["out.temperature"]) == approx((-0.25, 300))
    assert "u is a purge of heavy: it removes 0.25 mol/s." in result.warnings


def amine(**keys):
    sheet = Flowsheet(model="amine", components=["CO2", "H2S", "water", "MEA"])
    return sheet.feed("feed", **{"strength": "30 wt%", "temperature": "40 degC", "pressure": "2 bar"} | keys)


def test_an_amine_feed_by_strength_and_loading():
    sheet = amine(flow="1 kg/s", loading={"CO2": 0.2, "H2S": 0.05})
    result = sheet.unit("u", "heater", **PASSAGE, temperature="50 degC").solve()
    mea = 1000 / (61.083 / 0.3 + 0.2 * 44.01 + 0.05 * 34.081)
    flows = [result[f"feed.flows.{name}"] / mea for name in ("MEA", "CO2", "H2S", "water")]
    assert flows == approx([1, 0.2, 0.05, 61.083 * 0.7 / 0.3 / 18.015], rel=1e-4)
    assert [result[f"out.{key}"] for key in ("strength", "loading.CO2", "loading.H2S")] == approx(
        [0.3, 0.2, 0.05]
    )


def test_a_specific_duty_in_gj_per_tonne():
    sheet = amine(flow="1 kg/s", loading={"CO2": 0.48}, temperature="100 degC", pressure="3 bar")
    sheet.column(
        "s", trays=5, reboiler="partial", pressure="1.8 bar", feeds={"feed": 1}, top="gas", bottom="lean"
    )
    result = sheet.set("s.specific_duty.CO2", "4.5 GJ/t").solve()
    assert result["s.reboiler_duty"] / 1e9 / (result["gas.flows.CO2"] * 44.01e-6) == approx(4.5, rel=1e-4)


@pytest.mark.parametrize(
    ("sheet", "variable", "words"),
    [
        (exchanger(approach="10 K"), "unit[x].duty", "energy balance"),
        (exchanger(approach="10 K"), "unit[x].hot_2.temperature", "x, hot 2"),
        (exchanger(approach="10 K"), "stream[warmed].pressure", "pressure"),
        (unit("heater", duty="4 kW"), "unit[u].heat_per_mole", "energy"),
        (unit("pump", pressure="21 bar", density="800 kg/m3"), "stream[out].enthalpy", "energy"),
        (unit("valve", pressure="0.9 bar"), "stream[out].pressure", "pressure"),
        (unit("flash", temperature="410 K"), "stream[vapor].flow", "balance"),
        (unit("flash", temperature="410 K"), "stream[vapor].temperature", "vapor"),
        (mixer(), "stream[out].flow", "balance"),
        (unit("splitter", fractions={"a": 0.2, "b": 0.3}), "unit[u].fraction[a]", "products"),
        (
            unit("makeup", components=["heavy"]).set("out.flow", "3 mol/s"),
            "unit[u].outlet_flow[heavy]",
            "balance",
        ),
    ],
)
def test_the_audit_rejects_a_corrupted_unit(sheet, variable, words):
    sheet.solve()
    variable = sheet.model.find_component(variable)
    variable.set_value(variable.value * 1.001)
    assert words in "\n".join(audit(sheet._workspace.plant()).failures())


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        (exchanger(approach="10 K", duty="1 kW"), "units.x: approach and duty.*Keep one"),
        (exchanger(), r"too few.*x\.approach"),
        (exchanger(duty="-1 kW"), "units.x.duty.*without a sign"),
        (exchanger(approach="0 K"), "units.x.approach.*at least"),
        (exchanger(approach=10), "units.x.approach.*unit"),
        (exchanger(approach="10 K", zones=0), "units.x.zones"),
        (exchanger(approach="10 K", cold_inlet="hot"), "hot"),
        (unit("heater"), r"too few.*u\.temperature"),
        (unit("heater", temprature="300 K"), "temperature"),
        (unit("cooler"), "heater"),
        (unit("valve"), "units.u: give its outlet pressure"),
        (unit("pump", pressure="2 bar", efficiency=1.2), "units.u.efficiency: must be at most 1"),
        (unit("pump", pressure="2 bar"), "units.u.density"),
        (unit("splitter", fractions={"a": 0.7, "b": 0.6}), "add up to 1.3"),
        (unit("splitter", fractions={"d": 0.7}), "'d' is not one of the outlets"),
        (unit("makeup", components=["hevy"]), "heavy"),
        (mixer(inlets=["a"]), "units.u.inlets"),
        (
            amine(flow="1 kg/s", loading={"water": 0.1}).unit("u", "valve", **PASSAGE, pressure="1 bar"),
            "acid gas",
        ),
    ],
)
def test_bad_input_is_named(sheet, words):
    with pytest.raises(InvalidInput, match=words):
        sheet.solve()


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        (unit("valve", pressure="2 bar"), "a valve cannot raise"),
        (unit("pump", pressure="0.5 bar", density="800 kg/m3"), "a pump cannot lower"),
        (unit("pump", (1, 1, 410, 1), pressure="2 bar", density="800 kg/m3"), "a pump takes only liquid"),
        (unit("valve", pressure_drop="2 bar"), "pressure_drop"),
    ],
)
def test_what_a_unit_cannot_do_is_refused(sheet, words):
    with pytest.raises((Infeasible, InvalidInput), match=words):
        sheet.solve()


def test_a_free_pump_efficiency_stays_below_one():
    sheet = ideal().feed("low", flows={"a": "1 kg/s"}, temperature="300 K", pressure="1 bar")
    keys = {"pressure_rise": "6 bar", "density": "1000 kg/m3", "efficiency": "free"}
    sheet.pump("pump", inlet="low", outlet="high", **keys)
    assert sheet.set("pump.work", "800 W").solve()["pump.efficiency"] == approx(0.75)
    with pytest.raises(Infeasible, match=r"pump\.efficiency"):
        sheet.set("pump.work", "400 W").solve()
