"""Prices for unequal machines under which the jobs' cheapest places cost most.

They are the duals of the linear program that balances the load, which mixes whole assignments.
They only suggest: any prices give a valid bound.
"""

from libc.math cimport INFINITY
from libc.string cimport memcpy

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._core.simplex cimport Simplex

cdef enum:
    MOST_MACHINES = 200
    MOST_WORK = 30_000_000


def machine_prices(lengths, capacity):
    """`lengths` is [job, machine], with -1 where not allowed. Returns the prices and the work."""
    cdef Arena arena = Arena()
    cdef i64 n = lengths.shape[0], m = lengths.shape[1], i, work = 0, stalls = 0
    if m > MOST_MACHINES:
        return [1.0] * m, 0
    cdef const i64* length = arena.view(lengths, n * m)
    cdef Simplex program = Simplex(m + 1)
    cdef i64* rows = arena.ints(m + 1)
    cdef double* column = <double*>arena.take(4 * (m + 1), sizeof(double))
    cdef double* room = column + m + 1
    cdef double* best = room + m + 1
    cdef double* trial = best + m + 1
    cdef double value, scale, best_value, pull
    for i in range(m):
        rows[i], room[i], best[i] = i, max(1e-9, capacity[i]), 1
    rows[m], column[m] = m, 1
    with nogil:
        program.reset(m + 1, column, 1000)
        best_value = scale = max(1e-9, cheapest(length, n, m, best, room, column))
        while work < MOST_WORK and stalls < 6:
            work += 2 * n * m + 3 * m * m
            program.enter(rows, room, m, 1, 0)
            while program.repair_dual():
                work += m * m
                if work > MOST_WORK:
                    break
            # Staying near the best prices so far keeps the duals from swinging.
            pull, value = max(0.0, 0.9 - 0.2 * stalls), 0
            for i in range(m):
                value += best[i] * room[i]
            for i in range(m):
                trial[i] = pull * best[i] / value + (1 - pull) * max(0.0, program.dual[i]) + 1e-12
            value = cheapest(length, n, m, trial, room, column)
            if value > best_value:
                best_value = value
                memcpy(best, trial, m * sizeof(double))
            for i in range(m):
                column[i] /= -scale
            stalls = 0 if program.enter(rows, column, m + 1, 0, 0) >= 0 else stalls + 1
    return [best[i] for i in range(m)], work


cdef double cheapest(
    const i64* length, i64 n, i64 m, const double* price, const double* room, double* load
) noexcept nogil:
    """Fill `load` from each job's cheapest machine, and return the time that the prices prove."""
    cdef i64 i, j, where
    cdef double least, total = 0, supply = 0
    for i in range(m):
        load[i], supply = 0, supply + price[i] * room[i]
    for j in range(n):
        least, where = INFINITY, 0
        for i in range(m):
            if 0 <= length[j * m + i] and price[i] * length[j * m + i] < least:
                least, where = price[i] * length[j * m + i], i
        load[where], total = load[where] + length[j * m + where], total + least
    return total / supply
