"""Brings the reduced form of a line into normal form, at a cost that a small solve can bear."""

from hfsrt._core.basics cimport NEVER, gcd, i64
from hfsrt._core.memory cimport Arena


def normalise(occupancy, lag, head, tail, available):
    """Carry heads and tails along each route, and take the least tail out of all.

    `head` and `tail` change in place, so they must lie in a row. Returns that offset, and the
    greatest common divisor of all times.
    """
    cdef Arena scratch = Arena()
    cdef i64 k, at, first, n = occupancy.shape[1], size = n * len(available), unit = 0
    if not (head.flags.c_contiguous and tail.flags.c_contiguous):
        raise ValueError("heads and tails must lie in a row")
    cdef const i64* time = scratch.view(occupancy, size)
    cdef const i64* after = scratch.view(lag, size - n)
    cdef const i64* free
    cdef i64* early = <i64*>scratch.view(head, size)
    cdef i64* late = <i64*>scratch.view(tail, size)
    cdef i64 offset = NEVER if size else 0
    for k, machines in enumerate(available):
        free, first = scratch.view(machines, len(machines)), NEVER
        for at in range(len(machines)):
            first, unit = min(first, free[at]), gcd(unit, free[at])
        for at in range(k * n, (k + 1) * n):
            early[at] = max(early[at], first if time[at] else 0)
            if k:
                early[at] = max(early[at], early[at - n] + time[at - n] + after[at - n])
    for at in range(size - 1, -1, -1):
        if at < size - n:
            late[at] = max(late[at], after[at] + time[at + n] + late[at + n])
            unit = gcd(unit, max(after[at], -after[at]))
        offset = min(offset, late[at])
    for at in range(size):
        late[at] -= offset
        unit = gcd(gcd(gcd(unit, time[at]), early[at]), late[at])
    return offset, max(unit, 1)
