"""A case as people really write it gives the answer of the clean one."""

import json
import re
import tomllib

import pytest

from traywise import Flowsheet, cli
from traywise.flowsheets import examples
from traywise.models.schema.files import parse_setting

STILL = examples.locate("benzene_toluene").read_text("utf-8")
POUND = 0.45359237
PSI = POUND * 9.80665 / 0.0254**2
MMHG = 13.5951 * 9.80665


def numbers(table, path=()):
    """Every number of a result, by its path in small letters."""
    if isinstance(table, dict | list):
        items = table.items() if isinstance(table, dict) else enumerate(table)
        return {p: v for key, item in items for p, v in numbers(item, (*path, str(key).lower())).items()}
    return {path: table} if isinstance(table, int | float) else {}


def answer(result):
    data = result if isinstance(result, dict) else result.to_dict()
    return numbers([data["streams"], data["units"]])


def changed(case, *settings):
    sheet = Flowsheet.load(case)
    for setting in settings:
        sheet.set(*parse_setting(setting))
    return sheet


@pytest.fixture(scope="module")
def clean():
    return pytest.approx(answer(Flowsheet.load("benzene_toluene").solve()), rel=1e-6)


@pytest.fixture
def solve(tmp_path, capfd):
    def solve(content, *settings):
        (tmp_path / "case.toml").write_bytes(content)
        with pytest.raises(SystemExit) as stop:
            cli.main(["solve", str(tmp_path / "case.toml"), "--json", *(f"--set={one}" for one in settings)])
        result = json.loads(capfd.readouterr().out)
        assert not stop.value.code, result
        return answer(result)

    return solve


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_file_from_windows(solve, clean, encoding):
    text = STILL.replace("368 K", "94.85 °C").replace("trays = 10", "trays =\N{NO-BREAK SPACE}10.0")
    assert solve(text.replace("\n", "\r\n").encode(encoding)) == clean


@pytest.mark.parametrize(
    ("path", "old", "new"),
    [
        *(("feed.temperature", "368 K", new) for new in ("94.85 °C", "94.85C", "202.73 F", "368,0 K")),
        *(("feed.flow", "40 mol/s", new) for new in ("144 kgmol/hr", f"{144 / POUND} lbmol/h")),
        # Benzene is 78.11184 g/mol and toluene 92.13842.
        ("feed.flow", "40 mol/s", f"{0.072 * (78.11184 + 92.13842)} t/h"),
        *(
            ("column.pressure", "1 atm", new)
            for new in (
                "1.01325 bara",
                "0 barg",
                "0psig",
                "101.325 KPa",
                f"{101325 / MMHG} mmHg",
                f"{101325 / PSI} psia",
            )
        ),
        *(("feed.mole_fractions.benzene", "0.5", new) for new in ("50%", "500000 ppm", "0,5")),
        *(("column.trays", "10", new) for new in ("10.0", "10,0")),
        ("column.condenser", "total", "TOTAL"),
    ],
)
def test_values_in_a_file_and_in_a_setting(solve, clean, path, old, new):
    key = path.rpartition(".")[2]
    text, count = re.subn(rf'\b{key} = "?{old}"?', f'{key} = "{new}"', STILL)
    assert count
    assert solve(text.encode()) == clean
    assert solve(STILL.encode(), f"{path.upper()}={new}") == clean


def test_a_temperature_difference_in_degrees_is_a_difference():
    kelvin, *others = (
        answer(changed("benzene_toluene", f"column.subcooling={text}").solve())
        for text in ("10 K", "10 °C", "18 F")
    )
    assert others == [pytest.approx(kelvin)] * 2


@pytest.mark.parametrize(
    ("case", "typed", "plain"),
    [
        ("benzene_toluene", "column.energy=Constant molar overflow", "column.energy=constant_molar_overflow"),
        ("fit_efficiency", "thermo.k.acetone=2,5", "thermo.k.acetone=2.5"),
        ("fit_efficiency", "thermo.nonvolatile=Water", "thermo.nonvolatile=['water']"),
        ("fit_efficiency", "solvent.flow=“72 kmol/h”", "solvent.flow=20 mol/s"),
    ],
)
def test_other_settings(case, typed, plain):
    assert answer(changed(case, typed).solve()) == pytest.approx(answer(changed(case, plain).solve()))


