"""What shows only in a real process: terminals, signals and pipes."""

import os
import select
import signal
import subprocess
import sys

import numpy as np
import pytest

import tspdpr

COMMAND = [sys.executable, "-m", "tspdpr"]
posix = pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal and POSIX signals")


@pytest.fixture
def problem():
    np.save("many.npy", np.random.default_rng(1).random((3000, 2)))
    return tspdpr.read("many.npy")


def test_there_is_no_progress_bar_without_a_terminal(problem):
    done = subprocess.run([*COMMAND, "solve", "many.npy", "--time-limit=0.8"], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"3,000 points" in done.stdout


@posix
@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_terminal_gets_a_progress_bar_and_a_signal_still_writes_the_tour(problem, stop, status):
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    with subprocess.Popen(
        [*COMMAND, "solve", "many.npy", "--time-limit=600", "--output=best.json"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        # A shell's background jobs inherit an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            shown = b""
            while b"length" not in shown and select.select([screen], [], [], 60)[0]:
                shown += os.read(screen, 1000)
            process.send_signal(stop)
            out = process.communicate(timeout=60)[0]
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)
    assert b"%|" in shown
    assert (process.returncode, b"stopped: interrupt" in out) == (status, True)
    assert tspdpr.read_tour("best.json", problem).stop_reason == "interrupt"


@posix
def test_a_closed_pipe_ends_quietly_and_the_file_is_still_written():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer) as pipe:
        command = [*COMMAND, "solve", "line.csv", "--output=a.tour"]
        done = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (141, b"")
    assert tspdpr.read_tour("a.tour", tspdpr.read("line.csv")).length == 8


def test_no_optional_library_is_imported_unasked():
    code = "import sys, tspdpr._cli.main; print({'matplotlib', 'pandas', 'tqdm'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


FIRST_CALLS = """
import sys, numpy as np, tspdpr
rng = np.random.default_rng(0)
points, costs = rng.random((20_000, 2)), rng.random((50, 50))
clusters = points[rng.integers(20, size=2000)] + rng.normal(0, 1e-3, (2000, 2))
costs = costs + costs.T
costs[0, 1] = costs[1, 0] = -1e12
costs[2, 3] = costs[3, 2] = np.inf
before = {*sys.modules}
strokes = tspdpr.Problem.from_strokes(points[:50], points[50:100])
for problem in points, clusters, strokes, tspdpr.Problem.from_matrix(costs):
    tspdpr.solve(problem, kicks=100)
print(sorted({*sys.modules} - before))
"""


def test_a_first_call_spends_none_of_its_time_on_imports():
    assert subprocess.check_output([sys.executable, "-c", FIRST_CALLS], text=True) == "[]\n"
