"""A plan as a linked queue of operations for each machine."""

cimport cython

from hfsrt._core.basics cimport NEVER, heap_push, heap_replace
from hfsrt._core.sorting cimport sort_by
from hfsrt._plant.shop cimport Operation, Stage


@cython.final
cdef class Queues:
    def __init__(self, Shop shop):
        cdef Arena arena = Arena()
        self.arena, self.shop = arena, shop
        self.machine = arena.ints(shop.size)
        self.before, self.after = arena.ints(shop.size), arena.ints(shop.size)
        self.head, self.tail = arena.ints(shop.machines), arena.ints(shop.machines)
        self.unplaced, self.sole = arena.ints(shop.stages), arena.ints(shop.stages)
        self.order, self.waiting = arena.ints(shop.count), arena.ints(shop.count)
        self.scratch = arena.ints(shop.count)
        self.heap = <Entry*>arena.take(shop.count + 1, sizeof(Entry))
        self.clear()

    cdef void clear(self) noexcept nogil:
        cdef i64 i
        for i in range(self.shop.machines):
            self.head[i] = self.tail[i] = -1
        for i in range(self.shop.stages):
            self.unplaced[i], self.sole[i] = 0, -1
        for i in range(self.shop.size):
            self.machine[i] = self.before[i] = self.after[i] = -1
            self.unplaced[self.shop.operation[i].stage] += self.shop.operation[i].visited

    cdef bint load(self, const i64* plan, bint kept_only) noexcept nogil:
        """Kept operations come first, whatever the plan says. False if a machine does not exist."""
        cdef i64 k, j, at, count, machine
        cdef i64* key = self.waiting
        cdef const Operation* operation
        cdef const Stage* stage
        self.clear()
        for k in range(self.shop.stages):
            count, stage = 0, &self.shop.stage[k]
            for j in range(self.shop.count):
                operation = &self.shop.operation[j * self.shop.stages + k]
                if operation.kept_on >= 0:
                    key[j] = operation.floor - NEVER
                elif operation.visited and not kept_only:
                    key[j] = plan[j * self.shop.stages + k]
                else:
                    continue
                self.order[count] = j
                count += 1
            sort_by(self.order, count, key, self.scratch)
            for j in range(count):
                at = self.order[j] * self.shop.stages + k
                machine = self.shop.operation[at].kept_on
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
        self.unplaced[self.shop.operation[operation].stage] -= 1

    cdef void remove(self, i64 operation) noexcept nogil:
        cdef i64 machine = self.machine[operation]
        cdef i64 before = self.before[operation], after = self.after[operation]
        cdef i64* link = &self.head[machine] if before < 0 else &self.after[before]
        link[0] = after
        link = &self.tail[machine] if after < 0 else &self.before[after]
        link[0] = before
        self.machine[operation] = self.before[operation] = self.after[operation] = -1
        self.unplaced[self.shop.operation[operation].stage] += 1

    cdef bint sort_jobs(self, bint with_precedence, const i64* key) noexcept nogil:
        """Fill `order` so that every queue follows it, and say whether that is possible.

        With a `key`, the least goes first, and cycles are cut so that the order is complete.
        """
        cdef i64 j, k, at, other, place, size = 0, n = self.shop.count, stages = self.shop.stages
        cdef i64 uncut = 0
        cdef bint acyclic = True
        for j in range(n):
            self.waiting[j] = 1
            if with_precedence:
                self.waiting[j] += self.shop.job[j + 1].waits_for - self.shop.job[j].waits_for
            for k in range(stages):
                at = j * stages + k
                if self.machine[at] >= 0:
                    self.waiting[j] += self.before[at] >= 0
                elif self.sole[k] >= 0 and self.shop.operation[at].visited:
                    self.waiting[j] += self.tail[self.sole[k]] >= 0
            size = self.let_go(j, size, key)
        for place in range(n):
            if size == 0:
                if key == NULL:
                    return False
                if acyclic:
                    acyclic = False
                    for j in range(n):
                        self.scratch[j] = j
                    sort_by(self.scratch, n, key, <i64*>self.heap)
                while self.waiting[self.scratch[uncut]] <= 0:
                    uncut += 1
                self.waiting[self.scratch[uncut]] = 1
                size = self.let_go(self.scratch[uncut], size, key)
            j = self.order[place] = self.heap[0].item
            size -= 1
            heap_replace(self.heap, size, self.heap[size].key, self.heap[size].item)
            for k in range(stages):
                at = j * stages + k
                if self.after[at] >= 0:
                    size = self.let_go(self.shop.operation[self.after[at]].job, size, key)
                elif self.sole[k] >= 0 and self.tail[self.sole[k]] == at:
                    for other in range(n):
                        at = other * stages + k
                        if self.machine[at] < 0 and self.shop.operation[at].visited:
                            size = self.let_go(other, size, key)
            if with_precedence:
                for at in range(self.shop.job[j].holds_up, self.shop.job[j + 1].holds_up):
                    size = self.let_go(self.shop.later[at], size, key)
        return acyclic

    cdef inline i64 let_go(self, i64 job, i64 size, const i64* key) noexcept nogil:
        self.waiting[job] -= 1
        if self.waiting[job]:
            return size
        heap_push(self.heap, size, key[job] if key != NULL else 0, job)
        return size + 1
