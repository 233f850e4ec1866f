"""What McCabe-Thiele and Ponchon-Savarit diagrams plot, against closed forms and the result's tables."""

import math

import numpy as np
import pytest
from pyomo.core import Constraint
from pytest import approx

from traywise import Flowsheet, InvalidInput, Result, plot


def slope(points):
    return (points[-1, 1] - points[0, 1]) / (points[-1, 0] - points[0, 0])


def test_a_trace_stripper_is_kremsers_in_ppm(solved, ax, drawn, key):
    plot.mccabe_thiele(solved("trace_stripper_rated"), ax=ax)
    k = 211 * math.exp(-600 * (1 / 298.15 - 1 / 298)) / 2.5
    factor, floor = k / 100, 1 / k
    x_out = floor + (0.35 - floor) * (factor - 1) / (factor**6 - 1)
    (steps,), (trays,), (limiting,) = (drawn(ax, role) for role in ("steps", "trays", "limiting"))
    assert ax.get_xlabel().endswith("(ppm)") and ax.get_ylabel().endswith("(ppm)")
    assert steps[-1] == approx([x_out, 1.0], rel=1e-4)
    assert steps[1::2] == approx(trays, rel=1e-7)
    assert slope(drawn(ax, "equilibrium")[0]) == approx(k)
    assert slope(drawn(ax, "operating")[0]) == approx(100, rel=1e-4)
    assert limiting[0] == approx([0.35, 0.35 * k])
    (least,) = (label.split()[-2] for label in key(ax) if label.startswith("Least stripping gas"))
    assert float(least) == approx(100 * (0.35 - x_out) / (0.35 * k - 1), abs=1e-4)


def test_a_rich_absorber_is_straight_in_ratios_and_pinches_at_a_tangent(solved, ax, drawn):
    plot.mccabe_thiele(solved("benzene_absorber", how="design"), ax=ax)
    (operating,), (limiting,) = drawn(ax, "operating"), drawn(ax, "limiting")
    lean = operating[0, 1]
    assert operating[:, 1] == approx(lean + 30.25 / 194 * operating[:, 0])
    assert operating[-1, 1] == approx(3 / 97)
    # The line from (0, lean) that touches Y = K X / (1 + (1 - K) X).
    assert slope(limiting) == approx((math.sqrt(0.132) - math.sqrt(0.868 * lean)) ** 2, rel=1e-6)
    assert "Tangent pinch" in [text.get_text() for text in ax.texts]
    other = plot.mccabe_thiele(
        solved("benzene_absorber", how="design"), basis="mole_fractions", limiting=False
    )
    assert drawn(other, "operating")[0] == approx(operating / (1 + operating))
    assert not drawn(other, "limiting") and "Tangent pinch" not in [text.get_text() for text in other.texts]


def test_column_a_has_underwoods_minimum_reflux(solved, ax, drawn, key):
    plot.mccabe_thiele(solved("column_a"), ax=ax)
    assert drawn(ax, "q_line")[0][[0, -1]] == approx(np.array([[0.5, 0.5], [0.5, 0.6]]))
    assert "Minimum reflux, R = 3.9" in key(ax) and "Feed tray 20" in key(ax)
    # Skogestad gives L = 2.70629 for D = 0.5.
    assert slope(drawn(ax, "operating")[0]) == approx(2.70629 / 3.20629, rel=1e-5)
    assert drawn(ax, "steps")[0][1::2] == approx(drawn(ax, "trays")[0], abs=1e-7)
    x, y = drawn(ax, "equilibrium")[0].T
    assert y == approx(1.5 * x / (1 + 0.5 * x))


@pytest.mark.parametrize("q", [-0.3, 0.4, 1.4])
def test_murphree_steps_with_a_partial_condenser_meet_the_stages(solved, ax, drawn, q):
    settings = {"feed.q": q, "column.efficiency": 0.7, "column.condenser": "partial", "column.trays": 9}
    settings |= {"column.feeds.feed": 3, "distillate.mole_fractions.light": 0.7}
    result = solved("column_a", *settings.items(), ("bottoms.mole_fractions.light", 0.3))
    plot.mccabe_thiele(result, ax=ax)
    (trays,), (q_line,) = drawn(ax, "trays"), drawn(ax, "q_line")
    assert trays == approx(result.stages()[["x.light", "y.light"]].to_numpy())
    assert drawn(ax, "steps")[0][1::2] == approx(trays, abs=1e-7)
    assert slope(q_line) == approx(q / (q - 1))
    upper, lower = (line[np.argsort(line[:, 0])].T for line in drawn(ax, "guide"))
    assert np.interp(trays[1:3, 0], *upper) == approx(trays[1:3, 1], abs=1e-5)
    assert np.interp(trays[3:-1, 0], *lower) == approx(trays[3:-1, 1], abs=1e-5)


