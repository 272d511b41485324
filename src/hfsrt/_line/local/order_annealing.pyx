"""Simulated annealing on one job order, which the later stages follow first come, first served.

One move shifts a job along its whole route at once, which finds the shape of a schedule far sooner
than moves within a stage. A few operations carry a *bias* on their place in the queue, so that a
job can pass others or be passed. Each bias costs a toll, which keeps them few.
"""

cimport cython
from libc.math cimport INFINITY, log, pow
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memmove

from hfsrt._core.basics cimport (
    Entry,
    bit_length,
    heap_replace,
    i64,
    random_below,
    random_bits,
    random_near,
    random_unit,
    replace_first,
)
from hfsrt._core.improver cimport Improver
from hfsrt._core.sorting cimport argsort, resort_by
from hfsrt._line.problem cimport Line

cdef enum:
    FEW_MACHINES = 24  # up to here a sorted list beats a heap

cdef enum:
    # The work of a cycle: this for each operation, and one part in so many of all work so far.
    # Longer cycles anneal deeper, and end more seldom.
    FIRST_CYCLE = 1500
    CYCLE_GROWTH = 3

cdef double BIAS_SHARE = 0.2  # of all moves
cdef double BIAS_TOLL = 1.5  # times the heat; a higher one keeps biases fewer
# These four are in typical times. Hotter strays further, and settles later.
cdef double HOTTEST = 0.12, COLDEST = 0.003
cdef double LARGEST_BIAS = 1.5
cdef double NEAR = 0.25  # a gap within this counts as near the bound
cdef double LEAST_HEAT = 0.3  # in ticks, since a colder search would never cross a plateau
# What the machines' overruns of the target weigh beside the value.
cdef double WEIGHT_NEAR = 2, WEIGHT_FAR = 0.25


