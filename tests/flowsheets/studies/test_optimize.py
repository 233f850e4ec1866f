"""Optima against closed forms, enumeration and solving again."""

import numpy as np
import pyomo.environ as pyo
import pytest
from layouts import PROBLEMS, compare
from scipy.optimize import brentq, minimize_scalar

from traywise import Flowsheet, Infeasible, InvalidInput, SolveFailed
from traywise.flowsheets.case.optimize import OptimizeTable
from traywise.flowsheets.studies.optimize.continuous import Optimiser, Point
from traywise.flowsheets.studies.optimize.goal import read_goal
from traywise.flowsheets.studies.optimize.layouts import LayoutSearch


def water_by_stepping(recovery, trays=6):
    """least_solvent by hand, in mol/s: step down from the top on solute-free flows."""
    air, fed = 29.7 / 3.6, 0.3 / 3.6

    def excess(water):
        lost = gas = (1 - recovery) * fed
        for _ in range(trays):
            x = gas / (gas + air) / 2.53
            gas = lost + water * x / (1 - x)
        return gas - fed

    return brentq(excess, 15, 70, xtol=1e-13)


@pytest.mark.parametrize("start", ["20 kmol/h", "90 kmol/h", "5000 kmol/h"])
def test_least_solvent_from_any_start(start):
    sheet = Flowsheet.load("least_solvent").set("solvent.flow", start)
    optimum = sheet.optimize()["optimum"]
    assert optimum["objective"] == pytest.approx(water_by_stepping(0.95), rel=1e-7)
    (active,) = optimum["active_constraints"]
    slope = (water_by_stepping(0.95 + 1e-6) - water_by_stepping(0.95 - 1e-6)) / 2e-6
    assert active["shadow_price"] == pytest.approx(slope, rel=1e-5)


def test_an_optimum_between_the_bounds():
    expected = minimize_scalar(
        lambda r: water_by_stepping(r) - 200 * r, bounds=(0.85, 0.99), options={"xatol": 1e-10}
    )
    result = Flowsheet.load("least_solvent").optimize(
        maximize="200 * rich.recovery.acetone - solvent.flow", subject_to=[]
    )
    assert result["optimum.objective"] == pytest.approx(-expected.fun, rel=1e-9)
    assert result["rich.recovery.acetone"] == pytest.approx(expected.x, rel=1e-6)
    assert result["optimum.active_constraints"] == []


@pytest.mark.parametrize(
    "limit",
    [
        "clean.flows.acetone - 1e-4 * gas.flows.acetone <= 0",
        "(gas.flows.acetone / 1e4 - clean.flows.acetone) / 1000 >= 0",
        "1e12 * (clean.recovery.acetone - 1e-4) == 0",
        "rich.flows.acetone >= 9999 * clean.flows.acetone",
    ],
)
def test_a_constraint_means_the_same_however_it_is_written(limit):
    result = Flowsheet.load("least_solvent").set("absorber.trays", 12).optimize(subject_to=[limit])
    assert result["optimum.objective"] == pytest.approx(water_by_stepping(0.9999, 12), rel=1e-7)


def test_the_highest_recovery_takes_all_the_solvent_though_it_is_nearly_complete():
    sheet = Flowsheet.load("least_solvent").set("absorber.trays", 12)
    result = sheet.optimize(maximize="rich.recovery.acetone", subject_to=[])
    assert result["solvent.flow"] == pytest.approx(500 / 3.6, rel=1e-9)


def room_by_stepping(trays, feed):
    """Below a bottoms of 1/300, with volatility 2.1, 40 % feed, 99.5 % distillate and reflux ratio 2.4."""
    y = 0.995
    for stage in range(1, trays + 2):
        x = y / (2.1 - 1.1 * y)
        y = min((2.4 * x + 0.995) / 3.4 if stage < feed else (1.96 * x - 0.002) / 1.36, 1.0)
    return 1 / 300 - x


