"""Compare the lengths from every method and option of `construct`. It takes a minute."""

from functools import partial
from statistics import mean

import numpy as np

import tspdpr
from bench import thesis_data
from bench.harness import excess, optima, report, uniform, uniform_estimate
from tspdpr._solver.construction.recipe import HULL_METHODS, INSERTION_METHODS, METHODS

RELOCATIONS = (None, "angle", "point", "fragment")
FRAGMENTS = (1, 3, 10, 50)

Instances = list[tuple[np.ndarray, float]]  # with the best length


def score(instances: Instances, method: str, relocate: str | None, **options: object) -> str:
    build = partial(tspdpr.construct, method=method, relocate=relocate, **options)
    return f"{mean(excess(build(points).length, best) for points, best in instances):.1f}"


def every_method(*suites: Instances):
    for method in METHODS:
        yield [f"`{method}`", *(score(each, method, how) for each in suites for how in RELOCATIONS)]


def options_of(instances: Instances):
    for method in INSERTION_METHODS:
        if method in HULL_METHODS and method not in thesis_data.METHODS:
            continue
        starts = [score(instances, method, None, subtour=each) for each in ("hull", "superhull")]
        starts.append(score(instances, method, None, subtour="superhull", superhull_tolerance=0.5))
        runs = [score(instances, method, "fragment", max_fragment=most) for most in FRAGMENTS]
        yield [f"`{method}`", *starts, *runs]


def main() -> None:
    options = thesis_data.parser(__doc__).parse_args()
    publish = partial(report, publish=options.publish)
    best, named = optima(options.tsplib), thesis_data.instances(options)
    small = [(points, best[name]) for name, points in named.items()]
    large = [(uniform(100_000), uniform_estimate(100_000))]
    header = [cell for size in ("small", "large") for cell in (f"{size}: none", *RELOCATIONS[1:])]
    publish("methods", ["method", *header], every_method(small, large))
    header = ["hull", "superhull", "tolerance 0.5", f"runs of {FRAGMENTS[0]}", *FRAGMENTS[1:]]
    publish("methods-options", ["method", *header], options_of(small))


if __name__ == "__main__":
    main()
