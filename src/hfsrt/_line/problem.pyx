"""The reduced form of a line in C arrays, and the schedules that need no search."""

cimport cython
from libc.string cimport memcpy

from hfsrt._core.dispatch cimport jackson, list_schedule
from hfsrt._core.memory cimport make_table, read_array
from hfsrt._core.sorting cimport argsort, sort_by


@cython.final
cdef class Line:
    """Immutable once built. Schedules cross as [stage, job] arrays of begin times."""

    def __init__(self, reduced):
        cdef Arena arena = Arena(), scratch = Arena()
        cdef i64 k, j, i, machines, n = reduced.occupancy.shape[1]
        cdef i64* free
        self.arena, self.count, self.stages = arena, n, len(reduced.available)
        self.size = n * self.stages
        self.allocate()
        read_array(reduced.occupancy, self.time, self.size)
        read_array(reduced.head, self.head, self.size)
        read_array(reduced.tail, self.tail, self.size)
        read_array(reduced.lag, self.lag, self.size - n)
        cdef i64* spare = scratch.ints(n)
        for k in range(self.stages):
            for j in range(n):
                if self.time[k * n + j]:
                    self.by_time[k * n + self.workers[k]] = j
                    self.workers[k] += 1
            sort_by(self.by_time + k * n, self.workers[k], self.time + k * n, spare)
            machines = len(reduced.available[k])
            free = scratch.copy(reduced.available[k], machines)
            self.machine_number[k] = arena.ints(machines)
            argsort(self.machine_number[k], machines, free, scratch.ints(machines))
            machines = max(1, min(machines, self.workers[k]))
            self.open_stage(k, machines)
            for i in range(machines):
                self.stage[k].available[i] = free[self.machine_number[k][i]]

    def mirrored(self):
        """The line of `Reduced.reversed`, without sorting again."""
        cdef Line mirror = Line.__new__(Line)
        cdef Arena arena = Arena()
        cdef i64 k, i, back, machines, n = self.count
        mirror.arena, mirror.count, mirror.stages, mirror.size = arena, n, self.stages, self.size
        mirror.allocate()
        for k in range(self.stages):
            back = self.stages - 1 - k
            memcpy(mirror.time + k * n, self.time + back * n, n * sizeof(i64))
            memcpy(mirror.head + k * n, self.tail + back * n, n * sizeof(i64))
            memcpy(mirror.tail + k * n, self.head + back * n, n * sizeof(i64))
            memcpy(mirror.by_time + k * n, self.by_time + back * n, n * sizeof(i64))
            if back:
                memcpy(mirror.lag + k * n, self.lag + (back - 1) * n, n * sizeof(i64))
            machines, mirror.workers[k] = self.stage[back].machines, self.workers[back]
            mirror.machine_number[k] = arena.ints(machines)
            for i in range(machines):
                mirror.machine_number[k][i] = i
            mirror.open_stage(k, machines)
        return mirror

    cdef int allocate(self) except -1:
        cdef Arena arena = self.arena
        self.time, self.lag = arena.ints(self.size), arena.ints(self.size)
        self.head, self.tail = arena.ints(self.size), arena.ints(self.size)
        self.by_time = arena.ints(self.size)
        self.stage = <Jobs*>arena.take(self.stages, sizeof(Jobs))
        self.workers, self.first_machine = arena.ints(self.stages), arena.ints(self.stages + 1)
        self.machine_number = <i64**>arena.take(self.stages, sizeof(i64*))
        return 0

    cdef int open_stage(self, i64 k, i64 machines) except -1:
        cdef i64 at = k * self.count
        self.stage[k] = Jobs(
            self.count, machines, self.head + at, self.time + at, self.tail + at,
            self.arena.ints(machines),
        )
        self.most_machines = max(self.most_machines, machines)
        self.all_machines += machines
        self.first_machine[k + 1] = self.all_machines
        return 0

    cdef void arrivals(self, i64 k, const i64* begin, i64* ready) noexcept nogil:
        """When each job can begin stage k, given the begin times of all stages before it."""
        cdef i64 j, at = (k - 1) * self.count
        memcpy(ready, self.stage[k].head, self.count * sizeof(i64))
        if k:
            for j in range(self.count):
                ready[j] = max(ready[j], begin[at + j] + self.time[at + j] + self.lag[at + j])

    cdef i64 pass_through(self, i64 k, const i64* ready, i64* begin) noexcept nogil:
        """Time the jobs that skip stage k, and return their value. `begin` is that stage's row."""
        cdef i64 j, value = 0
        if self.workers[k] < self.count:
            for j in range(self.count):
                if self.stage[k].time[j] == 0:
                    begin[j] = ready[j]
                    value = max(value, ready[j] + self.stage[k].tail[j])
        return value

    cdef i64 schedule(self, const i64* key, i64 keyed, i64* begin, i64* machine) except -1:
        """List-schedule the first `keyed` stages in order of `key`, the others as jobs arrive.

        With none keyed, every stage follows Jackson's rule.
        """
        cdef Arena scratch = Arena()
        cdef i64 k, n = self.count, value = 0
        cdef i64* order = scratch.ints(n)
        cdef i64* spare = scratch.ints(n)
        cdef i64* ready = scratch.ints(n)
        cdef Entry* heap = <Entry*>scratch.take(self.most_machines + n + 1, sizeof(Entry))
        cdef Jobs jobs
        with nogil:
            for k in range(self.stages):
                self.arrivals(k, begin, ready)
                jobs = self.stage[k]
                jobs.head = ready
                memcpy(order, self.by_time + k * n, self.workers[k] * sizeof(i64))
                sort_by(order, self.workers[k], key + k * n if k < keyed else ready, spare)
                value = max(value, self.pass_through(k, ready, begin + k * n))
                if keyed:
                    value = max(value, list_schedule(
                        &jobs, order, self.workers[k], begin + k * n,
                        machine + k * n if machine else spare, heap,
                    ))
                else:
                    value = max(value, jackson(&jobs, order, self.workers[k], begin + k * n, heap))
        return value

    def retime(self, keys):
        """The value and the begin times of the schedule that `keys` describe, or Jackson's."""
        cdef Arena scratch = Arena()
        cdef i64* begin = scratch.ints(self.size)
        if keys is None:
            value = self.schedule(NULL, 0, begin, NULL)
        else:
            value = self.schedule(scratch.view(keys, self.size), self.stages, begin, NULL)
        return value, make_table(begin, self.stages, self.count)

    def assign(self, keys):
        """As `retime`, and with the machine of each operation."""
        cdef Arena scratch = Arena()
        cdef i64 at, k
        cdef i64* begin = scratch.ints(self.size)
        cdef i64* machine = scratch.ints(self.size)
        value = self.schedule(scratch.view(keys, self.size), self.stages, begin, machine)
        for at in range(self.size):
            k = at // self.count
            machine[at] = self.machine_number[k][machine[at]] if self.time[at] else -1
        return (
            value,
            make_table(begin, self.stages, self.count),
            make_table(machine, self.stages, self.count),
        )

    def flip(self, begin):
        """Keys for this line, from a schedule of the reversed line."""
        shape = self.stages, self.count
        return -(begin.reshape(shape)[::-1] + make_table(self.time, self.stages, self.count))
