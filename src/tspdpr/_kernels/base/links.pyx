"""Convert between lists of edges, orders, and *links*, which hold each point's two neighbours."""

from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t

import numpy as np


def links_of(const index_t[:, ::1] edges, index_t size):
    """Return each point's neighbours along these edges. No point may have more than two."""
    table = np.full((size, 2), NO_NODE, np.int32)
    cdef Links* links = as_links(table)
    cdef Py_ssize_t edge
    cdef index_t a, b
    with nogil:
        for edge in range(edges.shape[0]):
            a, b = edges[edge, 0], edges[edge, 1]
            links[a] = at_rest(links[a].to[0], b)
            links[b] = at_rest(links[b].to[0], a)
    return table


def order_of(table):
    """Return the tour that these links make, or None if they make several subtours."""
    order = np.zeros(len(table), np.int32)
    cdef index_t[::1] out = order
    cdef const Links* links = as_links(table)
    cdef index_t place, point = links[0].to[0], previous = 0
    for place in range(1, out.shape[0]):
        if point == 0:
            return None
        out[place] = point
        point, previous = other_than(links[point], previous), point
    return order


def far_ends(partners):
    """Return the other end of each point's path of fixed edges.

    A point with no fixed edge gets itself, and a point inside a path gets NO_NODE.
    """
    ends = np.full(len(partners), NO_NODE, np.int32)
    cdef index_t[::1] out = ends
    cdef const Links* links = as_links(partners)
    cdef index_t first, point, previous
    for first in range(out.shape[0]):
        if links[first].to[1] == NO_NODE and out[first] == NO_NODE:
            point, previous = first, NO_NODE
            while other_than(links[point], previous) != NO_NODE:
                point, previous = other_than(links[point], previous), point
            out[first], out[point] = point, first
    return ends


def along_paths(const index_t[::1] points, partners):
    """List the paths of fixed edges that end at these points, each from the end listed first."""
    order = np.empty(len(partners), np.int32)
    cdef index_t[::1] out = order
    cdef unsigned char[::1] is_taken = np.zeros(len(partners), np.uint8)
    cdef const Links* links = as_links(partners)
    cdef index_t place, point, previous, count = 0
    for place in range(points.shape[0]):
        point, previous = points[place], NO_NODE
        if is_taken[point] or links[point].to[1] != NO_NODE:
            continue
        while point != NO_NODE:
            out[count], is_taken[point] = point, True
            count += 1
            point, previous = other_than(links[point], previous), point
    return order[:count]


cdef Links* as_links(const index_t[:, ::1] table) except NULL:
    return <Links*>&table[0, 0]
