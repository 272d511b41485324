"""Simulated annealing on the queues themselves, which can reach every plan.

Each move is timed from scratch, so it serves small plants, and ties that must keep a first value.
"""

cimport cython
from libc.stdint cimport uint64_t

from hfsrt._core.basics cimport NEVER, i64, random_below, random_bits, random_near
from hfsrt._core.improver cimport Improver
from hfsrt._core.sorting cimport argsort, resort_by
from hfsrt._plant.local.cooling cimport Cooling, allowance, between, has_cooled, heat_at
from hfsrt._plant.local.progress cimport Progress
from hfsrt._plant.queues cimport Queues
from hfsrt._plant.shop cimport Shop
from hfsrt._plant.timing cimport TIMED, Timing

cdef enum:
    LARGEST = 20_000  # operations
    PASSES = 20  # after about this many, a move counts as impossible


cdef struct Step:
    i64 operation, machine, behind


@cython.final
cdef class QueueAnnealing(Improver):
    cdef Shop shop
    cdef Timing timing
    cdef Queues queues
    cdef Progress progress
    cdef Step* steps  # where the move has taken operations from
    cdef i64* by_time  # for each stage: the jobs in order of `key`, their clock times there
    cdef i64* key
    cdef i64* scratch
    cdef Cooling cooling
    cdef i64 moved
    cdef double cost

    @staticmethod
    def suits(Shop shop):
        return shop.count > 1 and shop.size + shop.machines <= LARGEST

    def __init__(self, Shop shop, uint64_t seed):
        cdef i64 k, n = shop.count
        self.setup(shop.plan_size, seed)
        self.shop, self.timing, self.progress = shop, Timing(shop), Progress(shop)
        self.queues, self.scratch = self.timing.queues, self.arena.ints(n)
        self.by_time, self.key = self.arena.ints(shop.size), self.arena.ints(shop.size)
        self.steps = <Step*>self.arena.take(2 * shop.stages + n, sizeof(Step))
        for k in range(shop.stages):
            argsort(self.by_time + k * n, n, self.key, self.scratch)

    cdef void resume(self) noexcept nogil:
        while self.work < self.pause_at and self.value > self.lower:
            if has_cooled(&self.cooling, self.work):
                self.cooling = Cooling(
                    self.progress.unit * between(&self.random, 0.05, 1), 0.03 * self.progress.unit,
                    self.work, 3000 * self.shop.size + self.work // 3,
                )
                self.queues.load(self.best, False)
                self.keep(self.energy())
            self.propose()
            if self.moved:
                self.judge()
            self.work, self.timing.work = self.work + self.timing.work + 80, 0

    cdef double energy(self) noexcept nogil:
        cdef i64 j, n = self.shop.count
        cdef double leaves = 0
        if self.timing.run(NEVER, 20 * PASSES * self.shop.size) != TIMED:
            return 1e300
        for j in range(n):
            leaves += self.timing.leaves[j]
        return self.progress.energy(self.timing.value, self.timing.capped_value, leaves / n)

    cdef void keep(self, double cost) noexcept nogil:
        cdef i64 j, k, at, n = self.shop.count
        self.cost = cost
        if cost == 1e300:
            return
        if self.timing.value < self.value and self.timing.capped_value <= self.shop.cap:
            self.value = self.timing.value
            self.timing.store(self.best, True)
        for k in range(self.shop.stages):
            for j in range(n):
                at = j * self.shop.stages + k
                self.key[k * n + j] = (
                    self.timing.timed[at].slot.needs if self.queues.machine[at] >= 0 else -1
                )
            resort_by(self.by_time + k * n, n, self.key + k * n, self.scratch)
        self.work += 5 * self.shop.size

    cdef void judge(self) noexcept nogil:
        cdef double cost = self.energy()
        cdef double slack = allowance(heat_at(&self.cooling, self.work), &self.random)
        if cost < 1e300 and cost <= self.cost + slack:
            self.keep(cost)
            return
        while self.moved:
            self.moved -= 1
            self.queues.remove(self.steps[self.moved].operation)
            self.queues.insert(
                self.steps[self.moved].operation,
                self.steps[self.moved].machine,
                self.steps[self.moved].behind,
            )

    cdef inline bint is_free(self, i64 at) noexcept nogil:
        return self.queues.machine[at] >= 0 and self.shop.operation[at].kept_on < 0

    cdef void shift(self, i64 at, i64 machine, i64 behind) noexcept nogil:
        if behind != at:
            self.steps[self.moved] = Step(at, self.queues.machine[at], self.queues.before[at])
            self.moved += 1
            self.queues.remove(at)
            self.queues.insert(at, machine, behind)

    cdef void propose(self) noexcept nogil:
        """Two jobs that are near in time meet at one stage, up to it, from it on, or everywhere."""
        cdef uint64_t dice = random_bits(&self.random)
        cdef i64 n = self.shop.count, stages = self.shop.stages
        cdef i64 k = random_below(&self.random, stages), a = random_below(&self.random, n)
        cdef i64 job = self.by_time[k * n + a]
        cdef i64 other = self.by_time[k * n + random_near(&self.random, a, n, 4)]
        cdef i64 at = job * stages + k, i, low = k if dice & 1 else 0
        cdef i64 high = k + 1 if dice & 2 else stages
        self.moved = 0
        if not self.is_free(at):
            return
        if job == other:
            i = self.shop.stage[k].first
            i += random_below(&self.random, self.shop.stage[k].end - i)
            self.join(at, i, self.key[k * n + job])
        elif (dice >> 2) & 15 == 0:
            self.swap_tails(at, other * stages + k)
        else:
            for i in range(low, high):
                self.meet(job * stages + i, other * stages + i, (dice >> 6) & 3)

    cdef void meet(self, i64 at, i64 other, i64 how) noexcept nogil:
        """Swap the two, put one beside the other, or keep its machine and take the other's time."""
        if not self.is_free(at) or not self.is_free(other):
            return
        cdef i64 machine = self.queues.machine[at], behind = self.queues.before[at]
        cdef i64 own = self.key_of(at), time = self.key_of(other)
        if how == 0:
            self.join(at, machine, time + (time > own))
        elif how == 1:
            behind = other if time > own else self.queues.before[other]
            self.shift(at, self.queues.machine[other], behind)
        elif behind == other:
            self.shift(other, machine, at)
        else:
            self.shift(at, self.queues.machine[other], other)
            self.shift(other, machine, behind)

    cdef inline i64 key_of(self, i64 at) noexcept nogil:
        cdef i64 row = self.shop.operation[at].stage * self.shop.count
        return self.key[row + self.shop.operation[at].job]

    cdef void join(self, i64 at, i64 machine, i64 time) noexcept nogil:
        """Queue an operation behind all that begins before `time`."""
        cdef i64 behind = self.queues.tail[machine]
        while behind >= 0 and self.is_free(behind) and (
            behind == at or self.key_of(behind) >= time
        ):
            behind = self.queues.before[behind]
        if behind != self.queues.before[at] or machine != self.queues.machine[at]:
            self.shift(at, machine, behind)

    cdef void swap_tails(self, i64 at, i64 other) noexcept nogil:
        if not self.is_free(other) or self.queues.machine[at] == self.queues.machine[other]:
            return
        cdef i64 following, one = self.queues.machine[at], two = self.queues.machine[other]
        cdef i64 last = self.queues.tail[two], moving = at
        while moving >= 0:
            following = self.queues.after[moving]
            self.shift(moving, two, self.queues.tail[two])
            moving = following
        moving = -1
        while moving != last:
            moving, other = other, self.queues.after[other]
            self.shift(moving, one, self.queues.tail[one])
