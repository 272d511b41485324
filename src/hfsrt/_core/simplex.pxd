cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena


@cython.final
cdef class Simplex:
    cdef Arena arena
    cdef i64 rows, pivots
    cdef double* inverse
    cdef double* direction
    cdef double* level
    cdef double* dual
    cdef double* cost
    cdef i64* label

    cdef void reset(self, i64 rows, const double* demand, double penalty) noexcept nogil
    cdef i64 enter(
        self, const i64* row, const double* weight, i64 count, double cost, i64 label
    ) noexcept nogil
    cdef bint repair_dual(self) noexcept nogil
    cdef double objective(self) noexcept nogil
