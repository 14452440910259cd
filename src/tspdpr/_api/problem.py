"""The points to visit, and how distance between them is measured."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from tspdpr._api.checks import check_choice, check_flag
from tspdpr._api.constraints import as_fixed_edges, as_groups, numbered
from tspdpr._api.conversion import as_coordinates, as_strokes
from tspdpr._api.graphs import as_graph, stop_numbers
from tspdpr._api.home import as_home
from tspdpr._api.matrices import as_matrix
from tspdpr._api.network import Network
from tspdpr._api.one_of import check_sets, naming_rows, required_rows
from tspdpr._api.paths import Paths, as_vertices
from tspdpr._api.precedence import as_precedence
from tspdpr._api.sentinels import doubt_matrix
from tspdpr._api.sparse import full_matrix
from tspdpr._kernels.base.arcs import Arcs
from tspdpr._kernels.base.arrays import NO_EDGES, Floats, Indices
from tspdpr._kernels.base.metric import DIMENSIONS, Metric, metric_for
from tspdpr._tables.columns import ColumnOptions
from tspdpr._tables.frame_squares import unpack_matrix
from tspdpr._tables.frames import is_frame, unpack_frame
from tspdpr._tables.reading import Reading

_METRIC_NAMES = {name.lower(): name for name in DIMENSIONS}


class Problem:
    """The places to visit, the cost of travel between them, and any constraints on their order.

    This constructor takes points. For other kinds of problem, see `from_matrix`, `from_graph`,
    `from_strokes` and `from_paths`. A problem copies its input, and cannot be changed. Its points
    are numbered from 0 in the order given, and these numbers are called rows.

    Args:
        points: An array-like with one row of 2 or 3 coordinates for each point, or a data frame,
            whose columns are chosen as `read` chooses them. Any other number of coordinates is
            accepted if you pass "euclidean", "manhattan", "chebyshev" or "cosine" as the metric.
        metric: How distance is measured: one of those four, "haversine" (kilometres between
            latitudes and longitudes in degrees), or a TSPLIB metric such as "EUC_2D". The default
            is "euclidean", or "haversine" for a data frame of latitudes and longitudes.
        name: A name for the problem, which appears in plots and files.
        labels: A name for each row.
        fixed_edges: Pairs of rows that must be visited one directly after the other.
        groups: A value for each row, such as its tool. A tour visits all rows of one value before
            it begins the next, in the order in which the values first appear.
        precedence: Pairs of rows (a, b), where a must be visited at some time before b. A closed
            tour then needs a `start` or a `home`, to say where it begins.
        one_of: A value for each row. A tour visits exactly one of the rows that share a value.
        home: A position where the tour begins, but which is not one of the points. The leg from it
            counts in the length, and so does the leg back to it if the tour is closed.

    >>> problem = Problem([(0, 0), (3, 0), (3, 4)], metric="manhattan", name="corner")
    >>> problem
    <Problem 'corner': 3 points, manhattan>
    """

    _reading = Reading()
    _symmetric = True
    _network: Network | None = None
    _display_in_degrees = False
    _arcs: Arcs | None = None  # of a large sparse matrix, whose `_rows` then have no columns
    _paths: Paths | None = None
    _home: Floats | None = None
    _sets: Indices | None = None  # the number of each row's `one_of` value
    # The distinct values that were given, in the order of their numbers.
    _set_values: tuple[Hashable, ...] = ()
    _group_values: tuple[Hashable, ...] | None = None
    _starts_are_points = False  # See `derived.with_starts_as_points`.
    _are_strokes = _has_missing_arcs = _has_negative_costs = False

    def __init__(
        self,
        points: ArrayLike,
        metric: str | None = None,
        *,
        name: str | None = None,
        labels: Iterable[object] | None = None,
        fixed_edges: ArrayLike | None = None,
        groups: Iterable[Hashable] | None = None,
        precedence: ArrayLike | None = None,
        one_of: Iterable[Hashable] | None = None,
        home: ArrayLike | None = None,
    ) -> None:
        is_named = metric is not None
        if is_frame(points):
            found = unpack_frame(points, ColumnOptions(metric=metric))
            points, metric, self._reading = found.points, found.metric, found.reading
            labels = found.roles.get("label") if labels is None else labels
        metric = _metric_name(metric)
        rows = as_coordinates(points, metric, any_width=is_named)
        self._fill(
            rows, metric, name, labels, fixed_edges, groups, precedence, one_of=one_of, home=home
        )

    @classmethod
    def from_matrix(
        cls,
        matrix: ArrayLike,
        *,
        name: str | None = None,
        labels: Iterable[object] | None = None,
        display: ArrayLike | None = None,
        fixed_edges: ArrayLike | None = None,
        groups: Iterable[Hashable] | None = None,
        precedence: ArrayLike | None = None,
        one_of: Iterable[Hashable] | None = None,
    ) -> Self:
        """Make a problem from costs, where `matrix[i, j]` is the cost of going from i to j.

        The keywords that are not listed here are those of `Problem`. If the costs differ by
        direction, the fixed edge (i, j) means that the tour goes from i to j.

        Args:
            matrix: A square array or data frame, a condensed vector from SciPy's `pdist`, or a
                SciPy sparse matrix. The diagonal is ignored. `inf` means that there is no way from
                i to j, and so does an entry that a sparse matrix does not store. A data frame's
                column names are the default labels.
            display: Coordinates at which to draw each row in plots. They do not affect any cost.

        >>> Problem.from_matrix([[0, 2, 9], [2, 0, 4], [9, 4, 0]])
        <Problem: 3 points, matrix>
        """
        if is_frame(matrix):
            matrix, own_labels = unpack_matrix(matrix)
            labels = own_labels if labels is None else labels
        problem = cls.__new__(cls)
        costs, problem._symmetric, *traits, problem._arcs = as_matrix(matrix)
        problem._has_missing_arcs, problem._has_negative_costs = traits
        problem._fill(costs, "matrix", name, labels, fixed_edges, groups, precedence, one_of=one_of)
        if problem._arcs is None:
            doubt_matrix(costs, problem._labels, has_negative_costs=problem._has_negative_costs)
        if display is not None:
            problem._display = as_coordinates(display, "EUC_2D")
            problem._check_count("display positions", len(problem._display))
        return problem

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        stops: Iterable[Hashable] | None = None,
        weight: str | None = "auto",
        *,
        name: str | None = None,
        labels: Iterable[object] | None = None,
        fixed_edges: ArrayLike | None = None,
        groups: Iterable[Hashable] | None = None,
        precedence: ArrayLike | None = None,
        one_of: Iterable[Hashable] | None = None,
    ) -> Self:
        """Make a problem from stops on a graph, such as a street map.

        The cost between two stops is that of the shortest path, which may pass through other stops.
        Row i of the problem is `stops[i]`. This needs the `graphs` extra. The keywords that are not
        listed here are those of `Problem`.

        Args:
            graph: A NetworkX or OSMnx graph, or a SciPy sparse matrix whose entry [i, j] is the
                cost of the edge from i to j. If several edges join two nodes, the cheapest is used.
            stops: The nodes to visit, by default all of them. A node may be listed more than once.
                The nodes are also the default labels.
            weight: The name of the edge attribute that holds the cost. "auto" means "travel_time"
                if the edges have it, and otherwise "weight". None makes every edge cost 1.

        >>> import networkx
        >>> Problem.from_graph(networkx.star_graph(3), [1, 2, 3], weight=None).matrix[0].tolist()
        [0.0, 2.0, 2.0]
        """
        arrays = as_graph(graph, weight)
        network = Network(arrays, stop_numbers(arrays, stops), graph, weight)
        problem = cls.from_matrix(
            network.costs(),
            name=name,
            labels=network.stop_nodes() if labels is None else labels,
            display=None if arrays.positions is None else arrays.positions[network.stops],
            fixed_edges=fixed_edges,
            groups=groups,
            precedence=precedence,
            one_of=one_of,
        )
        problem._network, problem._display_in_degrees = network, arrays.in_degrees
        return problem

    @classmethod
    def from_strokes(
        cls,
        starts: ArrayLike,
        ends: ArrayLike,
        metric: str | None = None,
        reversible: bool = True,
        *,
        name: str | None = None,
        labels: Iterable[object] | None = None,
        fixed_edges: ArrayLike | None = None,
        groups: Iterable[Hashable] | None = None,
        precedence: ArrayLike | None = None,
        home: ArrayLike | None = None,
    ) -> Self:
        """Make a problem from strokes: lines that are entered at one end and left at the other.

        A tour's length counts only the travel between the strokes. The arguments that are not
        listed here are those of `Problem`, and each stroke is one row.

        Args:
            starts: The coordinates at which each stroke starts.
            ends: The coordinates at which each stroke ends.
            reversible: Whether a stroke may be drawn backwards. The tour's `flipped` says which
                ones are. If False, the fixed edge (i, j) puts stroke j directly after stroke i.

        >>> Problem.from_strokes([(0, 0), (5, 1)], [(4, 0), (0, 1)])
        <Problem: 2 strokes, euclidean>
        """
        problem = cls.__new__(cls)
        problem._are_strokes, problem._symmetric = True, check_flag("reversible", reversible)
        rows = as_strokes(starts, ends, _metric_name(metric), any_width=metric is not None)
        problem._fill(
            rows, _metric_name(metric), name, labels, fixed_edges, groups, precedence, home=home
        )
        return problem

    @classmethod
    def from_paths(
        cls,
        paths: Iterable[ArrayLike],
        metric: str | None = None,
        reversible: bool = True,
        move_seams: bool = True,
        inner_first: bool = False,
        *,
        name: str | None = None,
        labels: Iterable[object] | None = None,
        fixed_edges: ArrayLike | None = None,
        groups: Iterable[Hashable] | None = None,
        precedence: ArrayLike | None = None,
        home: ArrayLike | None = None,
    ) -> Self:
        """Make a problem from polylines, such as the lines that a plotter or a laser follows.

        A path whose last vertex equals its first is a loop, and always keeps its direction. Any
        other path is entered at one end and left at the other. A tour's length counts only the
        travel between the paths, and its `entry` gives the vertex at which each is entered. The
        arguments that are not listed here are those of `Problem`, and each path is one row.

        Args:
            paths: For each path, an array-like with a row of 2 or 3 coordinates for each vertex.
            reversible: Whether a path that is not a loop may be drawn backwards.
            move_seams: Whether a loop may begin at any of its vertices, and not only at its first.
            inner_first: Whether each path must come before every loop that encloses it, so that a
                part's holes are cut before its outline. This needs the `shapely` extra.

        >>> Problem.from_paths([[(0, 0), (4, 0), (4, 4), (0, 0)], [(5, 5), (6, 7), (9, 9)]])
        <Problem: 2 paths, euclidean>
        """
        problem, metric = cls.__new__(cls), _metric_name(metric)
        rows, first = as_vertices(paths, metric)
        problem._paths = Paths.of(rows, first, reversible, move_seams, inner_first)
        problem._symmetric = problem._paths.symmetric
        problem._fill(rows, metric, name, labels, fixed_edges, groups, precedence, home=home)
        return problem

    def _fill(
        self,
        rows: Floats,
        metric: str,
        name: str | None,
        labels: Iterable[object] | None,
        fixed_edges: ArrayLike | None,
        groups: Iterable[Hashable] | None,
        precedence: ArrayLike | None,
        *,
        one_of: Iterable[Hashable] | None = None,
        home: ArrayLike | None = None,
    ) -> None:
        self._rows = rows
        self._metric = metric
        if one_of is not None:
            self._sets, self._set_values = numbered("one_of", one_of, len(self))
        self._fixed_edges = as_fixed_edges(
            fixed_edges, len(self), stop_count(self), not self._symmetric
        )
        self._groups = None
        if groups is not None:
            numbers, self._group_values = numbered("groups", groups, len(self))
            self._groups = as_groups(numbers, self._fixed_edges)
        self._precedence = as_precedence(precedence, len(self), self._groups)
        if (sets := self._sets) is not None:
            check_sets(sets, self._groups, self._fixed_edges)
            names = naming_rows(sets, self._precedence, required_rows(sets, self._fixed_edges))
            try:
                as_precedence(names[sets[self._precedence]], len(self), self._groups)
            except ValueError as error:
                raise ValueError(f"{error} (a row stands for its whole one_of set)") from None
        if home is not None:
            self._home = as_home(home, metric, rows)
        if self._paths is not None:
            self._paths.check_nesting(self._precedence, self._groups)
        self._name = None if name is None else str(name)
        self._labels = None if labels is None else tuple(map(str, labels))
        self._display: Floats | None = None
        if self._labels is not None:
            self._check_count("labels", len(self._labels))

    def _check_count(self, what: str, count: int) -> None:
        if count != len(self):
            raise ValueError(f"there are {count} {what} for {len(self)} {noun_of(self)}")

    @property
    def points(self) -> Floats | None:
        """The coordinates of each point, read-only; None for a matrix, graph, strokes or paths.

        For a drill file with slots, this gives the position at which each hole and each slot
        starts.
        """
        if self._starts_are_points:
            return self.starts
        return None if self._metric == "matrix" or noun_of(self) != "points" else self._rows

    @property
    def starts(self) -> Floats | None:
        """The coordinates at which each stroke starts, read-only; None for other problems."""
        return self._rows[::2] if self._are_strokes else None

    @property
    def ends(self) -> Floats | None:
        """The coordinates at which each stroke ends, read-only; None for other problems."""
        return self._rows[1::2] if self._are_strokes else None

    @cached_property
    def paths(self) -> tuple[Floats, ...] | None:
        """The read-only polylines given to `from_paths`; None for other problems."""
        if self._paths is None:
            return None
        return tuple(self._rows[begin:end] for begin, end in pairwise(self._paths.first.tolist()))

    @property
    def reversible(self) -> bool | None:
        """Whether strokes or open paths may be drawn backwards; None for other problems."""
        return None if noun_of(self) == "points" else self._symmetric

    @property
    def move_seams(self) -> bool | None:
        """Whether loops may be entered at any vertex; None unless the problem has paths."""
        return None if self._paths is None else bool(np.any(self._paths.can_move_seam))

    @property
    def inner_first(self) -> bool | None:
        """Whether each path must come before the loops around it; None if there are no paths."""
        return None if self._paths is None else self._paths.inner_first

    @property
    def home(self) -> Floats | None:
        """The position where a tour begins, read-only; None if there is no home."""
        return self._home

    @property
    def groups(self) -> tuple[Hashable, ...] | None:
        """The group of each row; None if no groups were given."""
        if self._groups is None:
            return None if self._group_values is None else self._group_values * len(self)
        # Older pickles have only the numbers.
        values = self._group_values or range(len(self))
        return tuple(values[number] for number in self._groups.tolist())

    @property
    def one_of(self) -> tuple[Hashable, ...] | None:
        """The `one_of` value of each row; None if none were given."""
        if self._sets is None:
            return None
        return tuple(self._set_values[number] for number in self._sets.tolist())

    @property
    def matrix(self) -> Floats | None:
        """The costs of a matrix or of the stops on a graph, read-only; None for other problems.

        A large sparse matrix is converted to a dense one each time that this is read, which takes 8
        bytes for each pair of rows.
        """
        if self._arcs is not None:
            return full_matrix(self._arcs, "`matrix` fills in a sparse matrix")
        return held_matrix(self)

    @property
    def metric(self) -> str:
        """The name of the metric, such as "euclidean". It is "matrix" for a matrix or a graph."""
        return self._metric

    @property
    def name(self) -> str | None:
        """The name of the problem; None if it has none."""
        return self._name

    @property
    def labels(self) -> tuple[str, ...] | None:
        """The name of each row, as a string; None if the rows have no names."""
        return self._labels

    @property
    def display(self) -> Floats | None:
        """The coordinates at which plots draw the rows of a matrix; None if there are none."""
        return self._display

    @property
    def fixed_edges(self) -> Indices:
        """The pairs of rows that must be adjacent in a tour, as a read-only (k, 2) array."""
        return self._fixed_edges

    @property
    def precedence(self) -> Indices:
        """The pairs of rows (a, b) where a must come before b, as a read-only (k, 2) array."""
        return self._precedence

    @property
    def graph(self) -> Any:
        """The graph given to `from_graph`, or None. Changing it does not change the problem."""
        return self._network and self._network.source

    @property
    def stops(self) -> tuple[Hashable, ...] | None:
        """The node of each row of a problem on a graph; None for other problems."""
        return None if self._network is None else self._network.stop_nodes()

    @property
    def weight(self) -> str | None:
        """The `weight` given to `from_graph`; None for other problems."""
        return None if self._network is None else self._network.weight

    @property
    def symmetric(self) -> bool:
        """False if the costs differ by direction, or if strokes or paths cannot be reversed."""
        return self._symmetric

    def __len__(self) -> int:
        if self._paths is not None:
            return len(self._paths.first) - 1
        return len(self._rows) >> self._are_strokes

    def __repr__(self) -> str:
        name = "" if self._name is None else f" {self._name!r}"
        return f"<Problem{name}: {len(self):,} {noun_of(self)}, {self._metric}>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = {"_fixed_edges": NO_EDGES, "_groups": None, "_precedence": NO_EDGES} | state
        # Earlier releases kept these beside the reading, and not in it.
        kept = {key[1:]: state.pop(key) for key in ("_layout", "_document") if key in state}
        state.pop("paths", None)  # These are views of the rows, which a pickle turns into copies.
        self.__dict__.update(state)
        if kept:
            self._reading = replace(self._reading, **kept)
        # Pickling forgets that an array was read-only, and Dask leaves it unaligned in a message.
        for name in (
            "_rows",
            "_display",
            "_fixed_edges",
            "_groups",
            "_precedence",
            "_sets",
            "_home",
        ):
            if state.get(name) is not None:
                array = self.__dict__[name] = np.require(state[name], requirements=["C", "A"])
                array.flags.writeable = False


ProblemLike: TypeAlias = Problem | ArrayLike


def as_problem(problem: ProblemLike) -> Problem:
    return problem if isinstance(problem, Problem) else Problem(problem)


def reading_of(problem: Problem) -> Reading:
    """Return the record of the file or data frame that the problem came from."""
    return problem._reading


def with_reading(problem: Problem, reading: Reading) -> Problem:
    """Return a copy of the problem with this record of its source. The arrays are shared."""
    problem = copy.copy(problem)
    problem._reading = reading
    return problem


def held_matrix(problem: Problem) -> Floats | None:
    """Return the problem's matrix, unless it has none or holds a sparse graph in its place."""
    return problem._rows if problem._metric == "matrix" and problem._arcs is None else None


