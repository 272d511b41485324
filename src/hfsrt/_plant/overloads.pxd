cimport cython

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena
from hfsrt._plant.crews cimport Booking, Crews, Stint
from hfsrt._plant.shop cimport Need, Shop
from hfsrt._plant.timing cimport Timing


cdef struct Claim:
    i64 operation
    const Need* need
    Stint stint
    Booking booking


@cython.final
cdef class Overloads:
    cdef Arena arena
    cdef Shop shop
    cdef Timing timing
    cdef Crews crews
    cdef Claim* claims
    cdef i64* order
    cdef i64* key
    cdef i64* scratch
    cdef i64 count, crew, time
    cdef i64 until  # from `rivals`

    cdef bint find(self) noexcept nogil
    cdef i64 rivals(self) noexcept nogil
