"""The shape of every search that asks: is there a schedule whose value is at most `target`?"""

from hfsrt._core.memory cimport make_array


cdef class Search:
    """Runs in slices without the GIL. Between slices the caller sees to clocks and signals.

    A unit of `work` is one step of an inner loop, very roughly a nanosecond.
    """

    def __cinit__(self):
        self.arena = Arena()

    def aim(self, i64 target):
        """Drop the search in progress and start on a new target."""
        self.target, self.fresh = target, True

    def run(self, i64 work):
        """Search on for about `work` units. After any outcome but RUNNING, aim again."""
        cdef Outcome outcome = RUNNING
        self.pause_at = self.work + work
        self.prepare()
        with nogil:
            if self.fresh:
                outcome = self.restart()
                self.fresh = False
            if outcome == RUNNING:
                outcome = self.resume()
        return <int>outcome

    def found(self):
        """The begin times of the schedule behind the outcome FOUND."""
        return make_array(self.begin, self.size)

    cdef int prepare(self) except -1:
        """The one place where a search may allocate once it has been built."""
        return 0

    cdef Outcome restart(self) noexcept nogil:
        return RUNNING

    cdef Outcome resume(self) noexcept nogil:
        return GAVE_UP