def metric_of(problem: Problem) -> Metric:
    """The kernels' view of a problem's distances. Stroke i has the points 2i and 2i + 1."""
    return metric_for(problem.metric, problem._rows if problem._arcs is None else problem._arcs)


def strokes_of(problem: Problem) -> Floats | None:
    """The read-only coordinates, indexed [stroke, start or end, axis]; None for other problems."""
    rows = problem._rows
    return rows.reshape(len(problem), 2, rows.shape[1]) if problem._are_strokes else None


def paths_of(problem: Problem) -> Paths | None:
    return problem._paths


def sets_of(problem: Problem) -> Indices | None:
    """Return the number of each row's `one_of` set, counted from 0, if there are sets."""
    return problem._sets


def stop_count(problem: Problem) -> int:
    """Return how many rows a tour lists."""
    return len(problem) if problem._sets is None else len(problem._set_values)


def groups_of(problem: Problem) -> Indices | None:
    """Each row's group, numbered in turn from 0; None unless there are several."""
    return problem._groups


def network_of(problem: Problem) -> Network | None:
    """Return the graph that the costs came from, with the stops on it, if there is one."""
    return problem._network


def noun_of(problem: Problem) -> str:
    return "strokes" if problem._are_strokes else "points" if problem._paths is None else "paths"


def special_kind(problem: Problem) -> str | None:
    """What the problem has that the classic methods know nothing of, in words."""
    kinds = {
        "strokes": problem._are_strokes,
        "paths": problem._paths is not None,
        "one_of": problem._sets is not None,
        "a home": problem._home is not None,
        "asymmetric costs": not problem._symmetric,
        "missing arcs": problem._has_missing_arcs,
        "groups": problem._groups is not None,
        "precedence": len(problem._precedence) > 0,
    }
    return next((kind for kind, applies in kinds.items() if applies), None)


def _metric_name(metric: str | None) -> str:
    if metric is None:
        return "euclidean"
    if isinstance(metric, str):
        metric = _METRIC_NAMES.get(metric.lower(), metric)
        if metric.lower() == "matrix":
            raise ValueError("to give a distance matrix, use Problem.from_matrix(matrix)")
    return check_choice("metric", metric, DIMENSIONS)
