from tspdpr._kernels.base.typedefs cimport index_t


cdef inline index_t sort_few(index_t* values, index_t count) noexcept nogil:
    """Sort the values, drop any repeats, and return how many are left.

    This is Shellsort, because there are mostly under ten, but now and then thousands.
    """
    cdef index_t gap = count, index, place, value, kept = min(count, 1)
    while gap > 1:
        gap = gap // 4 | 1
        for index in range(gap, count):
            value, place = values[index], index
            while place >= gap and values[place - gap] > value:
                values[place] = values[place - gap]
                place -= gap
            values[place] = value
    for index in range(1, count):
        values[kept] = values[index]
        kept += values[index] != values[kept - 1]
    return kept
