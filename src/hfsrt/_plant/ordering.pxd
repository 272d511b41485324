cimport cython

from hfsrt._core.basics cimport Entry, i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.queues cimport Queues
from hfsrt._plant.shop cimport Shop


@cython.final
cdef class Ordering:
    cdef Arena arena
    cdef Shop shop
    cdef Queues queues
    cdef i64* operations  # from `sort_operations`
    cdef i64* jobs  # from `sort_jobs`
    cdef bint cut  # a cycle was cut, so one pass over `operations` does not time them
    cdef i64* waiting
    cdef i64* follower  # the first that must come directly behind each operation, or -1
    cdef i64* next_follower
    cdef i64* ready
    cdef i64 placed_ready, unplaced_ready
    cdef Entry* heap
    cdef i64 heap_size

    cdef void link_followers(self) noexcept nogil
    cdef bint sort_operations(self) noexcept nogil
    cdef void list_by_stage(self) noexcept nogil
    cdef void list_by_job(self) noexcept nogil
    cdef bint list_topologically(self) noexcept nogil
    cdef void free_operation(self, i64 at) noexcept nogil
    cdef bint sort_jobs(self, bint with_precedence, const i64* key) noexcept nogil
    cdef void free_job(self, i64 job, const i64* key) noexcept nogil
