"""Workers of a Dask cluster."""

import sys
from concurrent.futures import CancelledError
from typing import Any

from traywise.flowsheets.studies.sweep.dispatch import WorkerLost
from traywise.flowsheets.studies.sweep.job import Job, solve_chunk
from traywise.flowsheets.studies.sweep.point import Row
from traywise.models.core.errors import InvalidInput, SolveFailed

CONNECT_SECONDS = 10
_LOST = "The connection to the Dask scheduler was lost."


class Cluster:
    def __init__(self, job: Job, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InvalidInput('scheduler: Dask is not installed. Install the "dask" extra.') from None
        try:
            self._client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InvalidInput(
                f"scheduler: cannot reach a Dask scheduler at {address!r} ({error})."
            ) from None
        self.job = job
        if not self.workers():
            print("The cluster has no workers yet. Waiting for one.", file=sys.stderr)

    def workers(self) -> list[str]:
        if self._client.status != "running":
            raise SolveFailed(_LOST)
        try:
            return list(self._client.nthreads())
        except OSError:
            raise SolveFailed(_LOST) from None

    def submit(self, worker: str, points: list[list[float]]) -> Any:
        # That worker holds the model at the point before. If it dies, Dask moves the chunk to another.
        return self._client.submit(
            solve_chunk, self.job, points, workers=[worker], allow_other_workers=True, pure=False
        )

    def result(self, future: Any) -> tuple[list[Row], float]:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            raise WorkerLost("Dask gave up on it") from None
        except (CancelledError, OSError):
            raise SolveFailed(_LOST) from None

    def close(self) -> None:
        self._client.close()
