from hfsrt._core.basics cimport i64


cdef i64 crowding(
    const i64* longest, i64 count, i64 machines, const i64* overhead
) noexcept nogil
