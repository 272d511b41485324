"""Gharbi and Haouari's preprocessing: set aside the jobs that cannot matter at a target."""


cdef i64 peel(
    Stage stage, const i64* order, const i64* edge, i64 opens, unsigned char* gone, i64* front,
    unsigned char mark
) noexcept nogil:
    """Remove jobs from one end of time. `edge` is the head or the tail, and `order` sorts it.

    If a job can end by the (m + 1)-th edge, at most m - 1 others can have begun by then. Whatever
    they do, a machine is left for it.
    """
    cdef i64 m = stage.machines, i, k, job = 0, size = 0, removed = 0
    cdef const i64* time = stage.jobs.time
    for i in range(stage.count):
        if gone[order[i]]:
            continue
        if size == m:
            k = 0
            while k < m:
                job = front[k]
                if opens <= edge[job] and edge[job] + time[job] <= edge[order[i]]:
                    break
                k += 1
            if k == m:
                break
            gone[job], front[k] = mark, order[i]
            removed += 1
        else:
            front[size] = order[i]
            size += 1
    return removed


cdef i64 set_aside(
    Stage stage, i64 target, unsigned char* gone, i64* begin, i64* front
) noexcept nogil:
    """Mark jobs in `gone` and give them a `begin` that fits any schedule of the others.

    Every job must fit its own window. `front` has room for the machines.
    """
    cdef i64 _, job, removed = 0, before
    cdef i64 last_free = stage.jobs.available[stage.machines - 1]
    for _ in range(4):
        before = removed
        removed += peel(stage, stage.by_head, stage.jobs.head, last_free, gone, front, 1)
        if stage.all_free:
            removed += peel(stage, stage.by_tail, stage.jobs.tail, 0, gone, front, 2)
        if removed == before:
            break
    for job in range(stage.count):
        if gone[job] == 1:
            begin[job] = stage.jobs.head[job]
        elif gone[job] == 2:
            begin[job] = target - stage.jobs.tail[job] - stage.jobs.time[job]
    return removed
