"""How long the machines of a stage must stand idle before their first jobs can reach them.

On the reversed line the same figure is the idle time at wind-down.
"""

cimport cython
from libc.string cimport memcpy

from hfsrt._core.basics cimport NEVER, ceil_div, keep_smallest, replace_first

cdef enum:
    MOST_MACHINES = 256  # above this the sorted lists cost too much, and the bound is left out


@cython.final
cdef class Startup:
    def __init__(self, Line line):
        self.arena, self.line = Arena(), line
        self.start = self.arena.ints(line.all_machines)
        self.total = self.arena.ints(line.all_machines)
        self.used = self.arena.ints(line.stages)
        self.direct = self.arena.ints(line.most_machines)
        self.feeders = self.arena.ints(line.most_machines)

    cdef void compute(
        self, i64 k, const unsigned char* pending, const i64* ready, const i64* free
    ) noexcept nogil:
        """Fill stage k from the pending operations' earliest begins. Stage k - 1 comes first.

        Each machine that starts needs a job of its own, so the first u starts add up to at least
        the first u arrivals. Jobs still to pass the stage before arrive no sooner, in sum, than
        if its machines ran the shortest of them first, since that order minimises total
        completion time on machines that come free at different times.
        """
        cdef i64 n = self.line.count, m = self.line.stage[k].machines, at = k * n, before = at - n
        cdef i64* start = self.start + self.line.first_machine[k]
        cdef i64* total = self.total + self.line.first_machine[k]
        cdef const i64* time = self.line.time
        cdef i64 i, j, used = 0, direct = 0, fed = 0, lag = NEVER
        for j in range(n):
            if pending[at + j]:
                used = keep_smallest(start, used, m, ready[at + j])
                if k and pending[before + j]:
                    lag = min(lag, self.line.lag[before + j])
                    fed += 1
                else:
                    direct = keep_smallest(self.direct, direct, m, ready[at + j])
        self.used[k] = used
        for i in range(used):
            start[i] = max(start[i], free[i])

        cdef i64 feeders = self.used[k - 1] if fed else 0, place = 0, taken = 0, arrived = 0, end
        if fed:
            memcpy(self.feeders, self.start + self.line.first_machine[k - 1], 8 * feeders)
        for i in range(used):
            end, j = NEVER, 0
            if fed:
                j = self.line.by_time[before + place]
                while not (pending[before + j] and pending[at + j]):
                    place += 1
                    j = self.line.by_time[before + place]
                end = self.feeders[0] + time[before + j]
            if taken < direct and (not fed or self.direct[taken] <= end + lag):
                arrived += self.direct[taken]
                taken += 1
            else:
                arrived += end + lag
                replace_first(self.feeders, feeders, end)
                place, fed = place + 1, fed - 1
            total[i] = max(arrived, start[i] + (total[i - 1] if i else 0))


cdef Startup at_root(Line line):
    cdef Startup startup = Startup(line)
    cdef i64 k, at
    cdef unsigned char* pending = <unsigned char*>startup.arena.take(line.size, 1)
    with nogil:
        for at in range(line.size):
            pending[at] = line.time[at] > 0
        for k in range(line.stages):
            startup.compute(k, pending, line.head, line.stage[k].available)
    return startup


def route_bound(Line line):
    """No job is faster than its own route."""
    cdef i64 at, bound = 0
    for at in range(line.size):
        bound = max(bound, line.head[at] + line.time[at] + line.tail[at])
    return bound


def idle_bounds(Line line, Line mirror):
    """For each stage: start-up idle time, load and wind-down idle time, over the machines in use.

    The schedule may use any number of machines, so the least of those figures is the bound.
    """
    cdef i64 k, i, load, bound, here, there
    cdef Startup first = None, last = None
    if line.most_machines <= MOST_MACHINES:
        first, last = at_root(line), at_root(mirror)
    bounds = []
    for k in range(line.stages):
        load = 0
        for i in range(line.count):
            load += line.stage[k].time[i]
        bound = NEVER if load and first is not None else ceil_div(load, line.stage[k].machines)
        if first is not None:
            here, there = line.first_machine[k], mirror.first_machine[line.stages - 1 - k]
            for i in range(first.used[k]):
                bound = min(
                    bound, ceil_div(first.total[here + i] + load + last.total[there + i], i + 1)
                )
        bounds.append(bound)
    return bounds
