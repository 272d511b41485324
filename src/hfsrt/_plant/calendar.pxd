# Between the clock and a machine's working ticks, as in model/calendar.py. NULL never stops.

from libc.stdint cimport int32_t

from hfsrt._core.basics cimport NEVER, i64


cdef struct Calendar:
    i64 windows, steady, period, steady_work, period_work, longest
    const i64* opens
    const i64* closes
    const i64* before
    i64 tabled_time, tabled_ticks  # below these, the answers are looked up
    int32_t* worked_by
    int32_t* begins_at


cdef inline i64 last_at_most(const i64* ascending, i64 count, i64 value) noexcept nogil:
    """Or the first, if all are greater."""
    cdef i64 half, low = 0
    while count > 1:
        half = count >> 1
        low += half if ascending[low + half] <= value else 0
        count -= half
    return low


cdef inline i64 worked(const Calendar* calendar, i64 time) noexcept nogil:
    """The working ticks before a clock time from 0 up."""
    if calendar == NULL:
        return time
    if time < calendar.tabled_time:
        return calendar.worked_by[time]
    cdef i64 turns = max(0, time - calendar.steady) // calendar.period
    time -= turns * calendar.period
    cdef i64 i = last_at_most(calendar.opens, calendar.windows, time)
    cdef i64 within = max(0, min(time, calendar.closes[i]) - calendar.opens[i])
    return calendar.before[i] + within + turns * calendar.period_work


cdef inline i64 begins(const Calendar* calendar, i64 tick) noexcept nogil:
    """The clock time at which a working tick from 0 up begins."""
    if calendar == NULL:
        return tick
    if tick < calendar.tabled_ticks:
        return calendar.begins_at[tick]
    cdef i64 turns = max(0, tick - calendar.steady_work) // calendar.period_work
    tick -= turns * calendar.period_work
    cdef i64 i = last_at_most(calendar.before, calendar.windows, tick)
    return calendar.opens[i] + tick - calendar.before[i] + turns * calendar.period


cdef inline i64 done(const Calendar* calendar, i64 ticks) noexcept nogil:
    """The first clock time by which that many working ticks have passed."""
    return begins(calendar, ticks - 1) + 1 if ticks > 0 else 0


cdef inline i64 unbroken_from(const Calendar* calendar, i64 tick, i64 length) noexcept nogil:
    """The first tick from `tick` on that begins `length` ticks without a break, or NEVER."""
    if length < 2 or begins(calendar, tick + length - 1) - begins(calendar, tick) < length:
        return tick
    cdef i64 shift = max(0, tick - calendar.steady_work) // calendar.period_work
    shift *= calendar.period_work
    cdef i64 i = last_at_most(calendar.before, calendar.windows, tick - shift)
    while True:
        i += 1
        if i == calendar.windows:
            i = last_at_most(calendar.opens, calendar.windows, calendar.steady)
            shift += calendar.period_work
        if calendar.closes[i] - calendar.opens[i] >= length:
            return calendar.before[i] + shift
        if length > calendar.longest and calendar.opens[i] >= calendar.steady:
            return NEVER


cdef struct Spell:
    bint working
    i64 until  # the clock time up to which that stays so, at least


cdef inline Spell spell_at(const Calendar* calendar, i64 time) noexcept nogil:
    """Whether the tick that begins at a clock time is a working one."""
    if calendar == NULL:
        return Spell(True, NEVER)
    cdef i64 shift = 0
    if time >= calendar.steady + calendar.period:
        shift = (time - calendar.steady) // calendar.period * calendar.period
    cdef i64 i = last_at_most(calendar.opens, calendar.windows, time - shift)
    if time - shift < calendar.opens[i]:
        return Spell(False, calendar.opens[i] + shift)
    if time - shift < calendar.closes[i]:
        return Spell(True, calendar.closes[i] + shift)
    if i + 1 < calendar.windows:
        return Spell(False, calendar.opens[i + 1] + shift)
    return Spell(False, calendar.steady + calendar.period + shift)
