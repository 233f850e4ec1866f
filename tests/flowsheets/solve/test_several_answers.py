"""Specs with more than one solution."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from traywise import Flowsheet, Result
from traywise.flowsheets.solve import answers
from traywise.flowsheets.solve.driver import Solver
from traywise.flowsheets.studies import progress

ENDS = {"condenser": "total", "reboiler": "partial", "top": "top", "bottom": "bottom"}


def by_mass(reflux):
    """The column of Jacobsen and Skogestad (1991)."""
    masses = {"methanol": {"molar_mass": "32.04 g/mol"}, "propanol": {"molar_mass": "60.10 g/mol"}}
    sheet = Flowsheet(
        model="constant_alpha", components=list(masses), alpha={"methanol": 3.55, "propanol": 1}, data=masses
    )
    sheet.feed("feed", flows={"methanol": "0.5 kmol/min", "propanol": "0.5 kmol/min"}, q=1)
    sheet.column("column", trays=7, feeds={"feed": 4}, energy="constant_molar_overflow", **ENDS)
    return sheet.set("column.mass_reflux", f"{reflux} kg/min").set("column.boilup", "2 kmol/min")


def stepped(reflux):
    """Its distillates' purities, by stepping from the top."""

    def miss(top):
        L = reflux / (32.04 * top + 60.10 * (1 - top))
        D, y = 2 - L, top
        for stage in range(1, 9):
            x = y / (3.55 - 2.55 * y)
            y = (L * x + D * top) / 2 if stage < 4 else ((L + 1) * x - (0.5 - D * top)) / 2
        return (1 - D) * x - (0.5 - D * top)

    grid = np.linspace(0.505, 0.9995, 4000)
    values = np.array([miss(top) for top in grid])
    roots = [brentq(miss, grid[j], grid[j + 1]) for j in np.flatnonzero(values[:-1] * values[1:] < 0)]
    return [
        top for top in roots if abs(miss(top)) < 1e-8 and 0.5 - (2 - reflux / (60.1 - 28.06 * top)) * top > 0
    ]


def purities(result):
    return sorted(answer["top.mole_fractions.methanol"] for answer in result.answers)


def test_three_steady_states_are_found_and_a_stable_one_is_returned():
    plain, every = by_mass(50).solve(), by_mass(50).solve(all=True)
    assert purities(every) == approx(stepped(50), abs=1e-7) and len(every.answers) == 3
    assert (
        plain["top.mole_fractions.methanol"] == approx(stepped(50)[2]) == every["top.mole_fractions.methanol"]
    )
    assert [doubt["kind"] for doubt in plain.doubts] == ["another_answer"]
    assert "answers" not in plain.to_dict() and len(plain.answers) == 1
    assert all(answer.to_dict()["checks"]["audit"]["passed"] and answer.doubts for answer in every.answers)


def test_a_look_that_is_cut_short_says_so_and_all_completes_it(monkeypatch, capsys):
    run = Solver.run
    monkeypatch.setattr(Solver, "run", lambda self: replace(run(self), has_turned=True))
    monkeypatch.setattr(answers, "GLANCE", 0)
    monkeypatch.setattr(answers, "FEWEST_JACOBIANS", 3)
    monkeypatch.setattr(progress, "EVERY", 0.0)
    assert any("cut short for column.mass_reflux" in text for text in by_mass(50).solve().warnings)
    assert not capsys.readouterr().err
    every = by_mass(50).solve(all=True)
    assert purities(every) == approx(stepped(50), abs=1e-7)
    assert not any("cut short" in text for answer in every.answers for text in answer.warnings)
    assert "answers so far: 3" in capsys.readouterr().err


def test_a_lone_answer_has_no_doubt():
    result = by_mass(56).solve(all=True)
    assert purities(result) == approx(stepped(56)) and len(result.answers) == 1
    assert not result.doubts


def test_a_flowsheet_that_is_solved_again_stays_on_its_branch():
    sheet = by_mass(47)
    sheet.solve()
    for reflux in (48, 49, 50):
        result = sheet.set("column.mass_reflux", f"{reflux} kg/min").solve()
    assert result["top.mole_fractions.methanol"] == approx(stepped(50)[0])
    assert result.doubts[0]["kind"] == "another_answer"


def test_a_sweep_keeps_to_a_branch_and_marks_its_fold():
    refluxes = range(47, 56)
    vary = {"column.mass_reflux": [f"{reflux} kg/min" for reflux in refluxes]}
    table = by_mass(47).sweep(vary=vary, report="top.mole_fractions.methanol", progress=False)
    assert list(table["top.mole_fractions.methanol"]) == approx([stepped(reflux)[0] for reflux in refluxes])
    first_beyond = next(reflux for reflux in refluxes if stepped(reflux)[0] > 0.9)
    assert [reflux for reflux, doubts in zip(refluxes, table["doubts"], strict=True) if "fold" in doubts] == [
        first_beyond
    ]


def ternary():
    alpha = {"a": 4, "b": 2, "c": 1}
    sheet = Flowsheet(model="constant_alpha", components=list(alpha), alpha=alpha)
    sheet.feed("feed", flows={"a": "2 mol/s", "b": "7.8 mol/s", "c": "0.2 mol/s"}, q=1)
    sheet.column("column", trays=30, feeds={"feed": 15}, energy="constant_molar_overflow", **ENDS)
    return sheet.set("column.reflux_ratio", 12)


def test_of_two_cuts_with_one_purity_the_one_that_keeps_the_product_is_chosen():
    result = ternary().set("bottom.mole_fractions.b", 0.95).solve(all=True)
    # Either a little of a stays with b, or so much of b goes overhead that c is 5 % of what is left.
    kept, lost = (answer["bottom.flow"] for answer in result.answers)
    assert kept == approx(7.8 / 0.95, rel=1e-3) and lost == approx(0.2 / 0.05, rel=0.02)
    assert "top.flow is 6 mol/s" in result.doubts[0]["message"]


@pytest.mark.parametrize(("path", "value"), [("top.mole_fractions.a", 0.9), ("top.mole_fractions.b", 0.05)])
def test_usual_purities_raise_no_doubt(path, value):
    assert not ternary().set(path, value).solve().doubts


def test_the_command_gives_every_answer(tmp_path):
    command = [sys.executable, "-m", "traywise", "solve", "benzene_toluene", "--all", "--json"]
    (file := tmp_path / "all.json").write_bytes(
        subprocess.run(command, capture_output=True, check=True).stdout
    )
    (answer,) = json.loads(file.read_text())["answers"]
    assert answer["streams"] == Result.load(file).to_dict()["streams"]
