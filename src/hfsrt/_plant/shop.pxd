cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.calendar cimport Calendar
from hfsrt._plant.goal cimport Dates, Goal


cdef struct Stage:
    i64 first, end  # its machines, in the list of all
    const i64* members  # its operations
    i64 count
    i64 columns  # of an operation's times: 1 if the machines are equal
    i64 level_stride, positions
    const i64* level  # of learning, for each of `positions`; the last repeats
    const i64* least_level  # from each position on
    i64 max_wait
    bint unbroken, blocking
    bint changes_over, varies  # the latter: a length depends on what the machine ran before
    bint crew_sets_up


cdef struct Machine:
    const Calendar* calendar
    const i64* changeover  # [from, to], or NULL
    const i64* removal_after
    i64 stage
    i64 column  # in an operation's times
    i64 free  # the working tick from which it is available
    i64 resume  # the same, for operations that are not kept
    i64 family  # what it ran last, or -1
    i64 twin  # the nearest machine before it that nothing tells from it, or -1


cdef struct Shift:
    const Calendar* calendar
    i64 units


cdef struct Crew:
    const Shift* shifts
    i64 shift_count, units
    i64 needs  # how many name it


cdef enum Phase:
    # In the order of `PHASES` in model/resource.py.
    SETUP, PROCESSING, REMOVAL
    # That of the job's previous operation, where it follows the job's departure from a machine
    # without a buffer.
    REMOVAL_BEHIND


cdef struct Need:
    # One unit of a crew, from the begin of one phase until the end of another.
    i64 crew
    Phase first, last


cdef struct Operation:
    const i64* times  # [level of learning, machine]; -1 where it is not allowed
    i64 job, stage, family, setup, removal
    i64 source, onward  # the job's visits before and after this one, or -1
    i64 travel  # from the source, or from the job's release
    i64 max_wait  # after that travel
    i64 lots, lots_sent  # in which the job comes, and goes on
    i64 only_machine  # or -1 if there is a choice
    i64 home  # the machine that a running plan has for it, or -1
    i64 pinned_start  # by the clock, or -1
    const Need* needs
    i64 need_count
    i64 kept_on  # the machine on which a running plan has begun it, or -1
    i64 floor  # the tick of its setup in that plan. If kept, it begins no sooner,
    bint begun  # and with this no later
    bint visited
    bint blocks  # the job holds the machine until it can go on
    bint comes_again  # a later step of the job is at the same stage
    bint instant  # it may free its job at the moment at which it needs it


cdef struct Arc:
    i64 job, lag  # the job waited for, and the time from its leaving


cdef struct Job:
    Dates dates
    i64 earliest  # its release, raised by what it follows without any operation between
    i64 first, last  # its operations, or -1 if it has none
    i64 travel  # from its last operation, or from its release, until it leaves the line
    i64 waits_for, holds_up  # where its lists begin in `earlier` and `later`


@cython.final
cdef class Shop:
    cdef Arena arena
    cdef readonly i64 count, width, size, stages, machines, visits, plan_size, horizon
    cdef i64 families, crews, need_count, most_members, step_work
    cdef Goal goal
    cdef Stage* stage
    cdef Machine* machine
    cdef Crew* crew
    cdef Operation* operation  # job * width + step
    cdef Job* job  # and one more, to end the lists
    cdef const Arc* earlier
    cdef const i64* later
    cdef const i64* stage_order  # one that all routes follow, or NULL
    cdef bint setup_needs_job, removal_needs_job, same_order
    cdef bint remembers, learns, has_precedence, has_past, has_lots, has_pins
    cdef bint limits_waits, blocks  # then a later operation can delay an earlier one
    cdef bint whole_horizon  # no queues that can be timed at all need more than `horizon`
    cdef dict calendars

    cdef int read_goal(self, object form) except -1
    cdef int read_stages(self, object form) except -1
    cdef int read_machines(self, object form, i64 k) except -1
    cdef int read_jobs(self, object form) except -1
    cdef int read_operations(self, object form) except -1
    cdef int link_routes(self) except -1
    cdef int read_crews(self, object form) except -1
    cdef int read_calendar(self, object source, i64 tabled) except -1
    cdef const Calendar* calendar_for(self, object source) except? NULL
