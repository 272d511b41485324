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


cdef int read_array(object array, i64* into, i64 count) except -1:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT)
    try:
        if view.itemsize != 8 or view.format[0] not in b"lq" or view.len != 8 * count:
            raise ValueError(f"expected a contiguous array of {count} int64 values")
        if count:
            memcpy(into, view.buf, 8 * count)
    finally:
        PyBuffer_Release(&view)
    return 0


cdef object make_array(const i64* values, i64 count):
    cdef Py_buffer view
    array = empty(count, INT64)
    if count:
        PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_WRITABLE)
        memcpy(view.buf, values, 8 * count)
        PyBuffer_Release(&view)
    return array
