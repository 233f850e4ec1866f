"""The packaged plants solve from cold, conserve each component and behave as such plants do."""

import tomllib
from functools import cache

import pytest
from pytest import approx

from traywise import Flowsheet
from traywise.flowsheets import examples

ENDS = {
    "gas_sweetening": ("sour_gas", ["sweet_gas", "flash_gas", "acid_gas"]),
    "lean_oil_loop": ("wet_gas", ["dry_gas", "fuel_gas", "raw_lpg"]),
    "extractive_loop": ("feed", ["dry_ethanol", "waste_water"]),
    "acetone_recovery": ("dryer_air", ["clean_air", "acetone_product"]),
}


@cache
def solved(name):
    return Flowsheet.load(name).solve()


@pytest.mark.parametrize("name", ENDS)
def test_what_enters_the_plant_leaves_it(name):
    result, (feed, products) = solved(name).to_dict(), ENDS[name]
    streams, made_up = result["streams"], result["units"]["makeup"]["flows"]
    assert result["checks"]["audit"]["passed"]
    for component in tomllib.loads(examples.locate(name).read_text("utf-8"))["thermo"]["components"]:
        entering = streams[feed]["flows"][component] + made_up.get(component, 0)
        leaving = sum(streams[product]["flows"][component] for product in products)
        assert leaving > 0
        assert leaving == approx(entering, rel=1e-6), component


def test_sweet_gas_is_fit_for_a_pipeline():
    result = solved("gas_sweetening")
    assert result["sweet_gas.mole_fractions.H2S"] < 4e-6
    assert result["sweet_gas.recovery.H2S"] < result["sweet_gas.recovery.CO2"]
    # Two moles of MEA bind one of CO2, and the reboiler holds water near its boiling point at 1.9 bar, 392 K.
    assert 0.3 < result["rich.loading.CO2"] + result["rich.loading.H2S"] < 0.5
    assert 391 < result["hot_lean.temperature"] < 396


def test_lean_oil_takes_the_heavier_gases():
    result = solved("lean_oil_loop")
    left = [result[f"dry_gas.recovery.{name}"] for name in ("methane", "ethane", "propane", "butane")]
    assert left == sorted(left, reverse=True)
    assert left[0] > 0.9 and left[-1] < 0.05
    assert result["rich.temperature"] > result["lean.temperature"]
    assert result["fuel_gas.mole_fractions.methane"] > 0.5


def test_glycol_takes_ethanol_past_its_azeotrope():
    result = solved("extractive_loop")
    # The azeotrope is at 89 mol %, and ethanol boils at 351.4 K.
    assert result["feed.mole_fractions.ethanol"] < 0.89 < result["dry_ethanol.mole_fractions.ethanol"]
    assert result["dry_ethanol.temperature"] == approx(351.4, abs=0.3)
    assert result["waste_water.recovery.water"] > 0.98
    assert 0 < result["makeup.flows.ethylene glycol"] < 0.01 * result["solvent.flow"]


def test_acetone_is_recovered_and_the_air_leaves_saturated():
    result = solved("acetone_recovery")
    # Acetone boils at 329.2 K, and 1 K higher at 1.05 bar. Water's vapour pressure is 2.34 kPa at 20 degC.
    assert result["acetone_product.temperature"] == approx(330.2, abs=1)
    assert result["clean_air.mole_fractions.water"] * result["clean_air.pressure"] == approx(2340, rel=0.1)
    assert result["makeup.flows.water"] > 0
