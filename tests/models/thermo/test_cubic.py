"""SRK and Peng-Robinson against the `thermo` library's, and the Pyomo expressions against the floats."""

import mixtures
import numpy as np
import pytest
from pyomo.core import Var, value
from thermo import PRMIX, SRKMIX

from traywise.models.core.errors import InvalidInput
from traywise.models.core.maths import symbols

NAMES = ["nitrogen", "methane", "propane", "decane"]
PAIRS = {("nitrogen", "methane"): 0.03, ("decane", "nitrogen"): 0.11, ("methane", "propane"): -0.02}
KIJ = [[0, 0.03, 0, 0.11], [0.03, 0, -0.02, 0], [0, -0.02, 0, 0], [0.11, 0, 0, 0]]


def build(kind, names, kij=0.0, pairs=None, enthalpy=True):
    given = [{"components": list(pair), "kij": k} for pair, k in (pairs or {}).items()]
    return mixtures.mixture(kind, names, enthalpy=enthalpy, kij=kij, pairs=given)


def variables(numbers):
    made = [Var(initialize=float(number)) for number in np.ravel(numbers)]
    for variable in made:
        variable.construct()
    return symbols(*made)


@pytest.mark.parametrize(("kind", "reference"), [("srk", SRKMIX), ("pr", PRMIX)])
def test_fugacities_and_departures_equal_thermos(kind, reference):
    mixture, rng = build(kind, NAMES, pairs=PAIRS), np.random.default_rng(1)
    T, P = rng.uniform(120, 700, (200, 1)), 10 ** rng.uniform(0, 7.6, (200, 1))
    z = rng.dirichlet(np.full(4, 0.5), 200)
    constants = {"Tcs": mixture.Tc.tolist(), "Pcs": mixture.Pc.tolist(), "omegas": mixture.omega.tolist()}
    ideal = mixture.vapor(T, 1e-9 + 0 * P, z).enthalpy
    for phase, order in ((mixture.liquid(T, P, z), "lg"), (mixture.vapor(T, P, z), "gl")):
        assert np.abs(phase.residual).max() < 1e-13
        for i in range(len(z)):
            eos = reference(T=T[i].item(), P=P[i].item(), zs=z[i].tolist(), kijs=KIJ, **constants)
            root = next(r for r in order if hasattr(eos, f"V_{r}"))
            assert phase.ln_phi[i] == pytest.approx(getattr(eos, f"lnphis_{root}"), abs=1e-8)
            assert (phase.enthalpy - ideal)[i, 0] == pytest.approx(getattr(eos, f"H_dep_{root}"), abs=1e-4)


@pytest.mark.parametrize("kind", ["srk", "pr"])
@pytest.mark.parametrize("pairs", [{}, PAIRS])
@pytest.mark.parametrize(("T", "P"), [(300.0, 10.0), (350.0, 5e6), (1400.0, 1e6)])
def test_expressions_equal_floats(kind, pairs, T, P):
    mixture, z = build(kind, NAMES, pairs=pairs), np.array([0.02, 1e-150, 0.3, 0.7])
    varied = mixture.with_parameters({key: variables(k)[0] for key, k in mixture.parameters().items()})
    for model in (mixture, varied):
        state = variables(T), variables(P), variables(z)
        for name in ("liquid", "vapor"):
            floats = getattr(mixture, name)(np.array([T]), np.array([P]), z)
            found = getattr(model, name)(*state, variables(floats.auxiliary))
            assert [value(e) for e in found.ln_phi] == pytest.approx(floats.ln_phi, abs=1e-11)
            assert value(found.enthalpy[0]) == pytest.approx(floats.enthalpy[0], abs=1e-7)
            assert abs(value(found.residual[0])) < 1e-13


def test_hot_nitrogen_loses_its_attraction_and_obeys_gibbs_helmholtz():
    mixture, z = build("srk", ["nitrogen"]), np.ones(1)
    T, P = np.linspace(600, 1500, 40)[:, None], np.array([1e7])
    departure = mixture.vapor(T, P, z).enthalpy - mixture.vapor(T, 1e-16 * P, z).enthalpy
    slope = (mixture.vapor(T + 0.01, P, z).ln_phi - mixture.vapor(T - 0.01, P, z).ln_phi) / 0.02
    assert departure == pytest.approx(-8.314462618 * T**2 * slope, rel=1e-6)
    hard_spheres = 0.08664035 * mixture.Tc / mixture.Pc * P / 1500
    assert mixture.vapor(T, P, z).ln_phi[-1] == pytest.approx(hard_spheres, rel=1e-3)


