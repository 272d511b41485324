from libc.stdint cimport uint64_t

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena


cdef class Improver:
    cdef Arena arena
    cdef i64 size, lower, pause_at
    cdef i64* best
    cdef uint64_t random
    cdef readonly i64 value, work

    cdef int setup(self, i64 size, uint64_t seed) except -1
    cdef void resume(self) noexcept nogil