def test_a_dilute_still_fills_its_axes(solved, ax, drawn):
    light = {"feed": 1e-4, "distillate": 3e-4, "bottoms": 1e-5}
    plot.mccabe_thiele(
        solved("column_a", *((f"{s}.mole_fractions.light", x) for s, x in light.items())), ax=ax
    )
    assert ax.get_xlabel() == "x, light in the liquid (ppm)" and 300 < ax.get_xlim()[1] < 400
    assert drawn(ax, "steps")[0][[0, -1], 0] == approx([300, 10])


def test_a_pinch_at_the_lean_end_is_not_called_tangent(solved, ax):
    settings = {"stripper.trays": 40, "sweep_gas.flow": "5 Mmol/h"}
    plot.mccabe_thiele(solved("trace_stripper_rated", *settings.items()), ax=ax)
    assert [text.get_text() for text in ax.texts if "inch" in text.get_text()] == ["Pinch"]


def test_a_subcooled_feed_keeps_its_q_in_a_saved_result(solved, ax, drawn, tmp_path):
    solved("benzene_toluene", ("feed.temperature", "300 K")).save(tmp_path / "result.json")
    plot.mccabe_thiele(Result.load(tmp_path / "result.json"), ax=ax)
    steep = slope(drawn(ax, "q_line")[0])
    # By hand: 1 + cp (365 K - 300 K) / latent heat, with 157 J/(mol K) and 33 kJ/mol.
    assert steep / (steep - 1) == approx(1 + 157 * 65 / 33000, abs=0.03)


def test_a_loop_shows_both_columns_between_the_same_lean_and_rich_oil(solved, ax, drawn):
    result = solved("wash_oil_loop")
    plot.mccabe_thiele(result, ax=ax)
    absorber, stripper = drawn(ax, "operating")
    lean, rich = (result[f"{name}.flows.benzene"] / 1.787 for name in ("lean", "rich"))
    assert absorber[[0, -1], 0] == approx([lean, rich]) and stripper[[0, -1], 0] == approx([rich, lean])
    assert (slope(absorber), slope(stripper)) == approx((1.787 / 10.51, 1.787 / 0.681))
    assert [len(trays) for trays in drawn(ax, "trays")] == [8, 7]
    assert len(drawn(ax, "limiting")) == 2 and ax.get_yscale() == "log"


def test_an_amine_loop_is_pressure_against_loading(solved, ax, drawn):
    result = solved("mea_capture")
    plot.mccabe_thiele(result, ax=ax)
    absorber, stripper = drawn(ax, "steps")
    assert ax.get_ylabel() == "CO2 partial pressure (bar)"
    assert absorber[0, 0] == approx(0.22) and stripper[-1, 0] == approx(0.22, rel=0.01)
    assert absorber[-1] == approx([result["rich.loading.CO2"], 0.13 * 1.1])
    assert stripper[0, 0] == approx(result["rich.loading.CO2"])
    with pytest.raises(InvalidInput, match=r"Sweep absorber\.trays"):
        plot.stages(result, "absorber")


@pytest.mark.parametrize(
    "components, light, heavy", [(None, "propane", "butane"), (["Pentane", "ethane"], "ethane", "pentane")]
)
def test_more_components_are_drawn_on_two_keys(solved, ax, drawn, components, light, heavy):
    stages = solved("depropanizer").stages()
    plot.mccabe_thiele(solved("depropanizer"), components=components, ax=ax)
    x, y = (stages[f"{p}.{light}"] / (stages[f"{p}.{light}"] + stages[f"{p}.{heavy}"]) for p in "xy")
    assert drawn(ax, "trays")[0] == approx(np.c_[x, y])
    assert drawn(ax, "operating")[0][1:-1] == approx(np.c_[x[:-1], y[1:]])
    assert drawn(ax, "equilibrium")[0][::5] == approx(np.c_[x, y], rel=1e-6)
    assert not drawn(ax, "limiting")


