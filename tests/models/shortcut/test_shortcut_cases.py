"""The design figures of the packaged textbook cases, each recomputed by a separate stage-by-stage program."""

import math

import pytest
from pytest import approx

from traywise.models import shortcut

PER_HOUR = 1 / 3.6  # kmol/h in mol/s


def test_acetone_absorber():
    duty = {"gas": 30 * PER_HOUR, "y_in": 0.01, "absorbed": 0.9}
    liquid = 90 * PER_HOUR
    assert shortcut.kremser_stages(k=2.53, liquid=liquid, flows="mean", **duty).stages == approx(
        5.059, abs=0.01
    )
    design = shortcut.absorber_stages(equilibrium=2.53, liquid=liquid, **duty)
    assert design.stages == approx(5.074, abs=0.005)
    assert (design.trays, design.minimum.kind) == (6, "end")
    assert shortcut.minimum_solvent(equilibrium=2.53, **duty).flow == approx(18.9, rel=1e-3)


def test_propane_stripper():
    duty = {"liquid": 300 * PER_HOUR, "x_in": 0.04, "x_out": 0.002}
    gas = 11.42 * PER_HOUR
    assert shortcut.kremser_stages(k=25, gas=gas, flows="mean", **duty).stages == approx(5.742, abs=0.01)
    design = shortcut.stripper_stages(equilibrium=25, gas=gas, **duty)
    assert design.stages == approx(5.729, abs=0.005)
    assert (design.trays, design.minimum.kind) == (6, "tangent")
    assert shortcut.minimum_stripping_gas(equilibrium=25, **duty).flow == approx(1.95033, rel=1e-3)


def test_benzene_absorber():
    duty = {"gas": 200 * PER_HOUR, "y_in": 0.03, "absorbed": 0.98}
    liquid = 30.25 * PER_HOUR
    assert shortcut.kremser_minimum_flow(k=0.132, **duty) == approx(7.18667, rel=2e-3)
    assert shortcut.kremser_stages(k=0.132, liquid=liquid, **duty).stages == approx(14.54, abs=0.01)
    design = shortcut.absorber_stages(equilibrium=0.132, liquid=liquid, **duty)
    assert design.minimum.flow == approx(6.23494, rel=1e-3)
    assert design.stages == approx(10.30, abs=0.02)
    assert design.trays == 11


def test_trace_stripper():
    k = 211 * math.exp(-600 * (1 / 298.15 - 1 / 298)) / 2.5
    inlets = {"liquid": 1e5 * PER_HOUR, "gas": 1e3 * PER_HOUR, "x_in": 0.35e-6, "y_in": 1e-6}
    assert shortcut.kremser_stages(k=k, x_out=0.11e-6, flows="mean", **inlets).stages == approx(
        3.535, abs=0.002
    )
    design = shortcut.stripper_stages(equilibrium=k, x_out=0.11e-6, **inlets)
    assert design.minimum.flow == approx(233.3455, rel=1e-3)
    assert design.trays == 4
    assert shortcut.kremser_rating(k=k, trays=5, **inlets).x_out == approx(9.42831e-8, rel=1e-4)
    assert shortcut.absorption_rating(equilibrium=k, trays=5, **inlets).x_out == approx(9.42831e-8, rel=1e-4)


@pytest.mark.parametrize("curve", [2.5, lambda x: 2.5 * x / (1 + 1.5 * x)])
def test_binary_design(curve):
    products = {"equilibrium": curve, "x_distillate": 0.95, "x_bottoms": 0.05}
    assert shortcut.minimum_reflux(z_feed=0.5, q=0.6, **products).reflux_ratio == approx(1.402943, abs=1e-6)
    assert shortcut.minimum_stages(**products).stages == approx(6.43, abs=0.12)
    design = shortcut.distillation_stages(z_feed=0.5, q=0.6, times_minimum=1.3, **products)
    assert design.stages == approx(12.730, abs=0.005)
    assert design.trays == 12


def test_skogestads_column_a():
    rated = shortcut.distillation_rating(
        equilibrium=1.5,
        z_feed=0.5,
        trays=39,
        feed_tray=20,
        reflux_ratio=2.706293 / 0.5,
        distillate_to_feed=0.5,
    )
    assert (rated.x_distillate, rated.x_bottoms) == approx((0.99, 0.01), abs=1e-7)
    trays = rated.diagram.corners[1::2]
    assert [trays[n - 1][0] for n in (11, 20, 31)] == approx([0.8158268, 0.4987249, 0.1228538], abs=1e-6)
