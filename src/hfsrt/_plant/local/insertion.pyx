"""Iterated greedy for the makespan of one order on one machine a stage.

It takes a few jobs out and puts each back at its best place. From the heads and tails of the
others, all places are priced at once (Taillard 1990), with changeovers and blocking too. Times are
floats, for which every processor has a vector maximum; they are exact up to 2**24.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memmove

from hfsrt._core.basics cimport i64, metropolis, random_below
from hfsrt._core.improver cimport Improver
from hfsrt._plant.flow cimport read_order, write_order

cdef enum:
    MOST_CELLS = 1 << 23

cdef double HEAT = 0.05  # in mean times, for accepting a worse order. Hotter strays further


@cython.final
cdef class Insertion(Improver):
    """Heads and tails, [stage, place]: when the jobs before, or from the end those after, depart.

    Tails are aligned at the far end, so that both stay valid up to a change.
    """

    cdef i64 count, stages, row, length, valid_heads, valid_tails
    cdef float* time  # [job, stage]
    cdef float* changeover  # [from, to, stage], with job `count` for none; or NULL
    cdef float* heads
    cdef float* tails
    cdef float* here  # for each place, while a job is priced
    cdef float* worst
    cdef float* total
    cdef float* gap
    cdef i64* order  # from place 1 on, between two entries for no job
    cdef i64* accepted
    cdef i64* out
    cdef i64* scratch
    cdef i64 waiting, stale, cursor, stride, known
    cdef float cost, accepted_cost
    cdef double heat
    cdef bint blocking

    @staticmethod
    def suits(flow, i64 upper):
        cdef i64 cells = flow.times.size * (len(flow.times) if flow.has_changeovers else 1)
        return 3 < len(flow.times) and cells <= MOST_CELLS and upper < 1 << 23

    def __init__(self, flow, uint64_t seed):
        cdef i64 at, n = len(flow.times), stages = flow.times.shape[1]
        self.setup(3 * n * stages, seed)
        self.count, self.stages, self.row, self.blocking = n, stages, n + 1, flow.blocking
        self.time = self.floats(flow.times)
        if flow.has_changeovers:
            self.changeover = self.floats(flow.changeovers())
        self.heads = <float*>self.arena.take((2 * stages + 5) * self.row, sizeof(float))
        self.tails = self.heads + stages * self.row
        self.here = self.tails + stages * self.row
        self.worst, self.total = self.here + self.row, self.here + 2 * self.row
        self.gap = self.here + 3 * self.row
        self.order, self.accepted = self.arena.ints(n + 2) + 1, self.arena.ints(n)
        self.out, self.scratch = self.arena.ints(n), self.arena.ints(2 * n)
        for at in range(n * stages):
            self.heat += HEAT * self.time[at] / (n * stages)

    cdef float* floats(self, array) except NULL:
        cdef i64 at, count = array.size
        cdef const i64* values = self.arena.view(array, count)
        cdef float* copy = <float*>self.arena.take(count, sizeof(float))
        for at in range(count):
            copy[at] = <float>values[at]
        return copy

    cdef void resume(self) noexcept nogil:
        cdef float before
        if self.known != self.value:
            read_order(self.best, self.count, self.stages, self.accepted, self.scratch)
            self.known, self.accepted_cost = self.value, <float>self.value
            self.break_up(0)
        while self.work < self.pause_at and self.value > self.lower:
            if self.stale < self.length:
                before, self.cursor = self.cost, (self.cursor + self.stride) % self.length
                self.put_back(self.take_out(self.cursor))
                self.stale = 0 if self.cost < before else self.stale + 1
            elif self.waiting:
                while self.waiting:
                    self.waiting -= 1
                    self.put_back(self.out[self.waiting])
                self.stale = 0
                self.choose_stride()
            else:
                if metropolis(&self.random, self.cost - self.accepted_cost, self.heat):
                    memcpy(self.accepted, self.order, self.count * sizeof(i64))
                    self.accepted_cost = self.cost
                self.break_up(min(self.count - 2, 2 + random_below(&self.random, 4)))
            if self.length == self.count and self.cost < self.value:
                self.known = self.value = <i64>self.cost
                write_order(self.order, self.count, self.stages, self.best)

    cdef void break_up(self, i64 jobs) noexcept nogil:
        memcpy(self.order, self.accepted, self.count * sizeof(i64))
        (self.order - 1)[0] = self.order[self.count] = self.length = self.count
        self.valid_heads = self.valid_tails = self.stale = self.waiting = 0
        while self.waiting < jobs:
            self.out[self.waiting] = self.take_out(random_below(&self.random, self.length))
            self.waiting += 1
        self.cost = 1e30
        self.choose_stride()

    cdef void choose_stride(self) noexcept nogil:
        """Neighbouring places in turn, so that few heads and tails go stale."""
        self.cursor = random_below(&self.random, self.length)
        self.stride = 1 if random_below(&self.random, 2) else self.length - 1

    cdef i64 take_out(self, i64 place) noexcept nogil:
        cdef i64 job = self.order[place]
        memmove(self.order + place, self.order + place + 1, (self.length - place) * sizeof(i64))
        self.length -= 1
        self.valid_heads = min(self.valid_heads, place)
        self.valid_tails = min(self.valid_tails, self.length - place)
        return job

    cdef inline void advance(
        self, const float* before, float* after, const float* time, const float* changeover,
        i64 step,
    ) noexcept nogil:
        """One job's departures. `step` is 1 down the line, and -1 up it for the tails."""
        cdef i64 i, k = 0 if step > 0 else self.stages - 1, row = self.row
        cdef float free, here = 0
        for i in range(self.stages):
            free = before[k * row] + changeover[k] if changeover != NULL else before[k * row]
            here = max(here, free)
            if self.blocking and i:
                after[(k - step) * row] = here
            here += time[k]
            after[k * row] = here
            k += step

    cdef inline const float* between(self, i64 earlier, i64 later) noexcept nogil:
        if self.changeover == NULL:
            return NULL
        return self.changeover + (earlier * self.row + later) * self.stages

    cdef void refresh(self) noexcept nogil:
        cdef i64 i, job, n = self.count
        for i in range(self.valid_heads, self.length):
            job = self.order[i]
            self.advance(
                self.heads + i, self.heads + i + 1, self.time + job * self.stages,
                self.between(self.order[i - 1], job), 1,
            )
        for i in range(self.valid_tails, self.length):
            job = self.order[self.length - 1 - i]
            self.advance(
                self.tails + n - i, self.tails + n - i - 1, self.time + job * self.stages,
                self.between(job, self.order[self.length - i]), -1,
            )
        self.work += (2 * self.length - self.valid_heads - self.valid_tails) * (self.stages + 3)

    cdef void put_back(self, i64 job) noexcept nogil:
        """Among the best places, the one where the paths through all machines add up to least."""
        cdef i64 i, k, best = 0, places = self.length + 1, stages = self.stages
        cdef float* here = self.here
        cdef float* worst = self.worst
        cdef float* total = self.total
        cdef float* gap = self.gap
        cdef const float* head
        cdef float time
        self.refresh()
        for i in range(places):
            here[i] = worst[i] = total[i] = 0
        for k in range(stages):
            head, time = self.heads + k * self.row, self.time[job * stages + k]
            if self.changeover != NULL:
                for i in range(places):
                    gap[i] = head[i] + self.between(self.order[i - 1], job)[k]
                head = gap
            for i in range(places):
                here[i] = max(here[i], head[i]) + time
            if self.blocking and k:
                self.follow(job, k - 1, time)
            if not self.blocking or k == stages - 1:
                self.follow(job, k, 0)
        for i in range(1, places):
            if worst[i] < worst[best] or (worst[i] == worst[best] and total[i] < total[best]):
                best = i
        self.cost = worst[best]
        memmove(self.order + best + 1, self.order + best, (places - best) * sizeof(i64))
        self.order[best], self.valid_heads, self.valid_tails = job, best, self.length - best
        self.length += 1
        self.work += 40 + places * (2 + (2 * stages if self.changeover != NULL else stages // 2))

    cdef inline void follow(self, i64 job, i64 k, float early) noexcept nogil:
        """The job departs from stage k at `here` less `early`, and the tails go on from there."""
        cdef i64 i, places = self.length + 1
        cdef const float* tail = self.tails + k * self.row + self.count - self.length
        cdef const float* here = self.here
        cdef float* worst = self.worst
        cdef float* total = self.total
        cdef float path
        if self.changeover != NULL:
            for i in range(places):
                self.gap[i] = tail[i] + self.between(job, self.order[i])[k]
            tail = self.gap
        for i in range(places):
            path = here[i] - early + tail[i]
            worst[i], total[i] = max(worst[i], path), total[i] + path
