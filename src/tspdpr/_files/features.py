"""Points with attributes, as maps have them, put before the rule that tables follow."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

from tspdpr._api.problem import Problem
from tspdpr._files.source import stem
from tspdpr._files.tables.columns import ColumnOptions
from tspdpr._files.tables.points import read_frame


class Geometries(list[Any]):
    """A column of geometries that knows its coordinate reference system, as GeoPandas's do."""

    def __init__(self, cells: Iterable[Any], crs: object) -> None:
        super().__init__(cells)
        self.crs = crs


def read_features(
    name: str, places: Mapping[str, Any], attributes: Mapping[str, Any], options: ColumnOptions
) -> Problem:
    """`places` are the columns that the format gives for coordinates, so that none is guessed."""
    if options.columns is not None or options.metric == "matrix":
        raise ValueError("the points have a geometry, so columns and metric 'matrix' do not apply")
    others = {key: cells for key, cells in attributes.items() if key not in places}
    columns = {**places, **others}
    frame = SimpleNamespace(column_names=list(columns), columns=list(columns.values()))
    problem = read_frame(frame, replace(options, columns=list(places)))
    problem._name = stem(name)
    return problem
