"""A bounded memo of states from which no schedule meets the target.

A state is a key (what is left to do) and times (when machines and jobs come free). With the same
work left, later times allow no schedule that earlier ones do not. So a failed state also rules
out each state with its key whose times are nowhere earlier. Keys are compared whole: a hash
collision costs time, never a wrong answer.
"""

cimport cython
from libc.string cimport memcpy, memset

from hfsrt._core.basics cimport scramble

cdef enum:
    LONGEST_SCAN = 16


@cython.final
cdef class Memo:
    """A record is: the next record of its bucket (counted from 1), the key, the times."""

    def __init__(self, i64 key_size, i64 most_times, i64 megabytes=16):
        self.key_size, self.record_size = key_size, 1 + key_size + most_times
        self.most_words, self.overflowed = megabytes << 17, True
        self.grow()

    cdef int grow(self) except -1:
        """Start afresh in a larger table if this one has filled up."""
        cdef i64 words = max(2048, 8 * self.record_size, 8 * self.room)
        if not self.overflowed or self.room >= self.most_words:
            return 0
        words = min(words, max(self.most_words, self.record_size))
        cdef i64 buckets = 16
        while 2 * buckets * (self.key_size + 3) <= words:
            buckets *= 2
        cdef Arena arena = Arena()
        cdef i64* records = arena.ints(words)
        self.buckets = <int32_t*>arena.take(buckets, sizeof(int32_t))
        self.arena, self.records, self.room, self.mask = arena, records, words, buckets - 1
        self.used, self.overflowed = 0, False
        return 0

    cdef void clear(self) noexcept nogil:
        if self.used:
            memset(self.buckets, 0, (self.mask + 1) * sizeof(int32_t))
        self.used = 0

    cdef int32_t* bucket(self, const i64* key) noexcept nogil:
        cdef uint64_t digest = 0
        cdef i64 i
        for i in range(self.key_size):
            digest = scramble(digest + <uint64_t>key[i] + 1)
        return self.buckets + (digest & <uint64_t>self.mask)

    cdef bint covers(self, const i64* key, const i64* times, i64 count, i64* work) noexcept nogil:
        """Whether a failed state is at least as good. Equal keys must mean equal `count`."""
        cdef i64 i, scanned = 0, link = self.bucket(key)[0]
        cdef const i64* record
        work[0] += 40 + 3 * self.key_size
        while link and scanned < LONGEST_SCAN:
            record = self.records + link
            link = self.records[link - 1]
            scanned += 1
            work[0] += 20
            i = 0
            while i < self.key_size and record[i] == key[i]:
                i += 1
            if i < self.key_size:
                continue
            record += self.key_size
            i = 0
            while i < count and record[i] <= times[i]:
                i += 1
            if i == count:
                self.hits += 1
                return True
        return False

    cdef void add(self, const i64* key, const i64* times, i64 count) noexcept nogil:
        if self.used + self.record_size > self.room:
            self.overflowed = True
            self.clear()
        cdef int32_t* bucket = self.bucket(key)
        cdef i64* record = self.records + self.used
        record[0] = bucket[0]
        memcpy(record + 1, key, self.key_size * sizeof(i64))
        memcpy(record + 1 + self.key_size, times, count * sizeof(i64))
        bucket[0] = <int32_t>(self.used + 1)
        self.used += 1 + self.key_size + count
