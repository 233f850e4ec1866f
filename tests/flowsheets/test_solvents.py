"""Solvents, real vapours and the choice of a model, through the public interface."""

import math

import pandas as pd
import pytest
from pytest import approx

from traywise import Flowsheet, InvalidInput
from traywise.tables.result import result_tables


def cell(thermo, T, **amounts):
    """A liquid at its bubble pressure."""
    sheet = Flowsheet(**thermo)
    sheet.feed("feed", temperature="300 K", pressure="100 bar", **amounts)
    ends = {"inlet": "feed", "vapor": "gas", "liquid": "liquid"}
    return sheet.flash("cell", **ends, temperature=f"{T} K", vapor_fraction=0, pressure="free")


def kPa(result, gas):
    return result["gas.pressure"] * result[f"gas.mole_fractions.{gas}"] / 1e3


def in_water(T=298.15, **molalities):
    flows = {name: f"{n} mol/s" for name, n in {"water": 55.508, **molalities}.items()}
    return cell({"model": "electrolyte", "components": list(flows)}, T, flows=flows)


def drum(components, fractions, T, P, **thermo):
    sheet = Flowsheet(components=components, **thermo)
    fractions = dict(zip(components, fractions, strict=True))
    sheet.feed("feed", flow="1 mol/s", mole_fractions=fractions, temperature=f"{T} K", pressure=P)
    return sheet.flash("drum", inlet="feed", vapor="gas", liquid="liquid", temperature=f"{T} K")


@pytest.mark.parametrize(
    ("source", "strength", "gas", "T", "loading", "measured"),
    [
        ("Aronu 2011", {"MEA": 0.3}, "CO2", 333.15, 0.244, 0.1348),
        ("Xu 2011", {"MEA": 0.3}, "CO2", 412.15, 0.45, 716.0),
        ("Lawson and Garst 1976", {"MEA": 0.152}, "H2S", 333.15, 0.384, 4.533),
        ("Ermatchkov 2006", {"MDEA": 0.3424}, "CO2", 353.15, 0.01147, 0.46),
        ("Austgen 1989", {"MDEA": 0.234}, "CO2", 313.15, 0.3565, 6.95),
        ("Jou 1982", {"MDEA": 0.234}, "H2S", 313.15, 0.162, 1.2),
        ("Lee 1972", {"DEA": 0.206}, "CO2", 348.15, 0.365, 21.79),
        ("Barreau 2006", {"DEA": 0.25}, "H2S", 339.0, 0.626, 56.7),
        ("Dugas 2009", {"PZ": 0.301}, "CO2", 333.15, 0.804, 17.23),
        ("Ermatchkov 2006", {"PZ": 0.1642}, "CO2", 353.15, 0.3078, 0.87),
        ("Chen 2011", {"MDEA": 0.294, "PZ": 0.2125}, "CO2", 313.15, 0.27, 0.24),
        ("Xu 2011", {"MDEA": 0.4102, "PZ": 0.0847}, "CO2", 403.15, 0.2616, 827.0),
        ("Hartono 2020", {"AMP": 0.09}, "CO2", 353.0, 0.148, 1.52),
    ],
)
def test_amines_against_measurements(source, strength, gas, T, loading, measured):
    """Each is the middle row of its author's table. Laboratories differ by about as much as is allowed."""
    thermo = {"components": ["water", *strength, gas]}
    result = cell(thermo, T, flow="1 mol/s", strength=strength, loading={gas: loading}).solve()
    assert abs(math.log(kPa(result, gas) / measured)) < math.log(1.6)


def test_sour_water_and_so2_against_measurements():
    # Rumpf et al. (1999), and Sherwood (1925).
    assert kPa(in_water(313.17, NH3=3.003, H2S=0.485).solve(), "NH3") == approx(9.5, rel=0.2)
    assert kPa(in_water(293.15, SO2=0.01555).solve(), "SO2") == approx(0.4266, rel=0.2)


@pytest.mark.parametrize(
    ("solutes", "pH"),
    [({"NaOH": 0.01}, 11.95), ({"HCl": 0.01}, 2.04), ({"NH3": 0.1}, 11.12), ({"NaOH": 0.1, "CO2": 0.1}, 8.2)],
)
def test_ph_is_the_textbooks(solutes, pH):
    assert in_water(**solutes).solve()["liquid.ph"] == approx(pH, abs=0.1)