@cython.final
cdef class OrderAnnealing(Improver):
    """The cost is the value, plus a weight on the time by which each job misses the target."""

    cdef Line line
    cdef i64* order
    cdef i64* trial
    cdef i64* queue
    cdef i64* ready
    cdef i64* begin
    cdef i64* scratch
    cdef i64* free
    cdef i64* bias
    cdef i64* key
    cdef i64* biased  # the operations with a bias
    cdef i64 biases
    cdef Entry* heap
    cdef i64 cycles, cycle_start, cycle_work, trial_value, target
    cdef double cost, weight, hot, cold, typical
    cdef int bits

    def __init__(self, Line line, uint64_t seed):
        cdef i64 at, n = line.count
        self.setup(line.size, seed)
        self.line, self.bits = line, bit_length(n)
        self.order, self.trial = self.arena.ints(n), self.arena.ints(n)
        self.queue, self.ready = self.arena.ints(n), self.arena.ints(n)
        self.begin, self.scratch = self.arena.ints(line.size), self.arena.ints(n)
        self.bias, self.biased = self.arena.ints(line.size), self.arena.ints(line.size)
        self.key = self.arena.ints(n)
        self.free = self.arena.ints(line.most_machines)
        self.heap = <Entry*>self.arena.take(line.most_machines, sizeof(Entry))
        for at in range(line.size):
            self.typical += line.time[at] / <double>line.size

    cdef double decode(self, const i64* order, double limit) noexcept nogil:
        """The cost of an order, or any figure above `limit` once it is sure to exceed that."""
        cdef i64 k, i, j, m, now, value = 0, n = self.line.count
        cdef double overrun = 0
        cdef i64* ready = self.ready
        cdef i64* free = self.free
        cdef i64* begin
        cdef const i64* time
        cdef const i64* head
        cdef const i64* tail
        cdef const i64* lag
        memcpy(self.queue, order, n * sizeof(i64))
        memcpy(ready, self.line.head, n * sizeof(i64))
        for k in range(self.line.stages):
            m, begin, lag = self.line.stage[k].machines, self.begin + k * n, self.line.lag + k * n
            time, head = self.line.time + k * n, self.line.head + k * n
            tail = self.line.tail + k * n
            if k:
                for j in range(n):
                    self.key[j] = ready[j] + self.bias[k * n + j]
                resort_by(self.queue, n, self.key, self.scratch)
            for i in range(m):
                free[i] = self.heap[i].key = self.line.stage[k].available[i]
            for i in range(n):
                j = self.queue[i]
                now = max(ready[j], head[j])
                if time[j]:
                    now = max(now, free[0])
                    if m <= FEW_MACHINES:
                        replace_first(free, m, now + time[j])
                    else:
                        heap_replace(self.heap, m, now + time[j], 0)
                        free[0] = self.heap[0].key
                begin[j] = now
                now += time[j]
                ready[j], value = now + lag[j], max(value, now + tail[j])
            self.work += 20 + n * (4 + min(m, FEW_MACHINES))
            if value > limit:
                return <double>value
        tail = self.line.stage[self.line.stages - 1].tail
        for j in range(n):
            overrun += max(0, ready[j] + tail[j] - self.target)
        self.trial_value = value
        return value + overrun * self.weight

    cdef void begin_cycle(self) noexcept nogil:
        cdef i64 n = self.line.count
        if self.cycles % 2 == 0:
            argsort(self.order, n, self.best, self.scratch)
            while self.biases:
                self.biases -= 1
                self.bias[self.biased[self.biases]] = 0
        # Near the bound, every machine must end on time. Far from it, the value matters most.
        cdef bint near = self.value - self.lower <= 1 + NEAR * self.typical
        self.target = self.lower if near else self.value - 1
        self.weight = WEIGHT_NEAR if near else WEIGHT_FAR
        self.cold = max(COLDEST * self.typical, LEAST_HEAT * (1 + self.weight))
        cdef double warmth = random_unit(&self.random) if self.cycles else 0
        self.hot = self.cold * pow(max(2.0, HOTTEST * self.typical / self.cold), warmth)
        self.cycle_start = self.work
        self.cycle_work = FIRST_CYCLE * self.size + self.work // CYCLE_GROWTH
        self.cycles += 1
        self.cost = self.decode(self.order, INFINITY)

    cdef void resume(self) noexcept nogil:
        cdef double heat, limit
        while self.work < self.pause_at and self.value > self.lower:
            if self.work >= self.cycle_start + self.cycle_work:
                self.begin_cycle()
            heat = self.hot * pow(
                self.cold / self.hot, (self.work - self.cycle_start) / <double>self.cycle_work
            )
            limit = self.cost - heat * log(random_unit(&self.random))
            if self.line.stages > 1 and random_unit(&self.random) < BIAS_SHARE:
                self.try_bias(limit, BIAS_TOLL * heat)
            else:
                self.perturb()
                if self.accepts(self.trial, limit):
                    self.order, self.trial = self.trial, self.order

    cdef bint accepts(self, const i64* order, double limit) noexcept nogil:
        cdef double cost = self.decode(order, limit)
        if cost > limit:
            return False
        self.cost = cost
        if self.trial_value < self.value:
            self.value = self.trial_value
            memcpy(self.best, self.begin, self.size * sizeof(i64))
        return True

    cdef void try_bias(self, double limit, double toll) noexcept nogil:
        """Let a job pass others or be passed in one queue, or take such a change back."""
        cdef i64 n = self.line.count, at, old, place
        if self.biases and random_below(&self.random, 4) == 0:
            place = random_below(&self.random, self.biases)
            at = self.biased[place]
            old, self.bias[at] = self.bias[at], 0
            if self.accepts(self.order, limit + toll):
                self.biases -= 1
                self.biased[place] = self.biased[self.biases]
            else:
                self.bias[at] = old
            return
        place = random_near(&self.random, (n - 1) * random_below(&self.random, 2), n, self.bits)
        at = n * (1 + random_below(&self.random, self.line.stages - 1)) + self.order[place]
        old = self.bias[at]
        self.bias[at] = <i64>(self.typical * LARGEST_BIAS * (2 * random_unit(&self.random) - 1)) | 1
        if not self.accepts(self.order, limit - (0 if old else toll)):
            self.bias[at] = old
        elif old == 0:
            self.biased[self.biases] = at
            self.biases += 1

    cdef void perturb(self) noexcept nogil:
        """Move or swap jobs. Most moves touch an end of the order, where the idle time arises."""
        cdef i64 n = self.line.count
        cdef uint64_t dice = random_bits(&self.random)
        cdef i64* trial = self.trial
        cdef i64 a = random_below(&self.random, n), b = random_below(&self.random, n), job
        if dice & 3:
            a = random_near(&self.random, n - 1 if dice & 4 else 0, n, self.bits)
        if dice & 8:
            b = random_near(&self.random, a, n, self.bits)
        if a == b:
            b = (a + 1) % n
        if dice & 16:
            a, b = b, a
        memcpy(trial, self.order, n * sizeof(i64))
        job = trial[a]
        if dice & 32:
            trial[a] = trial[b]
        elif a < b:
            memmove(trial + a, trial + a + 1, (b - a) * sizeof(i64))
        else:
            memmove(trial + b + 1, trial + b, (a - b) * sizeof(i64))
        trial[b] = job
        self.work += 60
