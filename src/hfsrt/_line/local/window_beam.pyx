"""Beam search that rebuilds a window of jobs, from both its ends inward.

The jobs before the window keep their queues and go to the left; those after it go to the right.
Each step puts one job through the whole line, so the idle time it causes shows at once.
"""

cimport cython
from libc.math cimport sqrt
from libc.string cimport memcpy, memset

from hfsrt._core.basics cimport replace_first
from hfsrt._core.sorting cimport resort_by
from hfsrt._line.local.beam_score cimport LONGEST_WINDOW

cdef enum:
    INSIDE = 2  # beside the sides, which are 0 for the front and 1 for the back


@cython.final
cdef class Beam:
    def __init__(self, Line line, Line mirror):
        cdef Arena arena = Arena()
        cdef i64 j, n = line.count
        self.arena, self.line, self.mirror = arena, line, mirror
        self.guide = BeamScore(line, mirror)
        self.keys, self.by_middle = arena.ints(line.size), arena.ints(n)
        self.ready, self.scratch, self.side_of = arena.ints(n), arena.ints(n), arena.ints(n)
        self.row = 2 * line.all_machines + line.stages + min(n, LONGEST_WINDOW)
        self.root, self.score_work = arena.ints(self.row), line.all_machines // 2 + 2 * line.stages
        self.nodes, self.children = arena.ints(WIDTH * self.row), arena.ints(WIDTH * self.row)
        for j in range(n):
            self.by_middle[j] = j

    cdef void open(self, Queues queues, i64 first, i64 count, uint64_t* random) noexcept nogil:
        """Free `count` jobs from the `first` in time on. `queues` makes two passes."""
        cdef i64 k, i, j, n = self.line.count
        cdef i64* load = self.root + 2 * self.line.all_machines
        queues.turn()
        memset(self.ready, 0, n * sizeof(i64))
        for k in range(self.line.stages):
            for j in range(n):
                self.ready[j] += (queues.end[k * n + j] >> queues.bits) * (2 * queues.backward - 1)
        resort_by(self.by_middle, n, self.ready, self.scratch)
        for i in range(n):
            self.side_of[self.by_middle[i]] = 0 if i < first else INSIDE if i < first + count else 1
        self.keep_side(queues)
        queues.turn()
        self.keep_side(queues)
        for k in range(self.line.stages):
            load[k] = 0
            for i in range(first, first + count):
                load[k] += self.line.time[k * n + self.by_middle[i]]
        for i in range(count):
            load[self.line.stages + i] = i
        self.guide.open(self.by_middle + first, count, self.root, random)
        memcpy(self.nodes, self.root, self.row * sizeof(i64))
        self.first, self.count, self.left, self.alive = first, count, count, 1
        self.placed[0] = self.placed[1] = 0
        self.work += 6 * queues.pass_work + 10 * n

    cdef void keep_side(self, Queues queues) noexcept nogil:
        """Time the jobs of the side at which the next pass would begin."""
        cdef bint side = queues.backward
        cdef i64 step, k, i, job, at, begin, machines, n = self.line.count
        cdef const i64* head = self.mirror.head if side else self.line.head
        cdef const i64* lag = self.mirror.lag if side else self.line.lag
        cdef i64* free
        memset(self.ready, 0, n * sizeof(i64))
        for step in range(self.line.stages):
            k = self.line.stages - 1 - step if side else step
            machines = self.line.stage[k].machines
            free = self.root + side * self.line.all_machines + self.line.first_machine[k]
            for i in range(machines):
                free[i] = 0 if side else self.line.stage[k].available[i]
            for i in range(n):
                job = queues.order[k * n + i]
                if self.side_of[job] == side:
                    at, begin = k * n + job, max(self.ready[job], head[step * n + job])
                    if self.line.time[at]:
                        begin = max(begin, free[0])
                        replace_first(free, machines, begin + self.line.time[at])
                    self.keys[at] = begin
                    self.ready[job] = begin + self.line.time[at] + lag[step * n + job]

    cdef void advance(self) noexcept nogil:
        """Place one more job in each node, on the side that has fewer."""
        cdef Choice best[WIDTH + 1]
        cdef i64 after = self.line.count - self.first - self.count
        cdef bint side = after + self.placed[1] < self.first + self.placed[0]
        cdef i64 parent, i, kept = 0, slots = 2 * self.line.all_machines + self.line.stages
        cdef i64 waiting = slots + self.placed[0], edge = waiting + side * (self.left - 1)
        cdef i64* node
        # The more jobs are left, the less sure it is which stage will end up as the bottleneck.
        cdef float spread = <float>(
            0.2 + self.guide.sharpness * sqrt(self.left / <double>self.line.count)
        )
        cdef float level = self.guide.greatest_bound(self.nodes)
        for parent in range(self.alive):
            node = self.nodes + parent * self.row
            self.guide.score(node, side, node + waiting, self.left, level, spread)
            for i in range(self.left):
                if kept < WIDTH or self.guide.scores[i] < best[WIDTH - 1].score:
                    kept = offer(best, kept, Choice(self.guide.scores[i], parent, waiting + i))
        for i in range(kept):
            node = self.children + i * self.row
            memcpy(node, self.nodes + best[i].parent * self.row, (slots + self.count) * sizeof(i64))
            node[edge], node[best[i].place] = node[best[i].place], node[edge]
            self.place(node, side, self.by_middle[self.first + node[edge]])
        self.work += self.alive * (self.left + 40) * self.score_work
        self.nodes, self.children, self.alive = self.children, self.nodes, kept
        self.placed[side] += 1
        self.left -= 1

    cdef void place(self, i64* node, bint side, i64 job) noexcept nogil:
        """At each stage, the job takes the last machine to come free by about its arrival."""
        cdef i64 step, k, i, at, machines, now = 0, n = self.line.count
        cdef const i64* head = self.mirror.head if side else self.line.head
        cdef const i64* lag = self.mirror.lag if side else self.line.lag
        cdef i64* free
        for step in range(self.line.stages):
            k = self.line.stages - 1 - step if side else step
            at, machines, i = k * n + job, self.line.stage[k].machines, 0
            free = node + side * self.line.all_machines + self.line.first_machine[k]
            now = max(now, head[step * n + job])
            if self.line.time[at]:
                while i + 1 < machines and free[i + 1] <= now + self.guide.patience:
                    i += 1
                now = max(now, free[i])
                replace_first(free + i, machines - i, now + self.line.time[at])
                node[2 * self.line.all_machines + k] -= self.line.time[at]
            self.keys[at] = now
            now += self.line.time[at] + lag[step * n + job]

    cdef void close(self) noexcept nogil:
        """Once no job is left: put the best node's begin times into `keys`."""
        cdef i64 i, k, job, at, machines, span = 0, n = self.line.count
        cdef const i64* slots = self.nodes + 2 * self.line.all_machines + self.line.stages
        cdef const i64* free
        for i in range(self.count):
            at = i if i < self.placed[0] else self.count - 1 - (i - self.placed[0])
            job = self.by_middle[self.first + slots[at]]
            self.side_of[job] = i >= self.placed[0]
            self.place(self.root, i >= self.placed[0], job)
        for k in range(self.line.stages):
            free, machines = self.root + self.line.first_machine[k], self.line.stage[k].machines
            for i in range(machines):
                span = max(span, free[i] + free[self.line.all_machines + machines - 1 - i])
        for k in range(self.line.stages):
            for job in range(n):
                at = k * n + job
                if self.side_of[job]:
                    self.keys[at] = span - self.keys[at] - self.line.time[at]
        self.work += 20 * self.line.size


cdef inline i64 offer(Choice* best, i64 kept, Choice choice) noexcept nogil:
    """Keep the best choices in order. An equal score nearly always means an equal node."""
    cdef i64 i, place = kept
    while place and choice.score < best[place - 1].score:
        place -= 1
    if place and choice.score == best[place - 1].score:
        return kept
    for i in range(kept, place, -1):
        best[i] = best[i - 1]
    best[place] = choice
    return min(kept + 1, WIDTH)
