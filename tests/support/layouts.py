"""Seeded sets of points that are hard on geometry: full of ties, rounding and uneven density."""

import numpy as np
from hypothesis import strategies as st


def _uniform(rng, count):
    return rng.random((count, 2))


def _lattice(rng, count):
    side = int(np.sqrt(count)) + 2
    return np.column_stack(np.divmod(rng.permutation(side * side)[:count], side))


def _duplicates(rng, count):
    return rng.random((count // 4 + 1, 2))[rng.integers(count // 4 + 1, size=count)]


def _lattice_with_duplicates(rng, count):
    return rng.integers(int(np.sqrt(count)) // 2 + 2, size=(count, 2))


def _near_duplicates(rng, count):
    offsets = rng.normal(size=(count, 2)) * 10.0 ** rng.integers(-17, -6, (count, 1))
    return _duplicates(rng, count) + offsets


def _lines(rng, count):
    starts, ends = rng.random((2, 3, 2))[:, rng.integers(3, size=count)]
    return starts + (ends - starts) * rng.random((count, 1))


def _one_line(rng, count):
    return rng.integers(2 * count, size=(count, 1)) * rng.choice([0, 1, 3, 0.1], 2)


def _clusters(rng, count):
    centres = rng.random((4, 2))[rng.integers(4, size=count)]
    return centres + rng.normal(size=(count, 2)) * 10.0 ** rng.integers(-6, -1)


def _circle(rng, count):
    angles = 2 * np.pi * rng.permutation(count) / count
    return np.column_stack([np.cos(angles), np.sin(angles)]) * rng.choice([1, 1, 0.5], (count, 1))


def _outlier(rng, count):
    points = rng.random((count, 2))
    points[0] = rng.normal(size=2) * 10.0 ** rng.integers(1, 18)
    return points


def _every_scale(rng, count):
    points = rng.normal(size=(count, 2)) * 10.0 ** rng.integers(-170, 1, (count, 1))
    points[0] = 1
    return points


LAYOUTS = {
    "uniform": _uniform,
    "lattice": _lattice,
    "duplicates": _duplicates,
    "lattice with duplicates": _lattice_with_duplicates,
    "near duplicates": _near_duplicates,
    "lines": _lines,
    "one line": _one_line,
    "clusters": _clusters,
    "circle": _circle,
    "outlier": _outlier,
    "every scale": _every_scale,
}
# (factor, offset)
TRANSFORMS = [(1, 0), (1e-9, 0), (1e9, 0), (1, 1e9), (1e-130, 0), (1e130, 0)]


def layout(name, count, seed=0, transform=(1, 0)):
    factor, offset = transform
    return LAYOUTS[name](np.random.default_rng(seed), count).astype(float) * factor + offset


def layouts(least, most):
    return st.builds(
        layout,
        st.sampled_from(sorted(LAYOUTS)),
        st.integers(least, most),
        st.integers(0, 2**32),
        st.sampled_from(TRANSFORMS),
    )


def as_tuples(points):
    return [tuple(point) for point in points.tolist()]
