# Exact orientation: a floating-point filter, and behind it the expansion arithmetic of
# J. R. Shewchuk, "Adaptive Precision Floating-Point Arithmetic" (1997).
from libc.math cimport fabs, fma


cdef enum Turn:
    RIGHT = -1
    STRAIGHT = 0
    LEFT = 1
    UNDECIDED = 2   # a product underflowed, so only rational arithmetic can tell


cdef struct Expansion:
    # An exact sum of parts that are not zero and do not overlap, the smallest first.
    double parts[16]
    int count
    bint underflowed


cdef inline Turn orientation(const double* a, const double* b, const double* c) noexcept nogil:
    """Which way the path through three (x, y) points turns."""
    cdef double leftwards = (b[0] - a[0]) * (c[1] - a[1])
    cdef double rightwards = (b[1] - a[1]) * (c[0] - a[0])
    cdef double error = 4e-16 * (fabs(leftwards) + fabs(rightwards)) + 1e-300
    if fabs(leftwards - rightwards) > error:
        return LEFT if leftwards > rightwards else RIGHT

    cdef Expansion area
    area.count, area.underflowed = 0, False
    add_product_of_differences(&area, b[0], a[0], c[1], a[1])
    add_product_of_differences(&area, a[1], b[1], c[0], a[0])
    if area.underflowed:
        return UNDECIDED
    if area.count == 0:
        return STRAIGHT
    return LEFT if area.parts[area.count - 1] > 0 else RIGHT


cdef inline void add_product_of_differences(
    Expansion* total, double first, double from_first, double second, double from_second
) noexcept nogil:
    """Add (first - from_first) * (second - from_second), exactly."""
    cdef double left[2]
    cdef double right[2]
    cdef double product
    cdef int i, j
    left[0] = first - from_first
    left[1] = lost_in_sum(first, -from_first, left[0])
    right[0] = second - from_second
    right[1] = lost_in_sum(second, -from_second, right[0])
    for i in range(2):
        for j in range(2):
            if left[i] != 0 and right[j] != 0:
                product = left[i] * right[j]
                total.underflowed |= fabs(product) < 1e-280
                add_part(total, fma(left[i], right[j], -product))
                add_part(total, product)


cdef inline void add_part(Expansion* total, double part) noexcept nogil:
    cdef int place, kept = 0
    cdef double rounded, lost
    if part == 0:
        return
    for place in range(total.count):
        rounded = part + total.parts[place]
        lost = lost_in_sum(part, total.parts[place], rounded)
        part = rounded
        if lost != 0:
            total.parts[kept] = lost
            kept += 1
    total.parts[kept] = part
    total.count = kept + (part != 0)


cdef inline double lost_in_sum(double first, double second, double rounded) noexcept nogil:
    """The rounding error of `rounded = first + second` (Knuth's two-sum)."""
    cdef double second_part = rounded - first
    return (first - (rounded - second_part)) + (second - second_part)
