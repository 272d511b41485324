"""Each job's ways through the plant by itself, on a grid of periods, and the time that they use.

Every valid plan gives each job one such way, with a cell for each operation. The cell holds its
true start, its uses lie within the ticks that it truly takes, and the job's cost is no more than
the true one. For that, lengths are the least possible, and a cell hands the job on as from its
first moment. Longest waits, blocking, one order and precedences only delay, so they are dropped.

On a coarse grid, the cheapest moment of a cell is much cheaper than a typical one, which misleads
the search for prices. So a *sampled* grid gives each cell only its first start. It proves nothing.
"""

cimport cython

from hfsrt._core.basics cimport NEVER
from hfsrt._plant.calendar cimport begins, done, spell_at, worked
from hfsrt._plant.goal cimport cost_of
from hfsrt._plant.rule cimport Supply, place, supply_at
from hfsrt._plant.shop cimport REMOVAL, REMOVAL_BEHIND, Crew, Job, Machine, Stage


cdef inline i64 _unbroken_by(const Calendar* calendar, i64 tick, i64 length) noexcept nogil:
    """Work that begins by this tick, and has no break, ends before the break that follows it."""
    cdef i64 closes = spell_at(calendar, begins(calendar, tick)).until
    if calendar == NULL or spell_at(calendar, closes).working:
        return tick
    return min(tick, worked(calendar, closes) - length)


