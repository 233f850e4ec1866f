"""The electrolyte model against published figures, measurements, its own limits and thermodynamics."""

import runpy
from dataclasses import replace
from pathlib import Path

import mixtures
import numpy as np
import pytest
from pyomo.core import Var, value

from traywise.models.core.errors import InvalidInput
from traywise.models.core.maths import symbols
from traywise.models.thermo.flash import flash_at_enthalpy, flash_at_fraction, flash_at_temperature
from traywise.models.thermo.pure.correlations import R

ROOT = Path(__file__).parents[3]
DATA = ROOT.parent / "shared" / "data"
NAMES = ["MEA", "water", "CO2", "H2S", "N2"]
MEA, WATER, CO2, H2S, N2 = range(5)
BAR = np.array([1e5])


def build(components=NAMES, **keys):
    return mixtures.mixture("amine", components, **keys)


@pytest.fixture(scope="module")
def amine():
    return build()


def solvent(co2=0.0, h2s=0.0, strength=0.3):
    moles = strength / 61.083
    x = np.stack(np.broadcast_arrays(moles, (1 - strength) / 18.015, moles * co2, moles * h2s, 0.0), axis=-1)
    return x / x.sum(axis=-1, keepdims=True)


def ln_pressures(mixture, T, x):
    return mixture.ln_k(np.atleast_1d(T), BAR, x, x) + np.log(1e5 * np.maximum(x, 1e-300))


def heat_of_desorption(mixture, T, x, i):
    """J/mol, from the enthalpies alone."""
    T, pure = np.array([T]), np.eye(5)[i]
    more, less = (
        n.sum(axis=-1) * mixture.liquid(T, BAR, n / n.sum(axis=-1, keepdims=True)).enthalpy[..., 0]
        for n in (x + 1e-7 * pure, x - 1e-7 * pure)
    )
    return mixture.vapor(T, BAR, pure).enthalpy[0] - (more - less) / 2e-7


def heat_capacity(mixture, T, x):
    """kJ/K per kg of gas-free solvent."""
    hot, cold = (mixture.liquid(np.array([T + d]), BAR, x).enthalpy[..., 0] for d in (0.5, -0.5))
    return (hot - cold) / (61.083 * x[..., MEA] + 18.015 * x[..., WATER])


@pytest.mark.parametrize(
    ("T", "molalities", "kPa"),
    [
        (313.15, {"MDEA": 7, "CO2": 2.1}, {"CO2": 15.74}),
        (313.15, {"MDEA": 7, "CO2": 1.4, "H2S": 0.7}, {"CO2": 10.59, "H2S": 3.175}),
        (393.15, {"MDEA": 7, "CO2": 0.07, "H2S": 0.035}, {"CO2": 8.89, "H2S": 0.3059}),
        (313.15, {"DEA": 4, "CO2": 1.6}, {"CO2": 3.342}),
        (313.15, {"PZ": 5, "CO2": 3.5}, {"CO2": 1.405}),
        (313.15, {"MDEA": 7, "PZ": 2, "CO2": 2.7}, {"CO2": 3.622}),
        (313.15, {"AMP": 4, "CO2": 2}, {"CO2": 3.486}),
        (353.15, {"NH3": 2, "CO2": 0.5, "H2S": 0.5}, {"NH3": 11.46, "CO2": 25.42, "H2S": 21.82}),
    ],
)
def test_fugacities_are_those_of_an_independent_program_with_the_same_constants(T, molalities, kPa):
    mixture, x = build(["water", *molalities]), np.array([55.508, *molalities.values()])
    found = dict(zip(mixture.names, np.exp(ln_pressures(mixture, T, x / x.sum())) / 1e3, strict=True))
    assert {name: found[name] for name in kPa} == pytest.approx(kPa, rel=2e-3)


@pytest.mark.skipif(not DATA.is_dir(), reason="the measurements are not distributed")
@pytest.mark.parametrize(
    ("solvent", "limits"),
    [
        ("MEA", {"CO2": 0.22, "H2S": 0.35}),
        ("MDEA", {"CO2": 0.25, "H2S": 0.35}),
        ("DEA", {"CO2": 0.25, "H2S": 0.25}),
        ("PZ", {"CO2": 0.20}),
        ("MDEA + PZ", {"CO2": 0.25}),
        ("AMP", {"CO2": 0.30}),
        ("NH3", {"NH3": 0.15, "H2S": 0.15, "CO2": 0.25}),
    ],
)
def test_mean_errors_against_measurements(solvent, limits):
    script = runpy.run_path(str(ROOT / "benchmarks" / "fit_solvents.py"))
    fit = script["Fit"](solvent, data := script["read"](DATA, solvent))
    errors = np.abs(fit.ratios(fit.shipped) - 1)
    for gas, limit in limits.items():
        assert errors[(data.gas == gas) & (data.weight == 1)].mean() <= limit
    if solvent == "MEA":
        assert fit.ratios(fit.to(data.weight > 0)) == pytest.approx(fit.ratios(fit.shipped), rel=0.01)


