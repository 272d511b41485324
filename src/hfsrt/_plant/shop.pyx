"""The table of operations and a goal, copied column by column into C structs.

A *plan* crosses as an array [3, job, step]: a key that sorts each queue; the machine in the list of
all machines, which is -1 where a step is skipped; and a hint for the searches, the job's place in
the order that the plan was built from, or -1. With crews, the keys are the setups' working ticks.
"""

cimport cython
from libc.stdint cimport int32_t, uintptr_t

from hfsrt._core.basics cimport NEVER
from hfsrt._plant.calendar cimport worked
from hfsrt._plant.goal cimport TERMS

cdef enum:
    # Early clock times are looked up rather than searched for, at 8 bytes each.
    MOST_TABLED = 1 << 17  # for one calendar
    ALL_TABLED = 1 << 21
    # The work of timing one operation.
    PLAIN_STEP = 6
    CALENDAR_STEP = 12


@cython.final
cdef class Shop:
    """Immutable once built."""

    def __init__(self, form):
        table = form.table
        self.arena, self.count, self.width = Arena(), table.jobs, table.width
        self.size, self.plan_size = self.count * self.width, 3 * self.count * self.width
        self.stages, self.machines = table.stages, sum(table.machines)
        self.horizon, self.whole_horizon = form.horizon()
        self.setup_needs_job = table.setup_needs_job
        self.removal_needs_job = table.removal_needs_job
        self.same_order = table.same_order
        self.step_work = CALENDAR_STEP if table.machine_calendars else PLAIN_STEP
        self.calendars = {None: 0}
        for source in table.all_calendars:
            self.read_calendar(
                source, min(form.usual_length, MOST_TABLED, ALL_TABLED // len(table.all_calendars))
            )
        if table.stage_order is not None:
            self.stage_order = self.arena.view(form.stage_order(), self.stages)
        self.read_goal(form)
        self.read_jobs(form)
        self.read_operations(form)
        self.read_stages(form)
        self.link_routes()
        self.read_crews(form)

    cdef int read_goal(self, object form) except -1:
        cdef int term
        objective, capped = form.goal.factors()
        for term in range(TERMS):
            self.goal.objective[term], self.goal.capped[term] = objective[term], capped[term]
        self.goal.cap, self.goal.lead = form.goal.cap, form.goal.lead()
        self.goal.least_lateness, self.goal.constrained = form.least_lateness(), form.constrained
        return 0

    cdef int read_jobs(self, object form) except -1:
        cdef Arena scratch = Arena()
        cdef i64 j, n = self.count
        table, arcs = form.table, form.arcs
        cdef const i64* weight = scratch.view(table.weight, n)
        cdef const i64* release = scratch.view(table.arrived, n)
        cdef const i64* due = scratch.view(table.due, n)
        cdef const i64* deadline = scratch.view(table.deadline, n)
        cdef const i64* earliest = scratch.view(arcs.earliest, n)
        cdef const i64* travel = scratch.view(table.last_travel, n)
        cdef const i64* waits_for = scratch.view(arcs.waits_for, n + 1)
        cdef const i64* holds_up = scratch.view(arcs.holds_up, n + 1)
        self.job = <Job*>self.arena.take(n + 1, sizeof(Job))
        for j in range(n):
            self.job[j].dates = Dates(weight[j], release[j], due[j], deadline[j])
            self.job[j].earliest, self.job[j].travel = earliest[j], travel[j]
            self.job[j].first = self.job[j].last = -1
        for j in range(n + 1):
            self.job[j].waits_for, self.job[j].holds_up = waits_for[j], holds_up[j]
        self.earlier = <const Arc*>self.arena.view(arcs.earlier, arcs.earlier.size)
        self.later = self.arena.view(arcs.later, arcs.later.size)
        self.has_precedence = arcs.later.size > 0
        return 0

    cdef int read_operations(self, object form) except -1:
        cdef Arena scratch = Arena()
        cdef i64 at, size = self.size
        cdef Operation* operation
        table, past = form.table, form.past_columns()
        cdef const i64* stage = scratch.view(table.stage, size)
        cdef const i64* family = scratch.view(table.family, size)
        cdef const i64* setup = scratch.view(table.setup, size)
        cdef const i64* removal = scratch.view(table.removal, size)
        cdef const i64* travel = scratch.view(table.travel, size)
        cdef const i64* lots = scratch.view(table.lots, size)
        cdef const i64* pinned_start = scratch.view(form.pinned_start, size)
        cdef const i64* home = scratch.view(form.home, size)
        cdef const i64* kept_on = scratch.view(past.kept_on, size)
        cdef const i64* floor = scratch.view(past.floor, size)
        cdef const i64* begun = scratch.view(past.begun, size)
        self.operation = <Operation*>self.arena.take(size, sizeof(Operation))
        for at in range(size):
            operation = &self.operation[at]
            operation.job, operation.stage = at // self.width, stage[at]
            operation.family = family[at]
            operation.setup, operation.removal = setup[at], removal[at]
            operation.travel, operation.lots = travel[at], lots[at]
            operation.pinned_start, operation.home = pinned_start[at], home[at]
            operation.kept_on, operation.floor = kept_on[at], floor[at]
            operation.begun = begun[at] != 0
            self.has_lots |= lots[at] > 1
            self.has_pins |= pinned_start[at] >= 0
            self.has_past |= kept_on[at] >= 0
        return 0

    cdef int read_stages(self, object form) except -1:
        cdef Arena arena = self.arena
        cdef i64 k, row, i, allowed, first = 0
        cdef Stage* stage
        cdef Operation* operation
        cdef const i64* times
        cdef i64* least_level
        table = form.table
        self.stage = <Stage*>arena.take(self.stages, sizeof(Stage))
        self.machine = <Machine*>arena.take(self.machines, sizeof(Machine))
        for k in range(self.stages):
            stage, level = &self.stage[k], table.levels(k)[1]
            stage.first, stage.end = first, first + table.machines[k]
            stage.count, stage.columns = form.times[k].shape[1:]
            stage.members = arena.view(table.members[k], stage.count)
            stage.level_stride = stage.count * stage.columns
            stage.level, stage.positions = arena.view(level, len(level)), len(level)
            stage.least_level = least_level = arena.copy(level, len(level))
            for i in range(stage.positions - 2, -1, -1):
                least_level[i] = min(least_level[i], least_level[i + 1])
            stage.max_wait = NEVER if table.max_wait[k] is None else table.max_wait[k]
            stage.unbroken, stage.blocking = table.unbroken[k], table.blocking[k]
            stage.changes_over = table.changeover[k] is not None
            stage.varies = stage.positions > 1 or table.removal_after[k] is not None
            times = arena.view(form.times[k], form.times[k].size)
            for row in range(stage.count):
                operation, allowed = &self.operation[stage.members[row]], 0
                operation.times, operation.visited = times + row * stage.columns, True
                for i in range(stage.columns):
                    operation.instant |= operation.times[i] == 0
                    if operation.times[i] >= 0:
                        operation.only_machine, allowed = first + i, allowed + 1
                if allowed > 1 or stage.columns < stage.end - first:
                    operation.only_machine = -1
            self.read_machines(form, k)
            self.learns |= stage.positions > 1
            self.visits += stage.count
            self.most_members, first = max(self.most_members, stage.count), stage.end
        self.remembers = self.families > 0
        return 0

    cdef int read_machines(self, object form, i64 k) except -1:
        cdef Arena scratch = Arena()
        cdef const Stage* stage = &self.stage[k]
        cdef Machine* machine = self.machine + stage.first
        cdef i64 i, count = stage.end - stage.first
        cdef const i64* cells
        table = form.table
        cdef const i64* available = scratch.view(table.available[k], count)
        cdef const i64* resume = scratch.view(form.resume[k], count)
        cdef const i64* family = scratch.view(form.last_family(k), count)
        cdef const i64* twin = scratch.view(form.twins(k), count)
        for i, source in enumerate(table.calendars[k]):
            machine[i].calendar = self.calendar_for(source)
            machine[i].stage, machine[i].column = k, i % stage.columns
            machine[i].free = worked(machine[i].calendar, available[i])
            machine[i].resume = worked(machine[i].calendar, resume[i])
            machine[i].family = family[i]
            machine[i].twin = stage.first + twin[i] if twin[i] >= 0 else -1
        if (tables := table.changeover[k]) is not None:
            cells, self.families = self.arena.view(tables, tables.size), tables.shape[1]
            for i in range(count):
                machine[i].changeover = cells + i % len(tables) * self.families * self.families
        if (tables := table.removal_after[k]) is not None:
            cells, self.families = self.arena.view(tables, tables.size), tables.shape[1]
            for i in range(count):
                machine[i].removal_after = cells + i % len(tables) * self.families * self.families
        return 0

    cdef int link_routes(self) except -1:
        cdef Arena scratch = Arena()
        cdef i64* latest = scratch.ints(self.stages)  # each stage's last operation so far, plus 1
        cdef i64 at, seen
        cdef Job* job
        cdef Operation* operation
        cdef Operation* source
        for at in range(self.size):
            operation = &self.operation[at]
            job = &self.job[operation.job]
            operation.source, operation.onward = job.last, -1
            operation.max_wait, operation.lots_sent = NEVER, 1
            if not operation.visited:
                continue
            if job.last < 0:
                job.first = at
            else:
                source = &self.operation[job.last]
                source.onward, source.lots_sent = at, operation.lots
                source.blocks = self.stage[source.stage].blocking
                operation.max_wait = self.stage[source.stage].max_wait
                self.blocks |= source.blocks
                self.limits_waits |= operation.max_wait < NEVER
            seen, latest[operation.stage], job.last = latest[operation.stage] - 1, at + 1, at
            if seen >= job.first:
                self.operation[seen].comes_again = True
            if (self.setup_needs_job and operation.setup) or (
                self.removal_needs_job and operation.removal
            ):
                operation.instant = False
        return 0

    cdef int read_crews(self, object form) except -1:
        cdef i64 c, i, at, first, last
        cdef Shift* shifts
        cdef Operation* operation
        crews, rows = form.table.crews, form.needs()
        self.crews, self.need_count = len(crews) if rows else 0, len(rows)
        self.crew = <Crew*>self.arena.take(self.crews, sizeof(Crew))
        for c in range(self.crews):
            shifts = <Shift*>self.arena.take(len(crews[c].shifts), sizeof(Shift))
            for i, (source, units) in enumerate(crews[c].shifts.items()):
                shifts[i] = Shift(self.calendar_for(source), units)
            self.crew[c] = Crew(shifts, len(crews[c].shifts), crews[c].units, 0)
        cdef Need* needs = <Need*>self.arena.take(self.need_count, sizeof(Need))
        for i, (at, c, first, last) in enumerate(rows):
            operation, needs[i] = &self.operation[at], Need(c, <Phase>first, <Phase>last)
            if operation.need_count == 0:
                operation.needs = needs + i
            operation.need_count += 1
            self.crew[c].needs += 1
            self.stage[operation.stage].crew_sets_up |= needs[i].first == SETUP
        return 0

    cdef const Calendar* calendar_for(self, object source) except? NULL:
        return <const Calendar*><uintptr_t>self.calendars[source]

    cdef int read_calendar(self, object source, i64 tabled) except -1:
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
        self.calendars[source] = <uintptr_t>calendar
        return 0
