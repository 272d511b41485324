"""Conflict-driven search on begin times: does a schedule of value at most `target` exist?

It decides the window or the order that is most involved in recent conflicts, wherever on the line
that is. So on long lines it finds the few stages that matter, where a chronological search cannot.
"""

cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena, read_array
from hfsrt._core.search cimport FOUND, GAVE_UP, REFUTED, RUNNING, Outcome, Search
from hfsrt._learn.analysis cimport Analysis
from hfsrt._learn.nogoods cimport Nogoods
from hfsrt._learn.orders cimport Orders, Pair, count_pairs
from hfsrt._learn.resources cimport Resource, Resources
from hfsrt._learn.trail cimport (
    DECISION,
    MOST_EVENTS,
    MOST_REASONS,
    NOGOOD,
    ROUTE,
    Event,
    Fact,
    Trail,
    deduce,
    draft,
    negation,
    record,
)
from hfsrt._line.problem cimport Line

cdef enum:
    MOST_JOBS = 100
    MOST_OPERATIONS = 1000
    LARGEST_SUM = 1 << 28  # times are 32-bit here


cdef struct Side:
    int stage
    int follower, distance  # bound[follower] >= bound[this side] + distance, if not -1


@cython.final
cdef class Learning(Search):
    """Nogoods stay valid, and are kept, when the next target is lower."""

    cdef Line line
    cdef Trail trail
    cdef Resources resources
    cdef Orders orders
    cdef Nogoods nogoods
    cdef Analysis analysis
    cdef Side* side
    cdef i64* position  # of each operation in the line's arrays
    cdef i64* hinted
    cdef int variables, propagated
    cdef i64 horizon, learned_for, restart_at, restarts, keep

    @staticmethod
    def suits(Line line, i64 horizon):
        cdef i64 k
        for k in range(line.stages):
            horizon = max(horizon, line.stage[k].available[line.stage[k].machines - 1])
        for k in range(line.size):
            horizon = max(horizon, line.time[k], line.lag[k], -line.lag[k])
        return (
            line.count <= MOST_JOBS
            and 0 < line.size <= MOST_OPERATIONS
            and horizon < LARGEST_SUM // max(line.count, line.stages)
        )

    def __init__(self, Line line, i64 horizon):
        cdef Arena arena = self.arena
        cdef i64 sides = 2 * (line.size + count_pairs(line))
        if not Learning.suits(line, horizon):
            raise ValueError("the line is too large")
        self.line, self.size, self.horizon, self.learned_for = line, line.size, horizon, -1
        self.begin, self.hinted = arena.ints(line.size), arena.ints(line.size)
        self.position = arena.ints(line.size)
        self.side = <Side*>arena.take(2 * line.size, sizeof(Side))
        self.trail.bound = <int*>arena.take(sides, sizeof(int))
        self.trail.root = <int*>arena.take(sides, sizeof(int))
        self.trail.last = <int*>arena.take(sides, sizeof(int))
        self.trail.conflict = <Fact*>arena.take(sides + 2, sizeof(Fact))
        self.trail.event = <Event*>arena.take(MOST_EVENTS, sizeof(Event))
        self.trail.reasons = <Fact*>arena.take(MOST_REASONS, sizeof(Fact))
        self.link_routes()
        self.resources, self.nogoods, self.analysis = Resources(), Nogoods(), Analysis()
        self.resources.setup(&self.trail, line)
        self.orders = Orders()
        self.orders.setup(&self.trail, line, self.resources)
        self.variables = self.trail.operations + self.orders.pairs
        self.nogoods.setup(&self.trail, 2 * self.variables)
        self.analysis.setup(&self.trail, self.nogoods, self.variables)

    def hint(self, begin):
        """Lean toward a known schedule when splitting windows."""
        read_array(begin, self.hinted, self.size)

    def counters(self):
        """How often each rule has applied."""
        return {
            "conflicts": self.nodes,
            "timetable": self.resources.timetable_deductions,
            "energy": self.resources.energy_deductions,
            "orders": self.orders.orders_deduced,
            "pushes": self.orders.pushes,
        }

    cdef int link_routes(self) except -1:
        cdef Arena scratch = Arena()
        cdef i64 k, i, j, at, n = self.line.count
        cdef i64* before = scratch.ints(n)  # each job's last operation so far, counted from 1
        cdef i64* distance = scratch.ints(n)
        cdef int op, previous
        for k in range(self.line.stages):
            for i in range(self.line.workers[k]):
                j, op = self.line.by_time[k * n + i], self.trail.operations
                self.position[op], previous = k * n + j, <int>before[j] - 1
                self.side[2 * op] = self.side[2 * op + 1] = Side(<int>k, -1, <int>distance[j])
                if previous >= 0:
                    self.side[2 * op + 1].follower = 2 * previous + 1
                    self.side[2 * previous].follower = 2 * op
                    self.side[2 * previous].distance = <int>distance[j]
                before[j], distance[j] = op + 1, 0
                self.trail.operations += 1
            for j in range(n):
                at = k * n + j
                distance[j] += self.line.time[at] + self.line.lag[at]
        return 0

    cdef Outcome restart(self) noexcept nogil:
        cdef Trail* trail = &self.trail
        cdef i64 at
        cdef int op, earliest, latest
        if self.target > self.horizon:
            return GAVE_UP
        for at in range(self.size):
            if self.line.head[at] + self.line.time[at] + self.line.tail[at] > self.target:
                return REFUTED
        self.backtrack(0)
        cdef bint afresh = self.target >= self.learned_for or trail.full
        self.learned_for, trail.full, trail.drafted = self.target, False, 0
        if afresh:
            trail.events = trail.reasons_used = self.propagated = 0
            self.keep = 2000
        for op in range(self.variables):
            earliest, latest = 0, 1
            if op < self.trail.operations:
                at = self.position[op]
                earliest = <int>self.line.head[at]
                latest = <int>(self.target - self.line.tail[at] - self.line.time[at])
            if afresh:
                trail.bound[2 * op] = trail.root[2 * op] = earliest
                trail.bound[2 * op + 1] = trail.root[2 * op + 1] = -latest
                trail.last[2 * op] = trail.last[2 * op + 1] = -1
            elif -latest > trail.bound[2 * op + 1]:
                if not deduce(trail, 2 * op + 1, -latest, ROUTE):
                    return self.dead_end()
        for at in range(self.line.stages):
            self.resources.stage[at].changed = self.resources.stage[at].energy_stale = True
        if afresh:
            self.nogoods.tidy(0)
            for op in range(self.trail.operations):
                if not self.orders.propagate(2 * op, trail.bound[2 * op]):
                    return self.dead_end()
        return RUNNING

    cdef Outcome dead_end(self) noexcept nogil:
        self.learned_for = -1
        return GAVE_UP if self.trail.full else REFUTED

    cdef Outcome resume(self) noexcept nogil:
        cdef bint consistent = True
        cdef int op
        while self.trail.work < self.pause_at or not consistent:
            consistent = consistent and self.propagate()
            self.work = self.trail.work
            if not consistent:
                self.nodes += 1
                if self.trail.full or not self.analysis.learn():
                    return self.dead_end()
                consistent = self.backjump()
            elif self.work >= self.pause_at:
                break
            elif self.nodes >= self.restart_at or not self.nogoods.has_room():
                self.start_over()
            elif not self.decide():
                for op in range(self.trail.operations):
                    self.begin[self.position[op]] = self.trail.bound[2 * op]
                return FOUND
        self.work = self.trail.work
        return RUNNING

    cdef bint propagate(self) noexcept nogil:
        """Apply the rules, cheapest first, until done or paused. False on a conflict."""
        cdef Trail* trail = &self.trail
        cdef const Event* event
        cdef Resource* stage
        cdef i64 k
        while True:
            while self.propagated < trail.events:
                event = &trail.event[self.propagated]
                self.propagated += 1
                trail.work += 25
                if event.side < 2 * self.trail.operations and not self.follow_route(event):
                    return False
                if not self.orders.propagate(event.side, event.value):
                    return False
                if not self.nogoods.propagate(event.side, event.old, event.value):
                    return False
            for k in range(self.line.stages):
                stage = &self.resources.stage[k]
                if stage.changed and self.propagated == trail.events:
                    stage.changed = False
                    if not self.resources.timetable(stage):
                        return False
            for k in range(self.line.stages):
                stage = &self.resources.stage[k]
                if self.propagated == trail.events and not self.try_energy(stage):
                    return False
            if self.propagated == trail.events or trail.work >= self.pause_at:
                return True

    cdef inline bint follow_route(self, const Event* event) noexcept nogil:
        cdef const Side* side = &self.side[event.side]
        cdef Resource* stage = &self.resources.stage[side.stage]
        # After the root has dealt with a busy machine, orders do all that a timetable could.
        stage.changed, stage.energy_stale = stage.changed or not stage.ordered, True
        if side.follower < 0 or self.trail.bound[side.follower] >= event.value + side.distance:
            return True
        draft(&self.trail, event.side, event.value)
        return deduce(&self.trail, side.follower, event.value + side.distance, ROUTE)

    cdef bint try_energy(self, Resource* stage) noexcept nogil:
        """Energetic reasoning is dear, so it runs ever more seldom on a stage where it is idle."""
        if not stage.energy_stale:
            return True
        stage.energy_stale, stage.energy_wait = False, stage.energy_wait - 1
        if stage.energy_wait > 0 and self.trail.level:
            return True
        cdef int events = self.trail.events
        cdef bint fine = self.resources.energy(stage)
        if fine and self.trail.events == events:
            stage.energy_misses = min(stage.energy_misses + 1, 1000)
        else:
            stage.energy_misses = stage.energy_misses * 3 // 4
        stage.energy_wait = stage.energy_misses // 8
        return fine

    cdef void backtrack(self, int level) noexcept nogil:
        cdef Trail* trail = &self.trail
        cdef const Event* event
        while trail.events and trail.event[trail.events - 1].level > level:
            trail.events -= 1
            event = &trail.event[trail.events]
            trail.bound[event.side], trail.last[event.side] = event.old, event.previous
            trail.reasons_used = event.reasons_used
        trail.level, self.propagated = level, min(self.propagated, trail.events)

    cdef bint backjump(self) noexcept nogil:
        """Go back to where the new nogood has one open fact, and negate that."""
        cdef const Fact* facts = NULL
        cdef int size = self.analysis.size
        self.backtrack(self.analysis.back_level)
        if size > 1 and not self.nogoods.has_room():
            self.backtrack(0)
            return True
        if size > 1:
            facts = self.nogoods.add(self.analysis.learned, size, self.analysis.levels)
        return record(&self.trail, negation(self.analysis.learned[0]), NOGOOD, facts, size)

    cdef void start_over(self) noexcept nogil:
        """Restarts come at intervals that follow the ruler sequence 1, 2, 1, 4, 1, 2, 1, 8."""
        self.backtrack(0)
        self.restarts += 1
        self.restart_at = self.nodes + 50 * (self.restarts & -self.restarts)
        if self.nogoods.count > 2 * self.keep or not self.nogoods.has_room():
            self.nogoods.tidy(<int>self.keep)
            self.keep = min(self.keep + 100, 50_000)

    cdef bint decide(self) noexcept nogil:
        """Split a window or order a pair. False if the earliest begins are a schedule.

        Operations whose orders are all known cannot overlap there, so their windows stay open.
        """
        cdef const int* bound = self.trail.bound
        cdef const double* activity = self.analysis.activity
        cdef int at, best = -1
        for at in range(self.variables):
            if bound[2 * at] < -bound[2 * at + 1] and (best < 0 or activity[at] > activity[best]):
                if at >= self.trail.operations or not self.orders.rival_count[at]:
                    best = at
        self.trail.work += 20 + 2 * self.variables
        if best < 0:
            return False
        cdef int early = bound[2 * best], late = -bound[2 * best + 1]
        cdef int split = self.analysis.split[best]
        if not early < split <= late:
            split = (early + late + 1) // 2
        cdef Fact later = Fact(2 * best, split)
        self.trail.level += 1
        if self.wanted(best) < split:
            later = negation(later)
        record(&self.trail, later, DECISION, NULL, 0)
        return True

    cdef inline i64 wanted(self, int variable) noexcept nogil:
        """Its value in the hinted schedule."""
        if variable < self.trail.operations:
            return self.hinted[self.position[variable]]
        cdef Pair pair = self.orders.pair[variable - self.trail.operations]
        return self.hinted[self.position[pair.first]] < self.hinted[self.position[pair.second]]
