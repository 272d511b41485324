"""Conflict-driven search on a network: does a schedule of value at most `target` exist?

This is lazy clause generation (Ohrimenko, Stuckey and Codish 2009). It decides the window, order or
machine that is most involved in recent conflicts, wherever that is. So it finds the few stages
that matter, where a chronological search cannot.
"""

from hfsrt._core.basics cimport NEVER, i64
from hfsrt._core.memory cimport Arena, read_array
from hfsrt._core.search cimport FOUND, GAVE_UP, REFUTED, RUNNING, Outcome, Search
from hfsrt._learn.activities cimport Activities, drop_top, enlist
from hfsrt._learn.analysis cimport Analysis
from hfsrt._learn.arcs cimport Arcs
from hfsrt._learn.costs cimport Costs
from hfsrt._learn.nogoods cimport Nogoods
from hfsrt._learn.resources cimport Resource, Resources
from hfsrt._learn.trail cimport (
    ARC,
    DECISION,
    MOST_EVENTS,
    MOST_REASONS,
    NOGOOD,
    Event,
    Fact,
    Trail,
    deduce,
    negation,
    record,
)

cdef enum:
    RESTART_UNIT = 50  # conflicts: fewer follow the activities sooner, and redo more decisions
    # More nogoods prune more, and slow each step. So many are kept at first, so many more after
    # each tidying, and so many at most.
    FIRST_KEPT = 2000
    MORE_KEPT = 100
    MOST_KEPT = 50_000
    # Energetic reasoning skips one turn on a stage for each so many in which it found nothing.
    MISSES_A_SKIP = 8
    MOST_MISSES = 1000


