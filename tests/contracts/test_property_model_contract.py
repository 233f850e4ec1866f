"""What every property model must do. Each is tried with the `thermo` table of its docstring."""

import mixtures
import numpy as np
import pyomo.environ as pyo
import pytest
from plant_extras import RegularSolution
from pytest import approx

from traywise import Flowsheet
from traywise.builder import workspace_of
from traywise.flowsheets.initialize.flowsheet import start_plant
from traywise.models.core.maths import symbols
from traywise.models.registry import PROPERTY_MODELS
from traywise.models.thermo.flash import flash_at_fraction
from traywise.solvers.problem import Problem
from traywise.solvers.system import System

R = 8.314462618
PRESSURE = 2e5
EMPIRICAL = {
    **dict.fromkeys(
        ["amine", "electrolyte"], "Deshmukh and Mather's water activity is from no Gibbs energy."
    ),
    "xy_table": "Measured points are used as they are.",
}
both_phases = pytest.mark.parametrize("phase", ["liquid", "vapor"])


@pytest.fixture(params=[*PROPERTY_MODELS.built_in.values(), RegularSolution], ids=lambda cls: cls.kind)
def thermo(request, example):
    table = example(request.param)["thermo"]
    assert table["model"] == request.param.kind
    return table


@pytest.fixture
def mixture(thermo):
    return mixtures.mixture(**thermo, enthalpy=PROPERTY_MODELS[thermo["model"]].Table.HAS_ENTHALPIES)


def composition(mixture):
    """Each component has a tenth of the one before. Henry's law holds for traces, so a gas is one."""
    gases = getattr(mixture, "solutes", ())
    z = np.array([1e-8 if name in gases else 0.1**i for i, name in enumerate(mixture.names)])
    return z / z.sum()


def at_bubble_point(mixture, phase):
    """A phase's function, with a T, P and composition at which it exists."""
    split = flash_at_fraction(mixture, composition(mixture), PRESSURE, 0.0)
    z = split.x if phase == "liquid" else split.y
    return getattr(mixture, phase), np.array([split.temperature]), np.array([PRESSURE]), z


def numbers(phase):
    return [*phase.ln_phi, *([] if phase.enthalpy is None else phase.enthalpy / 1e4)]


def in_pyomo(function, T, P, z):
    """A model of T, P, z and the phase's own unknowns, and the phase as expressions of them."""
    own = function(T, P, z).auxiliary
    start = [*T, *P, *z, *([] if own is None else own)]
    model = pyo.ConcreteModel()
    model.v = pyo.Var(range(len(start)), initialize=dict(enumerate(map(float, start))))
    t, p, *rest = model.v.values()
    auxiliary = None if own is None else symbols(*rest[len(z) :])
    return model, function(symbols(t), symbols(p), symbols(*rest[: len(z)]), auxiliary)


@both_phases
def test_floats_equal_pyomo_expressions(mixture, phase):
    function, *state = at_bubble_point(mixture, phase)
    _, symbolic = in_pyomo(function, *state)
    assert list(map(pyo.value, numbers(symbolic))) == approx(numbers(function(*state)), rel=1e-9, abs=1e-9)
    if symbolic.residual is not None:
        assert list(map(pyo.value, symbolic.residual)) == approx([0] * len(symbolic.residual), abs=1e-9)


@both_phases
def test_many_rows_at_once_equal_each_alone(mixture, phase):
    function, T, P, z = at_bubble_point(mixture, phase)
    rows = function(np.array([T, T + 1]), np.array([P, P]), np.array([z, z]))
    assert rows.ln_phi[1] == approx(function(T + 1, P, z).ln_phi, rel=1e-10, abs=1e-12)