def test_the_stages_are_those_that_an_added_constraint_made(ax, drawn, key):
    sheet = Flowsheet.load("trace_stripper_rated").set("sweep_gas.flow", "free")
    sheet.model.gas = Constraint(expr=sheet.expression("sweep_gas.flow") == 2e6 / 3600)
    result = sheet.solve()
    plot.mccabe_thiele(result, ax=ax)
    assert drawn(ax, "trays")[0] == approx(1e6 * result.stages()[["x.impurity", "y.impurity"]].to_numpy())
    assert "Operating line, 2 Mmol/h" in key(ax)


def test_the_curve_of_an_xy_table_passes_through_its_points(tmp_path, ax, drawn):
    # Each x is one at which the curve is drawn.
    points = np.array([[0.05, 0.33], [0.2, 0.53], [0.41, 0.62], [0.59, 0.70], [0.8, 0.82], [0.95, 0.945]])
    np.savetxt(tmp_path / "xy.csv", points, delimiter=",", header="x,y", comments="")
    sheet = Flowsheet(model="xy_table", components=["a", "b"], table=str(tmp_path / "xy.csv"))
    sheet.feed("feed", flow="1 mol/s", mole_fractions={"a": 0.2, "b": 0.8}, q=1)
    ends = {"condenser": "total", "reboiler": "partial", "top": "top", "bottom": "bottom"}
    sheet.column("still", trays=16, feeds={"feed": 14}, energy="constant_molar_overflow", **ends)
    plot.mccabe_thiele(sheet.set("still.reflux_ratio", 3).set("top.flow", "0.23 mol/s").solve(), ax=ax)
    assert np.interp(points[:, 0], *drawn(ax, "equilibrium")[0].T) == approx(points[:, 1], abs=1e-9)
    assert drawn(ax, "steps")[0][1::2] == approx(drawn(ax, "trays")[0], abs=1e-7)
    assert "Tangent pinch" in [text.get_text() for text in ax.texts]


def test_ponchon_savarits_difference_points_carry_the_duties(solved, ax, drawn):
    result = solved("benzene_toluene")
    plot.ponchon_savarit(result, ax=ax)
    for point, product, end in zip(
        drawn(ax, "operating")[0], ("distillate", "bottoms"), ("condenser", "reboiler"), strict=True
    ):
        net = result[f"{product}.enthalpy"] - result[f"column.{end}_duty"] / result[f"{product}.flow"]
        assert point == approx([result[f"{product}.mole_fractions.benzene"], net / 1000], rel=1e-6)
    (ties,), (liquid, vapor) = drawn(ax, "tie"), drawn(ax, "trays")
    assert ties[0::3] == approx(liquid, rel=1e-6) and ties[1::3] == approx(vapor, rel=1e-6)
    assert ax.get_ylabel() == "Enthalpy (kJ/mol)"


@pytest.mark.parametrize(
    "kind, case, keywords, message",
    [
        ("ponchon_savarit", "column_a", {}, 'energy = "balance"'),
        ("ponchon_savarit", "depropanizer", {}, "two components"),
        ("stages", "wash_oil_loop", {}, "Name the column"),
        ("stages", "column_a", {"cost": True}, r"Add a \[costs\]"),
        ("mccabe_thiele", "wash_oil_loop", {"column": "striper"}, "Did you mean 'stripper'"),
        ("mccabe_thiele", "wash_oil_loop", {"components": "oil"}, "changes phase"),
        ("mccabe_thiele", "column_a", {"components": ["light", "light"]}, "components"),
        ("mccabe_thiele", "column_a", {"basis": "mole_ratios"}, "basis"),
        ("mccabe_thiele", "column_a", {"scale": "cubic"}, "scale"),
        ("mccabe_thiele", "column_a", {"ax": 3}, "one Matplotlib Axes"),
        ("profiles", "column_a", {"panels": "temperature"}, "no temperature"),
        ("sweep", "column_a", {}, "DataFrame"),
    ],
)
def test_what_cannot_be_drawn_is_refused(solved, kind, case, keywords, message):
    with pytest.raises(InvalidInput, match=message):
        getattr(plot, kind)(solved(case), **keywords)
