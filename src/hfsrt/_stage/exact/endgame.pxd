cimport cython
from libc.stdint cimport uint32_t, uint64_t

from hfsrt._core.basics cimport i64
from hfsrt._core.memo cimport Memo
from hfsrt._core.memory cimport Arena


cdef enum:
    MOST_PENDING = 24


@cython.final
cdef class Endgame:
    cdef Arena arena
    cdef Memo failed
    cdef uint64_t* passed  # digests of the tests that refuted nothing
    cdef i64 slots, passes
    cdef i64 time[MOST_PENDING]
    cdef i64 tail[MOST_PENDING]
    cdef i64 room[MOST_PENDING]
    cdef i64 rest[MOST_PENDING + 1]
    cdef i64 debt[MOST_PENDING + 1]
    cdef int count, machines
    cdef i64 steps, refutations

    cdef int grow(self) except -1
    cdef void clear(self) noexcept nogil
    cdef bint is_due(self, i64 pending) noexcept nogil
    cdef void add(self, i64 time, i64 tail) noexcept nogil
    cdef bint refutes(
        self, const i64* key, const i64* start, i64 machines, i64 target, i64* work
    ) noexcept nogil
    cdef i64 room_after(self, int machine, uint32_t left) noexcept nogil
    cdef bint fits(self, int machine, uint32_t left, i64 load) noexcept nogil
    cdef bint extend(
        self, int machine, uint32_t left, int first, i64 span, i64 load, i64 most
    ) noexcept nogil
