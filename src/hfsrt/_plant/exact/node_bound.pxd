cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.bounds.time_prices cimport TimePrices
from hfsrt._plant.goal cimport Term
from hfsrt._plant.shop cimport Shop
from hfsrt._plant.timing cimport Timing


@cython.final
cdef class NodeBound:
    cdef Arena arena
    cdef Shop shop
    cdef Timing timing
    cdef TimePrices prices  # or None
    cdef const i64* tail  # the least time from freeing a job at each operation until it leaves
    cdef i64* allowed  # for each operation: by when it can free its job at no further cost
    cdef i64* length
    cdef i64* items
    cdef i64* starts
    cdef i64* scratch
    cdef i64 open_machines

    cdef i64 extra(self, const i64* factor) noexcept nogil
    cdef i64 priced_extra(self) noexcept nogil
    cdef i64 not_first(self, i64 k) noexcept nogil
    cdef i64 extra_at(self, i64 k, Term term) noexcept nogil
    cdef i64 soonest(self, i64 load, i64 count) noexcept nogil
