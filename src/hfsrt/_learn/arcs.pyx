"""Distances between two time variables, which hold always or under a literal.

An arc raises the earliest value of its second variable, and lowers the latest of its first. If the
two windows leave no room for it, its literal is false. A nogood about such literals holds wherever
in time the operations lie, so it rules out far more than one about times.
"""

cimport cython

from hfsrt._learn.trail cimport ARC, RESOURCE, Fact, deduce, draft, holds, negation, stated

cdef enum:
    ALWAYS = -1


@cython.final
cdef class Arcs:
    cdef int setup(self, Trail* trail, int sides, object rows) except -1:
        """Each arc is two links. Each is listed under its source, and under its literal."""
        cdef Arena scratch = Arena()
        cdef i64 i, count = len(rows)
        cdef const i64* row = scratch.view(rows, 4 * count)
        cdef Link* both = <Link*>scratch.take(2 * count, sizeof(Link))
        cdef int literal, one, other, distance
        self.arena, self.trail = Arena(), trail
        self.links = <Link*>self.arena.take(4 * count, sizeof(Link))
        self.first = <int*>self.arena.take(sides + 1, sizeof(int))
        for i in range(count):
            literal, distance = <int>row[4 * i], <int>row[4 * i + 3]
            one, other = <int>row[4 * i + 1], <int>row[4 * i + 2]
            both[2 * i] = Link(literal, 2 * one, 2 * other, distance)
            both[2 * i + 1] = Link(literal, 2 * other + 1, 2 * one + 1, distance)
        for i in range(2 * count):
            self.first[both[i].source] += 1
            if both[i].literal != ALWAYS:
                self.first[both[i].literal] += 1
        for i in range(sides):
            self.first[i + 1] += self.first[i]
        for i in range(2 * count - 1, -1, -1):
            self.first[both[i].source] -= 1
            self.links[self.first[both[i].source]] = both[i]
            if both[i].literal != ALWAYS:
                self.first[both[i].literal] -= 1
                self.links[self.first[both[i].literal]] = both[i]
        return 0

    cdef bint propagate(self, int side, int value) noexcept nogil:
        """Follow up a bound that has risen to `value`. False on a conflict."""
        cdef const int* bound = self.trail.bound
        cdef const Link* link = self.links + self.first[side]
        cdef const Link* end = self.links + self.first[side + 1]
        if bound[side] > value:
            return True  # a later event does it all
        self.trail.work += 3 * (end - link)
        while link < end:
            if bound[link.side] < bound[link.source] + link.distance:
                if link.literal == ALWAYS or holds(self.trail, stated(link.literal)):
                    if not self.push(link):
                        return False
                elif not self.forbid(link):
                    return False
            link += 1
        return True

    cdef inline bint push(self, const Link* link) noexcept nogil:
        cdef int value = self.trail.bound[link.source]
        draft(self.trail, link.source, value)
        if link.literal != ALWAYS:
            draft(self.trail, link.literal, stated(link.literal).value)
            self.pushes += 1
        return deduce(self.trail, link.side, value + link.distance, ARC)

    cdef inline bint forbid(self, const Link* link) noexcept nogil:
        """Both bounds are blamed for no more than is needed, so that the nogood holds widely."""
        cdef const int* bound = self.trail.bound
        cdef int excess = bound[link.source] + link.distance + bound[link.side ^ 1] - 1
        cdef Fact opposite = negation(stated(link.literal))
        if excess < 0 or holds(self.trail, opposite):
            return True
        draft(self.trail, link.source, bound[link.source] - excess // 2)
        draft(self.trail, link.side ^ 1, bound[link.side ^ 1] - (excess + 1) // 2)
        self.literals_deduced += 1
        return deduce(self.trail, opposite.side, opposite.value, RESOURCE)
