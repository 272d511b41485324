"""Simulated annealing on one order of the jobs, and on pins that overrule the choice of machine.

A move is timed from the first place that it changes. On a long order that still costs too much,
and the machines chosen far behind the move change at random. So a *sweep* anneals one window of
places after another, and stands in for all later jobs by a price on the plant's progress.
"""

cimport cython
from libc.math cimport pow
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from hfsrt._core.basics cimport NEVER, i64, random_below
from hfsrt._core.improver cimport Improver
from hfsrt._plant.local.appending cimport CAPPED, VALUE, Appender
from hfsrt._plant.local.job_order cimport JobOrder
from hfsrt._plant.local.progress cimport Progress, progress_of
from hfsrt._plant.local.cooling cimport Cooling, allowance, between, has_cooled, heat_at
from hfsrt._plant.local.moves cimport Span, shuffle
from hfsrt._plant.shop cimport (
    LATE_JOBS,
    MAKESPAN,
    TOTAL_FLOW_TIME,
    TOTAL_TARDINESS,
    Job,
    Shop,
    Stage,
    is_sum,
)

cdef enum:
    MOST_WORDS = 1 << 22
    LOOK_AHEAD = 4  # jobs behind a window that are timed with it

cdef double WINDOW_STEP = 0.33  # of its length


