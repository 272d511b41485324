from hfsrt._core.basics cimport i64
from hfsrt._stage.problem cimport Stage


cdef i64 set_aside(
    Stage stage, i64 target, unsigned char* gone, i64* begin, i64* front
) noexcept nogil


cdef inline bint exceeds(
    i64 load, const i64* start, const i64* start_sum, i64 machines, const i64* due, i64 count,
    i64 due_sum
) noexcept nogil:
    """Whether `count` jobs with ascending deadlines `due` cannot fit their `load`.

    Each machine in use works from its start to the deadline of a job of its own. Pairing the
    earliest starts with the latest deadlines leaves most room. `start_sum[u]` sums the first u
    starts, and `due_sum` the last min(count, machines) deadlines.
    """
    cdef i64 i, used = min(count, machines), room = 0
    if load <= due_sum - start_sum[used]:
        return False
    for i in range(used):
        room += max(0, due[count - 1 - i] - start[i])
    return load > room
