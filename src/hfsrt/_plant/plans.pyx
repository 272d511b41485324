"""Times a whole plan from scratch, so that no search can slip in one that breaks a rule."""

from typing import NamedTuple

from hfsrt._core.basics cimport NEVER, i64
from hfsrt._core.memory cimport Arena, make_array
from hfsrt._plant.calendar cimport begins
from hfsrt._plant.goal cimport capped_of, excess_of, value_of
from hfsrt._plant.overloads cimport Overloads
from hfsrt._plant.shop cimport Operation, Shop
from hfsrt._plant.timing cimport IMPOSSIBLE, TIMED, Timing

cdef enum:
    MOST_WORK = 2_000_000_000  # for one plan; only calendars that hardly ever agree need more

# `plan` has working ticks as keys. `excess` is 0 if it keeps the cap, the deadlines and the pins.
TimedPlan = NamedTuple(
    "TimedPlan",
    [("value", int), ("capped", int), ("excess", int), ("plan", object), ("start", object)],
)


def retime(Shop shop, plan, floors=None, i64 most_work=MOST_WORK):
    """A `TimedPlan`, or None. Setups begin no sooner than the ticks in `floors`."""
    cdef Arena scratch = Arena()
    cdef Timing timing = Timing(shop)
    cdef Overloads overloads = Overloads(timing)
    cdef i64 at
    cdef i64* keys = scratch.copy(plan, shop.plan_size)
    cdef i64* start = scratch.ints(shop.size)
    cdef const i64* floor = scratch.ints(shop.size)
    cdef bint timed
    if floors is not None:
        floor = scratch.view(floors, shop.size)
    if floors is not None or shop.crews:
        timing.allow_limits()
    with nogil:
        timed = timing.queues.load(keys, False) and (
            (shop.crews and time_from(timing, keys, most_work) and not overloads.find())
            or time_in_turn(timing, overloads, floor, most_work)
        )
    if not timed:
        return None
    timing.store(keys, False)
    for at in range(shop.size):
        start[at] = start_of(timing, at)
    return TimedPlan(
        value_of(&shop.goal, &timing.score),
        capped_of(&shop.goal, &timing.score),
        excess_of(&shop.goal, &timing.score),
        make_array(keys, shop.plan_size).reshape(3, shop.count, shop.width),
        make_array(start, shop.size).reshape(shop.count, shop.width),
    )


def keeps_past(Shop shop):
    """Whether the kept operations can be timed, with all others still to be placed."""
    cdef Timing timing = Timing(shop)
    timing.queues.load(NULL, True)
    return timing.run(NEVER, MOST_WORK) != IMPOSSIBLE


cdef bint time_from(Timing timing, const i64* floor, i64 most_work) noexcept nogil:
    cdef i64 at
    for at in range(timing.shop.size if timing.limits != NULL else 0):
        timing.limits[at].floor = floor[at]
    return timing.run(NEVER, most_work) == TIMED


cdef bint time_in_turn(
    Timing timing, Overloads overloads, const i64* floor, i64 most_work
) noexcept nogil:
    """The least times. Where these overload a crew, whoever is ready first gets it."""
    if not time_from(timing, floor, most_work):
        return False
    if not overloads.find():
        return True
    timing.sort_by_time()
    timing.books = True
    return timing.settle(NEVER, most_work) == TIMED and not overloads.find()


cdef i64 start_of(Timing timing, i64 at) noexcept:
    """A skipped step starts when the job passes it."""
    cdef const Operation* operation = &timing.shop.operation[at]
    if operation.stage < 0:
        return 0
    if not operation.visited:
        return timing.supply(at).last_arrival
    if operation.pinned_start >= 0 and timing.timed[at].slot.displaced == 0:
        return operation.pinned_start
    return begins(timing.calendar_of(at), timing.timed[at].slot.first + operation.setup)
