"""Exact branch-and-bound for the makespan of one order on one machine a stage.

Each node fixes the next job at the front or at the back, whichever leaves fewer branches. On every
machine the front, all the remaining work and the back follow one another, which is the bound.
"""

cimport cython
from libc.string cimport memcpy

from hfsrt._core.basics cimport NEVER, Entry, i64
from hfsrt._core.search cimport FOUND, REFUTED, RUNNING, Outcome, Search
from hfsrt._plant.flow cimport write_order

cdef enum:
    MOST_JOBS = 1000


cdef struct Node:
    i64 low, high  # the places from `low` up to `high` are open
    i64 side, count, taken
    i64* ends  # the front's times by stage, then the back's by stage from the last
    Entry* branches


@cython.final
cdef class OrderTree(Search):
    cdef i64 count, stages, depth
    cdef i64* time  # [side, job, stage], with the stages reversed for the back
    cdef i64* left  # [side, stage]: the remaining work
    cdef i64* order
    cdef Entry* other
    cdef Node* stack
    cdef i64 pruned[2]

    @staticmethod
    def suits(times):
        return 1 < len(times) <= MOST_JOBS

    def __init__(self, times):
        cdef i64 j, k, side, passed, n = len(times), stages = times.shape[1]
        cdef const i64* given = self.arena.view(times, n * stages)
        self.count, self.stages, self.size = n, stages, 3 * n * stages
        self.time, self.left = self.arena.ints(2 * n * stages), self.arena.ints(2 * stages)
        self.begin, self.order = self.arena.ints(self.size), self.arena.ints(n)
        self.other = <Entry*>self.arena.take(n, sizeof(Entry))
        self.stack = <Node*>self.arena.take(n + 1, sizeof(Node))
        for j in range(n + 1):
            self.stack[j].ends = self.arena.ints(2 * stages)
            self.stack[j].branches = <Entry*>self.arena.take(n - j, sizeof(Entry))
        for j in range(n):
            for k in range(stages):
                self.time[j * stages + k] = given[j * stages + k]
                self.time[(n + j + 1) * stages - 1 - k] = given[j * stages + k]
        # No machine starts before some job can have reached it.
        for side in range(2):
            for k in range(stages):
                self.stack[0].ends[side * stages + k] = NEVER
            for j in range(n):
                passed = 0
                for k in range(side * stages, (side + 1) * stages):
                    self.stack[0].ends[k] = min(self.stack[0].ends[k], passed)
                    passed += self.time[(side * (n - 1) + j) * stages + k]

    def counters(self):
        """How often each rule has applied."""
        return {"front": self.pruned[0], "back": self.pruned[1]}

    cdef Outcome restart(self) noexcept nogil:
        cdef i64 j
        for j in range(2 * self.stages):
            self.left[j] = 0
        for j in range(self.count):
            self.order[j] = j
            self.book(j, 1)
        self.depth, self.stack[0].low, self.stack[0].high = 0, 0, self.count
        self.branch(&self.stack[0])
        return RUNNING

    cdef inline void book(self, i64 job, i64 sign) noexcept nogil:
        cdef i64 k, stages = self.stages
        for k in range(stages):
            self.left[k] += sign * self.time[job * stages + k]
            self.left[2 * stages - 1 - k] = self.left[k]

    cdef i64 price(self, const Node* node, i64 side, Entry* branches, i64* slack) noexcept nogil:
        cdef i64 place, k, job, here, bound, count = 0, stages = self.stages, target = self.target
        cdef const i64* own = node.ends + side * stages
        cdef const i64* far = node.ends + (2 - side) * stages - 1
        cdef const i64* left = self.left + side * stages
        cdef const i64* time
        slack[0] = 0
        for place in range(node.low, node.high):
            job, here, bound = self.order[place], 0, 0
            time = self.time + (side * self.count + job) * stages
            for k in range(stages):
                here = max(here, own[k])
                bound = max(bound, here + left[k] + (far - k)[0])
                here += time[k]
            if bound <= target:
                k = count
                while k and branches[k - 1].key > bound:
                    branches[k] = branches[k - 1]
                    k -= 1
                branches[k] = Entry(bound, job)
                count, slack[0] = count + 1, slack[0] + target + 1 - bound
        self.work += (node.high - node.low) * (3 + stages) + 10 * count
        return count

    cdef void branch(self, Node* node) noexcept nogil:
        cdef i64 count, slack, other_slack
        self.nodes += 1
        self.work += 20 + 3 * self.stages
        node.side, node.taken, node.count = 0, 0, self.price(node, 0, node.branches, &slack)
        if node.count:
            count = self.price(node, 1, self.other, &other_slack)
            if other_slack < slack:
                node.side, node.count = 1, count
                memcpy(node.branches, self.other, count * sizeof(Entry))
        self.pruned[node.side] += node.high - node.low - node.count

    cdef Outcome resume(self) noexcept nogil:
        cdef i64 k, job, place, here, stages = self.stages
        cdef Node* node
        cdef Node* child
        while self.work < self.pause_at:
            node = &self.stack[self.depth]
            if node.taken == node.count:
                if self.depth == 0:
                    return REFUTED
                self.depth -= 1
                node -= 1
                self.book(node.branches[node.taken - 1].item, 1)
                continue
            job, child, place, here = node.branches[node.taken].item, node + 1, node.low, 0
            node.taken += 1
            while self.order[place] != job:
                place += 1
            k = node.high - 1 if node.side else node.low
            self.order[place], self.order[k] = self.order[k], job
            child.low, child.high = node.low + 1 - node.side, node.high - node.side
            if child.low == child.high:
                write_order(self.order, self.count, stages, self.begin)
                return FOUND
            memcpy(child.ends, node.ends, 2 * stages * sizeof(i64))
            for k in range(node.side * stages, (node.side + 1) * stages):
                here = max(here, node.ends[k])
                here += self.time[(node.side * (self.count - 1) + job) * stages + k]
                child.ends[k] = here
            self.book(job, -1)
            self.depth += 1
            self.branch(child)
        return RUNNING
