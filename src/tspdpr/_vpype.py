"""The vpype command `tspsort`. Only vpype imports this module, through its entry point."""

from __future__ import annotations

import logging
import math
import time
from typing import NamedTuple

import click
import numpy as np
import vpype
import vpype_cli
from numpy.typing import NDArray

from tspdpr._api.problem import Problem, paths_of
from tspdpr._api.solve import solve
from tspdpr._api.tour import Tour

# The kicks for strokes when there is no time limit. More would gain only a per cent or two.
_MIN_KICKS, _LINES_A_KICK = 50, 30
_ONE_WAY_LINES_A_KICK = 2
# A line is a loop if its ends are this close, in pixels. Rounding often keeps a circle's apart.
_LOOP_TOLERANCE = 1e-6

Line = NDArray[np.complex128]


class _Rules(NamedTuple):
    """The keywords of `Problem.from_paths`."""

    reversible: bool
    move_seams: bool
    inner_first: bool


@click.command()
@click.option(
    "-l",
    "--layer",
    type=vpype_cli.LayerType(accept_multiple=True),
    default="all",
    help="Target layer(s) or 'all'.",
)
@click.option("-nf", "--no-flip", is_flag=True, help="Never draw a line from its end.")
@click.option("--move-seams", is_flag=True, help="Start each closed line at its best vertex.")
@click.option("--inner-first", is_flag=True, help="Draw what a closed line encloses before it.")
@click.option(
    "-t",
    "--time-limit",
    type=vpype_cli.FloatType(),
    metavar="SECONDS",
    help="Go on improving for this long, all layers together.",
)
@vpype_cli.global_processor
def tspsort(
    document: vpype.Document,
    layer: list[int] | int,
    no_flip: bool,
    move_seams: bool,
    inner_first: bool,
    time_limit: float | None,
) -> vpype.Document:
    """Sort lines to shorten the pen-up travel, with tspdpr.

    It changes the order and the direction of each layer's lines, and with `--move-seams` the vertex
    at which a closed line starts. It keeps a layer as it is unless it finds less travel, or
    `--inner-first` needs a change. Without `--time-limit`, a drawing always gets the same order.
    """
    if time_limit is not None and not 0 <= time_limit < math.inf:
        raise click.BadParameter("it must be 0 or more seconds", param_hint="--time-limit")
    started = time.perf_counter()
    numbers = vpype_cli.multiple_to_layer_ids(layer, document)
    layers = {number: document.layers[number] for number in numbers if document.exists(number)}
    waiting = sum(map(len, layers.values()))
    for number, lines in layers.items():
        if len(lines) > 1:
            seconds = None
            if time_limit is not None:
                left = max(time_limit - (time.perf_counter() - started), 0)
                seconds = left * len(lines) / waiting
            _sort(number, lines, _Rules(not no_flip, move_seams, inner_first), seconds)
        waiting -= len(lines)
    return document


tspsort.help_group = "Plugins"  # type: ignore[attr-defined]


def _sort(number: int, layer: vpype.LineCollection, rules: _Rules, seconds: float | None) -> None:
    """Sort a layer in place, which keeps its name, colour and pen width."""
    lines = layer.lines
    starts, ends = (np.array([line[at] for line in lines], np.complex128) for at in (0, -1))
    travel = before = float(np.abs(starts[1:] - ends[:-1]).sum())
    if not math.isfinite(before):
        raise click.ClickException(f"tspsort: layer {number} has a line whose end is not finite")
    try:
        if rules.move_seams or rules.inner_first:
            problem, kicks = _paths(lines, np.abs(starts - ends) <= _LOOP_TOLERANCE, rules), None
        else:
            problem = Problem.from_strokes(_points(starts), _points(ends), None, rules.reversible)
            # The search for one-way lines needs more kicks, but each takes less time.
            share = _LINES_A_KICK if rules.reversible else _ONE_WAY_LINES_A_KICK
            kicks = None if seconds else _MIN_KICKS + len(lines) // share
    except (ImportError, ValueError) as error:
        raise click.ClickException(f"tspsort: layer {number}: {error}") from error
    tour = solve(problem, closed=False, time_limit=seconds, kicks=kicks)
    paths = paths_of(problem)
    is_outer_first = paths is not None and (paths.nesting[:, 0] > paths.nesting[:, 1]).any()
    if tour.length < before * (1 - 1e-12) or is_outer_first:
        lines[:], travel = _as_drawn(lines, tour), tour.length
    logging.info("tspsort: layer %d, pen-up %g to %g", number, before, travel)


def _points(line: Line) -> NDArray[np.float64]:
    return np.ascontiguousarray(line, np.complex128).view(np.float64).reshape(-1, 2)


def _paths(lines: list[Line], is_loop: NDArray[np.bool_], rules: _Rules) -> Problem:
    exact = (
        np.append(line[:-1], line[0]) if closes and line[0] != line[-1] else line
        for line, closes in zip(lines, is_loop.tolist(), strict=True)
    )
    return Problem.from_paths(list(map(_points, exact)), None, *rules)


def _as_drawn(lines: list[Line], tour: Tour) -> list[Line]:
    """Return the lines in the tour's order, each from the vertex at which the tour enters it."""
    assert tour.flipped is not None
    entries = [0] * len(tour) if tour.entry is None else tour.entry.tolist()
    drawn = []
    for row, flipped, entry in zip(
        tour.order.tolist(), tour.flipped.tolist(), entries, strict=True
    ):
        line = lines[row]
        if flipped:
            line = line[::-1]
        elif entry:
            line = np.concatenate([line[entry:-1], line[: entry + 1]])
        drawn.append(line)
    return drawn
