"""A plant and its goal in C structs.

A *plan* crosses as an array [3, job, stage]: a key that sorts each queue; the machine in the list
of all machines, which is -1 where a stage is skipped; and a hint for the searches, the job's place
in the order that the plan was built from, or -1.
"""

cimport cython
from libc.stdint cimport int32_t

from hfsrt._core.basics cimport NEVER
from hfsrt._plant.calendar cimport worked

cdef enum:
    MOST_TABLED = 1 << 17  # clock times for one calendar
    ALL_TABLED = 1 << 21


@cython.final
cdef class Shop:
    """Immutable once built. Plans are judged by `objective`, and keep `capped` within `cap`."""

    def __init__(self, form):
        instance = form.instance
        self.arena, self.count, self.stages = Arena(), instance.num_jobs, instance.num_stages
        self.size, self.machines = self.count * self.stages, sum(instance.machines)
        self.plan_size = 3 * self.size
        self.objective, self.capped, self.cap = form.goal.codes()
        self.horizon, self.whole_horizon = form.horizon()
        self.setup_needs_job = instance.setup_needs_job
        self.removal_needs_job = instance.removal_needs_job
        self.same_order = instance.same_order
        self.read_stages(form)
        self.read_jobs(form)

    cdef int read_stages(self, object form) except -1:
        cdef Arena arena = self.arena, scratch = Arena()
        cdef i64 k, i, first = 0
        cdef Stage* stage
        cdef const i64* row
        plant = form.plant
        distinct = plant.distinct_calendars
        cdef Calendar** calendars = <Calendar**>scratch.take(len(distinct) + 1, sizeof(Calendar*))
        for i, source in enumerate(distinct, 1):
            calendars[i] = self.read_calendar(
                source, min(form.usual_length, MOST_TABLED, ALL_TABLED // len(distinct))
            )
        self.step_work = 12 if distinct else 6
        self.stage = <Stage*>arena.take(self.stages, sizeof(Stage))
        self.machine = <Machine*>arena.take(self.machines, sizeof(Machine))
        for k in range(self.stages):
            stage, times, level = &self.stage[k], plant.times[k], plant.levels(k)[1]
            stage.first, stage.end = first, first + form.instance.machines[k]
            stage.times, stage.job_stride = arena.view(times, times.size), times.shape[2]
            stage.level_stride = self.count * stage.job_stride
            stage.level, stage.positions = arena.view(level, len(level)), len(level)
            if (table := plant.changeover[k]) is not None:
                stage.changeover, self.families = arena.view(table, table.size), len(table)
            if (table := plant.removal_after[k]) is not None:
                stage.removal_after, self.families = arena.view(table, table.size), len(table)
            stage.max_wait = NEVER if plant.max_wait[k] is None else plant.max_wait[k]
            stage.unbroken, stage.blocking = plant.unbroken[k], plant.blocking[k]
            self.learns |= stage.positions > 1
            self.pushes_back |= stage.blocking or stage.max_wait < NEVER
            row = scratch.view(form.machine_rows(k), 5 * (stage.end - first))
            for i in range(first, stage.end):
                self.machine[i] = Machine(
                    calendars[row[0]], k, i - first if stage.job_stride > 1 else 0,
                    worked(calendars[row[0]], row[1]), worked(calendars[row[0]], row[2]),
                    row[3], first + row[4] if row[4] >= 0 else -1,
                )
                row += 5
            first = stage.end
        self.remembers = self.families > 0
        return 0

    cdef int read_jobs(self, object form) except -1:
        cdef Arena arena = self.arena, scratch = Arena()
        cdef i64 j, k, at, travel
        cdef Job* job
        cdef const i64* row = scratch.view(form.job_rows(), 6 * (self.count + 1))
        cdef const i64* cell = scratch.view(form.operation_rows(), 7 * self.size)
        self.job = <Job*>arena.take(self.count + 1, sizeof(Job))
        self.operation = <Operation*>arena.take(self.size, sizeof(Operation))
        for j in range(self.count + 1):
            self.job[j] = Job(row[0], row[1], row[2], row[3], -1, -1, 0, row[4], row[5])
            row += 6
        for j in range(self.count):
            job, travel = &self.job[j], 0
            for k in range(self.stages):
                at, travel = j * self.stages + k, travel + cell[0]
                self.operation[at] = Operation(
                    j, k, cell[1], cell[2], job.last, -1, travel, cell[3], cell[4], cell[5], cell[6]
                )
                if self.operation[at].visited:
                    if job.last < 0:
                        job.first = at
                    else:
                        self.operation[job.last].onward = at
                    job.last, travel = at, 0
                    self.visits += 1
                    self.has_past |= self.operation[at].kept_on >= 0
                cell += 7
            job.travel = travel
        earlier, later, order = form.precedence_lists()
        self.earlier, self.later = arena.view(earlier, len(earlier)), arena.view(later, len(later))
        self.by_precedence, self.has_precedence = arena.view(order, self.count), len(later) > 0
        self.pushes_back |= self.has_precedence
        return 0

    cdef Calendar* read_calendar(self, object source, i64 tabled) except NULL:
        cdef Arena arena = self.arena
        cdef Calendar* calendar = <Calendar*>arena.take(1, sizeof(Calendar))
        cdef i64 time, ticks = 0, windows = len(source.opens)
        calendar[0] = Calendar(
            windows, source.steady, source.period, source.steady_work, source.period_work,
            source.longest, arena.view(source.opens, windows), arena.view(source.closes, windows),
            arena.view(source.before, windows), 0, 0,
            <int32_t*>arena.take(tabled, sizeof(int32_t)),
            <int32_t*>arena.take(tabled, sizeof(int32_t)),
        )
        for time in range(tabled):
            calendar.worked_by[time], calendar.begins_at[ticks] = <int32_t>ticks, <int32_t>time
            ticks = worked(calendar, time + 1)
        calendar.tabled_time, calendar.tabled_ticks = tabled, ticks
        return calendar
