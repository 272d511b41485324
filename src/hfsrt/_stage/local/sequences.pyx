"""One stage's machine sequences, with moves that are priced in constant time.

The cost is the *excess*: whenever a job would end after its deadline, the clock is put back to
the deadline and the difference is charged. It is 0 exactly when the target is met, and unlike the
makespan it rewards progress on every machine. Jobs come first in `link`, then a start marker for
each machine, then an end marker for each.
"""

cimport cython

from hfsrt._core.basics cimport (
    NEVER,
    bit_length,
    metropolis,
    random_below,
    random_bits,
    random_near,
)
from hfsrt._core.dispatch cimport list_schedule
from hfsrt._core.sorting cimport resort_by, sort_by

cdef enum:
    FURTHEST_SHIFT = 24


cdef struct Clock:
    i64 now, excess


cdef inline Clock after(const Link* link) noexcept nogil:
    return Clock(link.end, link.excess_to)


cdef inline void run(Clock* clock, const Link* link) noexcept nogil:
    cdef i64 end = max(clock.now, link.head) + link.time
    clock.now = min(end, link.due)
    clock.excess += end - clock.now


cdef inline i64 join(Clock clock, const Link* link) noexcept nogil:
    """The excess of a machine that goes on with `link` and all that follows it."""
    return clock.excess + link.excess_from + max(0, clock.now - link.latest)


