"""Sharing the points among workers, each of which works along a stretch of the solving order."""

import queue
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, Protocol

import numpy as np

from traywise.flowsheets.studies.sweep.point import Row
from traywise.models.core.errors import SolveFailed

CHUNK_SECONDS = 0.5
"""Long against the cost of a message, and short against the patience of one who interrupts."""
MAX_DEATHS = 3
"""Of workers on one point, before the point is blamed."""
MAX_WAIT = 600


class WorkerLost(Exception):
    """A worker died with a chunk."""


class Pool(Protocol):
    def workers(self) -> Sequence[Hashable]:
        """Those that there are now."""

    def submit(self, worker: Any, points: list[list[float]]) -> Any:
        """A future of `solve_chunk`."""

    def result(self, future: Any) -> tuple[list[Row], float]:
        """Of a future that is done. Raises WorkerLost."""

    def close(self) -> None: ...


class Stretches:
    """What is left of the solving order, by worker. One who has nothing takes half of the longest."""

    def __init__(self, order: np.ndarray, workers: Sequence[Hashable]) -> None:
        owners = list(workers) or [None]
        self.left = dict(zip(owners, np.array_split(order, len(owners)), strict=True))

    def take(self, worker: Hashable, count: int) -> np.ndarray:
        left = self.left
        if not len(left.get(worker, ())):
            richest = max(left, key=lambda other: len(left[other]))
            left[richest], left[worker] = np.split(left[richest], [len(left[richest]) // 2])
        # Chunks shrink towards the end, so that all finish together.
        chunk, left[worker] = np.split(left[worker], [min(count, (len(left[worker]) + 1) // 2)])
        return chunk

    def give_back(self, worker: Hashable, chunk: np.ndarray) -> None:
        self.left[worker] = np.concatenate([chunk, self.left[worker]])


def dispatch(pool: Pool, order: np.ndarray, point: Callable[[int], list[float]]) -> Iterator[tuple[int, Row]]:
    """Each row's number and result, as they come."""
    stretches = Stretches(order, pool.workers())
    done: queue.SimpleQueue[tuple[Hashable, Any]] = queue.SimpleQueue()
    running: dict[Hashable, tuple[np.ndarray, Any]] = {}
    sizes: dict[Hashable, int] = {}
    deaths: Counter[int] = Counter()
    remaining, deaths_in_a_row, last_seen = len(order), 0, time.monotonic()
    while remaining:
        if workers := pool.workers():
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > MAX_WAIT:
            raise SolveFailed(f"The cluster has had no workers for {MAX_WAIT} s.")
        for worker in workers:
            if worker not in running and len(chunk := stretches.take(worker, sizes.get(worker, 1))):
                future = pool.submit(worker, [point(index) for index in chunk])
                running[worker] = chunk, future
                future.add_done_callback(lambda future, worker=worker: done.put((worker, future)))
        try:
            worker, future = done.get(timeout=1)
        except queue.Empty:
            continue
        chunk, _ = running.pop(worker)
        try:
            rows, seconds = pool.result(future)
        except WorkerLost as error:
            deaths_in_a_row += 1
            if deaths_in_a_row > 3 * MAX_DEATHS * max(len(workers), 1):
                raise SolveFailed(f"The workers keep dying ({error}). Try without them.") from None
            sizes[worker] = 1
            deaths[chunk[0]] += len(chunk) == 1
            if deaths[chunk[0]] < MAX_DEATHS:
                stretches.give_back(worker, chunk)
                continue
            rows = [Row("failed", f"A worker died each time that it tried this point ({error}).")]
        else:
            deaths_in_a_row = 0
            sizes[worker] = max(1, int(len(chunk) * min(4, CHUNK_SECONDS / max(seconds, 1e-6))))
        remaining -= len(chunk)
        yield from zip(chunk.tolist(), rows, strict=True)
