from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.entries.route cimport Route


# Copy up to `count` visits that follow position `start` of the donor. Return whether the route
# changed and still keeps its constraints. If it did not, the caller must undo the change.
cdef bint copy_path(Route route, const index_t* donor, index_t start, index_t count) noexcept nogil