def test_the_compiled_liquid_is_the_plain_one():
    plain, compiled = build(), build()
    x = solvent(np.linspace(0, 0.7, 40), 0.05)
    for T, row in zip(np.linspace(280, 420, 40)[:, None], x, strict=True):
        found, wanted = compiled.liquid(T, BAR, row), replace(plain).liquid(T, BAR, row)
        assert found.ln_phi == pytest.approx(wanted.ln_phi, abs=1e-9)
        assert found.enthalpy == pytest.approx(wanted.enthalpy, abs=1e-5)
    assert compiled._compiled(T, BAR, row) is not None


def test_speciation_is_solved_and_pressures_rise_with_temperature(amine):
    rng, shape = np.random.default_rng(0), (5000, 5)
    x = 10 ** (-rng.choice([0, 1, 3, 10, 150], shape) * rng.random(shape))
    x *= rng.uniform(0.8, 1.2, (5000, 1)) / x.sum(axis=1, keepdims=True)
    T = np.geomspace(15, 1500, 5000)[:, None]
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        liquid = amine.liquid(T, BAR, x)
    assert np.abs(liquid.residual).max() < 1e-11
    assert np.isfinite(liquid.enthalpy).all()
    rises = amine.ln_k(1.001 * T, BAR, x, x) > liquid.ln_phi
    # Henry's constant of CO2 in water really has a maximum, near 150 degC.
    assert rises[:, [MEA, WATER, H2S]].all()
    assert rises[T[:, 0] < 420, CO2].all()


@pytest.mark.parametrize("strength", [0.001, 0.15, 0.3, 0.5, 0.999])
def test_pressures_rise_with_loading(amine, strength):
    loadings = np.geomspace(1e-6, 100, 400)
    for T in (20.0, 273.0, 313.0, 400.0, 1500.0):
        for gas, x in ((CO2, solvent(loadings, 0, strength)), (H2S, solvent(0, loadings, strength))):
            assert (np.diff(ln_pressures(amine, T, x)[:, gas]) > 0).all()


def test_a_trace_has_the_k_of_infinite_dilution(amine):
    for i in range(4):
        x = np.tile(solvent(0.2, 0.05), (2, 1))
        x[:, i] = 1e-20, 1e-150
        ln_k = amine.ln_k(np.array([330.0]), BAR, x, x)
        assert ln_k[0] == pytest.approx(ln_k[1], abs=1e-10)


def test_water_boils_and_dissolves_gases_as_water_does(amine):
    assert flash_at_fraction(amine, np.eye(5)[WATER], 101325, 0.5).temperature == pytest.approx(
        373.12, abs=0.05
    )
    # Sander (2015): 3.3e-4 and 1.0e-3 mol/m3/Pa at 298 K.
    for gas, solubility in ((CO2, 3.3e-4), (H2S, 1.0e-3)):
        x = np.eye(5)[WATER] + 5e-4 * np.eye(5)[gas]
        pressure = np.exp(ln_pressures(amine, 298.15, x)[gas])
        assert 5e-4 * 55.4e3 / pressure == pytest.approx(solubility, rel=0.15)


@pytest.mark.parametrize("T", [313.0, 353.0, 393.0])
def test_heats_agree_with_the_slopes_of_the_pressures(amine, T):
    x = solvent(np.array([0.01, 0.1, 0.25, 0.4, 0.5]), 0.02)
    rise = ln_pressures(amine, T + 0.01, x) - ln_pressures(amine, T - 0.01, x)
    for i in (WATER, CO2, H2S):
        assert heat_of_desorption(amine, T, x, i) == pytest.approx(R * T**2 * rise[:, i] / 0.02, rel=0.025)


@pytest.mark.parametrize(("loading", "kJ"), [(0.25, 92), (0.45, 75)])
def test_heat_of_absorption_is_xu_and_rochelles(amine, loading, kJ):
    assert heat_of_desorption(amine, 353.15, solvent(loading), CO2) == pytest.approx(1e3 * kJ, rel=0.05)


