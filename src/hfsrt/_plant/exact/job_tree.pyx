"""Exact branch-and-bound for a plant whose machines all take the jobs in one order.

A node has the beginning of the order. It branches on the next job, and on the machines of all its
steps. No job can delay an earlier one, so the *front* of the appender is all that matters for the
rest. A front that has failed rules out those that have the same jobs and are nowhere better.
"""

cimport cython
from libc.string cimport memcpy

from hfsrt._core.basics cimport NEVER, ceil_div, i64
from hfsrt._core.memo cimport Memo, toggle_job
from hfsrt._core.search cimport FOUND, REFUTED, RUNNING, Outcome, Search
from hfsrt._plant.bounds.time_prices cimport TimePrices
from hfsrt._plant.calendar cimport begins
from hfsrt._plant.goal cimport MAKESPAN, MAX_LATENESS, value_of
from hfsrt._plant.local.appending cimport Appender
from hfsrt._plant.local.front cimport Front, front_at
from hfsrt._plant.shop cimport Shop, Stage

cdef enum:
    MOST_JOBS = 30
    MOST_CHOICES = 64  # of machines, for one job
    MEMO_MEGABYTES = 64


cdef struct Branch:
    i64 job, choice, bound


cdef struct Node:
    i64 count, taken
    Branch* branches


cdef i64 choices_of(Shop shop) noexcept nogil:
    cdef i64 k, count = 1
    for k in range(shop.stages):
        count = min(MOST_CHOICES + 1, count * (shop.stage[k].end - shop.stage[k].first))
    return count