@cython.final
cdef class Sequences:
    cdef int setup(self, const Jobs* jobs, uint64_t seed) except -1:
        """The caller keeps the arrays of `jobs` alive, and may change their heads and tails."""
        cdef i64 j, n = jobs.count, m = jobs.machines
        self.arena, self.jobs, self.random = Arena(), jobs[0], seed
        self.link = <Link*>self.arena.take(n + 2 * m, sizeof(Link))
        self.heap = <Entry*>self.arena.take(m, sizeof(Entry))
        self.order, self.scratch = self.arena.ints(n), self.arena.ints(n)
        self.key, self.hot = self.arena.ints(n), self.arena.ints(2 * m)
        for j in range(n):
            if jobs.time[j]:
                self.order[self.count] = j
                self.count += 1
        self.bits = bit_length(self.count)
        for j in range(m):
            self.link[n + j].end, self.link[n + m + j].latest = jobs.available[j], NEVER
            self.link[n + j].machine = self.link[n + m + j].machine = <int>j
        return 0

    cdef void load(self, const i64* begin, i64 target) noexcept nogil:
        """Take over the list schedule in order of `begin`."""
        cdef i64 i, j, n = self.jobs.count, m = self.jobs.machines
        cdef int end
        sort_by(self.order, self.count, begin, self.scratch)
        list_schedule(&self.jobs, self.order, self.count, self.key, self.scratch, self.heap)
        for i in range(m):
            self.connect(<int>(n + i), <int>(n + m + i))
        for i in range(self.count):
            j = self.order[i]
            end = <int>(n + m + self.scratch[j])
            self.link[j].machine = <int>self.scratch[j]
            self.connect(self.link[end].previous, <int>j)
            self.connect(<int>j, end)
        self.work += 30 * self.count
        self.aim(target)

    cdef void aim(self, i64 target) noexcept nogil:
        """Read the heads and tails afresh, and price the sequences against `target`."""
        cdef i64 i, j, n = self.jobs.count, m = self.jobs.machines
        for i in range(self.count):
            j = self.order[i]
            self.link[j].head, self.link[j].time = self.jobs.head[j], self.jobs.time[j]
            self.link[j].due = target - self.jobs.tail[j]
        for i in range(m):
            self.refresh(<int>i, <int>(n + i), <int>(n + m + i))
        self.excess = 0
        for i in range(m):
            self.excess += self.machine_excess(<int>i)
        self.rank_jobs()

    cdef void rank_jobs(self) noexcept nogil:
        """Order the jobs by time, so that moves can pair jobs that run near each other."""
        cdef i64 i
        for i in range(self.count):
            self.key[self.order[i]] = self.link[self.order[i]].end
        resort_by(self.order, self.count, self.key, self.scratch)
        for i in range(self.count):
            self.link[self.order[i]].rank = <int>i
        self.accepted = 0
        self.work += 10 * self.count

    cdef i64 earliest(self, i64* begin) noexcept nogil:
        """The true value and begin times of the sequences under the present heads."""
        cdef i64 i, j, now, value = 0, n = self.jobs.count
        for i in range(self.jobs.machines):
            j, now = self.link[n + i].next, self.jobs.available[i]
            while j < n:
                begin[j] = max(now, self.jobs.head[j])
                now = begin[j] + self.jobs.time[j]
                value = max(value, now + self.jobs.tail[j])
                j = self.link[j].next
        self.work += 4 * self.count
        return value

    cdef void least_tails(self, i64* tail) noexcept nogil:
        """For each job, the time from its end to the end of the schedule."""
        cdef i64 i, j, rest, n = self.jobs.count, m = self.jobs.machines
        for i in range(m):
            j, rest = self.link[n + m + i].previous, 0
            while j < n:
                tail[j] = max(rest, self.jobs.tail[j])
                rest = tail[j] + self.jobs.time[j]
                j = self.link[j].previous
        self.work += 4 * self.count

    cdef inline i64 machine_excess(self, int machine) noexcept nogil:
        return self.link[self.jobs.count + self.jobs.machines + machine].excess_to

    cdef i64 worst_excess(self) noexcept nogil:
        """The sequences miss the target by no more than this."""
        cdef i64 i, worst = 0
        for i in range(self.jobs.machines):
            worst = max(worst, self.machine_excess(<int>i))
        return worst

    cdef inline void connect(self, int first, int second) noexcept nogil:
        self.link[first].next, self.link[second].previous = second, first

    cdef void refresh(self, int machine, int changed_from, int changed_to) noexcept nogil:
        """Recompute forward from one unchanged link and backward from another.

        `hot` keeps two places of each machine where a change is likely to help: a late job, and
        a job that starts a stretch of work which ends late.
        """
        cdef Link* link = self.link
        cdef i64 n = self.jobs.count, latest, excess, steps = 0
        cdef Clock clock = after(&link[changed_from])
        cdef int j = link[changed_from].next
        while j < n:
            excess = clock.excess
            run(&clock, &link[j])
            if clock.excess > excess:
                self.hot[2 * machine] = j
            link[j].end, link[j].excess_to, link[j].machine = clock.now, clock.excess, machine
            j = link[j].next
            steps += 1
        self.excess += clock.excess - link[j].excess_to
        link[j].excess_to = clock.excess
        latest, excess = link[changed_to].latest, link[changed_to].excess_from
        j = link[changed_to].previous
        while j < n:
            latest = min(latest, link[j].due) - link[j].time
            if latest < link[j].head:
                excess, latest = excess + link[j].head - latest, link[j].head
                self.hot[2 * machine + 1] = j
            link[j].latest, link[j].excess_from = latest, excess
            j = link[j].previous
            steps += 1
        self.work += 10 + 3 * steps
        self.accepted += 1

    cdef inline bint accepts(self, i64 worsening) noexcept nogil:
        return metropolis(&self.random, <double>worsening, self.heat)

    cdef void wander(self, i64 work, i64 goal) noexcept nogil:
        """Try random moves at the present heat for about `work`, or until the excess is `goal`."""
        cdef Link* link = self.link
        cdef i64 _, machine, place, until = self.work + work, m = self.jobs.machines
        cdef int a, b, kind
        cdef uint64_t dice
        if self.count == 0:
            self.work = until
        while self.work < until and self.excess > goal:
            self.work += 35
            if self.accepted > 4 * self.count:
                self.rank_jobs()
            dice = random_bits(&self.random)
            place = random_below(&self.random, self.count)
            if dice & 3:
                machine = random_below(&self.random, m)
                for _ in range(min(m, 16)):
                    if self.machine_excess(<int>machine):
                        a = <int>self.hot[2 * machine + ((dice >> 2) & 1)]
                        place = link[a].rank
                        if dice & 24:
                            place = random_near(&self.random, place, self.count, self.bits)
                        break
                    machine = machine + 1 if machine + 1 < m else 0
            a = <int>self.order[place]
            b = <int>self.order[random_near(&self.random, place, self.count, self.bits)]
            kind = (dice >> 8) & 15
            if dice & 32:
                a, b = b, a
            if a == b:
                # The only way onto a machine that stands empty.
                b = link[self.jobs.count + random_below(&self.random, m)].next
                if link[b].machine != link[a].machine:
                    self.swap_runs(a, b, 1, 0)
            elif link[a].machine == link[b].machine:
                self.shift(a, b, kind < 4)
            elif kind < 6:
                self.swap_runs(a, b, 1, 1)
            elif kind < 8:
                self.swap_runs(a, link[b].next if kind & 1 else b, 1, 0)
            elif kind < 11:
                self.swap_runs(a, b, 2, 1)
            elif kind < 12:
                self.swap_runs(a, b, 2, 2)
            elif kind < 13:
                self.swap_runs(a, b, 3, 1 + ((dice >> 6) & 1))
            else:
                self.swap_ends(link[a].next, link[b].next if kind < 15 else b)

    cdef void swap_ends(self, int a, int b) noexcept nogil:
        """Exchange everything from a on with everything from b on."""
        cdef Link* link = self.link
        cdef int before_a = link[a].previous, before_b = link[b].previous
        cdef int first = link[a].machine, second = link[b].machine
        cdef int ends = <int>(self.jobs.count + self.jobs.machines)
        cdef i64 cost = (
            join(after(&link[before_a]), &link[b]) + join(after(&link[before_b]), &link[a])
        )
        if not self.accepts(cost - self.machine_excess(first) - self.machine_excess(second)):
            return
        self.connect(before_a, b)
        self.connect(before_b, a)
        cdef int last_a = link[ends + first].previous, last_b = link[ends + second].previous
        self.connect(last_b, ends + first)
        self.connect(last_a, ends + second)
        self.refresh(first, before_a, link[before_a].next)
        self.refresh(second, before_b, link[before_b].next)

    cdef void swap_runs(self, int a, int b, int a_size, int b_size) noexcept nogil:
        """Exchange up to `a_size` jobs from job a on with up to `b_size` from b on."""
        cdef Link* link = self.link
        cdef int before_a = link[a].previous, before_b = link[b].previous
        cdef int first = link[a].machine, second = link[b].machine, rest_a = a, rest_b = b
        cdef Clock on_first = after(&link[before_a]), on_second = after(&link[before_b])
        while a_size and rest_a < self.jobs.count:
            run(&on_second, &link[rest_a])
            rest_a, a_size = link[rest_a].next, a_size - 1
        while b_size and rest_b < self.jobs.count:
            run(&on_first, &link[rest_b])
            rest_b, b_size = link[rest_b].next, b_size - 1
        cdef i64 cost = join(on_first, &link[rest_a]) + join(on_second, &link[rest_b])
        if not self.accepts(cost - self.machine_excess(first) - self.machine_excess(second)):
            return
        cdef int last_a = link[rest_a].previous, last_b = link[rest_b].previous
        if rest_b == b:
            self.connect(before_a, rest_a)
        else:
            self.connect(before_a, b)
            self.connect(last_b, rest_a)
        self.connect(before_b, a)
        self.connect(last_a, rest_b)
        self.refresh(first, before_a, rest_a)
        self.refresh(second, before_b, rest_b)

    cdef void shift(self, int a, int b, bint swap) noexcept nogil:
        """On one machine, move a to the far side of b, or swap the two."""
        cdef Link* link = self.link
        cdef bint forward = link[a].rank < link[b].rank
        cdef int first = a if forward else b, last = b if forward else a
        cdef int before = link[first].previous, rest = link[last].next
        cdef int j = link[first].next, steps = 0, machine = link[a].machine
        cdef bint lower = swap or forward, lift = swap or not forward
        cdef Clock clock = after(&link[before])
        if lift:
            run(&clock, &link[last])
        if not lower:
            run(&clock, &link[first])
        while j != last:
            if j >= self.jobs.count or steps == FURTHEST_SHIFT:
                return
            run(&clock, &link[j])
            j, steps = link[j].next, steps + 1
            self.work += 3
        if not lift:
            run(&clock, &link[last])
        if lower:
            run(&clock, &link[first])
        if not self.accepts(join(clock, &link[rest]) - self.machine_excess(machine)):
            return
        if lower:
            self.connect(before, link[first].next)
            self.connect(last, first)
            self.connect(first, rest)
        if lift:
            self.connect(link[last].previous, link[last].next)
            self.connect(last, link[before].next)
            self.connect(before, last)
        self.refresh(machine, before, rest)
