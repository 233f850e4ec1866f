"""The CO2 capture loop: its figures, its answer by another route, and its robustness."""

import numpy as np
import pytest
from amine_plants import duty_against_lean_loading
from loops import build, trial

from traywise import Flowsheet, Infeasible
from traywise.flowsheets import examples
from traywise.models.schema.files import read_toml


@pytest.fixture(scope="module")
def capture():
    return Flowsheet.load("mea_capture").solve()


def test_the_duty_is_that_of_a_standard_plant(capture):
    captured = 0.9 * 0.13 * 1e6 / 3600 * 0.04401
    assert 3.2e6 < capture["stripper.reboiler_duty"] / captured < 4.2e6
    assert capture["stripper.specific_duty.CO2"] == pytest.approx(
        capture["stripper.reboiler_duty"] / captured, rel=1e-4
    )


def test_the_duty_has_a_minimum_against_lean_loading():
    lean, middle, rich = duty_against_lean_loading([0.10, 0.19, 0.30])
    assert lean > middle < rich


def test_tearing_gives_the_same_answer(capture):
    """Each unit is solved alone, round and round, at the circulation and duty of the simultaneous answer."""
    case = read_toml(examples.locate("mea_capture"))
    specs = {
        "stripper": {
            "stripper.reboiler_duty": f"{capture['stripper.reboiler_duty']!r} W",
            "co2_product.temperature": "40 degC",
        },
        "makeup": {
            f"topped_up.flows.{name}": f"{capture[f'lean.flows.{name}']!r} mol/s" for name in ("water", "MEA")
        },
    }
    solvent = {"flow": "23 kg/s", "strength": 0.3, "loading": {"CO2": 0.15}, "pressure": "1.9 bar"}
    streams = {
        "lean": solvent | {"temperature": "40 degC"},
        "hot_lean": solvent | {"temperature": "115 degC"},
    }
    streams |= case["streams"]
    sheets, found = {}, {}
    for _ in range(80):
        before = dict(found)
        for name, unit in case["units"].items():
            inlets = [
                *unit.get("feeds", ()),
                *(value for key, value in unit.items() if key.endswith("inlet")),
            ]
            if name not in sheets:
                alone = {"thermo": case["thermo"], "units": {name: unit}, "specs": specs.get(name, {})}
                sheets[name] = Flowsheet.from_dict(alone)
            for inlet in inlets:
                sheets[name].set(f"streams.{inlet}", streams[inlet])
            for outlet, state in sheets[name].solve().to_dict()["streams"].items():
                if outlet not in inlets:
                    found[outlet] = np.array([*state["flows"].values(), state["temperature"]])
                    streams[outlet] = {
                        "flows": {component: f"{flow!r} mol/s" for component, flow in state["flows"].items()},
                        "enthalpy": f"{state['enthalpy']!r} J/mol",
                        "pressure": f"{state['pressure']!r} Pa",
                    }
        if before and all(np.allclose(found[name], before[name], rtol=1e-7, atol=0) for name in found):
            break
    for name, numbers in found.items():
        together = [*capture[f"{name}.flows"].values(), capture[f"{name}.temperature"]]
        assert numbers == pytest.approx(together, rel=1e-5, abs=1e-12), name


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("co2_product.recovery.CO2", 0.5),
        ("co2_product.recovery.CO2", 0.98),
        ("absorber.trays", 10),
        ("absorber.trays", 60),
        ("stripper.trays", 2),
        ("stripper.trays", 40),
    ],
)
def test_it_solves_with_another_capture_or_tray_count(path, value):
    assert Flowsheet.load("mea_capture").set(path, value).solve()[path] == pytest.approx(value)


def test_too_few_trays_for_the_capture():
    # Five trays of 25 % leave 0.75**5 of the CO2 at best.
    with pytest.raises(Infeasible, match=r"5 trays|too few trays") as caught:
        Flowsheet.load("mea_capture").set("absorber.trays", 5).solve()
    assert "nearest it gets is 0.7" in str(caught.value)


# In the last two the rich solvent leaves the exchanger just at its bubble point.
@pytest.mark.parametrize(("seed", "number"), [(1, 2), (1, 3), (11, 6), (11, 52)])
def test_a_slice_of_the_loop_benchmark(seed, number):
    status, words, _ = trial(build, seed, number)
    assert status == "solved", words
