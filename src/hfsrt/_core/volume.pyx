"""The volume algorithm (Barahona and Anbil 2000), which finds prices for a Lagrangian relaxation.

It is subgradient ascent from the best prices so far, along a running mean of the subgradients.
It only suggests: the caller works out each bound in whole numbers.
"""

cimport cython
from libc.string cimport memcpy

cdef enum:
    PATIENCE = 8  # steps without a gain, after which they get shorter

# A step is this share of the one that would reach the aim if the bound rose evenly.
cdef double FIRST_BOLDNESS = 0.03, MOST_BOLDNESS = 2
cdef double LEAST_BOLDNESS = 0.001  # lower polishes the prices for longer
cdef double GROW = 1.2, SHRINK = 0.7
# The weight of the latest subgradient in the mean. Less zigzags less, and turns more slowly.
cdef double LEAST_WEIGHT = 0.01, MOST_WEIGHT = 0.1


@cython.final
cdef class Volume:
    def __init__(self, i64 count, double lowest, double highest):
        self.arena, self.count, self.lowest, self.highest = Arena(), count, lowest, highest
        self.trial = <double*>self.arena.take(count, sizeof(double))
        self.best = <double*>self.arena.take(count, sizeof(double))
        self.excess = <double*>self.arena.take(count, sizeof(double))
        self.mean_excess = <double*>self.arena.take(count, sizeof(double))
        self.boldness = FIRST_BOLDNESS

    cdef void step(self, double value, double upper) noexcept nogil:
        """Take the `value` and the `excess` under `trial`, and move that.

        The steps aim at `upper`, which no value reaches.
        """
        cdef i64 i
        cdef double agreement = 0, weight = max(self.blend(), 1.0 / (1 + self.steps))
        cdef bint gained = self.steps == 0 or value > self.value
        for i in range(self.count):
            self.mean_excess[i] += weight * (self.excess[i] - self.mean_excess[i])
            if self.trial[i] > self.lowest:
                agreement += self.excess[i] * self.mean_excess[i]
        self.steps += 1
        if gained:
            self.value, self.misses = value, 0
            memcpy(self.best, self.trial, self.count * sizeof(double))
            if agreement >= 0:
                self.boldness = min(MOST_BOLDNESS, GROW * self.boldness)
        else:
            self.misses += 1
            if self.misses % PATIENCE == 0:
                self.boldness *= SHRINK
        self.move(upper)

    cdef bint has_stalled(self) noexcept nogil:
        return self.boldness < LEAST_BOLDNESS

    cdef double blend(self) noexcept nogil:
        """The weight that makes the new mean shortest."""
        cdef i64 i
        cdef double apart, across = 0, length = 1e-9
        for i in range(self.count):
            if self.best[i] > self.lowest or self.mean_excess[i] > 0:
                apart = self.mean_excess[i] - self.excess[i]
                across += self.mean_excess[i] * apart
                length += apart * apart
        return max(LEAST_WEIGHT, min(MOST_WEIGHT, across / length))

    cdef void move(self, double upper) noexcept nogil:
        cdef i64 i
        cdef double stride, length = 1e-9
        for i in range(self.count):
            if self.best[i] > self.lowest or self.mean_excess[i] > 0:
                length += self.mean_excess[i] * self.mean_excess[i]
        stride = self.boldness * (upper - self.value) / length
        for i in range(self.count):
            self.trial[i] = self.best[i] + stride * self.mean_excess[i]
            self.trial[i] = max(self.lowest, min(self.highest, self.trial[i]))
