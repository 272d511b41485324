"""Simulated annealing on one order of the jobs, and on machines forced on some operations.

A move is timed from the first place that it changes. On a long order that still costs too much,
and the machines chosen far behind the move change at random. So a *sweep* anneals one window of
places after another, and stands in for all later jobs by a price on the plant's progress.
"""

cimport cython
from libc.math cimport INFINITY, pow
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from hfsrt._core.basics cimport NEVER, i64, random_below
from hfsrt._core.improver cimport Improver
from hfsrt._plant.crews cimport Crews, Line
from hfsrt._plant.goal cimport (
    LATE_JOBS,
    MAKESPAN,
    TOTAL_FLOW_TIME,
    TOTAL_TARDINESS,
    Dates,
    Score,
    excess_of,
    is_sum,
    value_of,
)
from hfsrt._plant.local.appending cimport Appender
from hfsrt._plant.local.cooling cimport Cooling, Range, allowance, between, has_cooled, heat_at
from hfsrt._plant.local.front cimport Layout, front_at, score_at
from hfsrt._plant.local.job_order cimport JobOrder
from hfsrt._plant.local.moves cimport Span, shuffle
from hfsrt._plant.local.progress cimport Progress, progress_of
from hfsrt._plant.shop cimport Operation, Shop, Stage

cdef enum:
    MOST_WORDS = 1 << 22  # of the fronts, at 16 bytes each
    LOOK_AHEAD = 4  # jobs behind a window that are timed with it: truer costs, fewer moves
    FIRST_CYCLE = 300  # work for each operation
    MOVES_A_HEAT = 8  # before the heat is worked out again
    FORCING_SHARE = 6  # one move in so many forces or frees a machine
    THRIFT_IN_ONE_ORDER = 2  # where jobs hold one another up, a delay costs more than machine time

# No one value suits all plants, so each cycle draws these from a range.
cdef Range HEAT = Range(0.3, 4)  # in `Progress.unit`: hotter strays further, and settles later
cdef Range SHARPNESS = Range(1, 12)  # of `Progress.weigh`
cdef Range THRIFT = Range(4, 24)  # of the appender
cdef Range WINDOW = Range(12, 60)  # jobs: longer sees more, and anneals less deeply
cdef Range PRESSURE = Range(0.5, 1)  # the share of a delay that is taken to reach later jobs

cdef double COLD = 0.05  # the heat at the end of a cycle
cdef double HEAT_OF_MAXIMA = 0.25  # a move changes a maximum by less than it does a sum
cdef double HEAT_GROWTH = 0.3  # the power of the later jobs' weight by which a window is hotter
# A cycle takes this share of all the work so far. Longer ones anneal deeper, and end more seldom.
cdef double WHOLE_CYCLE = 0.6
cdef double SWEEP_CYCLE = 0.15
cdef double WINDOW_STEP = 0.33  # of its length: shorter steps anneal each job more often
# How much of a delay costs a job that is just on time, and one that has time to spare.
cdef double JUST_ON_TIME = 0.7
cdef double WELL_AHEAD = 0.01
# With all jobs in, progress only tilts the plateaus, of a time or of a count of late jobs.
cdef double TILT = 0.5
cdef double TILT_OF_COUNTS = 0.2
# A move is dropped halfway if it looks too dear even with so little of its delay lasting, or so
# much of its gain. Nearer to 1 drops more moves, and more good ones.
cdef double DELAY_LASTS = 0.4
cdef double GAIN_LASTS = 1.5


