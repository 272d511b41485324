"""Builds a plan job by job: each goes through all its steps, behind all that came before.

That keeps any one order of the jobs, and lets a wait push back only the job's own operations.
Where no rule needs that, each machine remembers a few idle gaps, in which a later job may pass.
"""

cimport cython
from libc.string cimport memcpy

from hfsrt._core.basics cimport NEVER
from hfsrt._core.memory cimport make_array
from hfsrt._plant.calendar cimport done, worked
from hfsrt._plant.goal cimport Score, blank_score, count_job, count_operations
from hfsrt._plant.local.front cimport front_at, keep_gap
from hfsrt._plant.rule cimport changeover_between, measure, place, supply_at, supply_from, vacated
from hfsrt._plant.shop cimport Job, Machine, Stage
from hfsrt._plant.timing cimport Timing

cdef enum:
    USUAL_TRIES = 50  # pushes for one job, beyond the square of its steps
    PAST_WORK = 200_000_000  # for timing the kept operations
    # More gaps give a tighter plan for each order, and fewer orders a second.
    GAPS_ON_ROUTES = 3
    GAP_WORDS = 4


cdef i64 usual_gaps(Shop shop) noexcept:
    """They pay where some jobs fall far behind others: by their route, a skip, or a night."""
    cdef i64 i
    cdef bint uneven = shop.visits < shop.size or shop.crews > 0
    if shop.stage_order == NULL or shop.has_pins:
        return GAPS_ON_ROUTES
    for i in range(shop.machines):
        uneven |= shop.machine[i].calendar != shop.machine[0].calendar
    return uneven and shop.stages > 1 and not shop.limits_waits


