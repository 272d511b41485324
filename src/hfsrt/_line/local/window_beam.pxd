cimport cython
from libc.stdint cimport uint64_t

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._line.local.beam_score cimport BeamScore
from hfsrt._line.problem cimport Line
from hfsrt._line.local.justification cimport Queues

cdef enum:
    WIDTH = 6


cdef struct Choice:
    float score
    i64 parent, place


@cython.final
cdef class Beam:
    cdef Arena arena
    cdef Line line, mirror
    cdef BeamScore guide
    cdef i64 work, score_work
    cdef i64* keys
    cdef i64* by_middle  # the jobs in order of time; the window is a stretch of them
    cdef i64* ready
    cdef i64* scratch
    cdef i64* side_of
    # A node is a row: each side's machine times, each stage's load left, then the window's order.
    cdef i64* root
    cdef i64* nodes
    cdef i64* children
    cdef i64 row, alive, first, count, left
    cdef i64 placed[2]

    cdef void open(self, Queues queues, i64 first, i64 count, uint64_t* random) noexcept nogil
    cdef void keep_side(self, Queues queues) noexcept nogil
    cdef void advance(self) noexcept nogil
    cdef void place(self, i64* node, bint side, i64 job) noexcept nogil
    cdef void close(self) noexcept nogil
