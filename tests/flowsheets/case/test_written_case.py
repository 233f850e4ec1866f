"""A result holds the case that gives it."""

import json

import pytest

from traywise import Flowsheet

RUNS = {
    "solve": lambda: Flowsheet.load("wash_oil_loop").set("gas.flow", "40 kmol/h").solve(),
    "design": lambda: Flowsheet.load("binary_design").design(),
    "design_absorber": lambda: Flowsheet.load("trace_stripper").design(),
    "optimize": lambda: Flowsheet.load("least_solvent").optimize(),
    "optimize_thermo": lambda: Flowsheet.load("least_solvent").optimize(
        vary={"thermo.k.acetone": [2, 3], "solvent.flow": ["20 kmol/h", "500 kmol/h"]}
    ),
}


@pytest.mark.parametrize("run", RUNS)
def test_the_case_in_a_result_solves_to_that_result(run):
    result = RUNS[run]()
    again = Flowsheet.from_dict(json.loads(json.dumps(result.to_dict()))["case"]).solve()
    assert again.streams.to_numpy() == pytest.approx(result.streams.to_numpy(), rel=1e-7, nan_ok=True)
