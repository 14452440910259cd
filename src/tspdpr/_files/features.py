"""What the readers of map formats share. They choose labels and groups by the rules for tables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

from tspdpr._api.problem import Problem, network_of
from tspdpr._files.options import ReadOptions
from tspdpr._files.source import stem
from tspdpr._files.tables.points import read_frame

MAX_ATTRIBUTES = 100
"""At most this many attributes become columns. All of them are kept in the file's own format."""


class Geometries(list[Any]):
    """A column of geometries that knows its coordinate reference system, as GeoPandas's do."""

    def __init__(self, cells: Iterable[Any], crs: object) -> None:
        super().__init__(cells)
        self.crs = crs


def read_features(
    name: str, places: Mapping[str, Any], attributes: Mapping[str, Any], options: ReadOptions
) -> Problem:
    """Make a problem from the columns of coordinates in `places`, and the other attributes."""
    if options.columns is not None or options.metric == "matrix":
        raise ValueError("the points have a geometry, so columns and metric 'matrix' do not apply")
    others = {key: cells for key, cells in attributes.items() if key not in places}
    columns = {**places, **others}
    frame = SimpleNamespace(column_names=list(columns), columns=list(columns.values()))
    return read_frame(frame, replace(options, columns=list(places)), name=stem(name))


def is_written_anew(problem: Problem, is_route: bool) -> bool:
    """Tell whether a map file must be written as a new route, rather than be reordered.

    Reordering would give a problem on streets no track. In a file that was itself written as a
    route, it would leave the old line and visit numbers.
    """
    return is_route or network_of(problem) is not None
