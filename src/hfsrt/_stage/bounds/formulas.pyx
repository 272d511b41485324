"""Lower bounds for P|r,q|Cmax that need no search. Each takes a stage in normal form.

Forgetting that machines are busy only relaxes the problem, and then some optimal schedule of any
m or more jobs uses all m machines: a job moved to an empty machine ends no later.
"""

from hfsrt._core.basics cimport NEVER, Entry, ceil_div, heap_push, heap_replace
from hfsrt._core.dispatch cimport Jobs
from hfsrt._core.memory cimport Arena
from hfsrt._core.sorting cimport argsort
from hfsrt._stage.problem cimport Stage


def job_bound(Stage stage):
    """No job can take less than its head, its time and its tail."""
    cdef i64 j, bound = 0
    for j in range(stage.count):
        bound = max(bound, stage.jobs.head[j] + stage.jobs.time[j] + stage.jobs.tail[j])
    return bound


def load_bound(Stage stage):
    """With u machines in use, u distinct jobs come first and u last, and all the load between.

    The i-th machine to start does so no earlier than the i-th head and the i-th free time.
    """
    cdef Jobs* jobs = &stage.jobs
    cdef i64 i, total = stage.load, bound = NEVER
    if stage.count == 0:
        return 0
    for i in range(jobs.machines):
        total += max(jobs.head[stage.by_head[i]], jobs.available[i]) + jobs.tail[stage.by_tail[i]]
        bound = min(bound, ceil_div(total, i + 1))
    return bound


cdef i64 crowding(
    const i64* longest, i64 count, i64 machines, const i64* overhead
) noexcept nogil:
    """`longest[k]` sums the k longest times; `overhead[u]`, if given, the u least heads and tails.

    Of the k longest jobs, with k = a m + u and 0 < u <= m, the u machines that hold most hold
    (a + 1) u or more: were it fewer, the u-th would hold at most a, as would all the others. Those
    jobs take at least as long as the (a + 1) u shortest of the k.
    """
    cdef i64 k, total, bound = 0, full = 0, each = 1
    for k in range(1, count + 1):
        full += 1
        if full > machines:
            full, each = 1, each + 1
        total = longest[k] - longest[k - each * full] + (overhead[full] if overhead else 0)
        if total > bound * full:
            bound = ceil_div(total, full)
    return bound


def crowding_bound(Stage stage):
    """Some machines must take more of the long jobs than others."""
    cdef Arena scratch = Arena()
    cdef Jobs* jobs = &stage.jobs
    cdef i64 i, count = stage.count, bound
    cdef i64* by_time = scratch.ints(count)
    cdef i64* longest = scratch.ints(count + 1)
    cdef i64* overhead = scratch.ints(jobs.machines + 1)
    with nogil:
        argsort(by_time, count, jobs.time, longest + 1)
        for i in range(count):
            longest[i + 1] = longest[i] + jobs.time[by_time[count - 1 - i]]
        for i in range(min(count, jobs.machines)):
            overhead[i + 1] = (
                overhead[i] + jobs.head[stage.by_head[i]] + jobs.tail[stage.by_tail[i]]
            )
        bound = crowding(longest, count, jobs.machines, overhead)
    return bound


cdef i64 idle_at_ends(
    const Jobs* jobs, const i64* near, i64 count, i64 value, i64 first, i64 last
) noexcept nogil:
    """Pay `first` for opening a machine and `last` for closing one; each job takes its best role.

    A schedule opens and closes m machines, so the payments cancel whatever they are.
    """
    cdef i64 i, j, idle = jobs.machines * (first + last)
    for i in range(count):
        j = near[i]
        idle += min(
            0, jobs.head[j] - first, jobs.tail[j] - last, value - jobs.time[j] - first - last
        )
    return idle


