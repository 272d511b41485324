"""The most valuable set of jobs that one machine could hold, for given prices.

A set that fits a machine also passes this test: take out its last job, run the others in order
of head (which ends them soonest), and the last job's time and tail still fit before the target.
The tables hold the best price that is done by each time, in whole numbers.
"""

cimport cython
from libc.string cimport memcpy

from hfsrt._core.sorting cimport argsort, sort_by

cdef enum:
    CHAIN = 0  # one or more jobs in order of head
    LAST = 1  # only the last job, charged its time and its tail
    BOTH = 2
    NONE = -(1 << 30)


cdef inline void offer(
    int32_t* row, const int32_t* source, i64 start, i64 shift, i64 width, int32_t price,
    int32_t least
) noexcept nogil:
    cdef i64 t
    for t in range(start, width):
        row[t] = max(row[t], max(source[t - shift], least) + price)


@cython.final
cdef class Patterns:
    """Prices of all jobs together must stay below 2**29."""

    def __init__(self, Stage stage, i64 horizon):
        cdef Arena arena = Arena()
        cdef i64 i, j, count = stage.count
        cdef Kind* kind = NULL
        self.arena, self.tables = arena, 3 if stage.spreads()[1] else 1
        self.kind = <Kind*>arena.take(count, sizeof(Kind))
        self.member, self.item, self.best = arena.ints(count), arena.ints(count), arena.ints(count)
        self.table = <int32_t*>arena.take((count + 1) * self.tables * (horizon + 1), 4)
        argsort(self.member, count, stage.jobs.time, self.item)
        sort_by(self.member, count, stage.jobs.tail, self.item)
        sort_by(self.member, count, stage.jobs.head, self.item)
        for i in range(count):
            j = self.member[i]
            if kind == NULL or (
                kind.head != stage.jobs.head[j]
                or kind.time != stage.jobs.time[j]
                or kind.tail != stage.jobs.tail[j]
            ):
                kind = &self.kind[self.kinds]
                kind[0] = Kind(
                    stage.jobs.head[j], stage.jobs.time[j], stage.jobs.tail[j], i, 0, 0, 0
                )
                self.kinds += 1
            kind.total += 1

    cdef inline int32_t* row(self, i64 item, i64 table) noexcept nogil:
        return self.table + (item * self.tables + table) * self.width

    cdef i64 richest(self, i64 target, i64* work) noexcept nogil:
        """The best total price; its kinds go to `best`, in running order.

        Every job must fit its own window.
        """
        cdef i64 k, _, items = 0, single = 0, table = self.tables - 1
        cdef const Kind* kind
        if self.tables == 1:
            target -= self.kind[0].tail
        self.width = target + 1
        for k in range(self.tables * self.width):
            self.table[k] = NONE
        for k in range(self.kinds):
            kind = &self.kind[k]
            if kind.price > self.kind[single].price:
                single = k
            for _ in range(min(kind.demand, target // kind.time) if kind.price > 0 else 0):
                self.item[items] = k
                self.extend(items, kind)
                items += 1
        work[0] += items * (10 + self.width * (3 if self.tables > 1 else 1) * 2 // 3)
        if self.row(items, table)[target] <= self.kind[single].price:
            self.best[0], self.best_size = single, 1
            return self.kind[single].price
        self.trace(items, table)
        return self.row(items, table)[target]

    cdef void extend(self, i64 item, const Kind* kind) noexcept nogil:
        cdef i64 t, width = self.width, end = kind.head + kind.time, last = kind.time + kind.tail
        cdef int32_t price = <int32_t>kind.price
        cdef int32_t* row
        memcpy(self.row(item + 1, 0), self.row(item, 0), self.tables * width * 4)
        offer(self.row(item + 1, CHAIN), self.row(item, CHAIN), end, kind.time, width, price, 0)
        if self.tables == 1:
            return
        row = self.row(item + 1, LAST)
        for t in range(last, width):
            row[t] = max(row[t], price)
        # Charging the last job early makes later heads look sooner: a relaxation.
        row = self.row(item + 1, BOTH)
        offer(row, self.row(item, BOTH), end, kind.time, width, price, NONE)
        offer(row, self.row(item, LAST), end, end, width, price, NONE)
        offer(row, self.row(item, CHAIN), last, last, width, price, NONE)

    cdef void trace(self, i64 items, i64 table) noexcept nogil:
        cdef i64 i, rest, t = self.width - 1, size = 0, last = -1, end
        cdef const Kind* kind
        for i in range(items - 1, -1, -1):
            if self.row(i + 1, table)[t] == self.row(i, table)[t]:
                continue
            kind = &self.kind[self.item[i]]
            rest, end = self.row(i + 1, table)[t] - kind.price, kind.head + kind.time
            if table == CHAIN or (
                table == BOTH and t >= end and self.row(i, BOTH)[t - kind.time] == rest
            ):
                t -= kind.time
            elif table == BOTH and t >= end and self.row(i, LAST)[t - end] == rest:
                t, table = t - end, LAST
            else:
                t, table, last = t - kind.time - kind.tail, CHAIN, self.item[i]
                if rest == 0:
                    break
                continue
            self.best[size] = self.item[i]
            size += 1
            if rest == 0:
                break
        for i in range(size // 2):
            self.best[i], self.best[size - 1 - i] = self.best[size - 1 - i], self.best[i]
        if last >= 0:
            self.best[size] = last
            size += 1
        self.best_size = size
