"""Better prices by small steps: the volume algorithm of Barahona and Anbil, on every tick.

It is less exact than the simplex, but it can start from known prices, and needs no matrix.
"""

cimport cython
from libc.string cimport memset

from hfsrt._core.search cimport GAVE_UP, REFUTED, RUNNING, Outcome, Search

cdef enum:
    MOST_CELLS = 1 << 23  # operations times ticks: one step then takes about 10 ms
    PATIENCE = 10  # steps without a gain, after which they get shorter

cdef double MEMORY = 0.012  # the least weight of the latest routes in the mean load
cdef double FIRST_BOLDNESS = 0.02, GROW = 1.15, SHRINK = 0.7
cdef double AIM = 0.01  # steps are sized to make demand exceed supply by this share
cdef double HIGHEST_PRICE = 1e9


@cython.final
cdef class Ascent:
    def __init__(self, Line line, i64 horizon):
        cdef Arena arena = Arena()
        self.arena, self.line, self.trial = arena, line, Prices(line, horizon, every_job=False)
        cdef i64 cells = line.stages * self.trial.width
        self.best = <double*>arena.take(cells, sizeof(double))
        self.load = <double*>arena.take(cells, sizeof(double))
        self.mean_load = <double*>arena.take(cells, sizeof(double))
        self.capacity = <double*>arena.take(cells, sizeof(double))
        self.route = arena.ints(line.stages)

    cdef void begin(self, Prices prices, Rest rest) noexcept nogil:
        """Start from `prices`, at their target. Every operation must fit its window."""
        cdef i64 k, i, t, width = self.trial.width
        cdef const i64* paid
        self.rest, self.target, self.steps, self.misses = rest, prices.target, 0, 0
        self.trial.target, self.pressure, self.boldness = prices.target, -1, FIRST_BOLDNESS
        memset(self.capacity, 0, self.line.stages * width * sizeof(double))
        for k in range(self.line.stages):
            paid = prices.paid + k * prices.width
            for i in range(rest.used[k]):
                t = rest.start[self.line.first_machine[k] + i]
                self.capacity[k * width + min(t, self.target)] += 1
            for t in range(self.target):
                self.capacity[k * width + t + 1] += self.capacity[k * width + t]
                self.trial.paid[k * width + t + 1] = paid[t + 1]
                self.mean_load[k * width + t] = self.capacity[k * width + t]

    cdef bint step(self, i64* work) noexcept nogil:
        """Route every job under the next prices. True if those refute the target."""
        cdef i64 j, k, i, t, at, first, demand = 0, supply = 0
        cdef i64 width = self.trial.width, n = self.line.count
        cdef const i64* paid = self.trial.paid
        if self.steps:
            self.move()
        self.steps += 1
        memset(self.load, 0, self.line.stages * width * sizeof(double))
        for j in range(n):
            first = self.rest.next_stage[j]
            if first == self.line.stages:
                continue
            t = self.rest.ready[first * n + j]
            demand += self.trial.price_rest(j, first, t)
            self.trial.cheapest_rest(j, first, t, self.route)
            work[0] += (self.line.stages - first) * (self.target - t + 20)
            for k in range(first, self.line.stages):
                self.load[k * width + self.route[k]] += 1
                self.load[k * width + self.route[k] + self.line.time[k * n + j]] -= 1
        cdef double share = max(MEMORY, 1.0 / (self.steps + 2)), running
        for k in range(self.line.stages):
            for i in range(self.rest.used[k]):
                t = min(self.rest.start[self.line.first_machine[k] + i], self.target)
                supply += paid[k * width + self.target] - paid[k * width + t]
            running = 0
            for at in range(k * width, k * width + self.target):
                running += self.load[at]
                self.mean_load[at] += share * (running - self.mean_load[at])
        work[0] += 8 * self.line.stages * self.target
        if demand > self.pressure * supply or self.steps == 1:
            self.pressure, self.worth = demand / max(1.0, <double>supply), supply
            self.boldness, self.misses = min(2.0, GROW * self.boldness), 0
            for k in range(self.line.stages):
                for at in range(k * width, k * width + self.target):
                    self.best[at] = paid[at + 1] - paid[at]
        else:
            self.misses += 1
            if self.misses % PATIENCE == 0:
                self.boldness *= SHRINK
        return demand > supply

    cdef void move(self) noexcept nogil:
        """Raise the best prices where the mean load exceeds the machines, and lower the others."""
        cdef i64 k, at, width = self.trial.width
        cdef double excess, price, norm = 1e-9
        for k in range(self.line.stages):
            for at in range(k * width, k * width + self.target):
                excess = self.mean_load[at] - self.pressure * self.capacity[at]
                norm += excess * excess if excess > 0 or self.best[at] > 0 else 0
        cdef double stride = self.boldness * (1 + AIM - self.pressure) * self.worth / norm
        for k in range(self.line.stages):
            for at in range(k * width, k * width + self.target):
                excess = self.mean_load[at] - self.pressure * self.capacity[at]
                price = max(0.0, min(HIGHEST_PRICE, self.best[at] + stride * excess))
                self.trial.paid[at + 1] = self.trial.paid[at] + <i64>price

    cdef void store(self, Prices prices) noexcept nogil:
        """Write the best prices into `prices`, but not yet the jobs' costs."""
        cdef i64 k, t
        cdef i64* paid
        prices.target = self.target
        for k in range(self.line.stages):
            paid = prices.paid + k * prices.width
            for t in range(self.target):
                paid[t + 1] = paid[t] + <i64>self.best[k * self.trial.width + t]


@cython.final
cdef class PriceAscent(Search):
    """Each target starts from the prices of the one before. It ends in REFUTED or GAVE_UP."""

    cdef Line line
    cdef Ascent ascent
    cdef Prices old, new
    cdef Rest whole
    cdef i64 horizon

    @staticmethod
    def suits(Line line, i64 horizon):
        return 0 < line.size and 0 < horizon < MOST_CELLS // max(line.size, 16 * line.stages)

    def __init__(self, Line line, i64 horizon):
        cdef i64 k, i
        if not PriceAscent.suits(line, horizon):
            raise ValueError("the tables would be too large")
        self.line, self.horizon, self.ascent = line, horizon, Ascent(line, horizon)
        self.old = Prices(line, horizon, every_job=False)
        self.new = Prices(line, horizon, every_job=False)
        cdef i64* used = self.arena.ints(line.stages)
        cdef i64* start = self.arena.ints(line.all_machines)
        self.whole = Rest(self.arena.ints(line.count), line.head, used, start)
        self.old.target = 1
        for k in range(line.stages):
            used[k], self.old.paid[k * self.old.width + 1] = line.stage[k].machines, 1_000_000
            for i in range(used[k]):
                start[line.first_machine[k] + i] = line.stage[k].available[i]

    cdef Outcome restart(self) noexcept nogil:
        cdef i64 at
        if self.target > self.horizon:
            return GAVE_UP
        for at in range(self.line.size):
            if self.line.head[at] + self.line.time[at] + self.line.tail[at] > self.target:
                return REFUTED
        if self.ascent.steps and self.ascent.target:
            self.ascent.store(self.old)
        self.new.stretch(self.old, self.target, False)
        self.ascent.begin(self.new, self.whole)
        return RUNNING

    cdef Outcome resume(self) noexcept nogil:
        while self.work < self.pause_at:
            if self.ascent.step(&self.work):
                return REFUTED
            if self.ascent.boldness < 1e-4:
                return GAVE_UP
        return RUNNING
