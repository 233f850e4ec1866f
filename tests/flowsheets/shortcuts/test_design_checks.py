import json

import pytest

from traywise import Flowsheet


def checks(name, settings=()):
    sheet = Flowsheet.load(name)
    for path, value in dict(settings).items():
        sheet.set(path, value)
    found = sheet.solve().to_dict()["checks"]["shortcuts"]
    json.dumps(found, allow_nan=False)
    return found


@pytest.mark.parametrize(
    "settings",
    [{}, {"stripper.efficiency": 0.6}, {"stripper.trays": 1}],
    ids=["ideal", "murphree", "one tray"],
)
def test_both_methods_are_exact_for_a_trace(settings):
    found = checks("trace_stripper_rated", settings)
    assert [check["method"] for check in found] == ["kremser", "mccabe_thiele"]
    for check in found:
        assert check["quantity"] == "fraction of impurity stripped"
        assert check["assumptions_hold"] and not check["note"]
        assert check["shortcut"] == pytest.approx(check["rigorous"], rel=1e-4)
    assert found[0]["details"]["stripping_factor"] == pytest.approx(211 / 2.5 / 100, rel=2e-3)


def test_in_a_rich_loop_only_mccabe_thiele_holds():
    found = checks("wash_oil_loop")
    assert [check["unit"] for check in found] == ["absorber"] * 2 + ["stripper"] * 2
    for kremser, stepped in (found[:2], found[2:]):
        assert not kremser["assumptions_hold"] and "not dilute" in kremser["note"]
        assert stepped["assumptions_hold"]
        assert stepped["shortcut"] == pytest.approx(stepped["rigorous"], rel=1e-7)


def test_every_transferring_component_is_checked():
    found = [check for check in checks("acetone_scrubber") if check["method"] == "kremser"]
    assert [check["quantity"].split()[2] for check in found] == [
        "argon",
        "oxygen",
        "nitrogen",
        "water",
        "acetone",
    ]


@pytest.mark.parametrize(
    "settings", [{}, {"column.condenser": "partial", "feed.q": 1.2, "column.efficiency": 0.9}]
)
def test_constant_molar_overflow_is_mccabe_thiele(settings):
    (check,) = checks("column_a", settings)
    assert check["assumptions_hold"]
    assert check["shortcut"] == pytest.approx(0.99, abs=1e-7)


def test_an_energy_balance_is_not_constant_molar_overflow():
    check, _ = checks("benzene_toluene")
    assert not check["assumptions_hold"] and "constant molar overflow" in check["note"]


def test_a_method_that_cannot_rate_the_column_leaves_the_solve_good():
    (check,) = checks("column_a", {"column.efficiency": 1.1})
    assert check["shortcut"] is None and not check["assumptions_hold"]
    assert check["rigorous"] == pytest.approx(0.99)
