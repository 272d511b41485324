cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.rule cimport Slot
from hfsrt._plant.shop cimport Operation, Shop

# A *front* is all that the jobs so far mean for the rest: these entries, then for each machine
# its first free tick, its last family if the plant remembers, its count if the plant learns, and
# its `Gap` if jobs may pass one another.
cdef enum:
    VALUE, CAPPED, FREE


cdef struct Gap:
    # The idle ticks before an operation's setup.
    i64 first, end


cdef struct Underway:
    # A job at its first operation that is not kept.
    i64 operation
    i64 machine  # that of its last kept operation, or -1
    Slot slot


@cython.final
cdef class Appender:
    cdef Arena arena
    cdef Shop shop
    cdef i64 width, work, tries
    cdef i64* empty  # the front before any job
    cdef i64* leaves  # of each job; NEVER until it has been appended
    cdef i64* thrift  # for each stage: what a tick of machine time weighs, if one of delay weighs 8
    cdef i64* chosen  # for each stage: the last job's machine
    cdef i64* leave_from
    cdef Slot* slots
    cdef Underway* underway
    cdef bint plain, ran_out
    cdef i64 gaps_at  # in a front, or 0
    cdef i64* in_gap  # for each stage: whether the last job went into one
    cdef i64* steps  # on a plain line: the travel to each operation, and its length

    cdef int read_past(self) except -1
    cdef bint try_all_machines(self, i64 job, i64* pins, i64* front) noexcept nogil
    cdef bint append(self, i64 j, const i64* pins, const i64* front, i64* after) noexcept nogil
    cdef void append_plainly(self, i64 j, const i64* front, i64* after) noexcept nogil
    cdef bint choose(self, i64 at, i64 pin, const i64* front, i64 arrival) noexcept nogil
    cdef bint fits_gap(
        self, const Operation* operation, i64 i, const Gap* gap, i64 arrival, Slot* slot
    ) noexcept nogil
    cdef void note_gap(self, i64 k, i64* front) noexcept nogil
    cdef void commit(self, i64 j, i64 leaves, i64* front) noexcept nogil
    cdef void write(self, i64 job, i64 place, i64* plan) noexcept nogil
