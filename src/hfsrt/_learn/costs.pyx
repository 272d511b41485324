"""What a target on a sum over the jobs implies for their ends, each with its reason.

No term falls as its variable rises. So the sum at the earliest values is a bound, and no term may
grow by more than that sum leaves of the target. Both hold at every lower target too.
"""

cimport cython

from hfsrt._learn.trail cimport RESOURCE, contradict, deduce, draft


cdef inline i64 cost_at(const Term* term, i64 value) noexcept nogil:
    return term.fee + term.rate * (value - term.date) if value > term.date else 0


@cython.final
cdef class Costs:
    cdef int setup(self, Trail* trail, object rows) except -1:
        self.arena, self.trail, self.terms = Arena(), trail, len(rows)
        self.term = <const Term*>self.arena.view(rows, 4 * self.terms)
        return 0

    cdef bint propagate(self, i64 target) noexcept nogil:
        """Lower the latest value of each term's variable. False on a conflict."""
        cdef const int* bound = self.trail.bound
        cdef const Term* term
        cdef i64 allowed, latest, spare = target
        cdef int i
        self.trail.work += 10 * self.terms
        for i in range(self.terms):
            spare -= cost_at(&self.term[i], bound[2 * self.term[i].variable])
        if spare < 0:
            self.deductions += 1
            self.draft_others(-1, -spare - 1)
            return contradict(self.trail)
        for i in range(self.terms):
            term = &self.term[i]
            allowed = spare + cost_at(term, bound[2 * term.variable])
            if cost_at(term, -bound[2 * term.variable + 1]) <= allowed:
                continue
            latest = term.date
            if allowed > term.fee:  # then the rate is above 0, or no value would cost too much
                latest += (allowed - term.fee) // term.rate
            self.deductions += 1
            self.draft_others(i, cost_at(term, latest + 1) - allowed - 1)
            if not deduce(self.trail, <int>(2 * term.variable + 1), <int>-latest, RESOURCE):
                return False
        return True

    cdef void draft_others(self, int skip, i64 surplus) noexcept nogil:
        """Draft why each term but `skip` costs what it does, less `surplus` in all."""
        cdef const Term* term
        cdef i64 value, added, ticks
        cdef int i
        for i in range(self.terms):
            term = &self.term[i]
            value = self.trail.bound[2 * term.variable]
            added = cost_at(term, value) - cost_at(term, self.trail.root[2 * term.variable])
            if i == skip:
                continue
            if added <= surplus:
                surplus -= added
                continue
            ticks = value - term.date - 1
            if term.rate:
                ticks = min(ticks, surplus // term.rate)
            surplus -= ticks * term.rate
            draft(self.trail, <int>(2 * term.variable), <int>(value - ticks))
        self.trail.work += 20 + 8 * self.terms