@cython.final
cdef class TimeGrid:
    def __init__(self, Shop shop, heads, changeovers, i64 horizon, i64 shift, bint sampled):
        """Time is priced up to `horizon`. No operation needs its job before its head."""
        cdef Arena arena = Arena()
        cdef const i64* head = arena.view(heads, shop.size)
        cdef const i64* changeover = arena.view(changeovers, shop.size)
        cdef i64 j, at
        self.arena, self.shop, self.horizon, self.shift = arena, shop, horizon, shift
        self.sampled = sampled
        self.most_cost = NEVER // (shop.count + 2)
        self.add_pools()
        self.add_capacity()
        self.steps = <Step*>arena.take(shop.size, sizeof(Step))
        self.first_step = arena.ints(shop.count)
        for j in range(shop.count):
            at = shop.job[j].first
            while at >= 0 and shop.operation[at].kept_on >= 0:
                at = shop.operation[at].onward
            self.first_step[j] = at
            while at >= 0:
                self.add_step(at, head[at], changeover[at])
                at = shop.operation[at].onward

    @staticmethod
    def modes(Shop shop):
        """At most so many cells for each period of the horizon."""
        cdef i64 i, total = shop.machines + shop.crews
        for i in range(shop.machines):
            if shop.machine[i].twin < 0:
                total += shop.stage[shop.machine[i].stage].count
        return total

    cdef void add_pool(self, const Calendar* calendar, i64 begin) noexcept:
        cdef i64 periods = max(0, worked(calendar, self.horizon) - begin) >> self.shift
        self.pools[self.pool_count] = Pool(calendar, begin, periods, self.periods)
        self.pool_count += 1
        self.periods += periods + 1

    cdef int add_pools(self) except -1:
        """A crew counts the working ticks of one of the machines that it serves."""
        cdef Shop shop = self.shop
        cdef const Machine* machine
        cdef const Operation* operation
        cdef i64 i, at
        cdef i64* served = self.arena.ints(shop.crews)
        self.pools = <Pool*>self.arena.take(shop.machines + shop.crews, sizeof(Pool))
        self.pool_of = self.arena.ints(shop.machines)
        for i in range(shop.machines):
            machine = &shop.machine[i]
            self.pool_of[i] = self.pool_count if machine.twin < 0 else self.pool_of[machine.twin]
            if machine.twin < 0:
                self.add_pool(machine.calendar, max(machine.free, machine.resume))
        for at in range(shop.size):
            operation = &shop.operation[at]
            for i in range(operation.need_count):
                served[operation.needs[i].crew] = shop.stage[operation.stage].first
        for i in range(shop.crews):
            self.add_pool(shop.machine[served[i]].calendar, 0)
        return 0

    cdef void add_capacity(self) noexcept:
        """A unit of a crew gives a period no more ticks than it is there during it."""
        cdef const Pool* pool
        cdef const Crew* crew
        cdef const Calendar* shift
        cdef i64 i, p, s, opens, closes, length = <i64>1 << self.shift
        self.capacity = <double*>self.arena.take(self.periods, sizeof(double))
        for i in range(self.shop.machines):
            pool = &self.pools[self.pool_of[i]]
            for p in range(pool.periods):
                self.capacity[pool.first + p] += length
        for i in range(self.shop.crews):
            crew, pool = &self.shop.crew[i], &self.pools[self.pool_count - self.shop.crews + i]
            for p in range(pool.periods):
                opens = begins(pool.calendar, p * length)
                closes = done(pool.calendar, (p + 1) * length)
                for s in range(crew.shift_count):
                    shift = crew.shifts[s].calendar
                    self.capacity[pool.first + p] += crew.shifts[s].units * min(
                        length, worked(shift, closes) - worked(shift, opens)
                    )

    cdef int add_step(self, i64 at, i64 head, i64 changeover) except -1:
        """An operation also uses its machine for the least changeover from any other.

        That holds for a machine's first one too, since the machine is idle or unpriced until then.
        """
        cdef const Operation* operation = &self.shop.operation[at]
        cdef const Stage* stage = &self.shop.stage[operation.stage]
        cdef Step* step = &self.steps[at]
        cdef Mode* mode
        cdef i64 i, n, length
        step.head, step.first = head, self.buckets
        step.buckets = (max(0, self.horizon - head) >> self.shift) + 2
        self.buckets += step.buckets
        step.modes = <Mode*>self.arena.take(stage.end - stage.first, sizeof(Mode))
        for i in range(stage.first, stage.end):
            if self.shop.machine[i].twin >= 0 or self.least_time(operation, i) < 0:
                continue
            mode, step.mode_count = &step.modes[step.mode_count], step.mode_count + 1
            mode.machine, mode.use_count = i, 1
            mode.cells = <Cell*>self.arena.take(step.buckets, sizeof(Cell))
            mode.uses = <Use*>self.arena.take(1 + operation.need_count, sizeof(Use))
            length = operation.setup + self.least_time(operation, i) + operation.removal
            mode.uses[0] = Use(&self.pools[self.pool_of[i]], -changeover, changeover + length)
            for n in range(operation.need_count):
                self.add_crew(mode, operation, &operation.needs[n])
        return 0

    cdef void add_crew(self, Mode* mode, const Operation* operation, const Need* need) noexcept:
        """Only where the ticks that it takes are known from the start alone."""
        cdef const Pool* pool = &self.pools[self.pool_count - self.shop.crews + need.crew]
        cdef i64[4] edge
        cdef i64 first = need.first, last = need.last
        if pool.calendar != self.shop.machine[mode.machine].calendar:
            return
        if need.first == REMOVAL_BEHIND or (need.first == REMOVAL and self.shop.learns):
            return
        # Phase p lies between the edges p and p + 1.
        edge[0], edge[1] = 0, operation.setup
        edge[2] = edge[1] + self.least_time(operation, mode.machine)
        edge[3] = edge[2] + operation.removal
        mode.uses[mode.use_count] = Use(pool, edge[first], edge[last + 1] - edge[first])
        mode.use_count += 1

    cdef inline i64 least_time(self, const Operation* operation, i64 machine) noexcept nogil:
        cdef const Stage* stage = &self.shop.stage[operation.stage]
        cdef i64 level = stage.least_level[0] * stage.level_stride
        return operation.times[level + self.shop.machine[machine].column]

    cdef i64 fill(self, i64 at) noexcept nogil:
        """Work out the cells of one step. Returns the work done."""
        cdef const Operation* operation = &self.shop.operation[at]
        cdef const Step* step = &self.steps[at]
        cdef const Pool* pool
        cdef Cell* cell
        cdef Slot slot
        cdef Supply supply
        cdef i64 m, b, lead = 0 if self.shop.setup_needs_job else operation.setup
        slot.removal = operation.removal
        for m in range(step.mode_count):
            pool = step.modes[m].uses[0].pool
            slot.time = self.least_time(operation, step.modes[m].machine)
            for b in range(step.buckets):
                cell, supply = &step.modes[m].cells[b], supply_at(step.head + (b << self.shift))
                cell[0] = Cell(0, -1, 0)
                if not place(self.shop, operation, pool.calendar, pool.begin, &supply, 0, &slot):
                    continue
                if slot.displaced > 0:
                    continue
                cell.first, cell.onward = slot.first, self.onward(operation, &slot)
                if b == step.buckets - 1:
                    cell.first = cell.last = NEVER  # its time is free, which no price undercuts
                elif self.sampled:
                    cell.last = cell.first
                else:
                    cell.last = supply.arrival + (<i64>1 << self.shift)
                    cell.last = worked(pool.calendar, cell.last) - lead - 1
                    if self.shop.stage[operation.stage].unbroken and cell.last > cell.first:
                        cell.last = _unbroken_by(pool.calendar, cell.last, slot.last - slot.first)
        return step.mode_count * step.buckets * (15 + 2 * self.shop.step_work)

    cdef inline i64 onward(self, const Operation* operation, const Slot* slot) noexcept nogil:
        if operation.onward < 0:
            return self.job_cost(operation.job, slot.frees + self.shop.job[operation.job].travel)
        cdef const Operation* later = &self.shop.operation[operation.onward]
        cdef const Step* step = &self.steps[operation.onward]
        cdef const Pool* pool
        cdef Supply supply = supply_at(slot.hands_on + later.travel)
        cdef Slot own
        cdef i64 m, needs = NEVER
        # Under learning, a longer time than the least lets the first lot be needed sooner.
        if later.lots == 1 or self.shop.learns:
            return bucket_of(step, self.shift, supply.arrival)
        supply.last_arrival, own.removal = slot.frees + later.travel, later.removal
        for m in range(step.mode_count):
            pool = step.modes[m].uses[0].pool
            own.time = self.least_time(later, step.modes[m].machine)
            if place(self.shop, later, pool.calendar, pool.begin, &supply, 0, &own):
                needs = min(needs, own.needs)
        return bucket_of(step, self.shift, needs)

    cdef i64 job_cost(self, i64 job, i64 leaves) noexcept nogil:
        """What it adds to the sums."""
        cdef const Job* own = &self.shop.job[job]
        if leaves > own.dates.deadline:
            return self.most_cost
        return min(self.most_cost, cost_of(self.shop.goal.objective, &own.dates, leaves))
