"""A dense revised simplex for column generation: minimise cost, with A x >= demand and x >= 0.

It only suggests prices. Whoever derives a bound from them checks it in integers, so rounding
errors here can weaken a bound and never falsify one.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memset

from hfsrt._core.basics cimport random_unit


@cython.final
cdef class Simplex:
    """`inverse` is the basis inverse, by columns. Basis slot i holds `label[i]` at `level[i]`."""

    def __init__(self, i64 most_rows):
        self.arena = Arena()
        self.inverse = <double*>self.arena.take(most_rows * most_rows, sizeof(double))
        self.direction = <double*>self.arena.take(most_rows, sizeof(double))
        self.level = <double*>self.arena.take(most_rows, sizeof(double))
        self.dual = <double*>self.arena.take(most_rows, sizeof(double))
        self.cost = <double*>self.arena.take(most_rows, sizeof(double))
        self.label = self.arena.ints(most_rows)

    cdef void reset(self, i64 rows, const double* demand, double penalty) noexcept nogil:
        """Meet each positive demand by a unit column that costs `penalty`, labelled -1."""
        cdef i64 i
        cdef uint64_t state = 0
        cdef double sign
        self.rows, self.pivots = rows, 0
        memset(self.inverse, 0, rows * rows * sizeof(double))
        for i in range(rows):
            sign = 1 if demand[i] > 0 else -1
            self.inverse[i * rows + i] = sign
            # Uneven demands keep degenerate pivots from cycling.
            self.level[i] = sign * demand[i] + 1e-7 * (1 + random_unit(&state))
            self.cost[i] = penalty if demand[i] > 0 else 0
            self.dual[i], self.label[i] = self.cost[i], -1

    cdef i64 enter(
        self, const i64* row, const double* weight, i64 count, double cost, i64 label
    ) noexcept nogil:
        """Pivot a sparse column in if it lowers the cost; returns its basis slot, or -1."""
        cdef i64 i, k, rows = self.rows, leaving = -1
        cdef double factor, step = 1e30, largest = 0, reduced = cost
        cdef double* direction = self.direction
        cdef double* column
        for k in range(count):
            reduced -= weight[k] * self.dual[row[k]]
        if reduced > -1e-9:
            return -1
        memset(direction, 0, rows * sizeof(double))
        for k in range(count):
            column, factor = self.inverse + row[k] * rows, weight[k]
            for i in range(rows):
                direction[i] += factor * column[i]
        # Harris's ratio test: of the slots that block almost first, take the largest pivot.
        for i in range(rows):
            if direction[i] > 1e-7:
                step = min(step, (self.level[i] + 1e-10) / direction[i])
        for i in range(rows):
            if direction[i] > max(largest, 1e-7) and self.level[i] <= step * direction[i]:
                leaving, largest = i, direction[i]
        if leaving < 0:
            return -1
        step = self.level[leaving] / largest
        for i in range(rows):
            self.level[i] = max(0, self.level[i] - step * direction[i])
        for k in range(rows):
            column = self.inverse + k * rows
            factor = column[leaving] / largest
            if -1e-13 < factor < 1e-13:
                column[leaving] = 0
                continue
            for i in range(rows):
                column[i] -= factor * direction[i]
            column[leaving] = factor
            self.dual[k] += reduced * factor
        self.level[leaving], self.cost[leaving], self.label[leaving] = step, cost, label
        self.pivots += 1
        return leaving

    cdef bint repair_dual(self) noexcept nogil:
        """Pivot in the surplus column of the most negative price, if there is one."""
        cdef i64 i, worst = 0
        cdef double surplus = -1
        for i in range(self.rows):
            if self.dual[i] < self.dual[worst]:
                worst = i
        return self.enter(&worst, &surplus, 1, 0, -1) >= 0

    cdef double objective(self) noexcept nogil:
        cdef i64 i
        cdef double total = 0
        for i in range(self.rows):
            total += self.cost[i] * self.level[i]
        return total
