cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._line.problem cimport Line


@cython.final
cdef class Startup:
    cdef Arena arena
    cdef Line line
    cdef i64* start  # for each machine of the line: the i-th to start does so no earlier
    cdef i64* total  # and the first i + 1 starts of its stage add up to no less
    cdef i64* used  # for each stage: how many of those entries are filled
    cdef i64* direct
    cdef i64* feeders

    cdef void compute(
        self, i64 k, const unsigned char* pending, const i64* ready, const i64* free
    ) noexcept nogil
