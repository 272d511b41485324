"""How far a partial plan has used up the plant, as one clock time. It only guides."""

cimport cython
from libc.math cimport exp, pow

from hfsrt._plant.calendar cimport Calendar
from hfsrt._plant.shop cimport LATE_JOBS, Operation, Stage, is_sum


@cython.final
cdef class Progress:
    def __init__(self, Shop shop):
        cdef i64 k, j
        self.arena, self.shop = Arena(), shop
        self.pace = <double*>self.arena.take(shop.machines, sizeof(double))
        self.price = <double*>self.arena.take(shop.machines, sizeof(double))
        self.need = <double*>self.arena.take(shop.size, sizeof(double))
        self.load = <double*>self.arena.take(shop.stages, sizeof(double))
        self.size = <double*>self.arena.take(shop.count, sizeof(double))
        for k in range(shop.stages):
            self.measure_stage(k)
        for j in range(shop.count):
            self.mean_weight += shop.job[j].weight / <double>shop.count
        self.typical = max(1.0, self.route / max(1, shop.visits))
        self.route /= max(1, shop.count)
        self.unit = self.typical * shop.stages / shop.machines / 4
        if shop.objective == LATE_JOBS:
            self.unit = self.mean_weight / 2
        elif is_sum(shop.objective):
            self.unit *= 4 * self.mean_weight
        self.weigh(4, 0)

    cdef void measure_stage(self, i64 k) noexcept nogil:
        """A machine's speed is its jobs' mean times over its own."""
        cdef const Stage* stage = &self.shop.stage[k]
        cdef const Operation* operation
        cdef const Calendar* calendar
        cdef const i64* times
        cdef i64 i, j, allowed, columns = stage.job_stride
        cdef double mean, fixed, duty, capacity = 0
        for i in range(stage.first, stage.end):
            self.pace[i] = self.price[i] = 1e-9
        for j in range(self.shop.count):
            operation = &self.shop.operation[j * self.shop.stages + k]
            times = stage.times + j * columns
            mean, allowed, fixed = 0, 0, operation.setup + operation.removal
            for i in range(columns):
                if times[i] >= 0:
                    mean, allowed = mean + times[i], allowed + 1
            mean = mean / allowed + fixed
            for i in range(columns):
                if times[i] >= 0:
                    self.pace[stage.first + i] += mean
                    self.price[stage.first + i] += times[i] + fixed
            self.need[j * self.shop.stages + k] = mean
            self.route += mean
        for i in range(stage.first, stage.end):
            self.pace[i] /= self.price[i]
            calendar, duty = self.shop.machine[i].calendar, 1
            if calendar != NULL:
                duty = calendar.period_work / <double>calendar.period
            capacity += self.pace[i] * duty
        for i in range(stage.first, stage.end):
            self.pace[i] /= capacity
        for j in range(self.shop.count):
            self.need[j * self.shop.stages + k] /= capacity
            self.load[k] += self.need[j * self.shop.stages + k]

    cdef double energy(self, i64 value, i64 capped, double time) noexcept nogil:
        """For a whole plan. Plateaus are tilted towards a sooner `time`, of whatever kind."""
        cdef double tilt = 0.3 / (self.route + 1) if self.shop.objective == LATE_JOBS else 0.3
        return value + tilt * time + self.overrun(capped)

    cdef double overrun(self, i64 capped) noexcept nogil:
        """What it costs to pass the cap: as if half the jobs were to pay for each tick."""
        cdef double ticks = max(0, capped - self.shop.cap)
        if self.shop.capped == LATE_JOBS:
            ticks *= self.typical
        return ticks * self.unit * (1 + self.shop.count) / (2 * self.typical)

    cdef void weigh(self, double sharpness, double slope) noexcept nogil:
        """The sharper, the more the heaviest stage counts. A slope favours the later stages."""
        cdef i64 i, k, stages = self.shop.stages
        cdef double share, heaviest = 1e-9, total = 1e-300
        for k in range(stages):
            heaviest = max(heaviest, self.load[k])
        for i in range(self.shop.count):
            self.size[i] = 0
        for k in range(stages):
            share = pow(self.load[k] / heaviest, sharpness) * exp(slope * k / stages)
            total += share
            for i in range(self.shop.stage[k].first, self.shop.stage[k].end):
                self.price[i] = share * self.pace[i]
            for i in range(self.shop.count):
                self.size[i] += share * self.need[i * stages + k]
        for i in range(self.shop.machines):
            self.price[i] /= total
        for i in range(self.shop.count):
            self.size[i] /= total
