"""The vpype command `tspsort`. Only vpype imports this module, through its entry point."""

from __future__ import annotations

import logging
import math
import time

import click
import numpy as np
import vpype
import vpype_cli

from tspdpr._api.problem import Problem
from tspdpr._api.solve import solve
from tspdpr._api.tour import Tour
from tspdpr._kernels.base.arrays import Floats

# Without a time limit. On strokes, more search gains a per cent or two in several times as long.
_MIN_KICKS, _LINES_A_KICK = 50, 30


@click.command()
@click.option(
    "-l",
    "--layer",
    type=vpype_cli.LayerType(accept_multiple=True),
    default="all",
    help="Target layer(s) or 'all'.",
)
@click.option("-nf", "--no-flip", is_flag=True, help="Never draw a line from its end.")
@click.option(
    "-t",
    "--time-limit",
    type=vpype_cli.FloatType(),
    metavar="SECONDS",
    help="Go on improving for this long, all layers together.",
)
@vpype_cli.global_processor
def tspsort(
    document: vpype.Document, layer: list[int] | int, no_flip: bool, time_limit: float | None
) -> vpype.Document:
    """Sort lines to shorten the pen-up travel, with tspdpr.

    It changes only the order and the direction of each layer's lines, and keeps a layer as it is
    unless it finds less travel. Without `--time-limit`, a drawing always gets the same order.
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
            _sort(number, lines, not no_flip, seconds)
        waiting -= len(lines)
    return document


tspsort.help_group = "Plugins"  # type: ignore[attr-defined]


def _sort(
    number: int, layer: vpype.LineCollection, reversible: bool, seconds: float | None
) -> None:
    """Work in place, which keeps the layer's name, colour and pen width."""
    lines = layer.lines
    starts, ends = (np.array([line[at] for line in lines], np.complex128) for at in (0, -1))
    before = float(np.abs(starts[1:] - ends[:-1]).sum())
    if not math.isfinite(before):
        raise click.ClickException(f"tspsort: layer {number} has a line whose end is not finite")
    places = np.column_stack([starts, ends]).view(np.float64).reshape(-1, 2, 2)
    tour = _short_path(places, reversible, seconds)
    if tour.length < before * (1 - 1e-12) and tour.flipped is not None:
        visits = zip(tour.order.tolist(), tour.flipped.tolist(), strict=True)
        lines[:] = [lines[row][::-1] if flipped else lines[row] for row, flipped in visits]
    logging.info("tspsort: layer %d, pen-up %g to %g", number, before, min(tour.length, before))


def _short_path(places: Floats, reversible: bool, seconds: float | None) -> Tour:
    """`places` has each line's start and end."""
    strokes = Problem.from_strokes(places[:, 0], places[:, 1], reversible=reversible)
    kicks = None if seconds else _MIN_KICKS + len(places) // _LINES_A_KICK
    return solve(strokes, closed=False, time_limit=seconds, kicks=kicks)
