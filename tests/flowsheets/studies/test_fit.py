"""Fits to seeded synthetic runs from closed forms, against SciPy's fit of those forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import brentq, curve_fit

from traywise import Flowsheet
from traywise.flowsheets.studies.fit.data import Deviation
from traywise.flowsheets.studies.fit.plan import FitPlan, Measured, Run
from traywise.flowsheets.studies.fit.statistics import Points, Spread, half_widths

E, K = "absorber.efficiency", "thermo.k.acetone"
GAS, RICH = "clean.mole_fractions.acetone", "rich.flows.acetone"
BOTH = {E: [0.1, 1], K: [1, 5]}
Y_IN = 1e-6
TRAYS, SOLVENT = np.repeat([3, 6], 4), np.tile([50.0, 80, 120, 200], 2)


def kremser(_, efficiency, k):
    """The gas that leaves, with a Murphree efficiency. Exact as the solute's fraction goes to zero."""
    stripping = k * 30 / SOLVENT
    return Y_IN * (1 - stripping) / ((1 + efficiency * (stripping - 1)) ** -TRAYS - stripping)


def noise(seed, count=8):
    return np.random.default_rng(seed).normal(size=count)


def absorber():
    return Flowsheet.load("fit_efficiency").set("gas.mole_fractions.acetone", Y_IN)


def runs(gas, **more):
    return pd.DataFrame({"absorber.trays": TRAYS, "solvent.flow (kmol/h)": SOLVENT, GAS: gas, **more})


def agrees(fit, truth, expected, covariance, rel=1e-3):
    found, errors = fit.estimates, np.sqrt(np.diag(covariance))
    assert np.all(abs(found.estimate - expected) < 10 * rel * errors)
    assert list(found.standard_error) == pytest.approx(errors, rel=rel)
    assert fit.correlation.to_numpy() == pytest.approx(covariance / np.outer(errors, errors), abs=rel)
    assert truth is None or np.all((found.low_95 < truth) & (truth < found.high_95))


@pytest.mark.parametrize("solver", ["auto", "bundled"])
def test_efficiency_and_k_with_a_stated_relative_deviation(solver):
    gas = kremser(None, 0.65, 2.53) * (1 + 0.02 * noise(0))
    fit = absorber().fit(data=runs(gas), solver=solver)
    expected, covariance = curve_fit(kremser, None, gas, [0.5, 2], 0.02 * gas, absolute_sigma=True)
    agrees(fit, [0.65, 2.53], expected, covariance)
    chi_square = np.sum(((kremser(None, *expected) - gas) / (0.02 * gas)) ** 2)
    assert (fit.chi_square, fit.degrees_of_freedom) == (pytest.approx(chi_square, rel=1e-3), 6)
    half = (fit.estimates.high_95 - fit.estimates.estimate) / fit.estimates.standard_error
    assert list(half) == pytest.approx([stats.t.ppf(0.975, 6)] * 2)
    assert list(fit.points.fitted) == pytest.approx(kremser(None, *expected), rel=1e-4)
    assert fit.warnings == []


def test_an_unknown_deviation_comes_from_the_residuals():
    gas = kremser(None, 0.65, 2.53) + 4e-9 * noise(1)
    fit = absorber().fit(data=runs(gas), measured={GAS: "unknown"})
    agrees(fit, [0.65, 2.53], *curve_fit(lambda *a: 1e6 * kremser(*a), None, 1e6 * gas, [0.5, 2]))


def test_unknown_deviations_of_two_columns_are_estimated_apart():
    def both(_, *parameters):
        gas = kremser(None, *parameters)
        return np.r_[gas, 30 * (Y_IN - gas)]

    data = both(None, 0.65, 2.53) + np.r_[2e-9 * noise(2), 30 * 4e-8 * noise(3)]
    table = runs(data[:8], **{f"{RICH} (kmol/h)": data[8:]})
    fit = absorber().fit(data=table, measured={GAS: "unknown", RICH: "unknown"})
    gas, rich = (column["standard_deviation"] for column in fit.to_dict()["fit"]["measured"].values())
    assert 0.5 < gas / 2e-9 < 2
    assert 0.5 < 3.6 * rich / (30 * 4e-8) < 2
    sigma = np.repeat([gas, 3.6 * rich], 8)
    # This draw is 2.6 standard errors off even with the true deviations. The next test counts such misses.
    agrees(fit, None, *curve_fit(both, None, data, [0.5, 2], sigma, absolute_sigma=True), rel=3e-3)


