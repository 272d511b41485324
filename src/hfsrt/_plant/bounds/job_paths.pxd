cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._core.volume cimport Volume


@cython.final
cdef class PathAscent:
    cdef Arena arena
    cdef Volume volume
    cdef i64 jobs, nodes, arcs
    cdef const i64* job
    cdef const i64* cost
    cdef const i64* tail
    cdef const i64* head
    cdef i64* price
    cdef i64* reach  # the cheapest path to each node, itself included
    cdef i64* came_from
    cdef i64* sequence
    cdef bint has_order
    cdef readonly i64 bound, work

    cdef i64 take_prices(self, const double* prices) noexcept nogil
    cdef i64 forward(self, const double* prices) noexcept nogil
    cdef void trace(self) noexcept nogil
