"""The time-indexed relaxation: finds the prices that come closest to refuting a target.

Time is cut into periods, short at both ends and long in the middle. A linear program mixes routes
for each job so as to least overload any period, and its duals are the prices.
"""

cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._core.search cimport GAVE_UP, REFUTED, RUNNING, Outcome, Search
from hfsrt._core.simplex cimport Simplex
from hfsrt._line.bounds.prices cimport Prices
from hfsrt._line.problem cimport Line

cdef enum:
    MOST_CELLS = 1 << 21  # 16 MB
    MOST_ROWS = 900

# The program starts from this share of each period's capacity, which keeps it off a degenerate
# vertex, and pays for more.
cdef double FREE_SHARE = 0.5


@cython.final
cdef class TimeIndexed(Search):
    """Rows are the jobs, then each stage's periods. It ends in REFUTED or, once solved, GAVE_UP."""

    cdef Line line
    cdef Simplex program
    cdef readonly Prices prices
    cdef i64 horizon, most_periods, periods, rounds, next_job
    cdef i64 round_began  # the pivot count at the time
    cdef i64* edge
    cdef i64* period_at
    cdef i64* route
    cdef i64* rows
    cdef double* weights
    cdef double* capacity
    cdef readonly double pressure  # demand over supply under the latest prices

    @staticmethod
    def suits(Line line, i64 horizon, i64 periods):
        return (
            0 < line.size
            and line.count + line.stages * periods <= MOST_ROWS
            and horizon < MOST_CELLS // line.size
        )

    def __init__(self, Line line, i64 horizon, i64 periods):
        cdef Arena arena = self.arena
        cdef i64 rows = line.count + line.stages * periods
        if periods < 1 or not TimeIndexed.suits(line, horizon, periods):
            raise ValueError("the tables would be too large")
        self.line, self.horizon, self.most_periods = line, horizon, periods
        self.program, self.prices = Simplex(rows), Prices(line, horizon)
        self.edge, self.period_at = arena.ints(periods + 1), arena.ints(horizon + 1)
        self.route, self.rows = arena.ints(line.stages), arena.ints(rows)
        self.weights = <double*>arena.take(rows, sizeof(double))
        self.capacity = <double*>arena.take(rows, sizeof(double))

    cdef Outcome restart(self) noexcept nogil:
        cdef i64 at, k, b, i, row, n = self.line.count
        if self.target > self.horizon:
            return GAVE_UP
        for at in range(self.line.size):
            if self.line.head[at] + self.line.time[at] + self.line.tail[at] > self.target:
                return REFUTED
        self.prices.target, self.rounds = self.target, 0
        self.next_job, self.round_began = n, -1
        self.cut_periods()
        for i in range(n):
            self.weights[i] = 1
        for k in range(self.line.stages):
            for b in range(self.periods):
                row = n + k * self.periods + b
                self.capacity[row] = 0
                for i in range(self.line.stage[k].machines):
                    self.capacity[row] += max(
                        0, self.edge[b + 1] - max(self.edge[b], self.line.stage[k].available[i])
                    ) / <double>(self.edge[b + 1] - self.edge[b])
                self.weights[row] = -FREE_SHARE * self.capacity[row]
        self.program.reset(n + self.line.stages * self.periods, self.weights, 10)
        return RUNNING

    cdef void cut_periods(self) noexcept nogil:
        """Idle time is decided within about one route of either end, so resolve those finely."""
        cdef i64 at, t, reach = 0, target = self.target
        cdef double x, share
        for at in range(self.line.size):
            reach = max(reach, self.line.head[at] + self.line.time[at] + self.line.tail[at])
        self.periods = min(self.most_periods, target)
        share = min(1.0, 2.0 * reach / max(target, 1))
        self.edge[0], self.edge[self.periods] = 0, target
        for at in range(1, self.periods):
            x = 2.0 * min(at, self.periods - at) / self.periods
            x = 0.5 * target * (share * x + (1 - share) * x * x * x * x * x * x)
            t = <i64>(0.5 + (x if 2 * at <= self.periods else target - x))
            self.edge[at] = max(self.edge[at - 1] + 1, min(t, target - (self.periods - at)))
        for at in range(self.periods):
            for t in range(self.edge[at], self.edge[at + 1]):
                self.period_at[t] = at

    cdef Outcome resume(self) noexcept nogil:
        """A round prices the jobs, then offers each one's cheapest route to the program."""
        cdef i64 pivots, rows = self.program.rows
        cdef Outcome outcome = RUNNING
        while outcome == RUNNING and self.work < self.pause_at:
            pivots = self.program.pivots
            if self.next_job < self.line.count:
                self.offer_route(self.next_job)
                self.next_job += 1
            else:
                outcome = self.begin_round()
            self.work += (self.program.pivots - pivots) * rows * (20 + rows // 3)
        return outcome

    cdef Outcome begin_round(self) noexcept nogil:
        cdef i64 j, demand = 0
        if self.program.pivots == self.round_began:
            return GAVE_UP
        self.round_began, self.next_job = self.program.pivots, 0
        self.buy_capacity()
        while self.program.pivots < self.round_began + 50 and self.program.repair_dual():
            pass
        self.set_prices()
        for j in range(self.line.count):
            demand += self.prices.price_job(j)
        self.work += self.line.size * self.target + 30 * self.program.rows
        self.pressure = demand / max(1.0, <double>self.prices.supply())
        if demand > self.prices.supply():
            return REFUTED
        self.rounds += 1
        if self.rounds > 10 * self.program.rows or (
            self.pressure > FREE_SHARE + self.program.objective() - 1e-4
        ):
            return GAVE_UP
        return RUNNING

    cdef void buy_capacity(self) noexcept nogil:
        cdef i64 i, n = self.line.count
        for i in range(self.program.rows - n):
            self.rows[i] = n + i
        self.program.enter(self.rows, self.capacity + n, self.program.rows - n, 1, 0)

    cdef void set_prices(self) noexcept nogil:
        cdef i64 k, b, t, price
        cdef i64* paid
        cdef const double* dual
        for k in range(self.line.stages):
            paid = self.prices.paid + k * self.prices.width
            dual = self.program.dual + self.line.count + k * self.periods
            for b in range(self.periods):
                price = <i64>(1e9 * max(0.0, min(1.0, dual[b])) / (self.edge[b + 1] - self.edge[b]))
                for t in range(self.edge[b], self.edge[b + 1]):
                    paid[t + 1] = paid[t] + price

    cdef void offer_route(self, i64 job) noexcept nogil:
        cdef i64 k, b, begin, end, count = 1
        self.prices.cheapest_rest(job, 0, self.line.head[job], self.route)
        self.rows[0], self.weights[0] = job, 1
        for k in range(self.line.stages):
            begin = self.route[k]
            end = begin + self.line.stage[k].time[job]
            while begin < end:
                b = self.period_at[begin]
                self.rows[count] = self.line.count + k * self.periods + b
                self.weights[count] = (
                    (begin - min(end, self.edge[b + 1])) / <double>(self.edge[b + 1] - self.edge[b])
                )
                begin, count = self.edge[b + 1], count + 1
        self.program.enter(self.rows, self.weights, count, 0, 0)
