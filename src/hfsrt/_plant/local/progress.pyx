"""How far a partial plan has used up the plant, as one clock time. It only guides."""

cimport cython
from libc.math cimport exp, pow

from hfsrt._plant.calendar cimport Calendar
from hfsrt._plant.goal cimport LATE_JOBS, MOVES, excess_of, is_sum, value_of
from hfsrt._plant.shop cimport Operation, Stage

# What a tick by which all jobs leave sooner is worth. More leads off plateaus sooner, and strays
# further from the objective.
cdef double TILT = 0.3
# The scale of the heat where moves have a price. More scatters operations that never find back.
cdef double UNIT_IN_MOVES = 0.3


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
            self.mean_weight += shop.job[j].dates.weight / <double>shop.count
        self.typical = max(1.0, self.route / max(1, shop.visits))
        self.route /= max(1, shop.count)
        self.unit = self.typical * shop.stages / shop.machines / 4
        if shop.goal.lead == LATE_JOBS:
            self.unit = self.mean_weight / 2
        elif is_sum(shop.goal.lead):
            self.unit *= 4 * self.mean_weight
        self.factor = shop.goal.objective[shop.goal.lead]
        self.unit *= self.factor
        if shop.goal.objective[MOVES]:
            self.unit = min(self.unit, UNIT_IN_MOVES * shop.goal.objective[MOVES])
        self.weigh(4, 0)

    cdef void measure_stage(self, i64 k) noexcept nogil:
        """A machine's speed is its jobs' mean times over its own."""
        cdef const Stage* stage = &self.shop.stage[k]
        cdef const Operation* operation
        cdef const Calendar* calendar
        cdef const i64* times
        cdef i64 i, j, allowed, columns = stage.columns
        cdef double mean, fixed, duty, capacity = 0
        for i in range(stage.first, stage.end):
            self.pace[i] = self.price[i] = 1e-9
        for j in range(stage.count):
            operation = &self.shop.operation[stage.members[j]]
            times = operation.times
            mean, allowed, fixed = 0, 0, operation.setup + operation.removal
            for i in range(columns):
                if times[i] >= 0:
                    mean, allowed = mean + times[i], allowed + 1
            mean = mean / allowed + fixed
            for i in range(columns):
                if times[i] >= 0:
                    self.pace[stage.first + i] += mean
                    self.price[stage.first + i] += times[i] + fixed
            self.need[stage.members[j]] = mean
            self.route += mean
        for i in range(stage.first, stage.end):
            self.pace[i] /= self.price[i]
            calendar, duty = self.shop.machine[i].calendar, 1
            if calendar != NULL:
                duty = calendar.period_work / <double>calendar.period
            capacity += self.pace[i] * duty
        for i in range(stage.first, stage.end):
            self.pace[i] /= capacity
        for j in range(stage.count):
            self.need[stage.members[j]] /= capacity
            self.load[k] += self.need[stage.members[j]]

    cdef double energy(self, const Score* score, double time) noexcept nogil:
        """For a whole plan. Plateaus are tilted towards a sooner `time`, of whatever kind."""
        cdef double tilt = TILT / (self.route + 1) if self.shop.goal.lead == LATE_JOBS else TILT
        return value_of(&self.shop.goal, score) + self.factor * tilt * time + self.overrun(score)

    cdef double overrun(self, const Score* score) noexcept nogil:
        """The cost of missing the cap or a firm date: as if half the jobs paid for each tick."""
        cdef double ticks = excess_of(&self.shop.goal, score)
        if ticks == 0:
            return 0
        if self.shop.goal.capped[LATE_JOBS]:
            ticks *= self.typical
        return ticks * self.unit * (1 + self.shop.count) / (2 * self.typical)

    cdef void weigh(self, double sharpness, double slope) noexcept nogil:
        """The sharper, the more the heaviest stage counts. A slope favours the later stages."""
        cdef i64 i, k, at, stages = self.shop.stages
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
            for i in range(self.shop.stage[k].count):
                at = self.shop.stage[k].members[i]
                self.size[self.shop.operation[at].job] += share * self.need[at]
        for i in range(self.shop.machines):
            self.price[i] /= total
        for i in range(self.shop.count):
            self.size[i] /= total