def ends_bound(Stage stage, i64 known):
    """A job that opens a machine cannot close one too, unless it has that machine to itself.

    `known` is a valid bound, so a job alone leaves its machine idle for `known` less its time.
    """
    cdef Arena scratch = Arena()
    cdef Jobs* jobs = &stage.jobs
    if stage.count == 0:
        return known
    cdef i64 m = jobs.machines, j, move, idle, trial, count = 0
    cdef i64 first = jobs.head[stage.by_head[m - 1]], last = jobs.tail[stage.by_tail[m - 1]]
    cdef i64 rank = min(2 * m, stage.count) - 1, trials = 400
    cdef i64 most_first = jobs.head[stage.by_head[rank]], most_last = jobs.tail[stage.by_tail[rank]]
    cdef i64 step = 1 + max(most_first - first, most_last - last) // 2, new_first, new_last
    cdef i64* near = scratch.ints(stage.count)
    cdef bint moved
    with nogil:
        # Other jobs find no role worth taking at any payment tried below.
        for j in range(stage.count):
            if (
                jobs.head[j] < most_first
                or jobs.tail[j] < most_last
                or known - jobs.time[j] < most_first + most_last
            ):
                near[count] = j
                count += 1
        idle = idle_at_ends(jobs, near, count, known, first, last)
        while step and trials > 0:
            moved = False
            for move in range(9):
                new_first = max(0, min(most_first, first + (move % 3 - 1) * step))
                new_last = max(0, min(most_last, last + (move // 3 - 1) * step))
                trial = idle_at_ends(jobs, near, count, known, new_first, new_last)
                if trial > idle:
                    idle, first, last, moved = trial, new_first, new_last, True
            trials -= 9
            if not moved:
                step //= 2
    return max(known, ceil_div(stage.load + max(idle, 0), m))


def subset_bound(Stage stage, i64 rank):
    """Carlier's bound for the jobs from the `rank`-th head up, cut at the best tail.

    Any subset is a relaxation. On all m machines it needs its m least heads, its load and its m
    least tails. Returns the bound and the rank of the cut, to be tried on the mirrored stage.
    """
    cdef Arena scratch = Arena()
    cdef Jobs* jobs = &stage.jobs
    if not 0 <= rank < stage.count:
        raise IndexError(rank)
    cdef i64 m = jobs.machines, least = jobs.head[stage.by_head[rank]]
    cdef i64 i, j, count = 0, slot = 0, total = 0, best = 0, cut = 0
    cdef Entry* heads = <Entry*>scratch.take(m, sizeof(Entry))
    cdef i64* tails = scratch.ints(m)
    with nogil:
        for i in range(stage.count - 1, -1, -1):
            j = stage.by_tail[i]
            if jobs.head[j] < least:
                continue
            total += jobs.time[j] + jobs.tail[j] - tails[slot]
            tails[slot] = jobs.tail[j]
            slot = slot + 1 if slot + 1 < m else 0
            if count < m:
                heap_push(heads, count, -jobs.head[j], j)
                total += jobs.head[j]
            elif jobs.head[j] < -heads[0].key:
                total += jobs.head[j] + heads[0].key
                heap_replace(heads, m, -jobs.head[j], j)
            count += 1
            if count >= m and total > best:
                best, cut = total, i
    return ceil_div(best, m), cut


cdef i64 ramp(
    const Jobs* jobs, const i64* head, const i64* by_head, i64 until, Entry* ends
) noexcept nogil:
    """The most by which m t exceeds the work done by t, for t up to `until`, if no job waited."""
    cdef i64 step, now = 0, idle = 0, most = 0, released = 0, running = 0
    while now < until and (running or released < jobs.count):
        step = min(until, ends[0].key) if running else until
        if released < jobs.count:
            step = min(step, head[by_head[released]])
        # Far behind, it cannot matter any more; and so the sum cannot overflow.
        if running > jobs.machines and step - now > (idle + until) // (running - jobs.machines):
            break
        idle += (jobs.machines - running) * (step - now)
        most, now = max(most, idle), step
        if running and ends[0].key == now:
            running -= 1
            heap_replace(ends, running, ends[running].key, 0)
        elif now < until:
            heap_push(ends, running, now + jobs.time[by_head[released]], 0)
            running, released = running + 1, released + 1
    return most


def ramp_bound(Stage stage, i64 known):
    """While few jobs have been released, machines idle: also those that a short job has left.

    By time t, no job has run for longer than it has been released. The same holds backward from
    the end. Both stretches lie within half of `known`, a valid bound, so they do not overlap.
    """
    cdef Arena scratch = Arena()
    cdef Jobs* jobs = &stage.jobs
    cdef Entry* ends = <Entry*>scratch.take(stage.count + 1, sizeof(Entry))
    cdef i64 idle
    with nogil:
        idle = ramp(jobs, jobs.head, stage.by_head, known // 2, ends)
        idle += ramp(jobs, jobs.tail, stage.by_tail, known // 2, ends)
    return max(known, ceil_div(stage.load + idle, jobs.machines))
