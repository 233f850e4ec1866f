import csv
import itertools
import json

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from traywise import Flowsheet, InvalidInput, cli
from traywise.flowsheets import workspace as workspace
from traywise.flowsheets.results.csv_output import csv_line, unescape
from traywise.flowsheets.solve import driver as strategy
from traywise.flowsheets.solve.tracking import Tracking
from traywise.flowsheets.studies.sweep import points
from traywise.flowsheets.studies.sweep.order import solving_order
from traywise.flowsheets.studies.sweep.point import PointSolver

ABSORBER = """
[thermo]
model = "k_values"
components = ["solute", "air", "water"]
k.solute = "k"
constants.k = 2
noncondensable = ["air"]
nonvolatile = ["water"]
[streams.gas]
flow = "36 kmol/h"
mole_fractions = { solute = 1e-8, air = "rest" }
[streams.solvent]
flow = "90 kmol/h"
mole_fractions = { water = 1 }
[units.absorber]
type = "column"
trays = 3
energy = "isothermal"
feeds = { solvent = 1, gas = 3 }
top = "clean"
bottom = "rich"
[sweep]
report = ["clean.recovery.solute", "rich.flow"]
[sweep.vary]
solvent.flow = { from = "54 kmol/h", to = "126 kmol/h", step = "36 kmol/h" }
"""
SLIP = "clean.recovery.solute"


def kremser(liquid, trays=3, k=2.0, gas=10.0):
    """The share of the solute that gets through."""
    factor = liquid / (k * gas)
    return (factor - 1) / (factor ** (trays + 1) - 1)


@pytest.fixture
def case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case.toml").write_text(ABSORBER)
    return tmp_path / "case.toml"


@pytest.fixture
def sheet(case):
    return Flowsheet.load(case)


def test_a_component_that_is_not_fed_has_no_recovery(sheet):
    table = sheet.sweep(vary={"gas.mole_fractions.solute": [0, 1e-8]}, report=[SLIP])
    assert np.isnan(table[SLIP][0]) and "no finite value" in table["message"][0]
    assert table[SLIP][1] == pytest.approx(kremser(25), rel=1e-6)


@pytest.fixture
def strategies(monkeypatch):
    """How each solve went, or None."""
    seen, run = [], strategy.Solver.run

    def spy(self):
        seen.append(None)
        solution = run(self)
        seen[-1] = solution.strategy
        return solution

    def tracked(self, place, solve=Tracking.solve):
        solution = solve(self, place)
        seen.extend(["warm start"] * (solution is not None))
        return solution

    monkeypatch.setattr(strategy.Solver, "run", spy)
    monkeypatch.setattr(Tracking, "solve", tracked)
    return seen


@pytest.fixture
def run(capfd):
    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            cli.main(["sweep", *map(str, arguments)])
        return stop.value.code, *capfd.readouterr()

    return run


def test_a_grid_follows_kremser_in_the_users_order_with_one_model_a_structure(sheet, strategies, monkeypatch):
    built, plant = [], workspace.FlowsheetModel
    monkeypatch.setattr(
        workspace, "FlowsheetModel", lambda case, *rest: built.append(case) or plant(case, *rest)
    )
    vary = {"Solvent.Flow": ["30 mol/s", "54 kmol/h", "45 mol/s"], "absorber.trays": [2, 6, 4]}
    table = sheet.sweep(vary=vary)
    assert list(table) == [*vary, SLIP, "rich.flow", "status", "message", "doubts"]
    expected = list(itertools.product([30, 15, 45], [2, 6, 4]))
    assert table[list(vary)].to_numpy() == pytest.approx(np.array(expected))
    assert list(table[SLIP]) == pytest.approx([kremser(*point) for point in expected], rel=1e-6)
    assert len(built) == 3
    assert strategies[1:] == ["warm start"] * 8
    # The flowsheet itself is as it was.
    assert sheet.solve()[SLIP] == pytest.approx(kremser(25), rel=1e-6)


def test_a_number_under_thermo_with_log_spacing_and_a_formula(sheet):
    vary = {"thermo.constants.k": {"from": 0.01, "to": 10, "points": 4, "spacing": "log"}}
    table = sheet.sweep(vary=vary, report=f"-log({SLIP})")
    assert list(table.iloc[:, 0]) == [0.01, 0.1, 1, 10]
    assert list(table.iloc[:, 1]) == pytest.approx(-np.log(kremser(25, k=table.iloc[:, 0])), rel=1e-6)


