"""Exact branch-and-bound for P|r,q|Cmax: does a schedule of value at most `target` exist?

The search builds the schedule in order of begin time. Each branch names the next job to begin,
on the machine that comes free first. A node is its pending jobs, the machines' free times, and
`now`, before which nothing more begins. A node fails only if it truly has no completion, which is
what lets the memo and the rules below rely on one another.
"""

cimport cython
from libc.string cimport memset

from hfsrt._core.basics cimport NEVER, i64, replace_first
from hfsrt._core.memo cimport KEY_BITS, Memo, toggle_job
from hfsrt._core.memory cimport Arena
from hfsrt._core.search cimport FOUND, REFUTED, RUNNING, Outcome, Search
from hfsrt._core.sorting cimport argsort, sort_by
from hfsrt._stage.exact.endgame cimport Endgame
from hfsrt._stage.problem cimport Stage
from hfsrt._stage.exact.windows cimport exceeds, set_aside

cdef enum:
    TWINS_TRIED = 8


cdef struct Job:
    i64 number, head, time, due
    i64 twin  # the nearest job of lower rank and equal time, or -1


cdef struct Node:
    i64 now
    i64 limit  # the next job begins before this
    i64 cursor  # the next branch: a rank, plus the job count once delays are being tried
    i64 chosen, replaced
    bint detached  # no pending job can begin before all machines are free


