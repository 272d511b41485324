cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._line.problem cimport Line

cdef enum:
    MOST_MACHINES = 64  # at one stage


cdef struct Step:
    # An operation, with its times shifted up to leave room for the job's number in `time`.
    i64 time, lag, head, tail


@cython.final
cdef class Queues:
    cdef Arena arena
    cdef Line line, mirror
    cdef bint backward  # the direction of the next pass
    cdef bint busy  # then a backward pass undervalues the schedule
    cdef int bits
    cdef i64 value, pass_work
    # From stage * count on, with stages numbered forward: the jobs that need it, then the rest.
    cdef i64* order
    cdef i64* end  # of the last pass, in its own direction, and shifted up by `bits`
    cdef i64* ready
    cdef i64* finished
    cdef Step* steps[2]

    cdef void load(self, const i64* keys) noexcept nogil
    cdef void turn(self) noexcept nogil
    cdef void begin_times(self, i64* begin) noexcept nogil
