cimport cython
from cpython.object cimport PyObject

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._line.bounds.prices cimport Prices
from hfsrt._line.problem cimport Line
from hfsrt._line.bounds.idle_time cimport Startup
from hfsrt._stage.exact.endgame cimport Endgame


@cython.final
cdef class NodeBound:
    cdef Arena arena
    cdef Line line, mirror
    cdef PyObject* prices  # borrowed, so that the search can change them without the GIL
    cdef Startup startup, wind_down
    cdef list endgames
    cdef PyObject** endgame  # the same, reachable without the GIL
    cdef i64* key  # for each stage, `words` words with a bit for each job placed there
    cdef i64* left  # and how many jobs are pending there
    cdef i64 words
    cdef bint priced
    cdef i64 target, balance, overloads, idle_overruns, price_overruns
    cdef unsigned char* pending
    cdef unsigned char* mirror_pending
    cdef i64* next_stage  # for each job: the stage of its first pending operation
    cdef i64* arrival  # and when it gets there
    cdef i64* ready  # for each pending operation: its earliest begin
    cdef i64* by_tail
    cdef i64* free
    cdef i64* start_sum
    cdef i64* due

    cdef bint reset(self, i64 target) noexcept nogil
    cdef void move_on(self, i64 k, i64 job, i64 arrival) noexcept nogil
    cdef void place(self, i64 k, i64 job, i64 begin) noexcept nogil
    cdef void unplace(self, i64 k, i64 job, i64 arrival) noexcept nogil
    cdef bint narrow(self, const i64* free, const i64* floor) noexcept nogil
    cdef bint affordable(self) noexcept nogil
    cdef bint has_room(self) noexcept nogil
    cdef bint can_share_out(self, i64 k, i64* work) noexcept nogil
    cdef i64 state(self, i64* times) noexcept nogil
    cdef i64 spare(self, i64 k, i64 now) noexcept nogil
    cdef i64 expense(self, i64 k, i64 job, i64 now, i64 begin) noexcept nogil
