"""Simulated annealing on the stages' queues, for long lines.

A move shifts or swaps jobs in one queue or in many, or has the beam rebuild a window of jobs.
Passes to the left and right then close the gaps, and only the result is judged. Any queues can
be reached, and so can an optimum.
"""

cimport cython
from libc.math cimport log, pow
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memmove

from hfsrt._core.basics cimport NEVER, i64, random_below, random_bits, random_near, random_unit
from hfsrt._core.improver cimport Improver
from hfsrt._line.local.window_beam cimport Beam
from hfsrt._line.local.beam_score cimport LONGEST_WINDOW
from hfsrt._line.problem cimport Line
from hfsrt._line.local.justification cimport Queues

cdef enum:
    LARGEST = 300_000  # jobs times machines; beyond it, one move would outlast a slice
    SHORTEST_WINDOW = 5
    FIRST_CYCLE = 3000  # work for each operation; later cycles add half of all the work so far

# Hotter strays further, and settles later.
cdef double COLD = 0.016  # in typical times, for one machine a stage
cdef double LEAST_HEAT = 0.15  # in ticks
cdef double HOTTEST = 12  # times the cold
# The beam's share of the work grows with the jobs, since single moves then gain ever less.
cdef double MOST_FOR_BEAM = 0.8, JOBS_FOR_ALL = 200
# In typical times: how far a move may miss, and still get a second and a third pass to make up.
cdef double SECOND_PASS = 0.3, THIRD_PASS = 0.12


@cython.final
cdef class QueueAnnealing(Improver):
    cdef Line line
    cdef Queues queues
    cdef Beam beam
    cdef i64* order  # the queues that moves start from, with their direction and value
    cdef bint backward
    cdef i64 cost, cycle_start, cycle_work, beam_work
    cdef double typical, hot, cold, heat, beam_share

    @staticmethod
    def suits(Line line):
        return 1 < line.count <= LARGEST // line.all_machines and Queues.suits(line)

    def __init__(self, Line line, Line mirror, uint64_t seed):
        if not QueueAnnealing.suits(line):
            raise ValueError("the line does not suit this search")
        self.setup(line.size, seed)
        self.line, self.queues, self.beam = line, Queues(line, mirror), Beam(line, mirror)
        self.order, self.typical = self.arena.ints(line.size), self.beam.guide.typical
        # The more machines share a stage, the less one job's place changes the value.
        self.cold = max(LEAST_HEAT, COLD * self.typical * line.stages / line.all_machines)
        self.beam_share = min(MOST_FOR_BEAM, line.count / JOBS_FOR_ALL)

    cdef void begin_cycle(self) noexcept nogil:
        self.hot = self.cold * pow(HOTTEST, random_unit(&self.random) ** 0.5)
        self.cycle_start, self.cycle_work = self.work, FIRST_CYCLE * self.size + self.work // 2
        self.queues.load(self.best)
        self.turn()
        self.keep()

    cdef void resume(self) noexcept nogil:
        cdef i64 before
        while self.work < self.pause_at and self.value > self.lower:
            before = self.work
            if self.beam.left:
                self.rebuild()
                self.beam_work += self.work - before
                continue
            if self.work >= self.cycle_start + self.cycle_work:
                self.begin_cycle()
            self.heat = self.hot * pow(
                self.cold / self.hot, (self.work - self.cycle_start) / <double>self.cycle_work
            )
            memcpy(self.queues.order, self.order, self.size * sizeof(i64))
            self.queues.backward = self.backward
            if self.beam_work <= self.beam_share * self.work:
                self.open_window()
            else:
                self.shake()

    cdef inline void turn(self) noexcept nogil:
        self.queues.turn()
        self.work += self.queues.pass_work

    cdef inline double draw_limit(self) noexcept nogil:
        return self.cost - self.heat * log(random_unit(&self.random))

    cdef void judge(self, double limit) noexcept nogil:
        """Keep queues that are within `limit`. Only forward passes see busy machines."""
        if self.queues.value <= limit and self.queues.busy and not self.queues.backward:
            self.turn()
        if self.queues.value <= limit:
            self.keep()

    cdef void keep(self) noexcept nogil:
        if self.queues.value < self.value:
            if not self.queues.backward:
                self.turn()
            self.value = self.queues.value
            self.queues.begin_times(self.best)
        memcpy(self.order, self.queues.order, self.size * sizeof(i64))
        self.cost, self.backward = self.queues.value, self.queues.backward

    cdef void open_window(self) noexcept nogil:
        """Every order of size is as likely, and windows at the two ends are favoured."""
        cdef i64 n = self.line.count, longest = min(n, LONGEST_WINDOW), count = longest
        cdef double where = min(1.0, max(0.0, 1.4 * random_unit(&self.random) - 0.2))
        if self.beam_work and longest > SHORTEST_WINDOW:
            count = <i64>(SHORTEST_WINDOW * pow(
                (longest + 0.9) / SHORTEST_WINDOW, random_unit(&self.random)
            ))
        self.beam.open(self.queues, <i64>((n - count) * where), count, &self.random)

    cdef void rebuild(self) noexcept nogil:
        cdef i64 stalls = 0, value = NEVER
        self.beam.advance()
        if not self.beam.left:
            self.beam.close()
            self.queues.load(self.beam.keys)
            while stalls < 2 and self.work < self.pause_at + 20 * self.queues.pass_work:
                self.turn()
                stalls = 0 if self.queues.value < value else stalls + 1
                value = min(value, self.queues.value)
            self.judge(self.draw_limit())
        self.work += self.beam.work
        self.beam.work = 0

    cdef void shake(self) noexcept nogil:
        """Move a job past a near one: at one stage, up to it, from it on, or everywhere."""
        cdef uint64_t dice = random_bits(&self.random)
        cdef i64 k = random_below(&self.random, self.line.stages), n = self.line.count
        cdef i64 count = self.line.workers[k], low = 0, high = self.line.stages
        self.work += 100 + self.size // 4
        if count < 2:
            return
        cdef i64 a = random_below(&self.random, count), b = random_near(&self.random, a, count, 4)
        if a == b:
            b = a - 1 if a else 1
        cdef i64 job = self.order[k * n + a], other = self.order[k * n + b]
        if dice & 1:
            low = k
        if dice & 2:
            high = k + 1
        for k in range(low, high):
            if self.line.time[k * n + job]:
                move(
                    self.queues.order + k * n, self.line.workers[k], job,
                    other if dice & 4 and self.line.time[k * n + other] else -1, b - a,
                )
        cdef double limit = self.draw_limit()
        self.turn()
        if self.queues.value <= limit + SECOND_PASS * self.typical:
            self.turn()
            if limit < self.queues.value <= limit + THIRD_PASS * self.typical:
                self.turn()
            self.judge(limit)


cdef void move(i64* queue, i64 count, i64 job, i64 other, i64 distance) noexcept nogil:
    """Swap two jobs or, if `other` is -1, shift one."""
    cdef i64 a = 0, b = 0
    while queue[a] != job:
        a += 1
    if other >= 0:
        while queue[b] != other:
            b += 1
        queue[a] = other
    else:
        b = min(count - 1, max(0, a + distance))
        if a < b:
            memmove(queue + a, queue + a + 1, (b - a) * sizeof(i64))
        else:
            memmove(queue + b + 1, queue + b, (a - b) * sizeof(i64))
    queue[b] = job
