"""Turns a conflict into a nogood with one fact from its last decision level.

Replacing a fact by its reason keeps the set contradictory, so every nogood is valid.
"""

cimport cython

from hfsrt._learn.activities cimport rise
from hfsrt._learn.trail cimport ARC, DECISION, MOST_EVENTS, NOGOOD, event_of

cdef enum:
    UNNEEDED = -(1 << 30)
    DEEPEST = 4  # levels of reasons: more gives shorter nogoods, and fewer a second

# Each conflict counts this much more than the last. Higher forgets sooner.
cdef double RECENCY = 1.04
cdef double LARGEST_BUMP = 1e100  # before all activities are scaled down


cdef inline Fact premise(const Trail* trail, const Event* event, int i, int needed) noexcept nogil:
    """The i-th fact behind an event of which only `needed` is asked. It may be UNNEEDED."""
    cdef Fact fact = event.reason[i]
    if event.cause == ARC and fact.side < 2 * trail.times:
        fact.value -= event.value - needed
    elif event.cause == NOGOOD and fact.side == event.side ^ 1:
        fact.value = UNNEEDED
    return fact


@cython.final
cdef class Analysis:
    cdef int setup(self, Trail* trail, Nogoods nogoods, int variables) except -1:
        cdef Arena arena = Arena()
        cdef int i
        self.arena, self.trail, self.nogoods, self.variables = arena, trail, nogoods, variables
        self.learned = <Fact*>arena.take(2 * variables + 1, sizeof(Fact))
        self.source = <int*>arena.take(2 * variables + 1, sizeof(int))
        self.place = <int*>arena.take(2 * variables, sizeof(int))
        self.needed = <int*>arena.take(MOST_EVENTS, sizeof(int))
        self.seen_level = <int*>arena.take(MOST_EVENTS + 1, sizeof(int))
        self.split = <int*>arena.take(variables, sizeof(int))
        self.active.of = <double*>arena.take(variables, sizeof(double))
        self.active.heap = <int*>arena.take(variables, sizeof(int))
        self.active.place = <int*>arena.take(variables, sizeof(int))
        for i in range(variables):
            self.active.place[i] = -1
        self.bump = 1
        for i in range(MOST_EVENTS):
            self.needed[i] = UNNEEDED
        return 0

    cdef bint learn(self) noexcept nogil:
        """Fill `learned` from the trail's conflict. False if no decision is to blame."""
        cdef Trail* trail = self.trail
        cdef const Event* event
        cdef int i, needed, index = trail.events
        self.level, self.size, self.open_events = 0, 1, 0
        for i in range(trail.conflict_size if trail.level else 0):
            if trail.conflict[i].value > trail.root[trail.conflict[i].side]:
                self.level = max(self.level, trail.event[event_of(trail, trail.conflict[i])].level)
        if self.level == 0:
            return False
        for i in range(trail.conflict_size):
            self.blame(trail.conflict[i])
        while True:
            index -= 1
            needed = self.needed[index]
            if needed == UNNEEDED:
                continue
            self.needed[index], event = UNNEEDED, &trail.event[index]
            self.open_events -= 1
            if self.open_events == 0:
                break
            if event.cause == NOGOOD:
                self.nogoods.touch(event.reason)
            for i in range(event.size):
                self.blame(premise(trail, event, i, needed))
        self.learned[0] = Fact(event.side, needed)
        self.finish()
        return True

    cdef void blame(self, Fact fact) noexcept nogil:
        if fact.value <= self.trail.root[fact.side]:
            return
        cdef int index = event_of(self.trail, fact), place = self.place[fact.side]
        cdef bint new
        self.trail.work += 15
        if self.trail.event[index].level == self.level:
            new = self.needed[index] == UNNEEDED
            self.open_events += new
            self.needed[index] = max(self.needed[index], fact.value)
        else:
            new = place == 0
            if new:
                place = self.place[fact.side] = self.size
                self.size += 1
            if new or fact.value > self.learned[place].value:
                self.learned[place], self.source[place] = fact, index
        if new:
            self.active.of[fact.side >> 1] += self.bump
            rise(&self.active, fact.side >> 1)
            self.split[fact.side >> 1] = 1 - fact.value if fact.side & 1 else fact.value

    cdef bint implied(self, Fact fact, int index, int limit, int depth) noexcept nogil:
        """Whether learned facts older than the event `limit` imply a fact. Age bars circles."""
        cdef const Event* event = &self.trail.event[index]
        cdef int i, place
        cdef Fact cause
        if event.cause == DECISION or depth == DEEPEST:
            return False
        for i in range(event.size):
            cause = premise(self.trail, event, i, fact.value)
            place = self.place[cause.side]
            self.trail.work += 6
            if cause.value <= self.trail.root[cause.side] or (
                place and self.learned[place].value >= cause.value and self.source[place] < limit
            ):
                continue
            if not self.implied(cause, event_of(self.trail, cause), limit, depth + 1):
                return False
        return True

    cdef void finish(self) noexcept nogil:
        """Drop implied facts, and put the one of the highest level second, to be watched."""
        cdef int i, level, kept = 1
        cdef int* dropped = <int*>self.trail.conflict
        for i in range(1, self.size):
            dropped[i] = self.learned[i].side == self.learned[0].side or self.implied(
                self.learned[i], self.source[i], self.source[i], 0
            )
        self.stamp = self.stamp % (1 << 30) + 1
        self.levels, self.back_level = 1, 0
        for i in range(1, self.size):
            self.place[self.learned[i].side] = 0
            if dropped[i]:
                continue
            level = self.trail.event[self.source[i]].level
            self.levels += self.seen_level[level] != self.stamp
            self.seen_level[level], self.learned[kept] = self.stamp, self.learned[i]
            if level > self.back_level:
                self.back_level = level
                self.learned[1], self.learned[kept] = self.learned[kept], self.learned[1]
            kept += 1
        self.size = kept
        self.bump *= RECENCY
        if self.bump > LARGEST_BUMP:
            for i in range(self.variables):
                self.active.of[i] /= self.bump
            self.bump = 1
