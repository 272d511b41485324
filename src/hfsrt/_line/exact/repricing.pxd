cimport cython
from cpython.object cimport PyObject

from hfsrt._core.basics cimport i64
from hfsrt._core.search cimport Outcome
from hfsrt._line.bounds.ascent cimport Ascent
from hfsrt._line.bounds.prices cimport Prices
from hfsrt._line.exact.node_bound cimport NodeBound

cdef enum:
    MOST_LEVELS = 24


@cython.final
cdef class Repricing:
    cdef NodeBound bound
    cdef Ascent ascent
    cdef list owned
    cdef PyObject* level[MOST_LEVELS]  # the root's prices, then those of nodes on the path
    cdef i64 levels
    cdef i64 price  # the work under a node after which it gets prices of its own
    cdef bint running
    cdef i64 refutations, renewals

    cdef void begin(self, i64 level) noexcept nogil
    cdef Outcome step(self, i64 level, i64* work) noexcept nogil
