"""Work that is too big is refused or can be stopped, and memory runs out cleanly."""

import _thread
import os
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import tspdpr
from support.layouts import layout
from tspdpr._api import memory
from tspdpr._api.construct import follow
from tspdpr._api.recipe import checked_recipe


def test_a_matrix_that_cannot_fit_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 1e9)
    points = np.zeros((20_000, 2))
    with pytest.raises(MemoryError, match=r"20,000 points needs 3\.2 GB.*engine 'spatial'"):
        tspdpr.construct(points, engine="matrix")
    with pytest.raises(MemoryError, match="need no matrix"):
        tspdpr.distance_matrix(points)


def test_the_spatial_engine_refuses_what_cannot_fit(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 1e7)
    with pytest.raises(MemoryError, match=r"500,000 points.*'multilevel'"):
        tspdpr.construct(np.zeros((500_000, 2)))


def test_runs_too_long_for_the_input_are_refused():
    with pytest.raises(ValueError, match=r"lower max_fragment to 10,000.*solve"):
        tspdpr.construct(np.zeros((100_000, 2)), relocate="fragment", max_fragment=50_000)


@pytest.mark.parametrize(
    ("count", "method", "engine"),
    [(6000, "cca", "matrix"), (100_000, "cca", "spatial"), (600_000, "multilevel", "auto")],
)
@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_stops_a_kernel_part_of_the_way(count, method, engine):
    def interrupt_once_it_is_inserting():
        while not log:
            time.sleep(0.001)
        _thread.interrupt_main()

    log = []
    interrupter = threading.Thread(target=interrupt_once_it_is_inserting, daemon=True)
    interrupter.start()
    recipe = checked_recipe(method, "point", None, engine, 0, None, None)
    with pytest.raises(KeyboardInterrupt):
        follow(recipe, tspdpr.Problem(layout("uniform", count)), log)
    interrupter.join()
    assert 0 < len(log) < count


RUN_OUT_OF_MEMORY = """
import resource, numpy, tspdpr
problem = tspdpr.Problem(numpy.random.default_rng(0).random((400_000, 2)))
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
for spare in (2, 20, 40):
    resource.setrlimit(resource.RLIMIT_AS, (used + (spare << 20), resource.RLIM_INFINITY))
    try:
        tspdpr.construct(problem)
    except MemoryError:
        print("MemoryError")
print(len(tspdpr.construct(problem.points[:1000])))
"""


@pytest.mark.skipif(
    sys.platform != "linux" or "asan" in os.environ.get("LD_PRELOAD", ""),
    reason="needs Linux's limit on address space, under which sanitizers cannot run",
)
def test_running_out_of_memory_raises_and_leaves_the_library_usable():
    run = subprocess.run([sys.executable, "-c", RUN_OUT_OF_MEMORY], capture_output=True, text=True)
    assert run.stdout.split() == ["MemoryError"] * 3 + ["1000"], run.stderr