def test_years_and_hours_may_carry_their_unit(tmp_path):
    sheet = changed("benzene_toluene", "costs.payback_years=4 years", "costs.hours_per_year=6000 h/yr")
    result = sheet.solve()
    assert (result["costs.payback_years"], result["costs.hours_per_year"]) == (4, 6000)
    vary = {"costs.payback_years": {"from": "2 yr", "to": "4 years", "step": "2 years"}}
    assert sheet.sweep(vary=vary, progress=False)["costs.payback_years"].tolist() == [2, 4]
    (tmp_path / "cases.csv").write_text("costs.payback_years (years),costs.hours_per_year\n2,8000 h\n")
    assert sheet.sweep(cases=tmp_path / "cases.csv", progress=False).iloc[0, :2].tolist() == [2, 8000]


def test_a_feed_by_mass_needs_only_its_own_molar_masses():
    """No databank knows the loop's coal gas and oil."""
    masses = ("thermo.data.steam.molar_mass=18 g/mol", "thermo.data.benzene.molar_mass=78 g/mol")
    by_mass = (
        f"live_steam.flows.steam={0.681 * 18} g/s",
        f"gas.flows.benzene={0.2144898 * 78} g/s",
    )
    expected = answer(changed("wash_oil_loop", *masses).solve())
    assert answer(changed("wash_oil_loop", *masses, *by_mass).solve()) == pytest.approx(expected, rel=1e-6)


def recased(item, turn):
    """Each key, name, choice and formula in the next of three letter cases. Units and files stay."""

    def recase(text):
        turn[0] += 1
        return (str.upper, str.title, str.lower)[turn[0] % 3](text)

    if isinstance(item, dict):
        return {recase(key): recased(value, turn) for key, value in item.items()}
    if isinstance(item, list):
        return [recased(value, turn) for value in item]
    if isinstance(item, str) and not re.fullmatch(r"[-\d.e]+ [^*]+|.*\.csv", item):
        return recase(item)
    return item


SWEEP = """
[sweep]
report = ["column.reboiler_duty", "log10(distillate.flows.benzene / feed.flow)"]
vary.column.reflux_ratio = { from = 1, to = 2, points = 2, spacing = "log" }
vary.column.feeds.feed = [4, 5]
vary.feed.mass_flow = ["3 kg/s"]
"""
CONSTANTS = "constants = { slope = 3913.2038 }\n"


@pytest.fixture(scope="module")
def answers():
    """Of the clean cases, by name."""
    return {}


@pytest.mark.parametrize("turn", range(3))
@pytest.mark.parametrize(
    ("name", "study"),
    [
        ("wash_oil_loop", "solve"),
        ("extractive", "solve"),
        ("gas_sweetening", "solve"),
        ("trace_stripper", "design"),
        ("economic_solvent_rate", "optimize"),
        ("least_solvent", "optimize"),
        ("benzene_toluene", "sweep"),
        ("fit_efficiency", "fit"),
    ],
)
def test_any_letter_case(name, study, turn, monkeypatch, answers):
    monkeypatch.chdir(examples.locate(name).parent)
    text = examples.locate(name).read_text("utf-8") + SWEEP * (study == "sweep")
    if name == "wash_oil_loop":
        text = text.replace("3913.2038", "slope").replace("[thermo]\n", f"[thermo]\n{CONSTANTS}")

    def run(data):
        sheet = Flowsheet.from_dict(data)
        if study == "sweep":
            return sheet.sweep(progress=False).select_dtypes("number").to_numpy().ravel().tolist()
        result = getattr(sheet, study)()
        return result.estimates.iloc[:, 0].tolist() if study == "fit" else answer(result)

    if name not in answers:
        answers[name] = run(tomllib.loads(text))
    assert answers[name]
    assert run(recased(tomllib.loads(text), [turn])) == pytest.approx(answers[name], rel=1e-6)


def test_names_that_differ_only_in_letter_case_stay_apart():
    sheet = changed("trace_stripper_rated", "thermo.constants={ a = 2, A = 3 }", "thermo.k.impurity=10*A + a")
    expected = changed("trace_stripper_rated", "thermo.k.impurity=32").solve()["clean.flows.impurity"]
    assert sheet.solve()["clean.flows.impurity"] == pytest.approx(expected)
