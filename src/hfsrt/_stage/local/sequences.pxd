cimport cython
from libc.stdint cimport uint64_t

from hfsrt._core.basics cimport Entry, i64
from hfsrt._core.dispatch cimport Jobs
from hfsrt._core.memory cimport Arena


cdef struct Link:
    i64 head, time, due
    i64 end, excess_to  # when this job ends, and the excess up to and including it
    i64 latest, excess_from  # its latest begin that adds no excess, and the excess from it on
    int next, previous, machine, rank


@cython.final
cdef class Sequences:
    cdef Arena arena
    cdef Jobs jobs
    cdef Link* link
    cdef Entry* heap
    cdef i64* order
    cdef i64* scratch
    cdef i64* key
    cdef i64* hot
    cdef i64 count, excess, work, accepted
    cdef int bits
    cdef uint64_t random
    cdef double heat

    cdef int setup(self, const Jobs* jobs, uint64_t seed) except -1
    cdef void load(self, const i64* begin, i64 target) noexcept nogil
    cdef void aim(self, i64 target) noexcept nogil
    cdef i64 earliest(self, i64* begin) noexcept nogil
    cdef void least_tails(self, i64* tail) noexcept nogil
    cdef i64 worst_excess(self) noexcept nogil
    cdef void wander(self, i64 work, i64 goal) noexcept nogil
    cdef void rank_jobs(self) noexcept nogil
    cdef void refresh(self, int machine, int changed_from, int changed_to) noexcept nogil
    cdef inline i64 machine_excess(self, int machine) noexcept nogil
    cdef inline void connect(self, int first, int second) noexcept nogil
    cdef inline bint accepts(self, i64 worsening) noexcept nogil
    cdef void swap_ends(self, int a, int b) noexcept nogil
    cdef void swap_runs(self, int a, int b, int a_size, int b_size) noexcept nogil
    cdef void shift(self, int a, int b, bint swap) noexcept nogil
