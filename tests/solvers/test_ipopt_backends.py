"""The three backends for IPOPT give one answer."""

import json
import os
import signal
import sys

import pyomo.environ as pyo
import pytest
from pytest import approx

from traywise import Flowsheet, InvalidInput, cli
from traywise.solvers import executable, ipopt
from traywise.solvers.nlp import ScaledNlp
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


def test_a_drum_with_noncondensables(backend, monkeypatch):
    """Its absent phase is lost to rounding in an NL file, unless the least share is a power of two."""
    for limit in ("LARGE", "FAR"):  # So that IPOPT comes first.
        monkeypatch.setattr(f"traywise.flowsheets.solve.driver.{limit}", 1e9)
    assert Flowsheet.load("gas_sweetening").solve(solver=backend).to_dict()["solver"]["iterations"] > 0


@pytest.mark.skipif(os.name != "posix", reason="It needs a shell script.")
@pytest.mark.parametrize(
    "study, case", [("solve", "column_a"), ("optimize", "least_solvent"), ("design", "binary_design")]
)
def test_a_dead_program_is_an_error(monkeypatch, tmp_path, study, case):
    (program := tmp_path / "ipopt").write_text("#!/bin/sh\nexit 1\n")
    program.chmod(0o755)
    monkeypatch.setenv("TRAYWISE_IPOPT", str(program))
    with pytest.raises(InvalidInput, match="ended without an answer"):
        getattr(Flowsheet.load(case), study)(solver="executable")


def test_a_stray_options_file_is_not_read(backend, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ipopt.opt").write_text("max_iter 1\noutput_file log.txt\nno_such_option 3\n")
    assert Flowsheet.load("least_solvent").optimize(solver=backend)["optimum"]["stationarity"] < 1e-4
    assert [file.name for file in tmp_path.iterdir()] == ["ipopt.opt"]


def test_options_reach_ipopt_and_its_log_stays_out_of_the_json(backend, capfd):
    with pytest.raises(SystemExit) as stop:
        cli.main(
            [
                "solve",
                "column_a",
                "--json",
                "--solver",
                backend,
                "--ipopt",
                "print_level=5",
                "--ipopt",
                "tol=1",
            ]
        )
    out, err = capfd.readouterr()
    assert (stop.value.code, json.loads(out)["status"]) == (0, "solved")
    assert "inf_pr" in err


@pytest.mark.parametrize("options", [{"no_such_option": 1}, {"tol": "small"}, {"tol": -1.0}, {"tol": [1]}])
def test_an_option_that_ipopt_refuses_is_named(backend, options):
    sheet = Flowsheet.load("column_a")
    sheet.ipopt_options = options
    with pytest.raises(InvalidInput, match=f"IPOPT does not take {next(iter(options))}"):
        sheet.solve(solver=backend)


@pytest.fixture
def ctrl_c():
    """A process that was started in the background ignores it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("backend", ["bundled", "cyipopt"], indirect=True)
@pytest.mark.parametrize("as_signal", [True, False])
def test_ctrl_c_inside_ipopt_stops_the_solve(backend, as_signal, monkeypatch, ctrl_c):
    calls, jacobian = [], ScaledNlp.jacobian

    def interrupted(self, u):
        calls.append(u)
        if len(calls) == 2:
            if not as_signal:
                raise KeyboardInterrupt
            signal.raise_signal(signal.SIGINT)
        return jacobian(self, u)

    monkeypatch.setattr(ScaledNlp, "jacobian", interrupted)
    with pytest.raises(KeyboardInterrupt):
        Flowsheet.load("benzene_toluene").solve(solver=backend)


@pytest.mark.skipif(os.name != "posix", reason="It needs a shell script.")
def test_ctrl_c_stops_a_program(monkeypatch, tmp_path, ctrl_c):
    (program := tmp_path / "ipopt").write_text(f"#!/bin/sh\nkill -INT {os.getpid()}\n")
    program.chmod(0o755)
    monkeypatch.setenv("TRAYWISE_IPOPT", str(program))
    with pytest.raises(KeyboardInterrupt):
        Flowsheet.load("column_a").solve(solver="executable")


def test_a_cyipopt_that_does_not_load_says_so(monkeypatch, tmp_path):
    (tmp_path / "cyipopt.py").write_text("raise ImportError('GLIBCXX not found')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "cyipopt", raising=False)
    monkeypatch.setattr(ipopt, "_cyipopt_problem", ipopt._cyipopt_problem.__wrapped__)
    with pytest.raises(InvalidInput, match=r"installed but does not load \(GLIBCXX"):
        Flowsheet.load("column_a").solve(solver="cyipopt")


def test_idaes_is_looked_for_where_it_installs(monkeypatch, tmp_path):
    monkeypatch.delenv("IDAES_DATA", raising=False)
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path))
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        assert executable._idaes() == tmp_path / "idaes"
    monkeypatch.setenv("IDAES_DATA", str(tmp_path / "data"))
    assert executable._idaes() == tmp_path / "data"
