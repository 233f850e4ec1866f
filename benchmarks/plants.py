"""How many random plants solve from cold, first with easy specs and then with the purities that they reach.

python benchmarks/plants.py [--seed N] [--count N] [--workers N]
"""

import time
from collections import Counter
from typing import Any

from trials import outcomes  # isort: skip  (before NumPy, whose threads it sets)

import numpy as np
from random_columns import Case
from random_plants import easy_plant, hard_case

from traywise import Flowsheet, Result, TraywiseError


def is_right(case: Case, answer: Result) -> bool:
    """A second opinion on the audit, from the result alone: the specs, and each component's overall
    balance.
    """
    for path, wanted in case["specs"].items():
        if path == "equations":
            wanted, path = -answer["hp.condenser_duty"], "lp.reboiler_duty"
        number = float(str(wanted).split()[0]) + 273.15 * str(wanted).endswith("degC")
        if not np.isclose(answer[path], number, rtol=1e-6, atol=1e-9):
            return False
    flows = answer.streams.filter(regex=r"^flows\.")
    taken = set()
    for unit in case["units"].values():
        for key in ("inlet", "hot_inlet", "cold_inlet", "inlets", "feeds"):
            taken |= {unit[key]} if isinstance(unit.get(key), str) else set(unit.get(key, ()))
    entering = flows.loc[list(case["streams"])].sum()
    for name, flow in answer["makeup.flows"].items() if "makeup" in case["units"] else ():
        entering[f"flows.{name}"] += flow
    leaving = flows.drop(list(taken)).sum()
    return bool(
        (flows >= 0).all().all() and np.allclose(entering, leaving, rtol=1e-6, atol=1e-9 * leaving.sum())
    )


def attempt(case: Case) -> tuple[dict[str, Any], Flowsheet, Result | None]:
    began, sheet, answer, message = time.perf_counter(), Flowsheet.from_dict(case), None, ""
    try:
        answer = sheet.solve(solver="bundled")
        status = "solved" if is_right(case, answer) else "wrongly solved"
    except TraywiseError as error:
        status, message = error.status, str(error)
    return {"status": status, "message": message, "seconds": [time.perf_counter() - began]}, sheet, answer


def trial(seed: int, number: int) -> dict[str, Any]:
    """The outcome of the last solve that was tried."""
    plant, title = easy_plant(seed, number)
    easy, sheet, answer = attempt(plant.case(title))
    found = easy | {"number": number, "kind": title, "specs": "easy"}
    if answer is None or easy["status"] != "solved":
        return found
    hard = attempt(hard_case(plant, title, sheet, answer))[0]
    return found | hard | {"specs": "hard", "seconds": easy["seconds"] + hard["seconds"]}


def main() -> None:
    trials = []
    for found in outcomes(trial, __doc__, 2027, 240):
        trials.append(found)
        if found["status"] != "solved":
            print("{number} {kind}, {specs} specs, {status}: {message}".format(**found), flush=True)
    print("\n| topology | plants | solved both times |\n|---|---|---|")
    for kind in [*dict.fromkeys(found["kind"] for found in trials), "all"]:
        chosen = [found["status"] == "solved" for found in trials if kind in ("all", found["kind"])]
        print(f"| {kind} | {len(chosen)} | {sum(chosen)} ({np.mean(chosen):.1%}) |")
    print("\nOutcomes:", dict(Counter(found["status"] for found in trials)))
    seconds = [each for found in trials for each in found["seconds"]]
    print("Seconds a solve, median and 99th percentile:", np.percentile(seconds, [50, 99]).round(2))


if __name__ == "__main__":
    main()