def test_ph_is_a_spec_and_the_species_keep_the_balances():
    result = Flowsheet.load("so2_scrubber").solve()
    species = result.to_dict()["streams"]["spent"]["species"]
    assert result["spent.ph"] == approx(6.5)
    assert species["Na+"] + species["H+"] == approx(species["HSO3-"] + 2 * species["SO3--"] + species["OH-"])
    sulfur = species["SO2"] + species["HSO3-"] + species["SO3--"]
    assert sulfur / species["Na+"] == approx(result["spent.flows.SO2"] / result["spent.flows.NaOH"])


def test_species_are_printed_with_their_unit():
    tables = {table.title: table for table in result_tables(in_water(HCl=0.01).solve().to_dict())}
    chloride = next(row for row in tables["Species (mol/kg)"].rows if row[0] == "Cl-")
    assert chloride[1] == approx(0.01, rel=1e-4)


def test_a_gas_without_water_has_no_dew_point():
    assert (
        drum(["methane", "water"], [1, 0], 311, "60 bar")
        .solve()
        .to_dict()["streams"]["feed"]["water_dew_point"]
        is None
    )


def test_water_in_methane_and_its_dew_point():
    sheet = drum(["methane", "water"], [0.5, 0.5], 311, "6890 kPa")
    result = sheet.solve()
    assert result["gas.mole_fractions.water"] == approx(1.248e-3, rel=0.08)  # Yarrison et al. (2006).
    assert result["gas.water_content"] == approx(1.248e-3 * 0.018015, rel=0.08)
    assert result["gas.water_dew_point"] == approx(311, abs=0.5)
    sheet.set("drum.temperature", "free").set("gas.water_dew_point", "290 K")
    assert sheet.solve()["gas.temperature"] == approx(290, abs=0.5)


def test_co2_in_cold_methanol():
    # Höhler et al. (2018): 11.2 mol % at 643 kPa.
    result = drum(["CO2", "methanol"], [0.5, 0.5], 258.2, "643 kPa").solve()
    assert result["liquid.mole_fractions.CO2"] == approx(0.112, rel=0.1)


def test_acetic_acid_with_its_dimers():
    sheet = Flowsheet(components=["water", "acetic acid"])
    fractions = {"water": 0.1273, "acetic acid": "rest"}
    sheet.feed("feed", flow="1 mol/s", mole_fractions=fractions, vapor_fraction=0, pressure="101.33 kPa")
    sheet.flash("boiling", inlet="feed", vapor="gas", liquid="liquid", vapor_fraction=0)
    result = sheet.solve()
    # Chang et al. (2005).
    assert result["gas.temperature"] == approx(386.52, abs=0.6)
    assert result["gas.mole_fractions.water"] == approx(0.1924, abs=0.025)


@pytest.mark.parametrize(
    ("components", "P", "own", "chosen"),
    [
        (["propane", "n-hexane"], "3 bar", {}, {"model": "pr"}),
        (["ethanol", "water"], "1 bar", {"model": "Auto"}, {"model": "nrtl"}),
        (["CO2", "water"], "1 bar", {}, {"model": "electrolyte"}),
        (["methane", "TEG"], "60 bar", {}, {"model": "raoult", "henry": ["methane"], "vapor": "pr"}),
        (["methane", "water"], "60 bar", {"noncondensable": ["methane"]}, {"model": "raoult", "vapor": "pr"}),
        (["CO2", "water"], "1 bar", {"k": {"CO2": 3, "water": 0.1}}, {"model": "k_values"}),
    ],
)
def test_the_chosen_model_is_said_and_recorded(components, P, own, chosen):
    sheet = drum(components, [0.5, 0.5], 300, P, **own)
    result = sheet.solve().to_dict()
    assert result["case"]["thermo"] == {"components": components} | own | chosen
    assert any(f'chose model = "{chosen["model"]}"' in line for line in result["warnings"])
    assert Flowsheet.from_dict(result["case"]).solve().to_dict()["streams"]["gas"]["flow"] == approx(
        result["streams"]["gas"]["flow"]
    )


def test_a_sweep_keeps_the_model_that_it_began_with():
    sheet = drum(["methane", "water"], [0.5, 0.5], 300, "2 bar")
    table = sheet.sweep(
        vary={"feed.pressure": ["2 bar", "80 bar"]}, report=["gas.mole_fractions.water"], workers=1
    )
    low, high = table.filter(like="gas.mole").iloc[:, 0]
    assert low / high == approx(40, rel=0.01)


