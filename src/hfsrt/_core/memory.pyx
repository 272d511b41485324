"""Buffers that live as long as their owner, and the crossing between numpy and C arrays."""

cimport cython
from cpython.buffer cimport (
    PyBUF_C_CONTIGUOUS,
    PyBUF_FORMAT,
    PyBUF_WRITABLE,
    PyBuffer_Release,
    PyObject_GetBuffer,
)
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy

from numpy import dtype, empty

cdef object INT64 = dtype("int64")


@cython.final
cdef class Arena:
    """Hands out zeroed blocks and frees them all when it is collected."""

    def __dealloc__(self):
        cdef Py_ssize_t i
        for i in range(self.count):
            free(self.blocks[i])
        free(self.blocks)

    cdef void* take(self, i64 count, size_t size) except NULL:
        cdef void* block
        if self.count == self.room:
            block = realloc(self.blocks, (2 * self.room + 16) * sizeof(void*))
            if block == NULL:
                raise MemoryError
            self.blocks, self.room = <void**>block, 2 * self.room + 16
        block = calloc(max(count, 1), size)
        if block == NULL:
            raise MemoryError
        self.blocks[self.count] = block
        self.count += 1
        return block

    cdef i64* ints(self, i64 count) except NULL:
        return <i64*>self.take(count, sizeof(i64))

    cdef i64* copy(self, object array, i64 count) except NULL:
        cdef i64* block = self.ints(count)
        read_array(array, block, count)
        return block

    cdef const i64* view(self, object array, i64 count) except NULL:
        """The array's own memory, which stays alive with the arena. Nobody may change it."""
        cdef const i64* values
        array = locate(array, count, &values)
        if self.viewed is None:
            self.viewed = []
        self.viewed.append(array)
        return values if count else self.ints(0)


cdef object locate(object array, i64 count, const i64** values):
    """Returns the array that holds the values in a row: this one, or else a copy."""
    cdef Py_buffer view
    try:
        PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT)
    except ValueError:
        array = array.copy()
        PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT)
    try:
        if view.itemsize != 8 or view.format[0] not in b"lq" or view.len != 8 * count:
            raise ValueError(f"expected an array of {count} int64 values")
        values[0] = <const i64*>view.buf
        return array
    finally:
        PyBuffer_Release(&view)


cdef int read_array(object array, i64* into, i64 count) except -1:
    cdef const i64* values
    array = locate(array, count, &values)
    if count:
        memcpy(into, values, 8 * count)
    return 0


cdef object make_array(const i64* values, i64 count):
    return filled(empty(count, INT64), values, count)


cdef object make_table(const i64* values, i64 rows, i64 columns):
    return filled(empty((rows, columns), INT64), values, rows * columns)


cdef object filled(object array, const i64* values, i64 count):
    cdef Py_buffer view
    if count:
        PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_WRITABLE)
        memcpy(view.buf, values, 8 * count)
        PyBuffer_Release(&view)
    return array
