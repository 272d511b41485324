"""Prices on machine time, and each job's cheapest route under them.

In a schedule that meets the target, the jobs together pay no more than all machine time is worth.
So if their cheapest routes already cost more, there is no such schedule. That holds for any
non-negative prices, and is checked in whole numbers.
"""

cimport cython

from hfsrt._core.basics cimport NEVER

from hfsrt._line.bounds.idle_time import route_bound


@cython.final
cdef class Prices:
    def __init__(self, Line line, i64 horizon, bint every_job=True):
        """`horizon` is the largest target. Unless `every_job`, `cost` holds the last one priced."""
        self.arena, self.line, self.width = Arena(), line, horizon + 2
        self.kept = max(1, line.count * every_job)
        self.paid = self.arena.ints(line.stages * self.width)
        self.cost = self.arena.ints(line.stages * self.kept * self.width)

    def adapted(self, Line line, i64 target):
        """A copy for this line or its reverse, at another target."""
        cdef Prices copy = Prices(line, target)
        cdef i64 j
        if line.size != self.line.size or line.count != self.line.count or self.target < 1:
            raise ValueError("these prices do not suit the line")
        if route_bound(line) > target:
            raise ValueError("a job cannot meet the target")
        with nogil:
            copy.stretch(self, target, line is not self.line)
            for j in range(line.count):
                copy.price_job(j)
        return copy

    cdef void stretch(self, Prices other, i64 target, bint flipped) noexcept nogil:
        """Take over other prices, stretched or shrunk in the middle to `target`."""
        cdef i64 k, t, at, source, old = other.target
        cdef const i64* paid
        self.target = target
        for k in range(self.line.stages):
            paid = other.paid + (self.line.stages - 1 - k if flipped else k) * other.width
            for t in range(target):
                source = min(t, old // 2) if 2 * t < target else max(t + old - target, old // 2)
                source = old - 1 - source if flipped else source
                at = k * self.width + t
                self.paid[at + 1] = self.paid[at] + paid[source + 1] - paid[source]

    cdef i64 price_job(self, i64 job) noexcept nogil:
        return self.price_rest(job, 0, self.line.head[job])

    cdef i64 price_rest(self, i64 job, i64 first, i64 ready) noexcept nogil:
        """Fill the job's rows of `cost`, and return the price of its route from stage `first` on.

        It begins there at `ready` or later, and each operation must then fit its window.
        """
        cdef i64 k, t, at, time, step, best, earliest = ready, later_head = 0, n = self.line.count
        cdef i64* cost = NULL
        cdef const i64* later = NULL
        cdef const i64* paid
        for k in range(first, self.line.stages):
            earliest += self.line.time[k * n + job] + self.line.lag[k * n + job]
        for k in range(self.line.stages - 1, first - 1, -1):
            at = k * n + job
            cost = self.cost + (k * self.kept + job % self.kept) * self.width
            paid, time, best = self.paid + k * self.width, self.line.time[at], NEVER
            step = time + self.line.lag[at]
            earliest -= step
            for t in range(
                self.target - self.line.tail[at] - time, max(earliest, self.line.head[at]) - 1, -1
            ):
                best = min(
                    best,
                    paid[t + time] - paid[t] + (later[max(t + step, later_head)] if later else 0),
                )
                cost[t] = best
            later, later_head = cost, self.line.head[at]
        return cost[ready]

    cdef void cheapest_rest(self, i64 job, i64 first, i64 ready, i64* begin) noexcept nogil:
        """A begin time for each stage from `first` on, after `price_rest`."""
        cdef i64 k, at, last, t = ready
        cdef const i64* cost
        for k in range(first, self.line.stages):
            at = k * self.line.count + job
            cost = self.cost + (k * self.kept + job % self.kept) * self.width
            t = max(t, self.line.head[at])
            last = self.target - self.line.tail[at] - self.line.time[at]
            # The route begins where the running minimum is about to rise.
            while t < last and cost[t + 1] == cost[t]:
                t += 1
            begin[k] = t
            t += self.line.time[at] + self.line.lag[at]

    cdef i64 supply(self) noexcept nogil:
        """What all machine time up to the target is worth."""
        cdef i64 k, i, total = 0
        cdef const i64* paid
        for k in range(self.line.stages):
            paid = self.paid + k * self.width
            for i in range(self.line.stage[k].machines):
                total += paid[self.target] - paid[min(self.target, self.line.stage[k].available[i])]
        return total