def test_a_component_that_stays_in_the_other_phase_is_zero(sheet):
    table = sheet.sweep(report=["rich.flows.air", "clean.mole_fractions.water"])
    assert (table.iloc[:, 1:3] == 0).all(axis=None)


def test_a_step_in_degrees_is_a_difference():
    sheet = Flowsheet.load("trace_stripper_rated")
    table = sheet.sweep(vary={"stripper.temperature": {"from": "50 degF", "to": "70 degF", "step": "9 degF"}})
    assert list(table["stripper.temperature"]) == pytest.approx([283.15, 288.15, 293.15])
    assert {"clean.flow", "off_gas.mole_fractions.impurity"} <= set(table)


def test_layouts_match_single_solves_and_a_feed_off_the_column_is_a_row():
    vary = {"column.feeds.feed": [5, 3], "column.trays": [4, 6]}
    report = ["distillate.mole_fractions.benzene", "column.tray_temperature.6"]
    table = Flowsheet.load("benzene_toluene").sweep(vary=vary, report=report)
    assert list(table.status) == ["invalid", "solved", "solved", "solved"]
    assert "tray 5 is off the column" in table.message[0]
    assert np.isnan(table[report[1]][2]) and report[1] in table.message[2]
    for feed, trays, purity in table.iloc[1:, :3].itertuples(index=False):
        alone = Flowsheet.load("benzene_toluene").set("column.feeds.feed", feed).set("column.trays", trays)
        assert purity == pytest.approx(alone.solve()[report[0]], rel=1e-8)


def test_the_point_after_a_failure_starts_warm(sheet, strategies):
    vary = {"gas.flow": ["10 mol/s", "11 mol/s"], "solvent.mole_fractions.solute": [0, 1e-10, 4e-9]}
    sheet.set("solvent.mole_fractions.water", "rest").set("solvent.flow", "free")
    sheet.set("clean.mole_fractions.solute", 2e-9)
    table = sheet.sweep(vary=vary, report="solvent.flow")
    # The gas cannot leave leaner than in equilibrium with the solvent, 8e-9.
    assert list(table.status) == ["solved", "solved", "infeasible"] * 2
    assert "clean.mole_fractions.solute" in table.message[2]
    assert strategies[1:] == ["warm start", None, None, "warm start", "warm start"]
    assert kremser(table["solvent.flow"][3], gas=11) == pytest.approx(0.2, rel=1e-6)


def test_a_bad_first_point_is_only_a_row(sheet):
    table = sheet.set("solvent.flow", "free").sweep(vary={SLIP: [0, 0.1, 0.2]}, report="solvent.flow")
    assert list(table.status) == ["infeasible", "solved", "solved"]
    assert list(kremser(table["solvent.flow"][1:])) == pytest.approx([0.1, 0.2], rel=1e-6)


def test_cases_from_a_file_and_from_a_frame(sheet, tmp_path):
    (tmp_path / "runs.csv").write_text("solvent.flow (kg/h);absorber.trays\n1621,38;5\n1945,65;2\n2270;5\n")
    # A flow by mass needs the molar mass of every component.
    sheet.set("thermo.data.solute.molar_mass", "58 g/mol")
    table = sheet.sweep(cases="runs.csv")
    kilograms, trays = np.array([1621.38, 1945.65, 2270]), np.array([5, 2, 5])
    assert list(table["solvent.flow"]) == pytest.approx(kilograms / 3600)
    assert list(table[SLIP]) == pytest.approx(kremser(kilograms / 3.6 / 18.01528, trays), rel=1e-5)
    frame = pd.DataFrame({"solvent.flow [kg/h]": kilograms, "absorber.trays": trays})
    pd.testing.assert_frame_equal(sheet.sweep(cases=frame), table)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("solvent.flow\n20\n", "needs a unit"),
        ("solvent.flow,status\n20,solved\n", "output of a sweep"),
        ("solvent.flow (mol/s)\n20\n-1\n", "line 3.*at least 0"),
        ("absorber.trays\n2\n2.5\n3\n", "line 3.*whole number"),
        ("absorber.trays,absorber.trays\n2,3\n", "twice"),
    ],
)
def test_bad_cases_are_refused(sheet, tmp_path, text, message):
    (tmp_path / "runs.csv").write_text(text)
    with pytest.raises(InvalidInput, match=message):
        sheet.sweep(cases="runs.csv")


