"""An exact test of whether a stage's last few jobs can be shared out among its machines.

A chronological search learns only at its last step that the loads cannot come out right. This test
sees it many steps sooner. It forgets heads, which relaxes the problem; then each machine does best
to run its jobs longest tail first, and only the sharing out is left to enumerate.
"""

cimport cython

from hfsrt._core.basics cimport scramble

cdef enum:
    FIRST_SLOTS = 1 << 7
    MOST_SLOTS = 1 << 13
    MOST_STEPS = 30_000
    CREDIT = 30_000  # the steps that one refutation is taken to be worth


@cython.final
cdef class Endgame:
    """Ask `is_due`, `add` the pending jobs with the shortest tail first, then ask `refutes`."""

    def __init__(self, i64 key_size, i64 machines):
        self.arena, self.failed = Arena(), Memo(key_size, min(machines, <i64>MOST_PENDING), 2)
        self.slots, self.passed = FIRST_SLOTS, <uint64_t*>self.arena.ints(FIRST_SLOTS)

    cdef int grow(self) except -1:
        """The tables start small, since clearing them would be most of a short search."""
        if self.slots < min(self.passes, <i64>MOST_SLOTS):
            self.passed = <uint64_t*>self.arena.ints(8 * self.slots)
            self.slots *= 8
        return self.failed.grow()

    cdef void clear(self) noexcept nogil:
        """Failures hold for one target only."""
        self.failed.clear()

    cdef bint is_due(self, i64 pending) noexcept nogil:
        """The test is skipped ever more often at sizes where it has cost more than it gave."""
        if pending < 2 or pending > MOST_PENDING:
            return False
        self.count, self.rest[pending] = 0, self.rest[pending] - 1
        return self.rest[pending] <= 0

    cdef void add(self, i64 time, i64 tail) noexcept nogil:
        self.time[self.count], self.tail[self.count] = time, tail
        self.count += 1

    cdef bint refutes(
        self, const i64* key, const i64* start, i64 machines, i64 target, i64* work
    ) noexcept nogil:
        """`key` names the pending jobs. `start` is ascending, with no more entries than jobs."""
        cdef uint64_t digest = <uint64_t>target
        cdef i64 i, load = 0
        for i in range(self.failed.key_size):
            digest = scramble(digest + <uint64_t>key[i])
        for i in range(machines):
            digest = scramble(digest + <uint64_t>start[i])
            self.room[i] = target - start[machines - 1 - i]
        work[0] += 40
        # A collision here only skips a test.
        if self.passed[digest & (self.slots - 1)] == digest:
            return False
        if self.failed.covers(key, start, machines, work):
            return True
        for i in range(self.count):
            load += self.time[i]
        self.machines, self.steps = <int>machines, 0
        cdef bint refuted = not self.fits(0, (<uint32_t>1 << self.count) - 1, load)
        cdef i64* debt = &self.debt[self.count]
        work[0] += 3 * self.steps
        debt[0] = max(-50 * CREDIT, debt[0] + self.steps - CREDIT * refuted)
        self.rest[self.count] = min(debt[0] // (10 * CREDIT), 10_000)
        if refuted:
            self.failed.add(key, start, machines)
            self.refutations += 1
        else:
            self.passed[digest & (self.slots - 1)] = digest
            self.passes += 1
        return refuted

    cdef i64 room_after(self, int machine, uint32_t left) noexcept nogil:
        """The most load that the later machines can take: each loses a last job's tail."""
        cdef int job = 0, other = self.machines - 1
        cdef i64 room = 0
        while other > machine and left >> job:
            if left >> job & 1:
                room += max(0, self.room[other] - self.tail[job])
                other -= 1
            job += 1
        self.steps += job
        return room

    cdef bint fits(self, int machine, uint32_t left, i64 load) noexcept nogil:
        """Whether the jobs `left` may fit from this machine on; also True when out of steps.

        The recursion is at most three levels a job deep.
        """
        cdef int job, before = -1
        cdef i64 most, span = 0
        cdef uint32_t others
        if machine == self.machines - 1:
            for job in range(self.count):
                if left >> job & 1:
                    span = max(span, self.tail[job]) + self.time[job]
            self.steps += self.count
            return left == 0 or span <= self.room[machine]
        if load <= self.room_after(machine, left) and self.fits(machine + 1, left, load):
            return True
        for job in range(self.count):
            if not left >> job & 1:
                continue
            span = self.tail[job] + self.time[job]
            if span > self.room[machine] or (
                before >= 0
                and self.time[before] == self.time[job]
                and self.tail[before] == self.tail[job]
            ):
                continue
            before, others = job, left ^ (<uint32_t>1 << job)
            most = self.room_after(machine, others)
            if self.tail[job] + load - most <= self.room[machine] and self.extend(
                machine, others, job + 1, span, load - self.time[job], most
            ):
                return True
        return False

    cdef bint extend(
        self, int machine, uint32_t left, int first, i64 span, i64 load, i64 most
    ) noexcept nogil:
        """Put more jobs in front of a machine's `span`, until at most `most` load is left."""
        cdef int job
        cdef i64 longer
        cdef bint full = True
        self.steps += 3 + self.count - first
        if self.steps > MOST_STEPS:
            return True
        for job in range(first, self.count):
            longer = max(span, self.tail[job]) + self.time[job]
            if longer > self.room[machine] or not left >> job & 1:
                continue
            # If one more job fits, taking it only helps the other machines.
            full = False
            if longer + load - self.time[job] - most <= self.room[machine] and self.extend(
                machine, left ^ (<uint32_t>1 << job), job + 1, longer, load - self.time[job], most
            ):
                return True
        return full and load <= most and self.fits(machine + 1, left, load)