cdef class Learning(Search):
    """Nogoods stay valid, and are kept, when the next target is lower."""

    cdef Trail trail
    cdef Resources resources
    cdef Arcs arcs
    cdef Costs costs
    cdef Nogoods nogoods
    cdef Analysis analysis
    # For each time variable, as in `Network`.
    cdef const i64* low
    cdef const i64* high
    cdef const i64* tail
    cdef const i64* splits
    cdef i64* hinted
    cdef int variables, propagated
    cdef i64 floor, learned_for, restart_at, restarts, keep

    def __init__(self, network):
        cdef Arena arena = self.arena
        cdef int times = len(network.low), sides = 2 * network.variables
        self.size = self.variables = network.variables
        self.floor, self.learned_for, self.trail.times = network.floor, -NEVER, times
        self.begin, self.hinted = arena.ints(self.size), arena.ints(self.size)
        self.low, self.high = arena.view(network.low, times), arena.view(network.high, times)
        self.tail, self.splits = arena.view(network.tail, times), arena.view(network.splits, times)
        self.trail.bound = <int*>arena.take(sides, sizeof(int))
        self.trail.root = <int*>arena.take(sides, sizeof(int))
        self.trail.last = <int*>arena.take(sides, sizeof(int))
        self.trail.conflict = <Fact*>arena.take(sides + 2, sizeof(Fact))
        self.trail.event = <Event*>arena.take(MOST_EVENTS, sizeof(Event))
        self.trail.reasons = <Fact*>arena.take(MOST_REASONS, sizeof(Fact))
        self.resources, self.arcs, self.costs = Resources(), Arcs(), Costs()
        self.nogoods, self.analysis = Nogoods(), Analysis()
        self.resources.setup(&self.trail, network)
        self.arcs.setup(&self.trail, sides, network.arcs)
        self.costs.setup(&self.trail, network.costs)
        self.nogoods.setup(&self.trail, sides, network.nogoods)
        self.analysis.setup(&self.trail, self.nogoods, self.variables)

    def hint(self, values):
        """Lean toward the variables' values in a known schedule."""
        read_array(values, self.hinted, self.size)

    def counters(self):
        """How often each rule has applied."""
        counts = {
            "conflicts": self.nodes,
            "timetable": self.resources.timetable_deductions,
            "energy": self.resources.energy_deductions,
            "orders": self.arcs.literals_deduced,
            "pushes": self.arcs.pushes,
        }
        if self.costs.terms:
            counts["costs"] = self.costs.deductions
        return counts

    cdef inline i64 latest(self, int variable) noexcept nogil:
        if variable >= self.trail.times:
            return 1
        return min(self.high[variable], self.target - self.tail[variable])

    cdef Outcome restart(self) noexcept nogil:
        cdef Trail* trail = &self.trail
        cdef int i
        if self.target < self.floor:
            return REFUTED
        for i in range(trail.times):
            if self.low[i] > self.latest(i):
                return REFUTED
        self.backtrack(0)
        cdef bint afresh = self.target >= self.learned_for or trail.full
        self.learned_for, trail.full, trail.drafted = self.target, False, 0
        for i in range(self.resources.stages):
            self.resources.stage[i].changed = self.resources.stage[i].energy_stale = True
        if afresh:
            return RUNNING if self.open_root() else self.dead_end()
        for i in range(trail.times):
            if -self.latest(i) > trail.bound[2 * i + 1]:
                if not deduce(trail, 2 * i + 1, <int>-self.latest(i), ARC):
                    return self.dead_end()
        return RUNNING

    cdef bint open_root(self) noexcept nogil:
        """Forget all that has been learned. False on a conflict."""
        cdef Trail* trail = &self.trail
        cdef int i
        trail.events = trail.reasons_used = self.propagated = 0
        self.keep = FIRST_KEPT
        for i in range(self.variables):
            trail.bound[2 * i] = trail.root[2 * i] = <int>self.low[i] if i < trail.times else 0
            trail.bound[2 * i + 1] = trail.root[2 * i + 1] = <int>-self.latest(i)
            trail.last[2 * i] = trail.last[2 * i + 1] = -1
            self.reopen(i)
        self.nogoods.tidy(0)
        for i in range(2 * trail.times):
            if not self.arcs.propagate(i, trail.bound[i]):
                return False
        return True

    cdef inline void reopen(self, int variable) noexcept nogil:
        """Operations whose orders are all known cannot overlap, so their windows stay open."""
        if variable >= self.trail.times or self.splits[variable]:
            enlist(&self.analysis.active, variable)

    cdef Outcome dead_end(self) noexcept nogil:
        self.learned_for = -NEVER
        return GAVE_UP if self.trail.full else REFUTED

    cdef Outcome resume(self) noexcept nogil:
        cdef bint consistent = True
        cdef int i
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
                for i in range(self.variables):
                    self.begin[i] = self.trail.bound[2 * i]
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
                if event.side < 2 * self.resources.operations:
                    stage = &self.resources.stage[self.resources.stage_of[event.side >> 1]]
                    # Beyond the root, orders do all that a timetable could.
                    stage.changed, stage.energy_stale = stage.changed or not stage.ordered, True
                if not self.arcs.propagate(event.side, event.value):
                    return False
                if not self.nogoods.propagate(event.side, event.old, event.value):
                    return False
            if self.costs.terms and not self.costs.propagate(self.target):
                return False
            for k in range(self.resources.stages):
                stage = &self.resources.stage[k]
                if stage.changed and self.propagated == trail.events:
                    stage.changed = False
                    if not self.resources.timetable(stage):
                        return False
            for k in range(self.resources.stages):
                stage = &self.resources.stage[k]
                if self.propagated == trail.events and not self.try_energy(stage):
                    return False
            if self.propagated == trail.events or trail.work >= self.pause_at:
                return True

    cdef bint try_energy(self, Resource* stage) noexcept nogil:
        """Energetic reasoning is dear, so it runs ever more seldom on a stage where it is idle."""
        if not stage.energy_stale or stage.count == 0:
            return True
        stage.energy_stale, stage.energy_wait = False, stage.energy_wait - 1
        if stage.energy_wait > 0 and self.trail.level:
            return True
        cdef int events = self.trail.events
        cdef bint fine = self.resources.energy(stage)
        if fine and self.trail.events == events:
            stage.energy_misses = min(stage.energy_misses + 1, MOST_MISSES)
        else:
            stage.energy_misses = stage.energy_misses * 3 // 4
        stage.energy_wait = stage.energy_misses // MISSES_A_SKIP
        return fine

    cdef void backtrack(self, int level) noexcept nogil:
        cdef Trail* trail = &self.trail
        cdef const Event* event
        while trail.events and trail.event[trail.events - 1].level > level:
            trail.events -= 1
            event = &trail.event[trail.events]
            trail.bound[event.side], trail.last[event.side] = event.old, event.previous
            trail.reasons_used = event.reasons_used
            self.reopen(event.side >> 1)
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
        self.restart_at = self.nodes + RESTART_UNIT * (self.restarts & -self.restarts)
        if self.nogoods.count > 2 * self.keep or not self.nogoods.has_room():
            self.nogoods.tidy(<int>self.keep)
            self.keep = min(self.keep + MORE_KEPT, MOST_KEPT)

    cdef bint decide(self) noexcept nogil:
        """Split a window or set a literal. False if the least values are a schedule."""
        cdef const int* bound = self.trail.bound
        cdef Activities* active = &self.analysis.active
        while active.size and bound[2 * active.heap[0]] == -bound[2 * active.heap[0] + 1]:
            drop_top(active)
            self.trail.work += 25
        if active.size == 0:
            return False
        cdef int best = active.heap[0], split = self.analysis.split[best]
        cdef int early = bound[2 * best], late = -bound[2 * best + 1]
        if not early < split <= late:
            split = (early + late + 1) // 2
        cdef Fact later = Fact(2 * best, split)
        self.trail.level += 1
        self.trail.work += 20
        if self.hinted[best] < split:
            later = negation(later)
        record(&self.trail, later, DECISION, NULL, 0)
        return True
