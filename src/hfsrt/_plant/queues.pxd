cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.shop cimport Shop


@cython.final
cdef class Queues:
    cdef Arena arena
    cdef Shop shop
    # For each operation, and for each machine. -1 is none.
    cdef i64* machine
    cdef i64* before
    cdef i64* after
    cdef i64* head
    cdef i64* tail
    cdef i64* length
    cdef i64 all_unplaced
    cdef i64* unplaced  # for each stage: how many operations are in no queue yet
    cdef i64* sole  # and the one machine that must take all of those, or -1
    cdef i64* scratch
    cdef i64* key
    cdef i64* sorted

    cdef void clear(self) noexcept nogil
    cdef bint load(self, const i64* plan, bint kept_only) noexcept nogil
    cdef void insert(self, i64 operation, i64 machine, i64 behind) noexcept nogil
    cdef void remove(self, i64 operation) noexcept nogil
    cdef i64 forced_behind(self, i64 operation) noexcept nogil
