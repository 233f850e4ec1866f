"""Profiles, stages against flow, and sweeps."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from traywise import Flowsheet, InvalidInput, plot


def test_profiles_are_in_the_users_units(solved):
    result = solved("side_draw")
    stages, (heat, flows, liquid, vapor) = result.stages(), plot.profiles(result)
    assert (heat.get_xlabel(), flows.get_xlabel()) == ("Temperature (°F)", "Flow leaving (lbmol/h)")
    assert heat.lines[0].get_xydata() == approx(np.c_[stages.temperature * 1.8 - 459.67, range(18)])
    assert flows.lines[1].get_xdata() == approx(stages.vapor_flow.to_numpy() * 3600 / 453.59237)
    assert flows.lines[1].get_xdata()[0] == approx(100 - 37 - 40)
    assert liquid.lines[2].get_xdata() == approx(stages["x.butane"].to_numpy())
    assert [text.get_text() for text in vapor.texts] == ["← feed", "→ side"]
    assert heat.yaxis_inverted()


def test_no_vapour_is_drawn_at_a_total_condenser(solved, ax):
    plot.profiles(solved("column_a"), panels="y", components="light", ax=ax)
    assert np.isnan(ax.lines[0].get_xdata()[0]) and ax.lines[0].get_xdata()[1] == approx(0.99)


def test_the_stages_of_a_trace_stripper_follow_kremser(solved, ax, drawn):
    result = solved("trace_stripper_rated")
    plot.stages(result, ax=ax)
    k, x_out = (
        211 * np.exp(-600 * (1 / 298.15 - 1 / 298)) / 2.5,
        1e6 * result["clean.mole_fractions.impurity"],
    )
    gas, stages = drawn(ax, "stages")[0].T
    factor, ratio = k * gas / 100, (0.35 - 1 / k) / (x_out - 1 / k)
    # A last step's fraction is linear in x, and Kremser's is not.
    assert stages == approx(np.log(ratio * (1 - 1 / factor) + 1 / factor) / np.log(factor), abs=0.11)
    assert drawn(ax, "limiting")[0][0, 0] == approx(100 * (0.35 - x_out) / (0.35 * k - 1), rel=1e-4)
    assert drawn(ax, "this")[0][0] == approx([1, 5])


def test_the_stages_of_column_a_lie_between_underwood_and_fenske(solved, ax, drawn):
    plot.stages(solved("column_a"), ax=ax)
    assert drawn(ax, "limiting")[0][0, 0] == approx(3.9)
    assert drawn(ax, "fewest")[0][0, 1] == approx(np.log(99**2) / np.log(1.5), abs=0.06)
    assert np.interp(2.70629 / 0.5, *drawn(ax, "stages")[0].T) == approx(40, abs=0.3)


def test_each_cost_is_that_of_solving_the_case_with_those_trays(solved, drawn):
    stages, costs = plot.stages(solved("economic_solvent_rate"))
    assert costs.get_ylabel() == "Annual cost (thousand US$/year)"
    points = list(zip(drawn(stages, "trays")[0], drawn(costs, "total")[0], strict=True))
    for (rate, trays), (_, cost) in (points[0], points[-1]):
        alone = solved("economic_solvent_rate", ("absorber.trays", int(trays)))
        assert (rate, cost) == approx((alone["solvent.flow"] * 3.6, alone["costs.annual"] / 1000), rel=1e-6)


@pytest.fixture(scope="module")
def stripped():
    vary = {
        "sweep_gas.flow": ["2 Mmol/h", "0.5 Mmol/h", "1 Mmol/h"],
        "stripper.temperature": ["20 C", "40 C"],
    }
    sheet = Flowsheet.load("trace_stripper_rated")
    return sheet.sweep(vary=vary, report="clean.mole_fractions.impurity", progress=False)


def kremser(gas, celsius):
    k = 211 * np.exp(-600 * (1 / (celsius + 273.15) - 1 / 298)) / 2.5
    factor = k * gas / 100
    return 1 / k + (0.35 - 1 / k) * (factor - 1) / (factor**6 - 1)


def test_a_family_of_curves_is_sorted_and_in_the_users_units(stripped, ax, drawn, key):
    plot.sweep(stripped, ax=ax)
    gas = np.array([0.5, 1, 2])
    for curve, celsius in zip(drawn(ax, "curve"), (20, 40), strict=True):
        assert curve == approx(np.c_[gas, kremser(gas, celsius)], rel=1e-3)
    assert key(ax) == ["20 °C", "40 °C"]
    assert ax.get_xlabel() == "sweep_gas.flow (Mmol/h)" and ax.get_ylabel().endswith("(ppm)")


def test_a_map_has_each_value_in_its_cell(stripped, ax):
    plot.sweep(stripped, kind="map", ax=ax)
    expected = kremser(np.array([0.5, 1, 2]), np.array([[20], [40]]))
    assert ax.collections[0].get_array().filled() == approx(expected, rel=1e-3)
    with pytest.raises(InvalidInput, match="two inputs"):
        plot.sweep(stripped[stripped["stripper.temperature"] > 300], kind="map")


def test_a_table_from_csv_is_drawn_in_si(stripped, tmp_path, ax, drawn):
    stripped.to_csv(tmp_path / "sweep.csv", index=False)
    plot.sweep(pd.read_csv(tmp_path / "sweep.csv"), by="stripper.temperature", ax=ax)
    assert ax.get_xlabel() == "sweep_gas.flow (mol/s)"
    assert drawn(ax, "curve")[0][:, 0] == approx(np.array([0.5, 1, 2]) * 1e6 / 3600)


def test_a_point_with_no_answer_is_a_gap_with_a_cross(ax, drawn, key):
    # Fenske's least stages for these are 16.7, 18.6 and 22.7.
    sheet = Flowsheet.load("column_a").set("column.trays", 19).set("column.feeds.feed", 10)
    vary = {"distillate.mole_fractions.light": [0.9, 0.95, 0.99]}
    table = sheet.sweep(vary=vary, report="column.reflux_ratio", progress=False)
    plot.sweep(table, ax=ax)
    assert np.isnan(drawn(ax, "curve")[0][:, 1]).tolist() == [False, False, True]
    assert drawn(ax, "unsolved")[0][:, 0] == approx([0.99]) and key(ax) == ["No answer (1 of 3)"]
    assert drawn(plot.sweep(table[2:])[0], "unsolved")[0][:, 0] == approx([0.99])


def test_a_large_family_of_curves_gets_a_colour_bar():
    from matplotlib.figure import Figure

    rows = [(x, slope, x * slope) for slope in range(1, 11) for x in (3, 1, 2)]
    ax = Figure().subplots()
    plot.sweep(
        pd.DataFrame(rows, columns=["a.x", "a.slope", "a.y"]), x="a.x", by="a.slope", kind="curves", ax=ax
    )
    curves = [line.get_ydata().tolist() for line in ax.lines if line.get_gid() == "curve"]
    assert curves == [[slope, 2 * slope, 3 * slope] for slope in range(1, 11)]
    assert ax.figure.axes[1].get_ylabel() == "a.slope"