def flows(**keys):
    return {"vary": {"solvent.flow": {"from": "1 mol/s", "to": "2 mol/s"} | keys}}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vary": {"solvnt.flow": ["1 mol/s"]}}, "Did you mean 'solvent'"),
        ({"vary": {"solvent.flw": ["1 mol/s"]}}, "Did you mean 'flow'"),
        ({"vary": {"rich.flow": ["1 mol/s"]}}, "is computed"),
        ({"vary": {"solvent.flow": ["1 mol/s", "-1 mol/s"]}}, "at least 0"),
        ({"vary": {"solvent.flow": ["1 mol/s", "1 kg/s"]}}, "all as mass flows"),
        ({"vary": {"solvent.flow": [20]}}, "needs a unit"),
        ({"vary": {"solvent.flow": []}}, "0 values"),
        ({"vary": {"solvent.flow": "1 mol/s"}}, "give a list"),
        ({"vary": {"absorber.trays": {"from": 2, "to": 5, "points": 3}}}, "3.5 trays"),
        ({"vary": {"absorber.feeds.gas": [7, 8]}}, "off the column"),
        ({"vary": {"absorber.efficiency": np.array(0.5)}}, "give a list"),
        ({"vary": {"absorber.sizing.tray_type": ["sieve", "valve"]}}, "only numbers"),
        ({"vary": {"absorber.sizing.tray_spaceing": ["1 m"]}}, "Did you mean 'tray_spacing'"),
        ({"vary": {"absorber.feed_tray": [2]}}, "absorber.feeds.STREAM"),
        ({"vary": {"units.absorber.trays": [2]}}, 'without "units."'),
        ({"csv": "out.xlsx"}, "End it in .csv"),
        ({"vary": {}}, "nothing to vary"),
        (flows(), "add points"),
        (flows(points=3, to="0.5 mol/s"), "must be less than"),
        (flows(points=3, stp=1), "unknown key.*step"),
        (flows(step="1e-300 mol/s"), "limit of 1,000,000"),
        ({"vary": {"absorber.efficiency": np.ones(3000), "thermo.constants.k": range(400)}}, "1,000,000"),
        ({"report": ["rich.flw"]}, "sweep.report.*Did you mean 'flow'"),
        ({"csv": "missing/out.csv"}, "folder does not exist"),
        ({"csv": "."}, "not a file"),
        ({"resume": True}, "give the CSV"),
        ({"workers": 0}, "from 1 to"),
        ({"solver": "simplex"}, "not a solver"),
    ],
)
def test_a_bad_study_is_refused_before_any_solve(sheet, strategies, arguments, message):
    with pytest.raises(InvalidInput, match=message):
        sheet.sweep(**arguments)
    assert not strategies


def test_an_added_constraint_holds_or_the_sweep_is_refused(sheet):
    sheet.set("solvent.flow", "free")
    sheet.model.ratio = pyo.Constraint(
        expr=sheet.expression("solvent.flow") == 3 * sheet.expression("gas.flow")
    )
    vary = {"gas.flow": ["5 mol/s", "7 mol/s"]}
    for more in [{"absorber.trays": [3, 4]}, {"thermo.constants.k": [1, 2]}, {"absorber.efficiency": [0.5]}]:
        with pytest.raises(InvalidInput, match="constraints that were added"):
            sheet.sweep(vary=vary | more)
    with pytest.raises(InvalidInput, match="constraints that were added"):
        sheet.sweep(vary=vary, workers=2)
    assert list(sheet.sweep(vary=vary, report="solvent.flow")["solvent.flow"]) == pytest.approx([15, 21])


def test_each_point_of_a_grid_is_one_step_from_the_last():
    columns = points.grid({}, {"a.q": [3, 1, 2], "a.trays": [5, 4, 6], "b.q": [1, 2], "c.q": [4, 2, 3, 1]})
    route = np.column_stack([c.values for c in columns])[solving_order(columns, is_grid=True)]
    assert len(np.unique(route, axis=0)) == 72
    assert (np.abs(np.diff(route, axis=0)).sum(axis=1) == 1).all()
    assert np.count_nonzero(np.diff(route[:, 1])) == 2


