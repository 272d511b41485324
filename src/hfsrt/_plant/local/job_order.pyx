"""A plan as one order of the jobs, with the front that each job meets."""

cimport cython
from libc.string cimport memcpy

from hfsrt._core.basics cimport NEVER


@cython.final
cdef class JobOrder:
    def __init__(self, Shop shop):
        self.arena, self.shop = Arena(), shop
        self.appender, self.timing = Appender(shop), Timing(shop)
        if shop.crews:
            self.timing.allow_limits()
        self.jobs, self.key = self.arena.ints(shop.count), self.arena.ints(shop.count)
        self.forced = self.arena.ints(shop.size)
        self.fronts = self.arena.ints((shop.count + 1) * self.appender.layout.words)
        memcpy(self.fronts, self.appender.empty, self.appender.layout.words * sizeof(i64))

    cdef void read(self, const i64* plan) noexcept nogil:
        """The order that the plan hints at, that its queues follow, or one close to them."""
        cdef i64 j, at
        cdef const i64* hints = plan + 2 * self.shop.size
        self.timing.queues.load(plan, False)
        for at in range(self.shop.size if self.shop.crews else 0):
            self.timing.limits[at].floor = plan[at]
        self.timing.run(NEVER, 1000 * self.shop.size)
        for j in range(self.shop.count):
            at = self.shop.job[j].first
            self.key[j] = self.timing.leaves[j]
            self.key[j] += self.timing.timed[at].slot.needs if at >= 0 else 0
        self.timing.ordering.sort_jobs(True, self.key)
        memcpy(self.jobs, self.timing.ordering.jobs, self.shop.count * sizeof(i64))
        for j in range(self.shop.count if hints[0] >= 0 else 0):
            self.jobs[hints[j * self.shop.width]] = j
        for at in range(self.shop.size):
            self.forced[at] = -1
        self.appender.work += 60 * self.shop.size

    cdef bint force_like(self, const i64* plan) noexcept nogil:
        """Force what it takes to give each operation its machine in `plan`, and fill the fronts."""
        cdef i64 place, step, job, width = self.shop.width, words = self.appender.layout.words
        cdef i64* forced
        cdef i64* front
        cdef const i64* wanted
        cdef bint fits
        for job in range(self.shop.count):
            self.appender.leaves[job] = NEVER
        for place in range(self.shop.count):
            job, front = self.jobs[place], self.fronts + place * words
            forced, wanted = self.forced + job * width, plan + self.shop.size + job * width
            fits = self.appender.append(job, forced, front, front + words)
            for step in range(width if self.shop.machines > self.shop.stages else 0):
                if not self.shop.operation[job * width + step].visited:
                    continue
                if not fits or self.appender.chosen[step].machine != wanted[step]:
                    forced[step] = wanted[step]
                    fits = self.appender.append(job, forced, front, front + words)
            if not fits:
                return False
        return True

    cdef bint extend(self, i64 first, i64 end, i64* plan) noexcept nogil:
        """Fill the fronts after the places from `first` to `end`, and `plan` unless it is NULL."""
        cdef i64 place, job, words = self.appender.layout.words
        cdef i64* front
        for place in range(first, self.shop.count if self.shop.has_precedence else first):
            self.appender.leaves[self.jobs[place]] = NEVER
        for place in range(first, end):
            job, front = self.jobs[place], self.fronts + place * words
            if not self.appender.append(
                job, self.forced + job * self.shop.width, front, front + words
            ):
                return False
            if plan != NULL:
                self.appender.write(job, place, plan)
        return True
