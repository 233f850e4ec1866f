"""Seeded trials, spread over processes as the command line asks."""

import argparse
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

os.environ.setdefault("OMP_NUM_THREADS", "1")


def outcomes(trial: Callable[[int, int], Any], description: str, seed: int, count: int) -> Iterator[Any]:
    """Those of `trial(seed, number)`, in order. `seed` and `count` are the defaults of their options."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--seed", type=int, default=seed)
    parser.add_argument("--count", type=int, default=count)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.workers) as pool:
        yield from pool.map(partial(trial, options.seed), range(options.count))
