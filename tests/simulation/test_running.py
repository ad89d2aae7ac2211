"""Long runs: the lifted limit, progress, worker processes, interruption and memory."""

import multiprocessing
import os
import signal
import subprocess
import sys
import tracemalloc

import pytest

import qtsxl
from qtsxl import QueueError
from qtsxl.simulation import experiment
from qtsxl.simulation.running import long_runs

INPUTS = ("exp(mean=1)", "hyperexp(probs=[0.5, 0.5], means=[1, 2])", 2)


def test_a_cell_refuses_a_long_run_that_the_command_line_takes():
    with pytest.raises(QueueError, match="command line"):
        qtsxl.SIM(*INPUTS, customers=10**6)
    with long_runs():
        assert qtsxl.SIM(*INPUTS, customers=10**6).customers == 10**6
        with pytest.raises(QueueError, match="in one run"):
            qtsxl.SIM(*INPUTS, customers=10**9)


def test_jobs_change_nothing_and_progress_counts_the_runs(monkeypatch):
    monkeypatch.setattr(experiment, "_WORTH_SHARING", 0)
    workers, reports = [], []
    spawned = multiprocessing.get_context("spawn").Process
    start = spawned.start
    monkeypatch.setattr(spawned, "start", lambda worker: workers.append(worker) or start(worker))

    def report(done, total):
        reports.append((done, total))

    def results():
        model = qtsxl.SIM(*INPUTS, discipline="RANDOM", customers=500, reps=5)
        return model.REPS("WQ").tolist(), model.WQ_CDF(1)

    with long_runs(jobs=2, progress=report):
        shared = results()
    assert shared == results()
    assert reports == [(done, 5) for done in range(1, 6)]
    assert len(workers) == 2 and not multiprocessing.active_children()


def test_a_refusal_in_a_worker_reaches_the_user(monkeypatch):
    monkeypatch.setattr(experiment, "_WORTH_SHARING", 0)
    with long_runs(jobs=2), pytest.raises(QueueError, match="still there"):
        _ = qtsxl.SIM("det(value=1)", "det(value=1e6)", k=5, customers=10, warmup=0).WQ
    assert not multiprocessing.active_children()


@pytest.mark.skipif(os.name != "posix", reason="sends Ctrl-C to a process group")
def test_ctrl_c_stops_the_workers_quietly():
    script = f"""
import multiprocessing, signal, qtsxl
from qtsxl.simulation.running import long_runs
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    with long_runs(2, lambda done, total: done == 1 and print("running", flush=True)):
        qtsxl.SIM(*{INPUTS}, reps=100_000).WQ
except KeyboardInterrupt:
    print("left", len(multiprocessing.active_children()))
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], start_new_session=True, **pipes) as process:
        assert process.stdout.readline() == "running\n"
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate(timeout=60) == ("left 0\n", "")


def test_a_cell_imports_nothing_for_processes():
    script = f"import sys, qtsxl; qtsxl.call('SIM_WQ', *{INPUTS}); sys.exit('multiprocessing' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def peak_bytes(reps):
    tracemalloc.start()
    try:
        qtsxl.SIM("exp(rate=9)", "exp(mean=1)", 10, reps=reps).HALFWIDTH("WQ")
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_memory_does_not_grow_with_the_runs(monkeypatch):
    monkeypatch.setattr(experiment, "_ALWAYS_KEPT", 0)
    peak_bytes(2)  # so that imports are not counted
    assert peak_bytes(12) < 1.3 * peak_bytes(2)


def test_kept_detail_is_bounded_over_many_models(monkeypatch):
    monkeypatch.setattr(experiment, "CELL_LIMIT", 1000)
    models = [qtsxl.SIM(*INPUTS, customers=400, warmup=0, reps=2, seed=seed) for seed in range(5)]
    first = [model.SL(1) for model in models]
    assert len(experiment._details) == 2
    assert [model.SL(1) for model in models] == first


def test_detail_is_the_same_whether_kept_or_played_again(monkeypatch):
    def results():
        model = qtsxl.SIM(*INPUTS, customers=300, warmup=20, reps=3)
        return model.L, model.WQ_INV(0.9), model.PN(2), model.SL(1)

    kept = results()
    monkeypatch.setattr(experiment, "_ALWAYS_KEPT", 0)
    assert results() == kept
    monkeypatch.setattr(experiment, "CELL_LIMIT", 0)
    with long_runs():
        assert results() == kept