def test_scattered_cases_are_solved_near_each_other():
    values = np.random.default_rng(1).random((2000, 2))
    order = solving_order(points.cases({}, pd.DataFrame(values, columns=["a.q", "b.q"])), is_grid=False)
    assert sorted(order) == list(range(2000))
    # The shortest tour of n random points in a unit square is about 0.71 sqrt(n); a random one, 0.52 n.
    assert np.linalg.norm(np.diff(values[order], axis=0), axis=1).sum() < 1.1 * 2000**0.5


@pytest.mark.parametrize("text", ["=1+1", "+x", "-x", "@x", " =x", "\tx"])
def test_text_cannot_become_a_formula(text):
    cells = next(csv.reader([csv_line([text, -1.5, float("nan")]).decode()]))
    assert cells == ["'" + text, "-1.5", ""]
    assert unescape(cells[0]) == text


def test_an_interrupted_sweep_resumes_where_it_stopped(case, run, monkeypatch):
    solved, solve = [], PointSolver.solve

    def interrupted(self, point):
        solved.append(point[0])
        if len(solved) == 3:
            raise KeyboardInterrupt
        return solve(self, point)

    monkeypatch.setattr(PointSolver, "solve", interrupted)
    out, journal = case.with_name("out.csv"), case.with_name("out.csv.journal")
    out.write_text("an earlier table")
    code, _, err = run(case, "--csv", out)
    assert code == 130 and "--resume" in err
    assert out.read_text() == "an earlier table"
    assert list(pd.read_csv(journal, skiprows=1)["solvent.flow"]) == [15, 25]
    journal.write_bytes(kept := journal.read_bytes() + b"3,35.0,0.5,35.0,solved,")

    code, _, err = run(case, "--csv", out)
    assert code == 2 and "unfinished" in err
    code, _, err = run(case, "--csv", out, "--resume", "--set", "absorber.efficiency=0.5")
    assert code == 2 and "different sweep" in err
    assert journal.read_bytes() == kept

    assert run(case, "--csv", out, "--resume")[0] == 0
    assert solved == [15, 25, 35, 35]
    assert list(pd.read_csv(out)[SLIP]) == pytest.approx(kremser(np.array([15, 25, 35])), rel=1e-6)
    assert not journal.exists()


def test_the_command_prints_the_users_units_or_json_in_si(case, run):
    code, out, err = run(case)
    assert code == 0 and "3 of 3 points solved" in err
    assert "(kmol/h)" in out
    assert [float(cell) for cell in out.splitlines()[-1].split()[:3]] == pytest.approx(
        [126, kremser(35), 126], rel=1e-5
    )
    code, out, err = run(case, "--json", "--set", "sweep.vary.absorber.feeds.gas=[3, 4]")
    assert code == 0 and "3 of 6 points solved, 3 invalid" in err
    result = json.loads(out)
    assert result["status"] == "partial"
    assert [row[SLIP] for row in result["sweep"]["rows"][:2]] == [pytest.approx(kremser(15), rel=1e-6), None]


def test_the_command_refuses_unknown_keys_and_keeps_its_input(case, run):
    code, _, err = run(case, "--set", "sweep.reprot=1")
    assert code == 2 and "Did you mean 'report'" in err
    assert run(case, "--csv", case)[0] == 2
    assert case.read_text() == ABSORBER


def test_numbers_under_sizing_and_costs_though_the_case_leaves_them_out():
    vary = {
        "absorber.sizing.tray_spacing": {"from": "18 in", "to": "24 in", "step": "6 in"},
        "absorber.sizing.overall_efficiency": [0.25, 0.5],
        "costs.feed_prices.gas": ["1 $/t", "2 $/t"],
    }
    report = ["absorber.height", "costs.operating_items.gas.feed / gas.mass_flow"]
    table = Flowsheet.load("economic_solvent_rate").sweep(vary=vary, report=report)
    grid = list(itertools.product([0.4572, 0.6096], [0.25, 0.5], [1, 2]))
    assert list(table[report[0]]) == pytest.approx([6 / share * gap + 4.27 for gap, share, _ in grid])
    assert list(table[report[1]]) == pytest.approx([price * 8000 * 3.6 for *_, price in grid])


def test_cases_with_a_number_under_sizing():
    cases = pd.DataFrame({"absorber.sizing.flooding_fraction (%)": [20, 80]})
    table = Flowsheet.load("economic_solvent_rate").sweep(cases=cases, report="absorber.diameter")
    wide, narrow = table["absorber.diameter"]
    assert wide == pytest.approx(2 * narrow)
