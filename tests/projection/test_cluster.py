"""A real scheduler and two worker processes, on loopback."""

import os
import signal
import socket

import pandas as pd
import pytest
from distributed import Client, LocalCluster
from helpers import run

import returns
from returns import progress, workers
from returns.projection import runner
from returns.resources import INPUTS

OFFICE = INPUTS / "whole-office"


def on_loopback(n_workers):
    addresses = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    return LocalCluster(n_workers=n_workers, threads_per_worker=1, silence_logs=100, **addresses)


@pytest.fixture(scope="module")
def cluster():
    with on_loopback(2) as started:
        yield started


def assert_identical(result, expected):
    assert list(result) == list(expected)
    for name in expected:
        pd.testing.assert_frame_equal(result[name], expected[name], check_exact=True)


def tasks_done(cluster):
    return sum(prefix.state_counts["memory"] for prefix in cluster.scheduler.task_prefixes.values())


@pytest.mark.parametrize(
    ("job", "source", "options"),
    [
        ("prepare", OFFICE, {}),
        ("profit", OFFICE, {}),
        ("estate", INPUTS / "bunch-office", {"scenarios": 300}),
        ("solvency", INPUTS / "solvency-office", {}),
        ("ifrs17", INPUTS / "ifrs17-office", {}),
    ],
)
@pytest.mark.sweep
def test_a_cluster_gives_the_local_figures(cluster, job, source, options):
    before = tasks_done(cluster)
    result = getattr(returns, job)(source, scheduler=cluster.scheduler_address, **options)
    assert tasks_done(cluster) > before
    assert_identical(result, getattr(returns, job)(source, **options))


@pytest.mark.sweep
def test_a_worker_killed_in_mid_run_changes_nothing(cluster, monkeypatch):
    monkeypatch.setattr(runner, "CHUNK_CELLS", 20_000)
    office, killed_at = INPUTS / "sample-office.xlsx", []
    with Client(cluster, set_as_default=False) as client:
        victim = min(client.run(os.getpid).values())

    def kill_one(task, done, total):
        if task.startswith("Projecting") and total and done > total / 10 and not killed_at:
            killed_at.append(done / total)
            os.kill(victim, signal.SIGKILL)

    token = progress.listener.set(kill_one)
    try:
        result = returns.project(office, scheduler=cluster.scheduler_address)
    finally:
        progress.listener.reset(token)
    assert killed_at[0] < 0.5
    assert_identical(result, returns.project(office))


def test_a_scheduler_that_is_not_there_or_has_no_workers_is_one_clear_line(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_PATIENCE", 1)
    with socket.socket() as deaf, on_loopback(0) as idle:
        deaf.bind(("127.0.0.1", 0))
        faults = {
            f"tcp://127.0.0.1:{deaf.getsockname()[1]}": "no Dask scheduler answers",
            "nonsense://": "no Dask scheduler answers",
            idle.scheduler_address: "has no workers",
        }
        for address, message in faults.items():
            result = run("value", OFFICE, "--scheduler", address, "--out", tmp_path / "out")
            assert result.exit_code == 2 and message in " ".join(result.output.split())
    assert not (tmp_path / "out").exists()
