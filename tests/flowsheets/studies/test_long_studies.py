"""What keeps long studies short, and how one is stopped."""

import pytest
from pyomo.core import Constraint

from traywise import Flowsheet, InvalidInput, SolveFailed
from traywise.builder import workspace_of
from traywise.flowsheets.solve.driver import Solver
from traywise.flowsheets.studies import progress
from traywise.flowsheets.studies.optimize.incumbent import Incumbent
from traywise.flowsheets.studies.progress import progress_line
from traywise.solvers import relaxation


@pytest.mark.parametrize("name", ["depropanizer", "air_stripper", "side_draw", "mea_capture", "nccc_pilot"])
def test_twins_have_the_equations_that_pyomo_is_handed(name):
    sheet = Flowsheet.load(name)
    plant = workspace_of(sheet).plant()
    written = len(list(plant.model.component_data_objects(Constraint, active=True)))
    sheet.solve()
    rows = len(plant.problem().rows)
    assert written < rows == len(list(sheet.model.component_data_objects(Constraint, active=True)))
    assert plant.problem().violations(plant.problem().start()).max() < 1e-8


def stop_after(monkeypatch, count):
    note, seen = Incumbent.note, []

    def noted(self, point):
        note(self, point)
        seen.append(point.objective)
        if len(seen) == count:
            raise KeyboardInterrupt

    monkeypatch.setattr(Incumbent, "note", noted)
    return seen


def test_ctrl_c_gives_the_best_so_far(monkeypatch):
    seen = stop_after(monkeypatch, 4)
    result = Flowsheet.load("cheapest_reflux").optimize()
    assert result["optimum.search"] == "unfinished" and "Ctrl-C" in result.warnings[0]
    assert result["costs.annual"] == pytest.approx(min(seen), rel=1e-8)
    assert result.to_dict()["checks"]["audit"]["passed"] and "UNFINISHED" in str(result)


def test_a_time_limit_before_any_design_says_so():
    with pytest.raises(SolveFailed, match="time limit"):
        Flowsheet.load("mea_capture").optimize(time_limit=0.01)
    with pytest.raises(InvalidInput, match="time_limit"):
        Flowsheet.load("mea_capture").optimize(time_limit=-1)


def test_a_log_gets_whole_lines_of_progress(monkeypatch, capsys):
    monkeypatch.setattr(progress, "EVERY", -1)
    with progress_line(True) as tell:
        tell("best \x1b[2J 5")
    assert capsys.readouterr() == ("", "0 s: best  [2J 5\n")


def counted(monkeypatch):
    run, calls = Solver.run, []
    monkeypatch.setattr(Solver, "run", lambda self: calls.append(1) or run(self))
    return calls


def test_a_sweep_proves_a_limit_once(monkeypatch):
    calls, sheet = counted(monkeypatch), Flowsheet.load("column_a")
    sheet.set("specs", {"distillate.flow": "0.5 mol/s", "distillate.mole_fractions.light": 0.8}).set(
        "column.trays", 5
    )
    vary = {"distillate.mole_fractions.light": {"from": 0.7, "to": 0.95, "points": 26}}
    table = sheet.set("column.feeds.feed", 3).sweep(vary=vary)
    # Fenske's limit for six stages and an even split.
    limit = 1.5**3 / (1 + 1.5**3)
    assert ((table.status == "solved") == (table["distillate.mole_fractions.light"] < limit)).all()
    assert f"{limit:.4g}" in table.message.iloc[-1] and set(table.status) == {"solved", "infeasible"}
    assert len(calls) < 12


def test_a_sweep_of_an_input_finds_the_answers_beyond_its_limit(monkeypatch):
    sheet = Flowsheet.load("cheapest_reflux")
    calls, values = counted(monkeypatch), [0.3 + 0.02 * n for n in range(16)]
    table = sheet.sweep(vary={"column.efficiency": values})
    assert len(calls) < 12
    first = table.status.tolist().index("solved")
    assert set(table.status[:first]) == {"infeasible"} and set(table.status[first:]) == {"solved"}
    assert sheet.sweep(vary={"column.efficiency": [values[first - 1]]}).status[0] == "infeasible"


