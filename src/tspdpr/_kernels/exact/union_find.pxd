from tspdpr._kernels.base.typedefs cimport index_t


cdef inline index_t root_of(index_t* parent, index_t item) noexcept nogil:
    """Union-find's find, which halves the path as it goes. A root is its own parent."""
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item
