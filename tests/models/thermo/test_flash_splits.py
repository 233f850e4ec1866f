"""Flashes of real fluids against the `thermo` library's, and of non-ideal liquids against closed forms."""

from dataclasses import dataclass

import mixtures
import numpy as np
import pytest
import thermo

from traywise.models.thermo import flash
from traywise.models.thermo.mixture import Mixture
from traywise.models.thermo.phase import Phase
from traywise.models.thermo.pure.components import Components

GAS = ["methane", "ethane", "propane", "butane", "dodecane"]
LPG = ["propane", "butane"]


def build(names, kij=0.0):
    return mixtures.mixture("pr", names, kij=kij)


def reference(mixture):
    data = {"Tcs": mixture.Tc.tolist(), "Pcs": mixture.Pc.tolist(), "omegas": mixture.omega.tolist()}
    constants = thermo.ChemicalConstantsPackage(
        MWs=(1000 * mixture.molar_masses()).tolist(), CASs=[None] * len(mixture.names), **data
    )
    return thermo.FlashVL(
        constants,
        thermo.PropertyCorrelationsPackage(constants, skip_missing=True),
        liquid=thermo.CEOSLiquid(thermo.PRMIX, data),
        gas=thermo.CEOSGas(thermo.PRMIX, data),
    )


@pytest.mark.parametrize(
    ("names", "z", "T", "P"),
    [
        (GAS, [0.5, 0.1, 0.1, 0.1, 0.2], 310, 100e5),
        (GAS, [0.2, 0.2, 0.2, 0.2, 0.2], 280, 100.0),
        (GAS, [0.9, 0.05, 0.03, 0.0199, 1e-4], 280, 60e5),
        (["hydrogen", "methane", "benzene"], [0.6, 0.1, 0.3], 320, 200e5),
        (["nitrogen", "methane", "ethane"], [0.02, 0.9, 0.08], 185, 32e5),
        (["methane", "decane"], [0.85, 0.15], 350, 280e5),
        (LPG, [0.5, 0.5], 400.0, 41e5),
    ],
)
def test_two_phases_equal_thermos_and_each_flash_finds_them(names, z, T, P):
    mixture = build(names)
    expected = reference(mixture).flash(T=T, P=P, zs=z)
    (share, vapor), (_, liquid) = sorted(
        zip(expected.betas, expected.phases, strict=True), key=lambda p: -p[1].zs[0]
    )
    split = flash.flash_at_temperature(mixture, np.array(z), P, T)
    assert split.extended_vapor_fraction == pytest.approx(share, abs=1e-4)
    assert split.x == pytest.approx(liquid.zs, rel=1e-4)
    assert split.y == pytest.approx(vapor.zs, rel=1e-4)
    assert flash.flash_at_enthalpy(mixture, np.array(z), P, split.enthalpy).temperature == pytest.approx(
        T, abs=0.02
    )
    if P < 150e5:  # Above that, two temperatures may give one vapour fraction.
        found = flash.flash_at_fraction(mixture, np.array(z), P, split.extended_vapor_fraction)
        assert found.temperature == pytest.approx(T, abs=1e-5)


@pytest.mark.parametrize(
    ("T", "P", "fraction"), [(300, 200e5, 0), (250, 3e5, 0), (350, 1e5, 1), (600, 60e5, 1), (1400, 1.0, 1)]
)
def test_one_phase(T, P, fraction):
    mixture, z = build(LPG), np.array([0.5, 0.5])
    split = flash.flash_at_temperature(mixture, z, P, T)
    assert split.vapor_fraction == fraction
    assert flash.flash_at_enthalpy(mixture, z, P, split.enthalpy).temperature == pytest.approx(T, abs=0.02)


