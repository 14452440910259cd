"""Compare every method and option of `construct`, small and at scale. It takes 2.5 minutes."""

from functools import cache, partial
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullFormatter

import tspdpr
from bench import thesis_data
from bench.harness import (
    DOCS,
    excess,
    optima,
    report,
    timed,
    uniform,
    uniform_estimate,
    verdict,
    yardstick,
)

OWN_START = ("cheapest", "nearest", "farthest", "arbitrary", "multilevel")
METHODS = (*thesis_data.METHODS, "greatest-angle", *OWN_START)
MARKERS = {None: "o", "angle": "^", "point": "s", "fragment": "*"}
RELOCATIONS = [str(relocate).lower() for relocate in MARKERS]


class Score(NamedTuple):
    excess: float
    seconds: float


class Suite:
    """Instances as (points, the best length), on which each set of options is scored once."""

    def __init__(self, title: str, instances: list[tuple[np.ndarray, float]], repeats: int) -> None:
        self.title, self.instances, self.repeats = title, instances, repeats
        self.score = cache(self._score)

    def _score(self, method: str, relocate: str | None, **options: object) -> Score:
        build = partial(tspdpr.construct, method=method, relocate=relocate, **options)
        seconds, tours = timed(lambda: [build(each) for each, _ in self.instances], self.repeats)
        overs = [excess(t.length, best) for t, (_, best) in zip(tours, self.instances, strict=True)]
        return Score(mean(overs), seconds / len(tours))

    def cell(self, method: str, relocate: str | None, **options: object) -> str:
        score = self.score(method, relocate, **options)
        milliseconds = 1000 * score.seconds
        return f"{score.excess:.2f} ({milliseconds:,.{1 if milliseconds < 20 else 0}f})"


def uniform_suite(count: int, repeats: int) -> Suite:
    return Suite(f"{count:,} uniform points", [(uniform(count), uniform_estimate(count))], repeats)


def every_method(suite: Suite):
    return [[f"`{method}`", *(suite.cell(method, how) for how in MARKERS)] for method in METHODS]


def fragment_lengths(small: Suite, large: Suite, lengths: tuple[int, ...]):
    cases = [(small, method) for method in (*thesis_data.METHODS, "multilevel")]
    for suite, method in [*cases, (large, "cca"), (large, "multilevel")]:
        cells = [suite.cell(method, "fragment", max_fragment=most) for most in lengths]
        yield [f"`{method}`, {suite.title}", *cells]


def superhulls(suite: Suite, tolerances: tuple[float, ...]):
    options = [{"subtour": "superhull", "superhull_tolerance": each} for each in tolerances]
    sizes = [
        mean(len(tspdpr.trace(points, **each).start) for points, _ in suite.instances)
        for each in options
    ]
    yield ["points in the first subtour", *(f"{size:.0f}" for size in sizes)]
    for method, relocate in thesis_data.PROCEDURES:
        cells = [suite.cell(method, relocate, **each) for each in options]
        yield [thesis_data.label(method, relocate), *cells]


def starts(suite: Suite):
    for method in OWN_START:
        scores = [
            suite.score(method, relocate, subtour=subtour)
            for relocate in (None, "point")
            for subtour in (None, "hull", "superhull")
        ]
        yield [f"`{method}`", *(f"{score.excess:.2f}" for score in scores)]


def targets(small: Suite, large: Suite):
    def row(what: str, figure: float, most: float) -> list[object]:
        return [what, f"{figure:.2f}", f"at most {most}: {verdict(figure <= most)}"]

    yield row(f"`cca`, {small.title}, % excess", small.score("cca", "fragment").excess, 3.2)
    yield row(f"`chi`, {small.title}, % excess", small.score("chi", "fragment").excess, 3.4)
    slowest = max(METHODS, key=lambda method: large.score(method, "fragment").seconds)
    in_y = large.score(slowest, "fragment").seconds / yardstick(large.instances[0][0])
    yield row(f"the slowest method (`{slowest}`), {large.title}, time in Y", in_y, 10)
    for suite in (uniform_suite(100_000, 5), uniform_suite(1_000_000, 3)):
        score, y = suite.score("multilevel", "fragment"), yardstick(suite.instances[0][0])
        yield row(f"`multilevel`, {suite.title}, % excess", score.excess, 7.5)
        yield row(f"`multilevel`, {suite.title}, time in Y", score.seconds / y, 0.75)


def draw(suites: list[Suite], path: Path) -> None:
    figure = Figure(figsize=(11, 4.8), layout="constrained")
    for ax, suite in zip(figure.subplots(1, len(suites)), suites, strict=True):
        for number, method in enumerate(METHODS):
            overs, seconds = np.transpose([suite.score(method, how) for how in MARKERS])
            ax.plot(1000 * seconds, overs, color=f"C{number}", linewidth=1, label=method)
            for marker, x, y in zip(MARKERS.values(), 1000 * seconds, overs, strict=True):
                ax.plot(x, y, marker, color=f"C{number}", markersize=10 if marker == "*" else 5)
        ax.set(title=suite.title, xlabel="milliseconds a tour", ylabel="% excess", xscale="log")
        ax.set_ylim(bottom=0)
        ax.xaxis.get_major_locator().set_params(subs=(1, 2, 5))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
        ax.grid(alpha=0.3)
    handles = figure.axes[0].get_legend_handles_labels()[0] + [
        Line2D([], [], color="black", marker=marker, linestyle="", label=f"relocate={how!r}")
        for how, marker in MARKERS.items()
    ]
    figure.legend(handles=handles, loc="outside right center")
    figure.savefig(path, dpi=100)


def main() -> None:
    options = thesis_data.parser(__doc__).parse_args()
    publish = partial(report, publish=options.publish)
    best, named = optima(options.tsplib), thesis_data.instances(options)
    small = Suite("the 37 instances", [(named[name], best[name]) for name in named], 3)
    large = uniform_suite(100_000, 1)
    publish("methods-small", ["method", *RELOCATIONS], every_method(small))
    publish("methods-large", ["method", *RELOCATIONS], every_method(large))
    lengths = (1, 3, 10, 50)
    header = ["`max_fragment`", *map(str, lengths)]
    publish("methods-fragments", header, fragment_lengths(small, large, lengths))
    tolerances = (0, 0.02, 0.05, 0.1, 0.2, 0.5)
    header = ["`superhull_tolerance`", *map(str, tolerances)]
    publish("methods-superhull", header, superhulls(small, tolerances))
    header = ["own start", "hull", "superhull"]
    publish("methods-starts", ["method", *header, *(f"{h} + DPR" for h in header)], starts(small))
    publish("methods-targets", ["with fragments", "measured", "target"], targets(small, large))
    draw([small, large], (DOCS / "images" if options.publish else Path()) / "methods.png")


if __name__ == "__main__":
    main()
