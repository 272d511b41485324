"""What the limited machines of a stage imply for begin times, each with its reason.

Identical machines can run a set of operations exactly when no moment has more operations than
machines that have come free. Both rules count what must run in a stretch of time.
"""

cimport cython

from hfsrt._core.basics cimport keep_smallest
from hfsrt._learn.trail cimport RESOURCE, contradict, deduce, draft


@cython.final
cdef class Resources:
    """The first time variables are the begins of the operations, stage by stage."""

    cdef int setup(self, Trail* trail, object network) except -1:
        cdef int k, op, room = network.pools[:, 1:3].sum(axis=1).max()
        self.arena, self.trail = Arena(), trail
        self.stages, self.operations = len(network.pools), len(network.time)
        cdef const i64* available = self.arena.view(network.available, len(network.available))
        cdef const i64* time = self.arena.view(network.time, self.operations)
        self.stage = <Resource*>self.arena.take(self.stages, sizeof(Resource))
        self.time = <int*>self.arena.take(self.operations, sizeof(int))
        self.stage_of = <int*>self.arena.take(self.operations, sizeof(int))
        self.begins, self.ends = self.arena.ints(room), self.arena.ints(room)
        self.full = <int*>self.arena.take(4 * room, sizeof(int))
        self.early = <int*>self.arena.take(room, sizeof(int))
        self.late = <int*>self.arena.take(room, sizeof(int))
        self.need = <int*>self.arena.take(room, sizeof(int))
        for k, (first, count, machines, ordered) in enumerate(network.pools.tolist()):
            self.stage[k] = Resource(first, count, machines, available, True, True, 0, 0, ordered)
            available += self.stage[k].machines
            for op in range(first, self.operations):
                self.time[op], self.stage_of[op] = <int>time[op], k
        return 0

    cdef bint timetable(self, const Resource* stage) noexcept nogil:
        """An operation surely runs from its latest begin to its earliest end.

        Where such parts fill every machine, no other operation can run.
        """
        cdef const int* bound = self.trail.bound
        cdef int op, i, j = 0, height = 0, spans = 0, room = stage.count + stage.machines
        cdef i64 now, parts = 0
        for i in range(stage.machines):
            if stage.available[i]:
                self.begins[parts] = 0
                parts = keep_smallest(self.ends, parts, room, stage.available[i])
        for op in range(stage.first, stage.first + stage.count):
            self.early[op - stage.first] = bound[2 * op]
            self.late[op - stage.first] = -bound[2 * op + 1]
            if -bound[2 * op + 1] < bound[2 * op] + self.time[op]:
                keep_smallest(self.begins, parts, room, -bound[2 * op + 1])
                parts = keep_smallest(self.ends, parts, room, bound[2 * op] + self.time[op])
        self.trail.work += 10 + 3 * stage.count + parts * (10 + parts // 2)
        for i in range(parts):
            now = self.begins[i]
            while self.ends[j] <= now:
                j += 1
            height = i + 1 - j
            if height > stage.machines:
                self.draft_cover(stage, <int>now, -1, stage.machines + 1)
                return contradict(self.trail)
            if height == stage.machines:
                self.full[2 * spans], self.full[2 * spans + 1] = <int>now, <int>self.ends[j]
                spans += 1
        if spans:
            self.trail.work += 3 * stage.count * spans
            for op in range(stage.first, stage.first + stage.count):
                if bound[2 * op] < -bound[2 * op + 1] and not self.avoid(stage, op, spans):
                    return False
        return True

    cdef void draft_cover(self, const Resource* stage, int t, int skip, int count) noexcept nogil:
        """Draft why `count` machines are taken at time t, by others than `skip`."""
        cdef const int* bound = self.trail.bound
        cdef int op
        for op in range(stage.machines):
            count -= stage.available[op] > t
        for op in range(stage.first + stage.count - 1, stage.first - 1, -1):
            if count and op != skip and -bound[2 * op + 1] <= t < bound[2 * op] + self.time[op]:
                draft(self.trail, 2 * op, t + 1 - self.time[op])
                draft(self.trail, 2 * op + 1, -t)
                count -= 1
        self.trail.work += 30 + 2 * stage.count

    cdef bint avoid(self, const Resource* stage, int op, int spans) noexcept nogil:
        """Push both ends of a window off the full spans in which the operation has no part."""
        cdef const int* bound = self.trail.bound
        cdef int i, t, begin, end, time = self.time[op]
        cdef int own_begin = self.late[op - stage.first]
        cdef int own_end = self.early[op - stage.first] + time
        for i in range(spans):
            begin, end = self.full[2 * i], self.full[2 * i + 1]
            while bound[2 * op] < end and begin < bound[2 * op] + time:
                if own_begin <= begin < own_end:
                    break
                t = min(end, bound[2 * op] + time) - 1
                self.draft_cover(stage, t, op, stage.machines)
                draft(self.trail, 2 * op, t + 1 - time)
                self.timetable_deductions += 1
                if not deduce(self.trail, 2 * op, t + 1, RESOURCE):
                    return False
        for i in range(spans - 1, -1, -1):
            begin, end = self.full[2 * i], self.full[2 * i + 1]
            while -bound[2 * op + 1] < end and begin < time - bound[2 * op + 1]:
                if own_begin <= begin < own_end:
                    break
                t = max(begin, -bound[2 * op + 1])
                self.draft_cover(stage, t, op, stage.machines)
                draft(self.trail, 2 * op + 1, -t)
                if not deduce(self.trail, 2 * op + 1, time - t, RESOURCE):
                    return False
        return True

    cdef bint energy(self, const Resource* stage) noexcept nogil:
        """Energetic reasoning, over the stretches from an earliest begin to a latest end.

        Wherever an operation goes in its window, some least part of it falls in a stretch. Those
        parts must fit the machines. Stops at the first stretch that narrows a window.
        """
        cdef int x, y, i, a, b, total, spare, n = stage.count, events = self.trail.events
        cdef const int* time = self.time + stage.first
        cdef int* early = self.early
        cdef int* late = self.late
        cdef int* need = self.need
        cdef int longest = 0, begins = 0, ends = 0
        for i in range(n):
            early[i] = self.trail.bound[2 * (stage.first + i)]
            late[i] = -self.trail.bound[2 * (stage.first + i) + 1]
            if early[i] < late[i]:
                longest = max(longest, min(time[i], late[i] - early[i]))
            begins = <int>keep_smallest(self.begins, begins, n, early[i])
            ends = <int>keep_smallest(self.ends, ends, n, late[i] + time[i])
        self.trail.work += n * (10 + n)
        for x in range(n):
            a = <int>self.begins[x]
            if x and a == self.begins[x - 1]:
                continue
            for i in range(n):
                need[i] = max(0, min(time[i], early[i] + time[i] - a))
            y = n - 1
            while y >= 0 and self.ends[y] > a:
                b, total, spare = <int>self.ends[y], 0, 0
                for i in range(n):
                    total += max(0, min(need[i], b - max(a, late[i])))
                for i in range(stage.machines):
                    spare += <int>max(0, b - max(a, stage.available[i]))
                spare -= total
                self.trail.work += 10 + n // 2 + stage.machines
                if spare < longest:
                    if not self.squeeze(stage, a, b, spare):
                        return False
                    if self.trail.events > events:
                        return True
                # A stretch shorter by d has at most d less room on each machine.
                b -= max(0, spare - longest) // stage.machines
                while y >= 0 and self.ends[y] >= b:
                    y -= 1
        return True

    cdef bint squeeze(self, const Resource* stage, int a, int b, int spare) noexcept nogil:
        """No operation may take more of [a, b) than its least part plus what is spare."""
        cdef int i, op, time, room, left, right
        if spare < 0:
            self.draft_energy(stage, a, b, -1, -spare - 1)
            self.energy_deductions += 1
            return contradict(self.trail)
        self.trail.work += 3 * stage.count
        for i in range(stage.count):
            op = stage.first + i
            time = self.time[op]
            room = spare + max(0, min(self.need[i], b - max(a, self.late[i])))
            left = min(b, self.early[i] + time) - max(a, self.early[i])
            right = min(b, self.late[i] + time) - max(a, self.late[i])
            if left > room:
                self.draft_energy(stage, a, b, i, 0)
                draft(self.trail, 2 * op, a + room + 1 - time)
                self.energy_deductions += 1
                return deduce(self.trail, 2 * op, b - room, RESOURCE)
            if right > room:
                self.draft_energy(stage, a, b, i, 0)
                draft(self.trail, 2 * op + 1, room + 1 - b)
                self.energy_deductions += 1
                return deduce(self.trail, 2 * op + 1, time - a - room, RESOURCE)
        return True

    cdef void draft_energy(
        self, const Resource* stage, int a, int b, int skip, int surplus
    ) noexcept nogil:
        """Draft why each operation but `skip` has its part in [a, b), less `surplus` in all."""
        cdef int i, op, part, sure
        cdef const int* root = self.trail.root
        for i in range(stage.count):
            op = stage.first + i
            part = min(self.need[i], b - max(a, self.late[i]))
            if i == skip or part <= 0:
                continue
            sure = max(0, min(part, root[2 * op] + self.time[op] - a, b + root[2 * op + 1]))
            if part - sure <= surplus:
                surplus -= part - sure
            else:
                draft(self.trail, 2 * op, a + part - self.time[op])
                draft(self.trail, 2 * op + 1, part - b)
        self.trail.work += 30 + 6 * stage.count
