from libc.stdint cimport int32_t

# A point's number, or a place in a tour: np.int32. Half the width of a pointer, so that twice as
# much of a tour stays in cache.
ctypedef int32_t index_t


cdef enum:
    NO_NODE = -1     # in place of an index
