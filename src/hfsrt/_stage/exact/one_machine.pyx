"""Carlier's branching for one machine: move the job that delays a critical set before or after it.

It goes straight to the conflict, wherever in time that lies, which a chronological search cannot.
"""

cimport cython

from hfsrt._core.basics cimport NEVER, Entry, heap_push, heap_replace, i64
from hfsrt._core.dispatch cimport Jobs, jackson
from hfsrt._core.memory cimport Arena
from hfsrt._core.search cimport FOUND, GAVE_UP, REFUTED, RUNNING, Outcome, Search
from hfsrt._core.sorting cimport argsort, resort_by
from hfsrt._stage.problem cimport Stage


cdef struct Change:
    i64* place
    i64 old
    i64* other_place  # the branch still to try, or NULL
    i64 other_value


@cython.final
cdef class SingleMachine(Search):
    cdef Stage stage
    cdef Jobs jobs
    cdef Change* trail
    cdef Entry* heap
    cdef i64* by_head
    cdef i64* order
    cdef i64* scratch
    cdef i64* failures  # how often each job was part of a set that did not fit
    cdef i64 changes, room, restart_at
    cdef i64 jobs_forced, overloads

    def __init__(self, Stage stage):
        cdef Arena arena = self.arena
        cdef i64 count = stage.count
        if stage.machines != 1:
            raise ValueError("the stage has more than one machine")
        self.stage, self.size, self.jobs, self.room = stage, count, stage.jobs, 2 * count + 50_000
        self.jobs.head, self.jobs.tail = arena.ints(count), arena.ints(count)
        self.begin, self.by_head = arena.ints(count), arena.ints(count)
        self.order, self.scratch = arena.ints(count), arena.ints(count)
        self.failures = arena.ints(count)
        self.heap = <Entry*>arena.take(count + 2, sizeof(Entry))
        self.trail = <Change*>arena.take(self.room, sizeof(Change))

    def counters(self):
        """How often each rule has applied."""
        return {"forced": self.jobs_forced, "preemptive": self.overloads}

    cdef Outcome restart(self) noexcept nogil:
        cdef i64 j
        for j in range(self.size):
            self.jobs.head[j], self.jobs.tail[j] = self.stage.jobs.head[j], self.stage.jobs.tail[j]
            self.by_head[j] = self.stage.by_head[j]
        self.changes = 0
        return RUNNING

    cdef Outcome resume(self) noexcept nogil:
        while self.work < self.pause_at:
            self.nodes += 1
            self.work += 70 * self.size + 50
            resort_by(self.by_head, self.size, self.jobs.head, self.scratch)
            if jackson(&self.jobs, self.by_head, self.size, self.begin, self.heap) <= self.target:
                return FOUND
            if self.changes == self.room:
                return GAVE_UP
            if (self.overloaded() or not self.branch()) and not self.backtrack():
                return REFUTED
            if self.nodes >= self.restart_at:
                self.restart_at += self.size + self.nodes // 2
                self.restart()
        return RUNNING

    cdef void raise_to(self, i64* place, i64 value) noexcept nogil:
        self.trail[self.changes] = Change(place, place[0], NULL, 0)
        self.changes += 1
        place[0] = max(place[0], value)

    cdef bint backtrack(self) noexcept nogil:
        cdef Change change
        while self.changes:
            self.changes -= 1
            change = self.trail[self.changes]
            change.place[0] = change.old
            if change.other_place:
                self.raise_to(change.other_place, change.other_value)
                return True
        return False

    cdef bint overloaded(self) noexcept nogil:
        """Whether even a preemptive schedule misses the target. Longest tail first is the best."""
        cdef i64 j, run, now = 0, released = 0, size = 0
        cdef i64* left = self.scratch
        while released < self.size or size:
            if size == 0:
                now = max(now, self.jobs.head[self.by_head[released]])
            while released < self.size and self.jobs.head[self.by_head[released]] <= now:
                j = self.by_head[released]
                left[j] = self.jobs.time[j]
                heap_push(self.heap, size, -self.jobs.tail[j], j)
                released, size = released + 1, size + 1
            j = self.heap[0].item
            run = left[j]
            if released < self.size:
                run = min(run, self.jobs.head[self.by_head[released]] - now)
            now, left[j] = now + run, left[j] - run
            if left[j] == 0:
                if now + self.jobs.tail[j] > self.target:
                    self.overloads += 1
                    return True
                size -= 1
                heap_replace(self.heap, size, self.heap[size].key, self.heap[size].item)
        return False

    cdef bint fail(self, i64 first, i64 last) noexcept nogil:
        cdef i64 i
        for i in range(first, last + 1):
            self.failures[self.order[i]] += 1
        return False

    cdef bint branch(self) noexcept nogil:
        """Take the first branch at a late job of Jackson's schedule, unless the node fails.

        Jobs that have failed before go first, so that easy conflicts do not multiply a hard one.
        """
        cdef i64* head = self.jobs.head
        cdef i64* tail = self.jobs.tail
        cdef const i64* time = self.jobs.time
        cdef i64 i, j, late, last = 0, worst = 0, most = -1, load = 0, earliest = NEVER
        argsort(self.order, self.size, self.begin, self.scratch)
        for i in range(self.size):
            j = self.order[i]
            if head[j] + time[j] + tail[j] > self.target:
                return False
            late = self.begin[j] + time[j] + tail[j] - self.target
            if late > 0 and (
                self.failures[j] > most or (self.failures[j] == most and late >= worst)
            ):
                last, worst, most = i, late, self.failures[j]
        if most < 0:
            return False
        cdef i64 shortest = tail[self.order[last]], first = last + 1
        while first > 0 and tail[self.order[first - 1]] >= shortest:
            first -= 1
            j = self.order[first]
            load, earliest = load + time[j], min(earliest, head[j])
            if earliest + load + shortest > self.target:
                return self.fail(first, last)
        # The set fits by itself, so it ran without a pause after a job with a shorter tail. All
        # of it was released after that job began, so that job is too long to go inside it.
        cdef i64 spare = self.target - earliest - load - shortest, culprit = self.order[first - 1]
        cdef bint before, after
        for i in range(self.size):
            j = self.order[i]
            if first <= i <= last or time[j] <= spare:
                continue
            before = head[j] + time[j] + load + shortest <= self.target
            after = earliest + load + time[j] + tail[j] <= self.target
            if not before and not after:
                return self.fail(first, last)
            if j == culprit or 2 * self.changes > self.room:
                continue
            if not before and head[j] < earliest + load:
                self.raise_to(&head[j], earliest + load)
                self.jobs_forced += 1
            elif not after and tail[j] < load + shortest:
                self.raise_to(&tail[j], load + shortest)
                self.jobs_forced += 1
        self.raise_to(&head[culprit], earliest + load)
        self.trail[self.changes - 1].other_place = &tail[culprit]
        self.trail[self.changes - 1].other_value = load + shortest
        return True