def test_one_root_is_never_both_phases():
    mixture, rng = build("pr", NAMES, pairs=PAIRS), np.random.default_rng(2)
    T, P = rng.uniform(100, 700, (4000, 1)), 10 ** rng.uniform(5, 7.6, (4000, 1))
    z = rng.dirichlet(np.full(4, 0.3), 4000)
    single = np.abs(mixture.ln_k(T, P, z, z)).max(axis=1) < 1e-9
    assert single.sum() > 1000
    assert (mixture.is_real(T, P, z, "liquid") != mixture.is_real(T, P, z, "vapor"))[single].all()


@pytest.mark.parametrize("model", ["srk", "pr"])
def test_two_phases_in_one_pass_are_the_two_apart(model):
    mixture, rng = build(model, NAMES, pairs=PAIRS), np.random.default_rng(3)
    T, P = rng.uniform(100, 700, (2000, 1)), 10 ** rng.uniform(0, 7.6, (2000, 1))
    x, y = rng.dirichlet(np.full(4, 0.3), (2, 2000))
    *together, are_real = mixture.in_contact(T, P, x, y)
    assert (are_real == mixture.is_real(T, P, x, "liquid") & mixture.is_real(T, P, y, "vapor")).all()
    assert 100 < are_real.sum() < 1900
    for one, apart in zip(together, (mixture.liquid(T, P, x), mixture.vapor(T, P, y)), strict=True):
        for key in ("ln_phi", "enthalpy", "auxiliary"):
            np.testing.assert_allclose(getattr(one, key), getattr(apart, key), rtol=1e-9, atol=1e-9)


def test_every_kij_has_a_source_and_a_missing_one_is_named():
    mixture = build("pr", ["methane", "carbon dioxide", "dodecane", "acetone"], None, enthalpy=False)
    assert "ChemSep" in mixture.sources["methane / carbon dioxide: kij"]
    assert "hydrocarbons" in mixture.sources["methane / dodecane: kij"]
    (warning,) = mixture.warnings
    assert "dodecane / acetone" in warning and "methane / dodecane" not in warning


def test_a_given_pair_wins_and_can_be_varied():
    names, state = ["methane", "carbon dioxide"], (np.array([200.0]), np.array([3e6]), np.array([0.3, 0.7]))
    given = build("pr", names, None, {("carbon dioxide", "methane"): 0.2})
    key = ("pairs", "carbon dioxide", "methane", "kij")
    assert given.parameters() == {key: 0.2}
    assert given.with_parameters({key: 0.0}).liquid(*state).ln_phi == pytest.approx(
        build("pr", names).liquid(*state).ln_phi
    )
    with pytest.raises(InvalidInput, match="between -1 and 1"):
        given.with_parameters({key: 3.0})


def test_free_water_is_reported_and_dissolved_water_is_not():
    mixture = build("pr", ["hexane", "octane", "water"], pairs={("hexane", "water"): 0.5}, enthalpy=False)
    T, P, x = np.full((2, 1), 320.0), np.full((2, 1), 5e5), np.array([[0.5, 0.5, 1e-6], [0.45, 0.45, 0.1]])
    (dry, wet), second = mixture.second_liquid(T, P, x)
    assert wet < -1e-5 < dry and second[1, 2] > 0.99


def test_a_rejected_kij_counts_neither_for_nor_against_another():
    from thermo.interaction_parameters import IPDB

    mixture = mixtures.mixture("pr", ["hydrogen", "butane", "hexane", "heptane"])
    listed = [
        IPDB.get_ip_specific("ChemSep PR", ["1333-74-0", cas], "kij") for cas in ("110-54-3", "142-82-5")
    ]
    assert [mixture.other_kij[0, j] for j in (2, 3)] == listed
    # The table has -0.397 for butane.
    assert abs(mixture.other_kij[0, 1]) < 0.2


@pytest.mark.parametrize("trace", [0, 1e-6, 1e-3])
def test_a_trace_does_not_turn_a_compressed_liquid_into_a_vapour(trace):
    # CO2 boils at 51 bar at 15 degC.
    state = np.array([288.15]), np.array([85e5]), np.array([1 - trace, trace])
    assert mixtures.mixture("pr", ["CO2", "water"]).is_real(*state, "liquid")