@cython.final
cdef class OrderAnnealing(Improver):
    cdef Shop shop
    cdef JobOrder order
    cdef Appender appender
    cdef Progress progress
    cdef Crews booked  # by the order as it stands. The appender has those of the move
    cdef i64* trial  # the places that a move changes, their fronts, and what it overwrote
    cdef i64* fronts
    cdef i64* leaves
    cdef double* pressure  # what a unit of progress costs the jobs from each place on
    cdef Cooling cooling
    cdef i64 words, window, first, end, window_work
    cdef double cost, heat, hot
    cdef bint in_windows, in_cycle

    @staticmethod
    def suits(Shop shop):
        words = shop.machines * (5 if shop.stage_order != NULL else 15) + shop.crews
        return 1 < shop.count <= MOST_WORDS // words

    def __init__(self, Shop shop, uint64_t seed, bint in_windows):
        cdef i64 n = shop.count
        self.setup(shop.plan_size, seed)
        self.shop, self.order, self.progress = shop, JobOrder(shop), Progress(shop)
        self.appender, self.in_windows = self.order.appender, in_windows
        self.booked, self.words = Crews(shop), self.appender.layout.words
        self.trial, self.leaves = self.arena.ints(n), self.arena.ints(n)
        self.fronts = self.arena.ints((n + 1) * self.words)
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
                for _ in range(MOVES_A_HEAT):
                    self.try_move()
            self.work, self.appender.work = self.work + self.appender.work + 20, 0

    cdef void begin_cycle(self) noexcept nogil:
        cdef i64 k, n = self.shop.count
        cdef double effort = (SWEEP_CYCLE if self.in_windows else WHOLE_CYCLE) * self.work
        effort += FIRST_CYCLE * self.shop.size
        self.order.read(self.best)
        self.window, self.end = n, 0
        self.hot = between(&self.random, HEAT)
        if not is_sum(self.shop.goal.lead):
            self.hot *= HEAT_OF_MAXIMA
        self.progress.weigh(between(&self.random, SHARPNESS), 0)
        for k in range(self.shop.stages):
            self.appender.thrift[k] = (
                THRIFT_IN_ONE_ORDER if self.shop.same_order else <i64>between(&self.random, THRIFT)
            )
        if self.in_windows:
            self.window = min(n, <i64>between(&self.random, WINDOW))
        self.window_work = <i64>(effort / (1 + (n - self.window) / (WINDOW_STEP * self.window)))
        self.set_pressure(between(&self.random, PRESSURE))
        if self.in_windows or not self.order.force_like(self.best):
            for k in range(self.shop.size):
                self.order.forced[k] = -1
        self.in_cycle = self.open_window(0)

    cdef void set_pressure(self, double share) noexcept nogil:
        """From the plan that was read: the weight of the jobs that a delay would make dearer."""
        cdef const i64* factor = self.shop.goal.objective
        cdef const Dates* job
        cdef i64 place, j
        cdef double late, dearer, route = self.progress.route
        cdef double total = 0 if is_sum(self.shop.goal.lead) else self.progress.factor
        for place in range(self.shop.count - 1, -1, -1):
            j = self.order.jobs[place]
            job = &self.shop.job[j].dates
            late = (self.order.timing.leaves[j] - job.due) / (2 * route + 1)
            dearer = factor[TOTAL_FLOW_TIME]
            dearer += factor[TOTAL_TARDINESS] * min(1.0, max(WELL_AHEAD, JUST_ON_TIME + late))
            if -1 < late < 1:
                dearer += factor[LATE_JOBS] / (4 * route + 1)
            total += share * job.weight * dearer
            self.pressure[place] = total
        total = TILT_OF_COUNTS / (route + 1) if self.shop.goal.lead == LATE_JOBS else TILT
        self.pressure[self.shop.count] = self.progress.factor * total

    cdef bint open_window(self, i64 first) noexcept nogil:
        cdef i64 timed = self.end
        cdef double unit = self.progress.unit
        cdef double one_job = self.progress.mean_weight * self.progress.factor
        self.first = max(0, min(first, self.shop.count - self.window))
        self.end = min(self.shop.count, self.first + self.window + LOOK_AHEAD)
        if is_sum(self.shop.goal.lead):
            unit *= pow(1 + self.pressure[self.first] / one_job, HEAT_GROWTH)
        self.cooling = Cooling(unit * self.hot, unit * COLD, self.work, self.window_work)
        if not self.order.extend(timed, self.end, NULL):
            return False
        self.copy_bookings(self.appender.crews, self.booked, timed)
        self.cost = self.energy(self.order.fronts + self.end * self.words, self.end)
        self.note_best()
        return True

    cdef inline void copy_bookings(self, Crews source, Crews copy, i64 place) noexcept nogil:
        """Those of the places from `place` to the end of the window."""
        cdef const Layout* layout = &self.appender.layout
        cdef i64 c, first, count
        for c in range(self.shop.crews):
            first = front_at(layout, self.order.fronts + place * self.words).booked[c]
            count = front_at(layout, self.order.fronts + self.end * self.words).booked[c] - first
            memcpy(
                copy.ledger[c].lines + first, source.ledger[c].lines + first, count * sizeof(Line)
            )
            self.work += 5 + count

    cdef inline double energy(self, const i64* front, i64 place) noexcept nogil:
        cdef const Score* score = score_at(front)
        cdef double cost = progress_of(self.progress, &self.appender.layout, front)
        cost = self.pressure[place] * cost + self.progress.overrun(score)
        self.work += 5 + self.shop.machines
        if self.shop.goal.lead == MAKESPAN and place < self.shop.count:
            return cost + score.sum
        return cost + value_of(&self.shop.goal, score)

    cdef void note_best(self) noexcept nogil:
        cdef const Score* score = score_at(self.order.fronts + self.end * self.words)
        if self.end == self.shop.count and value_of(&self.shop.goal, score) < self.value:
            if not excess_of(&self.shop.goal, score):
                self.value = value_of(&self.shop.goal, score)
                self.order.extend(0, self.end, self.best)

    cdef void try_move(self) noexcept nogil:
        cdef i64 first = self.first
        cdef Span span
        self.work += 40
        if self.shop.machines > self.shop.stages and random_below(&self.random, FORCING_SHARE) == 0:
            self.try_forcing(first + random_below(&self.random, self.window))
        else:
            span = shuffle(
                self.order.jobs + first, self.window, self.shop, &self.random, self.trial + first
            )
            self.judge(first + span.low, first + span.high, 0)

    cdef void try_forcing(self, i64 place) noexcept nogil:
        """Each forced machine costs a toll, which keeps them few."""
        cdef i64 job = self.order.jobs[place]
        cdef i64 at = job * self.shop.width + random_below(&self.random, self.shop.width)
        cdef const Operation* operation = &self.shop.operation[at]
        if not operation.visited or operation.only_machine >= 0:
            return
        cdef const Stage* stage = &self.shop.stage[operation.stage]
        cdef i64 old = self.order.forced[at]
        cdef i64 new = stage.first + random_below(&self.random, stage.end - stage.first)
        self.trial[place], self.order.forced[at] = job, new if old < 0 else -1
        if not self.judge(place, place + 1, self.heat if old < 0 else -self.heat):
            self.order.forced[at] = old

    cdef bint judge(self, i64 low, i64 high, double toll) noexcept nogil:
        """Take the trial's places from `low` to `high` if the heat allows."""
        cdef i64 place, job, words = self.words, look = high
        cdef double cost = INFINITY, slack = allowance(self.heat, &self.random) - toll
        cdef const i64* front = self.order.fronts + low * words
        cdef i64* leaves = self.appender.leaves
        if self.shop.has_precedence:
            for place in range(low, self.end):
                job = self.order.jobs[place]
                self.leaves[place], leaves[job] = leaves[job], NEVER
        for place in range(low, self.end):
            job = self.trial[place] if place < high else self.order.jobs[place]
            if not self.appender.append(
                job, self.order.forced + job * self.shop.width, front,
                self.fronts + (place + 1) * words,
            ):
                break
            front = self.fronts + (place + 1) * words
            if place + 1 == self.end:
                cost = self.energy(front, self.end)
            elif place + 1 >= look:
                look += 1 + (look - high) // 2
                if self.hopeless(front, place + 1, slack):
                    break
        # Forcing a machine that changes nothing is not worth its toll.
        if cost > self.cost + slack or (toll > 0 and cost == self.cost):
            for place in range(low, self.end if self.shop.has_precedence else low):
                leaves[self.order.jobs[place]] = self.leaves[place]
            self.copy_bookings(self.booked, self.appender.crews, low)
            return False
        memcpy(self.order.jobs + low, self.trial + low, (high - low) * sizeof(i64))
        place = (low + 1) * words
        memcpy(
            self.order.fronts + place, self.fronts + place, (self.end - low) * words * sizeof(i64)
        )
        self.copy_bookings(self.appender.crews, self.booked, low)
        self.cost = cost
        self.note_best()
        return True

    cdef inline bint hopeless(self, const i64* front, i64 place, double slack) noexcept nogil:
        """Whether the same jobs have cost so much more that the rest will hardly make up for it."""
        cdef const i64* old = self.order.fronts + place * self.words
        cdef double delay = progress_of(self.progress, &self.appender.layout, front)
        delay -= progress_of(self.progress, &self.appender.layout, old)
        delay *= DELAY_LASTS if delay > 0 else GAIN_LASTS
        self.work += 8 + self.shop.machines
        return score_at(front).sum - score_at(old).sum + self.pressure[place] * delay > slack
