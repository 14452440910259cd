from tspdpr._kernels.base.typedefs cimport index_t


cdef inline int keep_least(
    index_t* items, double* keys, int count, int capacity, index_t item, double key
) noexcept nogil:
    """Put an item into a list that is sorted by key, after its equals. Return the new count.

    If the list is full, its last item is dropped. The caller has checked that it is the worse one.
    """
    count += count < capacity
    cdef int place = count - 1
    while place and keys[place - 1] > key:
        items[place], keys[place] = items[place - 1], keys[place - 1]
        place -= 1
    items[place], keys[place] = item, key
    return count
