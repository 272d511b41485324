cimport cython

from hfsrt._core.basics cimport Entry, i64
from hfsrt._core.dispatch cimport Jobs
from hfsrt._core.memory cimport Arena


@cython.final
cdef class Stage:
    cdef Arena arena
    cdef Jobs jobs
    cdef i64* by_head
    cdef i64* by_tail
    cdef i64* kept
    cdef i64* machine_number
    cdef i64* idle_begin
    cdef i64 total, unit, offset, floor
    cdef readonly i64 count, machines, load
    cdef readonly bint all_free

    cdef int allocate(self, i64 count, i64 machines) except -1
    cdef void normalise(self) noexcept nogil
    cdef i64 schedule(self, object keys, i64* begin, i64* machine) except -1
