"""Whatever a user does to the Pyomo model is honoured, or refused by name."""

import copy
import pickle

import pyomo.environ as pyo
import pytest
from flowsheet_builders import still
from pyomo.gdp import Disjunction
from pytest import approx

from traywise import Infeasible, InvalidInput
from traywise.solvers import executable


@pytest.fixture
def sheet():
    """A column at a reflux ratio of 3."""
    return still()


def reflux(sheet):
    return sheet.expression("column.reflux_ratio")


def purity(sheet):
    return sheet.expression("top.mole_fractions.a")


def with_purity_for_reflux(sheet):
    reached = still().solve()["top.mole_fractions.a"]
    return sheet.set("column.reflux_ratio", "free").set("top.mole_fractions.a", reached)


def test_a_bound_on_an_added_variable_refuses_an_answer_beyond_it(sheet, backend):
    m = sheet.model
    m.y = pyo.Var(bounds=(0, 1))
    m.same = pyo.Constraint(expr=m.y == reflux(sheet))
    with pytest.raises(Infeasible, match=r"y = 3 .* y <= 1"):
        sheet.solve(solver=backend)


def test_a_bound_chooses_the_root(sheet, backend):
    m = sheet.model
    m.y = pyo.Var(bounds=(0, None))
    m.y.set_value(-1, skip_validation=True)
    m.square = pyo.Constraint(expr=m.y**2 == reflux(sheet))
    sheet.solve(solver=backend)
    assert m.y.value == approx(3**0.5)


def test_a_bound_on_a_variable_of_the_flowsheet_holds_through_changes(sheet):
    reflux(with_purity_for_reflux(sheet)).setub(2)
    with pytest.raises(Infeasible, match=r"column.reflux_ratio = 3 .* column.reflux_ratio <= 2"):
        sheet.solve()
    assert sheet.set("top.mole_fractions.a", 0.7).solve()["column.reflux_ratio"] < 2
    rows = sheet.sweep(vary={"top.mole_fractions.a": [0.7, 0.72, 0.87]}, report=["column.reflux_ratio"])
    assert list(rows["status"]) == ["solved", "solved", "infeasible"]


def test_a_bound_on_a_free_input_outlives_a_set(sheet):
    sheet.set("column.pressure", "free").set("top.temperature", "360 K")
    sheet.expression("column.pressure").setub(1e5)
    with pytest.raises(Infeasible, match=r"column.pressure <= 100000"):
        sheet.set("top.temperature", "365 K").solve()


def test_an_optimisation_keeps_to_a_bound(sheet):
    sheet.expression("column.reboiler_duty").setub(limit := still().solve()["column.reboiler_duty"])
    best = sheet.optimize(maximize="top.mole_fractions.a", vary={"column.reflux_ratio": [1, 6]})
    assert (best["column.reboiler_duty"], best["column.reflux_ratio"]) == approx((limit, 3), rel=1e-6)


def integer(m, r):
    m.n = pyo.Var(within=pyo.Integers)
    m.same = pyo.Constraint(expr=m.n == r)


def binary(m, r):
    m.n = pyo.Var(within=pyo.Binary)
    m.same = pyo.Constraint(expr=10 * m.n == r)


def piecewise(m, r):
    m.u, m.v = pyo.Var(bounds=(1, 5)), pyo.Var()
    m.n = pyo.Piecewise(m.v, m.u, pw_pts=[1, 3, 5], f_rule=[1, 6, 7], pw_constr_type="EQ")
    m.same = pyo.Constraint(expr=m.u == r)


def disjunction(m, r):
    m.n = Disjunction(expr=[[r <= 2], [r >= 7]])


def logic(m, r):
    m.on = pyo.BooleanVar()
    m.n = pyo.LogicalConstraint(expr=~m.on)


@pytest.mark.parametrize("add", [integer, binary, piecewise, disjunction, logic])
def test_what_ipopt_cannot_solve_is_refused_by_name(sheet, add):
    add(sheet.model, reflux(sheet))
    with pytest.raises(InvalidInput, match=r"added to the model, n\b"):
        sheet.solve()


def test_a_fixed_integer_is_a_number(sheet):
    integer(sheet.set("column.reflux_ratio", "free").model, reflux(sheet))
    sheet.model.n.fix(4)
    assert sheet.solve()["column.reflux_ratio"] == approx(4)


