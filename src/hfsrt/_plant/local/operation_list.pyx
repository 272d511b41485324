"""A plan as one list of all operations, with moves that retime only what they change.

Each operation stands behind all that it waits for, and each queue follows the list. Operations
take their crews in that order too. A move marks the operations whose neighbours it changes as
*dirty*, and one that is retimed passes the mark on only if its times have changed.
"""

cimport cython
from libc.string cimport memcpy

from hfsrt._core.basics cimport NEVER
from hfsrt._plant.goal cimport MOVES, TOTAL_CHANGEOVER, cost_of
from hfsrt._plant.rule cimport Slot
from hfsrt._plant.shop cimport Job, Operation
from hfsrt._plant.timing cimport TIMED

cdef enum:
    WHOLE_WORK = 400  # for each operation; a move that takes longer to time counts as impossible
    CREW_PATIENCE = 1000  # how often an operation is put off for a crew before the same holds


@cython.final
cdef class OperationList:
    def __init__(self, Shop shop):
        cdef Arena arena = Arena()
        cdef i64 at
        self.arena, self.shop, self.timing = arena, shop, Timing(shop)
        self.queues, self.order = self.timing.queues, self.timing.ordering.operations
        self.rank, self.dirty = arena.ints(shop.size), arena.ints(shop.size)
        self.dragged, self.gains = arena.ints(shop.size), arena.ints(shop.size)
        self.old_order, self.scratch = arena.ints(shop.visits), arena.ints(shop.visits)
        self.requeued = <Requeued*>arena.take(2 * shop.size, sizeof(Requeued))
        self.retimed = <Retimed*>arena.take(shop.visits, sizeof(Retimed))
        self.whole = shop.limits_waits or shop.blocks or shop.same_order
        if shop.crews:
            self.timing.allow_limits()
        for at in range(shop.size):
            self.kept += shop.operation[at].kept_on >= 0

    cdef bint load(self, const i64* plan) noexcept nogil:
        """False if no list states the plan."""
        cdef i64 at
        cdef bint timed
        self.queues.load(plan, False)
        for at in range(self.shop.size if self.shop.crews else 0):
            self.timing.limits[at].floor = plan[at]
        self.timing.books = False
        timed = self.timing.run(NEVER, WHOLE_WORK * self.shop.size) == TIMED
        for at in range(self.shop.size if self.shop.crews else 0):
            self.timing.limits[at].floor = 0
        return timed and not self.timing.ordering.cut and self.sort()

    cdef bint sort(self) noexcept nogil:
        """By time, so that neighbours in the list are neighbours on the floor."""
        cdef i64 rank
        self.timing.sort_by_time()
        for rank in range(self.shop.visits):
            self.rank[self.order[rank]] = rank
        if not self.shop.crews:
            return True
        self.timing.books, self.booked = True, self.shop.visits
        return self.timing.settle(NEVER, 100 * WHOLE_WORK * self.shop.size) == TIMED

    cdef void begin_move(self) noexcept nogil:
        self.stamp += 1
        self.low = self.high = self.requeued_count = self.retimed_count = 0
        self.pending = self.pending_gains = 0

    cdef void touch(self, i64 low, i64 high) noexcept nogil:
        """Remember the list between these ranks, before it changes there."""
        cdef i64 rank
        if self.low == self.high:
            self.low = self.high = low
        for rank in range(low, self.low):
            self.old_order[rank] = self.order[rank]
        for rank in range(self.high, high):
            self.old_order[rank] = self.order[rank]
        self.low, self.high = min(self.low, low), max(self.high, high)
        self.timing.work += 3 * (high - low)

    cdef inline void soil(self, i64 at, bint gains) noexcept nogil:
        if at < 0:
            return
        self.pending += self.dirty[at] != self.stamp
        self.dirty[at] = self.stamp
        if gains and self.gains[at] != self.stamp:
            self.gains[at], self.pending_gains = self.stamp, self.pending_gains + 1

    cdef void unqueue(self, i64 at) noexcept nogil:
        self.requeued[self.requeued_count] = Requeued(at, self.queues.machine[at])
        self.requeued_count += 1
        self.soil(self.queues.after[at], True)
        self.queues.remove(at)

    cdef void enqueue(self, i64 at, i64 machine) noexcept nogil:
        """At the place that its rank gives it."""
        cdef i64 rank = self.rank[at] - 1
        if self.queues.head[machine] < 0 or self.rank[self.queues.head[machine]] > rank:
            rank = -1
        while rank >= 0 and self.queues.machine[self.order[rank]] != machine:
            rank -= 1
        self.timing.work += 30 + (self.rank[at] - rank if rank >= 0 else 0)
        self.queues.insert(at, machine, self.order[rank] if rank >= 0 else -1)
        self.soil(at, True)
        self.soil(self.queues.after[at], True)
        self.soil(self.shop.operation[at].onward, True)

    cdef void shift(self, i64 at, i64 to, i64 machine, bint overtakes) noexcept nogil:
        """Move an operation past the one at rank `to`, and onto a machine.

        What it waits for, or holds up, goes along. If it `overtakes`, its job's other operations
        pass those in their own queues too. Otherwise those are dragged along in turn.
        """
        cdef i64 i, other, start = self.rank[at], count = 0, first = self.requeued_count
        cdef i64 step = 1 if to > start else -1, rank = start, stays = start
        self.touch(min(start, to), max(start, to) + 1)
        self.drag += 1
        self.dragged[at] = self.drag
        while rank != to + step:
            other, rank = self.order[rank], rank + step
            if self.dragged[other] == self.drag:
                self.drag_neighbours(other, step, other != at and not overtakes)
                self.scratch[count], count = other, count + 1
            else:
                self.order[stays], self.rank[other], stays = other, stays, stays + step
        for i in range(count):
            other = self.scratch[i]
            self.order[stays], self.rank[other], stays = other, stays, stays + step
            self.unqueue(other)
        for i in range(count):
            other = self.requeued[first + i].machine
            self.enqueue(self.scratch[i], other if i else machine)

    cdef inline void drag_neighbours(self, i64 at, i64 step, bint in_queue) noexcept nogil:
        cdef const Operation* operation = &self.shop.operation[at]
        cdef const Job* job = &self.shop.job[operation.job]
        cdef i64 i, other = self.queues.after[at] if step > 0 else self.queues.before[at]
        if in_queue and other >= 0:
            self.dragged[other] = self.drag
        other = operation.onward if step > 0 else operation.source
        if other >= 0:
            self.dragged[other] = self.drag
        elif step > 0:
            for i in range(job.holds_up, job[1].holds_up):
                other = self.shop.job[self.shop.later[i]].first
                if other >= 0:
                    self.dragged[other] = self.drag
        else:
            for i in range(job.waits_for, job[1].waits_for):
                self.dragged[self.shop.job[self.shop.earlier[i].job].last] = self.drag

    cdef void exchange(self, i64 one, i64 other) noexcept nogil:
        """Two operations swap ranks and machines. The caller sees to the order of their routes."""
        cdef i64 a = self.rank[one], b = self.rank[other]
        cdef i64 first = self.queues.machine[one], second = self.queues.machine[other]
        self.touch(min(a, b), max(a, b) + 1)
        self.unqueue(one)
        self.unqueue(other)
        self.order[a], self.order[b], self.rank[one], self.rank[other] = other, one, b, a
        self.enqueue(one, second)
        self.enqueue(other, first)

    cdef bint retime(self, double slack) noexcept nogil:
        """False if the move is impossible, or is seen to add more than `slack` to the sums.

        Once no dirty operation can gain, the rest can only add to them.
        """
        cdef Retimed* entry
        cdef i64 c, at, rank, worse = 0
        cdef bint takes_crew
        if self.whole:
            return self.retime_whole()
        for rank in range(self.booked, self.low if self.shop.crews else 0):
            if self.shop.operation[self.order[rank]].need_count:
                self.timing.book(self.order[rank], rank)
        for c in range(self.shop.crews):
            self.timing.crews.cancel_from(c, self.low)
        self.booked, self.timing.crews.patience = self.shop.visits, CREW_PATIENCE
        for rank in range(self.low, self.shop.visits):
            at = self.order[rank]
            takes_crew = self.shop.crews and self.shop.operation[at].need_count
            self.timing.work += 2
            if self.dirty[at] != self.stamp and not takes_crew:
                continue
            entry, self.retimed_count = &self.retimed[self.retimed_count], self.retimed_count + 1
            entry.operation, entry.old = at, self.timing.timed[at]
            if not self.timing.time_placed(at):
                return False
            if takes_crew:
                self.timing.book(at, rank)
            self.pending -= self.dirty[at] == self.stamp
            self.pending_gains -= self.gains[at] == self.stamp
            worse += self.follow_up(at, &entry.old)
            if worse > slack and self.pending_gains == 0:
                return False
            if self.pending == 0 and not self.shop.crews:
                break
        self.judge()
        return True

    cdef bint retime_whole(self) noexcept nogil:
        """Timing has faster orders than the list, which it needs only for crews."""
        cdef i64 rank, most_work = WHOLE_WORK * self.shop.size
        cdef bint timed
        for rank in range(self.shop.visits):
            self.retimed[rank] = Retimed(self.order[rank], self.timing.timed[self.order[rank]])
        self.retimed_count = self.shop.visits
        self.timing.work += 8 * self.shop.visits
        if self.shop.crews:
            if self.shop.same_order and not self.timing.ordering.sort_jobs(False, NULL):
                return False
            return self.timing.settle(NEVER, 10 * most_work) == TIMED
        timed = self.timing.run(NEVER, most_work) == TIMED
        for rank in range(self.shop.visits):
            self.order[rank] = self.retimed[rank].operation
        return timed

    cdef inline i64 follow_up(self, i64 at, const Timed* old) noexcept nogil:
        """Soil what an operation's new times bear on. Returns what they add to the sums."""
        cdef const i64* factor = self.shop.goal.objective
        cdef const Operation* operation = &self.shop.operation[at]
        cdef const Job* job = &self.shop.job[operation.job]
        cdef const Slot* slot = &self.timing.timed[at].slot
        cdef i64 i, worse = factor[TOTAL_CHANGEOVER] * (slot.changeover - old.slot.changeover)
        cdef bint sooner = slot.last < old.slot.last or slot.first < old.slot.first
        worse += factor[MOVES] * (slot.moved - old.slot.moved)
        self.timing.work += 20
        if self.shop.learns and self.timing.timed[at].position != old.position:
            self.soil(self.queues.after[at], True)
        if (
            slot.first == old.slot.first and slot.last == old.slot.last
            and slot.frees == old.slot.frees and slot.hands_on == old.slot.hands_on
        ):
            return worse
        self.soil(self.queues.after[at], sooner)
        self.soil(operation.onward, sooner)
        if operation.onward >= 0:
            return worse
        worse -= cost_of(factor, &job.dates, self.timing.leaves[operation.job])
        self.timing.leave(operation.job)
        for i in range(job.holds_up, job[1].holds_up):
            self.soil(self.shop.job[self.shop.later[i]].first, slot.frees < old.slot.frees)
        return worse + cost_of(factor, &job.dates, self.timing.leaves[operation.job])

    cdef void judge(self) noexcept nogil:
        cdef i64 j
        for j in range(self.shop.count if self.shop.has_precedence else 0):
            if self.shop.job[j].first < 0:
                self.timing.leave(j)
        self.timing.judge()

    cdef void undo(self) noexcept nogil:
        cdef const Requeued* requeued
        cdef const Retimed* retimed
        cdef i64 i
        for i in range(self.requeued_count):
            if self.queues.machine[self.requeued[i].operation] >= 0:
                self.queues.remove(self.requeued[i].operation)
        memcpy(
            self.order + self.low, self.old_order + self.low, (self.high - self.low) * sizeof(i64)
        )
        for i in range(self.low, self.high):
            self.rank[self.order[i]] = i
        # An operation's first entry has the machine that it came from.
        for i in range(self.requeued_count):
            requeued = &self.requeued[i]
            if self.queues.machine[requeued.operation] < 0:
                self.enqueue(requeued.operation, requeued.machine)
        for i in range(self.retimed_count):
            retimed = &self.retimed[i]
            self.timing.put(retimed.operation, &retimed.old.slot)
            self.timing.timed[retimed.operation] = retimed.old
            if self.shop.operation[retimed.operation].onward < 0:
                self.timing.leave(self.shop.operation[retimed.operation].job)
        for i in range(self.shop.crews):
            self.timing.crews.cancel_from(i, self.low)
        self.booked = min(self.booked, self.low)
        self.timing.work += 8 * self.retimed_count
