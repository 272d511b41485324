# The one timing rule: the earliest slot for an operation, given all that comes before it.
# Each result rises with each argument, so given queues have least times that keep every rule.

from hfsrt._core.basics cimport NEVER, i64
from hfsrt._plant.calendar cimport Calendar, begins, done, unbroken_from, worked
from hfsrt._plant.shop cimport Machine, Operation, Shop, Stage


cdef struct Slot:
    i64 changeover, time, removal
    i64 first, last  # working ticks: setup begins, removal ends
    i64 needs, frees  # clock times: from when, and until when, the job is at the machine


cdef inline i64 changeover_between(Shop shop, i64 k, i64 earlier, i64 later) noexcept nogil:
    if earlier < 0 or shop.stage[k].changeover == NULL:
        return 0
    return shop.stage[k].changeover[earlier * shop.families + later]


cdef inline bint measure(
    Shop shop, const Operation* operation, const Machine* machine, i64 family, i64 position,
    Slot* slot,
) noexcept nogil:
    """The lengths of an operation after `family` and `position` others. False if not allowed."""
    cdef const Stage* stage = &shop.stage[operation.stage]
    cdef i64 at = operation.job * stage.job_stride + machine.column
    if stage.positions > 1:
        at += stage.level[min(position, stage.positions - 1)] * stage.level_stride
    slot.time, slot.changeover, slot.removal = stage.times[at], 0, operation.removal
    if family >= 0:
        at = family * shop.families + shop.job[operation.job].family
        if stage.changeover != NULL:
            slot.changeover = stage.changeover[at]
        if stage.removal_after != NULL:
            slot.removal += stage.removal_after[at]
    return slot.time >= 0


cdef inline bint place(
    Shop shop, const Operation* operation, const Calendar* calendar, i64 first, i64 arrival,
    i64 leave_from, Slot* slot,
) noexcept nogil:
    """Time a measured slot. False if there is none within the horizon.

    Setup begins at tick `first` or later, and the job is not freed before `leave_from`.
    """
    cdef i64 length = operation.setup + slot.time + slot.removal
    cdef i64 lead = 0 if shop.setup_needs_job else operation.setup
    cdef i64 span = length if shop.removal_needs_job else length - slot.removal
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
    slot.first, slot.last = first, first + length
    return slot.frees <= shop.horizon


cdef inline i64 vacated(
    Shop shop, const Calendar* calendar, const Slot* slot, i64 departs
) noexcept nogil:
    """The tick from which the machine is free, if its job cannot set off before `departs`."""
    if departs <= slot.frees:
        return slot.last
    cdef i64 removal = 0 if shop.removal_needs_job else slot.removal
    return max(slot.last, worked(calendar, departs) + removal)
