import math
import pickle

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st

from traywise import Flowsheet
from traywise.models.core.errors import InvalidInput
from traywise.models.core.formula import Formula, split_comparison
from traywise.models.core.maths import symbols
from traywise.models.core.paths import format_path, parse_path


@pytest.mark.parametrize(
    ("source", "value"),
    [
        (2, 2),
        (np.float64(-1e-7), -1e-7),
        ("-2**2", -4),
        ("2**3**2", 512),
        ("1 -\n 2 - .5e1", -6),
        ("Log10(1e3)", 3),
        ("8 ÷ 2 – 2 × 5e−1", 3),
    ],
)
def test_constants(source, value):
    assert Formula(source).constant == value


def test_one_formula_serves_numbers_arrays_and_pyomo():
    formula = pickle.loads(pickle.dumps(Formula("211 * exp(-600 * (1/T - 1/298)) / sqrt(P) + log(T)**2")))
    expected = [211 * math.exp(-600 * (1 / t - 1 / 298)) / 2 + math.log(t) ** 2 for t in (300, 350)]
    model = pyo.ConcreteModel()
    model.T = pyo.Var([0, 1], initialize={0: 300, 1: 350})
    model.P = pyo.Var(initialize=4)

    def at(temperature, pressure):
        return formula.evaluate({("T",): temperature, ("P",): pressure}.__getitem__)

    assert formula.constant is None
    assert at(300, 4.0) == pytest.approx(expected[0])
    assert at(np.array([300, 350]), 4) == pytest.approx(expected)
    assert pyo.value(at(model.T[0], model.P)) == pytest.approx(expected[0])
    for temperatures in (symbols(*model.T.values()), np.array([300.0, 350.0])):
        assert [pyo.value(item) for item in at(temperatures, model.P)] == pytest.approx(expected)


def test_a_value_outside_the_domain_is_not_complex_and_does_not_raise():
    assert math.isnan(Formula("(1 - T/500)**1.5").evaluate(lambda path: 600.0))
    assert Formula("9**T**T").evaluate(lambda path: 9) == math.inf


def test_paths_in_formulas():
    formula = Formula('top.flows["n-butane"] - c.tray_temperature.5*lambda.in + ["lean oil"].flow/c.heat[2]')
    assert formula.paths == {
        ("top", "flows", "n-butane"),
        ("c", "tray_temperature", "5"),
        ("lambda", "in"),
        ("lean oil", "flow"),
        ("c", "heat", "2"),
    }


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("T^2", r"\*\*"),
        ("9**9**9", "no finite value"),
        ("T/(1 - 1)", "zero"),
        ("ln(T)", "natural logarithm"),
        ("2,5 * T", "point"),
        ("2 T", "operator"),
        ("2(T)", "products"),
        ("exp()", "arithmetic"),
        ("(T", "parentheses"),
        ("__import__('os')", "unknown function"),
        ("T if T else 1", "operator"),
        ("", "empty"),
        ("-" * 4000 + "T", "limit"),
        ("(" * 300 + "T" + ")" * 300, "limit"),
        ("T+" * 3000 + "T", "limit"),
        (True, "number or text"),
        (math.nan, "finite"),
        (-math.inf, "finite"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_formulas(source, words):
    with pytest.raises(InvalidInput, match=words):
        Formula(source)


@given(st.text("T1e.+-*/()[]'\"\\ exp", max_size=12))
def test_any_text_is_a_formula_or_is_refused(text):
    try:
        formula = Formula(text)
    except InvalidInput:
        return
    assert isinstance(formula.evaluate(lambda path: 2.0), float)


def test_comparisons():
    left, sign, right = split_comparison('a.flows["x>=y"] <= 2 * 3')
    assert (Formula(left).paths, sign, Formula(right).constant) == ({("a", "flows", "x>=y")}, "<=", 6)
    for text in ("a < 1", "a = 1", "0 <= a <= 1", "a"):
        with pytest.raises(InvalidInput, match="exactly one"):
            split_comparison(text)


@pytest.mark.parametrize("text", ["a.flows.n-butane", 'a.flows["n-butane"]', " a.'flows'[n-butane] "])
def test_ways_to_write_a_path(text):
    assert format_path(parse_path(text)) == "a.flows.n-butane"


@pytest.mark.parametrize("text", ["", "a..b", "a.", ".a", "a[b", 'a."b', "a[b]c"])
def test_bad_paths(text):
    with pytest.raises(InvalidInput, match="not a path"):
        parse_path(text)


@given(st.lists(st.text("a1 .[]'\"\\\né-", max_size=5), min_size=1, max_size=4).map(tuple))
def test_paths_round_trip(path):
    assert parse_path(format_path(path)) == path


def test_a_small_t_is_in_kelvins_with_a_warning():
    sheet = Flowsheet.load("least_solvent")
    expected = sheet.solve()["clean.flow"]
    result = sheet.set("thermo.k.acetone", "2.53 * t / 300").solve()
    assert result["clean.flow"] == pytest.approx(expected)
    assert result.warnings == ["thermo.k.acetone: t was taken for T, in kelvins. For °C, write (T - 273.15)."]
