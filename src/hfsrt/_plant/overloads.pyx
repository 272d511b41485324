"""Finds the first moment at which timed operations take more units of a crew than are there."""

cimport cython

from hfsrt._core.basics cimport NEVER
from hfsrt._core.sorting cimport argsort, sort_by
from hfsrt._plant.calendar cimport Spell, spell_at
from hfsrt._plant.crews cimport booking_of, present_at, stint_of
from hfsrt._plant.rule cimport Supply
from hfsrt._plant.shop cimport Operation


@cython.final
cdef class Overloads:
    def __init__(self, Timing timing):
        cdef i64 room = timing.shop.need_count
        self.arena, self.shop, self.timing = Arena(), timing.shop, timing
        self.crews, self.claims = Crews(self.shop), <Claim*>self.arena.take(room, sizeof(Claim))
        self.order, self.key = self.arena.ints(room), self.arena.ints(room)
        self.scratch = self.arena.ints(room)

    cdef bint find(self) noexcept nogil:
        """Among the placed operations. Sets `crew` and `time`."""
        cdef i64 at, i, time
        cdef const Operation* operation
        cdef Claim* claim
        cdef Supply supply
        self.count, self.time = 0, NEVER
        for at in range(self.shop.size if self.shop.crews else 0):
            operation = &self.shop.operation[at]
            for i in range(operation.need_count if self.timing.queues.machine[at] >= 0 else 0):
                claim, supply = &self.claims[self.count], self.timing.supply(at)
                claim.operation, claim.need = at, &operation.needs[i]
                claim.stint = stint_of(
                    operation, claim.need, &self.timing.timed[at].slot, self.timing.calendar_of(at),
                    &supply,
                )
                if claim.stint.first < claim.stint.last:
                    claim.booking = booking_of(claim.stint)
                    self.key[self.count], self.count = claim.booking.begin, self.count + 1
        argsort(self.order, self.count, self.key, self.scratch)
        self.crews.clear()
        for i in range(self.count):
            claim = &self.claims[self.order[i]]
            if claim.booking.begin >= self.time:
                break
            time = self.crews.clash(claim.need.crew, claim.booking).time
            if time < self.time:
                self.crew, self.time = claim.need.crew, time
            self.crews.enter(claim.need.crew, claim.booking, 0)
        self.timing.work, self.crews.work = self.timing.work + self.crews.work + 40 * self.count, 0
        return self.time < NEVER

    cdef i64 rivals(self) noexcept nogil:
        """Puts one claim more than there are units at the front of `order`, and counts them.

        They all take a unit in the tick before `until`, so one of them must begin at `until` or
        later. Those that go on longest are chosen, which makes that step as long as it can be.
        """
        cdef i64 i, units, count = 0
        cdef const Claim* claim
        cdef Spell spell
        self.until = NEVER
        units = present_at(&self.shop.crew[self.crew], self.time, &self.until)
        for i in range(self.count):
            claim = &self.claims[i]
            if claim.need.crew != self.crew:
                continue
            if claim.booking.begin <= self.time < claim.booking.end:
                spell = spell_at(claim.booking.calendar, self.time)
                if spell.working:
                    self.order[count], count = i, count + 1
                    self.key[i] = -min(claim.booking.end, spell.until)
        sort_by(self.order, count, self.key, self.scratch)
        self.until = min(self.until, -self.key[self.order[units]])
        return units + 1
