"""Stable sorting of indices by an integer key. `scratch` holds as many entries as `items`."""

from libc.string cimport memcpy, memset

from hfsrt._core.basics cimport NEVER, bit_length


cdef bint insertion_sort(i64* items, i64 count, const i64* key, i64 shifts) noexcept nogil:
    """Gives up, leaving a permutation of the items, after about `shifts` moves."""
    cdef i64 i, place, item, value
    for i in range(1, count):
        item, place = items[i], i
        value = key[item]
        while place > 0 and key[items[place - 1]] > value:
            items[place] = items[place - 1]
            place -= 1
        items[place] = item
        shifts -= i - place
        if shifts < 0:
            return False
    return True


cdef void radix_sort(i64* items, i64 count, const i64* key, i64* scratch) noexcept nogil:
    cdef int offsets[2048]
    cdef i64 i, digit, total, low = NEVER, high = -NEVER
    cdef i64* source = items
    cdef i64* target = scratch
    for i in range(count):
        low, high = min(low, key[items[i]]), max(high, key[items[i]])
    cdef int bits = bit_length(high - low), width = min(11, bit_length(count) + 1), shift = 0
    cdef i64 mask = (1 << width) - 1
    while shift < bits:
        memset(offsets, 0, (mask + 1) * sizeof(int))
        for i in range(count):
            offsets[((key[source[i]] - low) >> shift) & mask] += 1
        total = 0
        for digit in range(mask + 1):
            offsets[digit], total = <int>total, total + offsets[digit]
        for i in range(count):
            digit = ((key[source[i]] - low) >> shift) & mask
            target[offsets[digit]] = source[i]
            offsets[digit] += 1
        source, target = target, source
        shift += width
    if source != items:
        memcpy(items, source, count * sizeof(i64))


cdef void sort_by(i64* items, i64 count, const i64* key, i64* scratch) noexcept nogil:
    if count <= 32:
        insertion_sort(items, count, key, NEVER)
    else:
        radix_sort(items, count, key, scratch)


cdef void resort_by(i64* items, i64 count, const i64* key, i64* scratch) noexcept nogil:
    """As `sort_by`, and faster when the items are nearly in order."""
    if not insertion_sort(items, count, key, 8 * count + 512):
        radix_sort(items, count, key, scratch)


cdef void argsort(i64* items, i64 count, const i64* key, i64* scratch) noexcept nogil:
    cdef i64 i
    for i in range(count):
        items[i] = i
    sort_by(items, count, key, scratch)
