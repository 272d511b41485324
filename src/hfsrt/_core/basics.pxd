# Inline helpers for the hot loops: integer arithmetic, random numbers and machine queues.

from libc.math cimport log
from libc.stdint cimport int64_t, uint64_t

ctypedef int64_t i64

cdef extern from *:
    """
    #define HFSRT_NEVER (((int64_t)1) << 61)
    """
    # Later than any time, and still safe to add a few times to.
    const i64 NEVER "HFSRT_NEVER"


cdef inline i64 ceil_div(i64 numerator, i64 divisor) noexcept nogil:
    """For a non-negative numerator and a positive divisor."""
    return (numerator + divisor - 1) // divisor


cdef inline i64 gcd(i64 a, i64 b) noexcept nogil:
    while b and a != 1:
        a, b = b, a % b
    return a


cdef inline uint64_t scramble(uint64_t bits) noexcept nogil:
    """The finaliser of SplitMix64."""
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline uint64_t random_bits(uint64_t* state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    return scramble(state[0])


cdef inline i64 random_below(uint64_t* state, i64 limit) noexcept nogil:
    """For limits below 2**32."""
    return <i64>(((random_bits(state) >> 32) * <uint64_t>limit) >> 32)


cdef inline double random_unit(uint64_t* state) noexcept nogil:
    """Strictly between 0 and 1."""
    return (<i64>(random_bits(state) >> 12) + 0.5) / 4503599627370496.0


cdef inline bint metropolis(uint64_t* state, double worsening, double heat) noexcept nogil:
    if worsening <= 0:
        return True
    return worsening < 12 * heat and worsening < -heat * log(random_unit(state))


cdef inline i64 random_near(uint64_t* state, i64 centre, i64 count, int bits) noexcept nogil:
    """A place in range(count), with `bits` the bit length of `count`.

    Every order of magnitude of distance from `centre` is about equally likely.
    """
    cdef i64 reach = (<i64>2) << random_below(state, bits)
    cdef i64 low = max(0, centre - reach)
    return low + random_below(state, min(count, centre + reach + 1) - low)


cdef inline int bit_length(i64 value) noexcept nogil:
    cdef int bits = 0
    while value >> bits:
        bits += 1
    return bits


cdef inline void replace_first(i64* ascending, i64 count, i64 value) noexcept nogil:
    """Drop the smallest entry and insert `value`, which is no smaller, without branches."""
    cdef i64 i
    for i in range(count - 1):
        ascending[i] = min(ascending[i + 1], value)
        value = max(ascending[i + 1], value)
    ascending[count - 1] = value


cdef inline i64 keep_smallest(i64* ascending, i64 count, i64 room, i64 value) noexcept nogil:
    """Offer `value` to a list of at most `room` smallest values; returns the new count."""
    cdef i64 i = count
    if count == room:
        if value >= ascending[count - 1]:
            return count
        i -= 1
    else:
        count += 1
    while i > 0 and ascending[i - 1] > value:
        ascending[i] = ascending[i - 1]
        i -= 1
    ascending[i] = value
    return count


cdef struct Entry:
    i64 key
    i64 item


cdef inline void heap_replace(Entry* heap, i64 size, i64 key, i64 item) noexcept nogil:
    """Replace the smallest entry of a binary min-heap."""
    cdef i64 hole = 0, child = 1
    while child < size:
        if child + 1 < size:
            child += heap[child + 1].key < heap[child].key
        if heap[child].key >= key:
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    heap[hole].key, heap[hole].item = key, item


cdef inline void heap_push(Entry* heap, i64 size, i64 key, i64 item) noexcept nogil:
    """Add to a heap that holds `size` entries."""
    while size > 0 and heap[(size - 1) >> 1].key > key:
        heap[size] = heap[(size - 1) >> 1]
        size = (size - 1) >> 1
    heap[size].key, heap[size].item = key, item
