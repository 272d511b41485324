cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.local.appending cimport FREE, Appender, Gap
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
    cdef double unit  # about what a small move changes the value by

    cdef void measure_stage(self, i64 k) noexcept nogil
    cdef double energy(self, i64 value, i64 capped, double time) noexcept nogil
    cdef double overrun(self, i64 capped) noexcept nogil
    cdef void weigh(self, double sharpness, double slope) noexcept nogil


cdef inline double progress_of(
    Progress progress, Appender appender, const i64* front
) noexcept nogil:
    """An idle gap counts half as still to be had."""
    cdef i64 i
    cdef double total = 0
    cdef const Gap* gaps = <const Gap*>(front + appender.gaps_at)
    for i in range(progress.shop.machines):
        total += progress.price[i] * front[FREE + i]
    for i in range(progress.shop.machines if appender.gaps_at else 0):
        total -= 0.5 * progress.price[i] * (gaps[i].end - gaps[i].first)
    return total
