cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.bounds.time_grid cimport Cell, Mode, Pool, TimeGrid, Use


cdef struct Tariff:
    i64 price  # of one tick in the period
    i64 before  # of all ticks of the pool's earlier periods


@cython.final
cdef class TimePrices:
    cdef Arena arena
    cdef TimeGrid grid
    cdef i64 scale  # prices and costs here are in units of one over this
    cdef i64 dearest  # a job's cost from which on it counts as `most_cost`
    cdef i64 supply, crew_supply  # the price of all capacity, and of that of the crews
    cdef Tariff* tariffs  # for each period
    cdef i64* to_go  # for each bucket: the least that its job pays and costs, from there or later

    cdef void set_prices(self, const double* prices) noexcept nogil
    cdef i64 paid_before(self, const Pool* pool, i64 tick) noexcept nogil
    cdef i64 price_of(self, const Use* use, i64 tick) noexcept nogil
    cdef i64 cheapest(self, const Use* use, const Cell* cell, i64* tick) noexcept nogil
    cdef i64 through(self, const Mode* mode, i64 b, const i64* later) noexcept nogil
    cdef i64 route(self, i64 job) noexcept nogil
    cdef i64 follow(self, i64 job, double* load) noexcept nogil
    cdef void occupy(self, const Use* use, const Cell* cell, double* load) noexcept nogil
    cdef i64 rest_from(self, i64 at, i64 time) noexcept nogil
    cdef i64 supply_after(self, i64 machine, i64 tick) noexcept nogil
