cimport cython

from hfsrt._core.memory cimport Arena
from hfsrt._learn.activities cimport Activities
from hfsrt._learn.nogoods cimport Nogoods
from hfsrt._learn.trail cimport Event, Fact, Trail


@cython.final
cdef class Analysis:
    cdef Arena arena
    cdef Trail* trail
    cdef Nogoods nogoods
    cdef Fact* learned
    cdef int size, levels, back_level, level, open_events, variables
    cdef int* needed  # for each event of the conflict's level: the value needed from it
    cdef int* place  # for each side: where it stands in `learned`, or 0
    cdef int* source  # for each learned fact: its event
    cdef int* seen_level
    cdef int* split  # for each variable: the value at which a conflict last turned
    cdef Activities active
    cdef double bump
    cdef int stamp

    cdef int setup(self, Trail* trail, Nogoods nogoods, int variables) except -1
    cdef bint learn(self) noexcept nogil
    cdef void blame(self, Fact fact) noexcept nogil
    cdef bint implied(self, Fact fact, int index, int limit, int depth) noexcept nogil
    cdef void finish(self) noexcept nogil
