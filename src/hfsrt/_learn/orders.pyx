"""On a stage with one machine, one of any two operations ends before the other begins.

Each such pair gets a variable for its order. A nogood about orders holds wherever in time the
operations lie, so it rules out far more than one about begin times.
"""

cimport cython

from hfsrt._learn.resources cimport Resource
from hfsrt._learn.trail cimport RESOURCE, ROUTE, deduce, draft

cdef enum:
    MOST_PAIRS = 12_000


cdef i64 count_pairs(Line line) noexcept:
    """0 if there are too many."""
    cdef i64 k, pairs = 0
    for k in range(line.stages):
        if line.stage[k].machines == 1:
            pairs += line.workers[k] * (line.workers[k] - 1) // 2
    return pairs if pairs <= MOST_PAIRS else 0


cdef inline int affirmed(int order) noexcept nogil:
    """The bound at which a side of a pair's variable states its order."""
    return 1 - (order & 1)


@cython.final
cdef class Orders:
    """The pairs' variables follow those of the operations."""

    cdef int setup(self, Trail* trail, Line line, Resources resources) except -1:
        cdef Arena arena = Arena()
        cdef Resource* stage
        cdef int a, b, side
        cdef i64 k, room = count_pairs(line)
        self.arena, self.trail, self.time = arena, trail, resources.time
        self.operations, self.pair = trail.operations, <Pair*>arena.take(room, sizeof(Pair))
        self.rivals = <int*>arena.take(self.operations, sizeof(int))
        self.rival_count = <int*>arena.take(self.operations, sizeof(int))
        self.ahead = <int**>arena.take(self.operations, sizeof(int*))
        for k in range(line.stages if room else 0):
            stage = &resources.stage[k]
            stage.ordered = stage.machines == 1
            for a in range(stage.first, stage.first + stage.count * stage.ordered):
                self.rivals[a], self.rival_count[a] = stage.first, stage.count
                self.ahead[a] = <int*>arena.take(stage.count, sizeof(int))
                for b in range(stage.first, a):
                    side = 2 * (self.operations + self.pairs)
                    self.ahead[a][b - stage.first], self.ahead[b][a - stage.first] = side, side + 1
                    self.pair[self.pairs] = Pair(a, b)
                    self.pairs += 1
        return 0

    cdef bint propagate(self, int side, int value) noexcept nogil:
        """Follow up a bound that has risen to `value`. False on a conflict."""
        cdef const int* bound = self.trail.bound
        cdef int i, b, order, a = side >> 1
        if a >= self.operations:
            a, b = self.pair[a - self.operations].first, self.pair[a - self.operations].second
            if side & 1:
                a, b = b, a
            return (
                self.push(side, 2 * a, 2 * b, self.time[a])
                and self.push(side, 2 * b + 1, 2 * a + 1, self.time[a])
            )
        if bound[side] > value:
            return True  # a later event does it all
        self.trail.work += 4 * self.rival_count[a]
        for i in range(self.rival_count[a]):
            b, order = self.rivals[a] + i, self.ahead[a][i] ^ (side & 1)
            if b == a:
                continue
            if side & 1:
                if bound[order] >= affirmed(order):
                    if not self.push(order, side, 2 * b + 1, self.time[b]):
                        return False
                elif not self.forbid(order, b, a):
                    return False
            elif bound[order] >= affirmed(order):
                if not self.push(order, side, 2 * b, self.time[a]):
                    return False
            elif not self.forbid(order, a, b):
                return False
        return True

    cdef inline bint push(self, int order, int source, int side, int time) noexcept nogil:
        """Under an order that holds, two bounds lie at least the first operation's time apart."""
        cdef int value = self.trail.bound[source]
        if self.trail.bound[side] >= value + time:
            return True
        draft(self.trail, source, value)
        draft(self.trail, order, affirmed(order))
        self.pushes += 1
        return deduce(self.trail, side, value + time, ROUTE)

    cdef inline bint forbid(self, int order, int a, int b) noexcept nogil:
        """If a cannot end by b's latest begin, it does not come first."""
        cdef const int* bound = self.trail.bound
        cdef int excess = bound[2 * a] + self.time[a] + bound[2 * b + 1] - 1
        if excess < 0 or bound[order ^ 1] >= affirmed(order ^ 1):
            return True
        draft(self.trail, 2 * a, bound[2 * a] - excess // 2)
        draft(self.trail, 2 * b + 1, bound[2 * b + 1] - (excess + 1) // 2)
        self.orders_deduced += 1
        return deduce(self.trail, order ^ 1, affirmed(order ^ 1), RESOURCE)
