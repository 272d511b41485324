# A *front* is all that the jobs so far mean for the rest. Searches copy fronts by the million, so
# one is a row of words that has only the columns which the plant needs. `Front` names them.

from hfsrt._core.basics cimport i64
from hfsrt._plant.goal cimport Score


cdef struct Gap:
    # Idle working ticks of a machine, up to the setup of an operation. It is unused if empty.
    i64 first, end
    i64 earlier, later  # the families on either side


cdef struct Layout:
    # Where each column begins in the row. One that the plant does not need has no words.
    i64 free, family, position, blocked, booked, gaps, words
    i64 gaps_each  # for each machine


cdef struct Front:
    Score* score
    # For each machine:
    i64* free  # the working tick behind its last operation
    i64* family  # of that operation, if the plant has changeovers
    i64* position  # how many it has run, if the plant learns
    i64* blocked  # whether a job of a running plan still holds it
    Gap* gaps
    i64* booked  # for each crew: how many lines of its ledger count


cdef inline Front front_at(const Layout* layout, const i64* words) noexcept nogil:
    cdef i64* row = <i64*>words
    return Front(
        <Score*>row, row + layout.free, row + layout.family, row + layout.position,
        row + layout.blocked, <Gap*>(row + layout.gaps), row + layout.booked,
    )


cdef inline const Score* score_at(const i64* words) noexcept nogil:
    return <const Score*>words


cdef inline void keep_gap(Gap* gaps, i64 count, Gap gap) noexcept nogil:
    """It replaces the least useful gap, unless that is much longer and not long past."""
    cdef i64 i, length, worst = 0
    if gap.first >= gap.end:
        return
    for i in range(1, count):
        if use_of(&gaps[i], gap.end) < use_of(&gaps[worst], gap.end):
            worst = i
    length = gaps[worst].end - gaps[worst].first
    if 2 * (gap.end - gap.first) > length or gaps[worst].end + 2 * length * count < gap.end:
        gaps[worst] = gap


cdef inline double use_of(const Gap* gap, i64 now) noexcept nogil:
    """Later jobs are the less likely to fill a gap, the shorter and the older it is."""
    return (gap.end - gap.first) / (1.0 + max(0, now - gap.first))
