cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._learn.trail cimport Trail


cdef struct Resource:
    # Operations first..first + count - 1 share `machines`, which come free at `available`.
    int first, count, machines
    const i64* available
    bint changed, energy_stale
    int energy_wait, energy_misses
    bint ordered  # its pairs have variables


@cython.final
cdef class Resources:
    cdef Arena arena
    cdef Trail* trail
    cdef Resource* stage
    cdef int stages, operations
    cdef int* stage_of  # each operation
    cdef int* time
    cdef i64* begins
    cdef i64* ends
    cdef int* full
    cdef int* early
    cdef int* late
    cdef int* need
    cdef i64 timetable_deductions, energy_deductions

    cdef int setup(self, Trail* trail, object network) except -1
    cdef bint timetable(self, const Resource* stage) noexcept nogil
    cdef void draft_cover(self, const Resource* stage, int t, int skip, int count) noexcept nogil
    cdef bint avoid(self, const Resource* stage, int op, int spans) noexcept nogil
    cdef bint energy(self, const Resource* stage) noexcept nogil
    cdef bint squeeze(self, const Resource* stage, int a, int b, int spare) noexcept nogil
    cdef void draft_energy(
        self, const Resource* stage, int a, int b, int skip, int surplus
    ) noexcept nogil
