"""A Dask cluster of two worker processes, which these tests start on the loopback interface."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from support.distances import KINDS, random_problem
from support.executors import Scripted
from support.validity import assert_valid
from tspdpr import read, read_tour, solve, solve_many
from tspdpr._cli.main import main

# Dask's own warnings, such as of sockets that it leaves to the collector, are not under test.
pytestmark = [pytest.mark.filterwarnings("ignore"), pytest.mark.usefixtures("small_regions")]

POINTS = np.random.default_rng(0).random((700, 2))


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    from distributed import Client, LocalCluster

    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        local_directory=tmp_path_factory.mktemp("dask"),
    )
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


def tasks_run(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_batch_gets_the_same_tours(client):
    problems = [random_problem(kind, 80, seed=0) for kind in KINDS]
    options = {"kicks": 50, "seed": 3, "closed": False, "start": 1}
    tours = solve_many(problems, executor=client.get_executor(), **options)
    assert tours == [solve(problem, **options) for problem in problems]


def test_one_problem_gets_the_same_tour(client):
    assert solve(POINTS, kicks=1000, executor=client.get_executor()) == solve(POINTS, kicks=1000)


def test_the_command_line_uses_the_scheduler(client, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.save("points.npy", POINTS)
    before, scheduler = tasks_run(client), f"--scheduler={client.scheduler.address}"
    assert main(["solve", "points.npy", "--kicks=500", "--output=a.json", scheduler]) == 0
    assert read_tour("a.json", read("points.npy")) == solve(POINTS, kicks=500)
    assert tasks_run(client) > before + 3
    assert "warning" not in capsys.readouterr().err


def test_a_worker_that_is_killed_mid_run_costs_nothing(client, tmp_path):
    executor, died = client.get_executor(pure=False), tmp_path / "died"

    def die_once(function, task):
        if not died.exists():
            died.touch()
            os._exit(1)
        return function(task)

    def submit(number, *task):
        return executor.submit(die_once, *task) if number == 6 else executor.submit(*task)

    tour = solve(POINTS, kicks=1000, executor=Scripted(submit))
    assert died.exists()
    assert_valid(POINTS, tour)
    # The scheduler gives the task to another worker.
    assert tour == solve(POINTS, kicks=1000)


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_sigterm_writes_the_best_tour_and_leaves_the_cluster_no_task(client, tmp_path, monkeypatch):
    def tasks_held():
        return client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))

    monkeypatch.chdir(tmp_path)
    np.save("points.npy", np.random.default_rng(0).random((20_000, 2)))
    wait_until(lambda: not tasks_held())
    flags = "--kicks=300000", "--output=best.json", f"--scheduler={client.scheduler.address}"
    with subprocess.Popen([sys.executable, "-m", "tspdpr", "solve", "points.npy", *flags]) as run:
        try:
            wait_until(lambda: tasks_held() or run.poll() is not None)
            run.send_signal(signal.SIGTERM)
            assert run.wait(60) == 143
        finally:
            run.kill()
    assert read_tour("best.json", read("points.npy")).stop_reason == "interrupt"
    wait_until(lambda: not tasks_held())


def test_the_command_line_says_that_a_scheduler_has_no_workers(tmp_path, monkeypatch, capsys):
    from distributed import LocalCluster

    monkeypatch.chdir(tmp_path)
    np.save("points.npy", POINTS[:9])
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        assert main(["solve", "points.npy", f"--scheduler={cluster.scheduler_address}"]) == 0
    assert "has no workers" in capsys.readouterr().err
