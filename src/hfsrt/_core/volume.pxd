cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena


@cython.final
cdef class Volume:
    cdef Arena arena
    cdef i64 count, steps, misses
    cdef double lowest, highest  # of any price
    cdef double value  # of the relaxation under `best`
    cdef double boldness
    cdef double* trial  # the prices to try next
    cdef double* best
    cdef double* excess  # under `trial`: by how much each priced constraint is broken
    cdef double* mean_excess

    cdef void step(self, double value, double upper) noexcept nogil
    cdef bint has_stalled(self) noexcept nogil
    cdef double blend(self) noexcept nogil
    cdef void move(self, double upper) noexcept nogil
