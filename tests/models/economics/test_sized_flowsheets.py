"""Sizes and costs of solved flowsheets, worked again by hand from their stages."""

import math

import pytest

from traywise import Flowsheet, InvalidInput
from traywise.tables.result import result_tables

PROPERTIES = {"liquid_density": "800 kg/m3", "surface_tension": "20 mN/m", "viscosity": "0.3 cP"}
MASSES = {"benzene": 0.07811184, "toluene": 0.09213842}


def load(name, settings=()):
    sheet = Flowsheet.load(name)
    for path, value in dict(settings).items():
        sheet.set(path, value)
    return sheet


def test_a_still_by_hand():
    result = load("cheapest_reflux", {f"column.sizing.{k}": v for k, v in PROPERTIES.items()}).solve()
    column, areas, alphas = result["column"], [], []
    for stage in column["stages"][1:-1]:
        x, y = stage["x"], stage["y"]
        liquid, vapor = (sum(z[name] * mass for name, mass in MASSES.items()) for z in (x, y))
        gas = 101325 * vapor / (8.314463 * stage["temperature"])
        F = stage["liquid_flow"] * liquid / (stage["vapor_flow"] * vapor) * (gas / 800) ** 0.5
        assert F < 0.1
        flooding = (0.0105 + 8.127e-4 * 610**0.755 * math.exp(-1.463 * F**0.842)) * (800 / gas - 1) ** 0.5
        areas.append(stage["vapor_flow"] * vapor / gas / (0.8 * flooding) / 0.9)
        alphas.append(y["benzene"] * x["toluene"] / (x["benzene"] * y["toluene"]))
    D = (4 * max(areas) / math.pi) ** 0.5
    N = 16 / (0.492 * (0.3 * math.prod(alphas) ** (1 / 16)) ** -0.245)
    hot, cold = column["reboiler_duty"], -column["condenser_duty"]
    reboiler = hot / 568 / (433 - result["bottoms.temperature"])
    condenser = cold / 852 / (result["distillate.temperature"] - 303.15)
    capital = 17640 * D**1.066 * (0.61 * N + 4.27) ** 0.802 + 7296 * (reboiler**0.65 + condenser**0.65)
    capital += N * 1.18 * 468 * math.exp(0.1739 * D / 0.3048)
    operating = 8000 * 3600e-9 * (7.72 * hot + 0.378 * cold)
    keys = ("diameter", "real_trays", "whole_trays", "reboiler_area", "condenser_area")
    assert [column[key] for key in keys] == pytest.approx([D, N, math.ceil(N), reboiler, condenser], rel=1e-5)
    assert result["costs.annual"] == pytest.approx(capital / 3 + operating, rel=1e-5)
    assert result["costs.capital"] == pytest.approx(sum(result["costs.capital_items.column"].values()))
    rows = {row[0]: row[-1] for table in result_tables(result.to_dict()) for row in table.rows}
    assert rows["annual (US$/year)"] == result["costs.annual"]
    assert rows["steam price (US$/GJ)"] == pytest.approx(7.72)


def test_a_price_needs_no_new_model_and_a_size_can_be_a_spec():
    sheet = load("economic_solvent_rate")
    first, model = sheet.solve(), sheet.model
    assert first["costs.operating"] == pytest.approx(first["solvent.mass_flow"] * 8000 * 3.6)
    second = sheet.set("costs.feed_prices.solvent", "3 $/t").solve()
    assert sheet.model is model
    assert second["costs.operating"] == pytest.approx(3 * first["costs.operating"])
    wider = 1.02 * first["absorber.diameter"]
    third = sheet.set("rich.recovery.acetone", "free").set("absorber.diameter", f"{wider} m").solve()
    assert third["absorber.diameter"] == pytest.approx(wider)
    assert third["solvent.flow"] > first["solvent.flow"]


def test_murphree_trays_are_real_already():
    result = load("economic_solvent_rate", {"absorber.efficiency": 0.7}).solve()
    assert (result["absorber.real_trays"], result["absorber.height"]) == pytest.approx((6, 6 * 0.61 + 4.27))


def test_packing():
    packing = {"packing": "structured", "packing_area": "250 m2/m3"}
    settings = {"absorber.sizing": packing, "costs.packing_price": "2000 $/m3"}
    result = load("economic_solvent_rate", settings).solve()
    assert result["absorber.packed_height"] == pytest.approx(3.0)
    volume = 3.0 * math.pi / 4 * result["absorber.diameter"] ** 2
    assert result["costs.capital_items.absorber.packing"] == pytest.approx(2000 * volume)


