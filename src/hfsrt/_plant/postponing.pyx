"""Puts each operation off as far as those behind it allow, from the last to the first."""

cimport cython

from hfsrt._core.basics cimport NEVER, i64
from hfsrt._core.memory cimport Arena, make_array
from hfsrt._plant.calendar cimport done, worked
from hfsrt._plant.overloads cimport Overloads
from hfsrt._plant.shop cimport Job, Operation, Shop
from hfsrt._plant.timing cimport TIMED, Timed, Timing

from hfsrt._plant.plans import retime

cdef enum:
    MOST_WORK = 2_000_000_000  # beyond it, the earlier operations stay where they are
    TIMING_WORK = 20_000_000


def postpone(Shop shop, plan, allowed, i64 end):
    """No job leaves after its time in `allowed`, and no machine works after `end`."""
    cdef Postponing postponing = Postponing(shop, plan, allowed, end)
    with nogil:
        postponing.run()
    floors = make_array(postponing.floor, shop.size).reshape(plan.shape[1:])
    keys = plan.copy()
    keys[0] = floors
    return retime(shop, keys, floors)


@cython.final
cdef class Postponing:
    cdef Arena arena
    cdef Shop shop
    cdef Timing timing
    cdef Overloads overloads
    cdef const i64* allowed
    cdef i64* floor  # a valid schedule at all times
    cdef i64* order
    cdef i64 end

    def __init__(self, Shop shop, plan, allowed, i64 end):
        self.arena, self.shop, self.timing, self.end = Arena(), shop, Timing(shop), end
        self.overloads, self.allowed = Overloads(self.timing), self.arena.view(allowed, shop.count)
        self.floor, self.order = self.arena.copy(plan, shop.plan_size), self.arena.ints(shop.visits)
        self.timing.allow_limits()
        self.timing.queues.load(self.floor, False)

    cdef void run(self) noexcept nogil:
        cdef bint far_reaching = self.shop.crews or self.shop.limits_waits or self.shop.blocks
        cdef i64 rank, at, latest
        if not self.holds():
            return
        self.timing.sort_by_time()
        for rank in range(self.shop.visits):
            self.order[rank] = self.timing.ordering.operations[rank]
        for rank in range(self.shop.visits - 1, -1, -1):
            at = self.order[rank]
            if self.shop.operation[at].kept_on >= 0 or self.timing.work > MOST_WORK:
                continue
            latest = self.allowed[self.shop.operation[at].job]
            latest = self.bisect(at, worked(self.timing.calendar_of(at), latest), False)
            if far_reaching and latest > self.floor[at]:
                latest = self.bisect(at, latest, True)
            self.floor[at] = latest
            self.fits(at, latest, far_reaching)

    cdef i64 bisect(self, i64 at, i64 high, bint whole) noexcept nogil:
        """A tick up to `high` from which the operation fits. The last is tried first."""
        cdef i64 low = self.floor[at], tick = high
        while low < high:
            if self.fits(at, tick, whole):
                low = tick
            else:
                high = tick - 1
            tick = (low + high + 1) // 2
        return low

    cdef bint fits(self, i64 at, i64 tick, bint whole) noexcept nogil:
        """Time the operation from that tick. Its neighbours, or the `whole` plan, must hold."""
        cdef const Operation* operation = &self.shop.operation[at]
        cdef const Job* job = &self.shop.job[operation.job]
        cdef i64 i, old = self.floor[at]
        cdef bint fits
        if whole:
            self.floor[at] = tick
            fits = self.holds()
            self.floor[at] = old
            return fits
        self.timing.limits[at].floor = tick
        if not self.timing.time_placed(at) or self.timing.timed[at].slot.displaced:
            return False
        fits = done(self.timing.calendar_of(at), self.timing.timed[at].slot.last) <= self.end
        fits = fits and self.stays(self.timing.queues.after[at]) and self.stays(operation.onward)
        if operation.onward < 0:
            self.timing.leave(operation.job)
            fits = fits and self.timing.leaves[operation.job] <= self.allowed[operation.job]
            for i in range(job.holds_up, job[1].holds_up):
                if self.shop.job[self.shop.later[i]].first < 0:
                    return fits and tick == old
                fits = fits and self.stays(self.shop.job[self.shop.later[i]].first)
        return fits

    cdef bint stays(self, i64 at) noexcept nogil:
        """Whether an operation, if there is one, can still begin when it does."""
        if at < 0:
            return True
        cdef Timed before = self.timing.timed[at]
        cdef bint fits = self.timing.time_placed(at)
        fits = fits and self.timing.timed[at].slot.first <= before.slot.first
        self.timing.put(at, &before.slot)
        return fits

    cdef bint holds(self) noexcept nogil:
        cdef i64 i
        for i in range(self.shop.size):
            self.timing.limits[i].floor = self.floor[i]
        if self.timing.run(NEVER - 1, TIMING_WORK) != TIMED or self.overloads.find():
            return False
        for i in range(self.shop.count):
            if self.timing.leaves[i] > self.allowed[i]:
                return False
        return self.timing.score.makespan <= self.end
