"""The ideal equilibrium models against closed forms and the databank's own functions."""

import pickle
import subprocess
import sys

import casadi
import mixtures
import numpy as np
import pyomo.environ as pyo
import pytest

from traywise.models.core.errors import InvalidInput
from traywise.models.core.maths import symbols
from traywise.models.thermo.mixture import LN_K_LIMIT

WAGNER = "4890000 * exp(562.2/T * (-6.98273*(1 - T/562.2) + 1.33213*(1 - T/562.2)**1.5))"
ANTOINE = "101325/760 * exp(18.304 - 3816.4/(T - 46.13))"
ATM = np.array([101325.0])
ONE = np.ones(1)


def build(model, components, enthalpy=False, **keys):
    return mixtures.mixture(model, components, enthalpy, **keys)


def column(*values):
    return np.array(values, dtype=float).reshape(-1, 1)


def latent_heat(mixture, T):
    return (mixture.vapor(T, ATM, ONE).enthalpy - mixture.liquid(T, ATM, ONE).enthalpy).ravel()


def in_casadi(e, variable, symbol):
    if e is variable:
        return symbol
    if np.isscalar(e) or not e.is_expression_type():
        return pyo.value(e)
    args = [in_casadi(a, variable, symbol) for a in e.args]
    function = {"abs": casadi.fabs, "exp": casadi.exp, "log": casadi.log, "sqrt": casadi.sqrt}.get(
        e.getname()
    )
    return function(*args) if function else e._apply_operation(args)


def rich_raoult():
    return build(
        "raoult",
        ["benzene", "MEA", "methane", "air", "TEG", "a", "b", "c"],
        enthalpy=True,
        noncondensable=["air"],
        nonvolatile=["TEG"],
        constants={"cp": 75},
        data={
            "a": {"vapor_pressure": WAGNER, "liquid_enthalpy": 0, "vapor_enthalpy": "4e4*(1 - T/562)**0.38"},
            "b": {"vapor_pressure": ANTOINE, "liquid_enthalpy": "cp*T", "cas": "7732-18-5"},
            "c": {
                "critical_temperature": "500 K",
                "critical_pressure": "30 bar",
                "acentric_factor": 0.3,
                "vapor_enthalpy": "150*T",
            },
        },
    )


def henry():
    k = {"a": "H * exp(-600*(1/T - 1/298)) / P", "b": 2.5}
    return build("k_values", list("abcd"), k=k, constants={"H": 2e7}, noncondensable=["c"], nonvolatile=["d"])


def alpha():
    return build("constant_alpha", list("abc"), alpha={"a": 2.5, "b": 1}, nonvolatile=["c"])


def test_k_values_follow_the_formulas():
    mixture = henry()
    ln_k = mixture.liquid(column(320, 320), column(2e5, 2e5), np.full((2, 4), 0.25)).ln_phi
    expected = [np.log(100) - 600 * (1 / 320 - 1 / 298), np.log(2.5), LN_K_LIMIT, -LN_K_LIMIT]
    assert ln_k == pytest.approx(np.array([expected] * 2))
    assert mixture.uses_temperature and mixture.uses_pressure
    assert mixture.parameters() == {("constants", "H"): 2e7, ("k", "b"): 2.5}
    other = mixture.with_parameters({("constants", "H"): 4e7, ("k", "b"): 5})
    change = other.ln_k_estimate(320 * ONE, 2e5 * ONE, np.ones(4)) - expected
    assert change == pytest.approx([np.log(2), np.log(2), 0, 0])
    plain = build("k_values", ["a"], k={"a": 2})
    assert not plain.uses_temperature and not plain.uses_pressure


def test_constant_alpha_gives_the_textbook_curve():
    x = np.array([0.4, 0.6, 1e-160])
    y = x * np.exp(alpha().ln_k_estimate(310 * ONE, ATM, x))
    assert y[0] / y.sum() == pytest.approx(2.5 * 0.4 / (1 + 1.5 * 0.4))


@pytest.mark.parametrize("make", [rich_raoult, henry, alpha])
@pytest.mark.parametrize("T", [20.0, 350.0, 562.05, 1500.0])
@pytest.mark.parametrize("free", ["state", "parameters", "all"])
def test_symbolic_and_numeric_agree(make, T, free):
    mixture = pickle.loads(pickle.dumps(make()))
    n = len(mixture.names)
    x = np.r_[1e-160, np.linspace(0.1, 0.3, n - 1)]
    m = pyo.ConcreteModel()
    m.v = pyo.Var(range(n + 2), initialize=dict(enumerate([T, 2e5, *x.tolist()])))
    m.p = pyo.Var(range(len(mixture.parameters())), initialize=dict(enumerate(mixture.parameters().values())))
    numbers, v = np.r_[T, 2e5, x], symbols(*m.v.values())
    if free == "parameters":
        v[:2] = T, 2e5
    state = (numbers[:1], numbers[1:2], v[2:]) if free == "parameters" else (v[:1], v[1:2], v[2:])
    varied = mixture.with_parameters(
        {} if free == "state" else dict(zip(mixture.parameters(), m.p.values(), strict=True))
    )
    for phase in ("liquid", "vapor"):
        numeric = getattr(mixture, phase)(numbers[:1], numbers[1:2], x)
        symbolic = getattr(varied, phase)(*state)
        assert [pyo.value(e) for e in symbolic.ln_phi] == pytest.approx(numeric.ln_phi, rel=1e-11)
        expressions = list(symbolic.ln_phi)
        if mixture.has_enthalpy:
            assert [pyo.value(e) for e in symbolic.enthalpy] == pytest.approx(numeric.enthalpy, rel=1e-11)
            expressions += list(symbolic.enthalpy)
        t = casadi.SX.sym("T")
        curvature, slope = casadi.hessian(casadi.SX(sum(in_casadi(e, m.v[0], t) for e in expressions)), t)
        assert np.isfinite(casadi.Function("f", [t], [casadi.vertcat(slope, curvature)])(T).full()).all()


