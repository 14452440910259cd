"""Small problems with no budget, one at a time and in batches. About 30 seconds.

With `--other PYTHON`, the same calls also run in the version that this Python has installed.
"""

import json
import subprocess
import sys

import numpy as np

from bench.harness import parser, report, uniform, yardstick

# Each case has a title, the number and size of its problems, and the threads of `solve_many`.
CASES = [
    ("`solve`, 20 points", 1000, 20, 0),
    ("`solve`, 50 points", 1000, 50, 0),
    ("`solve`, 100 points", 1000, 100, 0),
    ("`solve`, 200 points", 200, 200, 0),
    ("`solve_many`, 100 points, one thread", 1000, 100, 1),
    ("`solve_many`, 100 points, two threads", 1000, 100, 2),
]
# This runs in both versions, and answers each line with the mean length and the seconds.
SERVER = """
import json, sys, time, numpy, tspdpr
tspdpr.solve_many(numpy.random.default_rng(0).random((10, 100, 2)))
for line in sys.stdin:
    count, size, workers = json.loads(line)
    problems = numpy.random.default_rng(1).random((count, size, 2))
    started = time.perf_counter()
    if workers:
        tours = tspdpr.solve_many(problems, workers=workers)
    else:
        tours = [tspdpr.solve(problem) for problem in problems]
    seconds = time.perf_counter() - started
    print(sum(tour.length for tour in tours) / count, seconds, flush=True)
"""


def ask(server: subprocess.Popen, case: list[int]) -> list[float]:
    print(json.dumps(case), file=server.stdin, flush=True)
    return list(map(float, server.stdout.readline().split()))


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--other", metavar="PYTHON", help="the Python of another version")
    arguments.add_argument("--repeats", type=int, default=3)
    options = arguments.parse_args()
    commands = [[sys.executable], *([[options.other, "-I"]] if options.other else [])]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    servers = [subprocess.Popen([*each, "-c", SERVER], **pipes) for each in commands]
    unit, rows = yardstick(uniform(100_000)), []
    for title, *case in CASES:
        runs = [[ask(server, case) for server in servers] for _ in range(options.repeats)]
        rows.append([title])
        for length, seconds in np.median(runs, axis=0):
            each = seconds / case[0]
            rows[-1] += [f"{length:.4f}", f"{1e6 * each:,.0f}", f"{1000 * each / unit:.2f}"]
    for server in servers:
        server.communicate()
    header = ["call", "mean length", "microseconds each", "Y for 1,000"]
    header += [f"{title}, other version" for title in header[1:] if options.other]
    report("small", header, rows, publish=options.publish)


if __name__ == "__main__":
    main()
