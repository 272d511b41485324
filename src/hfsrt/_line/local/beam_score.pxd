cimport cython
from libc.stdint cimport uint64_t

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._line.problem cimport Line

cdef enum:
    LONGEST_WINDOW = 256
    LANES = 16  # jobs scored together, in loops that the compiler vectorises


cdef struct Visit:
    float time, head, lag
    float gate  # 0, or LONG_AGO where the job skips the stage: adding it saves a branch


@cython.final
cdef class BeamScore:
    cdef Arena arena
    cdef Line line, mirror
    cdef double typical  # the mean occupancy, which is the unit of every float here
    cdef i64 patience  # a job waits this long for a machine rather than leave another idle
    cdef i64 origin[2]
    cdef float lead, softness, sharpness
    cdef Visit* visits[2]  # [side][job of the window, step in the side's own direction]
    cdef float* hop[2]  # [step]: from a job's begin to its arrival at the next step, on average
    cdef float* base  # [step]: the bound without the growing side's machines
    cdef float* scores

    cdef void open(
        self, const i64* jobs, i64 count, const i64* node, uint64_t* random
    ) noexcept nogil
    cdef void add_side(self, const i64* node, bint side, bint growing, float* bound) noexcept nogil
    cdef float greatest_bound(self, const i64* node) noexcept nogil
    cdef void score(
        self, const i64* node, bint side, const i64* slots, i64 count, float level, float spread
    ) noexcept nogil
    cdef void score_lanes(
        self, const i64* free, bint side, const i64* slots, float* scores, float spread
    ) noexcept nogil
