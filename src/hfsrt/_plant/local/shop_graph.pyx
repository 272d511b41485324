"""A job shop's plan as its graph, with the longest paths to and from every node."""

cimport cython

cdef enum:
    NOWHERE = -(1 << 30)


@cython.final
cdef class ShopGraph:
    def __init__(self, graph):
        cdef Arena arena = Arena(), scratch = Arena()
        cdef int at, n = len(graph.cells)
        cdef i64 i, arcs = len(graph.arcs)
        cdef const i64* head = scratch.view(graph.head, n)
        cdef const i64* tail = scratch.view(graph.tail, n)
        cdef const i64* arc = scratch.view(graph.arcs, 3 * arcs)
        cdef const i64* job = scratch.view(graph.cells // graph.shape[1], n)
        self.arena, self.count, self.marked = arena, n, arena.ints(n + 1)
        self.node = <Node*>arena.take(n + 1, sizeof(Node))
        self.order = <int*>arena.take(n, sizeof(int))
        self.scratch = <int*>arena.take(n, sizeof(int))
        for at in range(n):
            self.node[at].source = self.node[at].onward = n
            self.node[at].head, self.node[at].tail = <int>head[at], <int>max(tail[at], NOWHERE // 2)
        self.node[n].end = self.node[n].rest = NOWHERE
        for i in range(arcs):
            at = <int>arc[3 * i + 1]
            self.node[at].source, self.node[at].lag = <int>arc[3 * i], <int>arc[3 * i + 2]
            self.node[self.node[at].source].onward = at
        self.sink = <int*>arena.take(n, sizeof(int))
        for at in range(n):
            if self.node[at].onward == n or job[at] != job[self.node[at].onward]:
                self.sink[self.sinks], self.sinks = at, self.sinks + 1
        self.read_modes(graph)

    cdef int read_modes(self, object graph) except -1:
        cdef Arena scratch = Arena()
        cdef int i, row, rows, columns, machines, at = 0, used = 0
        cdef const i64* times
        self.modes = <Mode*>self.arena.take(
            1 + sum([len(s.times) * len(s.available) for s in graph.stages]), sizeof(Mode)
        )
        self.first_mode = <int*>self.arena.take(self.count + 1, sizeof(int))
        available = [time for stage in graph.stages for time in stage.available.tolist()]
        self.front = <int*>self.arena.take(len(available), sizeof(int))
        self.available = <int*>self.arena.take(len(available), sizeof(int))
        for i, time in enumerate(available):
            self.available[i] = time
        for stage in graph.stages:
            (rows, columns), machines = stage.times.shape, len(stage.available)
            times = scratch.view(stage.times, rows * columns)
            for row in range(rows):
                for i in range(machines):
                    self.modes[used] = Mode(self.machines + i, times[row * columns + i % columns])
                    used += self.modes[used].time >= 0
                at += 1
                self.first_mode[at] = used
            self.machines += machines
        return 0

    cdef void load(self, const i64* order, const int* machine) noexcept nogil:
        """The queues follow `order`, which follows the routes."""
        cdef int rank, at
        for at in range(self.machines):
            self.front[at] = self.count
        for rank in range(self.count - 1, -1, -1):
            at = self.order[rank] = <int>order[rank]
            self.put_on(at, machine[at])
            self.node[at].rank, self.node[at].before = rank, self.count
            self.node[at].after = self.front[machine[at]]
            self.node[self.node[at].after].before = self.front[machine[at]] = at
        self.retime(0, self.count - 1)
        self.work += 60 * self.count

    cdef void put_on(self, int at, int machine) noexcept nogil:
        cdef int i
        for i in range(self.first_mode[at], self.first_mode[at + 1]):
            if self.modes[i].machine == machine:
                self.node[at].machine, self.node[at].time = machine, self.modes[i].time

    cdef void relink(self, int at, int machine, int behind) noexcept nogil:
        cdef Node* node = self.node
        cdef int before = node[at].before, after = node[at].after
        cdef int* link = &self.front[node[at].machine]
        if before < self.count:
            link = &node[before].after
        link[0], node[after].before = after, before
        link = &node[behind].after if behind < self.count else self.front + machine
        node[at].before, node[at].after, link[0] = behind, link[0], at
        node[node[at].after].before = at
        if machine != node[at].machine:
            self.put_on(at, machine)

    cdef bint move(self, int at, int machine, int behind) noexcept nogil:
        """Queue a node behind another, or first. False, with nothing changed, on a cycle."""
        cdef Node* node = self.node
        cdef Node old = node[at]
        cdef int low = old.rank, high = old.rank
        cdef bint acyclic = True
        self.relink(at, machine, behind)
        if behind < self.count and node[behind].rank > old.rank:
            high = node[behind].rank
            acyclic = self.resort(at, behind, 1)
        elif node[at].after < self.count and node[node[at].after].rank < old.rank:
            low = node[node[at].after].rank
            acyclic = self.resort(at, node[at].after, -1)
        if not acyclic:
            self.relink(at, old.machine, old.before)
            return False
        # The old neighbours now meet, so their paths change too.
        if old.after < self.count:
            low = min(low, node[old.after].rank)
        if old.before < self.count:
            high = max(high, node[old.before].rank)
        self.retime(low, high)
        return True

    cdef bint resort(self, int at, int past, int step) noexcept nogil:
        """Carry a node past another in the order, with all between that depend on it."""
        cdef Node* node = self.node
        cdef int i, other, carried = 0, rank = node[at].rank, stays = rank, last = node[past].rank
        self.stamp += 1
        self.marked[at] = self.stamp
        while rank != last + step:
            other, rank = self.order[rank], rank + step
            if self.marked[other] == self.stamp:
                self.marked[node[other].onward if step > 0 else node[other].source] = self.stamp
                self.marked[node[other].after if step > 0 else node[other].before] = self.stamp
                self.scratch[carried], carried = other, carried + 1
        self.work += 5 * step * (last - stays)
        if self.marked[past] == self.stamp:
            return False
        rank = stays
        while rank != last + step:
            other, rank = self.order[rank], rank + step
            if self.marked[other] != self.stamp:
                self.order[stays], node[other].rank, stays = other, stays, stays + step
        for i in range(carried):
            other = self.scratch[i]
            self.order[stays], node[other].rank, stays = other, stays, stays + step
        return True

    cdef void retime(self, int low, int high) noexcept nogil:
        """No end before rank `low` has changed, and no rest after rank `high`."""
        cdef Node* node = self.node
        cdef int rank, at, begin, value = NOWHERE
        for rank in range(low, self.count):
            at = self.order[rank]
            begin = max(ready(node, at), node[node[at].before].end)
            node[at].end = max(begin, self.available[node[at].machine]) + node[at].time
        for rank in range(high, -1, -1):
            at = self.order[rank]
            node[at].rest = node[at].time + max(remains(node, at), node[node[at].after].rest)
        for rank in range(self.sinks):
            at = self.sink[rank]
            value = max(value, node[at].end + node[at].tail)
        self.value = value
        self.work += 3 * (self.count - low + high + self.sinks)
