from hfsrt._core.basics cimport i64


cdef void sort_by(i64* items, i64 count, const i64* key, i64* scratch) noexcept nogil
cdef void resort_by(i64* items, i64 count, const i64* key, i64* scratch) noexcept nogil
cdef void argsort(i64* items, i64 count, const i64* key, i64* scratch) noexcept nogil
