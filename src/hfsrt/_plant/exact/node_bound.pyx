"""What the unplaced operations of a stage must add to the value, since they share its machines.

`Timing` gives each of them a machine to itself. But each holds one for at least its length, so of
any of them, the last is freed no sooner than their load allows. The clock is used throughout, and
breaks could only add to it.
"""

cimport cython

from hfsrt._core.basics cimport NEVER, ceil_div, keep_smallest
from hfsrt._core.sorting cimport sort_by
from hfsrt._plant.calendar cimport begins
from hfsrt._plant.goal cimport (
    LATE_JOBS,
    MAKESPAN,
    MAX_LATENESS,
    TOTAL_CHANGEOVER,
    TOTAL_FLOW_TIME,
    Dates,
    cost_of,
)
from hfsrt._plant.rule cimport Slot
from hfsrt._plant.shop cimport Machine, Operation, Stage


@cython.final
cdef class NodeBound:
    def __init__(self, Timing timing, tails):
        cdef Arena arena = Arena()
        cdef i64 size = timing.shop.size
        self.arena, self.shop, self.timing = arena, timing.shop, timing
        self.tail, self.starts = arena.view(tails, size), arena.ints(self.shop.machines)
        self.allowed, self.length = arena.ints(size), arena.ints(size)
        self.items, self.scratch = arena.ints(size), arena.ints(size)

    cdef i64 extra(self, const i64* factor) noexcept nogil:
        """For a mix. Each term is bounded alone, which holds since no factor is negative."""
        cdef i64 k, term, most, total = 0
        for term in range(TOTAL_CHANGEOVER + 1):
            most = 0
            for k in range(self.shop.stages if factor[term] else 0):
                if self.timing.queues.unplaced[k] < 2:
                    continue
                if term != TOTAL_CHANGEOVER:
                    most = max(most, self.extra_at(k, <Term>term))
                elif self.shop.stage[k].changes_over:
                    most += self.not_first(k)
            total += factor[term] * most
        return total

    cdef i64 priced_extra(self) noexcept nogil:
        """The Lagrangian bound of time_prices.pyx, for what the node leaves open.

        A job pays for the operations behind its last placed one. Those run on open machines, behind
        all that is queued there, so only that time is supplied.
        """
        cdef i64 i, j, at, cost, least, total = -self.prices.crew_supply
        for j in range(self.shop.count):
            cost = cost_of(self.shop.goal.objective, &self.shop.job[j].dates, self.timing.leaves[j])
            if cost >= self.prices.dearest:
                return 0
            at, least = self.shop.job[j].last, cost * self.prices.scale
            while at >= 0 and self.timing.queues.machine[at] < 0:
                least = max(least, self.prices.rest_from(at, self.timing.timed[at].slot.needs))
                at = self.shop.operation[at].source
            total += least - cost * self.prices.scale
        for i in range(self.shop.machines):
            if not self.timing.closed[i]:
                at = self.timing.queues.tail[i]
                total -= self.prices.supply_after(i, self.timing.free_after(i, at))
        self.timing.work += 3 * self.shop.visits + 8 * self.shop.machines
        return ceil_div(max(0, total), self.prices.scale)

    cdef i64 not_first(self, i64 k) noexcept nogil:
        """Only one operation on each empty machine can save on the changeover from another."""
        cdef const Stage* stage = &self.shop.stage[k]
        cdef i64 i, at, saving, empty = 0, kept = 0, total = 0
        for i in range(stage.first, stage.end):
            empty += not self.timing.closed[i] and self.timing.queues.tail[i] < 0
        for i in range(stage.count if empty else 0):
            at = stage.members[i]
            if self.timing.queues.machine[at] < 0:
                saving = self.timing.least_changeover[at] - self.timing.timed[at].slot.changeover
                total, kept = total + saving, keep_smallest(self.starts, kept, empty, -saving)
        for i in range(kept):
            total += self.starts[i]
        return total

    cdef i64 extra_at(self, i64 k, Term term) noexcept nogil:
        cdef i64 i, at, leaves, lead, count = 0, first = NEVER, weight = NEVER, load = 0, extra = 0
        cdef const Operation* operation
        cdef const Dates* job
        cdef const Slot* slot
        cdef const Machine* machine
        for i in range(self.shop.stage[k].count):
            at = self.shop.stage[k].members[i]
            if self.timing.queues.machine[at] >= 0:
                continue
            operation = &self.shop.operation[at]
            job, leaves = &self.shop.job[operation.job].dates, self.timing.leaves[operation.job]
            if term == MAKESPAN:
                self.allowed[at] = self.timing.score.makespan
            elif term == MAX_LATENESS:
                self.allowed[at] = self.timing.score.lateness + job.due
            elif operation.comes_again or (term == LATE_JOBS and leaves > job.due):
                continue  # a sum counts each job once
            else:
                self.allowed[at] = leaves if term == TOTAL_FLOW_TIME else max(leaves, job.due)
            slot, lead = &self.timing.timed[at].slot, operation.setup
            self.length[at] = slot.changeover + lead + slot.time
            self.length[at] += slot.removal if self.shop.removal_needs_job else 0
            lead = slot.changeover + (0 if self.shop.setup_needs_job else lead)
            first, weight = min(first, slot.needs - lead), min(weight, job.weight)
            self.allowed[at] -= self.tail[at]
            self.items[count] = at
            count += 1
        self.timing.work += 20 + 4 * self.shop.stage[k].count + 25 * count
        if count < 2:
            return 0
        self.open_machines = 0
        for i in range(self.shop.stage[k].first, self.shop.stage[k].end):
            if not self.timing.closed[i]:
                machine = &self.shop.machine[i]
                at = max(self.timing.free_after(i, self.timing.queues.tail[i]), machine.resume)
                self.open_machines = keep_smallest(
                    self.starts, self.open_machines, count, max(first, begins(machine.calendar, at))
                )

        # Of the jobs that are allowed least, one is freed last.
        sort_by(self.items, count, self.allowed, self.scratch)
        for i in range(count):
            load += self.length[self.items[i]]
            extra = max(extra, self.soonest(load, i + 1) - self.allowed[self.items[i]])
        if term == MAKESPAN or term == MAX_LATENESS:
            return extra
        if term == LATE_JOBS:
            return weight if extra else 0

        # The r-th to be freed waits for at least the r shortest. A convex cost is least if both
        # lists are matched in order.
        for i in range(count):
            self.scratch[i] = self.allowed[self.items[i]]
        for i in range(count):
            self.allowed[i] = self.scratch[i]
        sort_by(self.items, count, self.length, self.scratch)
        load = at = 0
        for i in range(count):
            load += self.length[self.items[i]]
            at += max(0, self.soonest(load, i + 1) - self.allowed[i])
        return weight * max(extra, at)

    cdef inline i64 soonest(self, i64 load, i64 count) noexcept nogil:
        """When `count` jobs with this load can all be done, on however many machines."""
        cdef i64 i, least = NEVER
        for i in range(min(count, self.open_machines)):
            load += self.starts[i]
            least = min(least, ceil_div(load, i + 1))
        return least
