cdef inline bint exceeds_tolerance(double gain, double magnitude) noexcept nogil:
    """Say whether a gain exceeds the rounding error in a sum of lengths of this magnitude."""
    return gain > 1e-12 * magnitude
