"""Prices on machine time, and each job's cheapest route under them.

In a schedule that meets the target, the jobs together pay no more than all machine time is worth.
So if their cheapest routes already cost more, there is no such schedule. That holds for any
non-negative prices, and is checked in whole numbers.
"""

cimport cython

from hfsrt._core.basics cimport NEVER

from hfsrt._line.startup import route_bound


@cython.final
cdef class Prices:
    def __init__(self, Line line, i64 horizon):
        """`horizon` is the largest target."""
        self.arena, self.line, self.width = Arena(), line, horizon + 2
        self.paid = self.arena.ints(line.stages * self.width)
        self.cost = self.arena.ints(line.size * self.width)

    def adapted(self, Line line, i64 target):
        """A copy for this line or its reverse, stretched or shrunk in the middle to `target`."""
        cdef Prices copy = Prices(line, target)
        cdef i64 k, t, j, source, old = self.target
        cdef bint flipped = line is not self.line
        cdef const i64* paid
        if line.size != self.line.size or line.count != self.line.count or old < 1:
            raise ValueError("these prices do not suit the line")
        if route_bound(line) > target:
            raise ValueError("a job cannot meet the target")
        copy.target = target
        with nogil:
            for k in range(line.stages):
                paid = self.paid + (line.stages - 1 - k if flipped else k) * self.width
                for t in range(target):
                    source = min(t, old // 2) if 2 * t < target else max(t + old - target, old // 2)
                    source = old - 1 - source if flipped else source
                    j = k * copy.width + t
                    copy.paid[j + 1] = copy.paid[j] + paid[source + 1] - paid[source]
            for j in range(line.count):
                copy.price_job(j)
        return copy

    cdef i64 price_job(self, i64 job) noexcept nogil:
        """Fill the job's rows of `cost` over its windows, and return the price of its route.

        Each of its operations must fit its window.
        """
        cdef i64 k, t, at, time, step, best, later_head = 0, n = self.line.count
        cdef i64* cost = NULL
        cdef const i64* later = NULL
        cdef const i64* paid
        for k in range(self.line.stages - 1, -1, -1):
            at = k * n + job
            cost, paid = self.cost + at * self.width, self.paid + k * self.width
            time, best = self.line.time[at], NEVER
            step = time + self.line.lag[at]
            for t in range(self.target - self.line.tail[at] - time, self.line.head[at] - 1, -1):
                best = min(
                    best,
                    paid[t + time] - paid[t] + (later[max(t + step, later_head)] if later else 0),
                )
                cost[t] = best
            later, later_head = cost, self.line.head[at]
        return cost[later_head]

    cdef void cheapest_route(self, i64 job, i64* begin) noexcept nogil:
        """A begin time for each stage, after `price_job`."""
        cdef i64 k, at, last, t = 0
        cdef const i64* cost
        for k in range(self.line.stages):
            at = k * self.line.count + job
            cost, t = self.cost + at * self.width, max(t, self.line.head[at])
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
