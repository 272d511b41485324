"""Local search on the schedule itself: the two-phase step, with annealing as its stage solver.

With the other stages' sequences fixed, a stage is P|r,q|Cmax: heads come from the stages before
and tails from the stages after. Sweeping up and down the line, each stage in turn takes a burst
of moves. Any job can go to any place on any machine, so every schedule can be reached.
"""

cimport cython
from cpython.object cimport PyObject
from libc.math cimport pow
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from hfsrt._core.basics cimport i64, random_below, random_unit
from hfsrt._core.dispatch cimport Jobs
from hfsrt._core.improver cimport Improver
from hfsrt._line.problem cimport Line
from hfsrt._stage.local.sequences cimport Sequences

cdef enum:
    # The work of a cycle: this for each operation, and one part in so many of all work so far.
    FIRST_CYCLE = 10_000
    CYCLE_GROWTH = 16
    # That of one stage's turn. Longer bursts settle a stage better, and tell the others later.
    BURST_A_JOB = 400
    LONGEST_BURST = 2_000_000

cdef double COLD = 0.15  # in ticks
cdef double HEATING = 0.05  # a typical time's part in how much hotter a cycle may begin
cdef double AMBITION = 0.1  # in typical times: how far below the best value a cycle may aim


@cython.final
cdef class SweepSearch(Improver):
    cdef Line line
    cdef list owners
    cdef PyObject** stage  # the Sequences in `owners`, reachable without the GIL
    cdef i64* head
    cdef i64* tail
    cdef i64* begin
    cdef i64* rest  # the time from each operation's end to the end of the schedule
    cdef i64 cycle_start, cycle_work, target, turn, known
    cdef double hot, typical

    def __init__(self, Line line, uint64_t seed):
        cdef i64 k
        cdef Jobs jobs
        cdef Sequences sequences
        self.setup(line.size, seed)
        self.line, self.owners = line, []
        self.head, self.tail = self.arena.ints(line.size), self.arena.ints(line.size)
        self.begin, self.rest = self.arena.ints(line.size), self.arena.ints(line.size)
        self.stage = <PyObject**>self.arena.take(line.stages, sizeof(PyObject*))
        for k in range(line.stages):
            jobs, sequences = line.stage[k], Sequences()
            jobs.head, jobs.tail = self.head + k * line.count, self.tail + k * line.count
            sequences.setup(&jobs, self.random + 7919 * <uint64_t>(k + 1))
            self.owners.append(sequences)
            self.stage[k] = <PyObject*>sequences
        for k in range(line.size):
            self.typical += line.time[k] / <double>line.size

    cdef i64 time_forward(self, i64 k) noexcept nogil:
        """Time stage k under its present heads, pass them on, and return its value."""
        cdef i64 n = self.line.count
        cdef i64 value = (<Sequences>self.stage[k]).earliest(self.begin + k * n)
        value = max(value, self.line.pass_through(k, self.head + k * n, self.begin + k * n))
        if k + 1 < self.line.stages:
            self.line.arrivals(k + 1, self.begin, self.head + (k + 1) * n)
        self.work += 6 * n
        return value

    cdef void time_backward(self, i64 k) noexcept nogil:
        """Give stage k - 1 the tails that stage k's sequences imply."""
        cdef i64 j, n = self.line.count, at = k * n
        memcpy(self.rest + at, self.tail + at, n * sizeof(i64))
        (<Sequences>self.stage[k]).least_tails(self.rest + at)
        for j in range(at, at + n):
            self.tail[j - n] = max(
                self.line.tail[j - n], self.line.lag[j - n] + self.line.time[j] + self.rest[j]
            )
        self.work += 6 * n

    cdef void begin_cycle(self) noexcept nogil:
        cdef i64 k, n = self.line.count
        cdef i64 reach = min(self.value - self.lower, 1 + <i64>min(AMBITION * self.typical, 1e9))
        self.target = self.value - 1 - random_below(&self.random, reach)
        memcpy(self.head, self.line.head, n * sizeof(i64))
        memcpy(self.tail, self.line.tail, self.size * sizeof(i64))
        for k in range(self.line.stages):
            (<Sequences>self.stage[k]).load(self.best + k * n, self.target)
            self.time_forward(k)
        for k in range(self.line.stages - 1, 0, -1):
            self.time_backward(k)
        self.hot = COLD * pow(2 + HEATING * self.typical, random_unit(&self.random))
        self.cycle_start = self.work
        self.cycle_work = FIRST_CYCLE * self.size + self.work // CYCLE_GROWTH
        self.turn, self.known = 0, self.value

    cdef void burst(self, i64 k) noexcept nogil:
        cdef i64 before = (<Sequences>self.stage[k]).work
        cdef double progress = (self.work - self.cycle_start) / <double>self.cycle_work
        (<Sequences>self.stage[k]).aim(self.target)
        (<Sequences>self.stage[k]).heat = self.hot * pow(COLD / self.hot, min(progress, 1.0))
        (<Sequences>self.stage[k]).wander(min(BURST_A_JOB * self.line.count, LONGEST_BURST), 0)
        self.work += (<Sequences>self.stage[k]).work - before

    cdef void resume(self) noexcept nogil:
        cdef i64 k, value, last = self.line.stages - 1
        while self.work < self.pause_at and self.value > self.lower:
            if self.work >= self.cycle_start + self.cycle_work or self.value < self.known:
                self.begin_cycle()
            self.target = max(self.lower, min(self.target, self.value - 1))
            k = min(self.turn, 2 * last - self.turn)
            self.burst(k)
            if self.turn > last:
                self.time_backward(k)
            else:
                value = self.time_forward(k)
                if k == last:
                    self.record(value)
                    if k:
                        self.time_backward(k)
            self.turn = (self.turn + 1) % max(1, 2 * last)

    cdef void record(self, i64 value) noexcept nogil:
        """Keep the schedule just timed if it is the best; `value` is that of its last stage."""
        cdef i64 at
        if value >= self.value:
            return
        for at in range(self.size):
            value = max(value, self.begin[at] + self.line.time[at] + self.line.tail[at])
        if value < self.value:
            self.value = self.known = value
            memcpy(self.best, self.begin, self.size * sizeof(i64))
