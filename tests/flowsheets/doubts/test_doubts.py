"""Each kind of doubt is raised where the answer is wrong, and sound cases stay quiet.

What is right in each case is from handbooks: the figures stand beside it.
"""

import json

import pytest
from pytest import approx

from traywise import Flowsheet, Infeasible, InvalidInput, Result, cli
from traywise.flowsheets import examples
from traywise.tables.remarks import grouped_warnings


def drum(model, feed, T, P="1 atm", **thermo):
    """A flash at a temperature, or at a vapour fraction if T is a number."""
    sheet = Flowsheet(model=model, components=list(feed), **thermo)
    state = {"temperature": T} if isinstance(T, str) else {"vapor_fraction": T}
    sheet.feed("f", flows={name: f"{flow} mol/s" for name, flow in feed.items()}, pressure=P, **state)
    return sheet.flash("d", inlet="f", vapor="gas", liquid="liquid", **state)


def doubted(sheet, kind):
    result = sheet.solve()
    assert all(doubt["message"] in result.warnings for doubt in result.doubts)
    return " ".join(doubt["message"] for doubt in result.doubts if doubt["kind"] == kind)


WET_AIR = {"noncondensable": ["air"]}
UNSUITED = {
    "oxygen is 4e4 atm in water": (drum("raoult", {"O2": 1, "water": 9}, "25 C"), 'henry = ["O2"]'),
    "a cubic dissolves too little": (drum("srk", {"H2S": 2, "water": 8}, "25 C"), "electrolyte"),
    "toluene's gamma is 1e4": (
        drum("raoult", {"toluene": 1e-4, "water": 9, "air": 1}, "25 C", **WET_AIR),
        "unifac",
    ),
    "ethanol's gamma is 5": (drum("raoult", {"ethanol": 1, "water": 19}, 0.1), "nrtl"),
    "an azeotrope at 54 %": (drum("raoult", {"benzene": 7, "cyclohexane": 3}, 0.5), "volatility"),
    "a splitter's alpha is 1.1": (drum("raoult", {"propylene": 1, "propane": 1}, 0.5, "20 bar"), '"pr"'),
    "caustic takes CO2": (
        drum(
            "raoult", {"CO2": 1, "NaOH": 1, "water": 30}, "25 C", noncondensable=["CO2"], nonvolatile=["NaOH"]
        ),
        "ions",
    ),
    "methane has no vapour pressure": (drum("raoult", {"methane": 6, "decane": 4}, "40 C", "60 bar"), '"pr"'),
    "a dense vapour": (drum("wilson", {"propane": 9, "hexane": 1}, 0.5, "30 bar"), "real gas"),
    "glycol dries": (drum("pr", {"methane": 90, "water": 0.3, "MEG": 5}, "30 C", "50 bar"), "water"),
    "a strong acid": (
        drum("raoult", {"HCl": 1, "water": 9, "air": 9}, "25 C", henry=["HCl"], **WET_AIR),
        "ions",
    ),
    "an acid and a base": (
        drum("raoult", {"CO2": 1, "NH3": 1, "water": 30}, "40 C", henry=["CO2", "NH3"]),
        "ions",
    ),
    "an amine takes CO2": (drum("pr", {"CO2": 1, "MEA": 1, "water": 8}, "40 C"), "ions"),
    "an acid pairs": (drum("unifac", {"propionic acid": 5, "toluene": 5}, 0.5), "dimers"),
    "formaldehyde hydrates": (drum("raoult", {"formaldehyde": 1, "water": 9}, 0.2), "hydrate"),
    "CO2 does dissolve": (
        drum("raoult", {"CO2": 1, "water": 300}, "20 C", "5 bar", noncondensable=["CO2"]),
        "listed as noncondensable",
    ),
}
OTHER_PHASES = {
    "hexane and water": (drum("nrtl", {"hexane": 1, "water": 1}, "25 C"), "split in two"),
    "a model that cannot split": (drum("wilson", {"toluene": 1, "water": 1}, "25 C"), "By UNIFAC"),
    "butanol and water": (drum("wilson", {"1-butanol": 2, "water": 8}, "30 C"), "By UNIFAC"),
    "free water under a cubic": (
        drum("pr", {"methane": 3, "water": 3, "decane": 4}, "40 C", "20 bar"),
        "split",
    ),
    "benzene melts at 279 K": (drum("raoult", {"benzene": 19, "toluene": 1}, "260 K"), "freeze"),
    "ice": (drum("unifac", {"water": 19, "methanol": 1}, "255 K"), "water would freeze"),
    "propane is critical at 370 K": (drum("raoult", {"propane": 1}, 0.5, "60 bar"), "critical"),
    "hexane is no permanent gas": (
        drum("raoult", {"hexane": 1, "decane": 1}, "25 C", noncondensable=["hexane"]),
        "hexane would condense",
    ),
}
ANTOINE = "4.07827 - 1343.943 / (T - 53.773)"
"""log10 of toluene's vapour pressure in bar, from the NIST WebBook."""
SLIPS = {
    "it is in bar": f"10 ** ({ANTOINE})",
    "it is in mmHg": f"750.06 * 10 ** ({ANTOINE})",
    "it is in kPa": f"100 * 10 ** ({ANTOINE})",
    "a power of 10": f"exp(5 + {ANTOINE})",
    "T is in °C": "1e5 * 10 ** (4.07827 - 1343.943 / (T + 219.377))",
}
SOUND = {
    "aromatics": drum("raoult", {"benzene": 1, "toluene": 1, "o-xylene": 1}, 0.5),
    "alcohols": drum("raoult", {"methanol": 1, "ethanol": 1}, 0.5),
    "butanes under pressure": drum("raoult", {"butane": 1, "isobutane": 1}, 0.5, "6 bar"),
    "humid air": drum("raoult", {"water": 1, "air": 9}, "30 C", **WET_AIR),
    "soda water": drum("raoult", {"CO2": 1, "water": 9}, "20 C", "5 bar", henry=["CO2"]),
    "ammonia in water": drum("raoult", {"NH3": 1, "water": 30, "air": 9}, "20 C", henry=["NH3"], **WET_AIR),
    "rubbing alcohol": drum("nrtl", {"isopropanol": 3, "water": 7}, "20 C"),
    "sea water": drum("raoult", {"NaCl": 1, "water": 90}, 0.1, nonvolatile=["NaCl"]),
    "boiler feed": drum("pr", {"water": 1}, "200 C", "110 bar"),
    "a brew": drum("nrtl", {"ethanol": 1, "water": 9}, 0.2),
    "natural gas": drum("pr", {"methane": 7, "CO2": 0.3, "propane": 2, "heptane": 1}, "250 K", "60 bar"),
    "liquid air": drum("srk", {"N2": 78, "O2": 21, "Ar": 1}, 0.5),
    "antifreeze": drum("unifac", {"water": 6, "methanol": 4}, "250 K"),
    "steam": drum("raoult", {"water": 1}, 0.5, "20 bar"),
    "steam by a cubic": drum("pr", {"water": 1}, 0.5, "5 bar"),
    "own K-values": drum("k_values", {"HCl": 1, "water": 9}, "300 K", k={"HCl": 20, "water": 0.03}),
    "own Henry constant": drum(
        "raoult",
        {"SO2": 1, "water": 99},
        "293 K",
        henry=["SO2"],
        data={"SO2": {"henry_constant": "29.6 atm"}},
    ),
    "own vapour pressure": drum(
        "raoult", {"toluene": 1}, 0.5, data={"toluene": {"vapor_pressure": f"10**({ANTOINE}) bar"}}
    ),
}


