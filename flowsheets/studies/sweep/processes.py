"""Workers on this machine.

Each is a fresh interpreter on a pair of pipes. Unlike `multiprocessing`, that neither forks a process with
threads nor runs the user's script again, and a worker ends by itself when its parent is killed.
"""

import contextlib
import os
import pickle
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, BinaryIO

from traywise.flowsheets.studies.sweep.dispatch import WorkerLost
from traywise.flowsheets.studies.sweep.job import Job, solve_chunk
from traywise.flowsheets.studies.sweep.point import Row
from traywise.models.core.errors import TraywiseError

_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
# Ctrl-C is for the parent. What libraries print must stay out of the pipe.
_PROGRAM = f"""
import os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
answers = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
sys.path[:] = sys.argv[1:]
from {__name__} import serve
serve(sys.stdin.buffer, answers)
"""


def serve(requests: BinaryIO, answers: BinaryIO) -> None:
    with contextlib.suppress(EOFError, BrokenPipeError), answers:
        while True:
            answer: Any
            try:
                answer = solve_chunk(*pickle.load(requests))
            except TraywiseError as error:
                answer = error
            pickle.dump(answer, answers)
            answers.flush()


class Processes:
    def __init__(self, job: Job, count: int) -> None:
        self.job, self._threads = job, ThreadPoolExecutor(count)
        self._processes: list[Any] = [None] * count

    def workers(self) -> range:
        return range(len(self._processes))

    def submit(self, worker: int, points: list[list[float]]) -> Future[Any]:
        if self._processes[worker] is None or self._processes[worker].poll() is not None:
            self._end(self._processes[worker])
            self._processes[worker] = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | dict.fromkeys(_THREADS, "1"),
            )
        return self._threads.submit(self._ask, self._processes[worker], points)

    def _ask(self, process: Any, points: list[list[float]]) -> Any:
        try:
            pickle.dump((self.job, points), process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            process.kill()
            raise WorkerLost(f"exit code {process.wait()}") from None

    def result(self, future: Future[Any]) -> tuple[list[Row], float]:
        if isinstance(answer := future.result(), TraywiseError):
            raise answer
        return answer

    def close(self) -> None:
        for process in filter(None, self._processes):
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            self._end(process)

    @staticmethod
    def _end(process: Any) -> None:
        if process is not None:
            process.wait()
            process.stdout.close()
            with contextlib.suppress(OSError):
                process.stdin.close()
