# What a plan is judged by. Every term rises with every time, so the least times are the best.

from hfsrt._core.basics cimport i64


ctypedef int Term

cdef enum:
    # In the order of `TERMS` in forms/goal.py.
    MAKESPAN, MAX_LATENESS, TOTAL_TARDINESS, LATE_JOBS, TOTAL_FLOW_TIME, TOTAL_CHANGEOVER
    MISSED_PINS, MOVES, TERMS


cdef struct Goal:
    i64 objective[TERMS]  # the factor of each term
    i64 capped[TERMS]  # a second mix, which must stay within `cap`
    i64 cap
    i64 least_lateness  # no plan has less
    bint constrained  # by the cap, deadlines or pins
    Term lead  # the term of the objective by which local searches steer


cdef struct Dates:
    i64 weight, release, due, deadline


cdef struct Score:
    # Of the jobs so far.
    i64 makespan, lateness
    i64 sum, capped_sum  # the other terms, with their factors
    i64 violation  # the time by which deadlines and pins are missed


cdef inline bint is_sum(Term term) noexcept nogil:
    return term >= TOTAL_TARDINESS


cdef inline Score blank_score(const Goal* goal) noexcept nogil:
    return Score(0, goal.least_lateness, 0, 0, 0)


cdef inline i64 cost_of(const i64* factor, const Dates* job, i64 leaves) noexcept nogil:
    """What one job adds to the sums."""
    cdef i64 cost = factor[TOTAL_FLOW_TIME] * (leaves - job.release)
    if leaves > job.due:
        cost += factor[TOTAL_TARDINESS] * (leaves - job.due) + factor[LATE_JOBS]
    return job.weight * cost


cdef inline void count_job(
    const Goal* goal, Score* score, const Dates* job, i64 leaves
) noexcept nogil:
    score.makespan = max(score.makespan, leaves)
    score.lateness = max(score.lateness, leaves - job.due)
    score.sum += cost_of(goal.objective, job, leaves)
    if goal.constrained:
        score.capped_sum += cost_of(goal.capped, job, leaves)
        score.violation += max(0, leaves - job.deadline)


cdef inline void count_operations(
    const Goal* goal, Score* score, i64 changeover, i64 displaced, i64 moved
) noexcept nogil:
    """Pins are firm, unless the objective is to miss them least."""
    score.sum += goal.objective[TOTAL_CHANGEOVER] * changeover + goal.objective[MOVES] * moved
    score.capped_sum += goal.capped[TOTAL_CHANGEOVER] * changeover
    if goal.objective[MISSED_PINS]:
        score.sum += displaced
    else:
        score.violation += displaced


cdef inline i64 maxima_of(const i64* factor, const Score* score) noexcept nogil:
    return factor[MAKESPAN] * score.makespan + factor[MAX_LATENESS] * score.lateness


cdef inline i64 value_of(const Goal* goal, const Score* score) noexcept nogil:
    return score.sum + maxima_of(goal.objective, score)


cdef inline i64 capped_of(const Goal* goal, const Score* score) noexcept nogil:
    return score.capped_sum + maxima_of(goal.capped, score)


cdef inline i64 excess_of(const Goal* goal, const Score* score) noexcept nogil:
    """0 if the plan keeps the cap, the deadlines and the pins."""
    if not goal.constrained:
        return 0
    return score.violation + max(0, capped_of(goal, score) - goal.cap)
