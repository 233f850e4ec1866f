"""Cases that once ended in a wrong answer, or in no convergence where the cause can be named."""

import math

import pytest
from flowsheet_builders import BOILING, ideal
from pytest import approx

from traywise import Flowsheet, Infeasible, InvalidInput

ENDS = {"condenser": "total", "reboiler": "partial", "top": "top", "bottom": "bottom"}
SATURATED = {name: 1e5 * math.exp(3800 * (1 / boiling - 1 / 330)) for name, boiling in BOILING.items()}
BUBBLE, DEW = sum(SATURATED.values()) / 2, 2 / sum(1 / p for p in SATURATED.values())


def drum(**keys):
    sheet = ideal().feed("f", flows={"a": "50 mol/s", "b": "50 mol/s"}, temperature="330 K", pressure="2 bar")
    return sheet.flash("d", inlet="f", vapor="gas", liquid="liquid", **keys)


@pytest.mark.parametrize("fraction, pressure", [(0, BUBBLE), (1, DEW)])
def test_bubble_and_dew_pressures(fraction, pressure):
    sheet = drum(pressure="free", temperature="300 K", vapor_fraction=fraction).set("d.temperature", "330 K")
    assert sheet.solve()["d.pressure"] == approx(pressure)


def test_the_bubble_pressure_of_a_gas_in_oil():
    sheet = Flowsheet(model="pr", components=["methane", "decane"])
    sheet.feed("f", flows={"methane": "3 mol/s", "decane": "7 mol/s"}, temperature="310 K", pressure="1 bar")
    P = sheet.heater(
        "h", inlet="f", outlet="o", pressure="free", temperature="310 K", vapor_fraction=0
    ).solve()["o.pressure"]
    for factor, boils in ((0.99, True), (1.01, False)):
        fed = Flowsheet(model="pr", components=["methane", "decane"])
        fed.feed(
            "f",
            flows={"methane": "3 mol/s", "decane": "7 mol/s"},
            temperature="310 K",
            pressure=f"{factor * P} Pa",
        )
        assert (
            fed.valve("v", inlet="f", outlet="o", pressure_drop="0 Pa").solve()["f.vapor_fraction"] > 0
        ) == boils


def test_two_specs_at_a_given_pressure_point_to_the_free_one():
    with pytest.raises(InvalidInput, match='or write pressure = "free"'):
        drum(temperature="330 K", vapor_fraction=0).solve()


@pytest.mark.parametrize(
    "path, flow, pressure",
    [
        ("gas.flow", 1e-7, BUBBLE),
        ("gas.flow", 1e-4, BUBBLE),
        ("liquid.flow", 1e-6, DEW),
        ("gas.flows.b", 1e-9, BUBBLE),
    ],
)
def test_a_small_flow_is_a_real_phase(path, flow, pressure):
    result = drum(pressure="free", temperature="330 K").set(path, f"{flow} mol/s").solve()
    assert result["d.pressure"] == approx(pressure, rel=1e-5)


def test_the_composition_of_a_phase_that_is_not_there_meets_no_spec():
    """The first bubble holds 0.70 of a.

    Only a colder liquid, which does not boil, would give a richer one.
    """
    with pytest.raises(Infeasible, match=r"gas\.mole_fractions\.a"):
        drum(pressure="1 bar").set("gas.mole_fractions.a", 0.74).solve()


def test_a_nonvolatile_has_no_dew_point():
    sheet = Flowsheet(model="raoult", components=["benzene", "hexadecane"], nonvolatile=["hexadecane"])
    sheet.feed(
        "f", flows={"benzene": "9 mol/s", "hexadecane": "1 mol/s"}, temperature="300 K", pressure="1 bar"
    )
    with pytest.raises(Infeasible, match=r"nonvolatile hexadecane.*0\.9\b"):
        sheet.heater("h", inlet="f", outlet="o", vapor_fraction=1).solve()


def still(model, gas, amount, **thermo):
    sheet = Flowsheet(model=model, components=["methanol", "water", gas], **thermo)
    flows = {"methanol": "5 mol/s", "water": "5 mol/s", gas: f"{amount} mol/s"}
    sheet.feed("f", flows=flows, temperature="70 C", pressure="1.2 bar")
    sheet.column("c", trays=6, feeds={"f": 4}, pressure="1.1 bar", **ENDS)
    return sheet.set("c.reflux_ratio", 1.2).set("top.flow", "5 mol/s")


