"""The packaged examples against published or separately calculated answers."""

import math

import pytest
from flowsheet_builders import step_contactor
from pytest import approx
from scipy.optimize import brentq

from traywise import Flowsheet

KNOWN = {
    # Kremser's equation for five trays.
    "trace_stripper_rated": {"clean.mole_fractions.impurity": approx(9.42831e-8, rel=1e-4, abs=0)},
    # A lecture example (22.0 kmol/h of water in the gas, 0.009 of O2 and 0.017 of N2 dissolved),
    # with the digits from a separate stage-by-stage calculation for 12 ideal trays.
    "acetone_scrubber": {
        "clean.flows.water": approx(6.106856, rel=1e-4),
        "clean.flows.acetone": approx(0.01847157, rel=1e-4),
        "rich.flows.oxygen": approx(0.002405857, rel=1e-4),
        "rich.flows.nitrogen": approx(0.004468257, rel=1e-4),
    },
    # Skogestad's published data for column A.
    "column_a": {"column.reflux": approx(2.706293, abs=1e-5), "column.boilup": approx(3.206293, abs=1e-5)},
    # The regression test of IDAES's TrayColumn, whose property data differ a little from the databank's.
    "benzene_toluene": {
        "distillate.flow": approx(18.978, rel=0.02),
        "distillate.mole_fractions.benzene": approx(0.8882, abs=0.01),
        "bottoms.mole_fractions.benzene": approx(0.1495, abs=0.01),
        "distillate.temperature": approx(355.642, abs=0.5),
        "bottoms.temperature": approx(377.337, abs=0.5),
    },
    # Treybal's illustrations 8.2 and 8.3, calculated separately as a closed loop of 8 and 7 trays.
    "wash_oil_loop": {
        "overhead.recovery.benzene": approx(0.954534, abs=1e-5),
        "lean.mole_fractions.benzene": approx(0.00461486, rel=1e-4),
        "rich.mole_fractions.benzene": approx(0.106510, rel=1e-4),
    },
    # Baharev, Achterberg and Rev 2009, benchmark extr22.
    "extractive": {
        "distillate.mole_fractions.acetone": approx(0.960874, abs=1e-5),
        "distillate.mole_fractions.methanol": approx(0.021219, abs=1e-5),
        "bottoms.temperature": approx(349.6871, abs=0.002),
        "column.reboiler_duty": approx(129023.2, rel=1e-4),
    },
    # Stored results of ChemSep.
    "depropanizer": {
        "overhead.temperature": approx(307.416, abs=0.2),
        "bottoms.temperature": approx(381.700, abs=0.2),
        "overhead.mole_fractions.butane": approx(3.056e-4, rel=0.05),
        "column.condenser_duty": approx(-13.59179e6, rel=0.005),
        "column.reboiler_duty": approx(27.48912e6, rel=0.005),
    },
    # These two are stored results of the sim21 simulator.
    "side_draw": {
        "overhead.temperature": approx(324.894, abs=0.2),
        "overhead.mole_fractions.propane": approx(0.797394, abs=0.001),
        "side.mole_fractions.butane": approx(0.689416, abs=0.001),
        "bottoms.temperature": approx(419.356, abs=0.2),
    },
    "lean_oil_absorber": {
        "overhead.flow": approx(25.9352, rel=0.005),
        "overhead.mole_fractions.methane": approx(0.598497, abs=0.002),
        "overhead.temperature": approx(316.562, abs=0.2),
        "bottoms.temperature": approx(333.936, abs=0.2),
    },
    # Seader, Henley and Roper's example 10.8, as quoted by stages-thermo.
    "five_stages": {
        "bottoms.flows.propane": approx(0.955, abs=0.005),
        "bottoms.flows.butane": approx(12.363, abs=0.02),
        "bottoms.flows.pentane": approx(36.683, abs=0.02),
    },
    # stages-thermo 1.0.0, inside_out.
    "ten_components": {
        "overhead.temperature": approx(278.8926, abs=0.05),
        "bottoms.temperature": approx(427.3058, abs=0.05),
        "column.reboiler_duty": approx(1141176, rel=0.005),
    },
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_answers(name):
    result = Flowsheet.load(name).solve()
    assert {path: result[path] for path in KNOWN[name]} == KNOWN[name]


def test_skogestads_profile():
    x = Flowsheet.load("column_a").solve().stages()["x.light"]
    assert list(x[["11", "20", "31"]]) == approx([0.8158268, 0.4987249, 0.1228538], abs=1e-6)


@pytest.mark.parametrize(("oil", "steam", "efficiency"), [(1.787, 0.681, 1), (3.0, 0.4, 0.6)])
def test_the_loop_against_stepping_with_a_torn_recycle(oil, steam, efficiency):
    cold, hot = (
        13330 * math.exp(3913.2038 * (1 / 299.15 - 1 / T)) / P for T, P in [(299.15, 107e3), (395.15, 101330)]
    )

    def around(lean):
        rich = step_contactor(cold, oil, 10.51, lean / (1 - lean), 0.2144898 / 10.51, 8, efficiency)[0][-1]
        return step_contactor(hot, oil, steam, rich / (1 - rich), 0, 7, efficiency)[0][-1]

    sheet = Flowsheet.load("wash_oil_loop")
    sheet.set("lean.flows.oil", f"{oil} mol/s").set("live_steam.flows.steam", f"{steam} mol/s")
    result = sheet.set("absorber.efficiency", efficiency).set("stripper.efficiency", efficiency).solve()
    lean = brentq(lambda x: around(x) - x, 0, 0.15, xtol=1e-14)
    assert result["lean.mole_fractions.benzene"] == approx(lean, rel=1e-7)
    assert result["oil_makeup.flows.oil"] == approx(0, abs=1e-9)
