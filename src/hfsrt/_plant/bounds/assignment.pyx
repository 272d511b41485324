"""The assignment problem in whole numbers, by shortest augmenting paths, a row at a time."""

cimport cython

from hfsrt._core.basics cimport NEVER, i64
from hfsrt._core.memory cimport Arena, make_array


@cython.final
cdef class Assignment:
    """Costs are from 0 up, and any `count` of them add up to less than 2**60."""

    cdef Arena arena
    cdef const i64* cost
    cdef i64* row_price
    cdef i64* column_price
    cdef i64* row_of
    cdef i64* distance
    cdef i64* way
    cdef i64* reached
    cdef readonly i64 count, assigned

    def __init__(self, cost):
        cdef Arena arena = Arena()
        cdef i64 i, n = len(cost)
        self.arena, self.count, self.cost = arena, n, arena.view(cost, n * n)
        self.row_price, self.column_price = arena.ints(n), arena.ints(n + 1)
        self.row_of, self.distance = arena.ints(n + 1), arena.ints(n + 1)
        self.way, self.reached = arena.ints(n + 1), arena.ints(n + 1)
        for i in range(n):
            self.row_of[i] = -1

    def run(self, i64 work):
        """Assign more rows for about `work` units, and return the work done."""
        cdef i64 spent = 0
        with nogil:
            while self.assigned < self.count and spent < work:
                spent += self.assign(self.assigned)
                self.assigned += 1
        return spent

    def prices(self):
        """No cost is below its row's price plus its column's. They finally sum to the optimum."""
        return make_array(self.row_price, self.count), make_array(self.column_price, self.count)

    def rows(self):
        """The row that each column has been given."""
        return make_array(self.row_of, self.count)

    cdef i64 assign(self, i64 new_row) noexcept nogil:
        cdef i64 i, row, step, reduced, nearest = 0, n = self.count, column = self.count, work = 0
        for i in range(n + 1):
            self.distance[i], self.reached[i] = NEVER, False
        self.row_of[n] = new_row
        while self.row_of[column] >= 0:
            self.reached[column], row, step = True, self.row_of[column], NEVER
            for i in range(n):
                if not self.reached[i]:
                    reduced = self.cost[row * n + i] - self.row_price[row] - self.column_price[i]
                    if reduced < self.distance[i]:
                        self.distance[i], self.way[i] = reduced, column
                    if self.distance[i] < step or (self.distance[i] == step and self.row_of[i] < 0):
                        step, nearest = self.distance[i], i
            for i in range(n + 1):
                if self.reached[i]:
                    self.row_price[self.row_of[i]] += step
                    self.column_price[i] -= step
                else:
                    self.distance[i] -= step
            column, work = nearest, work + 3 * n
        while column != n:
            self.row_of[column] = self.row_of[self.way[column]]
            column = self.way[column]
        return work
