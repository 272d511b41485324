"""Looks for the prices of time under which the Lagrangian bound on a plant is highest."""

cimport cython

from hfsrt._core.basics cimport NEVER, ceil_div, i64
from hfsrt._core.memory cimport Arena, make_array
from hfsrt._core.volume cimport Volume
from hfsrt._plant.bounds.time_grid cimport Pool, TimeGrid
from hfsrt._plant.bounds.time_prices cimport TimePrices

cdef enum:
    FINEST_SCALE = 1 << 30
    HEADROOM = 64  # a job may pay this many times the value of a whole plan
    MEMORY = 20  # rounds over which a job's starts are averaged

# A guess may pass the value of a plan. Steps then aim at so many times the best guess.
cdef double LEAST_AIM = 1.01


@cython.final
cdef class PriceSearch:
    """`bound` is the best so far, on the sum of the jobs' costs. On a sampled grid, a guess."""

    cdef Arena arena
    cdef TimeGrid grid
    cdef TimePrices trial
    cdef Volume volume
    cdef const i64* leaves
    cdef i64* starts
    cdef i64 filled, job, demand
    cdef readonly i64 bound, work

    def __init__(self, TimeGrid grid, leaves, i64 upper, PriceSearch coarser=None):
        """No job leaves before its entry of `leaves`. `upper` is about the value of a plan."""
        cdef i64 i, scale = max(1, min(FINEST_SCALE, grid.most_cost // HEADROOM // (upper + 1)))
        cdef double ticks = 1
        for i in range(grid.periods):
            ticks += max(grid.capacity[i], <double>(<i64>1 << grid.shift))
        self.arena, self.grid, self.trial = Arena(), grid, TimePrices(grid, scale)
        self.volume = Volume(grid.periods, 0, grid.most_cost / ticks / scale)
        self.leaves = self.arena.view(leaves, grid.shop.count)
        self.starts, self.bound = self.arena.ints(grid.shop.count), -NEVER
        if coarser is not None:
            self.refine(coarser)

    cdef void refine(self, PriceSearch coarser) noexcept:
        """Start from the other's best prices, joined by straight lines."""
        cdef const Pool* pool
        cdef const Pool* old
        cdef const double* prices
        cdef double place, ratio = 1.0 / (<i64>1 << (coarser.grid.shift - self.grid.shift))
        cdef i64 i, p, left
        for i in range(self.grid.pool_count):
            pool, old = &self.grid.pools[i], &coarser.grid.pools[i]
            prices = coarser.volume.best + old.first
            for p in range(pool.periods):
                place = max(0.0, (p + 0.5) * ratio - 0.5)
                left = <i64>place
                if left < old.periods:
                    place = prices[left] + (place - left) * (prices[left + 1] - prices[left])
                    self.volume.trial[pool.first + p] = min(place, self.volume.highest)

    def start_from(self, machines, firsts, lasts, worths):
        """Price the working ticks that each operation of a plan takes at its entry of `worths`."""
        cdef i64 at, p, shift = self.grid.shift, size = self.grid.shop.size
        cdef const i64* machine = self.arena.view(machines, size)
        cdef const i64* first = self.arena.view(firsts, size)
        cdef const i64* last = self.arena.view(lasts, size)
        cdef const i64* worth = self.arena.view(worths, size)
        cdef const Pool* pool
        cdef double* price
        cdef double ticks
        for at in range(size):
            if machine[at] < 0:
                continue
            pool = &self.grid.pools[self.grid.pool_of[machine[at]]]
            for p in range(max(0, first[at] - pool.begin) >> shift, pool.periods):
                ticks = min(last[at] - pool.begin, (p + 1) << shift)
                ticks -= max(first[at] - pool.begin, p << shift)
                if ticks <= 0:
                    break
                price = &self.volume.trial[pool.first + p]
                price[0] += worth[at] * ticks / self.grid.capacity[pool.first + p]
                price[0] = min(price[0], self.volume.highest)

    @property
    def rounds(self):
        """How many sets of prices have been tried."""
        return self.volume.steps

    @property
    def stalled(self):
        """Whether further rounds on this grid would gain next to nothing."""
        return self.volume.has_stalled()

    def run(self, i64 upper, i64 rounds, i64 work):
        """Search on for about `work` units, and at most until that many `rounds` are done."""
        cdef i64 pause_at = self.work + work
        with nogil:
            while self.work < pause_at and self.filled < self.grid.shop.size:
                self.work += 5 + self.grid.fill(self.filled)
                self.filled += 1
            while self.work < pause_at and self.volume.steps < rounds:
                self.route_next(upper)

    cdef void route_next(self, i64 upper) noexcept nogil:
        cdef i64 p, start, j = self.job, first = self.grid.first_step[j]
        cdef i64 cost = self.grid.job_cost(j, self.leaves[j])
        if j == 0:
            self.trial.set_prices(self.volume.trial)
            self.demand = 0
            for p in range(self.grid.periods):
                self.volume.excess[p] = -self.grid.capacity[p]
            self.work += 12 * self.grid.periods
        self.work += 50 + self.trial.route(j)
        if first < 0:
            self.demand += min(cost, self.trial.dearest) * self.trial.scale
        else:
            self.demand += self.trial.rest_from(first, 0)
        start = self.trial.follow(j, self.volume.excess)
        self.starts[j] += (start - self.starts[j]) // min(MEMORY, self.volume.steps + 1)
        self.job = (j + 1) % self.grid.shop.count
        if self.job == 0:
            cost = self.demand - self.trial.supply
            self.bound = max(self.bound, ceil_div(max(0, cost), self.trial.scale))
            self.volume.step(cost / <double>self.trial.scale, max(upper, LEAST_AIM * self.bound))

    def mean_starts(self):
        """Each job's, over the last rounds. They suggest an order of the jobs."""
        return make_array(self.starts, self.grid.shop.count)

    def best_prices(self):
        """With what each job pays from each moment on. Only after the first round."""
        cdef TimePrices prices = TimePrices(self.grid, self.trial.scale)
        cdef i64 j
        with nogil:
            prices.set_prices(self.volume.best)
            for j in range(self.grid.shop.count):
                self.work += prices.route(j)
        return prices