@cython.final
cdef class JobTree(Search):
    cdef Shop shop
    cdef Appender appender
    cdef TimePrices prices  # or None
    cdef Memo memo
    cdef Node* stack
    cdef i64* fronts  # for each depth
    cdef i64* key  # the jobs so far, and then each machine's family and position
    cdef i64* forced
    cdef i64* opens  # for each stage: when its first machine is free
    cdef i64 depth, words, choices, overpriced

    @staticmethod
    def suits(Shop shop):
        """A longest wait, a crew or a precedence would make more than the front matter."""
        return (
            shop.same_order and shop.visits == shop.size == shop.count * shop.stages
            and not (shop.limits_waits or shop.crews or shop.has_precedence or shop.has_past)
            and not shop.goal.constrained and shop.whole_horizon
            and 0 < shop.count <= MOST_JOBS and choices_of(shop) <= MOST_CHOICES
        )

    def __init__(self, Shop shop):
        cdef i64 i, n = shop.count
        self.shop, self.size, self.appender = shop, shop.plan_size, Appender(shop, 0)
        self.words, self.choices = self.appender.layout.words, choices_of(shop)
        self.begin, self.fronts = self.arena.ints(self.size), self.arena.ints((n + 1) * self.words)
        self.forced, self.opens = self.arena.ints(shop.width), self.arena.ints(shop.stages)
        self.key = self.arena.ints(1 + self.words)
        self.memo = Memo(
            1 + self.words - self.appender.layout.family, self.appender.layout.family,
            MEMO_MEGABYTES,
        )
        self.stack = <Node*>self.arena.take(n + 1, sizeof(Node))
        for i in range(n):
            self.stack[i].branches = <Branch*>self.arena.take(n * self.choices, sizeof(Branch))

    def use_prices(self, TimePrices prices):
        """They bound what the jobs that are left will cost."""
        self.prices = prices

    def tighten(self, i64 target):
        """Go on with a lower target. What has been refuted stays so."""
        self.target = min(self.target, target)

    def counters(self):
        """How often each rule has applied."""
        return {"memo": self.memo.hits, "prices": self.overpriced}

    cdef int prepare(self) except -1:
        return self.memo.grow()

    cdef Outcome restart(self) noexcept nogil:
        self.memo.clear()
        memcpy(self.fronts, self.appender.empty, self.words * sizeof(i64))
        self.depth = self.key[0] = 0
        self.branch()
        return RUNNING

    cdef bint append(self, i64 depth, i64 job, i64 choice) noexcept nogil:
        """Make the front behind `depth`. The digits of `choice` are the machines."""
        cdef const Stage* stage
        cdef i64 step, count
        cdef i64* after = self.fronts + (depth + 1) * self.words
        cdef Front front = front_at(&self.appender.layout, after)
        for step in range(self.shop.width):
            stage = &self.shop.stage[self.shop.operation[job * self.shop.width + step].stage]
            count = stage.end - stage.first
            self.forced[step], choice = stage.first + choice % count, choice // count
        if not self.appender.append(job, self.forced, after - self.words, after):
            return False
        # What the objective does not count must not keep one front from ruling out another.
        if not self.shop.goal.objective[MAKESPAN]:
            front.score.makespan = 0
        if not self.shop.goal.objective[MAX_LATENESS]:
            front.score.lateness = 0
        return True

    cdef inline const i64* keyed(self, i64 depth) noexcept nogil:
        """Complete the key for the front at that depth, and return the front."""
        cdef const i64* row = self.fronts + depth * self.words
        cdef i64 times = self.appender.layout.family
        memcpy(self.key + 1, row + times, (self.words - times) * sizeof(i64))
        return row

    cdef inline bint is_ruled_out(self, i64 depth) noexcept nogil:
        cdef const i64* times = self.keyed(depth)
        return self.memo.covers(self.key, times, self.appender.layout.family, &self.work)

    cdef i64 bound(self, i64 depth) noexcept nogil:
        """The Lagrangian bound of time_prices.pyx, for the jobs and the time behind the front."""
        cdef Front front = front_at(&self.appender.layout, self.fronts + depth * self.words)
        cdef i64 i, j, k, at, least, total = 0, value = value_of(&self.shop.goal, front.score)
        if self.prices is None or value > self.target or depth == self.shop.count:
            return value
        for i in range(self.shop.stages):
            self.opens[i] = NEVER
        for i in range(self.shop.machines):
            total -= self.prices.supply_after(i, front.free[i])
            k = self.shop.machine[i].stage
            self.opens[k] = min(self.opens[k], begins(self.shop.machine[i].calendar, front.free[i]))
        for j in range(self.shop.count):
            if (self.key[0] >> j) & 1:
                continue
            least = 0
            for at in range(j * self.shop.width, (j + 1) * self.shop.width):
                k = self.shop.operation[at].stage
                least = max(least, self.prices.rest_from(at, self.opens[k]))
            total += least
        self.work += 2 * self.shop.size + 5 * self.shop.machines
        value += ceil_div(max(0, total), self.prices.scale)
        self.overpriced += value > self.target
        return value

    cdef void branch(self) noexcept nogil:
        """List the children of the node at `depth`, lowest bound first."""
        cdef Node* node = &self.stack[self.depth]
        cdef i64 i, job, choice, bound
        node.count = node.taken = 0
        self.nodes += 1
        for job in range(self.shop.count):
            if (self.key[0] >> job) & 1:
                continue
            toggle_job(self.key, job)
            for choice in range(self.choices):
                if not self.append(self.depth, job, choice):
                    continue
                bound = self.bound(self.depth + 1)
                if bound > self.target:
                    continue
                i, node.count = node.count, node.count + 1
                while i and node.branches[i - 1].bound > bound:
                    node.branches[i], i = node.branches[i - 1], i - 1
                node.branches[i] = Branch(job, choice, bound)
            toggle_job(self.key, job)
        self.work, self.appender.work = self.work + self.appender.work + 20, 0

    cdef Outcome resume(self) noexcept nogil:
        cdef Node* node
        cdef const Branch* branch
        while self.work < self.pause_at:
            node = &self.stack[self.depth]
            self.work += 10
            if node.taken < node.count and node.branches[node.taken].bound <= self.target:
                branch, node.taken = &node.branches[node.taken], node.taken + 1
                if self.depth + 1 == self.shop.count:
                    self.write_plan()
                    return FOUND
                self.append(self.depth, branch.job, branch.choice)
                toggle_job(self.key, branch.job)
                if self.is_ruled_out(self.depth + 1):
                    toggle_job(self.key, branch.job)
                else:
                    self.depth += 1
                    self.branch()
            elif self.depth == 0:
                return REFUTED
            else:
                self.memo.add(self.key, self.keyed(self.depth), self.appender.layout.family)
                self.depth -= 1
                node = &self.stack[self.depth]
                toggle_job(self.key, node.branches[node.taken - 1].job)
        return RUNNING

    cdef void write_plan(self) noexcept nogil:
        cdef const Branch* branch
        cdef i64 depth
        for depth in range(self.shop.count):
            branch = &self.stack[depth].branches[self.stack[depth].taken - 1]
            self.append(depth, branch.job, branch.choice)
            self.appender.write(branch.job, depth, self.begin)
