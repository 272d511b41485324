"""Simulated annealing on the list of operations, for every plant, goal and size.

Most moves take an operation from a critical path: one of the chain that holds up a job which
costs something. It meets another operation of its stage that is near it in time.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from hfsrt._core.basics cimport i64, random_below, random_near
from hfsrt._core.improver cimport Improver
from hfsrt._plant.goal cimport (
    LATE_JOBS,
    MAKESPAN,
    MAX_LATENESS,
    MOVES,
    Dates,
    Score,
    cost_of,
    excess_of,
    value_of,
)
from hfsrt._plant.local.cooling cimport Cooling, Range, allowance, between, has_cooled, heat_at
from hfsrt._plant.local.operation_list cimport OperationList
from hfsrt._plant.local.progress cimport Progress
from hfsrt._plant.queues cimport Queues
from hfsrt._plant.rule cimport Slot
from hfsrt._plant.shop cimport Operation, Shop, Stage
from hfsrt._plant.timing cimport Timing

cdef enum:
    FIRST_CYCLE = 3000  # work for each operation; later cycles add half of all the work so far
    CRITICAL_SHARE = 2  # one move in so many is on a critical path. The others make room
    JOB_DRAWS = 20  # for one that costs something
    REACH_BITS = 4  # a partner is up to 2 ** this many operations of the stage away
    FAMILY_REACH = 40  # and one of the same family up to this many
    ACCEPTED_A_SORT = 50  # sorting more often keeps neighbours nearer, and costs a whole pass

cdef enum Move:
    # Each is drawn equally often.
    PASS, OVERTAKE, JOIN, JOIN_FAMILY, SWAP, SWAP_JOBS, CHANGE_MACHINE, KINDS

# In `Progress.unit`. Hotter strays further, and settles later.
cdef Range HEAT = Range(0.15, 6)
cdef double COLD = 0.06
# The most that a late job's distance from its date adds, in late jobs. More wins jobs back sooner,
# and strays further from the count.
cdef double PULL = 6


@cython.final
cdef class CriticalPath(Improver):
    cdef Shop shop
    cdef OperationList plan
    cdef Timing timing
    cdef Queues queues
    cdef Progress progress
    cdef Cooling cooling
    cdef Score score
    cdef double cost  # INFINITY while there is no plan to go on from
    cdef i64 accepted

    def __init__(self, Shop shop, uint64_t seed):
        self.setup(shop.plan_size, seed)
        self.shop, self.plan, self.progress = shop, OperationList(shop), Progress(shop)
        self.timing, self.queues = self.plan.timing, self.plan.queues

    cdef void resume(self) noexcept nogil:
        cdef double unit = self.progress.unit
        while self.work < self.pause_at and self.value > self.lower:
            if has_cooled(&self.cooling, self.work):
                self.cooling = Cooling(
                    unit * between(&self.random, HEAT), unit * COLD, self.work,
                    FIRST_CYCLE * self.shop.size + self.work // 2,
                )
                self.go_on_from(self.plan.kept < self.shop.visits and self.plan.load(self.best))
            elif self.cost == INFINITY:
                self.work = min(self.pause_at, self.cooling.start + self.cooling.length)
            else:
                self.try_move()
            self.work, self.timing.work = self.work + self.timing.work + 80, 0

    cdef double energy(self) noexcept nogil:
        cdef i64 j
        cdef double leaves = 0
        if self.shop.goal.lead == LATE_JOBS and not self.shop.goal.objective[MOVES]:
            return self.progress.energy(&self.timing.score, 0) + self.pull_of_dates()
        for j in range(self.shop.count):
            leaves += self.timing.leaves[j]
        return self.progress.energy(&self.timing.score, leaves / self.shop.count)

    cdef double pull_of_dates(self) noexcept nogil:
        """Few single moves change a count. So a date pulls its late job, the nearer the harder."""
        cdef i64 j
        cdef double late, pull = 0
        for j in range(self.shop.count):
            late = self.timing.leaves[j] - self.shop.job[j].dates.due
            if late > 0:
                pull += self.shop.job[j].dates.weight * late / (late + self.progress.route)
        return PULL * self.progress.factor * pull

    cdef void go_on_from(self, bint timed) noexcept nogil:
        """Take the plan that has just been timed as the current one."""
        self.cost, self.score = self.energy() if timed else INFINITY, self.timing.score
        if timed and value_of(&self.shop.goal, &self.score) < self.value:
            if not excess_of(&self.shop.goal, &self.score):
                self.value = value_of(&self.shop.goal, &self.score)
                self.timing.store(self.best, True)
                self.work += 3 * self.shop.size

    cdef void try_move(self) noexcept nogil:
        cdef double slack
        self.plan.begin_move()
        self.propose(self.pick())
        if not self.plan.requeued_count:
            return
        slack = allowance(heat_at(&self.cooling, self.work), &self.random)
        if not self.plan.retime(
            slack + self.progress.overrun(&self.score) + self.progress.unit
        ) or self.energy() > self.cost + slack:
            self.plan.undo()
            return
        self.go_on_from(True)
        self.accepted += 1
        if self.accepted % ACCEPTED_A_SORT == 0:
            self.go_on_from(self.plan.sort())

    cdef i64 pick(self) noexcept nogil:
        """Each operation of a critical path is equally likely."""
        cdef i64 at = -1, seen = 0, free = self.shop.visits - self.plan.kept
        cdef i64 picked = self.plan.order[self.plan.kept + random_below(&self.random, free)]
        if random_below(&self.random, CRITICAL_SHARE) == 0:
            at = self.shop.job[self.costly_job()].last
        while at >= 0 and self.shop.operation[at].kept_on < 0:
            seen += 1
            if random_below(&self.random, seen) == 0:
                picked = at
            at = self.held_up_by(at)
        self.work += 8 * seen
        return picked

    cdef i64 costly_job(self) noexcept nogil:
        cdef i64 j = 0, leaves, worst = 0
        cdef const Dates* job
        cdef bint by_lateness = self.shop.goal.lead == MAX_LATENESS
        if by_lateness or self.shop.goal.lead == MAKESPAN:
            for j in range(self.shop.count):
                leaves = self.timing.leaves[j]
                if by_lateness:
                    leaves += self.score.makespan - self.score.lateness - self.shop.job[j].dates.due
                if leaves >= self.score.makespan:
                    worst = j
            return worst
        for _ in range(JOB_DRAWS):
            j = random_below(&self.random, self.shop.count)
            job, leaves = &self.shop.job[j].dates, self.timing.leaves[j]
            if leaves > job.deadline or cost_of(self.shop.goal.objective, job, leaves):
                break
        return j

    cdef inline i64 held_up_by(self, i64 at) noexcept nogil:
        """The operation before it in its queue if that ends just in time, or else in its route."""
        cdef i64 before = self.queues.before[at]
        cdef const Slot* slot = &self.timing.timed[at].slot
        if before >= 0 and self.timing.timed[before].slot.last + slot.changeover >= slot.first:
            return before
        return self.shop.operation[at].source

    cdef i64 partner_of(self, i64 at, bint same_family) noexcept nogil:
        """An operation of the same stage some way up or down the list, or -1."""
        cdef const Operation* own = &self.shop.operation[at]
        cdef const Operation* other
        cdef i64 rank = self.plan.rank[at], step = 2 * random_below(&self.random, 2) - 1
        cdef i64 found = -1, skip = 1 + random_near(&self.random, 0, 1 << REACH_BITS, REACH_BITS)
        cdef i64 reach = FAMILY_REACH
        if same_family:
            skip = 1 + skip // 4
        while skip and reach and self.plan.kept <= rank + step < self.shop.visits:
            rank += step
            other = &self.shop.operation[self.plan.order[rank]]
            self.work += 2
            if other.stage != own.stage:
                continue
            reach -= 1
            if other.job != own.job and (other.family == own.family or not same_family):
                found, skip = self.plan.order[rank], skip - 1
        return found

    cdef inline bint allowed(self, i64 at, i64 machine) noexcept nogil:
        return self.shop.operation[at].times[self.shop.machine[machine].column] >= 0

    cdef void propose(self, i64 at) noexcept nogil:
        cdef const Stage* stage = &self.shop.stage[self.shop.operation[at].stage]
        cdef i64 move = random_below(&self.random, KINDS), own = self.queues.machine[at]
        cdef i64 other, machine, start = self.plan.rank[at]
        if move == CHANGE_MACHINE and self.shop.operation[at].only_machine < 0:
            machine = stage.first + random_below(&self.random, stage.end - stage.first)
            if machine != own and self.allowed(at, machine):
                self.plan.shift(at, start, machine, False)
            return
        other = self.partner_of(at, move == JOIN_FAMILY and stage.changes_over)
        if other < 0:
            return
        machine = self.queues.machine[other]
        if move == SWAP_JOBS and self.swap_jobs(at, other):
            return
        if move == PASS or move == OVERTAKE or not self.allowed(at, machine):
            self.plan.shift(at, self.plan.rank[other], own, move != PASS)
            return
        self.plan.shift(at, self.plan.rank[other], machine, random_below(&self.random, 2))
        if (move == SWAP or move == SWAP_JOBS) and self.allowed(other, own):
            self.plan.shift(other, start, own, True)

    cdef bint swap_jobs(self, i64 at, i64 other) noexcept nogil:
        """Two jobs with the same route take each other's places, as far as they are free to."""
        cdef const Operation* operation = self.shop.operation
        cdef i64 one, two, width = self.shop.width
        one, two = self.shop.job[at // width].first, self.shop.job[other // width].first
        if self.is_bound(at // width) or self.is_bound(other // width):
            return False
        while one >= 0 and two >= 0:
            if (
                operation[one].stage != operation[two].stage
                or operation[one].kept_on >= 0 or operation[two].kept_on >= 0
                or not self.allowed(one, self.queues.machine[two])
                or not self.allowed(two, self.queues.machine[one])
            ):
                return False
            one, two = operation[one].onward, operation[two].onward
        if one != two:
            return False
        one, two = self.shop.job[at // width].first, self.shop.job[other // width].first
        while one >= 0:
            self.plan.exchange(one, two)
            one, two = operation[one].onward, operation[two].onward
        return True

    cdef inline bint is_bound(self, i64 j) noexcept nogil:
        """By a precedence."""
        return (
            self.shop.job[j].waits_for < self.shop.job[j + 1].waits_for
            or self.shop.job[j].holds_up < self.shop.job[j + 1].holds_up
        )
