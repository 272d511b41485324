"""One step of tabu search on a critical path of a job shop.

Within a block of one machine, a node moves to either end, or an end moves inside (N7; Zhang and
others 2007). A node may also go to its best place on another machine (Mastrolilli and Gambardella
2000). Moves are priced from the longest paths, without retiming (Balas and Vazacopoulos 1998).
"""

cimport cython

from hfsrt._core.basics cimport random_below
from hfsrt._plant.local.shop_graph cimport Mode, Node, ready, remains

cdef enum:
    ENTRIES = 1 << 14  # of the hash table; a collision only makes a move tabu for a while
    FAR = 1 << 30
    LONGEST_SHIFT = 30  # places; pricing a block takes this times its length


@cython.final
cdef class Tabu:
    def __init__(self, ShopGraph graph, uint64_t seed):
        self.arena, self.graph, self.random = Arena(), graph, seed
        self.path = <int*>self.arena.take(graph.count, sizeof(int))
        self.begins = <int*>self.arena.take(LONGEST_SHIFT + 1, sizeof(int))
        self.reordered = <int*>self.arena.take(LONGEST_SHIFT + 1, sizeof(int))
        self.until = self.arena.ints(ENTRIES)

    cdef inline i64* entry(self, int one, int other) noexcept nogil:
        """For `one` before `other`, or on the machine -1 - `other`."""
        return self.until + ((<unsigned>one * 40503U + <unsigned>other) & (ENTRIES - 1))

    cdef bint step(self) noexcept nogil:
        """Take the best move that is not tabu, or else any. False if there is none."""
        cdef const Node* node = self.graph.node
        cdef int place, at, other, machine, first = 0
        cdef i64 until
        self.steps += 1
        self.best.estimate, self.best.ties, self.any.ties = FAR, 0, 0
        self.find_path()
        for place in range(self.length):
            at = self.path[place]
            if self.graph.first_mode[at + 1] - self.graph.first_mode[at] > 1:
                self.try_machines(at)
            if place + 1 == self.length or node[at].after != self.path[place + 1]:
                self.try_block(first, place)
                first = place + 1
        cdef Move move = self.best if self.best.ties else self.any
        if move.ties == 0:
            return False
        at, machine = move.node, node[move.node].machine
        until = self.steps + self.tenure + random_below(&self.random, self.tenure + 1)
        if move.machine != machine:
            self.entry(at, -1 - machine)[0] = until
        for place in range(move.low, move.high):
            other = self.path[place]
            if node[other].rank > node[at].rank:
                self.entry(at, other)[0] = until
            else:
                self.entry(other, at)[0] = until
        if not self.graph.move(at, move.machine, move.behind):
            self.entry(at, -1 - move.machine)[0] = until
        return True

    cdef void find_path(self) noexcept nogil:
        """One of the longest, at random. It is filled from its end."""
        cdef const Node* node = self.graph.node
        cdef int i, begin, at = 0, ties = 0
        cdef bint by_route, by_queue
        for i in range(self.graph.sinks):
            if node[self.graph.sink[i]].end + node[self.graph.sink[i]].tail == self.graph.value:
                ties += 1
                if ties == 1 or random_below(&self.random, ties) == 0:
                    at = self.graph.sink[i]
        self.length = 0
        while True:
            self.path[self.length], self.length = at, self.length + 1
            begin = node[at].end - node[at].time
            by_route = node[node[at].source].end + node[at].lag == begin
            by_queue = node[node[at].before].end == begin
            if not (by_route or by_queue):
                break
            if by_route and by_queue:
                by_route = random_below(&self.random, 2)
            at = node[at].source if by_route else node[at].before
        for i in range(self.length // 2):
            at = self.length - 1 - i
            self.path[i], self.path[at] = self.path[at], self.path[i]
        self.graph.work += 100 + self.graph.sinks + 10 * self.length

    cdef void try_block(self, int first, int last) noexcept nogil:
        cdef int place
        for place in range(first, last):
            self.try_shift(place, last)
            if place > first:
                self.try_shift(first, place)
                self.try_shift(place + 1, first)
            if first < place < last - 1:
                self.try_shift(last, place)

    cdef void try_shift(self, int place, int to) noexcept nogil:
        """Move a node of a block past the one at `to`, if the paths show that no cycle arises."""
        cdef const Node* node = self.graph.node
        cdef int at = self.path[place], past = self.path[to]
        cdef int low = min(place, to), count = max(place, to) - low + 1
        cdef int i, time, estimate = -FAR
        cdef int other = node[at].onward if place < to else node[at].source
        cdef bint tabu = False
        if count > LONGEST_SHIFT or other == past or (
            node[other].rest - node[other].time >= node[past].rest if place < to
            else node[other].end - node[other].time >= node[past].end
        ):
            return
        for i in range(count - 1):
            other = self.reordered[i + (place > to)] = self.path[low + i + (place < to)]
            if self.steps < (self.entry(other, at) if place < to else self.entry(at, other))[0]:
                tabu = True
        self.reordered[count - 1 if place < to else 0] = at
        other = node[self.path[low]].before
        time = max(node[other].end, self.graph.available[node[at].machine])
        for i in range(count):
            self.begins[i] = max(time, ready(node, self.reordered[i]))
            time = self.begins[i] + node[self.reordered[i]].time
        time = node[node[self.path[low + count - 1]].after].rest
        for i in range(count - 1, -1, -1):
            time = max(time, remains(node, self.reordered[i])) + node[self.reordered[i]].time
            estimate = max(estimate, self.begins[i] + time)
        self.graph.work += 15 + 8 * count
        low += place < to
        self.consider(Move(
            at, node[at].machine, past if place < to else other, low, low + count - 1, estimate, 0
        ), tabu)

    cdef void try_machines(self, int at) noexcept nogil:
        """A node that ends before `at` is ready cannot depend on it, and likewise backward."""
        cdef const Node* node = self.graph.node
        cdef const Mode* mode
        cdef int i, before, after, estimate, early = ready(node, at), late = remains(node, at)
        cdef int none = self.graph.count, onward = node[at].onward
        cdef Move move
        for i in range(self.graph.first_mode[at], self.graph.first_mode[at + 1]):
            mode = &self.graph.modes[i]
            self.graph.work += 4
            if mode.machine == node[at].machine or early + mode.time + late > self.best.estimate:
                continue
            move = Move(at, mode.machine, none, 0, 0, FAR, 0)
            before, after = none, self.graph.front[mode.machine]
            while True:
                self.graph.work += 4
                if after == none or node[after].end > early:
                    estimate = max(early, node[before].end, self.graph.available[mode.machine])
                    estimate += mode.time + max(late, node[after].rest)
                    if estimate < move.estimate:
                        move.estimate, move.behind = estimate, before
                if after == none or after == onward or (
                    move.estimate < FAR and node[after].rest <= late
                ):
                    break
                before, after = after, node[after].after
            if move.estimate < FAR:
                self.consider(move, self.steps < self.entry(at, -1 - mode.machine)[0])

    cdef inline void consider(self, Move move, bint tabu) noexcept nogil:
        """Among equals, each is as likely to be taken. A new record lifts a tabu."""
        cdef Move* kept = &self.best
        if tabu and move.estimate >= self.aspiration:
            if self.best.ties:
                return
            kept = &self.any
        elif move.estimate > kept.estimate:
            return
        elif move.estimate < kept.estimate:
            kept.ties = 0
        move.ties = kept.ties = kept.ties + 1
        if move.ties == 1 or random_below(&self.random, move.ties) == 0:
            kept[0] = move
