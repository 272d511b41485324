cimport cython

from hfsrt._core.basics cimport Entry, i64
from hfsrt._core.dispatch cimport Jobs
from hfsrt._core.memory cimport Arena


@cython.final
cdef class Line:
    cdef Arena arena
    cdef readonly i64 count, stages, size, most_machines, all_machines
    # Indexed stage * count + job. The last stage's lags are 0.
    cdef i64* time
    cdef i64* lag
    cdef i64* head
    cdef i64* tail
    cdef Jobs* stage
    cdef i64* workers  # how many jobs do not skip each stage
    cdef i64* by_time  # those jobs, shortest first, from stage * count on
    cdef i64* first_machine  # where each stage starts in a list of all machines
    cdef i64** machine_number

    cdef int allocate(self) except -1
    cdef int open_stage(self, i64 k, i64 machines) except -1
    cdef void arrivals(self, i64 k, const i64* begin, i64* ready) noexcept nogil
    cdef i64 pass_through(self, i64 k, const i64* ready, i64* begin) noexcept nogil
    cdef i64 schedule(self, const i64* key, i64 keyed, i64* begin, i64* machine) except -1
