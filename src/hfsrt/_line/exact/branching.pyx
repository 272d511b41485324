"""Exact branch-and-bound for a line: does a schedule of value at most `target` exist?

Each stage's schedule is built in order of begin time. A branch names the next operation of one
stage, which takes the machine that comes free first. A node fails only if it truly has no
completion, which is what lets the memo and the rules below rely on one another.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from hfsrt._core.basics cimport NEVER, i64, random_unit, replace_first
from hfsrt._core.memo cimport Memo
from hfsrt._core.memory cimport Arena
from hfsrt._core.search cimport FOUND, GAVE_UP, REFUTED, RUNNING, Outcome, Search
from hfsrt._line.exact.node_bound cimport NodeBound
from hfsrt._line.bounds.prices cimport Prices
from hfsrt._line.exact.repricing cimport Repricing
from hfsrt._line.problem cimport Line
from hfsrt._stage.exact.endgame cimport Endgame


cdef struct Node:
    i64 stage
    i64 entered  # the work at the time
    i64 limit  # the stage's next operation begins before this
    i64 spare  # and has no greater expense than this
    i64 score, job  # of the last branch tried; branches go in order of score, then job
    i64 begin, replaced, floor, arrival  # what that branch changed


@cython.final
cdef class LineBranchAndBound(Search):
    """With a seed other than 0, it starts over now and then with its branches shaken up.

    That finds rare schedules sooner and proofs later. The runs grow, so it is still complete.
    """

    cdef Line line
    cdef NodeBound bound
    cdef Memo memo
    cdef Repricing repricing
    cdef Node* stack
    cdef i64* leaning  # added to an operation's expense to rank its branch
    cdef i64* times
    cdef i64* free
    cdef i64* floor  # for each stage: nothing more begins before this
    cdef i64 unpriced  # the depth of the first node on the path that has no prices of its own
    cdef i64 depth, operations, runs, run_ends
    cdef uint64_t seed
    cdef i64 swaps_skipped

    def __init__(self, Line line, Line mirror, uint64_t seed=0):
        cdef Arena arena = self.arena
        cdef i64 k
        self.line, self.bound, self.size = line, NodeBound(line, mirror), line.size
        self.repricing = Repricing(self.bound, None, False)
        for k in range(line.stages):
            self.operations += line.workers[k]
        self.memo = Memo(line.stages * self.bound.words, line.count + line.all_machines)
        self.stack = <Node*>arena.take(self.operations + 1, sizeof(Node))
        self.seed, self.begin, self.leaning = seed, arena.ints(line.size), arena.ints(line.size)
        self.times = arena.ints(line.count + line.all_machines)
        self.free, self.floor = arena.ints(line.all_machines), arena.ints(line.stages)

    def use_prices(self, Prices prices, bint eager=False):
        """Start again with prices for this line, which count only at their own target."""
        if prices.line is not self.line:
            raise ValueError("the prices are for another line")
        self.repricing, self.fresh = Repricing(self.bound, prices, eager), True
        self.bound.prices = self.repricing.level[0]

    def counters(self):
        """How often each rule has applied."""
        return {
            "endgame": sum([(<Endgame>each).refutations for each in self.bound.endgames]),
            "memo": self.memo.hits,
            "swaps": self.swaps_skipped,
            "load": self.bound.overloads,
            "idle": self.bound.idle_overruns,
            "prices": self.bound.price_overruns,
            "repriced": self.repricing.refutations,
            "renewed": self.repricing.renewals,
        }

    cdef int prepare(self) except -1:
        cdef Endgame endgame
        for endgame in self.bound.endgames:
            endgame.grow()
        return self.memo.grow()

    cdef Outcome restart(self) noexcept nogil:
        cdef i64 k
        for k in range(self.line.stages):
            memcpy(
                self.free + self.line.first_machine[k],
                self.line.stage[k].available,
                self.line.stage[k].machines * sizeof(i64),
            )
            self.floor[k] = 0
        self.memo.clear()
        self.depth, self.runs, self.unpriced = 0, 0, 1
        self.repricing.running = False
        if self.bound.prices:
            self.bound.prices = self.repricing.level[0]
        if not self.bound.reset(self.target):
            return REFUTED
        return self.begin_run()

    cdef Outcome begin_run(self) noexcept nogil:
        cdef i64 at
        cdef double reach = 0
        while self.depth:
            self.retreat()
        self.runs += 1
        self.run_ends = self.nodes + 1500 * (self.runs & -self.runs) if self.seed else NEVER
        for at in range(self.size if self.seed else 0):
            reach += 0.1 * self.line.time[at] / self.size
        if self.bound.priced:
            reach *= (<Prices>self.bound.prices).supply()
            reach /= self.line.all_machines * (self.target + 1.0)
        for at in range(self.size):
            self.leaning[at] = -self.line.tail[at]
            if self.seed:
                self.leaning[at] += <i64>(reach * random_unit(&self.seed))
        if self.operations == 0:
            return FOUND
        return RUNNING if self.enter() else REFUTED

    cdef Outcome resume(self) noexcept nogil:
        while self.work < self.pause_at:
            if self.repricing.running:
                if not self.reprice():
                    self.give_up_node()
            elif self.nodes > self.run_ends:
                if self.begin_run() == REFUTED:
                    return REFUTED
            elif self.wants_prices():
                while self.depth > self.unpriced:
                    self.retreat()
                self.bound.narrow(self.free, self.floor)
                self.repricing.begin(self.depth - 1)
            elif self.branch():
                if self.depth == self.operations:
                    return FOUND
                if not self.enter():
                    self.retreat()
            elif self.depth == 0:
                return REFUTED
            else:
                self.give_up_node()
        return RUNNING

    cdef void give_up_node(self) noexcept nogil:
        self.bound.narrow(self.free, self.floor)
        self.work += 6 * self.size
        self.memo.add(self.bound.key, self.times, self.bound.state(self.times))
        self.retreat()

    cdef inline bint wants_prices(self) noexcept nogil:
        """Nodes get their prices from the top down, so each depth needs one level."""
        return (
            self.bound.priced
            and self.unpriced <= self.depth
            and self.unpriced < self.repricing.levels
            and self.work - self.stack[self.unpriced].entered >= self.repricing.price
        )

    cdef bint reprice(self) noexcept nogil:
        """One step. With new prices the node starts over; the memo keeps what has failed."""
        cdef Outcome outcome = self.repricing.step(self.depth, &self.work)
        if outcome == GAVE_UP:
            self.unpriced = self.depth + 1
            return self.enter()
        return outcome == RUNNING

    cdef bint enter(self) noexcept nogil:
        cdef Node* node = &self.stack[self.depth]
        self.nodes += 1
        node.entered = self.work
        self.follow_prices()
        self.work += 40 + (6 + 16 * (self.line.most_machines >> 5)) * self.size
        if not self.bound.narrow(self.free, self.floor) or not self.bound.affordable():
            return False
        self.work += 8 * (self.operations - self.depth)
        if not self.bound.has_room():
            return False
        cdef i64 count = self.bound.state(self.times)
        if self.memo.covers(self.bound.key, self.times, count, &self.work):
            return False
        if self.depth and not self.bound.can_share_out((node - 1).stage, &self.work):
            return False
        self.choose_stage(node)
        cdef i64 k = node.stage, first_free = self.free[self.line.first_machine[k]]
        node.spare = self.bound.spare(k, max(first_free, self.floor[k]))
        node.score, node.job = -NEVER, -1
        return True

    cdef inline void follow_prices(self) noexcept nogil:
        if self.bound.priced:
            self.bound.prices = self.repricing.level[self.unpriced - 1]

    cdef void choose_stage(self, Node* node) noexcept nogil:
        """The last stage whose next operation must be one that has already arrived.

        If a stage's next operation began after another that has arrived could end, that one could
        go first at no cost. Nor may it begin after any pending one's latest begin. The first stage
        with work pending always qualifies.
        """
        cdef i64 k, j, at, limit, coming, n = self.line.count
        cdef const i64* ready = self.bound.ready
        node.limit = NEVER
        for k in range(self.line.stages):
            limit, coming = NEVER, NEVER
            for j in range(n):
                at = k * n + j
                if not self.bound.pending[at]:
                    continue
                limit = min(limit, self.target - self.line.tail[at] - self.line.time[at] + 1)
                if self.bound.next_stage[j] == k:
                    limit = min(limit, ready[at] + self.line.time[at])
                else:
                    coming = min(coming, ready[at])
            if limit <= coming and limit < NEVER:
                node.stage, node.limit = k, limit

    cdef bint branch(self) noexcept nogil:
        """Go down the best branch of this node not yet tried."""
        cdef Node* node = &self.stack[self.depth]
        cdef i64 k = node.stage, n = self.line.count, j, begin, score, at
        cdef i64* free = self.free + self.line.first_machine[k]
        cdef i64 now = max(free[0], self.floor[k]), best = -1, best_score = NEVER, best_begin = 0
        self.work += 20 + 4 * n
        for j in range(n):
            if self.bound.next_stage[j] != k:
                continue
            begin = max(now, self.bound.arrival[j])
            if begin >= node.limit:
                continue
            score = self.bound.expense(k, j, now, begin)
            if score > node.spare:
                self.bound.price_overruns += 1
                continue
            score += self.leaning[k * n + j]
            if score < node.score or (score == node.score and j <= node.job):
                continue
            if score < best_score and not self.tried_swapped(k, j, begin):
                best, best_score, best_begin = j, score, begin
        if best < 0:
            return False
        at = k * n + best
        node.score, node.job, node.begin = best_score, best, best_begin
        node.replaced, node.floor, node.arrival = free[0], self.floor[k], self.bound.arrival[best]
        self.begin[at] = self.floor[k] = best_begin
        replace_first(free, self.line.stage[k].machines, best_begin + self.line.time[at])
        self.bound.place(k, best, best_begin)
        self.depth += 1
        return True

    cdef inline bint tried_swapped(self, i64 k, i64 job, i64 begin) noexcept nogil:
        """Two operations that begin together give the same node in either order."""
        if self.depth < self.unpriced:
            return False  # its parent, if any, ranked its branches by other prices
        cdef const Node* parent = &self.stack[self.depth - 1]
        cdef i64 score, now = max(parent.replaced, parent.floor)
        if parent.stage != k or not begin == parent.begin == max(now, self.bound.arrival[job]):
            return False
        score = self.bound.expense(k, job, now, begin) + self.leaning[k * self.line.count + job]
        if score < parent.score or (score == parent.score and job < parent.job):
            self.swaps_skipped += 1
            return True
        return False

    cdef void retreat(self) noexcept nogil:
        self.depth -= 1
        self.unpriced = min(self.unpriced, self.depth + 1)
        self.follow_prices()
        cdef const Node* node = &self.stack[self.depth]
        cdef i64 i = 0, carried = node.replaced, at = node.stage * self.line.count + node.job
        cdef i64* free = self.free + self.line.first_machine[node.stage]
        while carried != node.begin + self.line.time[at]:
            free[i], carried = carried, free[i]
            i += 1
        self.floor[node.stage] = node.floor
        self.bound.unplace(node.stage, node.job, node.arrival)
