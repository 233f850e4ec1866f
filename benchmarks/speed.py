"""Speed and memory as ratios within one run, beside stages-thermo. About twelve minutes on an idle machine.

pip install -e ".[benchmark]"
python benchmarks/speed.py [PART ...]
"""

import os

os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"), "1")

import contextlib
import gc
import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial

import numpy as np
import pandas  # noqa: F401  Its import is no part of a sweep in a running process.
import peer

from traywise import Flowsheet
from traywise.solvers.block_function import block_function

NUMERICAL = {"numpy", "scipy", "pandas", "pyomo", "casadi", "pint", "thermo", "chemicals", "matplotlib"}


@contextlib.contextmanager
def one_core():
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def seconds(*actions, rounds, clock=time.perf_counter):
    """The median time of each. They take turns."""
    times = []
    for action in actions * rounds:
        gc.collect()
        began = clock()
        action()
        times.append(clock() - began)
    return [statistics.median(times[i :: len(actions)]) for i in range(len(actions))]


def cold(name="ten_components", stages=None, feed=None):
    block_function.cache_clear()
    sheet = Flowsheet.load(name)
    if stages:
        sheet.set("column.trays", stages - 2).set("column.feeds.feed", feed or stages // 2)
    return sheet.solve()


def sweep(points, low=1.5, high=4.0, **options):
    block_function.cache_clear()
    vary = {"column.reflux_ratio": {"from": low, "to": high, "points": points}}
    table = Flowsheet.load("ten_components").sweep(vary=vary, progress=False, **options)
    assert (table.status == "solved").all()
    return table


def python(*words, **variables):
    # As installed by pip, modules have their compiled files.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"} | variables
    done = subprocess.run(
        [sys.executable, *words], env=environment, capture_output=True, check=True, text=True
    )
    return done.stderr


def resident(call, first="cold(stages=6)"):
    """Bytes by which `call`, a cold solve or a sweep, raises the peak resident memory of a new process."""
    program = f"""
import sys
sys.path.insert(0, {os.path.dirname(os.path.abspath(__file__))!r})
from speed import *
def high(): return next(int(line.split()[1]) for line in open("/proc/self/status") if "VmHWM" in line)
{first}
before = high()
{call}
print(1024 * (high() - before), file=sys.stderr)
"""
    return int(python("-c", program).split()[-1])


def check_agreement():
    temperatures, duty = peer.solve(2.5)
    result = cold()
    worst = np.abs(result.stages().temperature.to_numpy() - temperatures).max()
    off = abs(result["column.reboiler_duty"] / duty - 1)
    assert worst < 0.05 and off < 0.005
    print(f"The answers agree: every stage within {worst:.2g} K, the reboiler duty within {off:.2%}.\n")


def beside_the_peer():
    posed = peer.pose()
    runs = cold, lambda: peer.solve(2.5, posed), lambda: cold("mea_capture"), lambda: cold("nccc_pilot")
    ours, theirs, plant, packed = seconds(*runs, rounds=9)
    yield "cold solve, against the peer", "≤ 6", ours / theirs, f"{ours:.2f} s, {theirs:.3f} s"
    yield "`mea_capture` from cold, against `ten_components`", "≤ 5", plant / ours, f"{plant:.2f} s"
    yield "`nccc_pilot` from cold, against `mea_capture`", "≤ 4", packed / plant, f"{packed:.2f} s"

    refluxes = np.linspace(1.5, 4, 1000)[::9]
    duties = sweep(1000)["column.reboiler_duty"].to_numpy()[::9]
    assert np.abs(duties / peer.batch(refluxes) - 1).max() < 0.005
    ours, theirs, batch = seconds(
        lambda: sweep(1000),
        lambda: [peer.solve(reflux, posed) for reflux in refluxes],
        lambda: peer.batch(refluxes),
        rounds=9,
    )
    ours, theirs, batch = ours, 1000 * theirs / len(refluxes), 1000 * batch / len(refluxes)
    yield "a point of the sweep, against the peer", "≤ 0.12", ours / theirs, f"{ours:.1f} ms, {theirs:.1f} ms"
    yield "the same, against its `solve_batch` on one thread", "", ours / batch, f"{batch:.1f} ms"


def command_line():
    with tempfile.TemporaryDirectory() as folder:
        caches = {"TRAYWISE_CACHE": f"{folder}/data", "PYTHONPYCACHEPREFIX": f"{folder}/code"}
        runs = [
            lambda: python("-m", "traywise", "solve", "ten_components", **caches),
            lambda: python("-c", "import pyomo.environ, casadi", **caches),
        ]
        seconds(*runs, rounds=1)
        ours, imports = seconds(*runs, rounds=9)
    yield (
        "`traywise solve`, against the bare imports",
        "≤ 3",
        ours / imports,
        f"{ours:.2f} s, {imports:.2f} s",
    )
    log = "".join(python("-X", "importtime", "-m", "traywise", word) for word in ("--help", "examples"))
    loaded = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "typer" in loaded
    yield "numerical libraries that `--help` and `examples` import", "0", len(loaded & NUMERICAL), ""


def growth():
    tall, lopsided, short = seconds(
        lambda: cold(stages=400), lambda: cold(stages=400, feed=20), cold, rounds=9
    )
    yield "400 stages fed on tray 20, against the middle", "≤ 2", lopsided / tall, f"{lopsided:.2f} s"
    yield "400 stages against 40: time", "≤ 12", tall / short, f"{tall:.2f} s"
    tall, short = resident("cold(stages=400)"), resident("cold()")
    yield (
        "400 stages against 40: added memory",
        "≤ 12",
        tall / short,
        f"{tall / 1e6:.0f} MB, {short / 1e6:.0f} MB",
    )
    long, short = resident("sweep(10_000)"), resident("sweep(1000)")
    table = 100 * sweep(100).memory_usage(deep=True).sum()
    more = f"{(long - short) / 1e6:+.1f} MB; the table has {table / 1e6:.1f} MB"
    yield "10,000 points against 1,000: added memory", "the table", long / short, more


def packed(segments):
    block_function.cache_clear()
    return Flowsheet.load("air_stripper").set("stripper.segments", segments).solve()


def segments():
    fine, coarse = seconds(lambda: packed(200), lambda: packed(20), rounds=5)
    yield "200 segments against 20: time", "≤ 12", fine / coarse, f"{fine:.2f} s, {coarse:.2f} s"
    fine, coarse = (resident(f"packed({count})", "packed(8)") for count in (200, 20))
    yield (
        "200 segments against 20: added memory",
        "≤ 12",
        fine / coarse,
        f"{fine / 1e6:.1f} MB, {coarse / 1e6:.1f} MB",
    )


def past_a_limit():
    def capture(low, high, solved):
        vary = {"co2_product.recovery.CO2": {"from": low, "to": high, "points": 200}}
        table = Flowsheet.load("mea_capture").set("absorber.trays", 5).sweep(vary=vary, progress=False)
        assert table.status.tolist() == ["solved"] * solved + ["infeasible"] * (200 - solved)

    half, whole = seconds(lambda: capture(0.6, 0.974, 100), lambda: capture(0.6, 0.78, 200), rounds=3)
    yield (
        "a sweep that is half infeasible, against a feasible one",
        "≤ 10",
        half / whole,
        f"{half:.1f} s, {whole:.1f} s",
    )


def studies():
    def children():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    def case(name):
        return os.path.join(os.path.dirname(os.path.abspath(__file__)), "cases", f"{name}.toml")

    rows = {
        f"`optimize` of `extractive` from {flow} kmol/h": (
            20,
            "optimize",
            case("extractive"),
            "--set",
            f"solvent.flow={flow} kmol/h",
        )
        for flow in (500, 1100, 2200)
    }
    rows["`optimize` of `pressure_swing`"] = 80, "optimize", case("pressure_swing")
    rows["`design` of `five_polar`"] = 12, "design", case("five_polar")
    rows["`mea_capture` with 5 trays, which is infeasible"] = (
        8,
        "solve",
        "mea_capture",
        "--set",
        "absorber.trays=5",
    )
    answers = {}
    with tempfile.TemporaryDirectory() as folder:
        environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
        environment["PYTHONPYCACHEPREFIX"] = folder

        def run(name):
            words = [sys.executable, "-m", "traywise", *rows[name][1:], "--json"]
            found = json.loads(
                subprocess.run(words, env=environment, capture_output=True, check=False).stdout
            )
            answers[name] = (
                found.get("optimum", {}).get("objective")
                or found.get("design", {}).get("trays")
                or found["status"]
            )

        def floor():
            python("-c", "import pyomo.environ, casadi", PYTHONPYCACHEPREFIX=folder)

        for action in (floor, partial(run, next(iter(rows))), partial(run, list(rows)[-1])):
            action()
        times = seconds(
            *(action for name in rows for action in (partial(run, name), floor)), rounds=3, clock=children
        )
    bare = statistics.median(times[1::2])
    for (name, (target, *_)), ours in zip(rows.items(), times[::2], strict=True):
        answer = answers[name] if isinstance(answers[name], str) else f"{answers[name]:,.0f}"
        yield f"{name}, in floors", f"≤ {target}", ours / bare, f"{ours:.1f} s, {bare:.2f} s; {answer}"


def workers():
    one, two = seconds(lambda: sweep(12_000), lambda: sweep(12_000, workers=2), rounds=3)
    yield "12,000 points: two workers against one", "≥ 1.7", one / two, f"{two:.0f} s, {one:.0f} s"


def show(rows):
    for measure, target, ratio, behind in rows:
        print(f"| {measure} | {target} | {ratio:.3g} | {behind} |", flush=True)


if __name__ == "__main__":
    check_agreement()
    cold("mea_capture")
    print("| measure | target | measured | from |\n|---|---|---|---|")
    for part in (beside_the_peer, command_line, growth, segments, past_a_limit, studies, workers):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            with contextlib.nullcontext() if part is workers else one_core():
                show(part())
