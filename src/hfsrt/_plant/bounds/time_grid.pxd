cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.calendar cimport Calendar
from hfsrt._plant.rule cimport Slot
from hfsrt._plant.shop cimport Need, Operation, Shop


cdef struct Pool:
    # Equal machines, or a crew. Its working ticks from `begin` on are priced, period by period.
    const Calendar* calendar
    i64 begin, periods
    i64 first  # its first period among those of all pools. One more, unpriced, follows its last


cdef struct Use:
    # Ticks of a pool, counted from the begin of an operation's setup.
    const Pool* pool
    i64 offset, length


cdef struct Cell:
    # The working ticks at which the setup begins, if the job is needed within one bucket. There
    # may be none.
    i64 first, last
    i64 onward  # the next operation's soonest bucket or, after the last, the job's least cost


cdef struct Mode:
    # An operation on one pool of machines.
    i64 machine  # the pool's first
    i64 use_count
    Use* uses
    Cell* cells  # one for each bucket


cdef struct Step:
    # An operation that is not kept. Bucket b has the times from head + b periods on, for one
    # period. The last bucket has all later times too.
    i64 head, buckets
    i64 first  # its first bucket among those of all steps
    i64 mode_count
    Mode* modes


@cython.final
cdef class TimeGrid:
    cdef Arena arena
    cdef Shop shop
    cdef readonly i64 shift, horizon  # a period has 2 ** shift ticks
    cdef readonly bint sampled  # each cell has only its first start
    cdef i64 pool_count, periods, buckets
    cdef i64 most_cost  # of one job; more counts as this
    cdef Pool* pools  # those of the machines, and then the crews
    cdef i64* pool_of  # each machine
    cdef double* capacity  # of each period, in ticks
    cdef Step* steps  # for each operation
    cdef i64* first_step  # for each job: an operation, or -1 if all are kept

    cdef void add_pool(self, const Calendar* calendar, i64 begin) noexcept
    cdef int add_pools(self) except -1
    cdef void add_capacity(self) noexcept
    cdef int add_step(self, i64 at, i64 head, i64 changeover) except -1
    cdef void add_crew(self, Mode* mode, const Operation* operation, const Need* need) noexcept
    cdef i64 least_time(self, const Operation* operation, i64 machine) noexcept nogil
    cdef i64 fill(self, i64 at) noexcept nogil
    cdef i64 onward(self, const Operation* operation, const Slot* slot) noexcept nogil
    cdef i64 job_cost(self, i64 job, i64 leaves) noexcept nogil


cdef inline i64 bucket_of(const Step* step, i64 shift, i64 time) noexcept nogil:
    return min(max(0, time - step.head) >> shift, step.buckets - 1)
