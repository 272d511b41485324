cimport cython
from libc.stdint cimport int32_t, uint64_t

from hfsrt._core.basics cimport i64
from hfsrt._core.memory cimport Arena


cdef enum:
    KEY_BITS = 62  # jobs in one word of a key


cdef inline void toggle_job(i64* key, i64 job) noexcept nogil:
    key[job // KEY_BITS] ^= (<i64>1) << (job % KEY_BITS)


@cython.final
cdef class Memo:
    cdef Arena arena
    cdef i64 key_size, record_size, room, most_words, used, mask
    cdef i64* records
    cdef int32_t* buckets
    cdef bint overflowed
    cdef readonly i64 hits

    cdef int grow(self) except -1
    cdef void clear(self) noexcept nogil
    cdef int32_t* bucket(self, const i64* key) noexcept nogil
    cdef bint covers(self, const i64* key, const i64* times, i64 count, i64* work) noexcept nogil
    cdef void add(self, const i64* key, const i64* times, i64 count) noexcept nogil
