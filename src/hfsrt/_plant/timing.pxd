cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.calendar cimport Calendar
from hfsrt._plant.crews cimport Crews
from hfsrt._plant.goal cimport Score
from hfsrt._plant.ordering cimport Ordering
from hfsrt._plant.queues cimport Queues
from hfsrt._plant.rule cimport Slot, Supply
from hfsrt._plant.shop cimport Operation, Shop


cdef enum Verdict:
    TIMED, IMPOSSIBLE, UNDECIDED


cdef struct Timed:
    Slot slot
    i64 position
    i64 leave_from  # or its job would wait too long for the next stage
    i64 departs  # its job blocks the machine until then
    i64 timed_in  # the last pass that has timed it


cdef struct Limits:
    # What a search asks of an operation, beyond the rules.
    i64 floor, ceiling  # working ticks, for the begin of its setup
    i64 arrival  # it does not need its job before this clock time


@cython.final
cdef class Timing:
    cdef Arena arena
    cdef Shop shop
    cdef Queues queues
    cdef Ordering ordering
    cdef Crews crews
    cdef Timed* timed
    cdef Limits* limits  # or NULL
    cdef i64* leaves
    cdef Score score
    cdef i64 changeovers, displaced, moved  # the sums over `timed`
    cdef i64 work, give_up, passes
    cdef bint books  # operations take their crews in the order of the list, each at its first fit
    cdef bint pushed, stale, overran
    # Only for operations in no queue yet, whose times are lower bounds.
    cdef unsigned char* closed  # machines that take no more
    cdef const i64* least_changeover  # into each operation, from another one
    cdef const i64* least_length  # of any operation of each stage

    cdef int allow_limits(self) except -1
    cdef Verdict run(self, i64 target, i64 most_work) noexcept nogil
    cdef Verdict settle(self, i64 target, i64 most_work) noexcept nogil
    cdef bint time_all(self) noexcept nogil
    cdef void sort_by_time(self) noexcept nogil
    cdef i64 ready(self, i64 job) noexcept nogil
    cdef const Calendar* calendar_of(self, i64 at) noexcept nogil
    cdef Supply supply(self, i64 at) noexcept nogil
    cdef bint time_placed(self, i64 at) noexcept nogil
    cdef bint time_unplaced(self, i64 at) noexcept nogil
    cdef void put(self, i64 at, const Slot* slot) noexcept nogil
    cdef inline bint has_moved(
        self, const Operation* operation, i64 machine, i64 before
    ) noexcept nogil
    cdef void book(self, i64 at, i64 rank) noexcept nogil
    cdef bint push_back(self, i64 at) noexcept nogil
    cdef void leave(self, i64 j) noexcept nogil
    cdef i64 free_after(self, i64 machine, i64 at) noexcept nogil
    cdef i64 family_after(self, i64 machine, i64 at) noexcept nogil
    cdef void judge(self) noexcept nogil
    cdef void store(self, i64* plan, bint anew) noexcept nogil
