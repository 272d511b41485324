cimport cython
from libc.stdint cimport int32_t

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._stage.problem cimport Stage


cdef struct Kind:
    # Identical jobs: `total` of them, from `first` on in the order `member`.
    i64 head, time, tail, first, total
    i64 demand, price


@cython.final
cdef class Patterns:
    cdef Arena arena
    cdef Kind* kind
    cdef i64* member
    cdef i64* item
    cdef i64* best
    cdef int32_t* table
    cdef i64 kinds, tables, width, best_size

    cdef inline int32_t* row(self, i64 item, i64 table) noexcept nogil
    cdef i64 richest(self, i64 target, i64* work) noexcept nogil
    cdef void extend(self, i64 item, const Kind* kind) noexcept nogil
    cdef void trace(self, i64 items, i64 table) noexcept nogil
