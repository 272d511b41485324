"""Exact search for a path that has each job once, and costs at most `target`.

It goes from the last job backward. What is left to do costs at least the cheapest path to its node,
under the best prices. An ending that has failed rules out any dearer one with the same jobs that
begins with the same job, since that is at the same node.
"""

cimport cython

from hfsrt._core.basics cimport NEVER, i64
from hfsrt._core.memo cimport KEY_BITS, Memo, toggle_job
from hfsrt._core.search cimport FOUND, REFUTED, RUNNING, Outcome, Search
from hfsrt._plant.bounds.job_paths cimport PathAscent

cdef enum:
    MEMO_MEGABYTES = 128


cdef struct Level:
    i64 node, arc  # the next arc into it that is to be tried
    i64 cost  # of the ending from it on, with the prices of all other jobs


@cython.final
cdef class PathTree(Search):
    """All nodes but the two ends have jobs. `found` has each job's place."""

    cdef PathAscent paths
    cdef Memo memo
    cdef Level* stack
    cdef i64* first_arc  # into each node
    cdef i64* key  # the jobs of the ending, and then its node
    cdef i64 depth, words, overpriced

    def __init__(self, PathAscent paths):
        cdef i64 i
        self.paths, self.size, self.words = paths, paths.jobs, paths.jobs // KEY_BITS + 1
        self.begin, self.key = self.arena.ints(self.size), self.arena.ints(self.words + 1)
        self.stack = <Level*>self.arena.take(self.size + 1, sizeof(Level))
        self.memo = Memo(self.words + 1, 1, MEMO_MEGABYTES)
        self.first_arc = self.arena.ints(paths.nodes + 1)
        for i in range(paths.arcs):
            self.first_arc[paths.head[i] + 1] += 1
        for i in range(paths.nodes):
            self.first_arc[i + 1] += self.first_arc[i]
        paths.forward(paths.volume.best)

    def counters(self):
        """How often each rule has applied."""
        return {"memo": self.memo.hits, "prices": self.overpriced}

    cdef int prepare(self) except -1:
        return self.memo.grow()

    cdef Outcome restart(self) noexcept nogil:
        cdef i64 i, last = self.paths.nodes - 1
        cdef i64 prices = self.paths.take_prices(self.paths.volume.best)
        self.memo.clear()
        for i in range(self.words):
            self.key[i] = 0
        self.depth, self.stack[0] = 0, Level(last, self.first_arc[last], prices)
        return RUNNING

    cdef Outcome resume(self) noexcept nogil:
        cdef Level* level
        while self.work < self.pause_at:
            level = &self.stack[self.depth]
            self.work += 4
            if level.arc < self.first_arc[level.node + 1]:
                level.arc += 1
                self.try_node(self.paths.tail[level.arc - 1], level.cost)
                if self.depth == self.size:
                    return FOUND
            elif self.depth == 0:
                return REFUTED
            else:
                self.key[self.words] = level.node
                self.memo.add(self.key, &level.cost, 1)
                toggle_job(self.key, self.paths.job[level.node])
                self.depth -= 1
                self.work += 30
        return RUNNING

    cdef inline void try_node(self, i64 node, i64 cost) noexcept nogil:
        cdef i64 job = self.paths.job[node], reach = self.paths.reach[node]
        if job == self.size or (self.key[job // KEY_BITS] >> (job % KEY_BITS)) & 1:
            return
        if reach == NEVER or cost + reach > self.target:
            self.overpriced += 1
            return
        cost += self.paths.cost[node] - self.paths.price[job]
        toggle_job(self.key, job)
        self.key[self.words] = node
        if self.memo.covers(self.key, &cost, 1, &self.work):
            toggle_job(self.key, job)
            return
        self.depth += 1
        self.stack[self.depth] = Level(node, self.first_arc[node], cost)
        self.begin[job] = self.size - self.depth
