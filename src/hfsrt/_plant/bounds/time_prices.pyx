"""A Lagrangian relaxation: each job takes its cheapest way as if alone, and pays for its time.

In a valid plan the jobs use no period beyond its capacity. So under any prices from 0 up, they pay
no more than all capacity is worth. Their costs are therefore at least the sum of their cheapest
ways, prices included, less that worth. All of this is in whole numbers.
"""

cimport cython

from hfsrt._plant.bounds.time_grid cimport Step, bucket_of


@cython.final
cdef class TimePrices:
    def __init__(self, TimeGrid grid, i64 scale):
        self.arena, self.grid, self.scale = Arena(), grid, scale
        self.dearest = grid.most_cost // scale
        self.tariffs = <Tariff*>self.arena.take(grid.periods, sizeof(Tariff))
        self.to_go = self.arena.ints(grid.buckets)

    def by_job(self):
        """What each job pays and costs at least, in the objective's own units."""
        cdef i64 j
        return [
            self.rest_from(self.grid.first_step[j], 0) / <double>self.scale
            for j in range(self.grid.shop.count)
        ]

    cdef void set_prices(self, const double* prices) noexcept nogil:
        """The caller keeps the worth of all capacity, and of all ticks, below `most_cost`."""
        cdef const Pool* pool
        cdef i64 i, p, price, total
        self.supply = self.crew_supply = 0
        for i in range(self.grid.pool_count):
            pool, total = &self.grid.pools[i], 0
            for p in range(pool.first, pool.first + pool.periods):
                price = <i64>(prices[p] * self.scale)
                self.tariffs[p] = Tariff(price, total)
                total += price << self.grid.shift
                self.supply += price * <i64>self.grid.capacity[p]
                if i >= self.grid.pool_count - self.grid.shop.crews:
                    self.crew_supply += price * <i64>self.grid.capacity[p]
            self.tariffs[pool.first + pool.periods] = Tariff(0, total)

    cdef inline i64 paid_before(self, const Pool* pool, i64 tick) noexcept nogil:
        """The price of all ticks of one machine or unit before that one."""
        cdef i64 shift = self.grid.shift, since = max(0, tick - pool.begin)
        cdef i64 period = min(since >> shift, pool.periods)
        cdef const Tariff* tariff = &self.tariffs[pool.first + period]
        return tariff.before + (since - (period << shift)) * tariff.price

    cdef inline i64 price_of(self, const Use* use, i64 tick) noexcept nogil:
        """If the use itself begins at that tick."""
        return self.paid_before(use.pool, tick + use.length) - self.paid_before(use.pool, tick)

    cdef inline i64 cheapest(self, const Use* use, const Cell* cell, i64* tick) noexcept nogil:
        """Over the cell's starts. `tick` gets the begin of the use.

        The price is linear in the start, except where either end of the use meets a new period.
        A cell is at most one period long, so that happens at most once for each end.
        """
        cdef i64 first = cell.first + use.offset, last = cell.last + use.offset
        cdef i64 i, price, least = self.price_of(use, first)
        cdef i64 within = (<i64>1 << self.grid.shift) - 1
        cdef i64[3] others
        tick[0] = first
        if first == last:
            return least
        others[0] = last
        others[1] = max(first, last - ((last - use.pool.begin) & within))
        others[2] = max(first, last - ((last + use.length - use.pool.begin) & within))
        for i in range(3):
            price = self.price_of(use, others[i])
            if price < least:
                least, tick[0] = price, others[i]
        return least

    cdef inline i64 through(self, const Mode* mode, i64 b, const i64* later) noexcept nogil:
        """The least from one cell on. `later` is `to_go` of the next step, or NULL."""
        cdef const Cell* cell = &mode.cells[b]
        cdef i64 u, tick, total = self.grid.most_cost
        if cell.first > cell.last:
            return total
        if later != NULL:
            total = later[cell.onward]
        elif cell.onward < self.dearest:
            total = cell.onward * self.scale
        for u in range(mode.use_count):
            total += self.cheapest(&mode.uses[u], cell, &tick)
        return total

    cdef i64 route(self, i64 job) noexcept nogil:
        """Fill `to_go` for the job's steps, from the last to the first. Returns the work done."""
        cdef const Step* step
        cdef const i64* later = NULL
        cdef i64* own
        cdef i64 cell_work = 5 if self.grid.sampled or not self.grid.shift else 12
        cdef i64 b, m, least, work = 0, at = self.grid.shop.job[job].last
        while at >= self.grid.first_step[job] >= 0:
            step, least = &self.grid.steps[at], self.grid.most_cost
            own = self.to_go + step.first
            for b in range(step.buckets - 1, -1, -1):
                for m in range(step.mode_count):
                    least = min(least, self.through(&step.modes[m], b, later))
                own[b] = least
            work += step.buckets * step.mode_count * cell_work
            later, at = own, self.grid.shop.operation[at].source
        return work

    cdef i64 follow(self, i64 job, double* load) noexcept nogil:
        """Add the ticks that its cheapest way uses in each period. Returns its mean start."""
        cdef const Step* step
        cdef const Mode* mode
        cdef const i64* own
        cdef const i64* later
        cdef i64 m, u, onward, b = 0, starts = 0, count = 0, at = self.grid.first_step[job]
        while at >= 0:
            step, onward = &self.grid.steps[at], self.grid.shop.operation[at].onward
            own = self.to_go + step.first
            later = self.to_go + self.grid.steps[onward].first if onward >= 0 else NULL
            if own[b] == self.grid.most_cost:
                break
            while b + 1 < step.buckets and own[b + 1] == own[b]:
                b += 1
            for m in range(step.mode_count):
                mode = &step.modes[m]
                if self.through(mode, b, later) == own[b]:
                    break
            for u in range(mode.use_count):
                self.occupy(&mode.uses[u], &mode.cells[b], load)
            starts, count = starts + step.head + (b << self.grid.shift), count + 1
            at, b = onward, mode.cells[b].onward
        return starts // max(1, count)

    cdef void occupy(self, const Use* use, const Cell* cell, double* load) noexcept nogil:
        cdef i64 begin, end, until, shift = self.grid.shift
        self.cheapest(use, cell, &begin)
        end = min(begin + use.length - use.pool.begin, use.pool.periods << shift)
        begin = max(0, begin - use.pool.begin)
        while begin < end:
            until = min(end, ((begin >> shift) + 1) << shift)
            load[use.pool.first + (begin >> shift)] += until - begin
            begin = until

    cdef i64 rest_from(self, i64 at, i64 time) noexcept nogil:
        """The least that a job pays and costs from an operation on, if that needs it no sooner."""
        cdef const Step* step = &self.grid.steps[at]
        return self.to_go[step.first + bucket_of(step, self.grid.shift, time)]

    cdef i64 supply_after(self, i64 machine, i64 tick) noexcept nogil:
        """The price of all of a machine's ticks from that one on."""
        cdef const Pool* pool = &self.grid.pools[self.grid.pool_of[machine]]
        return self.tariffs[pool.first + pool.periods].before - self.paid_before(pool, tick)
