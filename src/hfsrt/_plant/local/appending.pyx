"""Builds a plan job by job: each goes through all its stages, behind all that came before.

That keeps any one order of the jobs, and lets a wait push back only the job's own operations.
Where no rule needs that, each machine remembers one idle gap, in which a later job may pass.
"""

cimport cython
from libc.string cimport memcpy

from hfsrt._core.basics cimport NEVER
from hfsrt._core.memory cimport make_array
from hfsrt._plant.calendar cimport done, worked
from hfsrt._plant.rule cimport measure, place, vacated
from hfsrt._plant.shop cimport Job, Machine, Stage, blank_value, count_job
from hfsrt._plant.timing cimport Timing

cdef enum:
    USUAL_TRIES = 50  # pushes for one job, beyond the square of the stages
    PATIENT_WORK = 200_000_000


cdef bint gaps_pay(Shop shop) noexcept:
    """Whether jobs may pass one another, and some fall far behind: by a skip, or over a night."""
    cdef i64 i
    cdef bint uneven = shop.visits < shop.size
    for i in range(shop.stages):
        if shop.stage[i].max_wait < NEVER or shop.stage[i].blocking:
            return False
    for i in range(shop.machines):
        uneven |= shop.machine[i].calendar != shop.machine[0].calendar
    return uneven and shop.stages > 1 and not shop.same_order


