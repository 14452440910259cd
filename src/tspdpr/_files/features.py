"""Points with attributes, as maps have them, put before the rule that tables follow."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tspdpr._api.problem import Problem
from tspdpr._files.tables.columns import ColumnOptions
from tspdpr._files.tables.points import read_frame
from tspdpr._files.text import mend_strays


@dataclass(frozen=True)
class _Frame:
    values: dict[str, NDArray[Any]]

    @property
    def columns(self) -> list[str]:
        return list(self.values)

    @property
    def shape(self) -> tuple[int, int]:
        return len(next(iter(self.values.values()))), len(self.values)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.values[name]


def read_features(
    name: str | None,
    places: Sequence[Sequence[float]],
    attributes: Mapping[str, Sequence[object]],
    options: ColumnOptions,
    *,
    degrees: bool,
) -> Problem:
    """`places` has the x or longitude first. The attributes serve as labels."""
    if options.columns is not None or options.metric == "matrix":
        raise ValueError("the points have a geometry, so columns and metric 'matrix' do not apply")
    x, y = np.array(places, np.float64).reshape(-1, 2).T
    values = {"lat": y, "lon": x} if degrees else {"x": x, "y": y}
    axes = list(values)
    for key, cells in attributes.items():
        texts = ["" if cell is None else mend_strays(str(cell)) for cell in cells]
        values.setdefault(key, np.array(texts, dtype=object))
    options = ColumnOptions(axes, options.label, options.metric, options.group)
    problem = read_frame(_Frame(values), options)
    problem._name = name
    return problem