@pytest.mark.parametrize("reduced", [1e-6, 0.5, 0.99, 0.999])
def test_a_pure_fluid_boils_at_thermos_temperature(reduced):
    mixture = build(["propane"])
    P = reduced * mixture.Pc.item()
    eos = thermo.PR(Tc=mixture.Tc.item(), Pc=mixture.Pc.item(), omega=mixture.omega.item(), T=300, P=P)
    bubble, dew = (flash.flash_at_fraction(mixture, np.ones(1), P, v) for v in (0, 1))
    assert bubble.temperature == pytest.approx(eos.Tsat(P), abs=1e-4)
    assert dew.enthalpy - bubble.enthalpy == pytest.approx(eos.Hvap(bubble.temperature), rel=1e-5)


@pytest.mark.parametrize("names", [LPG, ["methane", "propane"], ["ethane", "heptane"]])
@pytest.mark.parametrize("light", [0.2, 0.7])
def test_two_phases_are_found_right_up_to_the_critical_point(names, light):
    mixture, z = build(names), np.array([light, 1 - light])
    data = {"Tcs": mixture.Tc.tolist(), "Pcs": mixture.Pc.tolist(), "omegas": mixture.omega.tolist()}
    P = np.geomspace(20e5, 120e5, 2)
    for _ in range(10):
        middle = np.sqrt(P.prod())
        split = flash.flash_at_fraction(mixture, z, middle, 0.5)
        if split.temperature in flash.TEMPERATURES:
            P[1] = middle
        else:
            P[0], last = middle, split
    # The line of half vapour ends where the phases become alike.
    assert 1e-5 < last.y[0] - last.x[0] < 0.05
    liquid, vapor = (thermo.PRMIX(T=last.temperature, P=P[0], zs=list(v), **data) for v in (last.x, last.y))
    of_liquid = liquid.fugacities_l if hasattr(liquid, "V_l") else liquid.fugacities_g
    of_vapor = vapor.fugacities_g if hasattr(vapor, "V_g") else vapor.fugacities_l
    assert of_liquid == pytest.approx(of_vapor, rel=1e-8)


def test_rows_without_a_bubble_point_leave_the_others_alone():
    mixture = build(LPG)
    T, _, _ = flash.saturate(mixture, np.array([[10e5], [60e5]]), np.array([0.5, 0.5]), 0.0)
    assert T[0, 0] == pytest.approx(reference(mixture).flash(P=10e5, VF=0, zs=[0.5, 0.5]).T, abs=1e-4)
    assert T[1, 0] in flash.TEMPERATURES


@dataclass(kw_only=True)
class Margules(Mixture):
    """Two liquids that boil at 340 and 360 K under 1 bar."""

    A: float
    from_table = None

    def liquid(self, T, P, x, auxiliary=None):
        return Phase(self.A * (1 - x) ** 2 + 12 * (1 - np.array([340, 360]) / T) - np.log(P / 1e5))

    def vapor(self, T, P, y, auxiliary=None):
        return Phase(0 * y)

    def molar_masses(self, look_up=True):
        return None


@pytest.mark.parametrize("A", [-6.0, -2.0, 1.5, 1.98])
def test_strongly_non_ideal_liquids_come_back_from_their_vapours(A):
    mixture, P = Margules(components=Components(["a", "b"], {}), A=A), np.array([1e5])
    x = np.array([[v, 1 - v] for v in (1e-9, 0.02, 0.2, 0.45, 0.8, 0.99)])
    T, _, y = flash.saturate(mixture, P, x, 0.0)
    assert y == pytest.approx(x * np.exp(mixture.liquid(T, P, x).ln_phi), rel=1e-9)
    dew, drop, _ = flash.saturate(mixture, P, y, 1.0)
    assert dew == pytest.approx(T, abs=1e-7)
    assert drop == pytest.approx(x, rel=1e-6)
    for i in range(1, len(x)):
        split = flash.flash_at_temperature(mixture, 0.7 * x[i] + 0.3 * y[i], 1e5, T[i, 0])
        assert split.extended_vapor_fraction == pytest.approx(0.3, abs=1e-6)
