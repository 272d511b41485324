"""A Lagrangian relaxation of an order of the jobs: a cheapest path, which may repeat or omit them.

Each visit of a job earns its price, and all prices are added once. An order has each job once, so
for it that changes nothing. Hence the cheapest path is a bound, under any prices.
"""

cimport cython

from hfsrt._core.basics cimport NEVER
from hfsrt._core.memory cimport make_array


@cython.final
cdef class PathAscent:
    """Paths lead from node 0 to the last. Arcs are sorted by head, and lead to higher numbers.

    A node has a job and a cost. A node without a job has the number of jobs in its place.
    """

    def __init__(self, job, cost, tail, head, prices, i64 highest):
        """No price gets further from 0 than `highest`."""
        cdef Arena arena = Arena()
        cdef i64 j
        self.arena, self.jobs, self.nodes, self.arcs = arena, len(prices), len(job), len(tail)
        self.job, self.cost = arena.view(job, self.nodes), arena.view(cost, self.nodes)
        self.tail, self.head = arena.view(tail, self.arcs), arena.view(head, self.arcs)
        self.price, self.sequence = arena.ints(self.jobs + 1), arena.ints(self.jobs)
        self.reach, self.came_from = arena.ints(self.nodes), arena.ints(self.nodes)
        self.volume, self.bound = Volume(self.jobs, -highest, highest), -NEVER
        for j in range(self.jobs):
            self.volume.trial[j] = self.volume.best[j] = prices[j]

    @property
    def rounds(self):
        """How many sets of prices have been tried."""
        return self.volume.steps

    @property
    def stalled(self):
        """Whether further rounds would gain next to nothing."""
        return self.volume.has_stalled()

    def run(self, i64 upper, i64 work):
        """Search on for about `work` units. `bound` is NEVER if there is no path."""
        cdef i64 value, pause_at = self.work + work
        with nogil:
            while self.work < pause_at and self.bound < upper and not self.has_order:
                value = self.forward(self.volume.trial)
                self.bound = max(self.bound, value)
                if value < NEVER:
                    self.trace()
                    self.volume.step(value, upper)

    def prices(self):
        """The best so far."""
        self.take_prices(self.volume.best)
        return make_array(self.price, self.jobs)

    def order(self):
        """The jobs, if the last path had each once. No order is better then."""
        return make_array(self.sequence, self.jobs) if self.has_order else None

    def slacks(self, i64 most):
        """For each arc: `most`, less the bound on the orders that use it."""
        cdef Arena scratch = Arena()
        cdef i64* rest = scratch.ints(self.nodes)  # the cheapest way on from each node
        cdef i64* slack = scratch.ints(self.arcs)
        cdef i64 i, onward
        with nogil:
            most -= self.take_prices(self.volume.best)
            self.forward(self.volume.best)
            for i in range(self.nodes - 1):
                rest[i] = NEVER
            for i in range(self.arcs - 1, -1, -1):
                onward = rest[self.head[i]]
                if onward < NEVER:
                    onward += self.cost[self.head[i]] - self.price[self.job[self.head[i]]]
                rest[self.tail[i]] = min(rest[self.tail[i]], onward)
                slack[i] = most - self.reach[self.tail[i]] - onward
        self.work += 4 * self.arcs
        return make_array(slack, self.arcs)

    cdef i64 take_prices(self, const double* prices) noexcept nogil:
        """Returns their sum."""
        cdef i64 j, total = 0
        for j in range(self.jobs):
            self.price[j] = <i64>prices[j]
            total += self.price[j]
        return total

    cdef i64 forward(self, const double* prices) noexcept nogil:
        cdef i64 node, least, best = 0, arc = 0, total = self.take_prices(prices)
        for node in range(1, self.nodes):
            least = NEVER
            while arc < self.arcs and self.head[arc] == node:
                if self.reach[self.tail[arc]] < least:
                    least, best = self.reach[self.tail[arc]], self.tail[arc]
                arc += 1
            if least < NEVER:
                least += self.cost[node] - self.price[self.job[node]]
            self.reach[node], self.came_from[node] = least, best
        self.work += 200 + self.arcs + 2 * self.nodes
        return NEVER if least == NEVER else least + total

    cdef void trace(self) noexcept nogil:
        """How often the cheapest path fails to visit each job."""
        cdef double* excess = self.volume.excess
        cdef i64 j, place = self.jobs, node = self.nodes - 1
        for j in range(self.jobs):
            excess[j] = 1
        while node:
            j, node = self.job[node], self.came_from[node]
            if j < self.jobs:
                excess[j] -= 1
                place = max(0, place - 1)
                self.sequence[place] = j
        self.has_order = True
        for j in range(self.jobs):
            if excess[j] != 0:
                self.has_order = False
