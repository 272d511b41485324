cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._learn.trail cimport Fact, Trail


@cython.final
cdef class Nogoods:
    cdef Arena arena
    cdef Trail* trail
    cdef int* store
    cdef int* first
    cdef int* base
    cdef int* shift
    cdef int sides, bands, used, count
    cdef int given  # the store begins with those of the problem, up to here

    cdef int setup(self, Trail* trail, int sides, object given) except -1
    cdef bint has_room(self) noexcept nogil
    cdef inline int* watchers(self, int side, int value) noexcept nogil
    cdef inline void watch(self, int at, int slot) noexcept nogil
    cdef const Fact* add(self, const Fact* facts, int size, int levels) noexcept nogil
    cdef void touch(self, const Fact* facts) noexcept nogil
    cdef bint propagate(self, int side, int old, int value) noexcept nogil
    cdef void tidy(self, int keep) noexcept nogil
