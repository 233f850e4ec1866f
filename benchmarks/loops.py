"""How many random CO2 capture loops solve from cold.

python benchmarks/loops.py [--seed N] [--count N] [--workers N]
"""

import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

from trials import outcomes  # isort: skip  (before NumPy, whose threads it sets)

import numpy as np
from random_columns import Dice

from traywise import Flowsheet, TraywiseError


def settings(seed: int, number: int) -> dict[str, Any]:
    """Changes to the example `mea_capture`. Half fix the circulation, and half the lean loading."""
    dice = Dice(seed, number)
    capture, co2 = dice.between(0.60, 0.97), dice.between(0.04, 0.20)
    absorber, stripper = dice.between(1.0, 1.4), dice.between(1.3, 2.5)
    # Enough trays for this capture at the example's efficiency of 25 %, with half as many again to spare.
    least = int(1.5 * np.log(1 - capture) / np.log(0.75)) + 3
    changes = {
        "co2_product.recovery.CO2": capture,
        "flue_gas.mole_fractions.CO2": co2,
        "flue_gas.mole_fractions.water": 0.05,
        "flue_gas.pressure": f"{absorber + 0.08} bar",
        "absorber.trays": int(dice.between(least, 41)),
        "absorber.pressure": {"top": f"{absorber} bar", "bottom": f"{absorber + 0.08} bar"},
        "stripper.trays": int(dice.between(6, 25)),
        "stripper.pressure": {"top": f"{stripper} bar", "bottom": f"{stripper + 0.1} bar"},
        "rich_pump.pressure": f"{stripper + dice.between(0.3, 3)} bar",
        "cross_exchanger.approach": f"{dice.between(4, 20)} K",
        "lean.strength": dice.between(0.25, 0.35),
        "lean.loading.CO2": dice.between(0.14, 0.28),
    }
    if number % 2:
        amine = 1000 * co2 * capture / dice.between(0.17, 0.28)
        changes |= {"lean.loading.CO2": "free", "lean.flows.MEA": f"{amine} kmol/h"}
    return changes


def build(seed: int, number: int) -> Flowsheet:
    sheet = Flowsheet.load("mea_capture")
    for path, value in settings(seed, number).items():
        sheet.set(path, value)
    return sheet


def trial(build: Callable[[int, int], Flowsheet], seed: int, number: int) -> tuple[str, str, float]:
    """The status, the strategy or the message, and the seconds."""
    began = time.perf_counter()
    try:
        status, words = "solved", build(seed, number).solve(solver="bundled").to_dict()["solver"]["strategy"]
    except TraywiseError as error:
        status, words = error.status, str(error)
    return status, words, time.perf_counter() - began


def main(build: Callable[[int, int], Flowsheet], count: int, description: str) -> None:
    trials = []
    for number, found in enumerate(outcomes(partial(trial, build), description, 2026, count)):
        trials.append(found)
        if found[0] != "solved":
            print(number, *found[:2], flush=True)
    print("Outcomes:", dict(Counter(status for status, _, _ in trials)))
    print("Strategies:", dict(Counter(words for status, words, _ in trials if status == "solved")))
    print("Seconds a solve, median and most:", np.percentile([t[2] for t in trials], [50, 100]).round(2))


if __name__ == "__main__":
    main(build, 100, __doc__)
