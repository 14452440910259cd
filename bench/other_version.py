"""This version of `solve` and another one, in turns. About 6 minutes.

Install the other in an environment of its own, and name that environment's Python.
"""

import json
import subprocess
import sys

import numpy as np

from bench.harness import excess, optima, parser, report

CLASSES = {
    "to 200": "kroA100 bier127 ch150 pr152 u159 d198 kroB200",
    "to 1,000": "gil262 lin318 fl417 pcb442 d493 att532 si535 p654 gr666 rat783 dsj1000",
    "to 5,000": "pr1002 si1032 fl1577 d2103 u2319 pcb3038 fl3795 fnl4461",
    "to 20,000": "rl5934 pla7397 rl11849 usa13509 d18512",
}
# Each time limit, the seeds for it, and the first class that still gains from that long.
LIMITS = [(None, 5, 0), (0.1, 3, 0), (1, 1, 1), (10, 1, 3)]
# Answers each line, a call of `solve`, with the length and the seconds.
SERVER = """
import json, sys, time, numpy, tspdpr
tspdpr.solve(numpy.random.default_rng(0).random((2000, 2)))
for line in sys.stdin:
    file, options = json.loads(line)
    if isinstance(file, str):
        problems = [tspdpr.read(file)]
    else:
        problems = numpy.random.default_rng(0).random((*file, 2))
    started = time.perf_counter()
    tours = [tspdpr.solve(problem, **options) for problem in problems]
    print(sum(tour.length for tour in tours), time.perf_counter() - started, flush=True)
"""


def in_turns(
    servers: list[subprocess.Popen], file: str | list[int], **options: object
) -> np.ndarray:
    """Return the length and seconds of each version, on a file or on `[count, size]` problems."""
    answers = []
    for server in servers:
        print(json.dumps([file, options]), file=server.stdin, flush=True)
        answers.append(server.stdout.readline().split())
    return np.array(answers, float)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("python", help="the Python that has the other version")
    arguments.add_argument("--quick", action="store_true", help="skip limits of a second and more")
    options = arguments.parse_args()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    commands = [sys.executable], [options.python, "-I"]
    servers = [subprocess.Popen([*each, "-c", SERVER], **pipes) for each in commands]
    best, rows = optima(options.tsplib), []
    for limit, seeds, first in LIMITS[: 2 if options.quick else None]:
        for title, names in list(CLASSES.items())[first:]:
            runs = []
            for name in names.split():
                for seed in range(seeds):
                    file = str(options.tsplib / f"{name}.tsp")
                    runs.append(in_turns(servers, file, time_limit=limit, seed=seed))
                    runs[-1][:, 0] = excess(runs[-1][:, 0], best[name])
            cells = [f"{over:.4f}% in {taken:.4f} s" for over, taken in np.mean(runs, axis=0)]
            rows.append([title, limit, *cells])
    for count, size in (1000, 100), (1, 1_000_000):
        medians = np.median([in_turns(servers, [count, size]) for _ in range(3)], axis=0)
        cells = [f"{total:.2f} in {taken:.2f} s" for total, taken in medians]
        rows.append([f"{count:,} of {size:,}", None, *cells])
    for server in servers:
        server.communicate()
    report("versions", ["points", "limit", "this one", "the other"], rows, publish=False)


if __name__ == "__main__":
    main()
