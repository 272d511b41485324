"""Beam search on the order of the jobs: keeps the most promising beginnings, place by place.

A beginning is judged by its value, the machine time that it has wasted, and a fluid picture of the
remaining jobs. How these are weighed is tuned on narrow beams, between ever wider ones.
"""

cimport cython
from libc.math cimport exp
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy

from hfsrt._core.basics cimport (
    NEVER,
    Entry,
    heap_push,
    heap_replace,
    i64,
    random_below,
    random_unit,
    scramble,
)
from hfsrt._core.improver cimport Improver
from hfsrt._core.sorting cimport argsort
from hfsrt._plant.goal cimport MAKESPAN, TERMS, TOTAL_FLOW_TIME, TOTAL_TARDINESS, value_of
from hfsrt._plant.local.appending cimport DELAY_WEIGHT, Appender
from hfsrt._plant.local.front cimport score_at
from hfsrt._plant.local.job_order cimport JobOrder
from hfsrt._plant.local.progress cimport Progress, progress_of
from hfsrt._plant.shop cimport Shop

cdef enum:
    MOST_WORDS = 1 << 21  # for one level
    MOST_JOBS = 3000
    REACH = 200  # the next job is one of this many
    SEEN = 1 << 16
    WIDENING = 3  # each wide run is so many times as wide as the last
    NARROWER = 60  # and the runs that tune the knobs, so many times narrower

# Each knob is a logarithm from -4 to 4: of the two weights of `Progress`, the jobs' sizes, the cost
# of waste, and the appender's thrift.
cdef enum:
    SHARPNESS, SLOPE, SIZE, WASTE, THRIFT, KNOBS


cdef struct Level:
    i64 count
    i64* fronts
    int32_t* jobs  # those appended, then the others in the order of reference
    uint64_t* digest  # of the set appended
    double* appended  # and its size


cdef struct Seen:
    uint64_t digest
    i64 key


