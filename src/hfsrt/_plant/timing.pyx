"""The least times that keep every rule, for given queues.

All times start at 0 and only rise, each to what some rule demands. So at every moment they are
lower bounds, and once a pass pushes nothing back they are the schedule. Operations keep their
crews' hours. They compete for the units only with `books`, and then the times are no bounds.
"""

cimport cython
from libc.string cimport memset

from hfsrt._core.basics cimport NEVER, ceil_div
from hfsrt._core.sorting cimport sort_by
from hfsrt._plant.calendar cimport done
from hfsrt._plant.goal cimport blank_score, count_job, count_operations, excess_of, value_of
from hfsrt._plant.rule cimport (
    changeover_between,
    measure,
    place,
    supply_at,
    supply_from,
    vacated,
)
from hfsrt._plant.shop cimport Job, Machine, Operation, Stage

cdef enum:
    # An unplaced operation may have read the end of a queue before that was timed. Further passes
    # then raise the bounds, and each costs as much as the first.
    STALE_PASSES = 2
    CREW_TRY_WORK = 50  # about what it costs to put an operation off once


@cython.final
cdef class Timing:
    def __init__(self, Shop shop):
        self.arena, self.shop, self.queues = Arena(), shop, Queues(shop)
        self.ordering, self.crews = Ordering(self.queues), Crews(shop)
        self.timed = <Timed*>self.arena.take(shop.size, sizeof(Timed))
        self.leaves = self.arena.ints(shop.count)
        self.closed = <unsigned char*>self.arena.take(shop.machines, 1)
        self.least_changeover = self.arena.ints(shop.size)
        self.least_length = self.arena.ints(shop.stages)

    cdef int allow_limits(self) except -1:
        cdef i64 at
        self.limits = <Limits*>self.arena.take(self.shop.size, sizeof(Limits))
        for at in range(self.shop.size):
            self.limits[at].ceiling = NEVER
        return 0

    cdef Verdict run(self, i64 target, i64 most_work) noexcept nogil:
        """Time the queues. Below NEVER, a `target` and all else that the goal asks must be kept."""
        self.work += 3 * self.shop.size
        if self.shop.same_order or self.shop.has_precedence or self.shop.stage_order == NULL:
            self.work += 10 * self.shop.size
        return self.settle(target, most_work) if self.ordering.sort_operations() else IMPOSSIBLE

    cdef Verdict settle(self, i64 target, i64 most_work) noexcept nogil:
        """The same, in the order that `ordering` holds."""
        cdef i64 stale_passes = 0
        self.overran = self.crews.gave_up = False
        self.give_up, self.crews.patience = self.work + most_work, most_work // CREW_TRY_WORK
        if (
            self.shop.limits_waits or self.shop.blocks
            or self.ordering.cut or self.queues.all_unplaced
        ):
            memset(self.timed, 0, self.shop.size * sizeof(Timed))
            memset(self.leaves, 0, self.shop.count * sizeof(i64))
            self.changeovers = self.displaced = self.moved = 0
            self.work += 5 * self.shop.size
        while True:
            self.pushed = self.stale = False
            if not self.time_all():
                if self.crews.gave_up or (self.overran and not self.shop.whole_horizon):
                    return UNDECIDED
                return IMPOSSIBLE
            self.judge()
            if target < NEVER and (
                value_of(&self.shop.goal, &self.score) > target
                or excess_of(&self.shop.goal, &self.score)
            ):
                return IMPOSSIBLE
            stale_passes += self.stale
            if not self.pushed and not (self.stale and stale_passes < STALE_PASSES):
                return TIMED
            if self.work > self.give_up:
                return UNDECIDED

    cdef bint time_all(self) noexcept nogil:
        cdef const i64* order = self.ordering.operations
        cdef const Operation* operation
        cdef i64 at, j, rank = 0
        cdef bint placed
        self.passes += 1
        self.crews.clear()
        while rank < self.shop.visits:
            at = order[rank]
            operation = &self.shop.operation[at]
            placed = self.queues.machine[at] >= 0
            if not (self.time_placed(at) if placed else self.time_unplaced(at)):
                return False
            if self.push_back(at):
                if order[rank - 1 if rank else 0] == operation.source and self.work <= self.give_up:
                    rank -= 1
                    self.crews.cancel(&self.shop.operation[operation.source], rank)
                    continue
                self.pushed = True
            if self.books and operation.need_count and placed:
                self.book(at, rank)
            if operation.onward < 0:
                self.leave(operation.job)
            rank += 1
        for j in range(self.shop.count if self.shop.visits < self.shop.size else 0):
            if self.shop.job[j].first < 0:
                self.leave(j)
        return True

    cdef void sort_by_time(self) noexcept nogil:
        """Kept operations come first. The sort is stable, so the order stays topological."""
        cdef i64 rank, at
        cdef bint kept
        for rank in range(self.shop.visits):
            at = self.ordering.operations[rank]
            kept = self.shop.operation[at].kept_on >= 0
            self.queues.key[at] = self.timed[at].slot.needs - (NEVER if kept else 0)
        sort_by(self.ordering.operations, self.shop.visits, self.queues.key, self.ordering.ready)
        self.work += 30 * self.shop.visits

    cdef inline i64 ready(self, i64 job) noexcept nogil:
        cdef i64 i, time = self.shop.job[job].earliest
        for i in range(self.shop.job[job].waits_for, self.shop.job[job + 1].waits_for):
            time = max(time, self.leaves[self.shop.earlier[i].job] + self.shop.earlier[i].lag)
        return time

    cdef inline const Calendar* calendar_of(self, i64 at) noexcept nogil:
        return self.shop.machine[self.queues.machine[at]].calendar

    cdef inline Supply supply(self, i64 at) noexcept nogil:
        cdef const Operation* operation = &self.shop.operation[at]
        cdef Supply supply
        if operation.source < 0:
            return supply_at(self.ready(operation.job) + operation.travel)
        supply = supply_from(operation, &self.timed[operation.source].slot, NULL)
        if operation.lots == 1 and operation.need_count == 0:
            return supply
        if self.queues.machine[operation.source] < 0:
            supply.source = NULL
        else:
            supply.calendar = self.calendar_of(operation.source)
        return supply

    cdef inline i64 free_after(self, i64 machine, i64 at) noexcept nogil:
        """The tick from which a machine is free, after operation `at` or, for -1, before any."""
        cdef const Machine* own = &self.shop.machine[machine]
        if at < 0:
            return own.free
        return vacated(self.shop, own.calendar, &self.timed[at].slot, self.timed[at].departs)

    cdef inline i64 family_after(self, i64 machine, i64 at) noexcept nogil:
        return self.shop.machine[machine].family if at < 0 else self.shop.operation[at].family

    cdef void put(self, i64 at, const Slot* slot) noexcept nogil:
        cdef Timed* timed = &self.timed[at]
        self.changeovers += slot.changeover - timed.slot.changeover
        self.displaced += slot.displaced - timed.slot.displaced
        self.moved += slot.moved - timed.slot.moved
        self.pushed |= self.ordering.cut and (
            slot.frees != timed.slot.frees or slot.last != timed.slot.last or timed.timed_in == 0
        )
        timed.slot, timed.timed_in = slot[0], self.passes

    cdef bint time_placed(self, i64 at) noexcept nogil:
        cdef i64 i = self.queues.machine[at], before = self.queues.before[at]
        cdef const Operation* operation = &self.shop.operation[at]
        cdef const Machine* machine = &self.shop.machine[i]
        cdef Timed* timed = &self.timed[at]
        cdef i64 first = self.free_after(i, before), ceiling = NEVER
        cdef Supply supply = self.supply(at)
        cdef Slot slot
        cdef bint fits
        self.work += self.shop.step_work + 4 + 6 * (operation.lots - 1)
        timed.position = self.timed[before].position + 1 if before >= 0 else 0
        if self.ordering.cut:
            timed.position = 0
            while before >= 0:
                timed.position, before = timed.position + 1, self.queues.before[before]
            before = self.queues.before[at]
        if not measure(
            self.shop, operation, machine, self.family_after(i, before), timed.position, &slot
        ):
            return False
        slot.moved = operation.home >= 0 and self.has_moved(operation, i, before)
        if operation.kept_on < 0:
            first = max(first, machine.resume) + slot.changeover
        else:
            first = max(first + slot.changeover, operation.floor)
        if before > at:
            # Operations that begin together count as queued in the order of the table.
            first = max(first, self.timed[before].slot.first + 1)
        if self.limits != NULL:
            first, ceiling = max(first, self.limits[at].floor), self.limits[at].ceiling
            supply.arrival = max(supply.arrival, self.limits[at].arrival)
        fits = place(
            self.shop, operation, machine.calendar, first, &supply, timed.leave_from, &slot
        )
        if fits and operation.need_count:
            fits = self.crews.fit(operation, machine.calendar, &supply, timed.leave_from, &slot)
            self.work, self.crews.work = self.work + self.crews.work, 0
        if not fits:
            self.overran = True
            return False
        self.put(at, &slot)
        return slot.first <= (operation.floor if operation.begun else ceiling)

    cdef inline bint has_moved(
        self, const Operation* operation, i64 machine, i64 before
    ) noexcept nogil:
        """To another machine, or directly behind an operation that it was planned to precede."""
        if operation.home != machine:
            return True
        if before < 0 or self.shop.operation[before].home != machine:
            return False
        return self.shop.operation[before].floor > operation.floor

    cdef void book(self, i64 at, i64 rank) noexcept nogil:
        cdef Supply supply = self.supply(at)
        self.crews.book(
            &self.shop.operation[at], self.calendar_of(at), &supply, &self.timed[at].slot, rank
        )

    cdef bint time_unplaced(self, i64 at) noexcept nogil:
        """The least times on any open machine, behind all that is queued there.

        Lengths are the least at any position that is left. The operation comes directly next, or
        after another one and a changeover from that. A window that holds it holds a shorter one
        too. Only the first lot bears on its start, since a longer time lets the others come later.
        """
        cdef const Operation* operation = &self.shop.operation[at]
        cdef const Stage* stage = &self.shop.stage[operation.stage]
        cdef const Machine* machine
        cdef Supply whole = self.supply(at), first_lot = supply_at(whole.arrival)
        cdef Slot slot, least = Slot(
            NEVER, NEVER, operation.removal, 0, 0, NEVER, NEVER, NEVER, NEVER, False
        )
        cdef i64 i, tail, gap, level
        cdef i64 detour = self.least_length[operation.stage] + self.least_changeover[at]
        slot.removal = operation.removal
        for i in range(stage.first, stage.end):
            machine, tail = &self.shop.machine[i], self.queues.tail[i]
            level = stage.least_level[min(self.queues.length[i], stage.positions - 1)]
            slot.time = operation.times[level * stage.level_stride + machine.column]
            if self.closed[i] or slot.time < 0:
                continue
            self.work += self.shop.step_work + 4
            self.stale |= tail >= 0 and self.timed[tail].timed_in != self.passes
            gap = changeover_between(
                self.shop, machine, self.family_after(i, tail), operation.family
            )
            least.changeover = min(least.changeover, gap, self.least_changeover[at])
            gap = min(gap, detour) + max(self.free_after(i, tail), machine.resume)
            if place(self.shop, operation, machine.calendar, gap, &first_lot, 0, &slot):
                least.needs = min(least.needs, slot.needs)
                least.frees = min(least.frees, slot.frees)
                least.hands_on = min(least.hands_on, slot.hands_on)
                least.time = min(least.time, slot.time)
                least.displaced = min(least.displaced, slot.displaced)
            else:
                self.overran = True
        if least.needs == NEVER:
            return False
        least.frees = max(least.frees, self.timed[at].leave_from)
        if operation.lots > 1:
            gap = ceil_div(least.time, operation.lots)
            least.frees = max(least.frees, whole.last_arrival + gap)
        if operation.lots_sent == 1:
            least.hands_on = least.frees
        self.put(at, &least)
        return True

    cdef inline bint push_back(self, i64 at) noexcept nogil:
        """Tell the job's previous operation when the job sets off. True if that must be redone."""
        cdef const Operation* operation = &self.shop.operation[at]
        if not (self.shop.limits_waits or self.shop.blocks) or operation.source < 0:
            return False
        cdef Timed* source = &self.timed[operation.source]
        cdef i64 departs = self.timed[at].slot.needs - operation.travel
        cdef i64 behind = self.queues.after[operation.source]
        if self.shop.operation[operation.source].blocks and (
            departs > max(source.departs, source.slot.frees)
        ):
            source.departs = departs
            self.pushed |= self.queues.all_unplaced > 0 or (
                behind >= 0 and self.timed[behind].timed_in == self.passes
            )
        if departs - operation.max_wait <= source.slot.frees:
            return False
        source.leave_from = departs - operation.max_wait
        return True

    cdef void leave(self, i64 j) noexcept nogil:
        cdef const Job* job = &self.shop.job[j]
        cdef i64 time = self.ready(j) if job.last < 0 else self.timed[job.last].slot.frees
        self.leaves[j] = time + job.travel

    cdef void judge(self) noexcept nogil:
        cdef i64 i, at
        cdef Score score = blank_score(&self.shop.goal)
        for i in range(0 if self.shop.removal_needs_job else self.shop.machines):
            at = self.queues.tail[i]
            if at >= 0:
                at = done(self.shop.machine[i].calendar, self.free_after(i, at))
                score.makespan = max(score.makespan, at)
        for i in range(self.shop.count):
            count_job(&self.shop.goal, &score, &self.shop.job[i].dates, self.leaves[i])
        count_operations(&self.shop.goal, &score, self.changeovers, self.displaced, self.moved)
        self.score = score
        self.work += 20 + 3 * self.shop.count + self.shop.machines

    cdef void store(self, i64* plan, bint anew) noexcept nogil:
        cdef i64 at
        for at in range(self.shop.size):
            plan[at], plan[self.shop.size + at] = self.timed[at].slot.first, self.queues.machine[at]
            if anew:
                plan[2 * self.shop.size + at] = -1