def test_exact_derivatives_of_ln_k_equal_differences_on_floats(mixture):
    """The phase's own unknowns follow T, P and the composition by their equations."""
    for function, T, P, z in (at_bubble_point(mixture, phase) for phase in ("liquid", "vapor")):
        model, symbolic = in_pyomo(function, T, P, z)
        outputs, state = numbers(symbolic), np.concatenate([T, P, z])
        residuals = [] if symbolic.residual is None else list(symbolic.residual)
        # The sum puts every variable in every row, and is taken off again.
        rows = [row + sum(model.v.values()) == 0 for row in outputs + residuals]
        model.rows = pyo.Constraint(range(len(rows)), rule=lambda _, i, rows=rows: rows[i])
        problem = Problem(System(model))
        order = np.argsort([problem.variable(j).index() for j in range(problem.size)])
        jacobian = problem.matrix(problem.entries(problem.start())).toarray()[:, order] - 1

        step = state * np.random.default_rng(1).normal(size=len(state))
        step[2:] -= z * step[2:].sum()
        m, n = len(outputs), len(state)
        follows = -np.linalg.solve(jacobian[m:, n:], jacobian[m:, :n] @ step) if residuals else []
        ahead, behind = (numbers(function(*np.split(state + h * step, [1, 2]))) for h in (1e-6, -1e-6))
        expected = (np.array(ahead) - behind) / 2e-6
        assert jacobian[:m] @ np.concatenate([step, follows]) == approx(expected, rel=1e-5, abs=1e-5)


@both_phases
def test_gibbs_duhem(mixture, phase, request):
    function, T, P, z = at_bubble_point(mixture, phase)
    if phase == "liquid" and mixture.kind in EMPIRICAL:
        request.applymarker(pytest.mark.xfail(reason=EMPIRICAL[mixture.kind], strict=True))
    step = z * np.random.default_rng(2).normal(size=len(z))
    step -= z * step.sum()
    change = (function(T, P, z + 1e-5 * step).ln_phi - function(T, P, z - 1e-5 * step).ln_phi) / 2e-5
    assert z @ change == approx(0, abs=1e-7)


def departure(function, T, P, z):
    """The enthalpy less the ideal gas's, by Gibbs and Helmholtz."""
    return -R * T**2 * (z @ (function(T + 0.01, P, z).ln_phi - function(T - 0.01, P, z).ln_phi)) / 0.02


@both_phases
def test_gibbs_helmholtz(mixture, phase):
    function, T, P, z = at_bubble_point(mixture, phase)
    if not mixture.has_enthalpy:
        assert function(T, P, z).enthalpy is None
        return
    found = function(T, P, z).enthalpy - mixture.vapor(T, P * 1e-9, z).enthalpy
    if phase == "vapor" or mixture.single_eos:
        assert found == approx(departure(function, T, P, z), rel=1e-6, abs=1e-2)
        return
    # Measured heats of vaporisation are less than the slope of Psat gives for an ideal gas, by Z at 2 bar.
    assert found == approx(departure(function, T, P, z), rel=0.1)
    if not mixture.reactive:
        # That difference belongs to the pure liquids. What mixing adds must agree exactly.
        pure = np.maximum(np.eye(len(z)), 1e-30)
        gaps = [function(T, P, w).enthalpy - departure(function, T, P, w) for w in pure]
        assert function(T, P, z).enthalpy - departure(function, T, P, z) == approx(z @ gaps, abs=1e-2)


def test_the_vapours_volume_is_the_slope_of_its_fugacity(mixture):
    function, T, P, y = at_bubble_point(mixture, "vapor")
    slope = y @ (function(T, P * 1.0001, y).ln_phi - function(T, P * 0.9999, y).ln_phi) / 2e-4
    assert mixture.vapor_volume(T, P, y, function(T, P, y).auxiliary) == approx(
        R * T / P * (1 + slope), rel=1e-6
    )


def test_a_column_starts_without_fixing_anything_and_solves(thermo, mixture):
    sheet = Flowsheet(**thermo)
    fractions = dict(zip(mixture.names, composition(mixture).tolist(), strict=True))
    sheet.feed("feed", flow="1 mol/s", mole_fractions=fractions, vapor_fraction=0, pressure="2 bar")
    energy = "balance" if mixture.has_enthalpy else "constant_molar_overflow"
    ends = {"reboiler": "partial", "top": "top", "bottom": "bottom"}
    sheet.column("column", trays=3, feeds={"feed": 1}, pressure="2 bar", energy=energy, **ends)
    plant = workspace_of(sheet.set("column.boilup_ratio", 0.2)).plant()

    def fixed():
        return {v.name: v.value for v in plant.model.component_data_objects(pyo.Var) if v.fixed}

    before = fixed()
    start_plant(plant)
    assert fixed() == before
    assert sheet.solve()["column.boilup_ratio"] == approx(0.2)
