"""The least times that keep every rule, for given queues.

All times start at 0 and only rise, each to what some rule demands. So at every moment they are
lower bounds, and once a pass pushes nothing back they are the schedule.
"""

cimport cython
from libc.string cimport memset

from hfsrt._core.basics cimport NEVER
from hfsrt._core.memory cimport make_array
from hfsrt._plant.calendar cimport begins, done
from hfsrt._plant.rule cimport changeover_between, measure, place, vacated
from hfsrt._plant.shop cimport Job, Machine, Operation, Stage, blank_value, count_job

cdef enum:
    MOST_WORK = 2_000_000_000  # for one plan; only calendars that hardly ever agree need more


@cython.final
cdef class Timing:
    def __init__(self, Shop shop):
        self.arena, self.shop, self.queues = Arena(), shop, Queues(shop)
        self.timed = <Timed*>self.arena.take(shop.size, sizeof(Timed))
        self.leaves = self.arena.ints(shop.count)
        self.closed = <unsigned char*>self.arena.take(shop.machines, 1)
        self.least_changeover = self.arena.ints(shop.size)
        self.least_length = self.arena.ints(shop.stages)

    def retime(self, plan, floors=None, i64 most_work=MOST_WORK):
        """The value, the capped value, the plan with working ticks as keys, and the starts.

        None if the queues cannot be timed. Setups begin no sooner than the ticks in `floors`.
        """
        cdef Arena scratch = Arena()
        cdef i64 at, machine
        cdef i64* keys = scratch.copy(plan, self.shop.plan_size)
        cdef i64* start = scratch.ints(self.shop.size)
        cdef bint timed
        if floors is not None:
            self.floors = scratch.view(floors, self.shop.size)
        with nogil:
            timed = self.queues.load(keys, False) and self.run(NEVER, most_work) == TIMED
        self.floors = NULL
        if not timed:
            return None
        self.store(keys, False)
        for at in range(self.shop.size):
            machine = self.queues.machine[at]
            if machine >= 0:
                start[at] = begins(
                    self.shop.machine[machine].calendar, keys[at] + self.shop.operation[at].setup
                )
            else:
                start[at] = self.arrival(at)
        shape = self.shop.count, self.shop.stages
        return (
            self.value,
            self.capped_value,
            make_array(keys, self.shop.plan_size).reshape(3, *shape),
            make_array(start, self.shop.size).reshape(shape),
        )

    def keeps_past(self):
        """Whether the kept operations can be timed, with all others still to be placed."""
        self.queues.load(NULL, True)
        return self.run(NEVER, MOST_WORK) != IMPOSSIBLE

    cdef Verdict run(self, i64 target, i64 most_work) noexcept nogil:
        """Stops early, as IMPOSSIBLE, once the value passes a `target` below NEVER, or the cap."""
        cdef i64 k, unplaced = 0, give_up = self.work + most_work
        cdef bint by_job = False
        self.overran = False
        if self.shop.same_order:
            self.work += 5 * self.shop.size + 10 * self.shop.count
            if not self.queues.sort_jobs(False, NULL):
                return IMPOSSIBLE
        if self.shop.pushes_back:
            memset(self.timed, 0, self.shop.size * sizeof(Timed))
            memset(self.leaves, 0, self.shop.count * sizeof(i64))
            for k in range(self.shop.stages):
                unplaced += self.queues.unplaced[k]
            by_job = unplaced == 0 and self.queues.sort_jobs(True, NULL)
            self.work += 8 * self.shop.size
        self.give_up = give_up
        while True:
            self.pushed = False
            if not (self.pass_by_job() if by_job else self.pass_by_stage()):
                return UNDECIDED if self.overran and not self.shop.whole_horizon else IMPOSSIBLE
            self.judge()
            if target < NEVER and (self.value > target or self.capped_value > self.shop.cap):
                return IMPOSSIBLE
            if not self.pushed:
                return TIMED
            if self.work > give_up:
                return UNDECIDED

    cdef bint pass_by_job(self) noexcept nogil:
        """Where no job passes another, each can be settled before the next is begun."""
        cdef i64 rank, at, job
        for rank in range(self.shop.count):
            job = self.queues.order[rank]
            at = self.shop.job[job].first
            while at >= 0:
                if not self.time_placed(at):
                    return False
                if not self.push_back(at):
                    at = self.shop.operation[at].onward
                elif self.work <= self.give_up:
                    at = self.shop.operation[at].source
                else:
                    return True
            self.leave(job)
        self.pushed = False
        return True

    cdef bint pass_by_stage(self) noexcept nogil:
        cdef i64 k, i, at
        for k in range(self.shop.stages):
            for i in range(self.shop.stage[k].first, self.shop.stage[k].end):
                at = self.queues.head[i]
                while at >= 0:
                    if not self.time_placed(at):
                        return False
                    self.push_back(at)
                    at = self.queues.after[at]
            for i in range(self.shop.count if self.queues.unplaced[k] else 0):
                at = i * self.shop.stages + k
                if self.queues.machine[at] < 0 and self.shop.operation[at].visited:
                    if not self.time_unplaced(at):
                        return False
                    self.push_back(at)
        for i in range(self.shop.count):
            self.leave(self.shop.by_precedence[i])
        return True

    cdef inline i64 ready(self, i64 job) noexcept nogil:
        cdef i64 i, time = self.shop.job[job].release
        for i in range(self.shop.job[job].waits_for, self.shop.job[job + 1].waits_for):
            time = max(time, self.leaves[self.shop.earlier[i]])
        return time

    cdef inline i64 arrival(self, i64 at) noexcept nogil:
        cdef const Operation* operation = &self.shop.operation[at]
        if operation.source < 0:
            return self.ready(operation.job) + operation.travel
        return self.timed[operation.source].slot.frees + operation.travel

    cdef inline i64 free_after(self, i64 machine, i64 at) noexcept nogil:
        """The tick from which a machine is free, after operation `at` or, for -1, before any."""
        cdef const Machine* own = &self.shop.machine[machine]
        if at < 0:
            return own.free
        return vacated(self.shop, own.calendar, &self.timed[at].slot, self.timed[at].departs)

    cdef inline i64 family_after(self, i64 machine, i64 at) noexcept nogil:
        if at < 0:
            return self.shop.machine[machine].family
        return self.shop.job[self.shop.operation[at].job].family

    cdef inline bint time_placed(self, i64 at) noexcept nogil:
        cdef i64 i = self.queues.machine[at], before = self.queues.before[at]
        cdef const Operation* operation = &self.shop.operation[at]
        cdef const Machine* machine = &self.shop.machine[i]
        cdef Timed* timed = &self.timed[at]
        cdef i64 first = self.free_after(i, before)
        self.work += self.shop.step_work + 4
        timed.position = self.timed[before].position + 1 if before >= 0 else 0
        if not measure(
            self.shop, operation, machine, self.family_after(i, before), timed.position, &timed.slot
        ):
            return False
        if operation.kept_on < 0:
            first = max(first, machine.resume) + timed.slot.changeover
        else:
            first = max(first + timed.slot.changeover, operation.floor)
        if before > at:
            # Operations that begin together count as queued in the order of their jobs.
            first = max(first, self.timed[before].slot.first + 1)
        if self.floors != NULL:
            first = max(first, self.floors[at])
        if not place(
            self.shop, operation, machine.calendar, first, self.arrival(at), timed.leave_from,
            &timed.slot,
        ):
            self.overran = True
            return False
        return not operation.pinned or timed.slot.first == operation.floor

    cdef bint time_unplaced(self, i64 at) noexcept nogil:
        """The least `needs` and `frees` on any open machine, behind all that is queued there.

        Lengths are the least at any position. The operation comes directly next, or after another
        one and a changeover from some other job. A window that holds it holds a shorter one too.
        """
        cdef const Operation* operation = &self.shop.operation[at]
        cdef const Stage* stage = &self.shop.stage[operation.stage]
        cdef const Machine* machine
        cdef Slot slot
        cdef Slot* least = &self.timed[at].slot
        cdef i64 i, tail, gap, arrival = self.arrival(at)
        cdef i64 detour = self.least_length[operation.stage] + self.least_changeover[at]
        least.needs = least.frees = least.changeover = least.time = NEVER
        least.removal = slot.removal = operation.removal
        for i in range(stage.first, stage.end):
            machine, tail = &self.shop.machine[i], self.queues.tail[i]
            slot.time = stage.times[operation.job * stage.job_stride + machine.column]
            if self.closed[i] or slot.time < 0:
                continue
            self.work += self.shop.step_work + 4
            gap = changeover_between(
                self.shop, operation.stage, self.family_after(i, tail),
                self.shop.job[operation.job].family,
            )
            least.changeover = min(least.changeover, gap, self.least_changeover[at])
            gap = min(gap, detour) + max(self.free_after(i, tail), machine.resume)
            if place(self.shop, operation, machine.calendar, gap, arrival, 0, &slot):
                least.needs = min(least.needs, slot.needs)
                least.frees = min(least.frees, slot.frees)
                least.time = min(least.time, slot.time)
            else:
                self.overran = True
        least.frees = max(least.frees, self.timed[at].leave_from)
        return least.needs < NEVER

    cdef inline bint push_back(self, i64 at) noexcept nogil:
        """Tell the job's previous operation when the job sets off. True if that must be redone."""
        cdef const Operation* operation = &self.shop.operation[at]
        if not self.shop.pushes_back or operation.source < 0:
            return False
        cdef const Stage* stage = &self.shop.stage[self.shop.operation[operation.source].stage]
        cdef Timed* source = &self.timed[operation.source]
        cdef i64 departs = self.timed[at].slot.needs - operation.travel
        if stage.blocking and departs > max(source.departs, source.slot.frees):
            source.departs, self.pushed = departs, True
        if departs - stage.max_wait <= source.slot.frees:
            return False
        source.leave_from, self.pushed = departs - stage.max_wait, True
        return True

    cdef inline void leave(self, i64 j) noexcept nogil:
        cdef const Job* job = &self.shop.job[j]
        cdef i64 time = self.ready(j) if job.last < 0 else self.timed[job.last].slot.frees
        self.pushed |= job.holds_up < job[1].holds_up and time + job.travel != self.leaves[j]
        self.leaves[j] = time + job.travel

    cdef void judge(self) noexcept nogil:
        cdef i64 i, at, ends = 0, changeover = 0
        cdef i64 value = blank_value(self.shop.objective), capped = blank_value(self.shop.capped)
        for i in range(self.shop.machines):
            at = self.queues.tail[i]
            if at >= 0:
                ends = max(ends, done(self.shop.machine[i].calendar, self.free_after(i, at)))
        if self.shop.remembers:
            for at in range(self.shop.size):
                changeover += self.timed[at].slot.changeover
        for i in range(self.shop.count):
            at = self.leaves[i]
            value = count_job(self.shop.objective, value, &self.shop.job[i], at, ends, changeover)
            capped = count_job(self.shop.capped, capped, &self.shop.job[i], at, ends, changeover)
            changeover = 0
        self.value, self.capped_value = value, capped
        self.work += 20 + 4 * (self.shop.count + self.shop.machines)

    cdef void store(self, i64* plan, bint anew) noexcept nogil:
        cdef i64 at
        for at in range(self.shop.size):
            plan[at], plan[self.shop.size + at] = self.timed[at].slot.first, self.queues.machine[at]
            if anew:
                plan[2 * self.shop.size + at] = -1
