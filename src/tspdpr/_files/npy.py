"""Read points or costs from NumPy's .npy files."""

import io
import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tspdpr._api.problem import Problem
from tspdpr._api.sentinels import with_missing_arcs
from tspdpr._files.reading import Reading, with_reading
from tspdpr._files.source import stem
from tspdpr._files.tables.triangles import fill_blanks
from tspdpr._tables.columns import ColumnOptions, select
from tspdpr._tables.contents import Column
from tspdpr._tables.messages import Reporter


def read_npy(name: str, data: bytes, options: ColumnOptions) -> Problem:
    """Read an array of points, or a matrix if the metric says so."""
    try:
        array = _load(data)
        if options.group is not None:
            raise ValueError("an array has no column of groups")
        if options.metric == "matrix":
            if array.ndim == 2 and len(array) == array.shape[1]:
                # Keep a float's precision, which decides how much asymmetry is only rounding.
                kind = array.dtype if array.dtype.kind == "f" else np.float64
                array = fill_blanks(Reporter(name), array.astype(kind), None, options.missing)
            else:
                array = with_missing_arcs(array, options.missing)
            problem = Problem.from_matrix(array, name=stem(name))
            return with_reading(problem, Reading(f"{len(problem):,} of costs"))
        used = "all"
        if options.columns is not None and array.ndim == 2:
            chosen = select([Column("", lambda count: ())] * array.shape[1], options).coordinates
            array, used = array[:, chosen], ", ".join(f"#{at}" for at in chosen)
        problem = Problem(array, options.metric, name=stem(name))
        return with_reading(problem, Reading(used))
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _load(data: bytes) -> NDArray[Any]:
    """Return the array. Unlike numpy.load, check the header's shape before allocating memory."""
    file = io.BytesIO(data)
    npy = np.lib.format
    try:
        with warnings.catch_warnings(action="ignore"):
            old = npy.read_magic(file) == (1, 0)
            read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
            shape, fortran_order, dtype = read_header(file)
    except Exception:  # NumPy evaluates the header as Python, which can fail in any way.
        raise ValueError("the .npy header is damaged") from None
    if dtype.kind not in "iuf" or len(shape) not in (1, 2):
        raise ValueError(f"expected a table of real numbers, found shape {shape} of {dtype}")
    count, available = math.prod(shape), (len(data) - file.tell()) // dtype.itemsize
    if min(shape) < 0 or count != available or max(shape) > len(data):
        raise ValueError(f"the header claims shape {shape}, but {available} numbers follow")
    array = np.frombuffer(data, dtype, count, file.tell())
    return array.reshape(shape, order="F" if fortran_order else "C")