@cython.final
cdef class BranchAndBound(Search):
    """Jobs are ranked by deadline, then longest first. Branches are tried in that order."""

    cdef Stage stage
    cdef Memo memo
    cdef Endgame endgame
    cdef i64 count, machines, depth, pending, words
    cdef Job* job
    cdef Node* stack
    cdef unsigned char* gone
    cdef unsigned char* placed
    cdef i64* by_head
    cdef i64* key
    cdef i64* free
    cdef i64* start
    cdef i64* start_sum
    cdef i64* due
    cdef i64 jobs_set_aside, overloads, swaps_skipped, twins_skipped, detachments

    def __init__(self, Stage stage):
        cdef Arena arena = self.arena
        cdef i64 count = stage.count, machines = stage.machines
        self.stage, self.size, self.count, self.machines = stage, count, count, machines
        self.words = count // KEY_BITS + 1
        self.memo, self.endgame = Memo(self.words, machines), Endgame(self.words, machines)
        self.job = <Job*>arena.take(count, sizeof(Job))
        self.stack = <Node*>arena.take(count + 1, sizeof(Node))
        self.gone = <unsigned char*>arena.take(count, 1)
        self.placed = <unsigned char*>arena.take(count, 1)
        self.begin, self.by_head, self.due = arena.ints(count), arena.ints(count), arena.ints(count)
        self.key, self.free = arena.ints(self.words), arena.ints(machines)
        self.start, self.start_sum = arena.ints(machines), arena.ints(machines + 1)
        self.rank_jobs()

    def counters(self):
        """How often each rule has applied."""
        return {
            "set aside": self.jobs_set_aside,
            "load": self.overloads,
            "memo": self.memo.hits,
            "endgame": self.endgame.refutations,
            "swaps": self.swaps_skipped,
            "twins": self.twins_skipped,
            "detached": self.detachments,
        }

    cdef int rank_jobs(self) except -1:
        cdef Arena scratch = Arena()
        cdef i64 i, j, count = self.count
        cdef i64* order = scratch.ints(count)
        cdef i64* rank = scratch.ints(count)
        cdef const i64* time = self.stage.jobs.time
        argsort(order, count, time, self.due)
        sort_by(order, count, self.stage.jobs.tail, self.due)
        for i in range(count):
            j = order[count - 1 - i]
            rank[j] = i
            self.job[i] = Job(j, self.stage.jobs.head[j], time[j], 0, -1)
        for i in range(count):
            self.by_head[i] = rank[self.stage.by_head[i]]
        sort_by(order, count, time, self.due)
        for i in range(1, count):
            if time[order[i - 1]] == time[order[i]]:
                self.job[rank[order[i - 1]]].twin = rank[order[i]]
        return 0

    cdef int prepare(self) except -1:
        self.endgame.grow()
        return self.memo.grow()

    cdef Outcome restart(self) noexcept nogil:
        cdef i64 i
        cdef Job* job
        self.work += 20 * self.count
        for i in range(self.count):
            job = &self.job[i]
            job.due = self.target - self.stage.jobs.tail[job.number]
            if job.head + job.time > job.due:
                return REFUTED
        memset(self.gone, 0, self.count)
        memset(self.key, 0, self.words * sizeof(i64))
        self.jobs_set_aside = set_aside(self.stage, self.target, self.gone, self.begin, self.start)
        self.pending = self.count - self.jobs_set_aside
        for i in range(self.count):
            self.placed[i] = self.gone[self.job[i].number] != 0
        for i in range(self.machines):
            self.free[i] = self.stage.jobs.available[i]
        self.memo.clear()
        self.endgame.clear()
        self.depth, self.stack[0].now = 0, 0
        if self.pending == 0:
            return FOUND if self.target >= 0 else REFUTED
        return RUNNING if self.enter() else REFUTED

    cdef Outcome resume(self) noexcept nogil:
        while self.work < self.pause_at:
            if self.branch():
                if self.pending == 0:
                    return FOUND
                if not self.enter():
                    self.retreat()
                continue
            if self.depth == 0:
                return REFUTED
            if self.stack[self.depth].detached:
                # The pending jobs fail with every machine to themselves.
                self.detachments += 1
                return REFUTED
            self.find_starts()
            self.memo.add(self.key, self.start, min(self.machines, self.pending))
            self.retreat()
        return RUNNING

    cdef i64 find_starts(self) noexcept nogil:
        """The i-th machine to start again needs a job of its own, so waits for the i-th head.

        Returns the first pending head.
        """
        cdef i64 i = 0, used = 0, first = NEVER, now = self.stack[self.depth].now, head
        while used < min(self.machines, self.pending):
            if not self.placed[self.by_head[i]]:
                head = self.job[self.by_head[i]].head
                first = min(first, head)
                self.start[used] = max(self.free[used], now, head)
                self.start_sum[used + 1] = self.start_sum[used] + self.start[used]
                used += 1
            i += 1
        self.work += i + 3 * used
        return first

    cdef bint enter(self) noexcept nogil:
        """Narrow the windows at a new node and bound it. False if it cannot be completed."""
        cdef Node* node = &self.stack[self.depth]
        cdef i64 i, end, m = self.machines, seen = 0, load = 0, due_sum = 0
        cdef const Job* job
        self.nodes += 1
        node.detached = self.find_starts() >= max(self.free[m - 1], node.now)
        node.now, node.cursor, node.limit = self.start[0], 0, NEVER
        self.work += 20 + self.count + (4 + 8 * (m >> 5)) * self.pending
        for i in range(self.count):
            if self.placed[i]:
                continue
            job = &self.job[i]
            end = max(node.now, job.head) + job.time
            if end > job.due:
                return False
            # If the next job began at `end` or later, this one could go before it at no cost.
            # Nor may it begin after this one's latest begin.
            node.limit = min(node.limit, end, job.due - job.time + 1)
            self.due[seen] = job.due
            load += job.time
            due_sum += job.due - (self.due[seen - m] if seen >= m else 0)
            seen += 1
            if exceeds(load, self.start, self.start_sum, m, self.due, seen, due_sum):
                self.overloads += 1
                return False
        m = min(m, self.pending)
        if self.memo.covers(self.key, self.start, m, &self.work):
            return False
        if m == 1 or not self.endgame.is_due(self.pending):
            return True
        for i in range(self.count - 1, -1, -1):
            if not self.placed[i]:
                self.endgame.add(self.job[i].time, self.target - self.job[i].due)
        return not self.endgame.refutes(self.key, self.start, m, self.target, &self.work)

    cdef bint branch(self) noexcept nogil:
        """Go down the next branch of this node: jobs that can begin now first, then delays."""
        cdef Node* node = &self.stack[self.depth]
        cdef i64 i, begin, count = self.count
        cdef bint delayed
        while node.cursor < 2 * count:
            delayed = node.cursor >= count
            i = node.cursor - count * delayed
            node.cursor += 1
            self.work += 2
            if self.placed[i] or (self.job[i].head > node.now) != delayed:
                continue
            begin = max(node.now, self.job[i].head)
            if begin >= node.limit or self.already_failed(i, begin):
                continue
            node.chosen, node.replaced = i, self.free[0]
            self.begin[self.job[i].number] = begin
            replace_first(self.free, self.machines, begin + self.job[i].time)
            self.toggle(i)
            self.pending -= 1
            self.depth += 1
            self.stack[self.depth].now = begin
            return True
        return False

    cdef inline bint already_failed(self, i64 i, i64 begin) noexcept nogil:
        """Whether a branch that has failed was at least as good as beginning job i next."""
        cdef const Node* parent
        cdef i64 _, twin = self.job[i].twin
        if self.depth:
            # Two jobs that begin together give the same node in either order.
            parent = &self.stack[self.depth - 1]
            if (
                i < parent.chosen
                and begin == self.begin[self.job[parent.chosen].number]
                and begin == max(parent.now, self.job[i].head)
            ):
                self.swaps_skipped += 1
                return True
        # An equally long job that is due no later and could begin here can trade places with i.
        for _ in range(TWINS_TRIED):
            if twin < 0:
                break
            if not self.placed[twin] and self.job[twin].head <= begin:
                self.twins_skipped += 1
                return True
            twin = self.job[twin].twin
        return False

    cdef inline void toggle(self, i64 i) noexcept nogil:
        self.placed[i] ^= 1
        toggle_job(self.key, i)

    cdef void retreat(self) noexcept nogil:
        self.depth -= 1
        self.pending += 1
        cdef const Node* node = &self.stack[self.depth]
        cdef const Job* job = &self.job[node.chosen]
        cdef i64 i = 0, carried = node.replaced, end = self.begin[job.number] + job.time
        self.toggle(node.chosen)
        while carried != end:
            self.free[i], carried = carried, self.free[i]
            i += 1
