"""Make a table like the thesis's, with each method's length without and with relocation."""

import statistics
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from tspdpr._api.construct import construct
from tspdpr._api.presenting import format_length, printable
from tspdpr._api.problem import Problem
from tspdpr._api.tour import Tour
from tspdpr._solver.construction.recipe import Method, Relocation

_TEXT_COLUMNS = ("instance", "method")


@dataclass(frozen=True)
class Row:
    """The result of one method on one problem.

    The field names are the keys in JSON, and shares are in percent.
    """

    instance: str
    points: int
    metric: str
    method: str
    plain_length: float
    length: float
    improvement: float
    relocations: int
    plain_seconds: float
    seconds: float
    plain_excess: float | None
    excess: float | None


def measure(
    name: str, problem: Problem, method: Method, relocate: Relocation, optimum: float | None
) -> Row:
    def timed(kind: Relocation | None) -> tuple[Tour, float]:
        started = time.perf_counter()
        return construct(problem, method, relocate=kind), time.perf_counter() - started

    construct([], method)  # imports what the method needs, which is no part of its time
    (plain, plain_seconds), (tour, seconds) = timed(None), timed(relocate)
    return Row(
        instance=name,
        points=len(problem),
        metric=problem.metric,
        method=method,
        plain_length=plain.length,
        length=tour.length,
        improvement=100 * (1 - tour.length / plain.length) if plain.length else 0.0,
        relocations=tour.relocations,
        plain_seconds=plain_seconds,
        seconds=seconds,
        plain_excess=100 * (plain.length / optimum - 1) if optimum else None,
        excess=100 * (tour.length / optimum - 1) if optimum else None,
    )


def table(rows: Sequence[Row], relocate: Relocation) -> Iterator[str]:
    """Yield aligned lines: a header, the rows, and each method's means if it has several."""
    plus = "+DPR" if relocate == "point" else f"+{relocate}"
    header = ["instance", "points", "method", "length", plus, "improvement", "moved"]
    header += ["ms", f"ms{plus}", "excess", f"excess{plus}"]
    lines = [header, *map(_cells, rows)]
    for method in dict.fromkeys(row.method for row in rows):
        if len(own := [row for row in rows if row.method == method]) > 1:
            lines.append(["mean", "", method, "", "", *_figures(own)])

    shown = len(header) if any(row.excess is not None for row in rows) else len(header) - 2
    widths = [max(len(line[column]) for line in lines) for column in range(shown)]
    for line in lines:
        cells = (
            cell.ljust(width) if title in _TEXT_COLUMNS else cell.rjust(width)
            for cell, width, title in zip(line, widths, header, strict=False)
        )
        yield "  ".join(cells).rstrip()


def _cells(row: Row) -> list[str]:
    lengths = [format_length(length, row.metric) for length in (row.plain_length, row.length)]
    return [printable(row.instance), str(row.points), row.method, *lengths, *_figures([row])]


def _figures(rows: Sequence[Row]) -> list[str]:
    def mean(values: Iterable[float | None], style: str) -> str:
        known = [value for value in values if value is not None]
        return style.format(statistics.fmean(known)) if known else ""

    return [
        mean((row.improvement for row in rows), "{:.2f}%"),
        mean((row.relocations for row in rows), "{:.0f}"),
        mean((1000 * row.plain_seconds for row in rows), "{:.2f}"),
        mean((1000 * row.seconds for row in rows), "{:.2f}"),
        mean((row.plain_excess for row in rows), "{:.2f}%"),
        mean((row.excess for row in rows), "{:.2f}%"),
    ]
