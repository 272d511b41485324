cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._learn.resources cimport Resources
from hfsrt._learn.trail cimport Trail
from hfsrt._line.problem cimport Line


cdef struct Pair:
    int first, second  # the pair's variable is 1 if they run in this order, and 0 if not


cdef i64 count_pairs(Line line) noexcept


@cython.final
cdef class Orders:
    cdef Arena arena
    cdef Trail* trail
    cdef const int* time
    cdef Pair* pair
    cdef int* rivals  # for each operation: the first of those on its machine
    cdef int* rival_count
    cdef int** ahead  # [a][i]: the side that says that a runs before its i-th rival
    cdef int pairs
    cdef i64 orders_deduced, pushes

    cdef int setup(self, Trail* trail, Line line, Resources resources) except -1
    cdef bint propagate(self, int side, int value) noexcept nogil
    cdef inline bint push(self, int order, int source, int side, int time) noexcept nogil
    cdef inline bint forbid(self, int order, int a, int b) noexcept nogil
