import json

import pyomo.environ as pyo
import pytest
from flowsheet_builders import contactor, still
from pytest import approx

from traywise import Flowsheet, InvalidInput, Result


@pytest.fixture(scope="module")
def base():
    return still().solve()


@pytest.mark.parametrize(
    ("path", "unit", "replaces"),
    [
        ("bottom.mass_flow", "kg/s", "top.flow"),
        ("bottom.temperature", "K", "top.flow"),
        ("top.recovery.a", "", "top.flow"),
        ("bottom.flows.b", "mol/s", "top.flow"),
        ("column.boilup_ratio", "", "top.flow"),
        ("column.reboiler_duty", "W", "top.flow"),
        ("column.tray_temperature.5", "K", "top.flow"),
        ("top.mole_fractions.a", "", "column.reflux_ratio"),
        ("bottom.mass_fractions.a", "", "column.reflux_ratio"),
        ("column.condenser_duty", "W", "column.reflux_ratio"),
        ("column.reflux", "mol/s", "column.reflux_ratio"),
        ("column.boilup", "mol/s", "column.reflux_ratio"),
    ],
)
def test_any_path_as_a_spec_leads_back_to_the_same_column(base, path, unit, replaces):
    value = f"{base[path]!r} {unit}" if unit else base[path]
    result = still().set(replaces, "free").set(path, value).solve()
    assert (result["column.reflux_ratio"], result["top.flow"]) == approx((3, 4))


@pytest.mark.parametrize(
    ("free", "path", "expected"),
    [
        ("feed.flow", "bottom.flow", 10),
        ("column.pressure", "top.temperature", 1e5),
        ("feed.mole_fractions.a", "bottom.temperature", 0.4),
    ],
)
def test_a_free_input_is_found_again(base, free, path, expected):
    unit = "mol/s" if path.endswith("flow") else "K"
    assert still().set(free, "free").set(path, f"{base[path]!r} {unit}").solve()[free] == approx(expected)


@pytest.mark.parametrize(("free", "expected"), [("liquid.flows.oil", 4), ("column.efficiency", 1)])
def test_a_free_input_against_kremser(free, expected):
    # With A = 2, three ideal trays leave 1/15.
    sheet = contactor(2.0, 4.0, 1.0, 0.0, 1e-9, 3, 1.0).set(free, "free").set("top.recovery.s", 1 / 15)
    assert sheet.solve()[free] == approx(expected)


def test_a_new_value_keeps_the_model_and_earlier_results():
    sheet = still()
    first, model = sheet.solve(), sheet.model
    second = sheet.set("Column.Reflux_Ratio", 5).set("feed.flow", "11 mol/s").solve()
    assert sheet.model is model
    assert (first["column.reflux"], second["column.reflux"], second["bottom.flow"]) == approx((12, 20, 7))


def test_what_set_replaces_and_what_it_keeps():
    sheet = still({"flows": {"a": "4 mol/s", "b": "6 mol/s"}}, efficiency=0.8)
    sheet.set("feed.flow", "20 mol/s").set("feed.temperature", "330 K").set("top.mass_flow", "0.5 kg/s")
    sheet.set("column.pressure.bottom", "1.2 bar").set("column.efficiency.2", 0.5)
    result = sheet.set("column.trays", 8).set("column.feeds.feed", 5).solve()
    assert result["feed.flows"] == approx({"a": 8, "b": 12})
    assert (result["feed.temperature"], result["top.mass_flow"]) == approx((330, 0.5))
    assert result["column.pressure"] == approx({"top": 1e5, "bottom": 1.2e5})
    assert result["column.efficiency"] == {"rest": 0.8, "2": 0.5}
    assert (len(result.stages()), result["column.feeds.feed"]) == (10, 5)


def test_a_refused_setting_can_be_put_right(base):
    sheet = still()
    sheet.solve()
    with pytest.raises(InvalidInput):
        sheet.set("top.flow", 4).solve()
    assert sheet.set("top.flow", "4 mol/s").solve()["bottom.flows"] == approx(base["bottom.flows"])


def test_an_added_constraint_stands_for_a_spec_until_the_model_is_built_anew():
    sheet = still()
    sheet.solve()
    sheet.set("top.flow", "free")
    sheet.model.split = pyo.Constraint(
        expr=sheet.expression("bottom.flow") == 3 * sheet.expression("top.flow")
    )
    assert sheet.solve()["top.flow"] == approx(2.5)
    assert sheet.set("feed.flow", "12 mol/s").solve()["top.flow"] == approx(3)
    with pytest.warns(UserWarning, match="built anew"), pytest.raises(InvalidInput, match="too few"):
        sheet.set("column.trays", 7).solve()


def test_tables(base):
    assert set(base.streams.index) == {"feed", "top", "bottom"}
    assert base.streams.loc["feed", "mole_fractions.a"] == approx(0.4)
    assert base.units.loc["column", "reflux"] == approx(12)
    assert list(base.stages().index) == ["condenser", *"123456", "reboiler"]
    assert base.stages("column").loc["3", "temperature"] == base["column.tray_temperature.3"]
    with pytest.raises(InvalidInput, match="Did you mean 'flow'"):
        base["top.flw"]
    loop = Flowsheet.load("wash_oil_loop").solve()
    assert loop.streams.enthalpy.isna().all()
    with pytest.raises(InvalidInput, match="absorber, stripper"):
        loop.stages()


def test_save_and_load(base, tmp_path):
    file = tmp_path / "result.json"
    base.save(file)
    assert Result.load(file).to_dict() == base.to_dict()
    assert Result.load(file).streams.equals(base.streams)
    with pytest.raises(InvalidInput):
        base.save(tmp_path / "no" / "folder" / "result.json")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format_version": 99}, "version 99"),
        ({"streams": [1]}, "not the result"),
        ({"checks": {}}, "not the result"),
    ],
)
def test_a_foreign_file_is_refused(base, tmp_path, change, words):
    (tmp_path / "result.json").write_text(json.dumps(base.to_dict() | change))
    with pytest.raises(InvalidInput, match=words):
        Result.load(tmp_path / "result.json")
