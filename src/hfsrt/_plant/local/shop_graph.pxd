cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena


cdef struct Node:
    # Neighbours are the sentinel where there is none. Its end and its rest are far below any other.
    int source, onward  # in the route
    int before, after  # in the queue
    int machine, time, rank
    int lag  # from the source's end
    int head, tail  # what it has with no neighbours
    int end  # the earliest
    int rest  # the longest path from its begin


cdef struct Mode:
    int machine, time


@cython.final
cdef class ShopGraph:
    cdef Arena arena
    cdef Node* node  # and then the sentinel
    cdef int count, machines, sinks, value
    cdef int* sink  # the nodes that end a route
    cdef int* order  # topological
    cdef int* front  # of each queue
    cdef int* available
    cdef Mode* modes
    cdef int* first_mode  # of each node, and the end of the last
    cdef int* scratch
    cdef i64* marked
    cdef i64 stamp, work

    cdef int read_modes(self, object graph) except -1
    cdef void load(self, const i64* order, const int* machine) noexcept nogil
    cdef void put_on(self, int at, int machine) noexcept nogil
    cdef void relink(self, int at, int machine, int behind) noexcept nogil
    cdef bint move(self, int at, int machine, int behind) noexcept nogil
    cdef bint resort(self, int at, int past, int step) noexcept nogil
    cdef void retime(self, int low, int high) noexcept nogil


cdef inline int ready(const Node* node, int at) noexcept nogil:
    """The earliest begin that its route allows."""
    return max(node[at].head, node[node[at].source].end + node[at].lag)


cdef inline int remains(const Node* node, int at) noexcept nogil:
    """The longest path along its route, from its end."""
    return max(node[at].tail, node[node[at].onward].rest + node[node[at].onward].lag)
