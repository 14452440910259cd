"""Tell a kernel that runs without the GIL about Ctrl-C, a deadline or a request to stop."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY


cdef extern from "clock.h" nogil:
    double now "tspdpr_now"()

cdef extern from "pythread.h" nogil:
    unsigned long PyThread_get_thread_ident()

# Taking the GIL can cost a wait of several milliseconds, so it is done rarely.
cdef double POLL_SECONDS = 0.1


class Expired(Exception):
    """The time is up or a stop was asked for, and there is a tour to return."""


@cython.final
cdef class StopToken:
    """The clock and the stop flags of one call, shared by all of its threads.

    The thread that made the token takes the GIL every POLL_SECONDS to run signal handlers and
    `on_poll(elapsed)`. A true result stops the search, and an exception aborts the call.
    A token with a `parent` leaves the polling to it, and expires when that does at the latest.
    """

    def __init__(self, double time_limit=INFINITY, StopToken parent=None, clock=None):
        self.parent = parent
        self.clock = parent.clock if parent is not None and clock is None else clock
        self.started = read_clock(self)
        self.next_poll = POLL_SECONDS if parent is None else INFINITY
        self.owner = PyThread_get_thread_ident()
        self.time_limit = time_limit

    @property
    def elapsed(self):
        return read_clock(self) - self.started

    def has_expired(self):
        return self.expired()

    def raise_if_over(self):
        """Raise what aborted the call, or `Expired` if it should wind up and has a result."""
        self.check()

    @cython.critical_section
    def abort(self, error):
        """Make every kernel under this token return or raise soon. The first error is kept."""
        if not self.aborted:
            self.error = error
            self.aborted = True
            self.stopped = True

    cdef int check(self) except -1 nogil:
        if self.expired() and (self.has_result or self.is_aborted()):
            with gil:
                raise_cause(self)
        return 0

    cdef bint is_aborted(self) noexcept nogil:
        return self.aborted or (self.parent is not None and self.parent.is_aborted())

    cdef bint expired(self) noexcept nogil:
        if self.parent is not None and self.parent.expired():
            return True
        return self.tick() >= self.time_limit or self.stopped

    cdef double tick(self) noexcept nogil:
        cdef double elapsed = read_clock(self) - self.started
        if (
            elapsed >= self.next_poll
            and PyThread_get_thread_ident() == self.owner
            and not self.aborted
        ):
            with gil:
                poll(self, elapsed)
            self.next_poll = read_clock(self) - self.started + POLL_SECONDS
        return elapsed


cdef int raise_cause(StopToken token) except -1:
    while token is not None:
        if token.aborted:
            raise token.error
        token = token.parent
    raise Expired()


cdef inline double read_clock(StopToken token) noexcept nogil:
    if token.clock is None:
        return now()
    with gil:
        return token.clock()


cdef void poll(StopToken token, double elapsed) noexcept:
    try:
        PyErr_CheckSignals()
        if token.on_poll is not None and token.on_poll(elapsed):
            token.stopped = True
    except BaseException as error:
        token.abort(error)
