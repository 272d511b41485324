"""Simulated annealing on one stage's machine sequences, in cycles of growing length."""

cimport cython
from libc.math cimport pow
from libc.stdint cimport uint64_t

from hfsrt._core.basics cimport i64, random_below, random_unit
from hfsrt._core.improver cimport Improver
from hfsrt._stage.problem cimport Stage
from hfsrt._stage.local.sequences cimport Sequences

cdef double COLD = 0.12


@cython.final
cdef class Annealing(Improver):
    """Cycles take turns at the bound, which is usually the optimum, and just under the best."""

    cdef Stage stage
    cdef Sequences sequences
    cdef i64 cycles, cycle_start, cycle_work, target
    cdef double hot

    def __init__(self, Stage stage, uint64_t seed):
        self.setup(stage.count, seed)
        self.stage, self.sequences = stage, Sequences()
        self.sequences.setup(&stage.jobs, self.random + 1)

    cdef void begin_cycle(self) noexcept nogil:
        cdef double typical = self.stage.load / <double>self.size
        self.target = self.lower if self.cycles % 3 < 2 else self.value - 1
        if self.cycles == 0 or random_below(&self.random, 2):
            self.sequences.load(self.best, self.target)
        else:
            self.sequences.aim(self.target)
        self.hot = COLD * pow(1 + 0.5 * typical, random_unit(&self.random) if self.cycles else 0.2)
        self.cycle_start = self.work
        self.cycle_work = 4000 * self.size + self.work // 4
        self.cycles += 1

    cdef void resume(self) noexcept nogil:
        cdef double progress
        while self.work < self.pause_at and self.value > self.lower:
            if self.work >= self.cycle_start + self.cycle_work:
                self.begin_cycle()
            elif not self.lower <= self.target < self.value:
                self.target = max(self.lower, min(self.target, self.value - 1))
                self.sequences.aim(self.target)
            progress = (self.work - self.cycle_start) / <double>self.cycle_work
            self.sequences.heat = self.hot * pow(COLD / self.hot, progress)
            self.sequences.wander(1000 + 20 * self.size, 0)
            if self.target + self.sequences.worst_excess() < self.value:
                self.value = self.sequences.earliest(self.best)
            self.work = self.sequences.work
