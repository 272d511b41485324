"""A plan as one order of the jobs, with the front that each job meets."""

cimport cython
from libc.string cimport memcpy

from hfsrt._core.basics cimport NEVER


@cython.final
cdef class JobOrder:
    def __init__(self, Shop shop):
        self.arena, self.shop = Arena(), shop
        self.appender, self.timing = Appender(shop), Timing(shop)
        self.jobs, self.key = self.arena.ints(shop.count), self.arena.ints(shop.count)
        self.pins = self.arena.ints(shop.size)
        self.fronts = self.arena.ints((shop.count + 1) * self.appender.width)
        memcpy(self.fronts, self.appender.empty, self.appender.width * sizeof(i64))

    cdef void read(self, const i64* plan) noexcept nogil:
        """The order that the plan hints at, that its queues follow, or one close to them."""
        cdef i64 j, at
        cdef const i64* hints = plan + 2 * self.shop.size
        self.timing.queues.load(plan, False)
        self.timing.run(NEVER, 1000 * self.shop.size)
        for j in range(self.shop.count):
            at = self.shop.job[j].first
            self.key[j] = self.timing.leaves[j]
            self.key[j] += self.timing.timed[at].slot.needs if at >= 0 else 0
        self.timing.queues.sort_jobs(True, self.key)
        memcpy(self.jobs, self.timing.queues.order, self.shop.count * sizeof(i64))
        for j in range(self.shop.count if hints[0] >= 0 else 0):
            self.jobs[hints[j * self.shop.stages]] = j
        for at in range(self.shop.size):
            self.pins[at] = -1
        self.appender.work += 60 * self.shop.size

    cdef bint pin_like(self, const i64* plan) noexcept nogil:
        """Pin what it takes to give every operation its machine in `plan`, and fill the fronts."""
        cdef i64 place, k, job, stages = self.shop.stages, width = self.appender.width
        cdef i64* pins
        cdef i64* front
        cdef const i64* wanted
        cdef bint fits
        for job in range(self.shop.count):
            self.appender.leaves[job] = NEVER
        for place in range(self.shop.count):
            job, front = self.jobs[place], self.fronts + place * width
            pins, wanted = self.pins + job * stages, plan + self.shop.size + job * stages
            fits = self.appender.append(job, pins, front, front + width)
            for k in range(stages):
                if not self.shop.operation[job * stages + k].visited:
                    continue
                if not fits or self.appender.chosen[k] != wanted[k]:
                    pins[k] = wanted[k]
                    fits = self.appender.append(job, pins, front, front + width)
            if not fits:
                return False
        return True

    cdef bint extend(self, i64 first, i64 end, i64* plan) noexcept nogil:
        """Fill the fronts after the places from `first` to `end`, and `plan` unless it is NULL."""
        cdef i64 place, job, width = self.appender.width
        cdef i64* front
        for place in range(first, self.shop.count if self.shop.has_precedence else first):
            self.appender.leaves[self.jobs[place]] = NEVER
        for place in range(first, end):
            job, front = self.jobs[place], self.fronts + place * width
            if not self.appender.append(
                job, self.pins + job * self.shop.stages, front, front + width
            ):
                return False
            if plan != NULL:
                self.appender.write(job, place, plan)
        return True
