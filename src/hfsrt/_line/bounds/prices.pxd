cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._line.problem cimport Line


@cython.final
cdef class Prices:
    cdef Arena arena
    cdef Line line
    cdef i64 target, width, kept
    cdef i64* paid  # [stage, t]: the price of one machine from 0 to t
    cdef i64* cost  # [operation, t]: the least a job pays from here on, beginning at t or later

    cdef i64 price_job(self, i64 job) noexcept nogil
    cdef i64 price_rest(self, i64 job, i64 first, i64 ready) noexcept nogil
    cdef void cheapest_rest(self, i64 job, i64 first, i64 ready, i64* begin) noexcept nogil
    cdef void stretch(self, Prices other, i64 target, bint flipped) noexcept nogil
    cdef i64 supply(self) noexcept nogil