def test_a_lopsided_column_starts_from_a_short_one():
    sheet = Flowsheet.load("five_stages").set("column.trays", 200).set("column.feeds.feed", 5)
    tall = sheet.solve()["column.reboiler_duty"]
    assert tall == pytest.approx(
        Flowsheet.load("five_stages")
        .set("column.trays", 70)
        .set("column.feeds.feed", 5)
        .solve()["column.reboiler_duty"],
        rel=1e-6,
    )


@pytest.mark.parametrize("feed", [15, 25, 100, 197])
def test_a_tall_column_at_a_sharp_cut_takes_few_steps(feed, monkeypatch):
    """Its distillate is just the four lightest components, so that only traces decide where the front is."""
    sizes, factorise = [], relaxation.factorise
    monkeypatch.setattr(relaxation, "factorise", lambda m: sizes.append(m.shape[0]) or factorise(m))
    result = Flowsheet.load("ten_components").set("column.trays", 200).set("column.feeds.feed", feed).solve()
    assert 0 < sum(size > 5000 for size in sizes) < 25
    if feed < 190:  # Three trays below the feed are too few for a clean split.
        assert result["overhead.recovery.butane"] > 0.9999 and result["overhead.recovery.isopentane"] < 1e-4


@pytest.mark.parametrize("trays", [70, 74, 78, 110])
def test_the_impurities_of_an_exact_cut_are_equal_or_else_it_warns(trays):
    flows = {"ethane": 5, "propane": 35, "butane": 40, "pentane": 20}
    sheet = Flowsheet(model="pr", components=list(flows))
    sheet.feed("f", flows={name: f"{flow} mol/s" for name, flow in flows.items()}, q=1, pressure="15 bar")
    ends = {"condenser": "total", "reboiler": "partial", "top": "d", "bottom": "b"}
    sheet.column("c", trays=trays, feeds={"f": trays // 2}, pressure="15 bar", **ends)
    result = sheet.set("c.reflux_ratio", 3).set("d.flow", "40 mol/s").solve()
    assert any("cuts so sharply" in text for text in result.warnings) == (trays > 100)
    if trays < 100:
        assert result["d.flows.butane"] == pytest.approx(result["b.flows.propane"], rel=1e-5, abs=0)


def test_many_more_trays_start_from_the_last_answer():
    sheet = Flowsheet.load("depropanizer")
    trays = sheet.solve()["column.trays"] + 80
    warm, cold = (each.set("column.trays", trays).solve() for each in (sheet, Flowsheet.load("depropanizer")))
    assert warm.to_dict()["solver"]["strategy"] == "warm start"
    assert warm["column.reboiler_duty"] == pytest.approx(cold["column.reboiler_duty"], rel=1e-7)


def test_a_fit_shows_its_best_estimates(monkeypatch, capsys):
    monkeypatch.setattr(progress, "EVERY", 0.0)
    Flowsheet.load("fit_efficiency").fit(progress=False)
    assert not capsys.readouterr().err
    Flowsheet.load("fit_efficiency").fit()
    assert "efficiency = 0." in capsys.readouterr().err


def test_a_limit_at_a_turn_of_the_curve_is_not_passed_over():
    """The purest distillate at this reflux comes at a middling boil-up, not at either end."""
    path, sheet = "distillate.mole_fractions.toluene", Flowsheet.load("benzene_toluene")
    sheet.set("specs", {"column.reflux_ratio": 2, "column.boilup_ratio": 1})
    least = sheet.sweep(vary={"column.boilup_ratio": {"from": 0.2, "to": 2, "points": 90}}, report=path)[
        path
    ].min()
    sheet.set("column.boilup_ratio", "free").set(path, 0.5 * least)
    table = sheet.sweep(vary={path: [0.5 * least, 0.9 * least, 1.05 * least]})
    assert table.status.tolist() == ["infeasible", "infeasible", "solved"]
    assert f"nearest it gets is {least:.3g}"[:-1] in table.message[0]
