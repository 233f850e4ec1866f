"""Equilibrium from a table of measured points."""

import mixtures
import numpy as np
import pyomo.environ as pyo
import pytest

from traywise.models.core.errors import InvalidInput
from traywise.models.core.maths import symbols

# Made up, in the shape of ethanol and water, with an azeotrope at 0.9.
AZEOTROPE = """x,y,T (K),hL (kJ/mol),hV (kJ/mol)
0.5,0.65,353,8,46
0,0,373,7.5,48
0.02,0.17,368.5,7.4,47.5
0.1,0.44,359.5,7.2,46.8
0.9,0.9,351.3,9,46.5
0.97,0.965,351.4,9.3,46.6
1,1,351.5,9.4,46.7
"""


def build(folder, text, enthalpy=False):
    (folder / "xy.csv").write_text(text)
    return mixtures.mixture("xy_table", ["a", "b"], enthalpy, folder, table="xy.csv")


def pair(first):
    return np.stack([first, 1 - first], axis=-1)


def vapor(mixture, x, T=300.0):
    T = np.reshape(T, (-1, 1))
    return pair(x) * np.exp(mixture.ln_k_estimate(T, 1e5, pair(x)))


def test_passes_through_every_point(tmp_path):
    mixture = build(tmp_path, AZEOTROPE, enthalpy=True)
    x, y, T, liquid, gas = np.loadtxt(AZEOTROPE.splitlines()[1:], delimiter=",").T
    assert vapor(mixture, x, T) == pytest.approx(pair(y), abs=1e-12)
    assert mixture.liquid(T[:, None], 1e5, pair(x)).enthalpy.ravel() == pytest.approx(1000 * liquid)
    assert mixture.vapor(T[:, None], 1e5, pair(y)).enthalpy.ravel() == pytest.approx(1000 * gas)
    assert mixture.has_temperature and not mixture.has_heat_capacity


@pytest.mark.parametrize("points", [[0.2, 0.5, 0.7], [0, 0.5, 1]])
def test_constant_volatility_is_exact_everywhere(tmp_path, points):
    mixture = build(tmp_path, "x,y\n" + "".join(f"{x},{3 * x / (1 + 2 * x)}\n" for x in points))
    x = np.r_[1e-160, np.linspace(0.01, 1, 50)]
    assert vapor(mixture, x)[:, 0] == pytest.approx(3 * x / (1 + 2 * x), rel=1e-12, abs=0)
    assert not mixture.has_temperature
    assert len(mixture.range_warnings(300.0, 1e5, pair(x[:1]), ["tray 1"])) == (points[0] > 0)


def test_y_never_falls_between_points(tmp_path):
    random, x = np.random.default_rng(1), np.linspace(0, 1, 2001)
    for _ in range(50):
        rows = np.sort(random.uniform(0.001, 0.999, (2, random.integers(2, 9)))).T
        y = vapor(build(tmp_path, "x,y\n" + "".join(f"{a},{b}\n" for a, b in rows)), x)
        assert np.diff(y[:, 0]).min() > -1e-12
        assert y.sum(axis=1) == pytest.approx(1)


@pytest.mark.parametrize("x", [(1e-160, 1.1), (0.1, 0.9), (0.3, 0.6), (0.9, 1e-160)])
def test_symbolic_and_numeric_agree(tmp_path, x):
    mixture = build(tmp_path, AZEOTROPE, enthalpy=True)
    m = pyo.ConcreteModel()
    m.v = pyo.Var(range(3), initialize=dict(enumerate([355, *x])))
    v = symbols(*m.v.values())
    for phase in (mixture.liquid, mixture.vapor):
        numeric, symbolic = phase(np.array([355.0]), 1e5, np.array(x)), phase(v[:1], 1e5, v[1:])
        assert [pyo.value(e) for e in symbolic.ln_phi] == pytest.approx(numeric.ln_phi)
        assert [pyo.value(e) for e in symbolic.enthalpy] == pytest.approx(numeric.enthalpy)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n10,30\n50,70\n", "line 2: .*percentages"),
        ("x,y\n0.1,0.3\n0.1,0.4\n", "lines 2 and 3: x is the same"),
        ("x,y\n0.1,0.5\n0.2,0.4\n", "y falls"),
        ("x,y\n0,0.1\n0.2,0.4\n", "only together"),
        ("x,y\n0,0\n1,1\n", "between 0 and 1"),
        ("x,y,T\n0.1,0.3,90\n0.2,0.4,85\n", "needs a unit"),
        ("x,y,z\n0.1,0.3,1\n0.2,0.4,2\n", "unknown column 'z'"),
        ("x,y\n0.1,0.3\n0.2,0.4\n", "constant_molar_overflow"),
    ],
)
def test_bad_tables_are_refused(tmp_path, text, message):
    with pytest.raises(InvalidInput, match=rf"thermo\.table: .*{message}"):
        build(tmp_path, text, enthalpy=True)
