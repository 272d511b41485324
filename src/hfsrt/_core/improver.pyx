"""The shape of every local search: it holds the best schedule known, and tries to beat it."""

from hfsrt._core.basics cimport NEVER, scramble
from hfsrt._core.memory cimport make_array, read_array


cdef class Improver:
    """Runs in slices without the GIL, and counts work as `Search` does."""

    cdef int setup(self, i64 size, uint64_t seed) except -1:
        self.arena, self.size, self.value, self.random = Arena(), size, NEVER, scramble(seed)
        self.best = self.arena.ints(size)
        return 0

    def adopt(self, i64 value, begin):
        """Take a schedule found elsewhere as the best known."""
        read_array(begin, self.best, self.size)
        self.value = value

    def run(self, i64 lower, i64 work):
        """Search on for about `work` units, or until `value` is down to `lower`."""
        if self.value == NEVER:
            raise ValueError("adopt a schedule first")
        self.lower, self.pause_at = lower, self.work + work
        with nogil:
            self.resume()

    def found(self):
        """The begin times of the schedule behind `value`."""
        return make_array(self.best, self.size)

    cdef void resume(self) noexcept nogil:
        pass
