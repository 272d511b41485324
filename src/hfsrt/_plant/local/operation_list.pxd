cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.queues cimport Queues
from hfsrt._plant.shop cimport Shop
from hfsrt._plant.timing cimport Timed, Timing


cdef struct Requeued:
    i64 operation, machine


cdef struct Retimed:
    i64 operation
    Timed old


@cython.final
cdef class OperationList:
    cdef Arena arena
    cdef Shop shop
    cdef Timing timing
    cdef Queues queues
    cdef i64* order  # the list. It is the one that `timing` holds
    cdef i64* rank  # of each operation in it
    cdef i64 kept  # so many begin the list, and never move
    cdef bint whole  # a move may delay what lies before it, so all is timed afresh
    cdef i64 booked  # the crews' ledgers hold the operations up to this rank
    # What the move in hand has changed, so that it can be undone.
    cdef i64 low, high
    cdef i64* old_order
    cdef Requeued* requeued
    cdef Retimed* retimed
    cdef i64 requeued_count, retimed_count
    # An operation is dirty, is dragged along or may gain if its entry is the current stamp.
    cdef i64* dirty
    cdef i64* dragged
    cdef i64* gains
    cdef i64 stamp, drag, pending, pending_gains
    cdef i64* scratch

    cdef bint load(self, const i64* plan) noexcept nogil
    cdef bint sort(self) noexcept nogil
    cdef void begin_move(self) noexcept nogil
    cdef void touch(self, i64 low, i64 high) noexcept nogil
    cdef void soil(self, i64 at, bint gains) noexcept nogil
    cdef void unqueue(self, i64 at) noexcept nogil
    cdef void enqueue(self, i64 at, i64 machine) noexcept nogil
    cdef void shift(self, i64 at, i64 to, i64 machine, bint overtakes) noexcept nogil
    cdef void drag_neighbours(self, i64 at, i64 step, bint in_queue) noexcept nogil
    cdef void exchange(self, i64 one, i64 other) noexcept nogil
    cdef bint retime(self, double slack) noexcept nogil
    cdef bint retime_whole(self) noexcept nogil
    cdef i64 follow_up(self, i64 at, const Timed* old) noexcept nogil
    cdef void judge(self) noexcept nogil
    cdef void undo(self) noexcept nogil
