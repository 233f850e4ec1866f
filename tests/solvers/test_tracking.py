"""The short cut from one point of a sweep to the next gives what IPOPT gives from cold."""

import numpy as np
import pytest

from traywise import Flowsheet
from traywise.solvers import ipopt
from traywise.solvers.tracker import Tracker

REPORT = ["column.reboiler_duty", "overhead.mole_fractions.isopentane"]


@pytest.fixture
def ipopt_runs(monkeypatch):
    runs, solve = [], ipopt.solve
    monkeypatch.setattr(
        ipopt, "solve", lambda *arguments, **keys: runs.append(1) or solve(*arguments, **keys)
    )
    return runs


def test_a_sharp_split_is_tracked_without_ipopt(ipopt_runs):
    refluxes = np.linspace(3.7, 4, 120)
    table = Flowsheet.load("ten_components").sweep(vary={"column.reflux_ratio": refluxes}, report=REPORT)
    assert len(ipopt_runs) == 1
    for row in (57, 119):
        cold = Flowsheet.load("ten_components").set("column.reflux_ratio", refluxes[row]).solve()
        assert table.loc[row, REPORT].tolist() == pytest.approx([cold[path] for path in REPORT], rel=1e-6)


def test_a_tracked_answer_that_fails_the_audit_is_solved_again(ipopt_runs, monkeypatch):
    move = Tracker.move
    monkeypatch.setattr(Tracker, "move", lambda self, place: (1.001 * move(self, place)[0], 0.0))
    sheet, purity = Flowsheet.load("benzene_toluene"), "distillate.mole_fractions.benzene"
    table = sheet.sweep(vary={"column.reflux_ratio": [1.4, 1.41, 1.42]}, report=[purity])
    assert len(ipopt_runs) == 3
    cold = Flowsheet.load("benzene_toluene").set("column.reflux_ratio", 1.42).solve()
    assert table[purity][2] == pytest.approx(cold[purity], rel=1e-9)


def test_a_column_of_300_trays_starts_without_continuation():
    sheet = Flowsheet.load("ten_components").set("column.trays", 300).set("column.feeds.feed", 150)
    result = sheet.solve()
    assert result.to_dict()["solver"]["strategy"] == "direct"
    # So many trays send exactly the four lightest overhead.
    assert result["overhead.mole_fractions.butane"] == pytest.approx(0.25, abs=1e-8)
