"""The points to visit, and how distance between them is measured."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from tspdpr._api.checks import check_choice
from tspdpr._api.constraints import as_fixed_edges
from tspdpr._api.conversion import as_coordinates, as_matrix
from tspdpr._files.tables.columns import ColumnOptions
from tspdpr._files.tables.frame_squares import unpack_matrix
from tspdpr._files.tables.frames import is_frame, unpack_frame
from tspdpr._kernels.base.arrays import NO_EDGES, Floats, Indices
from tspdpr._kernels.base.metric import DIMENSIONS, Metric, metric_for

_METRIC_NAMES = {name.lower(): name for name in DIMENSIONS}


class Problem:
    """Points and a metric. It holds a copy of the points, and never changes.

    `points` has a row of 2 or 3 coordinates a point. `metric` is "euclidean", "manhattan",
    "chebyshev", "haversine" (latitude and longitude in degrees, giving km), or one of TSPLIB's,
    such as "EUC_2D". `labels` names the points. The default metric is "euclidean", but a data
    frame's columns are chosen as `read` chooses them, and lat/lon columns make it "haversine".
    `fixed_edges` lists pairs of rows that `solve` must visit one straight after the other.

    >>> problem = Problem([(0, 0), (3, 0), (3, 4)], metric="manhattan", name="corner")
    >>> problem
    <Problem 'corner': 3 points, manhattan>
    """

    def __init__(
        self,
        points: ArrayLike,
        metric: str | None = None,
        *,
        name: str | None = None,
        labels: Iterable[object] | None = None,
        fixed_edges: ArrayLike | None = None,
    ) -> None:
        if is_frame(points):
            found = unpack_frame(points, ColumnOptions(metric=metric))
            points, metric, own_labels, _, self._reading = found
            labels = own_labels if labels is None else labels
        if metric is None:
            metric = "euclidean"
        elif isinstance(metric, str):
            metric = _METRIC_NAMES.get(metric.lower(), metric)
            if metric.lower() == "matrix":
                raise ValueError("a distance matrix comes as Problem.from_matrix(matrix)")
        check_choice("metric", metric, DIMENSIONS)
        self._fill(as_coordinates(points, metric), metric, name, labels, fixed_edges)

    @classmethod
    def from_matrix(
        cls,
        matrix: ArrayLike,
        *,
        name: str | None = None,
        labels: Iterable[object] | None = None,
        display: ArrayLike | None = None,
        fixed_edges: ArrayLike | None = None,
    ) -> Self:
        """A problem given by its symmetric distances, which may break the triangle inequality.

        The diagonal is ignored. `display` places the points in plots, and affects no distance.
        A data frame's column names are the default labels.

        >>> Problem.from_matrix([[0, 2, 9], [2, 0, 4], [9, 4, 0]])
        <Problem: 3 points, matrix>
        """
        if is_frame(matrix):
            matrix, own_labels = unpack_matrix(matrix)
            labels = own_labels if labels is None else labels
        problem = cls.__new__(cls)
        problem._fill(as_matrix(matrix), "matrix", name, labels, fixed_edges)
        if display is not None:
            problem._display = as_coordinates(display, "EUC_2D")
            problem._check_count("display positions", len(problem._display))
        return problem

    def _fill(
        self,
        rows: Floats,
        metric: str,
        name: str | None,
        labels: Iterable[object] | None,
        fixed_edges: ArrayLike | None,
    ) -> None:
        self._rows = rows
        self._metric = metric
        self._fixed_edges = as_fixed_edges(fixed_edges, len(rows))
        self._name = None if name is None else str(name)
        self._labels = None if labels is None else tuple(map(str, labels))
        self._display: Floats | None = None
        if self._labels is not None:
            self._check_count("labels", len(self._labels))

    def _check_count(self, what: str, count: int) -> None:
        if count != len(self):
            raise ValueError(f"there are {count} {what} for {len(self)} points")

    @property
    def points(self) -> Floats | None:
        """The read-only coordinates, a row a point; None if the problem is a matrix."""
        return None if self._metric == "matrix" else self._rows

    @property
    def matrix(self) -> Floats | None:
        """The read-only distances given to `from_matrix`; None if the problem has points."""
        return self._rows if self._metric == "matrix" else None

    @property
    def metric(self) -> str:
        return self._metric

    @property
    def name(self) -> str | None:
        return self._name

    @property
    def labels(self) -> tuple[str, ...] | None:
        return self._labels

    @property
    def display(self) -> Floats | None:
        """Where to draw the points of a matrix, if that was given."""
        return self._display

    @property
    def fixed_edges(self) -> Indices:
        """The read-only pairs of rows that every tour must join, in a (k, 2) array."""
        return self._fixed_edges

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        name = "" if self._name is None else f" {self._name!r}"
        return f"<Problem{name}: {len(self):,} points, {self._metric}>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = {"_fixed_edges": NO_EDGES} | state
        self.__dict__.update(state)
        # Pickling forgets that an array was read-only, and Dask leaves it unaligned in a message.
        for name in ("_rows", "_display", "_fixed_edges"):
            if state[name] is not None:
                array = self.__dict__[name] = np.require(state[name], requirements=["C", "A"])
                array.flags.writeable = False


ProblemLike: TypeAlias = Problem | ArrayLike


def as_problem(problem: ProblemLike) -> Problem:
    return problem if isinstance(problem, Problem) else Problem(problem)


def metric_of(problem: Problem) -> Metric:
    """The kernels' view of a problem's distances."""
    return metric_for(problem.metric, problem._rows)
