"""A plan as a linked queue of operations for each machine."""

cimport cython

from hfsrt._core.basics cimport NEVER
from hfsrt._core.sorting cimport sort_by
from hfsrt._plant.shop cimport Operation, Stage


@cython.final
cdef class Queues:
    def __init__(self, Shop shop):
        cdef Arena arena = Arena()
        self.arena, self.shop = arena, shop
        self.machine, self.key = arena.ints(shop.size), arena.ints(shop.size)
        self.before, self.after = arena.ints(shop.size), arena.ints(shop.size)
        self.head, self.tail = arena.ints(shop.machines), arena.ints(shop.machines)
        self.length = arena.ints(shop.machines)
        self.unplaced, self.sole = arena.ints(shop.stages), arena.ints(shop.stages)
        self.sorted, self.scratch = arena.ints(shop.most_members), arena.ints(shop.most_members)
        self.clear()

    cdef void clear(self) noexcept nogil:
        cdef i64 i
        for i in range(self.shop.machines):
            self.head[i], self.tail[i], self.length[i] = -1, -1, 0
        for i in range(self.shop.stages):
            self.unplaced[i], self.sole[i] = self.shop.stage[i].count, -1
        for i in range(self.shop.size):
            self.machine[i] = self.before[i] = self.after[i] = -1
        self.all_unplaced = self.shop.visits

    cdef bint load(self, const i64* plan, bint kept_only) noexcept nogil:
        """Kept operations come first, whatever the plan says. False if a machine does not exist."""
        cdef i64 k, i, at, count, machine
        cdef const Operation* operation
        cdef const Stage* stage
        self.clear()
        for k in range(self.shop.stages):
            count, stage = 0, &self.shop.stage[k]
            for i in range(stage.count):
                at = stage.members[i]
                operation = &self.shop.operation[at]
                if operation.kept_on >= 0 or not kept_only:
                    self.key[at] = operation.floor - NEVER if operation.kept_on >= 0 else plan[at]
                    self.sorted[count] = at
                    count += 1
            sort_by(self.sorted, count, self.key, self.scratch)
            for i in range(count):
                at = self.sorted[i]
                machine = self.shop.operation[at].kept_on
                if machine < 0:
                    machine = self.shop.operation[at].only_machine
                if machine < 0:
                    machine = plan[self.shop.size + at]
                if not stage.first <= machine < stage.end:
                    return False
                self.insert(at, machine, self.tail[machine])
        return True

    cdef void insert(self, i64 operation, i64 machine, i64 behind) noexcept nogil:
        cdef i64* link = &self.head[machine] if behind < 0 else &self.after[behind]
        cdef i64 following = link[0]
        self.machine[operation] = machine
        self.before[operation], self.after[operation] = behind, following
        link[0] = operation
        link = &self.tail[machine] if following < 0 else &self.before[following]
        link[0] = operation
        self.length[machine] += 1
        self.unplaced[self.shop.machine[machine].stage] -= 1
        self.all_unplaced -= 1

    cdef void remove(self, i64 operation) noexcept nogil:
        cdef i64 machine = self.machine[operation]
        cdef i64 before = self.before[operation], after = self.after[operation]
        cdef i64* link = &self.head[machine] if before < 0 else &self.after[before]
        link[0] = after
        link = &self.tail[machine] if after < 0 else &self.before[after]
        link[0] = before
        self.machine[operation] = self.before[operation] = self.after[operation] = -1
        self.length[machine] -= 1
        self.unplaced[self.shop.machine[machine].stage] += 1
        self.all_unplaced += 1

    cdef i64 forced_behind(self, i64 operation) noexcept nogil:
        """An operation that this one must follow on its machine, or -1.

        An unplaced one that has only one machine left comes behind all that is queued there.
        """
        if self.machine[operation] >= 0:
            return self.before[operation]
        cdef i64 machine = self.shop.operation[operation].only_machine
        if machine < 0:
            machine = self.sole[self.shop.operation[operation].stage]
        return self.tail[machine] if machine >= 0 else -1
