"""The three backends for IPOPT give one answer."""

import pyomo.environ as pyo
import pytest
from pytest import approx

from traywise import Flowsheet, InvalidInput
from traywise.solvers import ipopt
from traywise.solvers.problem import Problem
from traywise.solvers.system import System


@pytest.mark.parametrize("case", ["benzene_toluene", "wash_oil_loop"])
def test_a_column_and_a_loop(backend, case):
    result = Flowsheet.load(case).solve(solver=backend)
    other = Flowsheet.load(case).solve(solver="auto" if backend == "bundled" else "bundled")
    assert result.to_dict()["solver"]["backend"] == backend
    assert result.to_dict()["solver"]["iterations"] > 0
    assert result.streams.to_numpy() == approx(other.streams.to_numpy(), rel=1e-8, nan_ok=True)


def test_an_added_objective_finds_skogestads_reflux(backend):
    sheet = Flowsheet.load("column_a").set("distillate.mole_fractions.light", "free")
    sheet.model.purity = pyo.Constraint(expr=sheet.expression("distillate.mole_fractions.light") >= 0.99)
    sheet.model.cost = pyo.Objective(expr=sheet.expression("column.boilup"))
    assert sheet.solve(solver=backend)["column.reflux"] == approx(2.706293, abs=1e-5)


def test_hock_and_schittkowskis_problem_71(backend):
    m = pyo.ConcreteModel()
    x = m.x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1])))
    m.product = pyo.Constraint(expr=x[0] * x[1] * x[2] * x[3] >= 25)
    m.sphere = pyo.Constraint(expr=sum(x[i] ** 2 for i in range(4)) == 40)
    m.cost = pyo.Objective(expr=x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])
    problem = Problem(System(m))
    outcome = ipopt.solve(problem, problem.start(), backend, 100)
    problem.store(outcome.x)
    assert outcome.converged
    assert [x[i].value for i in range(4)] == approx([1, 4.7429996, 3.8211500, 1.3794083], abs=1e-6)


def test_a_missing_program_is_bad_input(monkeypatch, tmp_path):
    monkeypatch.setenv("TRAYWISE_IPOPT", str(tmp_path / "ipopt"))
    with pytest.raises(InvalidInput, match="no ipopt program"):
        Flowsheet.load("column_a").solve(solver="executable")
