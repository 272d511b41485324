"""New prices for a node under which the search has grown large.

Any prices give a valid bound. Those of the root know nothing of what has been placed since, so
prices of its own often refute the node at once, and otherwise prune more below it.
"""

cimport cython

from hfsrt._core.basics cimport NEVER
from hfsrt._core.search cimport GAVE_UP, REFUTED, RUNNING
from hfsrt._line.bounds.ascent cimport Rest

cdef enum:
    MOST_CELLS = 1 << 21  # for all levels together: 16 MB
    STEPS = 100
    WAIT = 10  # steps' worth of search under a node before it is repriced


@cython.final
cdef class Repricing:
    def __init__(self, NodeBound bound, Prices root, bint eager):
        """If `eager`, every node is repriced at once."""
        cdef i64 i, cells = 0 if root is None else bound.line.size * root.width
        self.bound, self.owned, self.price = bound, [root], NEVER
        self.levels = max(1, min(MOST_LEVELS, MOST_CELLS // cells)) if cells else 1
        if self.levels > 1:
            self.ascent = Ascent(bound.line, root.target)
            self.owned += [Prices(bound.line, root.target) for _ in range(1, self.levels)]
            self.price = 0 if eager else WAIT * cells
        for i in range(self.levels):
            self.level[i] = <PyObject*>self.owned[i]

    cdef void begin(self, i64 level) noexcept nogil:
        """Start from the prices of `level`, on what the bound has just narrowed."""
        self.running = True
        self.ascent.begin(
            <Prices>self.level[level],
            Rest(
                self.bound.next_stage,
                self.bound.ready,
                self.bound.startup.used,
                self.bound.startup.start,
            ),
        )

    cdef Outcome step(self, i64 level, i64* work) noexcept nogil:
        """GAVE_UP means that the node stands, and its prices are those of `level`."""
        cdef i64 j
        if self.ascent.step(work):
            self.running, self.refutations = False, self.refutations + 1
            return REFUTED
        if self.ascent.steps < STEPS:
            return RUNNING
        self.running, self.renewals = False, self.renewals + 1
        self.ascent.store(<Prices>self.level[level])
        for j in range(self.bound.line.count):
            (<Prices>self.level[level]).price_job(j)
        return GAVE_UP
