import math
from fractions import Fraction

import pytest
from pytest import approx

from traywise.models import shortcut
from traywise.models.core.errors import Infeasible, InvalidInput


@pytest.mark.parametrize("factor", [1e-9, 0.3, 1 - 1e-9, 1.0, 1 + 1e-15, 1 + 1e-7, 1.148, 1.9, 1e6])
@pytest.mark.parametrize("trays", [1, 7, 1000])
def test_fractions_equal_exact_arithmetic(factor, trays):
    a = Fraction(factor)
    left = Fraction(1, trays + 1) if a == 1 else (a - 1) / (a ** (trays + 1) - 1)
    expected = approx((float(1 - left), float(left)), rel=1e-12, abs=0)
    absorber = shortcut.kremser_rating(k=1, liquid=factor, gas=1, trays=trays)
    assert (absorber.absorbed, absorber.not_absorbed) == expected
    stripper = shortcut.kremser_rating(k=factor, liquid=1, gas=1, trays=trays)
    assert (stripper.stripped, stripper.not_stripped) == expected


@pytest.mark.parametrize("liquid", [1.5, 2, 2 + 1e-12, 3])
@pytest.mark.parametrize("efficiency", [1, 0.4])
@pytest.mark.parametrize(("x_in", "y_in", "outlet"), [(1e-13, 1e-12, "y_out"), (1e-12, 1e-13, "x_out")])
def test_both_ways_agree_with_each_other_and_with_stepping(liquid, efficiency, x_in, y_in, outlet):
    column = {"liquid": liquid, "gas": 1, "x_in": x_in, "y_in": y_in, "efficiency": efficiency}
    rated = shortcut.kremser_rating(k=2, trays=9, **column)
    expected = approx((rated.x_out, rated.y_out), rel=1e-10, abs=0)
    stepped = shortcut.absorption_rating(equilibrium=2, trays=9, **column)
    assert (stepped.x_out, stepped.y_out) == expected
    design = shortcut.kremser_stages(k=2, **column, **{outlet: getattr(rated, outlet)})
    assert design.real_stages == approx(9, rel=1e-11)
    assert (design.x_out, design.y_out) == expected


def test_factors_by_component():
    k = {"oil": 0, "propane": 2, "air": math.inf}
    assert shortcut.absorption_factor(k=k, liquid=8, gas=1) == {"oil": math.inf, "propane": 4, "air": 0}
    assert shortcut.stripping_factor(k=k, liquid=8, gas=1) == {"oil": 0, "propane": 0.25, "air": math.inf}


def test_limits_are_named():
    assert shortcut.kremser_minimum_flow(k=4, liquid=10, x_in=0.01, stripped=0.8) == approx(2)
    with pytest.raises(Infeasible, match=r"least solvent is 1\.8\."):
        shortcut.kremser_stages(k=2, liquid=1.7, gas=1, y_in=0.01, absorbed=0.9)
    with pytest.raises(Infeasible, match=r"above 0\.002,"):
        shortcut.kremser_stages(k=2, liquid=9, gas=1, y_in=0.01, x_in=0.001, y_out=0.001)


@pytest.mark.parametrize(
    "bad",
    [
        {"k": -1},
        {"gas": "1"},
        {"liquid": math.nan},
        {"y_in": 2},
        {"absorbed": 90},
        {"y_out": 1e-3},
        {"flows": 1},
    ],
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(InvalidInput, match=next(iter(bad))):
        shortcut.kremser_stages(**{"k": 2, "liquid": 3, "gas": 1, "y_in": 0.01, "absorbed": 0.9} | bad)