def test_the_model_doubt_recommends_the_choice_or_says_that_there_is_none():
    def advice(components, fractions, **thermo):
        return drum(components, fractions, 330, "0.3 bar", **thermo).solve().to_dict()["doubts"][0]["message"]

    sour = (["H2S", "NH3", "water"], [0.02, 0.02, 0.96])
    assert 'Write model = "electrolyte"' in advice(*sour, model="raoult", henry=["H2S", "NH3"])
    acid = (["nitric acid", "water", "N2"], [0.1, 0.6, 0.3])
    assert "No model of traywise" in advice(*acid, model="raoult", noncondensable=["N2"])
    with pytest.raises(InvalidInput, match=r"no model of traywise suits.*nitric acid with water"):
        advice(*acid)


@pytest.mark.parametrize(
    ("components", "fractions", "P", "words"),
    [
        (["chlorine", "air", "NaOH", "water"], [0.005, 0.5, 0.02, 0.475], "1 bar", "chlorine is ions"),
        (["HCN", "N2", "NaOH", "water"], [0.01, 0.2, 0.04, 0.75], "1 bar", "HCN is ions"),
        (["CO2", "water"], [0.5, 0.5], "100 bar", "dense fluid"),
    ],
)
def test_what_the_chosen_model_lacks_is_doubted(components, fractions, P, words):
    assert any(words in doubt["message"] for doubt in drum(components, fractions, 298, P).solve().doubts)


def test_co2_at_equilibrium_with_mdea_is_doubted():
    sheet = Flowsheet(components=["CO2", "methane", "water", "MDEA"])
    state = {"temperature": "40 degC", "pressure": "30 bar"}
    sheet.feed("gas", flow="10 mol/s", mole_fractions={"CO2": 0.03, "methane": "rest"}, **state)
    sheet.feed("lean", flow="15 mol/s", strength="40 wt%", loading={"CO2": 0.01}, **state)
    sheet.column(
        "c", trays=3, pressure="30 bar", feeds={"lean": "top", "gas": "bottom"}, top="top", bottom="rich"
    )
    (doubt,) = sheet.solve().to_dict()["doubts"]
    assert "reacts slowly with MDEA" in doubt["message"]
    assert sheet.set("c.efficiency.CO2", 0.05).solve().to_dict()["doubts"] == []


@pytest.mark.parametrize(
    ("strength", "words"),
    [
        ("40 wt%", "a blend takes one for each"),
        ({"CO2": 0.1}, "is not an amine"),
        ({"MDEA": 0.6, "PZ": 0.5}, "add up"),
    ],
)
def test_a_blends_strength_is_checked(strength, words):
    with pytest.raises(InvalidInput, match=words):
        cell({"components": ["water", "MDEA", "PZ", "CO2"]}, 313, flow="1 mol/s", strength=strength).solve()


DMEA = """
[solutes.DMEA]
cas = "108-01-0"
role = "amine"
volume = 94
heat_capacity = [300]
source = "a test"

[[reactions]]
equation = "DMEAH+ = DMEA + H+"
pk = "pka"
heat = 36000
source = "a test"
"""


def with_own_amine(folder, text=DMEA, pka=9.0):
    (file := folder / "dmea.toml").write_text(text)
    thermo = {"components": ["water", "DMEA", "HCl"], "solvents": str(file), "constants": {"pka": pka}}
    return cell(thermo, 298.15, flows={"water": "5550 mol/s", "DMEA": "0.2 mol/s", "HCl": "0.1 mol/s"})


def test_a_users_amine_is_fitted_to_a_titration(tmp_path):
    # Half neutralised and dilute: pH = pKa - log10(gamma), with Debye and Hückel's 0.016.
    runs = pd.DataFrame({"feed.flows.HCl (mol/s)": [0.1, 0.1], "liquid.ph": [9.235, 9.237]})
    found = with_own_amine(tmp_path).fit(
        data=runs, vary={"thermo.constants.pka": [8, 10]}, measured={"liquid.ph": 0.01}
    )
    assert found.estimates.estimate["thermo.constants.pka"] == approx(9.22, abs=0.02)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("DMEA + H+", "DMEA", "keeps its charge"),
        ("= DMEA +", "= DMAE +", "Check its spelling"),
        ('"pka"', '"other"', "thermo.constants"),
        ("volume = 94", "", "volume: missing"),
    ],
)
def test_faults_in_a_solvent_file_are_named(tmp_path, old, new, words):
    with pytest.raises(InvalidInput, match=words):
        with_own_amine(tmp_path, DMEA.replace(old, new)).solve()