@pytest.mark.parametrize("name", UNSUITED)
def test_a_model_that_does_not_suit(name):
    sheet, words = UNSUITED[name]
    assert words in doubted(sheet, "model")


@pytest.mark.parametrize("name", OTHER_PHASES)
def test_a_phase_that_the_model_does_not_hold(name):
    sheet, words = OTHER_PHASES[name]
    assert words in doubted(sheet, "phases")


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_case_is_quiet(name):
    assert SOUND[name].solve().doubts == []


@pytest.mark.parametrize("name", examples.titles())
def test_the_examples_are_quiet(name):
    sheet = Flowsheet.load(name)
    result = sheet.design() if 'trays = "free"' in examples.locate(name).read_text("utf-8") else sheet.solve()
    assert result.doubts == []


@pytest.mark.parametrize("slip", SLIPS)
def test_the_slip_in_a_vapour_pressure_is_named(slip):
    data = {"toluene": {"vapor_pressure": SLIPS[slip]}}
    assert slip in doubted(drum("raoult", {"toluene": 1, "air": 1}, "350 K", data=data, **WET_AIR), "data")


@pytest.mark.parametrize(
    "number, unit",
    [
        (1630, "atm"),
        (0.034, "mol/(L atm)"),
        (29.4, "atm L/mol"),
        (3.35e-4, "mol/(m3 Pa)"),
        (0.0294, "atm m3/mol"),
    ],
)
def test_henrys_constant_with_its_unit_is_taken_and_without_it_doubted(number, unit):
    """Of CO2 at 25 degC, under 1 atm of which water holds 6.1e-4."""

    def soda(constant):
        keys = {"henry": ["CO2"], "nonvolatile": ["water"], "data": {"CO2": {"henry_constant": constant}}}
        return drum("raoult", {"CO2": 1, "water": 9}, "25 C", **keys)

    result = soda(f"{number} {unit}").solve()
    assert (result["liquid.mole_fractions.CO2"], result.doubts) == (approx(6.1e-4, rel=0.02), [])
    try:
        doubts = soda(number).solve().doubts
    except InvalidInput as error:
        doubts = error.doubts
    assert any(f"it is in {unit}" in doubt["message"] for doubt in doubts)


