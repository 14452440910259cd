"""Look for input whose order or shape slows a public function. It takes about 4 minutes.

Each call gets each layout in order at 10,000 and 100,000 points, and shuffled at 100,000. It is
listed if order doubles its CPU time, or if that grows faster than about n log n.
"""

import itertools
import math
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import tspdpr
from bench.harness import parser
from tspdpr._solver.construction.recipe import INSERTION_METHODS, METHODS, RELOCATIONS, SUBTOURS

MAX_OVER_SHUFFLED = 2
MAX_EXPONENT = 1.4  # n log n has 1.1 here, and the cache adds to that
SHORTEST_JUDGED = 0.05  # seconds
LONGEST_AT_A_TENTH = 2  # seconds; a slower call is listed without its larger runs

Call = Callable[[np.ndarray], object]


def layouts(count: int) -> dict[str, np.ndarray]:
    def polar(radii, angles):
        return np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])

    steps = np.arange(count)
    scattered = np.random.default_rng(1).random((count, 2))
    by_x = scattered[scattered[:, 0].argsort()]
    turn = 2 * np.pi * steps / count
    return {
        "circle": polar(1, turn),
        "star": polar(2 + np.cos(7 * turn), turn),
        "raster": np.column_stack(np.divmod(steps, math.isqrt(count))).astype(float),
        "spiral": polar(np.sqrt(steps), 3 * np.sqrt(steps)),
        "sorted": by_x,
        "collinear": np.outer(steps, (0.3, 0.7)),
        "row": np.outer(steps, (1.0, 0)),
        "outlier": np.vstack([by_x[1:], (1e12, 3e11)]),
    }


def recipes(every: bool) -> list[tuple[str, str | None, str | None]]:
    """All of them, or enough to have each method, relocation and subtour."""
    relocations, subtours = (None, *RELOCATIONS), (None, *SUBTOURS)
    if not every:
        own = [(method, "point", None) for method in METHODS]
        return [*own, ("nearest", "fragment", None), ("chi", "angle", "superhull")]
    return [
        (method, relocate, subtour)
        for method, relocate, subtour in itertools.product(METHODS, relocations, subtours)
        if subtour is None or method in INSERTION_METHODS
    ]


def calls(every: bool) -> dict[str, Call]:
    def with_given_order(function, **options) -> Call:
        return lambda points: function(points, np.arange(len(points)), **options)

    constructions = {
        "+".join(filter(None, (subtour, method, relocate))): partial(
            tspdpr.construct, method=method, relocate=relocate, subtour=subtour
        )
        for method, relocate, subtour in recipes(every)
    }
    return constructions | {
        "trace": partial(tspdpr.trace, method="multilevel", subtour="hull"),
        "convex_hull": tspdpr.convex_hull,
        "tour_length": with_given_order(tspdpr.tour_length),
        "lower_bound": partial(tspdpr.lower_bound, time_limit=0),
        "solve": partial(tspdpr.solve, kicks=0),
        "improve": with_given_order(tspdpr.improve, kicks=0),
    }


def cpu_seconds(call: Call, points: np.ndarray) -> float:
    started = time.process_time()
    call(points)
    return time.process_time() - started


def measure(call: Call, small: np.ndarray, large: np.ndarray) -> tuple[float, float, float]:
    """Seconds in order, their ratio to the shuffled input's, and the exponent of their growth."""
    first = cpu_seconds(call, small)
    if first > LONGEST_AT_A_TENTH:
        return math.inf, math.nan, math.inf
    seconds = cpu_seconds(call, large)
    shuffled = cpu_seconds(call, np.random.default_rng(2).permutation(large))
    return seconds, seconds / max(shuffled, 1e-6), math.log10(seconds / max(first, 1e-6))


def is_slow(seconds: float, ratio: float, exponent: float) -> bool:
    return seconds > SHORTEST_JUDGED and (ratio > MAX_OVER_SHUFFLED or exponent > MAX_EXPONENT)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--every", action="store_true", help="every combination of options")
    arguments.add_argument("--only", default="", help="the calls whose name contains this")
    arguments.add_argument("--points", type=int, default=100_000, help="the larger size")
    options = arguments.parse_args()
    small, large = layouts(options.points // 10), layouts(options.points)
    slow, worst = [], (0.0, "nothing")
    print("Seconds, their ratio to the shuffled input's, and the exponent of growth.")
    print(" " * 24, *(f"{layout:>14}" for layout in large))
    for name, call in calls(options.every).items():
        if options.only not in name:
            continue
        call(small["sorted"][:100])  # imports what it needs
        cells = []
        for layout in large:
            figures = measure(call, small[layout], large[layout])
            if is_slow(*figures):  # Once more, as a short time is noisy.
                figures = tuple(map(min, figures, measure(call, small[layout], large[layout])))
            cells.append("{:6.2f} {:.1f} {:.1f}".format(*figures))
            slow += [f"{name} on {layout}"] * is_slow(*figures)
            if figures[0] > SHORTEST_JUDGED:
                worst = max(worst, (figures[1], f"{name} on {layout}"))
        print(f"{name:24}", *cells, flush=True)
    print("The worst ratio is {:.1f}, for {}.".format(*worst))
    if slow:
        raise SystemExit("Slow: " + ", ".join(slow))


if __name__ == "__main__":
    main()
