cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.shop cimport Shop


@cython.final
cdef class Progress:
    cdef Arena arena
    cdef Shop shop
    cdef double* pace  # for each machine: the clock time that its stage loses with one of its ticks
    cdef double* need  # for each operation: the clock time that it takes from its stage
    cdef double* load  # and the sum for each stage
    cdef double* price  # the first two, weighed over the stages
    cdef double* size
    cdef double typical, route, mean_weight

    cdef void measure_stage(self, i64 k) noexcept nogil
    cdef void weigh(self, double sharpness, double slope) noexcept nogil


cdef inline double progress_of(Progress progress, const i64* free) noexcept nogil:
    cdef i64 i
    cdef double total = 0
    for i in range(progress.shop.machines):
        total += progress.price[i] * free[i]
    return total
