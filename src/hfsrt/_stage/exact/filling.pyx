"""Exact search for a stage whose jobs share one window, which makes it bin packing.

Machines are filled one at a time. Each takes the longest job left, since some machine must, and
then enough others that the rest can still fit on the remaining machines.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memset

from hfsrt._core.basics cimport i64
from hfsrt._core.memo cimport KEY_BITS, Memo, toggle_job
from hfsrt._core.memory cimport Arena
from hfsrt._core.search cimport FOUND, REFUTED, RUNNING, Outcome, Search
from hfsrt._core.sorting cimport argsort
from hfsrt._stage.bounds.formulas cimport crowding
from hfsrt._stage.problem cimport Stage

cdef enum:
    MOST_WORDS = 1 << 22  # 32 MB, for the job lists and again for the sums


cdef struct Machine:
    i64 count  # jobs left when it was opened
    i64 least  # the load it must take
    i64* job  # those jobs, longest first
    i64* before  # the total time of the first i of them
    uint64_t* sums  # row i has a bit for each sum that jobs i onward can make; NULL if skipped


cdef struct Pick:
    i64 machine, place, load, cursor


@cython.final
cdef class Filling(Search):
    cdef Stage stage
    cdef Memo memo
    cdef i64 capacity, words, most_words, key_size, depth
    cdef Machine* machine
    cdef Pick* stack
    cdef uint64_t* sums
    cdef i64* by_time
    cdef i64* key
    cdef i64 sums_missed, swaps_skipped, crowded

    @staticmethod
    def suits(Stage stage):
        return (
            stage.all_free
            and stage.spreads() == (0, 0)
            and 0 < 2 * stage.count * stage.machines <= MOST_WORDS
        )

    def __init__(self, Stage stage, i64 horizon):
        """`horizon` is the largest target to expect."""
        cdef Arena arena = self.arena
        cdef i64 i, count = stage.count
        if not Filling.suits(stage):
            raise ValueError("the jobs do not share one window")
        self.stage, self.size, self.key_size = stage, count, count // KEY_BITS + 1
        self.memo = Memo(self.key_size, 1)
        self.begin, self.by_time = arena.ints(count), arena.ints(count)
        self.key = arena.ints(self.key_size)
        self.stack = <Pick*>arena.take(count, sizeof(Pick))
        self.machine = <Machine*>arena.take(stage.machines, sizeof(Machine))
        for i in range(stage.machines):
            self.machine[i].job, self.machine[i].before = arena.ints(count), arena.ints(count + 1)
        if horizon // 64 + 1 <= MOST_WORDS // (stage.machines * (count + 1)):
            self.most_words = horizon // 64 + 1
        self.sums = <uint64_t*>arena.ints(self.most_words * stage.machines * (count + 1))
        argsort(self.by_time, count, stage.jobs.time, self.begin)

    def counters(self):
        """How often each rule has applied."""
        return {
            "sums": self.sums_missed,
            "swaps": self.swaps_skipped,
            "crowded": self.crowded,
            "memo": self.memo.hits,
        }

    cdef int prepare(self) except -1:
        return self.memo.grow()

    cdef Outcome restart(self) noexcept nogil:
        cdef const i64* head = self.stage.jobs.head
        self.capacity = self.target - head[0] - self.stage.jobs.tail[0]
        self.words = self.capacity // 64 + 1
        self.depth = -1
        self.memo.clear()
        memset(self.key, 0, self.key_size * sizeof(i64))
        return RUNNING if self.open(0) else REFUTED

    cdef Outcome resume(self) noexcept nogil:
        cdef Pick* pick
        cdef Machine* machine
        while self.work < self.pause_at:
            if self.depth == self.size - 1:
                return FOUND
            pick = &self.stack[self.depth]
            machine = &self.machine[pick.machine]
            if self.extend(pick, machine):
                continue
            if pick.cursor == machine.count:
                pick.cursor += 1
                if (
                    pick.load >= machine.least
                    and not self.improvable(machine, pick)
                    and self.open(pick.machine + 1)
                ):
                    continue
            toggle_job(self.key, machine.job[pick.place])
            self.depth -= 1
            if self.depth < 0:
                return REFUTED
            if pick.place == 0:
                self.memo.add(self.key, &pick.machine, 1)
        return RUNNING

    cdef inline bint taken(self, i64 job) noexcept nogil:
        return (self.key[job // KEY_BITS] >> (job % KEY_BITS)) & 1

    cdef void push(self, i64 number, i64 place, i64 load) noexcept nogil:
        cdef i64 job = self.machine[number].job[place]
        toggle_job(self.key, job)
        self.begin[job] = self.stage.jobs.head[job] + load
        self.depth += 1
        self.nodes += 1
        self.stack[self.depth] = Pick(number, place, load + self.stage.jobs.time[job], place + 1)

    cdef bint open(self, i64 number) noexcept nogil:
        """Start on another machine, unless the jobs left cannot fit."""
        cdef i64 i, job, count = 0, left = self.stage.machines - number
        if left == 0 or self.memo.covers(self.key, &number, 1, &self.work):
            return False
        cdef Machine* machine = &self.machine[number]
        for i in range(self.size - 1, -1, -1):
            job = self.by_time[i]
            if not self.taken(job):
                machine.job[count] = job
                machine.before[count + 1] = machine.before[count] + self.stage.jobs.time[job]
                count += 1
        self.work += 3 * self.size + 4 * count
        if crowding(machine.before, count, left, NULL) > self.capacity:
            self.crowded += 1
            return False
        machine.count = count
        machine.least = machine.before[count] - (left - 1) * self.capacity
        machine.sums = NULL
        # With few jobs left, trying their subsets is cheaper than tabulating the sums.
        if self.words <= self.most_words and (count > 30 or (1 << count) > 4 * count * self.words):
            machine.sums = self.sums + number * (self.size + 1) * self.most_words
            self.tabulate(machine)
        self.push(number, 0, 0)
        return True

    cdef void tabulate(self, Machine* machine) noexcept nogil:
        cdef i64 i, w, time, skip, words = self.words
        cdef int shift
        cdef uint64_t* row = machine.sums + machine.count * words
        cdef const uint64_t* later
        memset(row, 0, words * sizeof(uint64_t))
        row[0] = 1
        for i in range(machine.count - 1, 0, -1):
            later, row = row, row - words
            time = machine.before[i + 1] - machine.before[i]
            skip, shift = time >> 6, time & 63
            for w in range(skip):
                row[w] = later[w]
            row[skip] = later[skip] | later[0] << shift
            for w in range(skip + 1, words):
                row[w] = (
                    later[w] | later[w - skip] << shift | later[w - skip - 1] >> 1 >> (63 - shift)
                )
        self.work += machine.count * words

    cdef bint reachable(self, const Machine* machine, i64 place, i64 low, i64 high) noexcept nogil:
        """Whether the jobs from `place` on may have a subset with a sum from `low` to `high`."""
        cdef i64 w
        cdef uint64_t bits, ones = ~(<uint64_t>0)
        if low <= 0 or machine.sums == NULL:
            return True
        for w in range(low >> 6, (high >> 6) + 1):
            bits = machine.sums[place * self.words + w]
            if w == low >> 6:
                bits &= ones << (low & 63)
            if w == high >> 6:
                bits &= ones >> (63 - (high & 63))
            if bits:
                return True
        self.sums_missed += 1
        return False

    cdef bint extend(self, Pick* pick, const Machine* machine) noexcept nogil:
        """Add the next job with which this machine can still reach its least load."""
        cdef i64 i, time, load
        cdef const i64* before = machine.before
        while pick.cursor < machine.count:
            i = pick.cursor
            pick.cursor += 1
            self.work += 5
            if pick.load + before[machine.count] - before[i] < machine.least:
                pick.cursor = machine.count
                break
            time = before[i + 1] - before[i]
            load = pick.load + time
            # A job as long as the one just passed over would only repeat that branch.
            if load > self.capacity or (i > pick.place + 1 and time == before[i] - before[i - 1]):
                continue
            if self.reachable(machine, i + 1, machine.least - load, self.capacity - load):
                self.push(pick.machine, i, pick.load)
                return True
        return False

    cdef bint improvable(self, const Machine* machine, const Pick* last) noexcept nogil:
        """Whether a job left out could be added, or could replace a shorter one.

        Either only lightens another machine, so the fullest filling that works is not improvable.
        """
        cdef i64 i, time, spare = self.capacity - last.load, outside = -1
        for i in range(1, machine.count):
            time = machine.before[i + 1] - machine.before[i]
            if not self.taken(machine.job[i]):
                outside = time
            elif time < outside <= time + spare:
                self.swaps_skipped += 1
                return True
        self.work += 3 * machine.count
        return 0 < outside <= spare
