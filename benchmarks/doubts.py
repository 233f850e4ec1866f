"""What doubts add to a cold solve, with the databank's cache on disk warm. About two minutes.

python benchmarks/doubts.py
"""

import os

os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")

import gc
import statistics
import time
from unittest import mock

from traywise import Flowsheet
from traywise.flowsheets.results import warnings
from traywise.models.core import cache
from traywise.models.thermo.evidence import substances
from traywise.solvers.block_function import block_function

CASES = (
    "acetone_scrubber",
    "benzene_toluene",
    "depropanizer",
    "extractive",
    "ten_components",
    "gas_sweetening",
)
ROUNDS = 15


def cold(name):
    block_function.cache_clear()
    substances._substances.cache_clear()
    cache._memory.clear()
    gc.collect()
    began = time.perf_counter()
    Flowsheet.load(name).solve()
    return time.perf_counter() - began


def without_doubts(name):
    with mock.patch.object(warnings, "find_doubts", lambda *_: []):
        return cold(name)


if __name__ == "__main__":
    print("| example | with doubts, against without | from |\n|---|---|---|")
    for name in CASES:
        cold(name)
        rounds = [(cold(name), without_doubts(name)) for _ in range(ROUNDS)]
        with_, without = (statistics.median(times) for times in zip(*rounds, strict=True))
        print(
            f"| `{name}` | {with_ / without:.3f} | {1e3 * with_:.0f} ms, {1e3 * without:.0f} ms |", flush=True
        )
