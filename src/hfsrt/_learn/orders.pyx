"""On a stage with one machine, one of any two operations ends before the other begins.

Each such pair gets a variable for its order. A nogood about orders holds wherever in time the
operations lie, so it rules out far more than one about begin times.
"""

cimport cython

from hfsrt._learn.resources cimport Resource
from hfsrt._learn.trail cimport RESOURCE, ROUTE, Fact, deduce, draft, holds, negation

cdef enum:
    MOST_PAIRS = 12_000


cdef i64 count_pairs(Line line) noexcept:
    """0 if there are too many."""
    cdef i64 k, pairs = 0
    for k in range(line.stages):
        if line.stage[k].machines == 1:
            pairs += line.workers[k] * (line.workers[k] - 1) // 2
    return pairs if pairs <= MOST_PAIRS else 0


cdef inline Fact stated(int order) noexcept nogil:
    """The fact by which a side of a pair's variable states its order."""
    return Fact(order, 1 - (order & 1))


@cython.final
cdef class Orders:
    """The pairs' variables follow those of the operations."""

    cdef int setup(self, Trail* trail, Line line, Resources resources) except -1:
        cdef Arena arena = Arena()
        cdef Resource* stage
        cdef int a, b, side
        cdef i64 k, room = count_pairs(line)
        self.arena, self.trail, self.time = arena, trail, resources.time
        self.pair = <Pair*>arena.take(room, sizeof(Pair))
        self.rivals = <int*>arena.take(trail.operations, sizeof(int))
        self.rival_count = <int*>arena.take(trail.operations, sizeof(int))
        self.ahead = <int**>arena.take(trail.operations, sizeof(int*))
        for k in range(line.stages if room else 0):
            stage = &resources.stage[k]
            stage.ordered = stage.machines == 1
            for a in range(stage.first, stage.first + stage.count * stage.ordered):
                self.rivals[a], self.rival_count[a] = stage.first, stage.count
                self.ahead[a] = <int*>arena.take(stage.count, sizeof(int))
                for b in range(stage.first, a):
                    side = 2 * (trail.operations + self.pairs)
                    self.ahead[a][b - stage.first], self.ahead[b][a - stage.first] = side, side + 1
                    self.pair[self.pairs] = Pair(a, b)
                    self.pairs += 1
        return 0

    cdef bint propagate(self, int side, int value) noexcept nogil:
        """Follow up a bound that has risen to `value`. False on a conflict."""
        cdef int i, b, first, second, order, a = side >> 1
        cdef Pair pair
        if a >= self.trail.operations:
            pair = self.pair[a - self.trail.operations]
            a, b = (pair.second, pair.first) if side & 1 else (pair.first, pair.second)
            return (
                self.push(side, 2 * a, 2 * b, self.time[a])
                and self.push(side, 2 * b + 1, 2 * a + 1, self.time[a])
            )
        if self.trail.bound[side] > value:
            return True  # a later event does it all
        self.trail.work += 4 * self.rival_count[a]
        for i in range(self.rival_count[a]):
            b, order = self.rivals[a] + i, self.ahead[a][i] ^ (side & 1)
            if b == a:
                continue
            # An earliest begin bears on a rival that follows, and a latest on one that precedes.
            first, second = (b, a) if side & 1 else (a, b)
            if holds(self.trail, stated(order)):
                if not self.push(order, side, 2 * b + (side & 1), self.time[first]):
                    return False
            elif not self.forbid(order, first, second):
                return False
        return True

    cdef inline bint push(self, int order, int source, int side, int time) noexcept nogil:
        """Under an order that holds, two bounds lie at least the first operation's time apart."""
        cdef int value = self.trail.bound[source]
        if self.trail.bound[side] >= value + time:
            return True
        draft(self.trail, source, value)
        draft(self.trail, order, stated(order).value)
        self.pushes += 1
        return deduce(self.trail, side, value + time, ROUTE)

    cdef inline bint forbid(self, int order, int a, int b) noexcept nogil:
        """If a cannot end by b's latest begin, it does not come first."""
        cdef const int* bound = self.trail.bound
        cdef int excess = bound[2 * a] + self.time[a] + bound[2 * b + 1] - 1
        cdef Fact reverse = negation(stated(order))
        if excess < 0 or holds(self.trail, reverse):
            return True
        draft(self.trail, 2 * a, bound[2 * a] - excess // 2)
        draft(self.trail, 2 * b + 1, bound[2 * b + 1] - (excess + 1) // 2)
        self.orders_deduced += 1
        return deduce(self.trail, reverse.side, reverse.value, RESOURCE)
