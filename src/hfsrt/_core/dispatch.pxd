from hfsrt._core.basics cimport Entry, i64


cdef struct Jobs:
    # One stage's problem. `available` is ascending, and `machines` is at least 1.
    i64 count
    i64 machines
    i64* head
    i64* time
    i64* tail
    i64* available


cdef i64 list_schedule(
    const Jobs* jobs, const i64* order, i64 count, i64* begin, i64* machine, Entry* heap
) noexcept nogil
cdef i64 jackson(
    const Jobs* jobs, const i64* by_head, i64 count, i64* begin, Entry* heap
) noexcept nogil
