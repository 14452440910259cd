"""Problems in TSPLIB's format (G. Reinelt, "TSPLIB 95")."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tspdpr._api.problem import Problem, metric_of
from tspdpr._api.sentinels import with_missing_arcs
from tspdpr._files.reading import Reading, with_reading
from tspdpr._files.source import stem
from tspdpr._files.text import Text, excerpt
from tspdpr._files.tsplib.edge_data import read_edge_data
from tspdpr._files.tsplib.sets import SET_TYPES, SETS_SECTION, read_sets
from tspdpr._files.tsplib.sop import costs_and_precedence
from tspdpr._files.tsplib.syntax import Document, Section, parse
from tspdpr._kernels.base.metric import DIMENSIONS
from tspdpr._tables.columns import ColumnOptions

_COORDINATES = {name: widths[0] for name, widths in DIMENSIONS.items() if name.isupper()}
# Whether the numbers fill the lower triangle row by row, and whether they include the diagonal.
# In a symmetric matrix, one triangle by columns is the other by rows.
_TRIANGLES = {
    "LOWER_ROW": (True, False),
    "UPPER_COL": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_DIAG_COL": (True, True),
    "UPPER_ROW": (False, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_COL": (False, True),
}
_TYPES = ("TSP", "STSP", "ATSP", "SOP", *SET_TYPES, "HCP")
_PROBES = 7
_FIXED = ("FIXED_EDGES_SECTION", "FIXED_EDGE_SECTION")
_SECTIONS = (
    "NODE_COORD_SECTION",
    "EDGE_WEIGHT_SECTION",
    "EDGE_DATA_SECTION",
    "DISPLAY_DATA_SECTION",
    *_FIXED,
    SETS_SECTION,
)


def read_tsplib(text: Text, options: ColumnOptions) -> Problem:
    """Read a problem; the metric in ``options`` replaces the file's own for coordinates."""
    if (options.columns, options.label, options.group) != (None, None, None):
        raise text.error("columns, label and group apply only to a table of points")
    metric = options.metric
    document = parse(text)
    _refuse_other_problems(document)
    title = document.fields.get("NAME")
    name = (
        title.value.removesuffix(".tsp").removesuffix(".sop")
        if title and title.value
        else stem(text.name)
    )
    if "EDGE_DATA_SECTION" in document.sections:
        return _hamiltonian_cycle_problem(document, name, metric)
    weights = document.fields.get("EDGE_WEIGHT_TYPE")
    if "TYPE" in document.fields and document.fields["TYPE"].word == "HCP":
        raise text.error("EDGE_DATA_SECTION is missing")
    if weights is None and metric is None:
        raise text.error("EDGE_WEIGHT_TYPE is missing; add it, or name a metric (--metric)")
    kind = weights.word if weights else metric or ""

    is_sop = "TYPE" in document.fields and document.fields["TYPE"].word == "SOP"
    if is_sop and kind != "EXPLICIT":
        raise text.error("a SOP file has its precedence in a matrix, so it must be EXPLICIT")

    if kind in ("EXPLICIT", "matrix"):
        if metric not in (None, "matrix"):
            raise text.error(f"the file holds a matrix, so the metric cannot be {metric!r}")
        matrix, display = _matrix(document, is_sop), _display(document)
        matrix, pairs = costs_and_precedence(matrix) if is_sop else (matrix, None)
        matrix = with_missing_arcs(matrix, options.missing)
        fixed = _fixed_edges(document, len(matrix), None)
        sets = read_sets(document, len(matrix), None)
        with _naming_nodes(text):
            problem = Problem.from_matrix(
                matrix, name=name, display=display, fixed_edges=fixed, precedence=pairs, one_of=sets
            )
        return with_reading(
            problem, Reading("EDGE_WEIGHT_SECTION", numbers_nodes=True, closed=not is_sop)
        )

    if weights and kind not in _COORDINATES:
        raise text.error(
            f"EDGE_WEIGHT_TYPE {excerpt(kind)} is not supported; "
            f"expected one of EXPLICIT, {', '.join(_COORDINATES)}",
            weights.line,
        )
    if kind == "GEO" and str(metric).lower() in ("haversine", "geom"):
        raise text.error(f"GEO coordinates are degrees and minutes, which {metric} would misread")
    section = document.section("NODE_COORD_SECTION")
    points, labels = _nodes(document, section, _COORDINATES.get(kind, 2))
    fixed = _fixed_edges(document, len(points), labels)
    sets = read_sets(document, len(points), labels)
    with _naming_nodes(text):
        problem = Problem(
            points, metric or kind, name=name, labels=labels, fixed_edges=fixed, one_of=sets
        )
    if metric is None and _rounding_swallows_distances(problem):
        remedy = (
            "--metric haversine" if kind == "GEOM" else "--metric euclidean, manhattan or chebyshev"
        )
        text.warn(
            f"{kind} rounds each distance to a whole number, and most points are within 1 of the "
            "next, so the order will be poor; "
            + (
                "give decimal degrees as GEOM"
                if kind == "GEO"
                else f"use real distances ({remedy})"
            )
        )
    return with_reading(problem, Reading("NODE_COORD_SECTION", numbers_nodes=True))


