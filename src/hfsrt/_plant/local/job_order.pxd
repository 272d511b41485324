cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.local.appending cimport Appender
from hfsrt._plant.shop cimport Shop
from hfsrt._plant.timing cimport Timing


@cython.final
cdef class JobOrder:
    cdef Arena arena
    cdef Shop shop
    cdef Appender appender
    cdef Timing timing
    cdef i64* jobs
    cdef i64* forced  # for each operation: its machine, or -1 to let the appender choose
    cdef i64* fronts  # before each place, and after the last
    cdef i64* key

    cdef void read(self, const i64* plan) noexcept nogil
    cdef bint force_like(self, const i64* plan) noexcept nogil
    cdef bint extend(self, i64 first, i64 end, i64* plan) noexcept nogil
