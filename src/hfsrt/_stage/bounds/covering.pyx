"""Column generation over machine patterns: how many machines would the target take?

The linear program only suggests a price for each job. The proof is in whole numbers: if all jobs
together are worth more than m times the richest pattern, m machines cannot hold them. When the
program does fit, dives round it to a schedule, one machine at a time.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from hfsrt._core.basics cimport i64, random_below, random_unit
from hfsrt._core.memory cimport Arena
from hfsrt._core.search cimport FOUND, GAVE_UP, REFUTED, RUNNING, Outcome, Search
from hfsrt._core.simplex cimport Simplex
from hfsrt._stage.bounds.patterns cimport Kind, Patterns
from hfsrt._stage.problem cimport Stage

cdef enum:
    MOST_JOBS = 400
    MOST_CELLS = 1 << 23  # 32 MB
    POOL = 1 << 16
    MOST_DIVES = 200


@cython.final
cdef class Covering(Search):
    """The pool holds patterns end to end, each as its size and then its kinds."""

    cdef Stage stage
    cdef Patterns patterns
    cdef Simplex program
    cdef uint64_t random
    cdef i64 horizon, pool_used, fixed, dives
    cdef double least_machines
    cdef i64* pool
    cdef i64* row_of
    cdef i64* fixed_kind  # the kinds of the fixed machines' jobs, end to end
    cdef i64* fixed_end
    cdef i64* rows
    cdef double* weights

    @staticmethod
    def suits(Stage stage, i64 horizon):
        return 0 < stage.count <= MOST_JOBS and horizon < MOST_CELLS // (3 * (stage.count + 1))

    def __init__(self, Stage stage, i64 horizon, uint64_t seed):
        """`horizon` is the largest target. Heads are honoured better than tails."""
        cdef Arena arena = self.arena
        cdef i64 count = stage.count
        if not Covering.suits(stage, horizon):
            raise ValueError("the tables would be too large")
        self.stage, self.size, self.horizon, self.random = stage, count, horizon, seed
        self.patterns = Patterns(stage, horizon)
        self.program = Simplex(self.patterns.kinds)
        self.begin, self.pool = arena.ints(count), arena.ints(POOL)
        self.row_of, self.rows = arena.ints(count), arena.ints(count)
        self.fixed_kind, self.fixed_end = arena.ints(count), arena.ints(stage.machines + 1)
        self.weights = <double*>arena.take(count, sizeof(double))

    cdef Outcome restart(self) noexcept nogil:
        cdef i64 k
        cdef Kind* kind
        if self.target > self.horizon:
            return GAVE_UP
        for k in range(self.patterns.kinds):
            kind = &self.patterns.kind[k]
            kind.demand = kind.total
            if kind.head + kind.time + kind.tail > self.target:
                return REFUTED
        self.pool_used = self.fixed = self.dives = 0
        self.pose()
        return RUNNING

    cdef Outcome resume(self) noexcept nogil:
        cdef Outcome outcome
        while self.work < self.pause_at:
            outcome = self.improve()
            if outcome == RUNNING:
                continue
            if outcome == REFUTED and self.fixed == 0:
                return REFUTED
            if outcome == REFUTED or not self.round_up():
                self.dives += 1
                if self.dives > MOST_DIVES:
                    return GAVE_UP
                self.unfix(random_below(&self.random, self.fixed))
            if self.finish():
                return FOUND
            self.pose()
        return RUNNING

    cdef void pose(self) noexcept nogil:
        """Set up the program for the jobs not yet fixed, starting from one machine each."""
        cdef i64 k, rows = 0
        for k in range(self.patterns.kinds):
            if self.patterns.kind[k].demand:
                self.row_of[k], self.weights[rows] = rows, self.patterns.kind[k].demand
                rows += 1
        self.program.reset(rows, self.weights, 1)
        self.least_machines = 0
        self.nodes += 1
        self.work += rows * rows // 4

    cdef Outcome improve(self) noexcept nogil:
        """One pivot. REFUTED if the jobs left need too many machines, GAVE_UP once solved."""
        cdef i64 k, richest, at = 0, best = -1, worth = 0, scale = (1 << 29) // self.size
        cdef i64 value, most = scale + scale // 200
        cdef Kind* kind
        self.work += 100 + self.program.rows * (20 + self.program.rows // 3) + 2 * self.pool_used
        if self.program.pivots > 50 * self.program.rows + 200:
            return GAVE_UP
        if self.program.repair_dual():
            return RUNNING
        for k in range(self.patterns.kinds):
            kind = &self.patterns.kind[k]
            kind.price = 0
            if kind.demand:
                kind.price = <i64>(scale * max(0.0, min(1.0, self.program.dual[self.row_of[k]])))
            worth += kind.price * kind.demand
        while at < self.pool_used:
            value = 0
            for k in range(self.pool[at]):
                value += self.patterns.kind[self.pool[at + 1 + k]].price
            if value > most:
                best, most = at, value
            at += 1 + self.pool[at]
        if best >= 0 and self.enter(best):
            return RUNNING

        richest = self.patterns.richest(self.target, &self.work)
        if worth > (self.stage.machines - self.fixed) * richest:
            return REFUTED
        self.least_machines = max(self.least_machines, worth / max(<double>richest, 1.0))
        if self.program.objective() <= min(
            self.least_machines + 0.005, self.stage.machines - self.fixed + 1e-4
        ):
            return GAVE_UP
        at = self.pool_used
        if at + 1 + self.patterns.best_size > POOL:
            return GAVE_UP
        self.pool[at] = self.patterns.best_size
        memcpy(self.pool + at + 1, self.patterns.best, self.patterns.best_size * sizeof(i64))
        self.pool_used += 1 + self.patterns.best_size
        return RUNNING if self.enter(at) else GAVE_UP

    cdef bint enter(self, i64 at) noexcept nogil:
        """Pivot a pattern in, without the jobs of which none are left."""
        cdef i64 i, k, count = 0
        for i in range(self.pool[at]):
            k = self.pool[at + 1 + i]
            if self.patterns.kind[k].demand == 0:
                continue
            if count and self.rows[count - 1] == self.row_of[k]:
                self.weights[count - 1] = min(
                    self.weights[count - 1] + 1, <double>self.patterns.kind[k].demand
                )
            else:
                self.rows[count], self.weights[count] = self.row_of[k], 1
                count += 1
        return self.program.enter(self.rows, self.weights, count, 1, at) >= 0

    cdef bint round_up(self) noexcept nogil:
        """Fix the patterns that the program uses whole, or else the one that it uses most."""
        cdef i64 i, _, best, before = self.fixed
        cdef double level, most
        for i in range(self.program.rows):
            if self.program.label[i] >= 0 and (self.dives == 0 or random_below(&self.random, 2)):
                for _ in range(<i64>(self.program.level[i] + 1e-3)):
                    self.fix(self.program.label[i])
        while self.fixed == before:
            best, most = -1, 1e-3
            for i in range(self.program.rows):
                level = self.program.level[i] * (random_unit(&self.random) if self.dives else 1)
                if self.program.label[i] >= 0 and level > most:
                    best, most = i, level
            if best < 0:
                return False
            self.fix(self.program.label[best])
            self.program.label[best] = -1
        if self.pool_used > POOL // 2:
            self.pool_used = 0
        return True

    cdef void fix(self, i64 at) noexcept nogil:
        """Give a machine to a pattern, unless one of its jobs would really be late."""
        cdef i64 i, k, end = 0, used = self.fixed_end[self.fixed]
        cdef bint late = False
        cdef Kind* kind
        if self.fixed == self.stage.machines:
            return
        for i in range(self.pool[at]):
            k = self.pool[at + 1 + i]
            kind = &self.patterns.kind[k]
            if kind.demand:
                kind.demand -= 1
                end = max(end, kind.head) + kind.time
                late |= end + kind.tail > self.target
                self.begin[self.patterns.member[kind.first + kind.demand]] = end - kind.time
                self.fixed_kind[used] = k
                used += 1
        self.fixed += 1
        self.fixed_end[self.fixed] = used
        if late or end == 0:
            self.unfix(self.fixed - 1)

    cdef void unfix(self, i64 keep) noexcept nogil:
        cdef i64 i
        cdef Kind* kinds = self.patterns.kind
        for i in range(self.fixed_end[keep], self.fixed_end[self.fixed]):
            kinds[self.fixed_kind[i]].demand += 1
        self.fixed = keep

    cdef bint finish(self) noexcept nogil:
        """Give each job left a machine of its own, if there are enough."""
        cdef i64 k, i
        cdef const Kind* kind
        if self.size - self.fixed_end[self.fixed] > self.stage.machines - self.fixed:
            return False
        for k in range(self.patterns.kinds):
            kind = &self.patterns.kind[k]
            for i in range(kind.demand):
                self.begin[self.patterns.member[kind.first + i]] = kind.head
        return True
