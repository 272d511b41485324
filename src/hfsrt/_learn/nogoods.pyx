"""Learned sets of facts that cannot all hold, in a store of fixed size.

Each nogood watches two facts that do not hold yet. Watchers of a time are chained in bands by
value, so that raising a bound visits only those that it may concern.
"""

cimport cython
from libc.string cimport memcpy, memset

from hfsrt._learn.trail cimport NOGOOD, holds, negation, record, stated

cdef enum:
    BANDS = 64
    STORE = 1 << 22  # 16 MB
    WORST_RANK = 63
    # A nogood is a header and then its facts. A link is 2 * offset + the watched slot, or 0.
    SIZE = 0
    RANK = 1  # low for one that spans few decision levels or was of use lately
    NEXT = 2
    HEADER = 4


@cython.final
cdef class Nogoods:
    cdef int setup(self, Trail* trail, int sides, object given) except -1:
        """`given` has lists of literals, each after its length."""
        cdef Arena scratch = Arena()
        cdef i64 i, at = 0, length = len(given)
        cdef const i64* lists = scratch.view(given, length)
        self.bands = 2 * trail.times * (BANDS - 1) + sides
        self.arena, self.trail, self.sides, self.used = Arena(), trail, sides, HEADER
        self.store = <int*>self.arena.take(STORE, sizeof(int))
        self.first = <int*>self.arena.take(self.bands, sizeof(int))
        self.base = <int*>self.arena.take(sides, sizeof(int))
        self.shift = <int*>self.arena.take(sides, sizeof(int))
        while at < length:
            for i in range(lists[at]):
                trail.conflict[i] = stated(<int>lists[at + 1 + i])
            self.add(trail.conflict, <int>lists[at], 0)
            at += 1 + lists[at]
        self.given, self.count = self.used, 0
        return 0

    cdef bint has_room(self) noexcept nogil:
        return self.used + HEADER + 2 * self.sides < STORE

    cdef inline int* watchers(self, int side, int value) noexcept nogil:
        if side >= 2 * self.trail.times:
            return self.first + 2 * self.trail.times * (BANDS - 1) + side
        cdef int band = max(0, value - self.base[side]) >> self.shift[side]
        return self.first + side * BANDS + min(band, BANDS - 1)

    cdef inline void watch(self, int at, int slot) noexcept nogil:
        cdef Fact fact = (<Fact*>(self.store + at + HEADER))[slot]
        cdef int* first = self.watchers(fact.side, fact.value)
        self.store[at + NEXT + slot], first[0] = first[0], 2 * at + slot

    cdef const Fact* add(self, const Fact* facts, int size, int levels) noexcept nogil:
        """Store a nogood of two facts or more, and watch its first two."""
        cdef int at = self.used
        self.store[at + SIZE], self.store[at + RANK] = size, min(levels, WORST_RANK)
        memcpy(self.store + at + HEADER, facts, size * sizeof(Fact))
        self.used, self.count = at + HEADER + 2 * size, self.count + 1
        self.watch(at, 0)
        self.watch(at, 1)
        return <const Fact*>(self.store + at + HEADER)

    cdef void touch(self, const Fact* facts) noexcept nogil:
        """Note that a stored nogood took part in a conflict."""
        cdef int* rank = <int*>facts - HEADER + RANK
        rank[0] = max(0, rank[0] - 1 - rank[0] // 4)

    cdef bint propagate(self, int side, int old, int value) noexcept nogil:
        """Visit the watchers of the facts that a bound's rise from `old` has made hold."""
        cdef Trail* trail = self.trail
        cdef int* band = self.watchers(side, old + 1)
        cdef int* last = self.watchers(side, value)
        cdef int* link
        cdef Fact* facts
        cdef int at, slot, i, size
        while band <= last:
            link = band
            while link[0]:
                at, slot = link[0] >> 1, link[0] & 1
                facts = <Fact*>(self.store + at + HEADER)
                trail.work += 8
                if not old < facts[slot].value <= value or holds(trail, negation(facts[1 - slot])):
                    link = self.store + at + NEXT + slot
                    continue
                i, size = 2, self.store[at + SIZE]
                while i < size and holds(trail, facts[i]):
                    i += 1
                trail.work += 10 + i
                if i < size:
                    facts[slot], facts[i] = facts[i], facts[slot]
                    link[0] = self.store[at + NEXT + slot]
                    self.watch(at, slot)
                    continue
                if not record(trail, negation(facts[1 - slot]), NOGOOD, facts, size):
                    return False
                link = self.store + at + NEXT + slot
            band += 1
        return True

    cdef void tidy(self, int keep) noexcept nogil:
        """At the root: keep about the `keep` best nogoods, and drop facts that are now settled."""
        cdef int ranks[WORST_RANK + 1]
        cdef int i, side, size, kept, rank, worst = 0, at = self.given, end = self.used
        cdef const int* root = self.trail.root
        cdef Fact* facts
        memset(ranks, 0, sizeof(ranks))
        while at < end:
            ranks[self.store[at + RANK]] += 1
            at += HEADER + 2 * self.store[at + SIZE]
        while worst < WORST_RANK and keep >= ranks[worst]:
            keep, worst = keep - ranks[worst], worst + 1
        for side in range(2 * self.trail.times):
            self.base[side], self.shift[side] = root[side], 0
            while (-root[side ^ 1] - root[side]) >> self.shift[side] >= BANDS:
                self.shift[side] += 1
        memset(self.first, 0, self.bands * sizeof(int))
        self.trail.work += 3 * end
        at, self.used, self.count = HEADER, self.given, 0
        while at < self.given:
            self.watch(at, 0)
            self.watch(at, 1)
            at += HEADER + 2 * self.store[at + SIZE]
        while at < end:
            size, rank, kept = self.store[at + SIZE], self.store[at + RANK], 0
            facts = <Fact*>(self.store + at + HEADER)
            at += HEADER + 2 * size
            ranks[rank] -= 1  # now counts the younger ones of this rank
            if rank > worst or (rank == worst and ranks[rank] >= keep) or 2 * self.used > STORE:
                continue
            for i in range(size):
                if holds(self.trail, negation(facts[i])):
                    kept = 0
                    break
                if not holds(self.trail, facts[i]):
                    self.trail.conflict[kept] = facts[i]
                    kept += 1
            if kept > 1:
                self.add(self.trail.conflict, kept, rank + 2)
