# The variables in a binary heap, with the one that was most in recent conflicts on top (VSIDS).

cdef struct Activities:
    double* of  # each variable
    int* heap
    int* place  # of each variable in the heap, or -1
    int size


cdef inline void rise(Activities* active, int variable) noexcept nogil:
    """Restore the heap after a variable's activity has grown."""
    cdef int place = active.place[variable]
    if place < 0:
        return
    while place and active.of[active.heap[(place - 1) >> 1]] < active.of[variable]:
        active.heap[place] = active.heap[(place - 1) >> 1]
        active.place[active.heap[place]], place = place, (place - 1) >> 1
    active.heap[place], active.place[variable] = variable, place


cdef inline void enlist(Activities* active, int variable) noexcept nogil:
    if active.place[variable] < 0:
        active.place[variable], active.size = active.size, active.size + 1
        rise(active, variable)


cdef inline void drop_top(Activities* active) noexcept nogil:
    cdef int place = 0, child = 1, last = active.heap[active.size - 1]
    active.place[active.heap[0]], active.size = -1, active.size - 1
    while child < active.size:
        if child + 1 < active.size:
            child += active.of[active.heap[child + 1]] > active.of[active.heap[child]]
        if active.of[active.heap[child]] <= active.of[last]:
            break
        active.heap[place] = active.heap[child]
        active.place[active.heap[place]], place, child = place, child, 2 * child + 1
    if active.size:
        active.heap[place], active.place[last] = last, place