def test_properties_are_smooth_and_tame_at_every_temperature():
    mixture = rich_raoult()
    T = np.arange(20, 1500, 0.01)[:, None]
    x = np.full(8, 1 / 8)
    liquid = mixture.liquid(T, ATM, x)
    slope = np.diff(liquid.ln_phi[:, [0, 1, 2, 5, 6, 7]], axis=0)
    assert (slope > 0).all()
    assert np.abs(np.diff(np.log(slope), axis=0)).max() < 0.01
    assert liquid.ln_phi[-1, [0, 1, 2, 5, 6, 7]].max() < 12
    assert np.abs([liquid.enthalpy, mixture.vapor(T, ATM, x).enthalpy]).max() < 5e5


@pytest.mark.parametrize("name", ["water", "benzene", "ethanol", "n-butane", "H2S", "decane", "N2", "CO2"])
def test_databank_agrees_with_thermos_reference_equations(name):
    import chemicals
    import thermo

    cas = chemicals.CAS_from_any(name)
    T = column(0.75, 0.8, 0.85) * chemicals.Tc(cas)
    mixture = build("raoult", [name], enthalpy=True)
    pressure, heat = thermo.VaporPressure(CASRN=cas), thermo.EnthalpyVaporization(CASRN=cas)
    found = np.exp(mixture.ln_k_estimate(T, ONE, ONE)).ravel()
    assert found == pytest.approx([pressure(t) for t in T.ravel()], rel=0.015)
    assert latent_heat(mixture, T) == pytest.approx([heat(t) for t in T.ravel()], rel=0.025)
    rise = thermo.HeatCapacityGas(CASRN=cas).T_dependent_property_integral(298.15, 450)
    assert mixture.vapor(column(298.15, 450), ATM, ONE).enthalpy.ravel() == pytest.approx(
        [0, rise], rel=0.01, abs=1e-6
    )
    assert mixture.molar_masses(look_up=False) == pytest.approx([chemicals.MW(cas) / 1000])
    assert mixture.warnings == []


def test_every_correlation_form_equals_the_librarys():
    import chemicals

    from traywise.models.thermo.pure import databank
    from traywise.models.thermo.pure.correlations import Correlation

    for record, function in (
        (
            databank.corresponding_vapor_pressure(500, 3e6, 0.3),
            np.log(chemicals.Ambrose_Walton(350, 500, 3e6, 0.3)),
        ),
        (databank.corresponding_heat_of_vaporization(500, 0.3), chemicals.Pitzer(350, 500, 0.3)),
    ):
        assert Correlation.from_record(record)(350.0) == pytest.approx(function, rel=1e-9)
    # Benzene is in every table. It boils at 353.24 K, taking 30.72 kJ/mol (CRC Handbook).
    pressures = [Correlation.from_record(r)(353.24) for r in databank._vapor_pressures("71-43-2")]
    assert np.exp(pressures) == pytest.approx([101325] * 6, rel=0.005)
    heats = [Correlation.from_record(r)(353.24) for r in databank._heats_of_vaporization("71-43-2")]
    assert heats == pytest.approx([30720] * 2, rel=0.005)


def test_air_has_its_tabulated_heat_capacity():
    air = build("raoult", ["air"], enthalpy=True, noncondensable=["air"])
    rise = np.diff(air.vapor(column(299.5, 300.5), ATM, ONE).enthalpy.ravel())
    assert rise / air.molar_masses() == pytest.approx([1005], rel=0.003)


@pytest.mark.parametrize("key", ["liquid_enthalpy", "vapor_enthalpy"])
def test_one_given_enthalpy_sets_the_reference_of_both(key):
    mixture = build("raoult", ["water"], enthalpy=True, data={"water": {key: "-3e5 + 50*T"}})
    assert latent_heat(mixture, column(373.15)) == pytest.approx([40650], rel=0.005)
    assert getattr(mixture, key.split("_")[0])(400 * ONE, ATM, ONE).enthalpy == pytest.approx([-2.8e5])