def test_hydrogen_cannot_leave_a_total_condenser():
    with pytest.raises(Infeasible, match=r'H2 does not dissolve.*"partial"'):
        still("pr", "H2", 0.005).solve()


def test_a_gas_that_chills_a_total_condenser_is_named():
    assert any(
        "CO2" in line and "vent" in line
        for line in still("nrtl", "CO2", 0.06, henry=["CO2"]).solve().warnings
    )
    assert not any("vent" in line for line in still("nrtl", "CO2", 1e-4, henry=["CO2"]).solve().warnings)


def test_a_soluble_gas_does_not_condense_without_its_solvent():
    """5 bar of ammonia, whose vapour pressure is 10 bar and whose Henry constant in water is 0.9 bar."""
    sheet = Flowsheet(model="raoult", components=["NH3", "N2", "water"], henry=["NH3"], noncondensable=["N2"])
    sheet.feed("f", flows={"NH3": "1 mol/s", "N2": "1 mol/s"}, temperature="25 C", pressure="10 bar")
    result = sheet.valve("v", inlet="f", outlet="o", pressure="9 bar").solve()
    assert (result["f.vapor_fraction"], result["o.temperature"]) == approx((1, 298.15))


def test_the_least_solvent_of_an_adiabatic_absorber():
    """After Treybal's illustration 8.4. The oil leaves in equilibrium with the gas fed, as hot as it must."""
    from scipy.optimize import brentq

    data = {
        "methane": {"vapor_enthalpy": "35.59 * (T - 273.15)"},
        "pentane": {
            "vapor_enthalpy": "119.75 * (T - 273.15) + 27820",
            "liquid_enthalpy": "177.53 * (T - 273.15)",
        },
        "oil": {"liquid_enthalpy": "376.8 * (T - 273.15)"},
    }
    k = {"pentane": "0.81 * exp(-3040 * (1/T - 1/303.15))"}
    sheet = Flowsheet(
        model="k_values", components=list(data), k=k, data=data, noncondensable="methane", nonvolatile="oil"
    )
    sheet.feed(
        "gas", flows={"methane": "750 mol/s", "pentane": "250 mol/s"}, temperature="27 C", pressure="1 atm"
    )
    sheet.feed("lean", flow="free", mole_fractions={"oil": 1}, temperature="35 C", pressure="1 atm")
    sheet.column(
        "c",
        trays="free",
        pressure="1 atm",
        feeds={"lean": "top", "gas": "bottom"},
        top="clean",
        bottom="rich",
    )
    design = sheet.set("rich.recovery.pentane", 0.98).set("design.times_minimum", 1.5).design()["design"]

    def pinch(oil):
        fed = 750 * 35.59 * 27 + 250 * (119.75 * 27 + 27820) + oil * 376.8 * 35
        t = (fed - 750 * 35.59 * 35 - 5 * (119.75 * 35 + 27820)) / (oil * 376.8 + 245 * 177.53)
        return 0.81 * math.exp(-3040 * (1 / (t + 273.15) - 1 / 303.15)) * 245 / (oil + 245) - 0.25

    # The pinch is a little above the bottom tray, which the entering gas cools.
    assert 1 < design["minimum_flow"] / brentq(pinch, 500, 3000) < 1.05
    assert (design["minimum_by"], design["flow"]) == ("rigorous", approx(1.5 * design["minimum_flow"]))


def test_a_flow_of_zero_points_to_the_vapour_fraction():
    with pytest.raises(InvalidInput, match=r"d\.vapor_fraction = 0"):
        drum(pressure="1 bar").set("gas.flow", "0 mol/s").solve()


def test_no_bubble_pressure_above_the_critical_temperature():
    sheet = Flowsheet(model="pr", components=["propane"])
    sheet.feed("f", flows={"propane": "1 mol/s"}, temperature="300 K", pressure="1 bar")
    with pytest.raises(Infeasible, match="critical temperature"):
        sheet.heater(
            "h", inlet="f", outlet="o", pressure="free", temperature="383 K", vapor_fraction=0
        ).solve()


def test_a_distillate_that_is_just_the_light_component():
    sheet = Flowsheet(model="raoult", components=["VCM", "EDC"])
    sheet.feed("f", flows={"VCM": "5 mol/s", "EDC": "5 mol/s"}, q=1, pressure="5 bar")
    sheet.column("c", trays=20, feeds={"f": 10}, pressure="5 bar", **ENDS)
    assert sheet.set("c.reflux_ratio", 1).set("top.flow", "5 mol/s").solve()["top.recovery.VCM"] == approx(1)
