# The one timing rule: the earliest slot for an operation, given all that comes before it.
# Each result rises with each argument, so given queues have least times that keep every rule.

from hfsrt._core.basics cimport NEVER, ceil_div, i64
from hfsrt._plant.calendar cimport Calendar, begins, done, unbroken_from, worked
from hfsrt._plant.shop cimport Machine, Operation, Shop, Stage


cdef struct Slot:
    i64 changeover, time, removal
    i64 first, last  # working ticks: setup begins, removal ends
    # Clock times: it needs the job or its first lot, is done with that, and with the last lot.
    i64 needs, hands_on, frees
    i64 displaced  # how much later than its pin it starts
    bint moved  # from its place in a running plan


cdef struct Supply:
    # How the job comes to an operation.
    i64 arrival, last_arrival  # of its first and of its last lot
    const Slot* source  # where the lots between are made, or NULL if that is not known
    const Calendar* calendar  # of the source's machine


cdef inline Supply supply_from(
    const Operation* operation, const Slot* source, const Calendar* calendar
) noexcept nogil:
    return Supply(
        source.hands_on + operation.travel, source.frees + operation.travel, source, calendar
    )


cdef inline Supply supply_at(i64 arrival) noexcept nogil:
    return Supply(arrival, arrival, NULL, NULL)


cdef inline i64 changeover_between(
    Shop shop, const Machine* machine, i64 earlier, i64 later
) noexcept nogil:
    if earlier < 0 or machine.changeover == NULL:
        return 0
    return machine.changeover[earlier * shop.families + later]


cdef inline bint measure(
    Shop shop, const Operation* operation, const Machine* machine, i64 family, i64 position,
    Slot* slot,
) noexcept nogil:
    """The lengths of an operation after `family` and `position` others. False if not allowed."""
    cdef const Stage* stage = &shop.stage[operation.stage]
    cdef i64 at = machine.column
    if stage.positions > 1:
        at += stage.level[min(position, stage.positions - 1)] * stage.level_stride
    slot.time, slot.changeover, slot.removal = operation.times[at], 0, operation.removal
    if family >= 0:
        at = family * shop.families + operation.family
        if machine.changeover != NULL:
            slot.changeover = machine.changeover[at]
        if machine.removal_after != NULL:
            slot.removal += machine.removal_after[at]
    return slot.time >= 0


cdef inline i64 start_for_lots(
    i64 lots, i64 travel, const Supply* supply, const Calendar* calendar, i64 time
) noexcept nogil:
    """The first working tick from which processing finds each later lot there when it is due."""
    cdef i64 start = worked(calendar, supply.last_arrival) - (time - ceil_div(time, lots))
    if supply.source == NULL:
        return start
    cdef const Slot* source = supply.source
    cdef i64 lot, made, each = source.time // lots, rest = source.time % lots
    cdef i64 own_each = time // lots, own_rest = time % lots
    cdef i64 source_start = source.last - source.removal - source.time
    for lot in range(2, lots if source.time else 0):
        # The products of the remainders stay below the square of the lots, so 32 bits hold them.
        made = source_start + each * lot + <int>(rest * lot + lots - 1) // <int>lots
        start = max(
            start,
            worked(calendar, done(supply.calendar, made) + travel)
            - own_each * (lot - 1) - <int>(own_rest * (lot - 1)) // <int>lots,
        )
    return start


cdef inline bint place(
    Shop shop, const Operation* operation, const Calendar* calendar, i64 first,
    const Supply* supply, i64 leave_from, Slot* slot,
) noexcept nogil:
    """Time a measured slot. False if there is none within the horizon.

    Setup begins at tick `first` or later, and the job is not freed before `leave_from`.
    """
    cdef i64 length = operation.setup + slot.time + slot.removal, arrival = supply.arrival
    cdef i64 lead = 0 if shop.setup_needs_job else operation.setup
    cdef i64 span = length if shop.removal_needs_job else length - slot.removal
    cdef i64 start
    if operation.lots > 1 and slot.time:
        start = start_for_lots(operation.lots, operation.travel, supply, calendar, slot.time)
        first = max(first, start - operation.setup)
    elif operation.lots > 1:
        arrival = supply.last_arrival
    if operation.pinned_start >= 0:
        first = max(first, worked(calendar, operation.pinned_start) - operation.setup)
    if calendar == NULL:
        first = max(first, arrival - lead, leave_from - span)
        slot.needs, slot.frees = first + lead, first + span
    else:
        first = max(first, worked(calendar, arrival) - lead)
        if leave_from > 0 and span > lead:
            first = max(first, worked(calendar, leave_from - 1) + 1 - span)
        elif leave_from > 0:
            first = max(first, worked(calendar, leave_from) - lead)
        if shop.stage[operation.stage].unbroken:
            first = unbroken_from(calendar, first, length)
            if first == NEVER:
                return False
        slot.needs = begins(calendar, first + lead)
        slot.frees = done(calendar, first + span) if span > lead else slot.needs
    slot.first, slot.last, start = first, first + length, first + operation.setup
    slot.hands_on, slot.displaced = slot.frees, 0
    if operation.lots_sent > 1 and slot.time:
        slot.hands_on = done(calendar, start + ceil_div(slot.time, operation.lots_sent))
    # Processing that takes no time may start in a break.
    if operation.pinned_start >= 0 and (
        slot.time or start > worked(calendar, operation.pinned_start)
    ):
        slot.displaced = begins(calendar, start) - operation.pinned_start
    return slot.frees <= shop.horizon


cdef inline i64 vacated(
    Shop shop, const Calendar* calendar, const Slot* slot, i64 departs
) noexcept nogil:
    """The tick from which the machine is free, if its job cannot set off before `departs`."""
    if departs <= slot.frees:
        return slot.last
    cdef i64 removal = 0 if shop.removal_needs_job else slot.removal
    return max(slot.last, worked(calendar, departs) + removal)
