"""Feeds and column layouts, against flashes and balances worked by hand."""

import math

import numpy as np
import pytest
from flowsheet_builders import AMOUNT, BOILING, CP_LIQUID, CP_VAPOR, ENDS, LATENT, ideal, step_still, still
from pytest import approx
from scipy.optimize import brentq

from traywise import Flowsheet


def k_values(T, P=1e5):
    return [1e5 * math.exp(3800 * (1 / boiling - 1 / T)) / P for boiling in BOILING.values()]


def enthalpy(T, beta):
    return (1 - beta) * CP_LIQUID * (T - 300) + beta * (LATENT + CP_VAPOR * (T - 300))


def temperature_at(beta, a=0.4, P=1e5):
    def rachford_rice(T):
        return sum(
            z * (K - 1) / (1 + beta * (K - 1)) for z, K in zip((a, 1 - a), k_values(T, P), strict=True)
        )

    return brentq(rachford_rice, 300, 450, xtol=1e-12)


BUBBLE, DEW = temperature_at(0), temperature_at(1)
STATES = {
    "subcooled": (320.0, 0),
    "bubble": (BUBBLE, 0),
    "two-phase": (temperature_at(0.3), 0.3),
    "dew": (DEW, 1),
    "superheated": (420.0, 1),
}


def q_of(T, beta):
    if BUBBLE <= T <= DEW:
        return 1 - beta
    return (enthalpy(DEW, 1) - enthalpy(T, beta)) / (enthalpy(DEW, 1) - enthalpy(BUBBLE, 0))


def assert_mesh(result, feeds):
    """Every stage is at its bubble point, and the whole column balances."""
    for _, stage in result.stages().iterrows():
        assert stage.temperature == approx(temperature_at(0, stage["x.a"], stage.pressure), abs=1e-6)
    streams = result.streams
    heat = streams.flow * enthalpy(streams.temperature, streams.vapor_fraction)
    duties = (result["column.condenser_duty"] or 0) + result["column.reboiler_duty"]
    assert heat[feeds].sum() + duties == approx(heat.drop(feeds).sum(), abs=1)
    assert streams["flows.a"][feeds].sum() == approx(streams["flows.a"].drop(feeds).sum())


@pytest.mark.parametrize(
    ("state", "key"),
    [
        (state, key)
        for state, (T, _) in STATES.items()
        for key in ("temperature", "enthalpy", "q", "vapor_fraction")
        if key != "vapor_fraction" or BUBBLE <= T <= DEW
    ],
)
def test_each_state_by_each_key(state, key):
    T, beta = STATES[state]
    h = enthalpy(T, beta)
    ways = {"temperature": f"{T!r} K", "enthalpy": f"{h!r} J/mol", "q": q_of(T, beta), "vapor_fraction": beta}
    result = still(state={key: ways[key]}).solve()
    assert result["feed.temperature"] == approx(T, abs=1e-4)
    assert result["feed.vapor_fraction"] == approx(beta, abs=1e-5)
    assert result["feed.enthalpy"] == approx(h, abs=0.3)
    assert_mesh(result, ["feed"])


@pytest.mark.parametrize("state", ["subcooled", "two-phase", "superheated"])
def test_constant_molar_overflow_works_out_q_from_a_temperature(state):
    T, beta = STATES[state]
    flows = (
        still(state={"temperature": f"{T!r} K"}, energy="constant_molar_overflow")
        .solve()
        .stages()
        .liquid_flow
    )
    assert list(flows[:-1]) == approx([12] * 3 + [12 + 10 * q_of(T, beta)] * 4)


@pytest.mark.parametrize(
    "amount",
    [
        {"flows": {"a": "14.4 kmol/h", "b": "6 mol/s"}},
        {"flows": {"a": "0.32 kg/s", "b": "6 mol/s"}},
        {"flow": "0.92 kg/s", "mole_fractions": {"a": "40 %", "b": 0.6}},
        {"flow": "10 mol/s", "mass_fractions": {"a": 32 / 92, "b": "rest"}},
        {"flow": "3312 kg/h", "mass_fractions": {"a": 32 / 92, "b": 60 / 92}},
        {"flow": "10 mol/s", "mole_ratios": {"a": 2 / 3, "b": "rest"}},
    ],
)
def test_each_way_to_give_an_amount(amount):
    result = still(amount).solve()
    assert result["feed.flows"] == approx({"a": 4, "b": 6})
    assert result["feed.mass_flow"] == approx(0.92)


def test_several_feeds_each_change_the_flows_by_their_q():
    sheet = still(feeds={"feed": 2, "second": 5, "third": 5}, energy="constant_molar_overflow")
    sheet.feed("second", flows={"a": "1 mol/s", "b": "3 mol/s"}, q=0.25, pressure="1 bar")
    stages = sheet.feed("third", flows={"b": "2 mol/s"}, q=1, pressure="1 bar").solve().stages()
    assert list(stages.liquid_flow) == approx([12, 12, 22, 22, 22, 25, 25, 12])
    assert list(stages.vapor_flow) == approx([0, 16, 16, 16, 16, 16, 13, 13])


def test_a_partial_condenser_gives_a_vapour_at_its_dew_point():
    result = still(condenser="partial").solve()
    assert result["top.vapor_fraction"] == 1
    assert result["top.temperature"] == approx(temperature_at(1, result["top.mole_fractions.a"]))
    assert_mesh(result, ["feed"])


def test_a_reboiled_stripper_takes_one_spec():
    sheet = ideal().feed("feed", **AMOUNT, temperature="340 K", pressure="1 bar")
    sheet.column("column", trays=8, feeds={"feed": "top"}, pressure="1 bar", **ENDS | {"condenser": "none"})
    result = sheet.set("bottom.mole_fractions.a", 0.02).solve()
    assert result["bottom.temperature"] == approx(temperature_at(0, 0.02))
    assert result["column.reflux_ratio"] is None
    assert_mesh(result, ["feed"])


@pytest.mark.parametrize(
    ("pressure", "profile"),
    [
        ({"top": "0.8 bar", "bottom": "1.5 bar"}, np.linspace(0.8e5, 1.5e5, 8)),
        (
            {"condenser": "0.7 bar", "top": "0.9 bar", "bottom": "1.5 bar"},
            [0.7e5, *np.linspace(0.9e5, 1.5e5, 7)],
        ),
    ],
)
def test_a_pressure_profile(pressure, profile):
    result = still(pressure=pressure).solve()
    assert list(result.stages().pressure) == approx(list(profile))
    assert_mesh(result, ["feed"])


def test_a_table_of_constant_volatility_gives_the_stepped_profile(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"{x},{2.5 * x / (1 + 1.5 * x)}" for x in (0.1, 0.3, 0.5, 0.7, 0.9)]
    (tmp_path / "vle.csv").write_text("\n".join(["x,y", *rows]))
    sheet = Flowsheet(model="xy_table", components=["a", "b"], table="vle.csv").feed("feed", **AMOUNT, q=0.5)
    sheet.column("column", trays=9, feeds={"feed": 5}, energy="constant_molar_overflow", **ENDS)
    stages = sheet.set("column.reflux_ratio", 3).set("top.flow", "4 mol/s").solve().stages()
    assert list(stages["x.a"])[1:] == approx(step_still(2.5, 0.4, 0.5, 3, 0.4, 9, 5, 1, "total")[0], rel=1e-7)
