"""The units of each crew that are booked so far, and the first fit of one more operation.

The effort grows with the bookings and the breaks that are passed, never with the ticks.
"""

cimport cython

from hfsrt._core.basics cimport NEVER
from hfsrt._plant.calendar cimport Spell, begins, done, spell_at, worked
from hfsrt._plant.rule cimport place
from hfsrt._plant.shop cimport REMOVAL_BEHIND


cdef Stint stint_of(
    const Operation* operation, const Need* need, const Slot* slot, const Calendar* calendar,
    const Supply* supply,
) noexcept nogil:
    cdef i64 first, start = slot.first + operation.setup
    if need.first == REMOVAL_BEHIND:
        if supply.source == NULL:
            return Stint(0, 0, NULL)
        first = worked(supply.calendar, slot.needs - operation.travel)
        return Stint(first, first + supply.source.removal, supply.calendar)
    cdef i64 edges[4]
    edges[0], edges[1] = slot.first - slot.changeover, start
    edges[2], edges[3] = start + slot.time, slot.last
    return Stint(edges[<int>need.first], edges[<int>need.last + 1], calendar)


cdef Booking booking_of(Stint stint) noexcept nogil:
    """For a stint that is not empty."""
    cdef i64 begin = begins(stint.calendar, stint.first), end = done(stint.calendar, stint.last)
    if end - begin == stint.last - stint.first:
        return Booking(begin, end, NULL)
    return Booking(begin, end, stint.calendar)


cdef i64 present_at(const Crew* crew, i64 time, i64* until) noexcept nogil:
    """The units that are there. `until` is lowered to a time up to which that stays so."""
    cdef i64 i, units = 0
    cdef Spell spell
    for i in range(crew.shift_count):
        spell = spell_at(crew.shifts[i].calendar, time)
        until[0] = min(until[0], spell.until)
        if spell.working:
            units += crew.shifts[i].units
    return units


@cython.final
cdef class Crews:
    def __init__(self, Shop shop):
        cdef i64 c
        self.arena, self.shop, self.patience = Arena(), shop, NEVER
        self.ledger = <Ledger*>self.arena.take(shop.crews, sizeof(Ledger))
        for c in range(shop.crews):
            self.ledger[c].lines = <Line*>self.arena.take(shop.crew[c].needs, sizeof(Line))

    cdef void clear(self) noexcept nogil:
        cdef i64 c
        for c in range(self.shop.crews):
            self.ledger[c].count = 0

    cdef void cancel_from(self, i64 crew, i64 tag) noexcept nogil:
        cdef Ledger* ledger = &self.ledger[crew]
        while ledger.count and ledger.lines[ledger.count - 1].tag >= tag:
            ledger.count -= 1

    cdef void cancel(self, const Operation* operation, i64 tag) noexcept nogil:
        """Take back the last operation that was booked."""
        cdef i64 i
        for i in range(operation.need_count):
            self.cancel_from(operation.needs[i].crew, tag)

    cdef void enter(self, i64 crew, Booking booking, i64 tag) noexcept nogil:
        cdef Ledger* ledger = &self.ledger[crew]
        cdef i64 reach = ledger.lines[ledger.count - 1].reach if ledger.count else 0
        ledger.lines[ledger.count] = Line(booking, max(reach, booking.end), tag)
        ledger.count += 1

    cdef void book(
        self, const Operation* operation, const Calendar* calendar, const Supply* supply,
        const Slot* slot, i64 tag,
    ) noexcept nogil:
        cdef i64 i
        cdef Stint stint
        for i in range(operation.need_count):
            stint = stint_of(operation, &operation.needs[i], slot, calendar, supply)
            if stint.first < stint.last:
                self.enter(operation.needs[i].crew, booking_of(stint), tag)
        self.work += 15 * operation.need_count

    cdef Clash clash(self, i64 crew, Booking booking) noexcept nogil:
        """The first stretch in which the booking finds no spare unit."""
        cdef const Ledger* ledger = &self.ledger[crew]
        cdef const Booking* other
        cdef i64 i, spare, fewer, more, time = booking.begin, low = ledger.count
        cdef Spell spell
        while low and ledger.lines[low - 1].reach > time:
            low -= 1
        while time < booking.end:
            spell = spell_at(booking.calendar, time)
            if not spell.working:
                time = spell.until
                continue
            # Up to `more` no unit comes free, and up to `fewer` no other booking begins.
            fewer, more = spell.until, NEVER
            spare = present_at(&self.shop.crew[crew], time, &more)
            for i in range(low, ledger.count):
                other = &ledger.lines[i].booking
                if other.begin > time:
                    fewer = min(fewer, other.begin)
                elif other.end > time:
                    spell = spell_at(other.calendar, time)
                    spare, more = spare - spell.working, min(more, other.end, spell.until)
            self.work += 20 + 2 * (ledger.count - low)
            if spare <= 0:
                return Clash(time, more)
            time = min(fewer, more)
        return Clash(NEVER, NEVER)

    cdef bint fit(
        self, const Operation* operation, const Calendar* calendar, const Supply* supply,
        i64 leave_from, Slot* slot,
    ) noexcept nogil:
        """Put a timed slot off until all its needs are met. Nothing is booked.

        A stint that meets a clash would meet it after any delay that leaves its begin before the
        clash's end. So no fit is passed over, and the result rises with the slot.
        """
        cdef i64 i = 0, first, tries = 0
        cdef Supply delayed = supply[0]
        cdef Stint stint
        cdef Clash clash
        while i < operation.need_count:
            stint = stint_of(operation, &operation.needs[i], slot, calendar, supply)
            clash.time = NEVER
            if stint.first < stint.last:
                clash = self.clash(operation.needs[i].crew, booking_of(stint))
            if clash.time == NEVER:
                i += 1
                continue
            tries += 1
            self.gave_up |= tries > self.patience
            if tries > self.patience or clash.until > self.shop.horizon:
                return False
            first = worked(stint.calendar, clash.until)
            if operation.needs[i].first == REMOVAL_BEHIND:
                delayed.arrival = done(stint.calendar, first) + operation.travel
                first = slot.first
            else:
                first += slot.first - stint.first
            self.work += self.shop.step_work
            if not place(self.shop, operation, calendar, first, &delayed, leave_from, slot):
                return False
            i = 0
        return True
