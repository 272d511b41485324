"""Tabu search for job shops, with path relinking between good plans (Peng, Lü and Cheng 2015).

A child begins each operation between its times in two parents, so it keeps every order on which
they agree. Tabu search improves it, and it takes the place of a worse plan that is like it.
"""

cimport cython
from libc.stdint cimport uint64_t

from hfsrt._core.basics cimport NEVER, i64, random_below, random_bits
from hfsrt._core.improver cimport Improver
from hfsrt._core.sorting cimport argsort
from hfsrt._plant.local.shop_graph cimport Node, ShopGraph
from hfsrt._plant.local.tabu cimport Tabu

cdef enum:
    LARGEST = 1 << 28  # times are 32-bit here
    MOST_MODES = 2_000_000
    PARENTS = 8  # more keep more kinds of plan alive, and converge later
    # A run of tabu search ends after so many steps without a gain. That doubles whenever the
    # parents have grown alike, so that short limits see many runs and long ones deep runs.
    FIRST_PATIENCE = 1500
    STALE_CHILDREN = 24  # so many in a row that take no parent's place show that
    # Each run draws its tenure from these. Longer leaves a valley sooner, and sees less of it.
    LEAST_TENURE = 2
    MOST_TENURE = 6
    ALIKE = 12  # two plans are, if under one node in so many has another neighbour
    SHARES = 16  # the steps on the path between two parents


cdef struct Plan:
    int value
    int* begin
    int* machine
    int* before


@cython.final
cdef class Relinking(Improver):
    cdef ShopGraph graph
    cdef Tabu tabu
    cdef const i64* cells
    cdef Plan parents[PARENTS]
    cdef Plan child  # the best of the run in hand
    cdef i64* key
    cdef i64* order
    cdef i64* scratch
    cdef i64 patience, give_up, known
    cdef int born, stale
    cdef bint running

    @staticmethod
    def suits(graph):
        """Each node has at most one arc in and one out, and none overlaps its source."""
        arcs = graph.arcs
        modes = sum([len(stage.times) * len(stage.available) for stage in graph.stages])
        return (
            len(graph.cells) > 1 and modes <= MOST_MODES and arcs[:, 2].min(initial=0) >= 0
            and len(set(arcs[:, 0].tolist())) == len(set(arcs[:, 1].tolist())) == len(arcs)
            and graph.latest.max() < LARGEST and -LARGEST < graph.tail.max() < LARGEST
        )

    def __init__(self, graph, uint64_t seed):
        cdef i64 i, n = len(graph.cells)
        self.setup(3 * graph.shape[0] * graph.shape[1], seed)
        self.graph, self.cells = ShopGraph(graph), self.arena.view(graph.cells, n)
        self.tabu = Tabu(self.graph, random_bits(&self.random))
        self.key, self.order = self.arena.ints(n), self.arena.ints(n)
        self.scratch, self.child = self.arena.ints(n), self.make_plan()
        for i in range(PARENTS):
            self.parents[i] = self.make_plan()
        self.patience, self.known = FIRST_PATIENCE, NEVER

    cdef Plan make_plan(self) except *:
        cdef int n = self.graph.count
        cdef int* columns = <int*>self.arena.take(3 * n, sizeof(int))
        return Plan(0, columns, columns + n, columns + 2 * n)

    cdef void resume(self) noexcept nogil:
        while self.work < self.pause_at and self.value > self.lower:
            if not self.running:
                self.begin_run()
            elif self.tabu.steps >= self.give_up or not self.tabu.step():
                self.end_run()
            elif self.graph.value < self.child.value:
                self.note_child()
            self.work, self.graph.work = self.work + self.graph.work + 20, 0

    cdef void begin_run(self) noexcept nogil:
        if self.value < self.known:
            self.take_best()
        elif self.born < PARENTS:
            self.take_best()
            self.shake()
        else:
            self.cross()
        argsort(self.order, self.graph.count, self.key, self.scratch)
        self.graph.load(self.order, self.child.machine)
        self.tabu.tenure = <int>random_below(&self.random, MOST_TENURE - LEAST_TENURE + 1)
        self.tabu.tenure += LEAST_TENURE
        self.running = True
        self.note_child()

    cdef void take_best(self) noexcept nogil:
        cdef int at
        for at in range(self.graph.count):
            self.key[at] = self.best[self.cells[at]]
            self.child.machine[at] = <int>self.best[self.size // 3 + self.cells[at]]
        self.known = self.value

    cdef void shake(self) noexcept nogil:
        """Shift each chain of nodes as a whole, by up to the plan's length."""
        cdef i64 i, at, shift, length = 1
        for at in range(self.graph.count):
            length = max(length, self.key[at])
        for i in range(self.graph.sinks):
            at, shift = self.graph.sink[i], random_below(&self.random, length)
            if self.graph.node[at].onward < self.graph.count:
                continue
            while at < self.graph.count:
                self.key[at] += shift
                at = self.graph.node[at].source

    cdef void cross(self) noexcept nogil:
        cdef i64 at, one = random_below(&self.random, PARENTS)
        cdef i64 share = SHARES // 4 + random_below(&self.random, SHARES // 2 + 1)
        cdef const Plan* mother = &self.parents[one]
        cdef const Plan* father = &self.parents[
            (one + 1 + random_below(&self.random, PARENTS - 1)) % PARENTS
        ]
        for at in range(self.graph.count):
            self.key[at] = share * mother.begin[at] + (SHARES - share) * father.begin[at]
            self.child.machine[at] = (
                mother if random_below(&self.random, SHARES) < share else father
            ).machine[at]

    cdef void note_child(self) noexcept nogil:
        cdef const Node* node = self.graph.node
        cdef i64 at, cells = self.size // 3
        self.child.value = self.tabu.aspiration = self.graph.value
        self.give_up = self.tabu.steps + self.patience
        for at in range(self.graph.count):
            self.child.begin[at] = node[at].end - node[at].time
            self.child.machine[at], self.child.before[at] = node[at].machine, node[at].before
        self.work += 2 * self.graph.count
        if self.child.value >= self.value:
            return
        self.value = self.known = self.child.value
        for at in range(self.graph.count):
            self.best[self.cells[at]] = self.child.begin[at]
            self.best[cells + self.cells[at]] = self.child.machine[at]
        for at in range(cells):
            self.best[2 * cells + at] = -1

    cdef void end_run(self) noexcept nogil:
        """The child's rival is the parent most like it or, if none is, the worst."""
        cdef int i, at, distance, rival = 0, nearest = self.graph.count // ALIKE + 1
        self.running = False
        if self.born < PARENTS:
            self.child, self.parents[self.born] = self.parents[self.born], self.child
            self.born += 1
            return
        for i in range(PARENTS):
            if self.parents[i].value > self.parents[rival].value:
                rival = i
        for i in range(PARENTS):
            distance = 0
            for at in range(self.graph.count):
                distance += self.child.before[at] != self.parents[i].before[at]
            if distance < nearest:
                nearest, rival = distance, i
        self.stale = 0 if self.child.value < self.parents[rival].value else self.stale + 1
        if self.child.value <= self.parents[rival].value:
            self.child, self.parents[rival] = self.parents[rival], self.child
        if self.stale == STALE_CHILDREN:
            self.born, self.stale, self.patience = 0, 0, min(2 * self.patience, LARGEST)
