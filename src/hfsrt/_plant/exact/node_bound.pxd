cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.shop cimport Shop
from hfsrt._plant.timing cimport Timing


@cython.final
cdef class NodeBound:
    cdef Arena arena
    cdef Shop shop
    cdef Timing timing
    cdef const i64* tail  # the least time from freeing a job at each operation until it leaves
    cdef i64* allowed  # for each job: the time by which the stage can free it at no further cost
    cdef i64* length
    cdef i64* jobs
    cdef i64* starts
    cdef i64* scratch
    cdef i64 open_machines

    cdef i64 raised(self, i64 objective, i64 value) noexcept nogil
    cdef i64 not_first(self, i64 k) noexcept nogil
    cdef i64 extra_at(self, i64 k, i64 objective, i64 value) noexcept nogil
    cdef i64 soonest(self, i64 load, i64 count) noexcept nogil
