"""The two dispatching rules that turn priorities into a valid schedule of one stage."""

from hfsrt._core.basics cimport heap_push, heap_replace


cdef inline void open_machines(const Jobs* jobs, Entry* heap) noexcept nogil:
    cdef i64 i
    for i in range(jobs.machines):
        heap[i].key, heap[i].item = jobs.available[i], i


cdef i64 list_schedule(
    const Jobs* jobs, const i64* order, i64 count, i64* begin, i64* machine, Entry* heap
) noexcept nogil:
    """Put each job of `order` on the machine that comes free first, and return the value.

    Given the jobs of a valid schedule in order of begin, no job begins later than it did there.
    `heap` has room for the machines.
    """
    cdef i64 i, job, end, value = 0
    open_machines(jobs, heap)
    for i in range(count):
        job = order[i]
        begin[job], machine[job] = max(heap[0].key, jobs.head[job]), heap[0].item
        end = begin[job] + jobs.time[job]
        value = max(value, end + jobs.tail[job])
        heap_replace(heap, jobs.machines, end, heap[0].item)
    return value


cdef i64 jackson(
    const Jobs* jobs, const i64* by_head, i64 count, i64* begin, Entry* heap
) noexcept nogil:
    """Whenever a machine is free, start the released job with the longest tail.

    Longer jobs break ties, so without heads and tails this is longest-processing-time-first.
    `heap` has room for the machines and the jobs.
    """
    cdef Entry* waiting = heap + jobs.machines
    cdef i64 _, job, now = 0, released = 0, size = 0, value = 0, longest = 0, furthest = 0
    cdef int shift = 0
    for job in range(jobs.count):
        longest, furthest = max(longest, jobs.time[job]), max(furthest, jobs.tail[job])
    # The tie-break shares one key with the tail, where both fit.
    while longest >> shift and not furthest >> (60 - shift):
        shift += 1
    cdef i64 ties = ((<i64>1) << shift) - 1
    open_machines(jobs, heap)
    for _ in range(count):
        now = max(now, heap[0].key)
        if size == 0:
            now = max(now, jobs.head[by_head[released]])
        while released < count and jobs.head[by_head[released]] <= now:
            job = by_head[released]
            heap_push(waiting, size, -((jobs.tail[job] << shift) + min(jobs.time[job], ties)), job)
            size += 1
            released += 1
        job = waiting[0].item
        size -= 1
        heap_replace(waiting, size, waiting[size].key, waiting[size].item)
        begin[job] = now
        value = max(value, now + jobs.time[job] + jobs.tail[job])
        heap_replace(heap, jobs.machines, now + jobs.time[job], 0)
    return value
