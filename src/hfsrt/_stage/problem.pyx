"""P|r,q|Cmax in normal form, and the way back to the caller's numbers.

In normal form every job takes time, the smallest tail is 0, no head precedes the first free
machine, there are no more machines than jobs, and the times have no common divisor.
"""

cimport cython
from libc.string cimport memcpy

from hfsrt._core.basics cimport NEVER, gcd
from hfsrt._core.dispatch cimport jackson, list_schedule
from hfsrt._core.memory cimport make_array
from hfsrt._core.sorting cimport argsort


@cython.final
cdef class Stage:
    """Immutable once built, so any number of searches may share it."""

    def __cinit__(self):
        self.arena = Arena()

    def __init__(self, i64 machines, time, head, tail, available):
        """All but `machines` are int64 arrays; the last three may be None for zeros."""
        cdef i64 i, job, count = 0, total = len(time)
        cdef Jobs* jobs = &self.jobs
        cdef Arena arena = self.arena, scratch = Arena()
        if machines < 1:
            raise ValueError("a stage needs a machine")
        jobs.time = arena.copy(time, total)
        jobs.head = arena.ints(total) if head is None else arena.copy(head, total)
        jobs.tail = arena.ints(total) if tail is None else arena.copy(tail, total)
        self.total, self.floor, self.kept = total, -NEVER, arena.ints(total)
        self.idle_begin = arena.ints(total)
        for job in range(total):
            if jobs.time[job] == 0:
                self.idle_begin[job] = jobs.head[job]
                self.floor = max(self.floor, jobs.head[job] + jobs.tail[job])
                continue
            jobs.time[count], jobs.head[count] = jobs.time[job], jobs.head[job]
            jobs.tail[count], self.kept[count] = jobs.tail[job], job
            count += 1

        # n jobs need no more than the n machines that come free first.
        self.allocate(count, max(1, min(machines, count)))
        cdef i64* free = NULL
        if available is None:
            self.machine_number = arena.ints(jobs.machines)
            for i in range(jobs.machines):
                self.machine_number[i] = i
        else:
            free, self.machine_number = scratch.copy(available, machines), arena.ints(machines)
            argsort(self.machine_number, machines, free, scratch.ints(machines))
            for i in range(jobs.machines):
                jobs.available[i] = free[self.machine_number[i]]
        cdef i64* spare = scratch.ints(count)
        with nogil:
            self.normalise()
            argsort(self.by_head, count, jobs.head, spare)
            argsort(self.by_tail, count, jobs.tail, spare)

    cdef int allocate(self, i64 count, i64 machines) except -1:
        self.jobs.count = self.count = count
        self.jobs.machines = self.machines = machines
        self.jobs.available = self.arena.ints(machines)
        self.by_head, self.by_tail = self.arena.ints(count), self.arena.ints(count)
        return 0

    cdef void normalise(self) noexcept nogil:
        cdef Jobs* jobs = &self.jobs
        cdef i64 i, unit = 0, offset = NEVER, first = NEVER
        for i in range(jobs.count):
            jobs.head[i] = max(jobs.head[i], jobs.available[0])
            offset, first = min(offset, jobs.tail[i]), min(first, jobs.head[i])
        if jobs.count == 0:
            offset = self.floor if self.total else 0
        for i in range(jobs.count):
            jobs.tail[i] -= offset
            self.load += jobs.time[i]
            unit = gcd(gcd(gcd(unit, jobs.time[i]), jobs.head[i]), jobs.tail[i])
        self.all_free = jobs.available[jobs.machines - 1] <= first
        for i in range(jobs.machines):
            unit = gcd(unit, jobs.available[i])
        self.unit, self.offset = max(unit, 1), offset
        if unit > 1:
            # A left-shifted schedule only adds times up, so its value is a multiple of the unit.
            self.load //= unit
            for i in range(jobs.count):
                jobs.head[i] //= unit
                jobs.time[i] //= unit
                jobs.tail[i] //= unit
            for i in range(jobs.machines):
                jobs.available[i] //= unit

    def mirrored(self):
        """The problem with time reversed. It forgets busy machines, so it is a relaxation."""
        cdef Stage mirror = Stage.__new__(Stage)
        cdef i64 count = self.count
        cdef size_t size = count * sizeof(i64)
        mirror.allocate(count, self.machines)
        mirror.jobs.head = <i64*>memcpy(mirror.arena.ints(count), self.jobs.tail, size)
        mirror.jobs.time = <i64*>memcpy(mirror.arena.ints(count), self.jobs.time, size)
        mirror.jobs.tail = <i64*>memcpy(mirror.arena.ints(count), self.jobs.head, size)
        memcpy(mirror.by_head, self.by_tail, size)
        memcpy(mirror.by_tail, self.by_head, size)
        mirror.load, mirror.all_free = self.load, True
        return mirror

    def arrays(self):
        """Heads, times, tails and the machines' free times."""
        return (
            make_array(self.jobs.head, self.count),
            make_array(self.jobs.time, self.count),
            make_array(self.jobs.tail, self.count),
            make_array(self.jobs.available, self.machines),
        )

    def tightest(self, i64 count):
        """The `count` jobs with the longest head, time and tail together: a relaxation."""
        head, time, tail, available = self.arrays()
        jobs = (-head - time - tail).argsort(kind="stable")[:count]
        return Stage(self.machines, time[jobs], head[jobs], tail[jobs], available)

    def spreads(self):
        """How far apart the heads lie, and how far the tails."""
        cdef i64 last = self.count - 1
        if last < 0:
            return 0, 0
        return (
            self.jobs.head[self.by_head[last]] - self.jobs.head[self.by_head[0]],
            self.jobs.tail[self.by_tail[last]] - self.jobs.tail[self.by_tail[0]],
        )

    def jackson(self):
        """The value and the begin times of Jackson's schedule."""
        cdef Arena scratch = Arena()
        cdef i64 value
        cdef i64* begin = scratch.ints(self.count)
        cdef Entry* heap = <Entry*>scratch.take(self.machines + self.count + 1, sizeof(Entry))
        with nogil:
            value = jackson(&self.jobs, self.by_head, self.count, begin, heap)
        return value, make_array(begin, self.count)

    def flip(self, begin):
        """Keys that order the jobs as a schedule of the mirrored problem does."""
        return -(begin + make_array(self.jobs.time, self.count))

    cdef i64 schedule(self, object keys, i64* begin, i64* machine) except -1:
        cdef Arena scratch = Arena()
        cdef i64 value
        cdef i64* key = scratch.copy(keys, self.count)
        cdef i64* order = scratch.ints(self.count)
        cdef Entry* heap = <Entry*>scratch.take(self.machines, sizeof(Entry))
        with nogil:
            argsort(order, self.count, key, machine)
            value = list_schedule(&self.jobs, order, self.count, begin, machine, heap)
        return value

    def retime(self, keys):
        """The value and the begin times of the list schedule in order of `keys`."""
        cdef Arena scratch = Arena()
        cdef i64* begin = scratch.ints(self.count)
        value = self.schedule(keys, begin, scratch.ints(self.count))
        return value, make_array(begin, self.count)

    def contract(self, begin):
        """Keys for `retime`, from the begin times of all the caller's jobs."""
        return begin[make_array(self.kept, self.count)]

    def expand(self, keys):
        """The list schedule in the caller's terms: its objective, begin times and machines."""
        cdef Arena scratch = Arena()
        cdef i64 i
        cdef i64* begin = scratch.ints(self.total)
        cdef i64* machine = scratch.ints(self.total)
        if self.kept == NULL:
            raise ValueError("a mirrored problem has no caller's terms")
        value = self.schedule(keys, begin, machine)
        cdef i64 source = self.count - 1
        for i in range(self.total - 1, -1, -1):
            if source >= 0 and self.kept[source] == i:
                begin[i] = begin[source] * self.unit
                machine[i] = self.machine_number[machine[source]]
                source -= 1
            else:
                begin[i], machine[i] = self.idle_begin[i], -1
        return self.objective(value), make_array(begin, self.total), make_array(machine, self.total)

    def objective(self, i64 value):
        """A value of the normal form in the caller's terms."""
        return max(self.floor, self.offset + self.unit * value)

    def level(self, i64 objective=-NEVER):
        """The largest value that is no worse than `objective` or than the jobs without work."""
        return max(0, max(objective, self.floor) - self.offset) // self.unit
