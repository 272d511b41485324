cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._line.problem cimport Line


@cython.final
cdef class Prices:
    cdef Arena arena
    cdef Line line
    cdef i64 target, width
    cdef i64* paid  # [stage, t]: the price of one machine from 0 to t
    cdef i64* cost  # [operation, t]: the least a job pays from here on, beginning at t or later

    cdef i64 price_job(self, i64 job) noexcept nogil
    cdef void cheapest_route(self, i64 job, i64* begin) noexcept nogil
    cdef i64 supply(self) noexcept nogil
