"""What the unplaced operations of a stage must add to the value, since they share its machines.

`Timing` gives each of them a machine to itself. But each holds one for at least its length, so of
any of them, the last is freed no sooner than their load allows. The clock is used throughout, and
breaks could only add to it.
"""

cimport cython

from hfsrt._core.basics cimport NEVER, ceil_div, keep_smallest
from hfsrt._core.sorting cimport sort_by
from hfsrt._plant.calendar cimport begins
from hfsrt._plant.rule cimport Slot
from hfsrt._plant.shop cimport (
    LATE_JOBS,
    MAKESPAN,
    MAX_LATENESS,
    NO_OBJECTIVE,
    TOTAL_CHANGEOVER,
    TOTAL_FLOW_TIME,
    TOTAL_TARDINESS,
    Job,
    Machine,
)


@cython.final
cdef class NodeBound:
    def __init__(self, Timing timing, tails):
        cdef Arena arena = Arena()
        cdef i64 n = timing.shop.count
        self.arena, self.shop, self.timing = arena, timing.shop, timing
        self.tail, self.starts = arena.view(tails, self.shop.size), arena.ints(self.shop.machines)
        self.allowed, self.length = arena.ints(n), arena.ints(n)
        self.jobs, self.scratch = arena.ints(n), arena.ints(n)

    cdef i64 raised(self, i64 objective, i64 value) noexcept nogil:
        cdef i64 k, extra = 0
        for k in range(self.shop.stages):
            if objective == NO_OBJECTIVE or self.timing.queues.unplaced[k] < 2:
                continue
            if objective != TOTAL_CHANGEOVER:
                extra = max(extra, self.extra_at(k, objective, value))
            elif self.shop.stage[k].changeover != NULL:
                extra += self.not_first(k)
        return value + extra

    cdef i64 not_first(self, i64 k) noexcept nogil:
        """Only one job on each empty machine can save on the changeover from another job."""
        cdef i64 i, at, saving, empty = 0, kept = 0, total = 0
        for i in range(self.shop.stage[k].first, self.shop.stage[k].end):
            empty += not self.timing.closed[i] and self.timing.queues.tail[i] < 0
        for i in range(self.shop.count if empty else 0):
            at = i * self.shop.stages + k
            if self.timing.queues.machine[at] < 0 and self.shop.operation[at].visited:
                saving = self.timing.least_changeover[at] - self.timing.timed[at].slot.changeover
                total, kept = total + saving, keep_smallest(self.starts, kept, empty, -saving)
        for i in range(kept):
            total += self.starts[i]
        return total

    cdef i64 extra_at(self, i64 k, i64 objective, i64 value) noexcept nogil:
        cdef i64 i, j, at, lead, count = 0, first = NEVER, weight = NEVER, load = 0, extra = 0
        cdef const Job* job
        cdef const Slot* slot
        cdef const Machine* machine
        for j in range(self.shop.count):
            at, job = j * self.shop.stages + k, &self.shop.job[j]
            if self.timing.queues.machine[at] >= 0 or not self.shop.operation[at].visited:
                continue
            if objective == MAKESPAN:
                self.allowed[j] = value
            elif objective == MAX_LATENESS:
                self.allowed[j] = value + job.due
            elif objective == TOTAL_FLOW_TIME:
                self.allowed[j] = self.timing.leaves[j]
            elif objective == TOTAL_TARDINESS or self.timing.leaves[j] <= job.due:
                self.allowed[j] = max(self.timing.leaves[j], job.due)
            else:
                continue
            slot, lead = &self.timing.timed[at].slot, self.shop.operation[at].setup
            self.length[j] = slot.changeover + lead + slot.time
            self.length[j] += slot.removal if self.shop.removal_needs_job else 0
            lead = slot.changeover + (0 if self.shop.setup_needs_job else lead)
            first, weight = min(first, slot.needs - lead), min(weight, job.weight)
            self.allowed[j] -= self.tail[at]
            self.jobs[count] = j
            count += 1
        self.timing.work += 20 + 4 * self.shop.count + 25 * count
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
        sort_by(self.jobs, count, self.allowed, self.scratch)
        for i in range(count):
            load += self.length[self.jobs[i]]
            extra = max(extra, self.soonest(load, i + 1) - self.allowed[self.jobs[i]])
        if objective == MAKESPAN or objective == MAX_LATENESS:
            return extra
        if objective == LATE_JOBS:
            return weight if extra else 0

        # The r-th to be freed waits for at least the r shortest. A convex cost is least if both
        # lists are matched in order.
        for i in range(count):
            self.scratch[i] = self.allowed[self.jobs[i]]
        for i in range(count):
            self.allowed[i] = self.scratch[i]
        sort_by(self.jobs, count, self.length, self.scratch)
        load = at = 0
        for i in range(count):
            load += self.length[self.jobs[i]]
            at += max(0, self.soonest(load, i + 1) - self.allowed[i])
        return weight * max(extra, at)

    cdef inline i64 soonest(self, i64 load, i64 count) noexcept nogil:
        """When `count` jobs with this load can all be done, on however many machines."""
        cdef i64 i, least = NEVER
        for i in range(min(count, self.open_machines)):
            load += self.starts[i]
            least = min(least, ceil_div(load, i + 1))
        return least
