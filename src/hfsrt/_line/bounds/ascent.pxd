cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._line.bounds.prices cimport Prices
from hfsrt._line.problem cimport Line


cdef struct Rest:
    # What is left of a line: all of it, or what a node of the tree has not placed.
    const i64* next_stage  # by job
    const i64* ready  # by operation: its earliest begin
    const i64* used  # by stage: how many machines count
    const i64* start  # by machine: when it comes free


@cython.final
cdef class Ascent:
    cdef Arena arena
    cdef Line line
    cdef Prices trial
    cdef Rest rest
    cdef i64 target, steps, misses
    cdef double pressure  # demand over supply under `best`
    cdef double boldness, worth
    # Indexed [stage, t].
    cdef double* best
    cdef double* load
    cdef double* mean_load
    cdef double* capacity
    cdef i64* route

    cdef void begin(self, Prices prices, Rest rest) noexcept nogil
    cdef bint step(self, i64* work) noexcept nogil
    cdef void move(self) noexcept nogil
    cdef void store(self, Prices prices) noexcept nogil