def test_duties_under_constant_molar_overflow():
    result = load("cheapest_reflux", {"column.energy": "constant_molar_overflow"}).solve()
    # Toluene takes 33.2 kJ/mol at its boiling point, and the boil-up is 95 % toluene.
    steam = result["column.boilup"] * 33.2e3 * 7.72e-9 * 8000 * 3600
    assert result["costs.operating_items.column.steam"] == pytest.approx(steam, rel=0.015)


def test_a_loop():
    settings = {"costs.steam_level.stripper": "medium", "costs.makeup_prices.MEA": "1500 $/t"}
    result = load("mea_capture", settings).solve()
    year, items = 8000 * 3600, result["costs.operating_items"]
    assert items["stripper"]["steam"] == pytest.approx(result["stripper.reboiler_duty"] * 8.22e-9 * year)
    assert items["rich_pump"]["electricity"] == pytest.approx(result["rich_pump.work"] * 8 * 0.07)
    assert items["makeup"]["MEA"] == pytest.approx(
        result["makeup.flows.MEA"] * 0.06108 * 1.5 * year, rel=1e-3
    )
    assert result["cross_exchanger.area"] == pytest.approx(result["cross_exchanger.ua"] / 568)
    a, b = result["topped_up.temperature"] - 303.15, 10
    area = -result["lean_cooler.duty"] / 852 / ((a - b) / math.log(a / b))
    assert result["lean_cooler.area"] == pytest.approx(area)
    assert [result[f"{name}.sizing.foaming_factor"] for name in ("absorber", "stripper")] == [0.75, 1]


def test_warnings():
    settings = {"feed.flow": "10 kmol/h", "feed.vapor_fraction": 1, "column.sizing.tray_type": "sieve"}
    settings |= {"feed.mole_fractions": {"benzene": 0.8, "toluene": 0.2}}
    text = " ".join(load("cheapest_reflux", settings).solve().warnings)
    assert "2:1 turndown of a sieve tray" in text
    assert "the diameter in m is 0." in text
    assert not load("cheapest_reflux").solve().warnings


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("cheapest_reflux", {"costs.steam_temperature": "100 degC"}, "steam at 373.15 K cannot heat"),
        ("cheapest_reflux", {"costs.cooling_water_temperature": "90 degC"}, "cannot cool"),
        ("cheapest_reflux", {"costs.steam_price": 8}, "needs a unit"),
        ("cheapest_reflux", {"costs.steam_price": "free"}, "costs.steam_price"),
        ("cheapest_reflux", {"costs.feed_prices.fed": "1 $/t"}, "is not a feed"),
        ("cheapest_reflux", {"column.efficiency": 0.7, "column.sizing.overall_efficiency": 0.7}, "Murphree"),
        ("cheapest_reflux", {"column.sizing": {"hetp": "0.5 m"}}, "packing_price: missing"),
        ("cheapest_reflux", {"column.sizing.vapor_density": "900 kg/m3"}, "no denser"),
        ("depropanizer", {"costs": {}}, "sizing.keys: missing"),
        ("benzene_toluene", {"column.diameter": "1 m"}, "not sized"),
    ],
)
def test_refusals(name, settings, message):
    with pytest.raises(InvalidInput, match=message):
        load(name, settings).solve()


def test_made_up_components_need_their_properties():
    sheet = Flowsheet(
        model="constant_alpha", components=["lighter", "heavier"], alpha={"lighter": 2.5, "heavier": 1}
    )
    sheet.feed("feed", flow="10 mol/s", mole_fractions={"lighter": 0.5, "heavier": 0.5}, q=1)
    ends = {"condenser": "total", "reboiler": "partial", "top": "top", "bottom": "bottom"}
    sheet.column("column", trays=8, feeds={"feed": 4}, energy="constant_molar_overflow", sizing={}, **ends)
    sheet.set("column.reflux_ratio", 2).set("top.flow", "5 mol/s")
    for name in ("lighter", "heavier"):
        sheet.set(f"thermo.data.{name}.molar_mass", "80 g/mol")
    with pytest.raises(
        InvalidInput, match=r"lacks liquid properties of lighter, heavier\. Add liquid_density"
    ):
        sheet.solve()
    sheet.set("column.sizing", PROPERTIES | {"vapor_density": "3 kg/m3"})
    assert sheet.solve()["column.overall_efficiency"] == pytest.approx(0.492 * 0.75**-0.245)


@pytest.mark.parametrize(
    ("key", "product", "sign"),
    [("steam_temperature", "bottoms", 1), ("cooling_water_temperature", "distillate", -1)],
)
def test_a_utility_close_to_the_process_is_warned_of(key, product, sign):
    sheet = load("cheapest_reflux")
    T = sheet.solve()[f"{product}.temperature"]
    (warning,) = sheet.set(f"costs.{key}", f"{T + 2 * sign} K").solve().warnings
    assert f"costs.{key} is only 2 K from" in warning
