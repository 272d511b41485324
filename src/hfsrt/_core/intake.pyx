"""The fast path of input checking. Whatever it declines goes to the slow path for a diagnosis."""

from cpython.long cimport PyLong_AsLongLongAndOverflow

from hfsrt._core.basics cimport NEVER, i64
from hfsrt._core.memory cimport Arena, make_array, make_table


cdef bint take_ints(object values, i64* times, i64 count, i64 most) except -1:
    """Whether `values` is a list or tuple of `count` ints in 0..most."""
    cdef i64 i = 0
    cdef int overflow
    if type(values) is tuple:
        values = list(values)
    if type(values) is not list:
        return False
    for item in <list>values:
        if type(item) is not int or i == count:
            return False
        times[i] = PyLong_AsLongLongAndOverflow(item, &overflow)  # -1 on overflow
        if not 0 <= times[i] <= most:
            return False
        i += 1
    return i == count


def plain_times(values, i64 most):
    """An int64 array from a list or tuple of ints in 0..most, or else None."""
    cdef Arena scratch = Arena()
    cdef i64 count = len(values)
    cdef i64* times = scratch.ints(count)
    return make_array(times, count) if take_ints(values, times, count, most) else None


def plain_table(rows, i64 width, i64 most):
    """The same for a list of rows."""
    if type(rows) is not list or not rows or type(rows[0]) is not list or len(rows[0]) != width:
        return None
    cdef Arena scratch = Arena()
    cdef i64 i, count = len(rows)
    cdef i64* times = scratch.ints(count * width)
    for i in range(count):
        if not take_ints(rows[i], times + i * width, width, most):
            return None
    return make_table(times, count, width)


def extent(array, i64 count):
    """The least and the greatest of 0 and `count` values, and a sum that saturates."""
    cdef Arena scratch = Arena()
    cdef i64 i, low = 0, high = 0, total = 0
    cdef const i64* values = scratch.view(array, count)
    for i in range(count):
        low, high = min(low, values[i]), max(high, values[i])
        total = min(NEVER, total + max(0, min(values[i], NEVER)))
    return low, high, total
