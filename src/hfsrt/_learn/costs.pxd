cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._learn.trail cimport Trail


cdef struct Term:
    # A variable that passes `date` costs `fee` once, and `rate` for each tick beyond the date.
    i64 variable, date, rate, fee


@cython.final
cdef class Costs:
    cdef Arena arena
    cdef Trail* trail
    cdef const Term* term
    cdef int terms
    cdef i64 deductions

    cdef int setup(self, Trail* trail, object rows) except -1
    cdef bint propagate(self, i64 target) noexcept nogil
    cdef void draft_others(self, int skip, i64 surplus) noexcept nogil
