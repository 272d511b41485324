cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.goal cimport Score
from hfsrt._plant.local.front cimport Front, Layout, front_at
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
    cdef double factor  # of the leading term
    cdef double unit  # about what a small move changes the value by

    cdef void measure_stage(self, i64 k) noexcept nogil
    cdef double energy(self, const Score* score, double time) noexcept nogil
    cdef double overrun(self, const Score* score) noexcept nogil
    cdef void weigh(self, double sharpness, double slope) noexcept nogil


cdef inline double progress_of(
    Progress progress, const Layout* layout, const i64* words
) noexcept nogil:
    """An idle gap counts half as still to be had."""
    cdef i64 i, g, idle
    cdef double total = 0
    cdef Front front = front_at(layout, words)
    for i in range(progress.shop.machines):
        total += progress.price[i] * front.free[i]
    for i in range(progress.shop.machines if layout.gaps_each else 0):
        idle = 0
        for g in range(i * layout.gaps_each, (i + 1) * layout.gaps_each):
            idle += front.gaps[g].end - front.gaps[g].first
        total -= 0.5 * progress.price[i] * idle
    return total
