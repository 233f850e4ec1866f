"""A sweep from its arguments to its table."""

import numbers
import os
import sys
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from traywise.flowsheets.studies.sweep import extensions
from traywise.flowsheets.studies.sweep.cluster import Cluster
from traywise.flowsheets.studies.sweep.dispatch import Pool, dispatch
from traywise.flowsheets.studies.sweep.journal import Journal
from traywise.flowsheets.studies.sweep.point import PointSolver, Row
from traywise.flowsheets.studies.sweep.processes import Processes
from traywise.flowsheets.studies.sweep.study import Study, read_study
from traywise.flowsheets.studies.sweep.table import Results
from traywise.flowsheets.workspace import Workspace
from traywise.models.core.errors import InvalidInput
from traywise.solvers import ipopt
from traywise.solvers.backends import Choice
from traywise.solvers.interrupt import interruptible

MAX_WORKERS = 256


def sweep(
    workspace: Workspace,
    *,
    vary: Any = None,
    report: Any = None,
    cases: Any = None,
    csv: str | os.PathLike[str] | None = None,
    resume: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    progress: bool = True,
    solver: Choice = "auto",
) -> Results:
    _check_options(csv, resume, workers, scheduler, solver)
    study = read_study(workspace, vary, report, cases, solver)
    if study.has_additions and (workers > 1 or scheduler):
        raise InvalidInput(
            "sweep: the constraints that were added to the model cannot be sent to other processes. "
            "Leave out workers and scheduler."
        )
    results, journal = study.results, None
    with ExitStack() as stack:
        if csv is not None:
            check_not_an_input(csv, *study.files)
            journal = stack.enter_context(closing(Journal(csv, study.fingerprint(), results, resume)))
        order = results.pending(study.order)
        rows = stack.enter_context(closing(_solve(study, order, int(workers), scheduler)))
        advance = stack.enter_context(_progress_bar(progress, len(results), len(results) - len(order)))
        for index, row in rows:
            results.put(index, row)
            if journal:
                journal.append(index)
            advance()
        if journal:
            journal.finish()
    return results


def _check_options(csv: Any, resume: bool, workers: Any, scheduler: Any, solver: Choice) -> None:
    if csv is not None and not (isinstance(csv, str | os.PathLike) and os.fspath(csv)):
        raise InvalidInput(f"csv: give the name of a file, not {csv!r}.")
    if csv is not None and os.fspath(csv).casefold().endswith((".xlsx", ".xls")):
        raise InvalidInput("csv: Excel would not open a CSV file of that name. End it in .csv.")
    if resume and csv is None:
        raise InvalidInput("resume: give the CSV file of the sweep too.")
    if isinstance(workers, bool) or not isinstance(workers, numbers.Integral):
        raise InvalidInput(f"workers: must be a whole number, not {workers!r}.")
    if not 1 <= int(workers) <= MAX_WORKERS:
        raise InvalidInput(f"workers: must be from 1 to {MAX_WORKERS}, not {workers}.")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InvalidInput('scheduler: give its address, such as "tcp://HOST:8786".')
    if scheduler and workers != 1:
        raise InvalidInput("Give workers or scheduler, not both. A cluster has its own workers.")
    try:
        ipopt.choose(solver)
    except ipopt.SolverUnavailable as error:
        raise InvalidInput(f"solver: {error}") from None


def check_not_an_input(csv: str | os.PathLike[str], *inputs: os.PathLike[str]) -> None:
    target = os.path.expanduser(csv)
    if os.path.exists(target) and any(os.path.samefile(target, file) for file in inputs):
        raise InvalidInput(f"Cannot write {target}: the sweep reads it. Choose another path.")


def _solve(
    study: Study, order: np.ndarray, workers: int, scheduler: str | None
) -> Generator[tuple[int, Row], None, None]:
    job, point = study.job, study.results.point
    if len(order) and (scheduler or workers > 1):
        job = replace(job, classes=extensions.pack(study.workspace.case()))
        pool: Pool = Cluster(job, scheduler) if scheduler else Processes(job, min(workers, len(order)))
        with closing(pool):
            yield from dispatch(pool, order, point)
        return
    solver = PointSolver(study.workspace, job.varied, job.reports, job.backend)
    for index in map(int, order):
        with interruptible():
            row = solver.solve(point(index))
        yield index, row


@contextmanager
def _progress_bar(is_wanted: bool, total: int, done: int) -> Iterator[Callable[[], None]]:
    if not (is_wanted and sys.stderr and sys.stderr.isatty()):
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = BarColumn(), MofNCompleteColumn(), "points,", TimeRemainingColumn(), "left"
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=total, completed=done)
        yield lambda: bar.advance(task)
