"""Topological orders of a plan's operations and of its jobs, by Kahn's algorithm."""

cimport cython

from hfsrt._core.basics cimport heap_push, heap_replace
from hfsrt._core.sorting cimport argsort
from hfsrt._plant.shop cimport Job, Operation, Stage


@cython.final
cdef class Ordering:
    def __init__(self, Queues queues):
        cdef Arena arena = Arena()
        cdef Shop shop = queues.shop
        self.arena, self.shop, self.queues = arena, shop, queues
        self.operations, self.jobs = arena.ints(shop.visits), arena.ints(shop.count)
        self.waiting, self.ready = arena.ints(shop.size), arena.ints(2 * shop.size)
        self.follower, self.next_follower = arena.ints(shop.size), arena.ints(shop.size)
        self.heap = <Entry*>arena.take(shop.count + 1, sizeof(Entry))

    cdef void link_followers(self) noexcept nogil:
        cdef i64 at, before
        for at in range(self.shop.size):
            self.follower[at] = -1
        for at in range(self.shop.size):
            before = self.queues.forced_behind(at) if self.shop.operation[at].visited else -1
            if before >= 0:
                self.next_follower[at], self.follower[before] = self.follower[before], at

    cdef bint sort_operations(self) noexcept nogil:
        """Each comes after those that it waits for. False if the queues allow no such order."""
        self.cut = False
        if self.shop.same_order and not self.sort_jobs(False, NULL):
            return False
        if (
            (self.shop.limits_waits or self.shop.blocks) and self.queues.all_unplaced == 0
            and self.sort_jobs(True, NULL)
        ):
            self.list_by_job()
        elif self.shop.stage_order != NULL and not self.shop.has_precedence:
            self.list_by_stage()
        else:
            return self.list_topologically()
        return True

    cdef void list_by_job(self) noexcept nogil:
        """Where no job passes another, each can be settled before the next is begun."""
        cdef i64 rank, at, count = 0
        for rank in range(self.shop.count):
            at = self.shop.job[self.jobs[rank]].first
            while at >= 0:
                self.operations[count], count = at, count + 1
                at = self.shop.operation[at].onward

    cdef void list_by_stage(self) noexcept nogil:
        cdef i64 rank, i, at, count = 0
        cdef const Stage* stage
        for rank in range(self.shop.stages):
            stage = &self.shop.stage[self.shop.stage_order[rank]]
            for i in range(stage.first, stage.end):
                at = self.queues.head[i]
                while at >= 0:
                    self.operations[count], count = at, count + 1
                    at = self.queues.after[at]
            for i in range(stage.count if self.queues.unplaced[self.shop.stage_order[rank]] else 0):
                if self.queues.machine[stage.members[i]] < 0:
                    self.operations[count], count = stage.members[i], count + 1

    cdef bint list_topologically(self) noexcept nogil:
        """Placed operations go first, since the others wait for the ends of the queues.

        No operation needs its job sooner than one that it waits for. So a cycle can be timed only
        if all of it happens at one moment, which takes operations that hold their jobs for no time.
        """
        cdef const Operation* operation
        cdef const Job* job
        cdef i64 at, i, count, unplaced_done = self.shop.size, uncut = 0
        self.link_followers()
        self.placed_ready, self.unplaced_ready = 0, self.shop.size
        for at in range(self.shop.size):
            operation = &self.shop.operation[at]
            job = &self.shop.job[operation.job]
            if operation.visited:
                self.waiting[at] = 1 + (self.queues.forced_behind(at) >= 0)
                self.waiting[at] += 1 if operation.source >= 0 else job[1].waits_for - job.waits_for
                self.free_operation(at)
        for count in range(self.shop.visits):
            if self.placed_ready == 0 and unplaced_done == self.unplaced_ready:
                while uncut < self.shop.size and not (
                    self.shop.operation[uncut].instant and self.waiting[uncut] > 0
                ):
                    uncut += 1
                if uncut == self.shop.size:
                    return False
                self.waiting[uncut], self.cut = 1, True
                self.free_operation(uncut)
            if self.placed_ready:
                self.placed_ready -= 1
                at = self.ready[self.placed_ready]
            else:
                at, unplaced_done = self.ready[unplaced_done], unplaced_done + 1
            self.operations[count], operation, i = at, &self.shop.operation[at], self.follower[at]
            while i >= 0:
                self.free_operation(i)
                i = self.next_follower[i]
            if operation.onward >= 0:
                self.free_operation(operation.onward)
                continue
            job = &self.shop.job[operation.job]
            for i in range(job.holds_up, job[1].holds_up):
                if self.shop.job[self.shop.later[i]].first >= 0:
                    self.free_operation(self.shop.job[self.shop.later[i]].first)
        return True

    cdef inline void free_operation(self, i64 at) noexcept nogil:
        """`ready` holds a stack of placed operations, and from `size` on a queue of the others."""
        self.waiting[at] -= 1
        if self.waiting[at]:
            return
        if self.queues.machine[at] >= 0:
            self.ready[self.placed_ready], self.placed_ready = at, self.placed_ready + 1
        else:
            self.ready[self.unplaced_ready], self.unplaced_ready = at, self.unplaced_ready + 1

    cdef bint sort_jobs(self, bint with_precedence, const i64* key) noexcept nogil:
        """Fill `jobs` so that every queue follows it, and say whether that is possible.

        With a `key`, the least goes first, and cycles are cut so that the order is complete.
        """
        cdef i64 j, at, i, place, uncut = 0
        cdef i64* by_key = self.ready
        cdef bint acyclic = True
        self.link_followers()
        self.heap_size = 0
        for j in range(self.shop.count):
            self.waiting[j], at = 1, self.shop.job[j].first
            if with_precedence:
                self.waiting[j] += self.shop.job[j + 1].waits_for - self.shop.job[j].waits_for
            while at >= 0:
                i = self.queues.forced_behind(at)
                self.waiting[j] += i >= 0 and self.shop.operation[i].job != j
                at = self.shop.operation[at].onward
            self.free_job(j, key)
        for place in range(self.shop.count):
            if self.heap_size == 0:
                if key == NULL:
                    return False
                if acyclic:
                    argsort(by_key, self.shop.count, key, by_key + self.shop.count)
                while self.waiting[by_key[uncut]] <= 0:
                    uncut += 1
                self.waiting[by_key[uncut]], acyclic = 1, False
                self.free_job(by_key[uncut], key)
            j = self.jobs[place] = self.heap[0].item
            self.heap_size -= 1
            heap_replace(
                self.heap, self.heap_size, self.heap[self.heap_size].key,
                self.heap[self.heap_size].item,
            )
            at = self.shop.job[j].first
            while at >= 0:
                i = self.follower[at]
                while i >= 0:
                    if self.shop.operation[i].job != j:
                        self.free_job(self.shop.operation[i].job, key)
                    elif i < at and key == NULL:
                        return False
                    i = self.next_follower[i]
                at = self.shop.operation[at].onward
            if with_precedence:
                for i in range(self.shop.job[j].holds_up, self.shop.job[j + 1].holds_up):
                    self.free_job(self.shop.later[i], key)
        return acyclic

    cdef inline void free_job(self, i64 job, const i64* key) noexcept nogil:
        self.waiting[job] -= 1
        if self.waiting[job] == 0:
            heap_push(self.heap, self.heap_size, key[job] if key != NULL else 0, job)
            self.heap_size += 1
