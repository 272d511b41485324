cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.crews cimport Crews
from hfsrt._plant.local.front cimport Front, Gap, Layout
from hfsrt._plant.rule cimport Slot, Supply
from hfsrt._plant.shop cimport Operation, Shop

cdef enum:
    DELAY_WEIGHT = 8  # of one tick, beside `thrift`


cdef struct Choice:
    # Where one step of the job in hand goes.
    i64 machine
    i64 gap  # of that machine, or -1 for its end
    i64 leave_from  # or the job would wait too long for its next step
    Slot slot


cdef struct Underway:
    # A job at its first operation that is not kept.
    i64 operation
    i64 last_kept  # or -1
    Slot slot  # of that one


cdef struct PlainStep:
    i64 travel, length


@cython.final
cdef class Appender:
    cdef Arena arena
    cdef Shop shop
    cdef Crews crews
    cdef Layout layout
    cdef i64 tries
    cdef readonly i64 work
    cdef i64* empty  # the front before any job
    cdef i64* leaves  # of each job; NEVER until it has been appended
    cdef i64* thrift  # for each stage: what a tick of machine time weighs
    cdef Choice* chosen  # for each step
    cdef Underway* underway
    cdef PlainStep* plain  # for each operation, or NULL unless the plant is a plain flow shop
    cdef bint ran_out

    cdef void lay_out(self, i64 gaps) noexcept
    cdef int read_plain_steps(self) except -1
    cdef int read_past(self) except -1
    cdef bint try_all_machines(
        self, i64 job, i64* forced, const i64* front, i64* after, i64 give_up
    ) noexcept nogil
    cdef bint append(self, i64 j, const i64* forced, const i64* before, i64* after) noexcept nogil
    cdef void append_plainly(self, i64 j, const i64* before, i64* after) noexcept nogil
    cdef void rewind(self, i64 j, i64 until, const i64* before, i64* after) noexcept nogil
    cdef Supply supply_for(self, i64 at, i64 ready) noexcept nogil
    cdef bint choose(
        self, i64 at, i64 forced, const Front* front, const Supply* supply
    ) noexcept nogil
    cdef bint time_from(
        self, const Operation* operation, i64 i, i64 free, const Supply* supply, Choice* choice
    ) noexcept nogil
    cdef bint fits_gap(
        self, const Operation* operation, i64 i, const Gap* gap, const Supply* supply,
        Choice* choice,
    ) noexcept nogil
    cdef void commit(self, i64 at, const Supply* supply, const Front* front) noexcept nogil
    cdef i64 split_gap(
        self, const Operation* operation, const Choice* choice, Gap* gaps
    ) noexcept nogil
    cdef void write(self, i64 job, i64 rank, i64* plan) noexcept nogil
