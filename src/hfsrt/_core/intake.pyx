"""The fast path of input checking. Whatever it declines goes to the slow path for a diagnosis."""

from hfsrt._core.basics cimport NEVER, i64
from hfsrt._core.memory cimport Arena, make_array


def plain_times(values, i64 most):
    """An int64 array from a list or tuple of ints in 0..most, or else None."""
    if type(values) is not list and type(values) is not tuple:
        return None
    cdef tuple items = tuple(values)
    cdef Arena scratch = Arena()
    cdef i64 i = 0
    cdef i64* times = scratch.ints(len(items))
    try:
        for item in items:
            if type(item) is not int:
                return None
            times[i] = item
            if not 0 <= times[i] <= most:
                return None
            i += 1
    except OverflowError:
        return None
    return make_array(times, i)


def extent(array, i64 count):
    """The least and the greatest of 0 and `count` values, and a sum that saturates."""
    cdef Arena scratch = Arena()
    cdef i64 i, low = 0, high = 0, total = 0
    cdef const i64* values = scratch.copy(array, count)
    for i in range(count):
        low, high = min(low, values[i]), max(high, values[i])
        total = min(NEVER, total + max(0, min(values[i], NEVER)))
    return low, high, total
