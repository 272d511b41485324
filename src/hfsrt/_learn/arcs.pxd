cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._learn.trail cimport Trail


cdef struct Link:
    # If the literal holds, bound[side] >= bound[source] + distance.
    int literal, source, side, distance


@cython.final
cdef class Arcs:
    cdef Arena arena
    cdef Trail* trail
    cdef Link* links  # those that each side sets off, side by side
    cdef int* first  # where those of each side begin
    cdef i64 literals_deduced, pushes

    cdef int setup(self, Trail* trail, int sides, object rows) except -1
    cdef bint propagate(self, int side, int value) noexcept nogil
    cdef inline bint push(self, const Link* link) noexcept nogil
    cdef inline bint forbid(self, const Link* link) noexcept nogil