@cython.final
cdef class Appender:
    def __init__(self, Shop shop):
        cdef Arena arena = Arena()
        cdef i64 k
        cdef const Operation* operation
        self.arena, self.shop, self.tries = arena, shop, USUAL_TRIES + shop.stages * shop.stages
        self.width = FREE + shop.machines * (3 if shop.learns else 2 if shop.remembers else 1)
        if gaps_pay(shop):
            self.gaps_at, self.width = self.width, self.width + 2 * shop.machines
        self.in_gap = arena.ints(shop.stages)
        self.empty, self.leaves = arena.ints(self.width), arena.ints(shop.count)
        self.thrift, self.chosen = arena.ints(shop.stages), arena.ints(shop.stages)
        self.leave_from = arena.ints(shop.stages)
        self.slots = <Slot*>arena.take(shop.stages, sizeof(Slot))
        self.underway = <Underway*>arena.take(shop.count, sizeof(Underway))
        self.plain = (
            self.width == FREE + shop.stages and shop.visits == shop.size and not shop.has_past
            and shop.setup_needs_job and shop.removal_needs_job and not shop.pushes_back
        )
        for k in range(shop.stages):
            self.thrift[k], self.chosen[k] = 8, shop.stage[k].first
            self.plain &= shop.machine[k].calendar == NULL
        self.steps = arena.ints(2 * shop.size if self.plain else 0)
        for k in range(shop.size if self.plain else 0):
            operation = &shop.operation[k]
            self.steps[2 * k] = operation.travel
            self.steps[2 * k + 1] = (
                operation.setup
                + shop.stage[operation.stage].times[operation.job] + operation.removal
            )
        self.read_past()

    cdef int read_past(self) except -1:
        """The empty front has the kept operations. A machine that a job still blocks is shut."""
        cdef Shop shop = self.shop
        cdef Timing timing = Timing(shop)
        cdef i64 i, j, at, ends = 0, changeover = 0, m = shop.machines
        if shop.has_past:
            timing.queues.load(NULL, True)
            timing.run(NEVER, PATIENT_WORK)
        for i in range(m):
            at = timing.queues.tail[i]
            self.empty[FREE + i] = max(timing.free_after(i, at), shop.machine[i].resume)
            if shop.remembers:
                self.empty[FREE + m + i] = timing.family_after(i, at)
            if at >= 0:
                ends = max(ends, done(shop.machine[i].calendar, timing.free_after(i, at)))
                if shop.learns:
                    self.empty[FREE + 2 * m + i] = timing.timed[at].position + 1
        for j in range(shop.count):
            at, i = shop.job[j].first, -1
            while at >= 0 and shop.operation[at].kept_on >= 0:
                i, self.underway[j].slot = shop.operation[at].kept_on, timing.timed[at].slot
                changeover += timing.timed[at].slot.changeover
                at = shop.operation[at].onward
            self.underway[j].operation, self.underway[j].machine = at, i
            if at >= 0 and i >= 0 and shop.stage[shop.machine[i].stage].blocking:
                self.empty[FREE + i] += shop.horizon + 1
        cdef Job nobody = Job(0, 0, 0, NEVER, -1, -1, 0, 0, 0)
        self.empty[VALUE] = count_job(
            shop.objective, blank_value(shop.objective), &nobody, 0, ends, changeover
        )
        self.empty[CAPPED] = count_job(
            shop.capped, blank_value(shop.capped), &nobody, 0, ends, changeover
        )
        return 0

    def build(self, order, bint patient):
        """The plan for an order of some jobs, and the first job that does not fit, or -1.

        With patience, a job that does not fit is tried on every choice of machines.
        """
        cdef Arena scratch = Arena()
        cdef Shop shop = self.shop
        cdef i64 i, job, failed = -1, count = len(order), usual = self.tries
        cdef const i64* jobs = scratch.view(order, count)
        cdef i64* plan = scratch.ints(shop.plan_size)
        cdef i64* front = scratch.ints(self.width)
        cdef i64* pins = scratch.ints(shop.stages)
        cdef bint fits
        with nogil:
            memcpy(front, self.empty, self.width * sizeof(i64))
            for i in range(shop.count):
                self.leaves[i] = NEVER if count == shop.count else 0
            for i in range(count):
                job = jobs[i]
                fits = self.append(job, NULL, front, front)
                if patient and not fits:
                    fits = self.try_all_machines(job, pins, front)
                    self.tries = usual
                if not fits:
                    failed = job
                    break
                self.write(job, i, plan)
        return make_array(plan, shop.plan_size).reshape(3, shop.count, shop.stages), failed

    cdef bint try_all_machines(self, i64 job, i64* pins, i64* front) noexcept nogil:
        """In rounds of ever more pushes, so that a hopeless choice cannot use up the work."""
        cdef i64 k, give_up = self.work + PATIENT_WORK
        cdef bint more = True
        for k in range(self.shop.stages):
            pins[k] = self.shop.stage[k].first
        while more and self.work < give_up:
            self.tries, self.ran_out, k = 8 * self.tries, False, 0
            while k < self.shop.stages and self.work < give_up:
                if self.append(job, pins, front, front):
                    return True
                k = 0
                while k < self.shop.stages and pins[k] + 1 == self.shop.stage[k].end:
                    pins[k] = self.shop.stage[k].first
                    k += 1
                if k < self.shop.stages:
                    pins[k] += 1
            more = self.ran_out
        return False

    cdef bint append(self, i64 j, const i64* pins, const i64* front, i64* after) noexcept nogil:
        """`pins` has a machine or -1 for each stage. If the job does not fit, nothing changes."""
        cdef const Job* job = &self.shop.job[j]
        cdef const Operation* operation
        cdef const Underway* underway = &self.underway[j]
        cdef i64 i, k, source, here, at = underway.operation, ready = job.release
        cdef i64 tries = self.tries
        if self.plain:
            self.append_plainly(j, front, after)
            return True
        self.work += 15 + self.width // 2
        for i in range(job.waits_for, job[1].waits_for):
            ready = max(ready, self.leaves[self.shop.earlier[i]])
        if ready == NEVER:
            return False
        if underway.machine >= 0:
            k = self.shop.machine[underway.machine].stage
            self.slots[k], ready = underway.slot, underway.slot.frees
        for k in range(self.shop.stages):
            self.leave_from[k] = 0
        here = ready
        while at >= 0:
            operation = &self.shop.operation[at]
            k = operation.stage
            source = k - at + operation.source if operation.source >= 0 else -1
            here = self.slots[source].frees if source >= 0 else ready
            if not self.choose(at, pins[k] if pins != NULL else -1, front, here + operation.travel):
                return False
            i = self.slots[k].needs - operation.travel
            if source < 0 or i - here <= self.shop.stage[source].max_wait:
                at, here = operation.onward, self.slots[k].frees
                continue
            tries -= 1
            self.ran_out |= tries == 0
            if at == underway.operation or tries == 0:
                return False
            self.leave_from[source], at = i - self.shop.stage[source].max_wait, operation.source
        if after != front:
            memcpy(after, front, self.width * sizeof(i64))
        self.commit(j, here + job.travel, after)
        return True

    cdef inline void append_plainly(self, i64 j, const i64* front, i64* after) noexcept nogil:
        """What the rule comes to with one machine a stage and none of a plant's fields."""
        cdef const Job* job = &self.shop.job[j]
        cdef const i64* steps = self.steps + 2 * j * self.shop.stages
        cdef i64 k, here = job.release
        for k in range(self.shop.stages):
            here = max(here + steps[2 * k], front[FREE + k]) + steps[2 * k + 1]
            after[FREE + k] = here
        self.leaves[j] = here
        after[VALUE] = count_job(self.shop.objective, front[VALUE], job, here, 0, 0)
        after[CAPPED] = count_job(self.shop.capped, front[CAPPED], job, here, 0, 0)
        self.work += 5 + self.shop.stages

    cdef inline bint choose(self, i64 at, i64 pin, const i64* front, i64 arrival) noexcept nogil:
        """The machine that frees the job soonest, with thrift; among equals, the least idle."""
        cdef const Operation* operation = &self.shop.operation[at]
        cdef const Machine* machine
        cdef i64 k = operation.stage, m = self.shop.machines
        cdef i64 i, free, score, best = NEVER, best_idle = 0
        cdef i64 first = self.shop.stage[k].first if pin < 0 else pin
        cdef i64 end = self.shop.stage[k].end if pin < 0 else pin + 1
        cdef const Gap* gaps = <const Gap*>(front + self.gaps_at)
        cdef Slot slot
        cdef bint in_gap
        self.work += (end - first) * self.shop.step_work
        for i in range(first, end):
            machine, free = &self.shop.machine[i], front[FREE + i]
            in_gap = self.gaps_at and self.fits_gap(operation, i, gaps + i, arrival, &slot)
            if in_gap:
                free = slot.first
            elif free > self.shop.horizon or not measure(
                self.shop, operation, machine, front[FREE + m + i] if self.shop.remembers else -1,
                front[FREE + 2 * m + i] if self.shop.learns else 0, &slot,
            ) or not place(
                self.shop, operation, machine.calendar, free + slot.changeover, arrival,
                self.leave_from[k], &slot,
            ):
                continue
            score = 8 * slot.frees + self.thrift[k] * (slot.changeover + slot.time + slot.removal)
            if score < best or (score == best and slot.first - free < best_idle):
                best, best_idle, self.chosen[k], self.slots[k] = score, slot.first - free, i, slot
                self.in_gap[k] = in_gap
        return best < NEVER

    cdef inline bint fits_gap(
        self, const Operation* operation, i64 i, const Gap* gap, i64 arrival, Slot* slot
    ) noexcept nogil:
        cdef const Machine* machine = &self.shop.machine[i]
        if gap.first == gap.end or worked(machine.calendar, arrival) >= gap.end:
            return False
        self.work += self.shop.step_work
        return measure(self.shop, operation, machine, -1, 0, slot) and place(
            self.shop, operation, machine.calendar, gap.first, arrival, 0, slot
        ) and slot.last <= gap.end

    cdef inline void note_gap(self, i64 k, i64* front) noexcept nogil:
        """Keep the most useful gap, at stages where an operation does not change its neighbours."""
        cdef const Stage* stage = &self.shop.stage[k]
        cdef Gap* gap = <Gap*>(front + self.gaps_at) + self.chosen[k]
        cdef const Slot* slot = &self.slots[k]
        cdef i64 free = front[FREE + self.chosen[k]], old = gap.end - gap.first
        if stage.changeover != NULL or stage.removal_after != NULL or stage.positions > 1:
            return
        if not self.in_gap[k]:
            if slot.first > free and (
                2 * (slot.first - free) > old or gap.end + 2 * old < slot.first
            ):
                gap[0] = Gap(free, slot.first)
        elif gap.end - slot.last >= slot.first - gap.first:
            gap.first = slot.last
        else:
            gap.end = slot.first

    cdef inline void commit(self, i64 j, i64 leaves, i64* front) noexcept nogil:
        cdef const Job* job = &self.shop.job[j]
        cdef const Operation* operation
        cdef i64 i, k, departs, ends = 0, changeover = 0, m = self.shop.machines
        cdef i64 at = self.underway[j].operation
        i = self.underway[j].machine
        if at >= 0 and i >= 0 and self.shop.stage[self.shop.machine[i].stage].blocking:
            operation = &self.shop.operation[at]
            departs = self.slots[operation.stage].needs - operation.travel
            departs = vacated(
                self.shop, self.shop.machine[i].calendar, &self.underway[j].slot, departs
            )
            front[FREE + i] = max(front[FREE + i] - self.shop.horizon - 1, departs)
        while at >= 0:
            k, at = self.shop.operation[at].stage, self.shop.operation[at].onward
            i, departs = self.chosen[k], 0
            if at >= 0 and self.shop.stage[k].blocking:
                operation = &self.shop.operation[at]
                departs = self.slots[operation.stage].needs - operation.travel
            changeover += self.slots[k].changeover
            if self.gaps_at:
                self.note_gap(k, front)
                if self.in_gap[k]:
                    continue
            front[FREE + i] = vacated(
                self.shop, self.shop.machine[i].calendar, &self.slots[k], departs
            )
            if not self.shop.removal_needs_job:
                ends = max(ends, done(self.shop.machine[i].calendar, front[FREE + i]))
            if self.shop.remembers:
                front[FREE + m + i] = job.family
            if self.shop.learns:
                front[FREE + 2 * m + i] += 1
        self.leaves[j] = leaves
        front[VALUE] = count_job(self.shop.objective, front[VALUE], job, leaves, ends, changeover)
        front[CAPPED] = count_job(self.shop.capped, front[CAPPED], job, leaves, ends, changeover)

    cdef void write(self, i64 job, i64 rank, i64* plan) noexcept nogil:
        """Enter the job that has just been appended."""
        cdef i64 k, at
        for k in range(self.shop.stages):
            at = job * self.shop.stages + k
            plan[at] = self.slots[k].first if self.gaps_at else rank
            plan[self.shop.size + at], plan[2 * self.shop.size + at] = self.chosen[k], rank
