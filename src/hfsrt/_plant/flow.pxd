# What the searches of one machine a stage and one order share.

from hfsrt._core.basics cimport i64
from hfsrt._core.sorting cimport argsort


cdef inline void write_order(const i64* order, i64 count, i64 stages, i64* plan) noexcept nogil:
    cdef i64 place, k, at
    for place in range(count):
        for k in range(stages):
            at = order[place] * stages + k
            plan[at], plan[count * stages + at] = place, k
            plan[2 * count * stages + at] = place


cdef inline void read_order(
    const i64* plan, i64 count, i64 stages, i64* order, i64* scratch
) noexcept nogil:
    """The queue of the first machine. `scratch` holds twice the jobs."""
    cdef i64 job
    for job in range(count):
        scratch[job] = plan[job * stages]
    argsort(order, count, scratch, scratch + count)