def test_a_unit_that_does_not_fit_is_refused():
    with pytest.raises(InvalidInput, match=r"henry_constant.*no unit for this"):
        drum(
            "raoult", {"CO2": 1, "water": 9}, "25 C", henry=["CO2"], data={"CO2": {"henry_constant": "3 kg"}}
        ).solve()
    with pytest.raises(InvalidInput, match="only for water"):
        data = {"CO2": {"henry_constant": "0.1 mol/(L atm)"}}
        drum("raoult", {"CO2": 1, "toluene": 9}, "25 C", henry=["CO2"], data=data).solve()


def test_a_constant_takes_a_unit():
    keys = {"k": {"a": "h / P", "b": 0.1}, "constants": {"h": "3 atm"}}
    sheet = Flowsheet(model="k_values", components=["a", "b"], **keys)
    sheet.feed("f", flows={"a": "1 mol/s", "b": "1 mol/s"})
    ports = {"feeds": {"f": 1}, "top": "top", "bottom": "bottom"}
    result = sheet.column("c", trays=1, energy="isothermal", pressure="1 atm", **ports).solve()
    assert result["top.mole_fractions.a"] / result["bottom.mole_fractions.a"] == approx(3)


def test_an_estimate_that_decides_the_answer():
    assert "hangs on an estimate" in doubted(
        drum("raoult", {"CO2": 1, "toluene": 30}, "25 C", henry=["CO2"]), "data"
    )
    assert not doubted(drum("raoult", {"N2": 1, "toluene": 3}, "25 C", henry=["N2"]), "data")


def test_an_outlying_kij_gives_way_to_its_neighbours():
    def dissolved(alkane):
        return drum("pr", {"N2": 1, alkane: 1}, "50 C", "50 bar").solve()["liquid.mole_fractions.N2"]

    assert dissolved("octane") == approx(dissolved("heptane"), rel=0.1)


def test_ammonia_dissolves_as_measured():
    """Coulson and Richardson, vol. 2, example 12.5: 12 mmHg over 0.021 mol/mol at 293 K."""
    sheet = drum("raoult", {"NH3": 1, "water": 30, "air": 30}, "293 K", henry=["NH3"], **WET_AIR)
    result = sheet.solve()
    k = result["gas.mole_fractions.NH3"] / result["liquid.mole_fractions.NH3"]
    assert k == approx(12 / 760 / (0.021 / 1.021), rel=0.08)


def test_a_pair_that_is_wrong_only_when_dilute_is_passed_over():
    """Acetone and chloroform attract each other at every composition."""
    result = drum("uniquac", {"acetone": 1, "chloroform": 1e-4}, 0.5).solve()
    ideal = drum("raoult", {"acetone": 1, "chloroform": 1e-4}, 0.5).solve()
    assert result["gas.mole_fractions.chloroform"] < 0.85 * ideal["gas.mole_fractions.chloroform"]


def rectifier(purity):
    sheet = Flowsheet(model="nrtl", components=["ethanol", "water"])
    sheet.feed("f", flows={"ethanol": "2 mol/s", "water": "8 mol/s"}, q=1, pressure="1 atm")
    ends = {"condenser": "total", "reboiler": "partial", "top": "top", "bottom": "bottom"}
    sheet.column("c", trays=30, feeds={"f": 26}, pressure="1 atm", **ends)
    return sheet.set("top.mole_fractions.ethanol", purity).set("bottom.mole_fractions.ethanol", 1e-3)


