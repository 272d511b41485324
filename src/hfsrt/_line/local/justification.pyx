"""A schedule as one queue for each stage, pushed to the left and to the right in turn.

A pass list-schedules every stage, and leaves each queue in order of end, last first. That is the
order of begin in reversed time, so the next pass runs the other way and is never worse.
"""

cimport cython
from libc.string cimport memcpy, memset

from hfsrt._core.basics cimport bit_length, replace_first
from hfsrt._core.sorting cimport resort_by


cdef struct Pass:
    # One stage's share of a pass. `nobody` is the job number of a machine that has had no job.
    i64 count, nobody
    const i64* order
    const Step* steps
    i64* free
    i64* ready
    i64* end
    i64* finished


cdef inline i64 run_stage(Pass stage, i64 machines) noexcept nogil:
    """Each machine's time carries its job's number, so jobs leave in order of end unsorted."""
    cdef i64 free[MOST_MACHINES]
    cdef i64 i, job, end, value = 0, place = stage.count
    for i in range(machines):
        free[i] = stage.free[i]
    for i in range(stage.count):
        job = stage.order[i]
        stage.finished[place] = free[0] & stage.nobody
        place -= (free[0] & stage.nobody) != stage.nobody
        end = max(max(stage.ready[job], stage.steps[job].head), free[0]) & ~stage.nobody
        end += stage.steps[job].time
        stage.end[job], stage.ready[job] = end, end + stage.steps[job].lag
        value = max(value, end + stage.steps[job].tail)
        replace_first(free, machines, end)
    for i in range(machines):
        stage.finished[place] = free[i] & stage.nobody
        place -= (free[i] & stage.nobody) != stage.nobody
    return value


cdef i64 run_any_stage(Pass stage, i64 machines) noexcept nogil:
    """With a constant count, the compiler keeps the machines in registers."""
    if machines == 1:
        return run_stage(stage, 1)
    if machines == 2:
        return run_stage(stage, 2)
    if machines == 3:
        return run_stage(stage, 3)
    if machines == 4:
        return run_stage(stage, 4)
    if machines == 5:
        return run_stage(stage, 5)
    return run_stage(stage, machines)


@cython.final
cdef class Queues:
    @staticmethod
    def suits(Line line):
        """No queues can take so long that a time and a job's number overflow one word."""
        cdef i64 at, k
        cdef double longest = 0
        for k in range(line.stages):
            longest += line.stage[k].available[line.stage[k].machines - 1]
        for at in range(line.size):
            longest += line.head[at] + line.time[at] + abs(<double>line.lag[at]) + line.tail[at]
        return line.most_machines <= MOST_MACHINES and longest < 2**(61 - bit_length(line.count))

    def __init__(self, Line line, Line mirror):
        cdef i64 k, j, place, n = line.count
        if not Queues.suits(line) or (mirror.count, mirror.stages) != (n, line.stages):
            raise ValueError("the line does not suit queues")
        self.arena, self.line, self.mirror, self.bits = Arena(), line, mirror, bit_length(n)
        self.order, self.end = self.arena.ints(line.size), self.arena.ints(line.size)
        self.ready, self.finished = self.arena.ints(n), self.arena.ints(n + 1)
        self.steps[0] = steps_of(line, self.bits, self.arena)
        self.steps[1] = steps_of(mirror, self.bits, self.arena)
        for k in range(line.stages):
            place = line.workers[k]
            memcpy(self.order + k * n, line.by_time + k * n, place * sizeof(i64))
            for j in range(n):
                if not line.stage[k].time[j]:
                    self.order[k * n + place] = j
                    place += 1
            self.busy |= line.stage[k].available[line.stage[k].machines - 1] > 0
            self.pass_work += 20 + n * (2 + line.stage[k].machines // 3)

    cdef void load(self, const i64* keys) noexcept nogil:
        """Queue each stage in order of `keys`, for a forward pass."""
        cdef i64 k, n = self.line.count
        for k in range(self.line.stages):
            resort_by(self.order + k * n, self.line.workers[k], keys + k * n, self.finished)
        self.backward = False

    cdef void turn(self) noexcept nogil:
        cdef i64 free[MOST_MACHINES]
        cdef i64 step, k, i, job, machines, value = 0, n = self.line.count
        cdef i64 nobody = ((<i64>1) << self.bits) - 1
        cdef Pass stage
        memset(self.ready, 0, n * sizeof(i64))
        for step in range(self.line.stages):
            k = self.line.stages - 1 - step if self.backward else step
            machines = self.line.stage[k].machines
            for i in range(machines):
                free[i] = nobody
                if not self.backward:
                    free[i] += self.line.stage[k].available[i] << self.bits
            stage = Pass(
                self.line.workers[k], nobody, self.order + k * n,
                self.steps[self.backward] + step * n, &free[0], self.ready, self.end + k * n,
                self.finished,
            )
            value = max(value, run_any_stage(stage, machines))
            memcpy(self.order + k * n, self.finished + 1, stage.count * sizeof(i64))
            for i in range(stage.count, n):
                job = stage.order[i]
                stage.end[job] = max(self.ready[job], stage.steps[job].head)
                self.ready[job] = stage.end[job] + stage.steps[job].lag
                value = max(value, stage.end[job] + stage.steps[job].tail)
        self.value, self.backward = value >> self.bits, not self.backward

    cdef void begin_times(self, i64* begin) noexcept nogil:
        """After a forward pass."""
        cdef i64 at
        for at in range(self.line.size):
            begin[at] = (self.end[at] >> self.bits) - self.line.time[at]


cdef Step* steps_of(Line line, int bits, Arena arena) except NULL:
    cdef Step* steps = <Step*>arena.take(line.size, sizeof(Step))
    cdef i64 at, scale = (<i64>1) << bits
    for at in range(line.size):
        steps[at] = Step(
            line.time[at] * scale + at % line.count,
            line.lag[at] * scale,
            line.head[at] * scale,
            line.tail[at] * scale,
        )
    return steps
