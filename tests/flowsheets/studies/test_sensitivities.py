import pytest

from traywise import Flowsheet, InvalidInput

CASES = {
    "wash_oil_loop": (
        ["overhead.recovery.benzene", "clean.mole_fractions.benzene", "rich.flow / lean.flow"],
        {
            "lean.flows.oil": (1.787, "mol/s"),
            "stripper.temperature": (395.15, "K"),
            "absorber.pressure": (107e3, "Pa"),
        },
    ),
    "cheapest_reflux": (
        ["column.reflux_ratio", "column.reboiler_duty", "column.diameter", "costs.annual"],
        {"distillate.mole_fractions.benzene": (0.98, ""), "column.pressure": (101325, "Pa")},
    ),
    "mea_capture": (
        ["stripper.reboiler_duty", "rich.loading.CO2"],
        {"lean.loading.CO2": (0.22, ""), "cross_exchanger.approach": (10, "K")},
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_they_equal_central_differences(name):
    outputs, inputs = CASES[name]
    sheet = Flowsheet.load(name)
    exact = sheet.sensitivities(outputs, list(inputs))
    for path, (at, unit) in inputs.items():
        step = 2e-5 * at
        ends = [f"{number!r} {unit}".strip() for number in (at - step, at + step)]
        table = sheet.sweep(vary={path: ends}, report=outputs)
        for output in outputs:
            slope = (table[output][1] - table[output][0]) / (2 * step)
            # Where the derivative is zero, the difference is rounding.
            noise = 1e-14 * abs(table[output][0]) / step
            assert exact.loc[output, path] == pytest.approx(slope, rel=1e-5, abs=noise), (output, path)


def test_by_default_they_are_to_every_spec_and_input():
    table = Flowsheet.load("wash_oil_loop").sensitivities(["lean.flows.oil"])
    assert table.loc["lean.flows.oil", "lean.flows.oil"] == pytest.approx(1)
    assert table.loc["lean.flows.oil", "gas.flows.benzene"] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("of", "to", "words"),
    [
        ([], None, "at least one"),
        (["clean.flw"], None, "flow"),
        (["1 / (clean.flow - clean.flow)"], None, "no value"),
        (["clean.flow"], ["rich.flow"], "computed"),
        (["clean.flow"], ["absorber.trays"], "no derivative"),
    ],
)
def test_refusals(of, to, words):
    with pytest.raises(InvalidInput, match=words):
        Flowsheet.load("wash_oil_loop").sensitivities(of, to)