@cython.final
cdef class OrderAnnealing(Improver):
    cdef Shop shop
    cdef JobOrder order
    cdef Appender appender
    cdef Progress progress
    cdef i64* trial  # the places that a move changes, their fronts, and what it overwrote
    cdef i64* fronts
    cdef i64* leaves
    cdef double* pressure  # what a unit of progress costs the jobs from each place on
    cdef Cooling cooling
    cdef i64 window, first, end, window_work
    cdef double cost, heat, hot
    cdef bint in_windows, in_cycle

    @staticmethod
    def suits(Shop shop):
        return 1 < shop.count <= MOST_WORDS // (5 * shop.machines)

    def __init__(self, Shop shop, uint64_t seed, bint in_windows):
        cdef i64 n = shop.count
        self.setup(shop.plan_size, seed)
        self.shop, self.order, self.progress = shop, JobOrder(shop), Progress(shop)
        self.appender, self.in_windows = self.order.appender, in_windows
        self.trial, self.leaves = self.arena.ints(n), self.arena.ints(n)
        self.fronts = self.arena.ints((n + 1) * self.appender.width)
        self.pressure = <double*>self.arena.take(n + 1, sizeof(double))

    cdef void resume(self) noexcept nogil:
        while self.work < self.pause_at and self.value > self.lower:
            if not self.in_cycle:
                self.begin_cycle()
            elif has_cooled(&self.cooling, self.work):
                self.in_cycle = self.first + self.window < self.shop.count and self.open_window(
                    self.first + max(1, <i64>(self.window * WINDOW_STEP))
                )
            else:
                self.heat = heat_at(&self.cooling, self.work)
                for _ in range(8):
                    self.try_move()
            self.work, self.appender.work = self.work + self.appender.work + 20, 0

    cdef void begin_cycle(self) noexcept nogil:
        """Cycles grow with the work done. Each draws its heat and its weights afresh."""
        cdef i64 k, n = self.shop.count
        cdef double effort = (0.15 if self.in_windows else 0.6) * self.work + 300 * self.shop.size
        self.order.read(self.best)
        self.window, self.end = n, 0
        self.hot = between(&self.random, 0.3, 4)
        if not is_sum(self.shop.objective):
            self.hot *= 0.25
        self.progress.weigh(between(&self.random, 1, 12), 0)
        for k in range(self.shop.stages):
            self.appender.thrift[k] = (
                2 if self.shop.same_order else <i64>between(&self.random, 4, 24)
            )
        if self.in_windows:
            self.window = min(n, <i64>between(&self.random, 12, 60))
        self.window_work = <i64>(effort / (1 + (n - self.window) / (WINDOW_STEP * self.window)))
        self.set_pressure(between(&self.random, 0.5, 1.0))
        if self.in_windows or not self.order.pin_like(self.best):
            for k in range(self.shop.size):
                self.order.pins[k] = -1
        self.in_cycle = self.open_window(0)

    cdef void set_pressure(self, double share) noexcept nogil:
        """From the plan that was read: the weight of the jobs that a delay would make dearer."""
        cdef i64 place, j, objective = self.shop.objective
        cdef const Job* job
        cdef double late, total = 0 if is_sum(objective) else 1
        for place in range(self.shop.count - 1, -1, -1):
            j = self.order.jobs[place]
            job = &self.shop.job[j]
            late = (self.order.timing.leaves[j] - job.due) / (2 * self.progress.route + 1)
            if objective == TOTAL_FLOW_TIME:
                total += share * job.weight
            elif objective == TOTAL_TARDINESS:
                total += share * job.weight * min(1.0, max(0.01, 0.7 + late))
            elif objective == LATE_JOBS and -1 < late < 1:
                total += share * job.weight / (4 * self.progress.route + 1)
            self.pressure[place] = total
        # With all jobs in, progress only tilts the plateaus.
        total = 0.2 / self.progress.route if objective == LATE_JOBS else 0.5
        self.pressure[self.shop.count] = total

    cdef bint open_window(self, i64 first) noexcept nogil:
        cdef i64 timed = self.end
        self.first = max(0, min(first, self.shop.count - self.window))
        self.end = min(self.shop.count, self.first + self.window + LOOK_AHEAD)
        cdef double unit = self.progress.unit
        if is_sum(self.shop.objective):
            unit *= pow(1 + self.pressure[self.first] / self.progress.mean_weight, 0.3)
        self.cooling = Cooling(unit * self.hot, unit * 0.05, self.work, self.window_work)
        if not self.order.extend(timed, self.end, NULL):
            return False
        self.cost = self.energy(self.order.fronts + self.end * self.appender.width, self.end)
        self.note_best()
        return True

    cdef inline double energy(self, const i64* front, i64 place) noexcept nogil:
        cdef double cost = self.pressure[place] * progress_of(self.progress, self.appender, front)
        if self.shop.objective != MAKESPAN or place == self.shop.count:
            cost += front[VALUE]
        cost += self.progress.overrun(front[CAPPED])
        self.work += 5 + self.shop.machines
        return cost

    cdef void note_best(self) noexcept nogil:
        cdef const i64* front = self.order.fronts + self.end * self.appender.width
        if self.end == self.shop.count and front[VALUE] < self.value:
            if front[CAPPED] <= self.shop.cap:
                self.value = front[VALUE]
                self.order.extend(0, self.end, self.best)

    cdef void try_move(self) noexcept nogil:
        cdef i64 first = self.first
        cdef Span span
        self.work += 40
        if self.shop.machines > self.shop.stages and random_below(&self.random, 6) == 0:
            self.try_pin(first + random_below(&self.random, self.window))
        else:
            span = shuffle(
                self.order.jobs + first, self.window, self.shop.job, &self.random,
                self.trial + first,
            )
            self.judge(first + span.low, first + span.high, 0)

    cdef void try_pin(self, i64 place) noexcept nogil:
        """Each pin costs a toll, which keeps them few."""
        cdef i64 job = self.order.jobs[place]
        cdef const Stage* stage = &self.shop.stage[
            self.shop.machine[random_below(&self.random, self.shop.machines)].stage
        ]
        cdef i64 at = job * self.shop.stages + (stage - self.shop.stage), old = self.order.pins[at]
        cdef double toll = self.heat
        if stage.end - stage.first == 1 or not self.shop.operation[at].visited:
            return
        self.trial[place], self.order.pins[at] = job, -1
        if old < 0:
            self.order.pins[at] = stage.first + random_below(&self.random, stage.end - stage.first)
        if not self.judge(place, place + 1, toll if old < 0 else -toll):
            self.order.pins[at] = old

    cdef bint judge(self, i64 low, i64 high, double toll) noexcept nogil:
        """Take the trial's places from `low` to `high` if the heat allows."""
        cdef i64 place, job, width = self.appender.width, stages = self.shop.stages
        cdef double cost = 1e300, slack = allowance(self.heat, &self.random) - toll
        cdef const i64* front = self.order.fronts + low * width
        cdef i64* leaves = self.appender.leaves
        cdef i64 look = high
        if self.shop.has_precedence:
            for place in range(low, self.end):
                job = self.order.jobs[place]
                self.leaves[place], leaves[job] = leaves[job], NEVER
        for place in range(low, self.end):
            job = self.trial[place] if place < high else self.order.jobs[place]
            if not self.appender.append(
                job, self.order.pins + job * stages, front, self.fronts + (place + 1) * width
            ):
                break
            front = self.fronts + (place + 1) * width
            if place + 1 == self.end:
                cost = self.energy(front, self.end)
            elif place + 1 >= look:
                look += 1 + (look - high) // 2
                if self.hopeless(front, place + 1, slack):
                    break
        # A new pin that changes nothing is not worth its toll.
        cdef bint taken = cost <= self.cost + slack and not (toll > 0 and cost == self.cost)
        if not taken:
            for place in range(low, self.end if self.shop.has_precedence else low):
                leaves[self.order.jobs[place]] = self.leaves[place]
            return False
        memcpy(self.order.jobs + low, self.trial + low, (high - low) * sizeof(i64))
        place = (low + 1) * width
        memcpy(
            self.order.fronts + place, self.fronts + place, (self.end - low) * width * sizeof(i64)
        )
        self.cost = cost
        self.note_best()
        return True

    cdef inline bint hopeless(self, const i64* front, i64 place, double slack) noexcept nogil:
        """Whether the same jobs have cost so much more that the rest will hardly make up for it."""
        cdef const i64* old = self.order.fronts + place * self.appender.width
        cdef double worse = 0, delay = progress_of(self.progress, self.appender, front)
        delay -= progress_of(self.progress, self.appender, old)
        self.work += 8 + self.shop.machines
        if is_sum(self.shop.objective):
            worse = front[VALUE] - old[VALUE]
        return worse + self.pressure[place] * delay * (0.4 if delay > 0 else 1.5) > slack