def _hamiltonian_cycle_problem(document: Document, name: str | None, metric: str | None) -> Problem:
    text, kind = document.text, document.fields.get("TYPE")
    has_more = "EDGE_WEIGHT_SECTION" in document.sections or SETS_SECTION in document.sections
    if has_more or kind is None or kind.word != "HCP":
        raise text.error(
            "EDGE_DATA_SECTION is supported only in a file of TYPE HCP, with no weights or sets",
            document.section("EDGE_DATA_SECTION").line,
        )
    if metric not in (None, "matrix"):
        raise text.error(f"the file holds a graph, so the metric cannot be {metric!r}")
    graph: Any = read_edge_data(document)
    display, fixed = _display(document), _fixed_edges(document, len(graph), None)
    with _naming_nodes(text):
        problem = Problem.from_matrix(graph, name=name, display=display, fixed_edges=fixed)
    return with_reading(problem, Reading("EDGE_DATA_SECTION", numbers_nodes=True))


def _rounding_swallows_distances(problem: Problem) -> bool:
    """Judge by a few points' distances to their nearest neighbours."""
    points, size = problem.points, len(problem)
    assert points is not None
    # Whole coordinates are at least 1 apart, and whoever wrote them meant whole distances.
    if size < 4 or np.array_equal(points, np.rint(points)):
        return False
    metric, everyone = metric_of(problem), np.arange(size, dtype=np.int32)
    probes, close = np.linspace(0, size - 1, _PROBES).astype(int), 0
    for done, row in enumerate(probes):
        if max(close, done - close) > _PROBES // 2:
            break
        near = np.flatnonzero(metric.between(np.full(size, row, np.int32), everyone) <= 1)
        close += bool((points[near] != points[row]).any())
    return close > _PROBES // 2


def _refuse_other_problems(document: Document) -> None:
    error = document.text.error
    kind = document.fields.get("TYPE")
    if "TOUR_SECTION" in document.sections:
        raise error("this is a tour, not a problem; read it with read_tour (--tour)")
    if kind and kind.word not in _TYPES:
        raise error(
            f"TYPE {excerpt(kind.value)} is not supported, only {', '.join(_TYPES)}", kind.line
        )
    for key, section in document.sections.items():
        if key not in _SECTIONS:
            raise error(f"{excerpt(key)} is not supported", section.line)


