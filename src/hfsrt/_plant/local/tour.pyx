"""Without waiting, a job follows another at a fixed distance, so an order is a round trip.

The local search exchanges two neighbouring stretches, the one move of three arcs that reverses
nothing. A kick reorders three. The last city stands for the empty line.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from hfsrt._core.basics cimport i64, metropolis, random_below
from hfsrt._core.improver cimport Improver
from hfsrt._core.sorting cimport argsort
from hfsrt._plant.flow cimport read_order, write_order

cdef enum:
    NEIGHBOURS = 12

# A longer trip is accepted at this heat, in ticks and in mean legs. Hotter strays further.
cdef double LEAST_HEAT = 0.3, HEAT = 0.5


@cython.final
cdef class Tour(Improver):
    cdef i64 cities, stages, near_count, offset, length, accepted_length, known, pending
    cdef const i64* distance
    cdef i64* near
    cdef i64* tour
    cdef i64* place
    cdef i64* accepted
    cdef i64* stack  # the cities from which a better move may start
    cdef i64* stacked
    cdef i64* scratch

    def __init__(self, distance, i64 offset, i64 stages, uint64_t seed):
        """A trip's makespan is its length plus `offset`."""
        cdef i64 city, n = len(distance)
        self.setup(3 * (n - 1) * stages, seed)
        self.cities, self.stages, self.offset = n, stages, offset
        self.distance, self.near_count = self.arena.view(distance, n * n), min(n, NEIGHBOURS)
        self.near, self.scratch = self.arena.ints(n * NEIGHBOURS), self.arena.ints(2 * n)
        self.tour, self.place = self.arena.ints(n), self.arena.ints(n)
        self.accepted = self.arena.ints(n)
        self.stack, self.stacked = self.arena.ints(n), self.arena.ints(n)
        for city in range(n):
            argsort(self.tour, n, self.distance + city * n, self.scratch)
            memcpy(self.near + city * NEIGHBOURS, self.tour, self.near_count * sizeof(i64))

    cdef inline i64 arc(self, i64 one, i64 other) noexcept nogil:
        return self.distance[one * self.cities + other]

    cdef inline i64 ahead(self, i64 city, i64 steps) noexcept nogil:
        cdef i64 place = self.place[city] + steps
        return self.tour[place - self.cities if place >= self.cities else place]

    cdef inline i64 steps_to(self, i64 city, i64 other) noexcept nogil:
        cdef i64 steps = self.place[other] - self.place[city]
        return steps + self.cities if steps <= 0 else steps

    cdef inline void wake(self, i64 city) noexcept nogil:
        if not self.stacked[city]:
            self.stacked[city], self.stack[self.pending] = True, city
            self.pending += 1

    cdef void resume(self) noexcept nogil:
        cdef i64 i, n = self.cities
        if self.known != self.value:
            read_order(self.best, n - 1, self.stages, self.accepted, self.scratch)
            self.accepted[n - 1], self.accepted_length, self.known = n - 1, 0, self.value
            for i in range(n):
                self.accepted_length += self.arc(self.accepted[i], self.accepted[(i + 1) % n])
                self.wake(i)
            self.go_back()
        while self.work < self.pause_at and self.value > self.lower:
            if self.pending:
                self.pending -= 1
                self.stacked[self.stack[self.pending]] = False
                self.improve_from(self.stack[self.pending])
                continue
            if self.length + self.offset < self.value:
                self.known = self.value = self.length + self.offset
                for i in range(n - 1):
                    self.scratch[i] = self.ahead(n - 1, i + 1)
                write_order(self.scratch, n - 1, self.stages, self.best)
            if metropolis(
                &self.random, self.length - self.accepted_length,
                LEAST_HEAT + HEAT * self.length / n,
            ):
                memcpy(self.accepted, self.tour, n * sizeof(i64))
                self.accepted_length = self.length
            else:
                self.go_back()
            self.kick()

    cdef void go_back(self) noexcept nogil:
        cdef i64 i
        for i in range(self.cities):
            self.tour[i], self.place[self.accepted[i]] = self.accepted[i], i
        self.length = self.accepted_length
        self.work += self.cities

    cdef void kick(self) noexcept nogil:
        cdef i64 city = random_below(&self.random, self.cities), most = (self.cities - 1) // 3
        cdef i64 one = 1 + random_below(&self.random, most)
        cdef i64 two = 1 + random_below(&self.random, most)
        cdef i64 three = 1 + random_below(&self.random, most)
        self.exchange(city, one, one + two + three)
        self.exchange(city, two, two + three)

    cdef void exchange(self, i64 a, i64 middle, i64 end) noexcept nogil:
        """The cities up to `middle` steps after `a` change places with those up to `end`."""
        cdef i64 b = self.ahead(a, middle), c = self.ahead(a, end), i, place = self.place[a]
        cdef i64 after_a = self.ahead(a, 1), after_b = self.ahead(b, 1), after_c = self.ahead(c, 1)
        self.length += self.arc(a, after_b) + self.arc(c, after_a) + self.arc(b, after_c)
        self.length -= self.arc(a, after_a) + self.arc(b, after_b) + self.arc(c, after_c)
        for i in range(end):
            self.scratch[i - middle if i >= middle else i + end - middle] = self.ahead(a, i + 1)
        for i in range(end):
            place = place + 1 if place + 1 < self.cities else 0
            self.tour[place], self.place[self.scratch[i]] = self.scratch[i], place
        self.wake(a)
        self.wake(b)
        self.wake(c)
        self.work += 30 + 3 * end

    cdef void improve_from(self, i64 a) noexcept nogil:
        """Every better move can be begun so that each of its first arcs leaves a gain."""
        cdef i64 i, k, b, c, after_b, after_c, middle, end, gain, further, n = self.cities
        cdef i64 after_a = self.ahead(a, 1)
        self.work += 10
        for i in range(self.near_count):
            after_b = self.near[a * NEIGHBOURS + i]
            gain = self.arc(a, after_a) - self.arc(a, after_b)
            if gain <= 0:
                return
            b = self.ahead(after_b, n - 1)
            middle, gain = self.steps_to(a, after_b) - 1, gain + self.arc(b, after_b)
            for k in range(self.near_count if after_b != a else 0):
                after_c = self.near[b * NEIGHBOURS + k]
                further = gain - self.arc(b, after_c)
                if further <= 0:
                    break
                self.work += 8
                c, end = self.ahead(after_c, n - 1), self.steps_to(a, after_c) - 1
                if end > middle and further + self.arc(c, after_c) > self.arc(c, after_a):
                    self.exchange(a, middle, end)
                    return
