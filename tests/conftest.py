import csv
import gc
import os
import signal
from functools import partial
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from support.subproblems import SMALL_REGIONS
from tspdpr._api.search import find_tour

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

BESIDE_THE_CHECKOUT = Path(__file__).resolve().parents[2] / "shared" / "tsplib"


def give_up(reason):
    (pytest.fail if os.environ.get("REQUIRE_TSPLIB") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def tsplib():
    """The TSPLIB folder. Without it a test skips, or fails if REQUIRE_TSPLIB is set."""
    folder = Path(os.environ.get("TSPLIB_DIR", BESIDE_THE_CHECKOUT))
    if not (folder / "optima.csv").is_file():
        give_up("TSPLIB not found: set TSPLIB_DIR to a folder of its files and optima.csv")
    return folder


@pytest.fixture(scope="session")
def thesis_tables(tsplib):
    path = tsplib.parent / "thesis-tables.csv"
    if not path.is_file():
        give_up("thesis-tables.csv is not beside the TSPLIB folder")
    return path


@pytest.fixture(scope="session")
def optima(tsplib):
    """Each TSPLIB instance's name and optimal length."""
    with (tsplib / "optima.csv").open(newline="") as file:
        return {row["instance"]: int(row["optimum"]) for row in csv.DictReader(file)}


@pytest.fixture
def two_cores(monkeypatch):
    """On one core, a test of workers would otherwise compare one thread with one thread."""
    monkeypatch.setattr("tspdpr._api.checks.usable_cores", lambda: 2)


@pytest.fixture
def interruptible():
    """Let Ctrl-C through. A shell's background job ignores it, and it is lost if it lands in a
    callback of the garbage collector's, such as Hypothesis's."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.disable()
    yield
    gc.enable()
    signal.signal(signal.SIGINT, previous)


@pytest.fixture
def search_with(monkeypatch):
    """Give `solve`, and all that calls it, the private options `clock` and `tuning`."""
    private = {}

    def add(**options):
        private.update(options)
        for module in "solve", "batch":
            monkeypatch.setattr(f"tspdpr._api.{module}.find_tour", partial(find_tour, **private))

    return add


@pytest.fixture
def small_regions(search_with):
    search_with(tuning=SMALL_REGIONS)