def _nodes(
    document: Document, section: Section, axes: int
) -> tuple[NDArray[np.float64], list[str] | None]:
    """Return coordinates in the order of nodes 1 to n; other numberings become labels."""
    table = section.table(1 + axes)
    if (dimension := document.dimension()) is not None:
        document.check_count(section, len(table), dimension, "nodes")
    nodes, points = table[:, 0], table[:, 1:]
    usual = np.arange(1, len(nodes) + 1)
    if np.array_equal(nodes, usual):
        return points, None

    faulty = np.ones(len(nodes), dtype=bool)
    distinct, first_rows = np.unique(nodes, return_index=True)
    faulty[first_rows] = distinct != np.floor(distinct)
    if faulty.any():
        row = int(faulty.argmax())
        fault = "appears twice" if nodes[row].is_integer() else "is not a whole number"
        line = section.line_of(row * (1 + axes))
        raise document.text.error(f"node {nodes[row]:.15g} {fault}", line)
    if np.array_equal(distinct, usual):
        return points[first_rows], None
    return points, [f"{node:.0f}" for node in nodes]


def _fixed_edges(document: Document, size: int, labels: list[str] | None) -> list[list[int]]:
    """The pairs of nodes before a -1, as pairs of rows."""
    rows: list[int] = []
    for section in filter(None, map(document.sections.get, _FIXED)):
        nodes = section.numbers().tolist()
        while nodes and nodes[-1] == -1:
            nodes.pop()
        if len(nodes) % 2:
            raise document.text.error("a fixed edge has one end", section.line_of(len(nodes) - 1))
        numbers = map(float, labels) if labels else range(1, size + 1)
        row_of = {node: row for row, node in enumerate(numbers)}
        for at, node in enumerate(nodes):
            if node not in row_of:
                complaint = f"a fixed edge ends at node {node:.15g}, which is not in the problem"
                raise document.text.error(complaint, section.line_of(at))
            rows.append(row_of[node])
    return [rows[at : at + 2] for at in range(0, len(rows), 2)]


@contextmanager
def _naming_nodes(text: Text) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        note = " (rows count the nodes from 0)" if "row" in str(error) else ""
        raise text.error(f"{error}{note}") from None


def _display(document: Document) -> NDArray[np.float64] | None:
    section = document.sections.get("DISPLAY_DATA_SECTION")
    node_kind = document.fields.get("NODE_COORD_TYPE")
    if section is None and not (node_kind and node_kind.word == "THREED_COORDS"):
        section = document.sections.get("NODE_COORD_SECTION")
    return _nodes(document, section, 2)[0] if section else None


def _matrix(document: Document, is_sop: bool) -> NDArray[np.float64]:
    size = document.dimension()
    layout = document.fields.get("EDGE_WEIGHT_FORMAT")
    if size is None or layout is None:
        raise document.text.error("a matrix needs both DIMENSION and EDGE_WEIGHT_FORMAT")
    if layout.word != "FULL_MATRIX" and layout.word not in _TRIANGLES:
        raise document.text.error(
            f"EDGE_WEIGHT_FORMAT {excerpt(layout.value)} is not supported; "
            f"expected one of FULL_MATRIX, {', '.join(_TRIANGLES)}",
            layout.line,
        )
    section = replace(document.section("EDGE_WEIGHT_SECTION"), may_be_infinite=True)
    weights = section.numbers()
    if is_sop and layout.word != "FULL_MATRIX":
        raise document.text.error("a SOP file must have a FULL_MATRIX", layout.line)
    # Most SOP files repeat their dimension before the matrix.
    if is_sop and len(weights) == size * size + 1 and weights[0] == size:
        weights = weights[1:]

    # The count is checked before anything is allocated, since DIMENSION may claim any size.
    if layout.word == "FULL_MATRIX":
        document.check_count(section, len(weights), size * size, "weights")
        matrix = weights.reshape(size, size)
    else:
        lower, diagonal = _TRIANGLES[layout.word]
        expected = size * (size + 1 if diagonal else size - 1) // 2
        document.check_count(section, len(weights), expected, "weights")
        triangle = np.tri(size, k=0 if diagonal else -1, dtype=bool)
        filled = triangle if lower else triangle.T
        matrix = np.zeros((size, size))
        matrix[filled] = matrix.T[filled] = weights
    return matrix
