"""Real processes, and a real Dask cluster on the loopback interface."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import Future

import numpy as np
import pandas as pd
import pytest

from traywise import Flowsheet, SolveFailed
from traywise.flowsheets.studies.sweep import cluster, processes
from traywise.flowsheets.studies.sweep.dispatch import WorkerLost, dispatch
from traywise.flowsheets.studies.sweep.point import Row

# The table is Fenske's curve for a relative volatility of 2.5.
XY = "x,y\n" + "".join(f"{x:.2f},{2.5 * x / (1 + 1.5 * x):.12f}\n" for x in np.linspace(0, 1, 21))
CASE = """
[thermo]
model = "xy_table"
components = ["light", "heavy"]
table = "xy.csv"
[streams.feed]
flow = "1 mol/s"
mole_fractions = { light = 0.5, heavy = 0.5 }
q = 1
[units.column]
type = "column"
trays = 2
condenser = "total"
reboiler = "partial"
energy = "constant_molar_overflow"
feeds = { feed = 2 }
top = "distillate"
bottom = "bottoms"
[specs]
column.reflux_ratio = 2
distillate.flow = "0.5 mol/s"
[sweep]
report = ["distillate.mole_fractions.light"]
[sweep.vary]
column.reflux_ratio = { from = 1, to = 5, points = 500 }
column.trays = [2, 3]
"""


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    (folder / "xy.csv").write_text(XY)
    (folder / "case.toml").write_text(CASE)
    return folder / "case.toml"


@pytest.fixture(scope="module")
def serial(case):
    return Flowsheet.load(case).sweep()


def assert_same(table, serial):
    pd.testing.assert_frame_equal(table, serial, rtol=1e-8, atol=0)


def test_the_thousand_points_close_when_stepped_off_by_hand(serial):
    assert len(serial) == 1000 and set(serial.status) == {"solved"}
    for ratio, trays, top in serial.iloc[:, :3].itertuples(index=False):
        liquid, vapor, y = 0.5 * ratio, 0.5 * (ratio + 1), top
        for tray in range(1, trays + 2):
            x = y / (2.5 - 1.5 * y)
            y = (liquid * x + 0.5 * top if tray < 2 else (liquid + 1) * x - 0.5 * (1 - top)) / vapor
        assert x == pytest.approx(1 - top, abs=1e-7)


def test_workers_give_the_same_table_though_one_is_killed(case, serial, monkeypatch):
    started, chunks, submit = set(), [], processes.Processes.submit

    def kill_one(self, worker, points):
        future = submit(self, worker, points)
        started.add(self._processes[worker])
        chunks.append(points)
        if len(chunks) == 7:
            self._processes[worker].kill()
        return future

    monkeypatch.setattr(processes.Processes, "submit", kill_one)
    assert_same(Flowsheet.load(case).sweep(workers=2), serial)
    assert len(started) == 3
    assert all(process.poll() is not None for process in started)


def test_dask_gives_the_same_table_though_a_worker_is_killed(case, serial, monkeypatch, tmp_path):
    distributed = pytest.importorskip("distributed")
    (tmp_path / "xy.csv").write_text(XY)
    (tmp_path / "case.toml").write_text(CASE)
    chunks, submit = [], cluster.Cluster.submit
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=2, **options) as local:
        pids = {nanny.worker_address: nanny.pid for nanny in local.workers.values()}

        def kill_one(self, worker, points):
            # The workers must manage without our files.
            (tmp_path / "xy.csv").unlink(missing_ok=True)
            future = submit(self, worker, points)
            chunks.append(worker)
            if len(chunks) == 7:
                time.sleep(0.02)
                os.kill(pids[worker], getattr(signal, "SIGKILL", signal.SIGTERM))
            return future

        monkeypatch.setattr(cluster.Cluster, "submit", kill_one)
        table = Flowsheet.load(tmp_path / "case.toml").sweep(scheduler=local.scheduler_address)
        assert set(pids) <= set(chunks) and chunks[6] not in local.scheduler.workers
    assert_same(table, serial)


def test_a_script_without_a_main_guard_is_killed_and_resumed(case, serial, tmp_path):
    out, journal = tmp_path / "out.csv", tmp_path / "out.csv.journal"
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, traywise\nprint('ran', flush=True)\n"
        "traywise.Flowsheet.load(sys.argv[1]).sweep(csv=sys.argv[2], workers=2)\n"
    )
    command = [sys.executable, script, case, out]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        while process.poll() is None and not (journal.exists() and journal.read_text().count("\n") > 300):
            time.sleep(0.01)
        process.kill()
        # The workers share this pipe, so it closes only when they have ended too.
        assert process.communicate(timeout=60)[0] == "ran\n"
    assert not out.exists()
    assert_same(Flowsheet.load(case).sweep(csv=out, resume=True), serial)
    assert_same(pd.read_csv(out, keep_default_na=False), serial)


class Fragile:
    """A pool whose workers die on certain points."""

    def __init__(self, is_deadly):
        self.is_deadly = is_deadly

    def workers(self):
        return [0, 1]

    def submit(self, worker, points):
        future = Future()
        future.set_result(points)
        return future

    def result(self, future):
        if any(self.is_deadly(point[0]) for point in future.result()):
            raise WorkerLost("a crash")
        return [Row("solved", "", point) for point in future.result()], 0.01


def test_a_point_that_kills_its_workers_fails_alone():
    rows = list(dispatch(Fragile(lambda x: x == 37), np.arange(100), lambda index: [index]))
    assert sorted(index for index, _ in rows) == list(range(100))
    assert [index for index, row in rows if row != Row("solved", "", [index])] == [37]
    assert "a crash" in dict(rows)[37].message


def test_workers_that_always_die_end_the_sweep():
    with pytest.raises(SolveFailed, match="keep dying"):
        list(dispatch(Fragile(lambda x: True), np.arange(100), lambda index: [index]))
