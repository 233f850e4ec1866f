"""What `fit` reads, refuses and prints, and how its estimates are set."""

import json

import pytest

from traywise import Flowsheet, Infeasible, InvalidInput, cli
from traywise.flowsheets.solve.driver import Solver

GAS = "clean.mole_fractions.acetone"
HEAD = f"solvent.flow (kmol/h),{GAS} (ppm)\n"
ROWS = "50,186\n80,71\n120,22\n"


def fit(tmp_path, text=HEAD + ROWS, sheet=None, **keys):
    (tmp_path / "runs.csv").write_text(text, "utf-8")
    return (sheet or Flowsheet.load("fit_efficiency")).fit(data=tmp_path / "runs.csv", **keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"vary": {"absorber.eficiency": [0.1, 1]}}, "fit.vary.absorber.eficiency.*Did you mean"),
        ({"vary": {"absorber.efficiency": [1, 0.1]}}, "must be below the high one"),
        ({"vary": {"absorber.efficiency": 0.5}}, r"\[low, high\]"),
        ({"vary": {"absorber.trays": [2, 9]}}, "cannot be fitted"),
        ({"vary": {"rich.flow": ["1 mol/s", "50 mol/s"]}}, "rich.flow is computed"),
        ({"vary": {"thermo.k.acetone": [0, 5]}}, "at its bound.*positive"),
        ({"vary": {"solvent.flow": ["1 mol/s", "50 mol/s"]}}, "a column of the data too"),
        ({"measured": {GAS: "2 %"}}, "share of the value, or percentage points"),
        ({"measured": {GAS: 0}}, "above zero"),
        ({"measured": {GAS: "2 relative"}}, 'Is a "%" missing'),
        ({"measured": {"rich.flow": "1 %"}}, "no such column"),
        ({"measured": {}}, "fit.measured: missing"),
        ({"measured": {GAS: "1 ppm", "solvent.flow": "1 %"}}, "the case gives this"),
        ({"text": HEAD + "50,186\n"}, "2 parameters need at least 2"),
        ({"text": HEAD + "50,186\n80,71\n", "measured": {GAS: "unknown"}}, "more points than parameters"),
        ({"text": HEAD + ROWS + ",5\n"}, "line 5, column 'solvent.flow': the cell is empty"),
        ({"text": HEAD + ROWS + "-4,5\n"}, "line 5.*at least 0"),
        ({"text": HEAD + ROWS + "90,low\n"}, "line 5.*not a number"),
        ({"text": HEAD + ROWS + "90,0\n"}, "line 5.*no relative deviation"),
        ({"text": f"solvent.flow,{GAS} (ppm)\n{ROWS}"}, "needs a unit"),
        ({"text": f"solvent.flow (kmol/h),{GAS}\n{ROWS}"}, "is no fraction"),
        ({"text": f"flow (kmol/h),{GAS} (ppm)\n{ROWS}"}, "'flow' is not a path"),
        ({"text": f"rich.flow (kmol/h),{GAS} (ppm)\n{ROWS}"}, r"column 'rich.flow'.*List it under \[fit"),
        ({"solver": "excel"}, "not a solver"),
    ],
)
def test_a_bad_study_is_refused_before_any_solve(tmp_path, monkeypatch, keys, message):
    monkeypatch.setattr(Solver, "run", lambda self: pytest.fail("it was solved"))
    with pytest.raises(InvalidInput, match=message):
        fit(tmp_path, **keys)


def test_a_run_that_cannot_be_solved_is_named_by_its_line(tmp_path):
    sheet = Flowsheet.load("benzene_toluene")
    sheet.set("specs", {"column.reflux_ratio": 4, "distillate.flow": "40 kmol/h"})
    text = "distillate.flow (kmol/h),distillate.mole_fractions.benzene\n40,0.95\n4000,0.5\n"
    keys = {"vary": {"column.efficiency": [0.3, 1]}, "measured": {"distillate.mole_fractions.benzene": 0.01}}
    with pytest.raises(Infeasible, match=r"runs\.csv, line 3, at the start values"):
        fit(tmp_path, text, sheet, **keys)


def test_labels_gaps_mass_flows_and_a_spreadsheets_commas(tmp_path):
    text = (
        f"Run;solvent.flow (kg/h);{GAS} (ppm);rich.flows.acetone (kg/h)\n"
        "first;900;186,0;0,55\n;1440;;0,75\nthird;2160;22,4;\nlost;3000;;\n"
    )
    result = fit(tmp_path, text, measured={GAS: "2 % relative", "rich.flows.acetone": "2 %"})
    points = result.points
    assert list(points.run) == ["first", "first", "line 3", "third"]
    assert list(points.path) == [GAS, "rich.mass_flows.acetone", "rich.mass_flows.acetone", GAS]
    assert list(points.measured) == pytest.approx([186e-6, 0.55 / 3600, 0.75 / 3600, 22.4e-6])
    assert list(points.standard_deviation) == pytest.approx(list(0.02 * points.measured))
    assert "line 5 has no measurement" in result.warnings[0]


def test_an_input_with_a_unit_is_fitted_and_the_flowsheet_stays_as_it_was(tmp_path):
    sheet = Flowsheet.load("fit_efficiency").set("absorber.efficiency", 0.65).set("thermo.k.acetone", 2.53)
    before = sheet.solve()[GAS]
    # Kremser's equation gives the three rows at about 30 kmol/h.
    result = fit(
        tmp_path, sheet=sheet.set("gas.flow", "20 kmol/h"), vary={"gas.flow": ["1 mol/s", "20 mol/s"]}
    )
    assert result.estimates.estimate["gas.flow"] == pytest.approx(30 / 3.6, rel=0.01)
    assert sheet.set("gas.flow", "30 kmol/h").solve()[GAS] == pytest.approx(before)


def test_the_command_recovers_what_the_example_was_made_from(capfd):
    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            cli.main(["fit", *arguments])
        return stop.value.code, capfd.readouterr().out

    code, out = run("fit_efficiency", "--json")
    assert code == 0
    for row, truth in zip(json.loads(out)["fit"]["estimates"].values(), (0.65, 2.53), strict=True):
        assert row["low_95"] < truth < row["high_95"]
    out = run("fit_efficiency")[1]
    assert all(
        text in out for text in ("(ppm)", "216.5", "Correlation", "6 degrees of freedom", "Audit passed")
    )
    assert run("column_a", "--json")[0] == 2


def pairs(sheet):
    return sheet._workspace.plant().mixture.parameters()


def test_setting_a_pair_keeps_its_other_numbers_in_either_order():
    sheet = Flowsheet.load("extractive")
    expected = pairs(sheet) | {("pairs", "acetone", "water", "bji"): -700}
    assert pairs(sheet.set("thermo.pairs.water.acetone.bij", -700)) == expected
    expected = pairs(sheet.set("thermo.pairs", [])) | {("pairs", "methanol", "water", "bij"): 50}
    assert pairs(sheet.set("thermo.pairs.Methanol.water.bij", 50)) == expected
    with pytest.raises(InvalidInput, match="Did you mean 'water'"):
        sheet.set("thermo.pairs.acetone.watre.bij", 1)
    with pytest.raises(InvalidInput, match="name two components and a key"):
        sheet.set("thermo.pairs.acetone.bij", 1)
