cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.queues cimport Queues
from hfsrt._plant.rule cimport Slot
from hfsrt._plant.shop cimport Shop


cdef enum Verdict:
    TIMED, IMPOSSIBLE, UNDECIDED


cdef struct Timed:
    Slot slot
    i64 position
    i64 leave_from  # or its job would wait too long for the next stage
    i64 departs  # its job blocks the machine until then


@cython.final
cdef class Timing:
    cdef Arena arena
    cdef Shop shop
    cdef Queues queues
    cdef Timed* timed
    cdef i64* leaves
    cdef const i64* floors
    cdef i64 value, capped_value, work, give_up
    cdef bint pushed, overran
    # Only for operations in no queue yet, whose times are lower bounds.
    cdef unsigned char* closed  # machines that take no more
    cdef const i64* least_changeover  # into each operation, from another job
    cdef const i64* least_length  # of any operation of each stage

    cdef Verdict run(self, i64 target, i64 most_work) noexcept nogil
    cdef bint pass_by_job(self) noexcept nogil
    cdef bint pass_by_stage(self) noexcept nogil
    cdef i64 ready(self, i64 job) noexcept nogil
    cdef i64 arrival(self, i64 at) noexcept nogil
    cdef bint time_placed(self, i64 at) noexcept nogil
    cdef bint time_unplaced(self, i64 at) noexcept nogil
    cdef bint push_back(self, i64 at) noexcept nogil
    cdef void leave(self, i64 j) noexcept nogil
    cdef i64 free_after(self, i64 machine, i64 at) noexcept nogil
    cdef i64 family_after(self, i64 machine, i64 at) noexcept nogil
    cdef void judge(self) noexcept nogil
    cdef void store(self, i64* plan, bint anew) noexcept nogil
