cimport cython

from hfsrt._core.basics cimport i64


@cython.final
cdef class Arena:
    cdef void** blocks
    cdef Py_ssize_t count, room
    cdef list viewed

    cdef void* take(self, i64 count, size_t size) except NULL
    cdef i64* ints(self, i64 count) except NULL
    cdef i64* copy(self, object array, i64 count) except NULL
    cdef const i64* view(self, object array, i64 count) except NULL


cdef int read_array(object array, i64* into, i64 count) except -1
cdef object make_array(const i64* values, i64 count)
cdef object make_table(const i64* values, i64 rows, i64 columns)
