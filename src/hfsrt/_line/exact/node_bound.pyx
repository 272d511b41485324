"""What a partial schedule of a line leaves possible: the windows and the bounds at a node."""

cimport cython
from libc.string cimport memcpy, memset

from hfsrt._core.basics cimport NEVER
from hfsrt._core.memo cimport KEY_BITS, toggle_job
from hfsrt._core.sorting cimport sort_by
from hfsrt._stage.exact.windows cimport exceeds


@cython.final
cdef class NodeBound:
    def __init__(self, Line line, Line mirror):
        cdef Arena arena = Arena()
        cdef i64 k, n = line.count
        self.arena, self.line, self.mirror = arena, line, mirror
        self.startup, self.wind_down = Startup(line), Startup(mirror)
        self.pending = <unsigned char*>arena.take(line.size, 1)
        self.mirror_pending = <unsigned char*>arena.take(line.size, 1)
        self.next_stage, self.arrival, self.due = arena.ints(n), arena.ints(n), arena.ints(n)
        self.ready, self.by_tail = arena.ints(line.size), arena.ints(line.size)
        self.free = arena.ints(line.most_machines)
        self.start_sum = arena.ints(line.most_machines + 1)
        memcpy(self.by_tail, line.by_time, line.size * sizeof(i64))
        self.words = n // KEY_BITS + 1
        self.key, self.left = arena.ints(line.stages * self.words), arena.ints(line.stages)
        self.endgames = [Endgame(self.words, line.stage[k].machines) for k in range(line.stages)]
        self.endgame = <PyObject**>arena.take(line.stages, sizeof(PyObject*))
        for k in range(line.stages):
            self.endgame[k] = <PyObject*>self.endgames[k]
            sort_by(self.by_tail + k * n, line.workers[k], line.stage[k].tail, self.due)

    cdef bint reset(self, i64 target) noexcept nogil:
        """Make everything pending. False if some job's own route is too long."""
        cdef i64 at, n = self.line.count
        self.target = target
        self.priced = self.prices != NULL and (<Prices>self.prices).target == target
        for at in range(self.line.size):
            self.pending[at] = self.line.time[at] > 0
            self.mirror_pending[at] = self.mirror.time[at] > 0
            if self.line.head[at] + self.line.time[at] + self.line.tail[at] > target:
                return False
        for at in range(n):
            self.move_on(0, at, 0)
        memset(self.key, 0, self.line.stages * self.words * sizeof(i64))
        for at in range(self.line.stages):
            self.left[at] = self.line.workers[at]
            (<Endgame>self.endgame[at]).clear()
        return target >= 0

    cdef void move_on(self, i64 k, i64 job, i64 arrival) noexcept nogil:
        """Bring a job that reaches stage k at `arrival` to the next stage that it needs."""
        cdef i64 at
        while k < self.line.stages:
            at = k * self.line.count + job
            arrival = max(arrival, self.line.head[at])
            if self.line.time[at]:
                break
            arrival, k = arrival + self.line.lag[at], k + 1
        self.next_stage[job], self.arrival[job] = k, arrival

    cdef void place(self, i64 k, i64 job, i64 begin) noexcept nogil:
        cdef i64 n = self.line.count, at = k * n + job
        self.pending[at] = self.mirror_pending[(self.line.stages - 1 - k) * n + job] = False
        toggle_job(self.key + k * self.words, job)
        self.left[k] -= 1
        self.move_on(k + 1, job, begin + self.line.time[at] + self.line.lag[at])

    cdef void unplace(self, i64 k, i64 job, i64 arrival) noexcept nogil:
        cdef i64 n = self.line.count
        self.pending[k * n + job] = self.mirror_pending[(self.line.stages - 1 - k) * n + job] = True
        toggle_job(self.key + k * self.words, job)
        self.left[k] += 1
        self.next_stage[job], self.arrival[job] = k, arrival

    cdef bint narrow(self, const i64* free, const i64* floor) noexcept nogil:
        """Carry earliest begins down the line. False if an operation no longer fits its window."""
        cdef i64 k, i, j, at, begin, now, n = self.line.count
        cdef const i64* time = self.line.time
        cdef const i64* lag = self.line.lag
        cdef const i64* head = self.line.head
        cdef const i64* tail = self.line.tail
        cdef i64* ready = self.ready
        for k in range(self.line.stages):
            for i in range(self.line.stage[k].machines):
                self.free[i] = max(free[self.line.first_machine[k] + i], floor[k])
            now = self.free[0]
            for j in range(n):
                if self.next_stage[j] > k:
                    continue
                at = k * n + j
                if self.next_stage[j] == k:
                    begin = self.arrival[j]
                else:
                    begin = max(head[at], ready[at - n] + time[at - n] + lag[at - n])
                if time[at]:
                    begin = max(begin, now)
                if begin + time[at] + tail[at] > self.target:
                    return False
                ready[at] = begin
            self.startup.compute(k, self.pending, ready, self.free)
        return True

    cdef bint affordable(self) noexcept nogil:
        """Whether the machine time left is worth as much as the jobs' cheapest ways on."""
        cdef i64 k, i, j, at, balance = 0
        cdef const i64* paid
        cdef const i64* start
        if not self.priced:
            return True
        for k in range(self.line.stages):
            paid = (<Prices>self.prices).paid + k * (<Prices>self.prices).width
            start = self.startup.start + self.line.first_machine[k]
            for i in range(self.startup.used[k]):
                balance += paid[self.target] - paid[min(start[i], self.target)]
        for j in range(self.line.count):
            if self.next_stage[j] < self.line.stages:
                at = self.next_stage[j] * self.line.count + j
                at = at * (<Prices>self.prices).width + self.ready[at]
                balance -= (<Prices>self.prices).cost[at]
        self.balance = balance
        self.price_overruns += balance < 0
        return balance >= 0

    cdef bint has_room(self) noexcept nogil:
        """Whether each stage's pending load fits: by deadline, and between its idle ends."""
        cdef i64 k, back, i, j, m, seen, load, due_sum, room, n = self.line.count
        cdef const i64* start
        cdef const i64* first
        cdef const i64* last
        for back in range(self.line.stages):
            k = self.line.stages - 1 - back
            m = self.startup.used[k]
            if m == 0:
                self.wind_down.used[back] = 0
                continue
            start = self.startup.start + self.line.first_machine[k]
            for i in range(m):
                self.start_sum[i + 1] = self.start_sum[i] + start[i]
            seen = load = due_sum = 0
            for i in range(self.line.workers[k] - 1, -1, -1):
                j = k * n + self.by_tail[k * n + i]
                if not self.pending[j]:
                    continue
                self.due[seen] = self.target - self.line.tail[j]
                load += self.line.time[j]
                due_sum += self.due[seen] - (self.due[seen - m] if seen >= m else 0)
                seen += 1
                if exceeds(load, start, self.start_sum, m, self.due, seen, due_sum):
                    self.overloads += 1
                    return False
            self.wind_down.compute(
                back, self.mirror_pending, self.mirror.head, self.mirror.stage[back].available
            )
            first = self.startup.total + self.line.first_machine[k]
            last = self.wind_down.total + self.mirror.first_machine[back]
            room = -NEVER
            for i in range(m):
                room = max(room, (i + 1) * self.target - first[i] - last[i])
            if load > room:
                self.idle_overruns += 1
                return False
        return True

    cdef bint can_share_out(self, i64 k, i64* work) noexcept nogil:
        """The endgame test on stage k alone, which relaxes the line."""
        cdef i64 i, at, n = self.line.count
        if self.startup.used[k] < 2 or not (<Endgame>self.endgame[k]).is_due(self.left[k]):
            return True
        for i in range(self.line.workers[k]):
            at = k * n + self.by_tail[k * n + i]
            if self.pending[at]:
                (<Endgame>self.endgame[k]).add(self.line.time[at], self.line.tail[at])
        return not (<Endgame>self.endgame[k]).refutes(
            self.key + k * self.words,
            self.startup.start + self.line.first_machine[k],
            self.startup.used[k],
            self.target,
            work,
        )

    cdef i64 state(self, i64* times) noexcept nogil:
        """The times on which the future depends, for the memo; returns how many there are.

        Jobs that have not begun are left out: they depend on the machines' times alone.
        """
        cdef i64 k, j, count = 0
        for k in range(self.line.stages):
            memcpy(
                times + count,
                self.startup.start + self.line.first_machine[k],
                self.startup.used[k] * sizeof(i64),
            )
            count += self.startup.used[k]
        for j in range(self.line.count):
            if 0 < self.next_stage[j] < self.line.stages:
                times[count] = self.ready[self.next_stage[j] * self.line.count + j]
                count += 1
        return count

    cdef i64 spare(self, i64 k, i64 now) noexcept nogil:
        """The greatest `expense` that stage k's next operation can have, after `affordable`.

        It takes the first of the starts, whose wait from `now` is already off the balance. No
        other start comes sooner for it, and no other job's way on gets cheaper.
        """
        if not self.priced:
            return NEVER
        cdef const i64* paid = (<Prices>self.prices).paid + k * (<Prices>self.prices).width
        return self.balance + paid[self.startup.start[self.line.first_machine[k]]] - paid[now]

    cdef i64 expense(self, i64 k, i64 job, i64 now, i64 begin) noexcept nogil:
        """What is lost by beginning a job next, on a machine that is free from `now`."""
        if not self.priced:
            return 2 * (begin - now)
        cdef i64 at = k * self.line.count + job, later = at + self.line.count
        cdef i64 end = begin + self.line.time[at], width = (<Prices>self.prices).width
        cdef const i64* paid = (<Prices>self.prices).paid + k * width
        cdef i64 lost = paid[end] - paid[now] - (<Prices>self.prices).cost[at * width + begin]
        if k + 1 < self.line.stages:
            begin = max(end + self.line.lag[at], self.line.head[later])
            lost += (<Prices>self.prices).cost[later * width + begin]
        return lost
