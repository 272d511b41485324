"""Annealing for the makespan of one stage of unequal machines, where only their loads count.

The energy is the load above a target, plus what the jobs cost beyond their cheapest machines under
the prices of the linear program. It starts from that program, rounded.
"""

cimport cython
from libc.math cimport pow
from libc.stdint cimport uint64_t

from hfsrt._core.basics cimport i64, metropolis, random_below, random_bits
from hfsrt._core.improver cimport Improver
from hfsrt._core.sorting cimport argsort
from hfsrt._plant.local.cooling cimport Range, between


# Each cycle draws from these. A higher penalty keeps nearer to the target, and more heat strays
# further from the cheapest machines.
cdef Range PENALTY = Range(0.3, 3)
cdef Range HEAT = Range(0.2, 2)
cdef double COLD = 0.02  # in the same unit: what a job loses on its second best machine


@cython.final
cdef class Balancing(Improver):
    cdef i64 count, machines, above, cycle_start, cycle_work
    cdef const i64* length  # [job, machine], or -1
    cdef const i64* free
    cdef double* excess  # [job, machine]: its price there, less its least
    cdef i64* ranked  # [job, rank]: its machines, cheapest first
    cdef i64* allowed  # how many those are
    cdef i64* machine
    cdef i64* slot  # of each job in its machine's members
    cdef i64* members  # [machine, slot]
    cdef i64* held
    cdef i64* load
    cdef double regret, hot, cold, penalty

    def __init__(self, lengths, free, prices, uint64_t seed):
        cdef i64 i, j, n = lengths.shape[0], m = lengths.shape[1], least
        self.setup(3 * n, seed)
        self.count, self.machines = n, m
        self.length, self.free = self.arena.view(lengths, n * m), self.arena.view(free, m)
        self.excess = <double*>self.arena.take(n * m, sizeof(double))
        self.ranked, self.members = self.arena.ints(n * m), self.arena.ints(n * m)
        self.allowed, self.machine = self.arena.ints(n), self.arena.ints(n)
        self.slot = self.arena.ints(n)
        self.held, self.load = self.arena.ints(m), self.arena.ints(m)
        cdef const i64* price = self.arena.view(prices, m)
        cdef double mean_price = max(1e-9, float(prices.mean()))
        for j in range(n):
            for i in range(m):
                self.allowed[j] += self.length[j * m + i] >= 0
                self.load[i] = price[i] * self.length[j * m + i]
                if self.length[j * m + i] < 0:
                    self.load[i] = (<i64>1) << 62
            argsort(self.ranked + j * m, m, self.load, self.members)
            least = self.load[self.ranked[j * m]]
            for i in range(m):
                self.excess[j * m + i] = (self.load[i] - least) / mean_price
            if self.allowed[j] > 1:
                self.regret += self.excess[j * m + self.ranked[j * m + 1]] / n

    cdef void begin_cycle(self) noexcept nogil:
        cdef i64 i, j
        cdef bint rounded = self.cycle_work == 0
        for i in range(self.machines):
            self.held[i], self.load[i] = 0, self.free[i]
        for j in range(self.count):
            self.enter(j, self.ranked[j * self.machines] if rounded else self.best[self.count + j])
        self.penalty = between(&self.random, PENALTY)
        self.hot = max(0.5, self.regret) * between(&self.random, HEAT)
        self.cold = min(self.hot / 3, max(0.1, COLD * self.regret))
        self.cycle_start, self.cycle_work = self.work, 20_000 * self.count + self.work // 10
        self.count_above()

    cdef inline i64 over(self, i64 i, i64 load) noexcept nogil:
        """A machine that comes free after the target may stay idle."""
        return max(0, load - max(self.value - 1, self.free[i]))

    cdef void count_above(self) noexcept nogil:
        cdef i64 i
        self.above = 0
        for i in range(self.machines):
            self.above += self.over(i, self.load[i])

    cdef inline void enter(self, i64 job, i64 i) noexcept nogil:
        self.machine[job], self.slot[job] = i, self.held[i]
        self.members[i * self.count + self.held[i]] = job
        self.held[i] += 1
        self.load[i] += self.length[job * self.machines + i]

    cdef inline void move(self, i64 job, i64 to) noexcept nogil:
        cdef i64 i = self.machine[job]
        self.held[i] -= 1
        cdef i64 last = self.members[i * self.count + self.held[i]]
        self.members[i * self.count + self.slot[job]], self.slot[last] = last, self.slot[job]
        self.load[i] -= self.length[job * self.machines + i]
        self.enter(job, to)

    cdef inline i64 other_machine(self, i64 job) noexcept nogil:
        """Mostly one of its cheapest."""
        cdef i64 reach = min(self.allowed[job], 2 + random_below(&self.random, 5))
        if random_below(&self.random, 8) == 0:
            reach = self.allowed[job]
        return self.ranked[job * self.machines + random_below(&self.random, reach)]

    cdef void resume(self) noexcept nogil:
        cdef i64 j
        cdef double heat
        if self.cycle_work:
            self.count_above()
        while self.work < self.pause_at and self.value > self.lower:
            if self.work >= self.cycle_start + self.cycle_work:
                self.begin_cycle()
            heat = self.hot * pow(
                self.cold / self.hot, (self.work - self.cycle_start) / <double>self.cycle_work
            )
            for _ in range(100):
                self.try_move(heat)
                if self.above == 0:
                    self.value = 0
                    for j in range(self.count):
                        self.best[j], self.best[self.count + j] = j, self.machine[j]
                        self.best[2 * self.count + j] = -1
                        self.value = max(self.value, self.load[self.machine[j]])
                    self.count_above()
                    break
            self.work += 3000

    cdef inline void try_move(self, double heat) noexcept nogil:
        """A job moves, and may push one from its new machine to its old one, or to a third."""
        cdef uint64_t dice = random_bits(&self.random)
        cdef i64 m = self.machines, job = random_below(&self.random, self.count), other = -1
        cdef i64 a = self.machine[job], b = self.other_machine(job), c = a, more = 0
        if a == b:
            return
        cdef i64 load_a = self.load[a] - self.length[job * m + a]
        cdef i64 load_b = self.load[b] + self.length[job * m + b]
        cdef double dearer = self.excess[job * m + b] - self.excess[job * m + a]
        if dice & 3 and self.held[b]:
            other = self.members[b * self.count + random_below(&self.random, self.held[b])]
            c = a if dice & 4 else self.other_machine(other)
            if c == b or self.length[other * m + c] < 0:
                return
            load_b -= self.length[other * m + b]
            dearer += self.excess[other * m + c] - self.excess[other * m + b]
            if c == a:
                load_a += self.length[other * m + a]
            else:
                more = self.over(c, self.load[c] + self.length[other * m + c])
                more -= self.over(c, self.load[c])
        more += self.over(a, load_a) - self.over(a, self.load[a])
        more += self.over(b, load_b) - self.over(b, self.load[b])
        if metropolis(&self.random, dearer + self.penalty * more, heat):
            self.move(job, b)
            if other >= 0:
                self.move(other, c)
            self.above += more
