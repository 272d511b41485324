cimport cython
from libc.stdint cimport uint64_t

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.local.shop_graph cimport ShopGraph


cdef struct Move:
    int node, machine, behind
    int low, high  # the nodes that it passes in its queue, as places on the path
    int estimate, ties


@cython.final
cdef class Tabu:
    cdef Arena arena
    cdef ShopGraph graph
    cdef uint64_t random
    cdef int* path
    cdef int* begins  # of the nodes that a move reorders
    cdef int* reordered
    cdef i64* until  # by hash: the step until which an order, or a machine for a node, is tabu
    cdef i64 steps
    cdef int length, aspiration, tenure
    cdef Move best, any

    cdef bint step(self) noexcept nogil
    cdef void find_path(self) noexcept nogil
    cdef void try_block(self, int first, int last) noexcept nogil
    cdef void try_shift(self, int place, int to) noexcept nogil
    cdef void try_machines(self, int at) noexcept nogil
    cdef void consider(self, Move move, bint tabu) noexcept nogil
    cdef i64* entry(self, int one, int other) noexcept nogil
