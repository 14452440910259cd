from tspdpr._kernels.base.typedefs cimport index_t


# A point's neighbours in a tour, or its partners in fixed edges, as a row of an (n, 2) array.
# `at_rest` puts the greater first, so that equal pairs have equal bits and NO_NODE comes last.
cdef struct Links:
    index_t to[2]


cdef inline bint leads_to(Links links, index_t point) noexcept nogil:
    return (links.to[0] == point) | (links.to[1] == point)


cdef inline index_t other_than(Links links, index_t point) noexcept nogil:
    return links.to[0] ^ links.to[1] ^ point


cdef inline Links at_rest(index_t a, index_t b) noexcept nogil:
    cdef Links links
    links.to[0], links.to[1] = max(a, b), min(a, b)
    return links