@pytest.mark.parametrize("more", [{}, {"column.reflux_ratio": [2, 2.4]}])
@pytest.mark.parametrize("start", [(60, 52), (42, 26)])
def test_the_fewest_trays_from_a_poor_feed_tray(start, more, monkeypatch):
    # Only the search is on trial, so hand stepping rates each layout.
    def run(self, is_first):
        column = self.workspace.case().units["column"]
        room = room_by_stepping(column.trays, column.feeds["feed"])
        return Point(self.workspace, None, column.trays, np.array([max(-room, 0.0)]), room, [])

    monkeypatch.setattr(Optimiser, "run", run)
    sheet = Flowsheet.load("cheapest_column").set("column.trays", start[0]).set("column.feeds.feed", start[1])
    vary = {"column.trays": [3, 60], "column.feeds.feed": [1, 60], **more}
    search = LayoutSearch(
        *read_goal(sheet._workspace, OptimizeTable(minimize="column.trays", vary=vary)),
        "auto",
        lambda point: None,
    )
    search.descend()
    fewest = min(n for n in range(3, 61) for feed in range(1, n + 1) if room_by_stepping(n, feed) >= 0)
    assert (search.best.objective, search.best.miss) == (fewest, 0)


def test_a_better_optimum_behind_a_ridge_is_found():
    # From the case's 25 mol/s this falls towards the high bound, but it is least at 16 mol/s.
    result = Flowsheet.load("least_solvent").optimize(
        minimize="(solvent.flow - 16)**2 * (25.5 - solvent.flow)",
        subject_to=[],
        vary={"solvent.flow": ["14 mol/s", "25.2 mol/s"]},
    )
    assert result["solvent.flow"] == pytest.approx(16, rel=1e-6)


def test_the_flowsheet_keeps_its_own_values():
    sheet = Flowsheet.load("least_solvent")
    sheet.optimize()
    assert sheet.solve()["solvent.flow"] == pytest.approx(25)


@pytest.mark.parametrize(("trays", "feed"), [(10, 5), (15, 1), (8, 8), (15, 15)])
def test_the_published_design_from_other_layouts(trays, feed):
    # Ghouse et al. (2018), enumerated by Bernal et al.: 19,346, or 19,351 with reflux at its bubble point.
    sheet = Flowsheet.load("cheapest_column").set("column.trays", trays).set("column.feeds.feed", feed)
    optimum = sheet.optimize()["optimum"]
    assert (optimum["values"]["column"]["trays"], optimum["values"]["column"]["feeds"]["feed"]) == (10, 6)
    assert optimum["objective"] == pytest.approx(19351, abs=1)
    assert optimum["search"] == "local"


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_search_finds_what_enumeration_does(name):
    found, best = compare(PROBLEMS[name])
    assert (found["search"], best["search"]) == ("local", "enumerated")
    assert found["objective"] == pytest.approx(best["objective"], rel=1e-7)
    assert found["layouts"] < best["layouts"] / 2
    # An optimum on the edge of the range would be too easy.
    assert all(active["shadow_price"] is not None for active in best["active_constraints"])


def test_shadow_prices_are_the_slopes_of_the_optimum():
    sheet = Flowsheet.load("cheapest_column").set("column.feeds.feed", 6)

    def optimum(top=0.95, least_boilup=2.6):
        return sheet.optimize(
            subject_to=[f"distillate.mole_fractions.benzene >= {top}"],
            vary={"column.reflux_ratio": [0.5, 4], "column.boilup_ratio": [least_boilup, 4]},
        )["optimum"]

    prices = {active["kind"]: active["shadow_price"] for active in optimum()["active_constraints"]}
    for kind, key, at in [("constraint", "top", 0.95), ("lower_bound", "least_boilup", 2.6)]:
        up, down = (optimum(**{key: at + step})["objective"] for step in (1e-4, -1e-4))
        assert prices[kind] == pytest.approx((up - down) / 2e-4, rel=1e-4)


def test_every_route(backend):
    optimum = Flowsheet.load("least_solvent").optimize(solver=backend)["optimum"]
    assert optimum["objective"] == pytest.approx(water_by_stepping(0.95), rel=1e-7)


def test_a_constraint_added_in_pyomo_counts():
    sheet = Flowsheet.load("least_solvent")
    sheet.model.stricter = pyo.Constraint(expr=sheet.expression("rich.recovery.acetone") >= 0.98)
    optimum = sheet.optimize()["optimum"]
    assert optimum["objective"] == pytest.approx(water_by_stepping(0.98), rel=1e-6)
    assert [active["constraint"] for active in optimum["active_constraints"]] == ["stricter"]


