"""Johnson's order from either end of a line. It closes about half of all two-stage cases."""

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena, make_table
from hfsrt._line.problem cimport Line


def johnson_schedule(Line line, Line mirror, i64 lower):
    """The better value and its begin times. No more is tried once a value meets `lower`."""
    cdef Arena scratch = Arena()
    cdef i64* key = scratch.ints(line.size)
    cdef i64* best = scratch.ints(line.size)
    cdef i64* trial = scratch.ints(line.size)
    cdef i64 k, j, at, other, n = line.count
    if (mirror.count, mirror.stages) != (n, line.stages):
        raise ValueError("the mirror is of another line")
    rank(line, key)
    cdef i64 value = line.schedule(key, 1, best, NULL)
    if value > lower:
        rank(mirror, key)
        mirror.schedule(key, 1, trial, NULL)
        for k in range(line.stages):
            for j in range(n):
                at = (line.stages - 1 - k) * n + j
                key[k * n + j] = -trial[at] - mirror.time[at]
        other = line.schedule(key, line.stages, trial, NULL)
        if other < value:
            value, best, trial = other, trial, best
    # As on the board: rebuild from the begin times until that gains nothing.
    while value > lower:
        other = line.schedule(best, line.stages, trial, NULL)
        if other >= value:
            break
        value, best, trial = other, trial, best
    return value, make_table(best, line.stages, n)


cdef void rank(Line line, i64* key) noexcept nogil:
    """Johnson's rule on the two halves of the line, weighed by machines."""
    cdef i64 j, k, first, second, widest = 0
    cdef double early, late
    for j in range(line.size):
        widest += line.time[j]
    for j in range(line.count):
        first, second, early, late = line.head[j], line.tail[line.size - line.count + j], 0, 0
        for k in range(line.stages):
            if 2 * k + 1 < line.stages:
                first += line.stage[k].time[j]
                early += line.stage[k].time[j] / <double>line.stage[k].machines
            elif 2 * k + 1 > line.stages:
                second += line.stage[k].time[j]
                late += line.stage[k].time[j] / <double>line.stage[k].machines
        key[j] = min(first, widest) - widest if early < late else widest - min(second, widest)