@pytest.mark.parametrize(("T", "measured"), [(313.15, 3.76), (353.15, 3.82), (393.15, 3.91)])
def test_heat_capacity_is_the_solvents_and_loading_changes_it_little(amine, T, measured):
    assert heat_capacity(amine, T, solvent()) == pytest.approx(measured, rel=0.005)
    assert heat_capacity(amine, T, solvent(np.linspace(0, 0.5, 11))) == pytest.approx(measured, rel=0.1)


@pytest.mark.parametrize("kept", [[0, 1, 2, 3, 4], [4, 2, 1, 0], [0, 1, 3], [1, 0]])
@pytest.mark.parametrize("x", [solvent(0.4, 0.05) + 1e-9, np.array([1e-150, 1.0, 1e-4, 1e-150, 1e-30])])
def test_expressions_equal_floats_and_absent_components_change_nothing(amine, kept, x):
    def variables(numbers):
        made = [Var(initialize=float(number)) for number in numbers]
        for variable in made:
            variable.construct()
        return symbols(*made)

    mixture, T = build([NAMES[i] for i in kept]), np.array([350.0])
    full = amine.liquid(T, BAR, x * np.isin(range(5), kept))
    liquid = mixture.liquid(*map(variables, (T, BAR, x[kept], mixture.liquid(T, BAR, x[kept]).auxiliary)))
    assert [value(k) for k in liquid.ln_phi] == pytest.approx(full.ln_phi[kept], abs=1e-10)
    assert value(liquid.enthalpy[0]) == pytest.approx(full.enthalpy[0], abs=1e-6)
    assert max(abs(value(r)) for r in liquid.residual) < 1e-11
    vapor = mixture.vapor(*map(variables, (T, BAR, x[kept])))
    assert value(vapor.enthalpy[0]) == pytest.approx(mixture.vapor(T, BAR, x[kept]).enthalpy[0])


@pytest.mark.parametrize(
    ("z", "P", "T", "phases"),
    [
        (solvent(0.22), 1e5, 313.15, "liquid"),
        (solvent(0.5), 2e5, 383.15, "both"),
        (np.array([0, 0.05, 0.13, 0, 0.82]), 1e5, 313.15, "vapor"),
        (np.array([0, 0, 0.13, 0, 0.87]), 1e5, 313.15, "vapor"),
        (np.array([0, 0.4, 0.6, 0, 0]), 2e5, 313.15, "both"),
    ],
)
def test_flashes_agree(amine, z, P, T, phases):
    split = flash_at_temperature(amine, z, P, T)
    assert {0: "liquid", 1: "vapor"}.get(split.vapor_fraction, "both") == phases
    assert split.x + split.vapor_fraction * (split.y - split.x) == pytest.approx(z, abs=1e-9)
    assert flash_at_enthalpy(amine, z, P, split.enthalpy).temperature == pytest.approx(T, abs=0.02)
    if phases == "both":
        assert flash_at_fraction(amine, z, P, split.extended_vapor_fraction).temperature == pytest.approx(
            T, abs=1e-5
        )


def test_components_are_recognised_by_any_name():
    mixture = build(["methane", "7783-06-4", "H2O", "carbon_dioxide", "monoethanolamine"])
    assert (mixture.water, mixture.solutes) == (2, {1: "H2S", 3: "CO2", 4: "MEA"})
    assert mixture.noncondensable == {"methane"}
    assert mixture.molar_masses(False)[4] == pytest.approx(0.06108, rel=1e-4)
    assert "no data for phenol" in build([*NAMES, "phenol"]).components.doubts[0].message
    assert build(nonvolatile=["MEA"]).ln_k(np.array([390.0]), BAR, solvent(), solvent())[MEA] == -70


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"components": ["MEA", "CO2"]}, "Add 'water'"),
        ({"components": ["MEA", "water", "H2O"]}, "both water"),
        ({"noncondensable": ["CO2"]}, "thermo.noncondensable"),
        ({"nonvolatile": ["water"]}, "thermo.nonvolatile"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(InvalidInput, match=message):
        build(**keys)


def test_range_doubts_spare_wash_water(amine):
    def warnings(T, x):
        found = amine.range_doubts(np.array([[313.0], [T]]), np.array([solvent(0.3), x]), ["a", "b"])
        return [doubt.message for doubt in found]

    assert warnings(393, solvent(0.2)) == warnings(313, solvent(5.0, strength=1e-3)) == []
    for T, x, words in (
        (460, solvent(0.2), "460 K at b"),
        (313, solvent(0.9), "0.9 mol/mol at b"),
        (313, solvent(0.1, strength=0.6), "60 wt % at b"),
    ):
        (line,) = warnings(T, x)
        assert words in line
