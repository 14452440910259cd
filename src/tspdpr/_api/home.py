"""A place that a tour leaves from, and that is not one of its stops."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from tspdpr._api.conversion import as_coordinates, as_floats
from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._solver.model import Model


def as_home(home: ArrayLike, metric: str, rows: Floats) -> Floats:
    """Return a read-only copy of one point, which must be as wide as the problem's rows."""
    if metric == "matrix":
        raise ValueError(
            "a matrix has no coordinates for a home: add the home as a row, and start there"
        )
    point = as_floats(home, "home") if np.iterable(home) else np.empty(0)
    if point.shape != rows.shape[1:]:
        raise ValueError(
            f"home must be one point with {rows.shape[1]} coordinates, not {home!r:.60}"
        )
    return as_coordinates(point[None], metric, any_width=True, what="home")[0]  # type: ignore[no-any-return]


def starting_at_home(model: Model) -> Model:
    """Return a model of the stops with home, the last place of its metric, as its last item.

    Home becomes the start. The old start, if there is one, is tied to it as the first stop.
    """
    place, options, groups = model.metric.size - 1, model.options, model.groups
    home = place if options is None else options.size
    fixed, precedence = model.fixed, model.precedence
    if model.start is not None and home > 1:
        fixed = np.vstack([fixed, np.array([(home, model.start)], np.int32)])
        if len(precedence):
            # The fixed edge alone would also allow that stop to come last.
            pair = model.start, (model.start + 1) % home
            precedence = np.vstack([precedence, np.array([pair], np.int32)])
    return replace(
        model,
        options=None if options is None else options.with_point(place),
        start=home,
        fixed=fixed,
        groups=None if groups is None else np.append(groups, np.int32(0)),
        precedence=precedence,
    )


def with_home_first(model: Model, stops: Indices) -> Indices:
    """Return the route that leaves home and then takes these options."""
    return np.append(model.route(np.array([model.size - 1], np.int32)), stops)


def without_home(model: Model, route: Indices) -> Indices:
    """Return the stops of a route that begins at home, with the stop that is tied to it first."""
    stops, tied = route[1:], model.fixed[model.fixed[:, 0] == model.size - 1, 1]
    is_backwards = len(tied) > 0 and model.items(stops[:1])[0] != tied[0]
    return model.backwards(stops) if is_backwards else stops