@pytest.mark.parametrize("ratio", [1, 20])
def test_intervals_hold_the_truth_95_times_in_100_with_two_unknown_deviations(ratio):
    """On the linearised absorber, so that there can be many draws. The true parameters are zero."""
    gas = kremser(None, 0.65, 2.53)
    steps = np.column_stack([kremser(None, 0.651, 2.53) - gas, kremser(None, 0.65, 2.531) - gas])
    slopes = 1e9 * np.repeat(steps, 2, axis=0) * np.tile([1, -30], 8)[:, None]
    columns = [Measured("", i, None, deviation=Deviation(None, False)) for i in range(2)]
    hits = []
    for draw in noise(5, (1000, 8, 2)) * [1, 30 * ratio]:
        points = Points(FitPlan([], columns, [Run("", "", None, dict(enumerate(row))) for row in draw], []))
        for _ in range(8):
            weights = 1 / points.deviations
            estimates = np.linalg.lstsq(slopes * weights[:, None], points.measured * weights)[0]
            points.rescatter(slopes @ estimates, slopes)
        hits.append(abs(estimates) < half_widths(points, Spread(points.jacobian(slopes @ estimates, slopes))))
    # Three standard deviations of a count of 1000.
    assert np.mean(hits, axis=0) == pytest.approx(0.95, abs=0.021)


def test_exact_data_give_the_exact_parameters():
    fit = absorber().fit(data=runs(kremser(None, 0.65, 2.53)), measured={GAS: "unknown relative"})
    assert list(fit.estimates.estimate) == pytest.approx([0.65, 2.53], rel=1e-5)


ANTOINE = {"ethanol": (23.8047, 3803.98, 41.68), "water": (23.1964, 3816.44, 46.13)}
LIQUIDS = np.array([0.03, 0.1, 0.25, 0.5, 0.8])


def bubble_points(_, bij, bji):
    """Temperatures, then vapours, at 1 atm, from the binary form of NRTL."""

    def vapour(T, x1):
        x2, t12, t21 = 1 - x1, bij / T, bji / T
        g12, g21 = np.exp(-0.3 * t12), np.exp(-0.3 * t21)
        first = x2**2 * (t21 * (g21 / (x1 + x2 * g21)) ** 2 + t12 * g12 / (x2 + x1 * g12) ** 2)
        second = x1**2 * (t12 * (g12 / (x2 + x1 * g12)) ** 2 + t21 * g21 / (x1 + x2 * g21) ** 2)
        ln_p = [a - b / (T - c) for a, b, c in ANTOINE.values()]
        return np.array([x1, x2]) * np.exp(np.add([first, second], ln_p)) / 101325

    T = [brentq(lambda T, x=x: vapour(T, x).sum() - 1, 320, 400) for x in LIQUIDS]
    return np.r_[T, [vapour(*point)[0] for point in zip(T, LIQUIDS, strict=True)]]


def test_nrtl_parameters_from_an_equilibrium_still():
    data = {name: {"vapor_pressure": f"exp({a} - {b}/(T - {c}))"} for name, (a, b, c) in ANTOINE.items()}
    pairs = [{"components": list(ANTOINE), "bij": 100, "bji": 300}]
    sheet = Flowsheet(model="nrtl", components=list(ANTOINE), data=data, pairs=pairs)
    fractions = {"ethanol": 0.5, "water": "rest"}
    sheet.feed("feed", flow="1 mol/s", mole_fractions=fractions, temperature="300 K", pressure="1 atm")
    sheet.unit("still", "flash", inlet="feed", vapor="vapour", liquid="liquid")
    sheet.set("still.vapor_fraction", 1e-6)
    sigma = np.repeat([0.1, 0.003], 5)
    read = bubble_points(None, -30, 620) + sigma * noise(4, 10)
    table = {
        "feed.mole_fractions.ethanol": LIQUIDS,
        "liquid.temperature (degC)": read[:5] - 273.15,
        "vapour.mole_fractions.ethanol (mol%)": 100 * read[5:],
    }
    fit = sheet.fit(
        data=pd.DataFrame(table),
        vary={f"thermo.pairs.ethanol.water.{key}": [-500, 1500] for key in ("bij", "bji")},
        measured={"liquid.temperature": "0.18 degF", "vapour.mole_fractions.ethanol": "0.3 mol%"},
    )
    agrees(fit, [-30, 620], *curve_fit(bubble_points, None, read, [100, 300], sigma, absolute_sigma=True))
    for path, estimate in fit.estimates.estimate.items():
        sheet.set(path, estimate)
    again = sheet.set("feed.mole_fractions.ethanol", 0.03).solve()
    assert again["liquid.temperature"] == pytest.approx(fit.points.fitted[0], abs=1e-6)


