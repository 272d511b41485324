# The bounds on the variables, and the record of why each holds.
#
# Variable i has two sides. Side 2 i bounds it from below, and side 2 i + 1 bounds minus it from
# below. So every fact has one form: bound[side] >= value. Orders and choices of a machine are
# variables from 0 to 1, and their sides are the literals of forms/network.py.

from hfsrt._core.basics cimport i64


cdef enum:
    MOST_EVENTS = 1 << 17
    MOST_REASONS = 1 << 19

cdef enum Cause:
    DECISION
    ARC  # its one fact on a time may be weakened by as much as the event's own value is
    RESOURCE
    NOGOOD  # all its facts but the one that the event negates


cdef struct Fact:
    int side, value


cdef struct Event:
    int side, value, old
    int previous  # the last event on this side, or -1
    int level, size
    int reasons_used  # before this event
    Cause cause
    const Fact* reason


cdef struct Trail:
    int* bound
    int* root  # the bounds that hold without any decision
    int* last
    Event* event
    Fact* reasons
    int times  # the variables after these are 0 or 1
    int events, reasons_used, drafted, level
    bint full
    int conflict_size
    Fact* conflict
    i64 work


cdef inline Fact negation(Fact fact) noexcept nogil:
    return Fact(fact.side ^ 1, 1 - fact.value)


cdef inline Fact stated(int literal) noexcept nogil:
    return Fact(literal, 1 - (literal & 1))


cdef inline bint holds(const Trail* trail, Fact fact) noexcept nogil:
    return trail.bound[fact.side] >= fact.value


cdef inline void draft(Trail* trail, int side, int value) noexcept nogil:
    """Add a fact that holds to the reason for the next `deduce` or `contradict`."""
    if trail.reasons_used + trail.drafted == MOST_REASONS:
        trail.full = True
    elif value > trail.root[side]:
        trail.reasons[trail.reasons_used + trail.drafted] = Fact(side, value)
        trail.drafted += 1


cdef inline bint record(
    Trail* trail, Fact fact, Cause cause, const Fact* reason, int size
) noexcept nogil:
    """Raise a bound. False if that would empty the window, or if the trail is full."""
    cdef int i
    if trail.events == MOST_EVENTS or trail.full:
        trail.full = True
        return False
    if holds(trail, negation(fact)):
        for i in range(size):
            trail.conflict[i] = reason[i]
        trail.conflict[size], trail.conflict_size = negation(fact), size + 1
        return False
    trail.event[trail.events] = Event(
        fact.side, fact.value, trail.bound[fact.side], trail.last[fact.side], trail.level, size,
        trail.reasons_used, cause, reason,
    )
    trail.last[fact.side], trail.bound[fact.side] = trail.events, fact.value
    trail.events += 1
    if trail.level == 0:
        trail.root[fact.side] = fact.value
    return True


cdef inline bint deduce(Trail* trail, int side, int value, Cause cause) noexcept nogil:
    """Raise a bound because of the drafted facts."""
    cdef int size = trail.drafted
    cdef const Fact* reason = trail.reasons + trail.reasons_used
    cdef bint fine = record(trail, Fact(side, value), cause, reason, size)
    trail.reasons_used, trail.drafted = trail.reasons_used + size, 0
    return fine


cdef inline bint contradict(Trail* trail) noexcept nogil:
    """The drafted facts cannot all hold."""
    cdef int i
    for i in range(trail.drafted):
        trail.conflict[i] = trail.reasons[trail.reasons_used + i]
    trail.conflict_size, trail.drafted = trail.drafted, 0
    return False


cdef inline int event_of(const Trail* trail, Fact fact) noexcept nogil:
    """The event that first made a fact hold. The fact must not hold at the root."""
    cdef int index = trail.last[fact.side]
    while trail.event[index].old >= fact.value:
        index = trail.event[index].previous
    return index
