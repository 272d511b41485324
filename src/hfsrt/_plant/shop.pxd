cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.calendar cimport Calendar


cdef enum:
    MAKESPAN, MAX_LATENESS, TOTAL_TARDINESS, LATE_JOBS, TOTAL_FLOW_TIME, TOTAL_CHANGEOVER
    NO_OBJECTIVE = -1


cdef struct Stage:
    i64 first, end  # its machines, in the list of all
    const i64* times  # [level of learning, job, machine]; -1 where the job is not allowed
    i64 level_stride, job_stride, positions
    const i64* level  # for each of `positions`; the last repeats
    const i64* changeover  # [from, to], or NULL
    const i64* removal_after
    i64 max_wait
    bint unbroken, blocking


cdef struct Machine:
    const Calendar* calendar
    i64 stage
    i64 column  # in its stage's times
    i64 free  # the working tick from which it is available
    i64 resume  # the same, for operations that are not kept
    i64 family  # what it ran last, or -1
    i64 twin  # the nearest machine before it that nothing tells from it, or -1


cdef struct Operation:
    i64 job, stage, setup, removal
    i64 source, onward  # the job's visits before and after this one, or -1
    i64 travel  # from the source, or from the job's release
    i64 kept_on  # the machine on which a running plan has begun it, or -1
    i64 floor  # then its setup begins no sooner than this tick,
    bint pinned  # and with this no later
    bint visited


cdef struct Job:
    i64 family, weight, release, due
    i64 first, last  # its operations, or -1 if it has none
    i64 travel  # from its last operation, or from its release, until it leaves the line
    i64 waits_for, holds_up  # where its lists begin in `earlier` and `later`


@cython.final
cdef class Shop:
    cdef Arena arena
    cdef readonly i64 count, stages, size, machines, plan_size, horizon
    cdef readonly i64 objective, capped, cap
    cdef i64 families, visits, step_work
    cdef Stage* stage
    cdef Machine* machine
    cdef Operation* operation  # job * stages + stage
    cdef Job* job  # and one more, to end the lists
    cdef const i64* earlier
    cdef const i64* later
    cdef const i64* by_precedence  # all jobs, each after those that it waits for
    cdef bint setup_needs_job, removal_needs_job, same_order
    cdef bint remembers, learns, has_precedence, has_past
    cdef bint pushes_back  # some rule lets a later operation delay an earlier one
    cdef bint whole_horizon  # no queues that can be timed at all need more than `horizon`

    cdef int read_stages(self, object form) except -1
    cdef int read_jobs(self, object form) except -1
    cdef Calendar* read_calendar(self, object source, i64 tabled) except NULL


cdef inline i64 blank_value(i64 objective) noexcept nogil:
    return -((<i64>1) << 59) if objective == MAX_LATENESS else 0


cdef inline bint is_sum(i64 objective) noexcept nogil:
    return objective >= TOTAL_TARDINESS


cdef inline i64 count_job(
    i64 objective, i64 value, const Job* job, i64 leaves, i64 ends, i64 changeover
) noexcept nogil:
    """`value` with one more job, whose machines have changed over, and are done by `ends`."""
    if objective == MAKESPAN:
        return max(value, leaves, ends)
    if objective == TOTAL_TARDINESS:
        return value + job.weight * max(0, leaves - job.due)
    if objective == TOTAL_FLOW_TIME:
        return value + job.weight * (leaves - job.release)
    if objective == MAX_LATENESS:
        return max(value, leaves - job.due)
    if objective == LATE_JOBS:
        return value + (job.weight if leaves > job.due else 0)
    return value + changeover if objective == TOTAL_CHANGEOVER else 0