@cython.final
cdef class Beam(Improver):
    cdef Shop shop
    cdef JobOrder order
    cdef Appender appender
    cdef Progress progress
    cdef Level level, following
    cdef Entry* heap  # the best children so far, worst on top
    cdef Seen* seen
    cdef i64* front
    cdef double knobs[KNOBS]
    cdef double tuned[KNOBS]
    cdef i64 words, widest, width, wide, narrow, children, depth, parent, tuned_value
    cdef i64 run_start, tuning_work, wide_work
    cdef bint running

    @staticmethod
    def suits(Shop shop):
        """Beginnings cannot share the ledgers of crews, nor when their jobs have left."""
        cdef i64 term, factors = 0
        for term in range(TERMS):
            factors += shop.goal.objective[term]
        return (
            factors == 1 and shop.goal.lead in (MAKESPAN, TOTAL_FLOW_TIME, TOTAL_TARDINESS)
            and not (shop.goal.constrained or shop.crews or shop.has_precedence or shop.has_past)
            and 2 < shop.count <= MOST_JOBS and shop.count * shop.machines <= MOST_WORDS // 16
        )

    def __init__(self, Shop shop, uint64_t seed):
        self.setup(shop.plan_size, seed)
        self.shop, self.order, self.progress = shop, JobOrder(shop), Progress(shop)
        self.appender, self.words = self.order.appender, self.order.appender.layout.words
        self.widest = MOST_WORDS // (self.words + shop.count // 2 + 4)
        self.level, self.following = self.make_level(), self.make_level()
        self.heap = <Entry*>self.arena.take(self.widest, sizeof(Entry))
        self.seen = <Seen*>self.arena.take(SEEN, sizeof(Seen))
        self.front = self.arena.ints(self.words)
        self.tuned_value, self.narrow, self.wide = NEVER, 1, 2
        self.tuned[SHARPNESS], self.tuned[WASTE] = -1, -0.5
        # Where jobs hold one another up, a delay costs more than machine time.
        self.tuned[THRIFT] = -3 if shop.same_order or shop.stage[0].blocking else 0

    cdef Level make_level(self) except *:
        return Level(
            0,
            self.arena.ints(self.widest * self.words),
            <int32_t*>self.arena.take(self.widest * self.shop.count, sizeof(int32_t)),
            <uint64_t*>self.arena.take(self.widest, sizeof(uint64_t)),
            <double*>self.arena.take(self.widest, sizeof(double)),
        )

    cdef void resume(self) noexcept nogil:
        while self.work < self.pause_at and self.value > self.lower:
            if not self.running:
                self.begin_run()
            elif self.parent < self.level.count:
                self.expand(self.parent)
                self.parent += 1
            else:
                self.descend()
                if self.depth == self.shop.count or self.level.count == 0:
                    self.end_run()
            self.work, self.appender.work = self.work + self.appender.work + 10, 0

    cdef void begin_run(self) noexcept nogil:
        """Half of the work goes to narrow runs, each of which turns some knobs at random."""
        cdef i64 i, n = self.shop.count
        memcpy(self.knobs, self.tuned, sizeof(self.tuned))
        self.width = self.narrow
        if self.tuning_work > self.wide_work:
            self.width = self.wide
        elif self.tuned_value < NEVER:
            for i in range(KNOBS):
                if random_below(&self.random, 2):
                    self.knobs[i] += 2 * (random_unit(&self.random) - random_unit(&self.random))
                    self.knobs[i] = min(4.0, max(-4.0, self.knobs[i]))
        self.progress.weigh(2 * exp(0.6 * self.knobs[SHARPNESS]), self.knobs[SLOPE])
        for i in range(self.shop.stages):
            self.appender.thrift[i] = <i64>(DELAY_WEIGHT * exp(0.4 * self.knobs[THRIFT]))
        if self.shop.goal.lead == TOTAL_TARDINESS:
            self.order.read(self.best)
        else:
            for i in range(n):
                self.order.key[i] = <i64>(-1e3 * min(1e15, self.progress.size[i]))
                if self.shop.goal.lead == TOTAL_FLOW_TIME:
                    self.order.key[i] = -self.order.key[i] // self.shop.job[i].dates.weight
                elif n > REACH:
                    self.order.key[i] = random_below(&self.random, n)
            argsort(self.order.jobs, n, self.order.key, self.order.forced)
        for i in range(n):
            self.level.jobs[i] = <int32_t>self.order.jobs[i]
        memcpy(self.level.fronts, self.appender.empty, self.words * sizeof(i64))
        self.level.count, self.level.appended[0] = 1, 0
        self.level.digest[0] = scramble(self.work)
        self.depth = self.parent = self.children = 0
        self.running, self.run_start = True, self.work

    cdef void end_run(self) noexcept nogil:
        cdef i64 i, best = 0, value = NEVER, n = self.shop.count
        for i in range(self.level.count):
            if self.value_at(self.level.fronts + i * self.words) < value:
                best, value = i, self.value_at(self.level.fronts + i * self.words)
        if value < self.value:
            for i in range(n):
                self.order.jobs[i] = self.level.jobs[best * n + i]
            for i in range(self.shop.size):
                self.order.forced[i] = -1
            self.order.extend(0, n, self.best)
            self.value = value
        self.running = False
        if self.width == self.wide:
            self.wide_work += self.work - self.run_start
            self.wide = min(self.widest, WIDENING * self.wide)
            if self.narrow < self.wide // NARROWER:
                self.narrow, self.tuned_value = self.wide // NARROWER, NEVER
        else:
            self.tuning_work += self.work - self.run_start
            if value <= self.tuned_value:
                self.tuned_value = value
                memcpy(self.tuned, self.knobs, sizeof(self.tuned))

    cdef inline i64 value_at(self, const i64* front) noexcept nogil:
        return value_of(&self.shop.goal, score_at(front))

    cdef inline double lateness(self, i64 j, double time) noexcept nogil:
        """What a job's cost grows with, if the fluid reaches its end at `time`."""
        if self.shop.goal.lead == TOTAL_FLOW_TIME:
            return time
        return time + 0.5 * self.progress.route - self.shop.job[j].dates.due

    cdef void expand(self, i64 parent) noexcept nogil:
        """Taking a job out of the fluid delays those before it, and its waste delays all."""
        cdef i64 place, j, n = self.shop.count
        cdef const int32_t* jobs = self.level.jobs + parent * n
        cdef const i64* front = self.level.fronts + parent * self.words
        cdef const double* size = self.progress.size
        cdef double stretch = exp(0.12 * self.knobs[SIZE]), greed = exp(0.5 * self.knobs[WASTE])
        cdef double now = progress_of(self.progress, &self.appender.layout, front), time = now
        cdef double wasted = now - stretch * self.level.appended[parent]
        cdef double late, waste, guess, fluid = 0, pressure = 0, passed = 0, weight
        cdef bint summed = self.shop.goal.lead != MAKESPAN
        for place in range(self.depth, n if summed else 0):
            j = jobs[place]
            time += stretch * size[j]
            late = self.lateness(j, time)
            if late > 0:
                fluid += self.shop.job[j].dates.weight * late
                pressure += self.shop.job[j].dates.weight
        self.work += 20 + (3 * (n - self.depth) if summed else 0)
        time = now
        for place in range(self.depth, min(n, self.depth + REACH)):
            j = jobs[place]
            time += stretch * size[j]
            late = self.lateness(j, time)
            weight = self.shop.job[j].dates.weight if late > 0 else 0
            if self.appender.append(j, NULL, front, self.front):
                waste = progress_of(self.progress, &self.appender.layout, self.front) - now
                waste -= stretch * size[j]
                if self.depth + 1 == n:
                    guess = self.value_at(self.front)
                elif summed:
                    guess = self.value_at(self.front) + fluid - weight * late
                    guess += passed * stretch * size[j]
                    guess += (pressure - weight) * waste + self.progress.mean_weight * (
                        (n - self.depth) * (greed - 1) * (wasted + waste)
                    )
                else:
                    guess = wasted + waste
                self.offer(parent, place, <i64>max(-1e18, min(1e18, 64 * guess)))
            passed += weight
            self.work += 12 + self.shop.machines

    cdef inline Seen* seen_as(self, i64 parent, i64 place, uint64_t* digest) noexcept nogil:
        cdef uint64_t job = self.level.jobs[parent * self.shop.count + place]
        digest[0] = scramble(self.level.digest[parent] + job)
        return &self.seen[digest[0] & (SEEN - 1)]

    cdef inline void offer(self, i64 parent, i64 place, i64 key) noexcept nogil:
        """Of the children with the same jobs and the same last one, only the best is kept."""
        cdef uint64_t digest
        if self.children == self.width and -key <= self.heap[0].key:
            return
        cdef Seen* seen = self.seen_as(parent, place, &digest)
        self.work += 40
        if seen.digest == digest and seen.key <= key:
            return
        seen[0] = Seen(digest, key)
        if self.children == self.width:
            heap_replace(self.heap, self.width, -key, parent * self.shop.count + place)
        else:
            heap_push(self.heap, self.children, -key, parent * self.shop.count + place)
            self.children += 1

    cdef void descend(self) noexcept nogil:
        cdef i64 i, parent, place, job, child = 0, n = self.shop.count, width = self.words
        cdef uint64_t digest
        cdef const Seen* seen
        cdef int32_t* jobs
        for i in range(self.children):
            parent, place = self.heap[i].item // n, self.heap[i].item % n
            seen = self.seen_as(parent, place, &digest)
            if seen.digest == digest and seen.key < -self.heap[i].key:
                continue
            jobs, job = self.following.jobs + child * n, self.level.jobs[parent * n + place]
            memcpy(jobs, self.level.jobs + parent * n, n * sizeof(int32_t))
            memcpy(
                jobs + self.depth + 1, self.level.jobs + parent * n + self.depth,
                (place - self.depth) * sizeof(int32_t),
            )
            jobs[self.depth] = <int32_t>job
            self.appender.append(
                job, NULL, self.level.fronts + parent * width, self.following.fronts + child * width
            )
            self.following.digest[child] = self.level.digest[parent] ^ scramble(job + 1)
            self.following.appended[child] = self.level.appended[parent] + self.progress.size[job]
            child += 1
        self.work += self.children * (30 + n // 4)
        self.following.count = child
        self.level, self.following = self.following, self.level
        self.depth, self.parent, self.children = self.depth + 1, 0, 0