@pytest.mark.parametrize(
    "condition",
    [
        lambda p: p > 0,
        lambda p: p >= 0,
        lambda p: p == 0,
        lambda p: p == 1,
        lambda p: pyo.inequality(0, p, 1, strict=True),
        lambda p: pyo.inequality(0, p, 1),
    ],
)
def test_a_condition_is_taken_as_pyomo_takes_it(sheet, condition):
    m = sheet.model
    m.p, m.y = pyo.Param(mutable=True, initialize=0.0), pyo.Var()
    m.choice = pyo.Constraint(expr=m.y == (chosen := pyo.Expr_if(condition(m.p), 1, 5)))
    sheet.solve()
    assert m.y.value == approx(pyo.value(chosen))


def test_an_input_that_is_fixed_in_the_model_goes_into_the_case(sheet):
    sheet.expression("column.pressure").fix(2e5)
    result = sheet.set("column.reflux_ratio", 2).solve()
    assert result["column.pressure"] == 2e5
    assert result.to_dict()["case"]["units"]["column"]["pressure"] == "2 bar"
    sheet.expression("column.pressure").fix(3e5)
    assert sheet.set("column.pressure", "1.5 bar").solve()["column.pressure"] == 1.5e5
    sheet.expression("column.pressure").unfix()
    assert sheet.set("top.temperature", "360 K").solve()["top.temperature"] == approx(360)


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_duals_are_the_slopes_of_the_objective(sheet, backend, sense):
    m = sheet.set("column.reflux_ratio", "free").model
    m.dual, m.ipopt_zL_out = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    m.least, m.spare = pyo.Param(mutable=True, initialize=0.8), pyo.Var(bounds=(1, None))
    m.pure = pyo.Constraint(expr=purity(sheet) >= m.least)
    m.cost = pyo.Objective(expr=int(sense) * (reflux(sheet) + 7 * m.spare), sense=sense)
    m.scaling_factor = factors = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    factors[m.pure] = 10.0
    sheet.solve(solver=backend)
    dual, of_bound, costs = m.dual[m.pure], m.ipopt_zL_out[m.spare], []
    assert m.scaling_factor is factors and len(factors) == 1
    for least in (0.799, 0.801):
        m.least = least
        sheet.solve()
        costs.append(m.cost())
    assert dual == approx((costs[1] - costs[0]) / 0.002, rel=1e-3)
    assert of_bound == approx(7 * int(sense), rel=1e-5)


def test_a_scaling_factor_makes_a_large_equation_solvable(sheet):
    m = sheet.set("column.reflux_ratio", "free").model
    m.big = pyo.Constraint(expr=1e12 * purity(sheet) ** 2 == 1e12 * 0.8**2)
    m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.scaling_factor[m.big] = 1e-12
    assert sheet.solve()["top.mole_fractions.a"] == approx(0.8)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda sheet: pickle.loads(pickle.dumps(sheet))])
def test_a_solved_flowsheet_can_be_copied_but_not_without_its_additions(sheet, duplicate):
    before = sheet.solve()["top.mole_fractions.a"]
    assert duplicate(sheet).set("column.reflux_ratio", 5).solve()["top.mole_fractions.a"] > before
    assert sheet.solve()["top.mole_fractions.a"] == approx(before)
    sheet.model.mine = pyo.Constraint(expr=purity(sheet) >= 0.5)
    with pytest.raises(InvalidInput, match="mine"):
        duplicate(sheet)


def test_an_initialised_model_solves_with_plain_pyomo(sheet):
    if not (program := executable.find()):
        pytest.skip("There is no ipopt program.")
    model = sheet.initialize().model
    assert all(variable.value is not None for variable in model.component_data_objects(pyo.Var))
    pyo.assert_optimal_termination(pyo.SolverFactory("ipopt", executable=program).solve(model))
    assert pyo.value(purity(sheet)) == approx(still().solve()["top.mole_fractions.a"], rel=1e-6)


@pytest.mark.parametrize("rewritten", [False, True])
def test_a_replaced_equation_is_solved_and_the_audit_says_what_it_cannot_vouch_for(sheet, rewritten):
    row = sheet.model.unit["column"].tray[2].energy_balance
    left, right = row.expr.args
    if rewritten:
        row.set_value(left + 1e-3 == right)
    else:
        row.deactivate()
        sheet.model.leaky = pyo.Constraint(expr=left + 1e-3 == right)
    result = sheet.solve()
    assert pyo.value(left - right) == approx(-1e-3)
    assert "energy balance (column, tray 2)" in result.to_dict()["checks"]["audit"]["not_vouched_for"][0]
    assert any("tray 2: energy balance" in line and "no longer vouches" in line for line in result.warnings)


def test_a_new_model_names_what_it_lacks(sheet):
    reflux(sheet).setub(9)
    with pytest.warns(UserWarning, match=r"column.reflux_ratio <= 9"):
        sheet.set("column.trays", 7).solve()
