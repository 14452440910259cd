cdef inline bint exceeds_tolerance(double gain, double magnitude) noexcept nogil:
    """Whether a gain is more than the rounding error in a sum of lengths of this magnitude."""
    return gain > 1e-12 * magnitude