def test_a_kij_and_an_efficiency_that_the_case_does_not_give():
    """No closed form here: the runs are simulated, so this shows only that the fit inverts the model."""
    truth = {"column.efficiency.propane": 0.8, "thermo.pairs.propane.butane.kij": 0.02}
    sheet, rows, paths = (
        Flowsheet.load("depropanizer"),
        [],
        [f"column.tray_temperature.{n}" for n in (2, 6, 10)],
    )
    for path, value in truth.items():
        sheet.set(path, value)
    for reflux in (2, 4):
        result = sheet.set("column.reflux_ratio", reflux).solve()
        read = {f"{path} (K)": result[path] + 0.02 * e for path, e in zip(paths, noise(reflux), strict=False)}
        rows.append({"column.reflux_ratio": reflux, **read})
    vary = dict(zip(truth, ([0.3, 1], [-0.1, 0.1]), strict=True))
    fit = Flowsheet.load("depropanizer").fit(
        data=pd.DataFrame(rows), vary=vary, measured=dict.fromkeys(paths, "0.02 K")
    )
    assert np.all(abs(fit.estimates.estimate - list(truth.values())) < 3 * fit.estimates.standard_error)
    assert np.all(fit.estimates.standard_error < [0.05, 0.005])


NOISY = kremser(None, 0.65, 2.53) * (1 + 0.02 * noise(0))


def test_a_parameter_without_effect_is_named_and_spoils_no_other():
    sheet = absorber().set("absorber.temperature", "300 K")
    fit = sheet.fit(data=runs(NOISY), vary=BOTH | {"absorber.temperature": ["10 degC", "50 degC"]})
    assert len(fit.warnings) == 1
    assert "cannot determine absorber.temperature: no measurement depends on it" in fit.warnings[0]
    covariance = curve_fit(kremser, None, NOISY, [0.5, 2], 0.02 * NOISY, absolute_sigma=True)[1]
    expected = [*np.sqrt(np.diag(covariance)), np.nan]
    assert list(fit.estimates.standard_error) == pytest.approx(expected, rel=1e-3, nan_ok=True)


def test_collinear_parameters_are_named():
    sheet = absorber().set(K, "a * b").set("thermo.constants", {"a": 1.0, "b": 2.0})
    a, b = "thermo.constants.a", "thermo.constants.b"
    fit = sheet.fit(data=runs(NOISY), vary={E: [0.1, 1], a: [0.5, 3], b: [0.5, 3]})
    assert [w for w in fit.warnings if f"cannot determine {a} and {b}: they are collinear" in w]
    assert list(fit.estimates.standard_error.isna()) == [False, True, True]
    assert fit.degrees_of_freedom == 6


def test_runs_that_are_nearly_alike_hardly_tell_two_parameters_apart():
    table = pd.DataFrame({"solvent.flow (kmol/h)": [80, 80.5, 81], GAS: [1.400e-7, 1.376e-7, 1.353e-7]})
    warnings = " ".join(absorber().fit(data=table).warnings)
    assert f"hardly tell {E} and {K} apart" in warnings


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"vary": {E: [0.1, 0.6], K: [1, 5]}}, f"{E} is at its upper bound"),
        (
            {"measured": {GAS: "5 ppm"}},
            f"cannot determine {K}: its standard error is larger than its whole range",
        ),
        ({"measured": {GAS: "0.1 % relative"}}, "times the stated standard deviations"),
        ({"vary": {E: [0.1, 1], K: [2.2, 5]}}, f"{K} is outside its bounds"),
    ],
)
def test_warnings(keys, warning):
    assert warning in " ".join(absorber().fit(data=runs(NOISY), **keys).warnings)


def test_a_parameter_left_free_starts_in_the_middle():
    fit = absorber().set(E, "free").fit(data=runs(kremser(None, 0.65, 2.53)))
    assert fit.estimates.start[E] == pytest.approx(0.55)
    assert list(fit.estimates.estimate) == pytest.approx([0.65, 2.53], rel=1e-4)


def test_a_deviation_without_its_columns_unit_is_warned_of():
    table = runs(1e6 * NOISY).rename(columns={GAS: f"{GAS} (ppm)"})
    warnings = " ".join(absorber().fit(data=table, measured={GAS: 1e-4}).warnings)
    assert "a plain fraction and not in ppm" in warnings
