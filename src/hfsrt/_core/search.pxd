from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena


cpdef enum Outcome:
    RUNNING
    REFUTED
    FOUND
    GAVE_UP


cdef class Search:
    cdef Arena arena
    cdef i64 size
    cdef i64* begin
    cdef readonly i64 target, work, nodes
    cdef i64 pause_at
    cdef bint fresh

    cdef int prepare(self) except -1
    cdef Outcome restart(self) noexcept nogil
    cdef Outcome resume(self) noexcept nogil