def test_constraints_out_of_reach_give_the_nearest():
    recovery = brentq(lambda r: water_by_stepping(r) - 25, 0.85, 0.95)
    with pytest.raises(Infeasible, match=rf"nearest found is {recovery:.3f}.*90 kmol/h \(its high bound"):
        Flowsheet.load("least_solvent").optimize(vary={"solvent.flow": ["20 kmol/h", "90 kmol/h"]})


def test_a_spec_that_is_within_reach_only_near_a_bound():
    # Twelve trays and the reboiler at total reflux need a volatility of 361 ** (1 / 13) = 1.573.
    sheet = Flowsheet.load("binary_design").set("column.trays", 12).set("column.feeds.feed", 7)
    result = sheet.set("thermo.alpha.light", 1.4).optimize(
        minimize="column.reflux_ratio", vary={"thermo.alpha.light": [1.1, 1.61]}
    )
    assert result["optimum.values.thermo.alpha.light"] == 1.61


def test_an_optimum_without_reflux_is_named_as_that():
    sheet = (
        Flowsheet.load("binary_design").set("column.trays", 12).set("column.feeds.feed", 2).set("feed.q", 1)
    )
    # Without reflux the feed tray is the top one. Its vapour is about that over the feed, 1.25 / 1.75.
    with pytest.raises(SolveFailed, match=r"light = 0\.71.*column.reflux_ratio falls to zero"):
        sheet.optimize(minimize="column.boilup", vary={"distillate.mole_fractions.light": [0.55, 0.95]})


def test_the_economic_reflux_falls_as_steam_gets_dearer():
    sheet = Flowsheet.load("cheapest_reflux")
    cheap, dear = (
        sheet.set("costs.steam_price", price).optimize()["optimum"] for price in ("1 US$/GJ", "7.72 US$/GJ")
    )
    assert 1 < dear["times_minimum"] < cheap["times_minimum"] < 1.5
    # Underwood for a saturated feed, with a volatility of 2.49 at its bubble point of 365 K.
    assert dear["minimum_reflux"] == pytest.approx((0.98 / 0.5 - 2.49 * 0.02 / 0.5) / 1.49, rel=0.1)


def test_the_economic_solvent_rate_beats_its_neighbours():
    sheet = Flowsheet.load("economic_solvent_rate")
    optimum = sheet.optimize()["optimum"]
    trays = optimum["values"]["absorber"]["trays"]
    costs = [sheet.set("absorber.trays", trays + more).solve()["costs.annual"] for more in (-1, 0, 1)]
    assert np.argmin(costs) == 1
    assert optimum["objective"] == pytest.approx(costs[1], rel=1e-9)


def test_a_price_that_the_case_leaves_out_can_be_varied():
    optimum = Flowsheet.load("economic_solvent_rate").optimize(
        vary={"costs.feed_prices.gas": ["1 US$/t", "2 US$/t"]}
    )["optimum"]
    assert optimum["values"]["costs"]["feed_prices"]["gas"] == pytest.approx(1e-3)


def test_the_lean_loading_of_least_duty():
    sheet = Flowsheet.load("mea_capture")
    best = sheet.optimize()
    for change in (-0.005, 0.005):
        sheet.set("lean.loading.CO2", best["lean.loading.CO2"] + change)
        assert sheet.solve()["stripper.reboiler_duty"] > best["stripper.reboiler_duty"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"minimize": "solvent.flw"}, "optimize.minimize.*flow"),
        ({"minimize": "3"}, "constant"),
        ({"minimize": "solvent.flow", "maximize": "clean.flow"}, "minimize"),
        ({"subject_to": ["rich.recovery.acetone"]}, "subject_to.1"),
        ({"vary": {"solvent.flow": ["500 kmol/h", "20 kmol/h"]}}, "low bound first"),
        ({"vary": {"solvent.flow": [20, 500]}}, "unit"),
        ({"vary": {"rich.recovery.acetone": [0.5, 0.9]}}, "computed"),
        ({"vary": {"absorber.trays": [2.5, 8]}}, "whole"),
        ({"subject_to": ["rich.recovery.acetone >= 95"]}, 'at most 1.*"%"'),
        ({"vary": {}}, "vary"),
    ],
)
def test_a_bad_study_is_refused_before_any_solve(keys, words, monkeypatch):
    monkeypatch.setattr("traywise.flowsheets.solve.driver.Solver.run", lambda self: pytest.fail("it solved"))
    with pytest.raises(InvalidInput, match=words):
        Flowsheet.load("least_solvent").optimize(**keys)
