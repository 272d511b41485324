cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.calendar cimport Calendar
from hfsrt._plant.rule cimport Slot, Supply
from hfsrt._plant.shop cimport Crew, Need, Operation, Shop


cdef struct Booking:
    # One unit is taken from `begin` to `end` by the clock, whenever `calendar` works.
    i64 begin, end
    const Calendar* calendar  # NULL if no break lies between


cdef struct Line:
    # A booking in a ledger.
    Booking booking
    i64 reach  # the latest end up to this line
    i64 tag  # whose it is. Tags ascend


cdef struct Ledger:
    Line* lines
    i64 count


cdef struct Stint:
    # The working ticks in which a need takes its unit.
    i64 first, last
    const Calendar* calendar


cdef struct Clash:
    i64 time, until  # no unit is spare in between. Both are NEVER if all is well


cdef Stint stint_of(
    const Operation* operation, const Need* need, const Slot* slot, const Calendar* calendar,
    const Supply* supply,
) noexcept nogil
cdef Booking booking_of(Stint stint) noexcept nogil
cdef i64 present_at(const Crew* crew, i64 time, i64* until) noexcept nogil


@cython.final
cdef class Crews:
    cdef Arena arena
    cdef Shop shop
    cdef Ledger* ledger
    cdef i64 work
    cdef i64 patience  # how often `fit` puts an operation off before it gives up
    cdef bint gave_up

    cdef void clear(self) noexcept nogil
    cdef void cancel_from(self, i64 crew, i64 tag) noexcept nogil
    cdef void cancel(self, const Operation* operation, i64 tag) noexcept nogil
    cdef void enter(self, i64 crew, Booking booking, i64 tag) noexcept nogil
    cdef void book(
        self, const Operation* operation, const Calendar* calendar, const Supply* supply,
        const Slot* slot, i64 tag,
    ) noexcept nogil
    cdef Clash clash(self, i64 crew, Booking booking) noexcept nogil
    cdef bint fit(
        self, const Operation* operation, const Calendar* calendar, const Supply* supply,
        i64 leave_from, Slot* slot,
    ) noexcept nogil