def test_names_are_looked_up_only_when_needed_and_reported():
    mixture = build("k_values", ["B", "Co", "DEA"], k={"B": 1, "Co": 2, "DEA": 3})
    assert mixture.molar_masses(look_up=False) is None and not mixture.components.doubts
    assert mixture.molar_masses() == pytest.approx([0.01081, 0.05893, 0.10514], rel=1e-3)
    boron, cobalt = mixture.components.doubts
    assert "boron" in boron.message and "cobalt" in cobalt.message
    assert "111-42-2" in mixture.sources["DEA: substance"]


def test_estimates_and_extrapolations_are_reported():
    assert any("vapour pressure of c is an estimate" in line for line in rich_raoult().warnings)
    mixture = build("raoult", ["methane", "toluene"])
    (line,) = mixture.range_warnings(column(300, 350), ATM, np.full((2, 2), 0.5), ["tray 1", "tray 2"])
    assert "methane" in line and "350 K at tray 2" in line


def test_a_constant_that_changes_nothing_is_reported():
    mixture = build("raoult", ["water"], data={"water": {"critical_pressure": "200 bar"}})
    assert "critical_pressure changes no" in mixture.warnings[0]
    assert not any("changes no" in line for line in rich_raoult().warnings)


def test_constants_for_other_models():
    components = build("raoult", ["water"]).components
    assert components.constant("water", "liquid_volume") == pytest.approx(18.07e-6, rel=0.003)
    assert components.constant("water", "critical_temperature") == pytest.approx(647.096, rel=1e-4)


def test_a_k_formula_that_turns_negative_is_refused_there():
    mixture = build("k_values", ["a"], k={"a": "0.05*T - 12"})
    assert np.isfinite(mixture.ln_k_estimate(column(20, 230), ATM, ONE)).all()
    assert mixture.ln_k_estimate(300 * ONE, ATM, ONE) == pytest.approx([np.log(3)])
    with pytest.raises(InvalidInput, match=r"thermo\.k\.a .* positive.* at 230 K"):
        mixture.check_conditions(column(300, 230), ATM)
    with pytest.raises(InvalidInput, match=r"thermo\.k\.a .* at 101325 Pa"):
        build("k_values", ["a"], k={"a": "1 - P/5e4"}).ln_k_estimate(300 * ONE, ATM, ONE)


@pytest.mark.parametrize(
    ("model", "components", "keys", "message"),
    [
        ("k_values", ["a"], {"k": {"a": 0}}, r"thermo\.k\.a: .*nonvolatile"),
        ("k_values", ["a"], {"k": {"a": "-T"}}, r"thermo\.k\.a .*positive"),
        ("k_values", ["a"], {"k": {"a": "2*Tk"}}, "cannot use 'Tk'"),
        ("k_values", ["a"], {"k": {"a": True}}, r"thermo\.k"),
        ("k_values", ["a", "b"], {"k": {"a": 1}}, r"thermo\.k\.b: missing"),
        ("k_values", ["a"], {"k": {"a": 1}, "nonvolatile": ["a"]}, "nonvolatile too"),
        (
            "k_values",
            ["a"],
            {"k": {"a": 1}, "enthalpy": True},
            "liquid_enthalpy and vapor_enthalpy.*isothermal",
        ),
        ("k_values", ["a"], {"k": {"a": 1}, "data": {"a": {"vapor_pressure": 1}}}, "does not use"),
        ("constant_alpha", ["a"], {"alpha": {"a": -1}}, r"thermo\.alpha\.a"),
        ("constant_alpha", ["a"], {"alpha": {"a": 1}, "enthalpy": True}, "constant_molar_overflow"),
        ("raoult", ["a"], {"alpha": {"a": 1}}, r"thermo\.alpha: .*does not use"),
        ("raoult", ["a", "a"], {}, "twice"),
        ("raoult", [f"c{i}" for i in range(101)], {}, "at most 100"),
        ("raoult", ["water"], {"nonvolatile": ["watter"]}, "Did you mean 'water'"),
        ("raoult", ["benzeen_x"], {}, "not in the databank"),
        ("raoult", ["a"], {"data": {"a": {"vapor_pressure": "1e6 - T"}}}, "rises with T"),
        ("raoult", ["a"], {"data": {"a": {"molar_mass": 18}}}, r"thermo\.data\.a\.molar_mass: .*unit"),
        ("raoult", ["a"], {"data": {"a": {"cas": "water"}}}, "not a CAS number"),
        ("raoult", ["a"], {"constants": {"T": 1}}, r"thermo\.constants\.T"),
        ("xy_table", ["a", "b"], {}, r"thermo\.table: missing"),
    ],
)
def test_bad_input_names_the_key(model, components, keys, message):
    with pytest.raises(InvalidInput, match=message):
        build(model, components, **keys)


def test_a_second_run_does_not_import_the_databank(tmp_path, monkeypatch):
    monkeypatch.setenv("TRAYWISE_CACHE", str(tmp_path))
    build("raoult", ["benzene"], enthalpy=True)
    script = """
import sys
from traywise.models.thermo.build import build_mixture, read_thermo
build_mixture(read_thermo(dict(model="raoult", components=["benzene"])), enthalpy=True, folder=".")
print(sorted({"chemicals", "thermo", "pandas"} & set(sys.modules)))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=tmp_path)
    assert run.stdout.strip() == "[]", run.stderr
