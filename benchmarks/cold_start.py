"""How many random columns solve from cold, first with easy specs and then with the hard ones they reach.

python benchmarks/cold_start.py [--seed N] [--count N] [--workers N]
"""

import time
from collections import Counter
from typing import Any

from trials import outcomes  # isort: skip  (before NumPy, whose threads it sets)

import numpy as np
from random_columns import Case, easy_case, hard_case

from traywise import Flowsheet, Result, TraywiseError


def is_right(case: Case, answer: Case) -> bool:
    """A second opinion on the audit, from the result alone: the specs and every stage's balances."""
    for path, wanted in case["specs"].items():
        if not np.isclose(Result(answer)[path], float(str(wanted).split()[0]), rtol=1e-6, atol=0):
            return False
    column, streams = case["units"]["column"], answer["streams"]
    stages = answer["units"]["column"]["stages"]
    place = {stage["name"]: j for j, stage in enumerate(stages)}
    liquid, vapor = (
        np.array([[s[flow] * z for z in s[key].values()] for s in stages])
        for flow, key in (("liquid_flow", "x"), ("vapor_flow", "y"))
    )
    entering, leaving = np.zeros_like(liquid), liquid + vapor
    entering[1:] += liquid[:-1]
    entering[:-1] += vapor[1:]
    for name, tray in answer["units"]["column"]["feeds"].items():
        entering[place[str(tray)]] += list(streams[name]["flows"].values())
    for name, draw in column.get("side_draws", {}).items():
        leaving[place[str(draw["tray"])]] += list(streams[name]["flows"].values())
    if column.get("condenser") == "total":
        leaving[0] += list(streams["top"]["flows"].values())
    return bool(
        (liquid >= 0).all() and (vapor >= 0).all() and np.allclose(entering, leaving, rtol=1e-6, atol=1e-80)
    )


def attempt(case: Case) -> tuple[dict[str, Any], Case | None]:
    began, answer, message, strategy = time.perf_counter(), None, "", ""
    try:
        answer = Flowsheet.from_dict(case).solve(solver="bundled").to_dict()
        status, strategy = (
            "solved" if is_right(case, answer) else "wrongly solved",
            answer["solver"]["strategy"],
        )
    except TraywiseError as error:
        status, message = error.status.replace("infeasible", "wrongly infeasible"), str(error)
    return {
        "status": status,
        "message": message,
        "strategy": strategy,
        "seconds": time.perf_counter() - began,
    }, answer


def trial(seed: int, number: int) -> dict[str, Any]:
    """The outcome of the last solve that was tried."""
    case = easy_case(seed, number)
    outcome, answer = attempt(case)
    solves = [outcome | {"specs": "easy"}]
    if answer is not None and outcome["status"] == "solved":
        solves.append(attempt(hard_case(seed, number, case, answer))[0] | {"specs": "hard"})
    trays = case["units"]["column"]["trays"]
    return solves[-1] | {"number": number, "kind": case["title"], "trays": trays, "solves": solves}


def main() -> None:
    trials = []
    for found in outcomes(trial, __doc__, 2026, 540):
        trials.append(found)
        if found["status"] != "solved":
            print(
                "{number} {kind}, {trays} trays, {specs} specs, {status}: {message}".format(**found),
                flush=True,
            )
    print("\n| kind | columns | solved both times |\n|---|---|---|")
    for kind in [*dict.fromkeys(found["kind"] for found in trials), "all"]:
        chosen = [found["status"] == "solved" for found in trials if kind in ("all", found["kind"])]
        print(f"| {kind} | {len(chosen)} | {sum(chosen)} ({np.mean(chosen):.1%}) |")
    solves = [solve for found in trials for solve in found["solves"]]
    print("\nOutcomes:", dict(Counter(found["status"] for found in trials)))
    print("Strategies:", dict(Counter(f"{s['specs']} {s['strategy']}" for s in solves if s["strategy"])))
    print(
        "Seconds a solve, median and 99th percentile:",
        np.percentile([s["seconds"] for s in solves], [50, 99]).round(2),
    )


if __name__ == "__main__":
    main()
