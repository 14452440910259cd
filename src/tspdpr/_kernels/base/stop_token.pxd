cimport cython


@cython.final
cdef class StopToken:
    cdef StopToken parent           # None, or the token of the call that this is a part of
    cdef object clock               # None, or a function that stands in for the system's
    cdef double started
    cdef double next_poll
    cdef unsigned long owner        # the thread that made the token; no other polls
    cdef public object on_poll
    cdef public double time_limit   # seconds since `started`; infinite for none

    # Each flag only ever goes from false to true, so threads read them without a lock.
    cdef volatile bint stopped      # the search should wind up and hand over its best tour
    cdef volatile bint aborted      # so should work that has no partial result
    cdef public bint has_result     # then `check` gives up on a stop or at the deadline too
    cdef readonly object error      # why it was aborted

    # All three cost a read of the clock, about 25 ns: call them every few microseconds of work
    # at most, and every 0.1 s at least.
    cdef int check(self) except -1 nogil    # raises when it should: for all-or-nothing work
    cdef bint expired(self) noexcept nogil  # true once out of time or stopped: for the search
    cdef double tick(self) noexcept nogil   # polls if that is due; returns the elapsed seconds

    cdef bint is_aborted(self) noexcept nogil   # itself, or the call that it is a part of