@pytest.mark.parametrize("purity, kinds", [(0.887, ["data"]), (0.95, [])])
def test_a_refusal_that_hangs_on_the_models_azeotrope(purity, kinds):
    """The measured one is at 89.4 mol %."""
    with pytest.raises(Infeasible, match="azeotrope") as caught:
        rectifier(purity).solve()
    assert [doubt["kind"] for doubt in caught.value.doubts] == kinds


BIOGAS = """
thermo = { model = "raoult", components = ["methane", "water"] }
streams.gas = { flows = { methane = "1 mol/s" }, temperature = "25 C", pressure = "10 bar" }
streams.wash = { flows = { water = "200 mol/s" }, temperature = "25 C", pressure = "10 bar" }
sweep.vary.wash.flow = ["5 mol/s", "200 mol/s"]
[units.c]
type = "column"
trays = 2
feeds = { wash = "top", gas = "bottom" }
pressure = "10 bar"
top = "top"
bottom = "bottom"
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case.toml").write_text(BIOGAS)

    def run(command, *words):
        with pytest.raises(SystemExit):
            cli.main([command, "case.toml", *words])
        return capfd.readouterr()

    return run


def test_a_refusal_has_its_doubts(run):
    found = json.loads(run("solve", "--json").out)
    assert found["status"] == "infeasible" and 'henry = ["methane"]' in found["doubts"][0]["message"]
    assert found["warnings"] == [found["doubts"][0]["message"]]
    assert run("solve").err.startswith("DOUBT (model): ")


def test_doubts_lead_the_terminal_the_report_and_the_export(run, tmp_path):
    out = run("solve", "--set", "wash.flow=5 mol/s", "--report", "r.html", "--export", "r.csv").out
    assert out.startswith("DOUBT (model): ") and out.count("raoult gives methane") == 1
    page = (tmp_path / "r.html").read_text("utf-8")
    assert page.index("<section") == page.index('<section id="doubts"') and "[&#34;methane&#34;]" in page
    assert "raoult gives methane" in (tmp_path / "r-doubts.csv").read_text("utf-8")


def test_a_sweep_has_a_column_of_them(run):
    rows = json.loads(run("sweep", "--json").out)["sweep"]["rows"]
    assert [(row["status"], row["doubts"][:6]) for row in rows] == [
        ("solved", "model:"),
        ("infeasible", "model:"),
    ]


def test_a_saved_result_keeps_them(tmp_path):
    (result := UNSUITED["a strong acid"][0].solve()).save(tmp_path / "r.json")
    assert Result.load(tmp_path / "r.json").doubts == result.doubts != []


def test_routine_warnings_are_grouped():
    names = ["butane", "pentane", "hexane", "heptane", "octane", "hexadecane"]
    data = (
        drum("raoult", dict.fromkeys(names[:-1], 0.01) | {"hexadecane": 9}, "600 K", "5 bar")
        .solve()
        .to_dict()
    )
    (group,) = grouped_warnings(data)
    assert group.heading == f"{len(group.members)} correlations are used beyond their range"
    assert len(group.members) > 8


def test_a_gas_that_is_let_down_cools():
    """Methane cools by about 0.4 K a bar."""
    sheet = Flowsheet(model="raoult", components=["methane", "decane"], noncondensable=["methane"])
    sheet.feed("f", flows={"methane": "1 mol/s"}, temperature="20 C", pressure="100 bar")
    assert "ideal gas" in doubted(sheet.valve("v", inlet="f", outlet="o", pressure="20 bar"), "model")


def test_gross_slips_in_other_data():
    celsius = {"propane": {"critical_temperature": "96.7 K"}}
    assert "critical_temperature" in doubted(
        drum("pr", {"propane": 1, "hexane": 9}, 0.5, data=celsius), "data"
    )

    def with_pair(factor):
        pairs = [{"components": ["methanol", "water"], "bij": -95.1 * factor, "bji": 399 * factor}]
        return doubted(drum("nrtl", {"methanol": 1, "water": 1}, 0.5, pairs=pairs), "data")

    assert "J/mol" in with_pair(8.314) and not with_pair(1)
