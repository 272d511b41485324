# A random change to an order of the jobs.

from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from hfsrt._core.basics cimport bit_length, i64, random_below, random_near
from hfsrt._plant.shop cimport Shop


cdef struct Span:
    i64 low, high


cdef inline i64 family_of(Shop shop, i64 job) noexcept nogil:
    return shop.operation[job * shop.width].family


cdef inline Span shuffle(
    const i64* jobs, i64 count, Shop shop, uint64_t* random, i64* trial
) noexcept nogil:
    """Swap two jobs, or shift one, a few, or a run of one family. Fills that span of `trial`."""
    cdef i64 a = random_below(random, count), b = random_near(random, a, count, bit_length(count))
    cdef i64 kind = random_below(random, 8), run = 1
    if a == b:
        b = (a + 1) % count
    cdef i64 low = min(a, b), span = max(a, b) - low + 1, step = 1 if a < b else -1
    if kind < 3:
        memcpy(trial + low, jobs + low, span * sizeof(i64))
        trial[a], trial[b] = jobs[b], jobs[a]
        return Span(low, low + span)
    if kind < 5 and span > 3:
        while run < span - 1 and family_of(shop, jobs[a]) == family_of(shop, jobs[a + step * run]):
            run += 1
        run = max(run, 2 + random_below(random, min(span - 3, 2 << random_below(random, 4))))
    if a > b:
        run = span - run
    memcpy(trial + low, jobs + low + run, (span - run) * sizeof(i64))
    memcpy(trial + low + span - run, jobs + low, run * sizeof(i64))
    return Span(low, low + span)