@cython.final
cdef class Appender:
    def __init__(self, Shop shop, i64 gaps=-1):
        cdef Arena arena = Arena()
        cdef i64 k
        self.arena, self.shop, self.crews = arena, shop, Crews(shop)
        self.tries = self.crews.patience = USUAL_TRIES + shop.width * shop.width
        if shop.blocks or shop.same_order:
            gaps = 0
        self.lay_out(usual_gaps(shop) if gaps < 0 else gaps)
        self.empty, self.leaves = arena.ints(self.layout.words), arena.ints(shop.count)
        self.chosen = <Choice*>arena.take(shop.width, sizeof(Choice))
        self.underway = <Underway*>arena.take(shop.count, sizeof(Underway))
        self.thrift = arena.ints(shop.stages)
        for k in range(shop.stages):
            self.thrift[k] = DELAY_WEIGHT
        self.read_plain_steps()
        self.read_past()

    cdef void lay_out(self, i64 gaps) noexcept:
        cdef Shop shop = self.shop
        cdef Layout* layout = &self.layout
        layout.free, layout.gaps_each = sizeof(Score) // sizeof(i64), gaps
        layout.family = layout.free + shop.machines
        layout.position = layout.family + (shop.machines if shop.remembers else 0)
        layout.blocked = layout.position + (shop.machines if shop.learns else 0)
        layout.booked = layout.blocked + (shop.machines if shop.blocks and shop.has_past else 0)
        layout.gaps = layout.booked + shop.crews
        layout.words = layout.gaps + GAP_WORDS * gaps * shop.machines

    cdef int read_plain_steps(self) except -1:
        """A plain flow shop has one machine a stage, and nothing but times and releases."""
        cdef Shop shop = self.shop
        cdef const Operation* operation
        cdef i64 at
        if (
            self.layout.words != self.layout.free + shop.stages or shop.width != shop.stages
            or shop.visits < shop.size or not (shop.setup_needs_job and shop.removal_needs_job)
            or shop.has_past or shop.has_precedence or shop.has_lots or shop.has_pins
            or shop.limits_waits or shop.blocks
        ):
            return 0
        cdef PlainStep* steps = <PlainStep*>self.arena.take(shop.size, sizeof(PlainStep))
        for at in range(shop.size):
            operation = &shop.operation[at]
            steps[at].travel = operation.travel
            steps[at].length = operation.setup + operation.times[0] + operation.removal
            if (
                operation.stage != at % shop.width or steps[at].length == 0
                or shop.machine[operation.stage].calendar != NULL
            ):
                return 0
        self.plain = steps
        return 0

    cdef int read_past(self) except -1:
        """The empty front has the kept operations."""
        cdef Shop shop = self.shop
        cdef Timing timing = Timing(shop)
        cdef Front front = front_at(&self.layout, self.empty)
        cdef Underway* underway
        cdef const Operation* operation
        cdef Supply supply
        cdef i64 i, j, at, free
        front.score[0] = blank_score(&shop.goal)
        if shop.has_past:
            timing.queues.load(NULL, True)
            timing.books = True
            timing.run(NEVER, PAST_WORK)
        for i in range(shop.machines):
            at = timing.queues.tail[i]
            free = timing.free_after(i, at)
            front.free[i] = max(free, shop.machine[i].resume)
            if shop.remembers:
                front.family[i] = timing.family_after(i, at)
            if shop.learns:
                front.position[i] = timing.queues.length[i]
            if at >= 0:
                free = done(shop.machine[i].calendar, free)
                front.score.makespan = max(front.score.makespan, free)
        for j in range(shop.count):
            underway, at = &self.underway[j], shop.job[j].first
            underway.last_kept = -1
            while at >= 0 and shop.operation[at].kept_on >= 0:
                operation, supply = &shop.operation[at], timing.supply(at)
                underway.last_kept, underway.slot = at, timing.timed[at].slot
                count_operations(&shop.goal, front.score, underway.slot.changeover, 0, 0)
                self.crews.book(operation, timing.calendar_of(at), &supply, &underway.slot, 0)
                at = operation.onward
            underway.operation = at
            if underway.last_kept >= 0 and shop.operation[underway.last_kept].blocks:
                front.blocked[shop.operation[underway.last_kept].kept_on] = True
        for i in range(shop.crews):
            front.booked[i] = self.crews.ledger[i].count
        return 0

    def build(self, order, i64 patience=0):
        """The plan for an order of some jobs, and the first job that does not fit, or -1.

        A job that does not fit is tried on every choice of machines, for `patience` work in all.
        """
        cdef Arena scratch = Arena()
        cdef Shop shop = self.shop
        cdef i64 i, job, failed = -1, count = len(order), usual = self.tries
        cdef i64 give_up = self.work + patience
        cdef const i64* jobs = scratch.view(order, count)
        cdef i64* plan = scratch.ints(shop.plan_size)
        cdef i64* front = scratch.ints(self.layout.words)
        cdef i64* after = scratch.ints(self.layout.words)
        cdef i64* forced = scratch.ints(shop.width)
        cdef bint fits
        with nogil:
            memcpy(front, self.empty, self.layout.words * sizeof(i64))
            for i in range(shop.count):
                self.leaves[i] = NEVER if count == shop.count else 0
            for i in range(count):
                job = jobs[i]
                fits = self.append(job, NULL, front, after)
                if not fits:
                    fits = self.try_all_machines(job, forced, front, after, give_up)
                    self.tries = self.crews.patience = usual
                if not fits:
                    failed = job
                    break
                self.write(job, i, plan)
                front, after = after, front
        return make_array(plan, shop.plan_size).reshape(3, shop.count, shop.width), failed

    cdef bint try_all_machines(
        self, i64 job, i64* forced, const i64* front, i64* after, i64 give_up
    ) noexcept nogil:
        """In rounds of ever more pushes, so that a hopeless choice cannot use up the work."""
        cdef const Operation* route = self.shop.operation + job * self.shop.width
        cdef i64 step
        for step in range(self.shop.width):
            forced[step] = self.shop.stage[route[step].stage].first if route[step].visited else -1
        self.ran_out = True
        while self.ran_out and self.work < give_up:
            self.tries = self.crews.patience = 8 * self.tries
            self.ran_out, step = False, 0
            while step >= 0 and self.work < give_up:
                if self.append(job, forced, front, after):
                    return True
                # Count on like an odometer, the last step fastest.
                step = self.shop.width - 1
                while step >= 0 and (
                    forced[step] < 0 or forced[step] + 1 == self.shop.stage[route[step].stage].end
                ):
                    if forced[step] >= 0:
                        forced[step] = self.shop.stage[route[step].stage].first
                    step -= 1
                if step >= 0:
                    forced[step] += 1
        return False

    cdef bint append(self, i64 j, const i64* forced, const i64* before, i64* after) noexcept nogil:
        """`forced` has a machine or -1 for each step. `after` is another row than `before`."""
        if self.plain != NULL:
            self.append_plainly(j, before, after)
            return True
        cdef const Job* job = &self.shop.job[j]
        cdef const Operation* operation
        cdef const Underway* underway = &self.underway[j]
        cdef Front front = front_at(&self.layout, after)
        cdef Choice* chosen = self.chosen
        cdef Supply supply
        cdef i64 i, departs, at = underway.operation, ready = job.earliest, tries = self.tries
        cdef i64 row = j * self.shop.width
        for i in range(job.waits_for, job[1].waits_for):
            ready = max(ready, self.leaves[self.shop.earlier[i].job] + self.shop.earlier[i].lag)
        if ready >= NEVER:
            return False
        if underway.last_kept >= 0:
            i = underway.last_kept
            chosen[i - row].slot = underway.slot
            chosen[i - row].machine = self.shop.operation[i].kept_on
        for i in range(self.shop.width if self.shop.limits_waits else 0):
            chosen[i].leave_from = 0
        self.rewind(j, at, before, after)
        while at >= 0:
            operation, supply = &self.shop.operation[at], self.supply_for(at, ready)
            if not self.choose(at, forced[at - row] if forced != NULL else -1, &front, &supply):
                return False
            if chosen[at - row].slot.needs - supply.arrival <= operation.max_wait:
                self.commit(at, &supply, &front)
                at = operation.onward
                continue
            tries -= 1
            self.ran_out |= tries == 0
            if at == underway.operation or tries == 0:
                return False
            departs, at = chosen[at - row].slot.needs - operation.travel, operation.source
            chosen[at - row].leave_from = departs - operation.max_wait
            self.rewind(j, at, before, after)
        if job.last >= 0:
            ready = chosen[job.last - row].slot.frees
        self.leaves[j] = ready + job.travel
        count_job(&self.shop.goal, front.score, &job.dates, self.leaves[j])
        for i in range(self.shop.crews):
            front.booked[i] = self.crews.ledger[i].count
        return True

    cdef inline void append_plainly(self, i64 j, const i64* before, i64* after) noexcept nogil:
        """What the rule comes to in a plain flow shop."""
        cdef const Job* job = &self.shop.job[j]
        cdef const PlainStep* steps = self.plain + j * self.shop.stages
        cdef Front old = front_at(&self.layout, before), new = front_at(&self.layout, after)
        cdef i64 k, here = job.earliest
        for k in range(self.shop.stages):
            here = max(here + steps[k].travel, old.free[k]) + steps[k].length
            new.free[k] = here
        self.leaves[j], new.score[0] = here, old.score[0]
        count_job(&self.shop.goal, new.score, &job.dates, here)
        self.work += 5 + self.shop.stages

    cdef inline void rewind(self, i64 j, i64 until, const i64* before, i64* after) noexcept nogil:
        """Make `after` hold the job's operations before `until`, as they have been chosen."""
        cdef Front front = front_at(&self.layout, after)
        cdef i64 c, at = self.underway[j].operation
        cdef Supply supply
        memcpy(after, before, self.layout.words * sizeof(i64))
        for c in range(self.shop.crews):
            self.crews.ledger[c].count = front.booked[c]
        self.work += 15 + self.layout.words // 4 + self.shop.crews
        while at != until:
            supply = self.supply_for(at, 0)
            self.commit(at, &supply, &front)
            at = self.shop.operation[at].onward

    cdef inline Supply supply_for(self, i64 at, i64 ready) noexcept nogil:
        cdef const Operation* operation = &self.shop.operation[at]
        if operation.source < 0:
            return supply_at(ready + operation.travel)
        cdef const Choice* source = &self.chosen[operation.source - operation.job * self.shop.width]
        return supply_from(operation, &source.slot, self.shop.machine[source.machine].calendar)

    cdef inline bint choose(
        self, i64 at, i64 forced, const Front* front, const Supply* supply
    ) noexcept nogil:
        """The machine that frees the job soonest, with thrift; among equals, the least idle."""
        cdef const Operation* operation = &self.shop.operation[at]
        cdef const Stage* stage = &self.shop.stage[operation.stage]
        cdef Choice* best = &self.chosen[at - operation.job * self.shop.width]
        cdef Choice choice
        cdef const Gap* gaps
        cdef i64 i, g, free, score, least = NEVER, least_idle = 0
        cdef i64 gap_count = 0 if stage.varies else self.layout.gaps_each
        cdef bint may_be_blocked = self.layout.booked > self.layout.blocked
        if operation.only_machine >= 0:
            forced = operation.only_machine
        choice.leave_from = best.leave_from
        cdef i64 first = stage.first if forced < 0 else forced
        for i in range(first, stage.end if forced < 0 else forced + 1):
            self.work += 2
            if operation.times[self.shop.machine[i].column] < 0:
                continue
            if may_be_blocked and front.blocked[i]:
                continue
            gaps, choice.gap = front.gaps + i * self.layout.gaps_each, -1
            # Among the gaps that fit, the earliest is taken.
            for g in range(gap_count):
                if choice.gap < 0 or gaps[g].first < gaps[choice.gap].first:
                    if self.fits_gap(operation, i, &gaps[g], supply, &choice):
                        choice.gap, free = g, choice.slot.first
            if choice.gap < 0:
                free = front.free[i]
                measure(
                    self.shop, operation, &self.shop.machine[i],
                    front.family[i] if self.shop.remembers else -1,
                    front.position[i] if self.shop.learns else 0, &choice.slot,
                )
                if not self.time_from(operation, i, free, supply, &choice):
                    continue
            score = DELAY_WEIGHT * choice.slot.frees + self.thrift[operation.stage] * (
                choice.slot.changeover + choice.slot.time + choice.slot.removal
            )
            if choice.slot.displaced:
                score += NEVER // 4
            if score < least or (score == least and choice.slot.first - free < least_idle):
                least, least_idle, choice.machine = score, choice.slot.first - free, i
                best[0] = choice
        return least < NEVER

    cdef inline bint time_from(
        self, const Operation* operation, i64 i, i64 free, const Supply* supply, Choice* choice
    ) noexcept nogil:
        """Time a measured slot on machine i, which is free from that tick."""
        cdef const Machine* machine = &self.shop.machine[i]
        cdef Slot* slot = &choice.slot
        cdef bint fits = place(
            self.shop, operation, machine.calendar, free + slot.changeover, supply,
            choice.leave_from, slot,
        )
        self.work += self.shop.step_work + 6 * (operation.lots - 1)
        if fits and operation.need_count:
            self.crews.gave_up = False
            fits = self.crews.fit(operation, machine.calendar, supply, choice.leave_from, slot)
            self.work, self.crews.work = self.work + self.crews.work, 0
            self.ran_out |= self.crews.gave_up
        return fits

    cdef inline bint fits_gap(
        self, const Operation* operation, i64 i, const Gap* gap, const Supply* supply,
        Choice* choice,
    ) noexcept nogil:
        """If so, `choice` gets the slot. What follows the gap keeps its times and its crew."""
        cdef const Machine* machine = &self.shop.machine[i]
        cdef i64 onward, time = operation.times[machine.column]
        cdef Choice trial
        self.work += 2
        if time == 0 or gap.first + time > gap.end:
            return False
        onward = changeover_between(self.shop, machine, operation.family, gap.later)
        if worked(machine.calendar, supply.arrival) + time + onward > gap.end:
            return False
        if self.shop.stage[operation.stage].crew_sets_up and (
            onward > changeover_between(self.shop, machine, gap.earlier, gap.later)
        ):
            return False
        trial.leave_from = choice.leave_from
        measure(self.shop, operation, machine, gap.earlier, 0, &trial.slot)
        if not self.time_from(operation, i, gap.first, supply, &trial):
            return False
        if trial.slot.last + onward > gap.end:
            return False
        choice.slot = trial.slot
        return True

    cdef inline void commit(self, i64 at, const Supply* supply, const Front* front) noexcept nogil:
        cdef const Operation* operation = &self.shop.operation[at]
        cdef const Choice* choice = &self.chosen[at - operation.job * self.shop.width]
        cdef const Slot* slot = &choice.slot
        cdef i64 i = choice.machine, changeover = slot.changeover, ends = 0
        cdef Gap* gaps = front.gaps + i * self.layout.gaps_each
        if choice.gap >= 0:
            changeover += self.split_gap(operation, choice, gaps)
        else:
            if self.layout.gaps_each:
                keep_gap(gaps, self.layout.gaps_each, Gap(
                    front.free[i], slot.first, front.family[i] if self.shop.remembers else -1,
                    operation.family,
                ))
            # No two operations may begin together, or their order would be lost.
            front.free[i] = max(slot.last, slot.first + 1)
            if self.shop.remembers:
                front.family[i] = operation.family
            if self.shop.learns:
                front.position[i] += 1
        count_operations(&self.shop.goal, front.score, changeover, slot.displaced, 0)
        if operation.need_count:
            self.crews.book(operation, self.shop.machine[i].calendar, supply, slot, 0)
        if not self.shop.removal_needs_job:
            ends = done(self.shop.machine[i].calendar, slot.last)
        if operation.source >= 0 and self.shop.operation[operation.source].blocks:
            i = (choice + operation.source - at).machine
            front.free[i] = max(front.free[i], vacated(
                self.shop, supply.calendar, supply.source, slot.needs - operation.travel
            ))
            if self.shop.operation[operation.source].kept_on >= 0:
                front.blocked[i] = False
            if not self.shop.removal_needs_job:
                ends = max(ends, done(supply.calendar, front.free[i]))
        front.score.makespan = max(front.score.makespan, ends)

    cdef inline i64 split_gap(
        self, const Operation* operation, const Choice* choice, Gap* gaps
    ) noexcept nogil:
        """Returns by how much the changeover at the gap's end grows."""
        cdef const Machine* machine = &self.shop.machine[choice.machine]
        cdef Gap gap = gaps[choice.gap]
        cdef Gap longer = Gap(choice.slot.last, gap.end, operation.family, gap.later)
        cdef Gap shorter = Gap(gap.first, choice.slot.first, gap.earlier, operation.family)
        if longer.end - longer.first < shorter.end - shorter.first:
            longer, shorter = shorter, longer
        gaps[choice.gap] = longer
        if self.layout.gaps_each > 1:
            keep_gap(gaps, self.layout.gaps_each, shorter)
        return (
            changeover_between(self.shop, machine, operation.family, gap.later)
            - changeover_between(self.shop, machine, gap.earlier, gap.later)
        )

    cdef void write(self, i64 job, i64 rank, i64* plan) noexcept nogil:
        """Enter the job that has just been appended."""
        cdef i64 step, at, size = self.shop.size
        for step in range(self.shop.width):
            at = job * self.shop.width + step
            plan[at], plan[size + at] = self.chosen[step].slot.first, self.chosen[step].machine
            if self.plain != NULL:
                plan[at], plan[size + at] = rank, step
            plan[2 * size + at] = rank
