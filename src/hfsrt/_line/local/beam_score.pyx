"""Scores partial schedules for the beam. It only guesses, so it works in floats.

A partial schedule has a front and a back. A stage's *bound* is the machine time that both have
taken, idle time included, plus the load left, over its machines. A machine counts as free only
once the stage before could feed it. The score is a smooth maximum of the stages' bounds.
"""

cimport cython
from libc.math cimport fabsf, pow

from hfsrt._core.basics cimport random_unit
from hfsrt._line.local.justification cimport MOST_MACHINES

cdef extern from *:
    """
    #define HFSRT_LONG_AGO (-1e15f)
    """
    const float LONG_AGO "HFSRT_LONG_AGO"


cdef inline float soft_max(float first, float second, float softness, float bend) noexcept nogil:
    """The greater, with the corner rounded within `softness`; `bend` is 1 / (16 softness)."""
    cdef float near = softness - fabsf(first - second)
    near += fabsf(near)
    return max(first, second) + near * near * bend


cdef inline double about(double usual, double factor, uint64_t* random) noexcept nogil:
    return usual * pow(factor, 2 * random_unit(random) - 1)


@cython.final
cdef class BeamScore:
    def __init__(self, Line line, Line mirror):
        cdef i64 at, side, cells = line.stages * min(line.count, LONGEST_WINDOW)
        cdef Line own
        self.arena, self.line, self.mirror = Arena(), line, mirror
        for at in range(line.size):
            self.typical += line.time[at] / <double>line.size
        self.typical = max(self.typical, 1e-3)
        self.base = <float*>self.arena.take(line.stages, sizeof(float))
        self.scores = <float*>self.arena.take(LONGEST_WINDOW + LANES, sizeof(float))
        for side in range(2):
            own = mirror if side else line
            self.visits[side] = <Visit*>self.arena.take(cells, sizeof(Visit))
            self.hop[side] = <float*>self.arena.take(line.stages, sizeof(float))
            for at in range(line.size):
                self.hop[side][at // line.count] += <float>(
                    (own.time[at] + own.lag[at]) / (self.typical * line.count)
                )

    cdef void open(
        self, const i64* jobs, i64 count, const i64* node, uint64_t* random
    ) noexcept nogil:
        """Take in a window's jobs. Each window is judged a little differently, for variety."""
        cdef i64 side, step, slot, at, stages = self.line.stages
        cdef double scale = 1 / self.typical
        cdef const i64* time
        cdef const i64* head
        cdef const i64* lag
        self.patience = <i64>(0.5 + self.typical * about(0.2, 1.5, random))
        self.lead = <float>about(0.75, 1.3, random)
        self.softness = <float>about(1.4, 1.5, random)
        self.sharpness = <float>about(0.5, 2, random)
        # Times count from where the window lies, which keeps them within a float's precision.
        self.origin[0] = node[0]
        self.origin[1] = node[self.line.all_machines + self.line.first_machine[stages - 1]]
        for side in range(2):
            time = self.mirror.time if side else self.line.time
            head = self.mirror.head if side else self.line.head
            lag = self.mirror.lag if side else self.line.lag
            for step in range(stages):
                for slot in range(count):
                    at = step * self.line.count + jobs[slot]
                    self.visits[side][slot * stages + step] = Visit(
                        <float>(time[at] * scale),
                        <float>((head[at] - self.origin[side]) * scale),
                        <float>(lag[at] * scale),
                        <float>(0 if time[at] else LONG_AGO),
                    )

    cdef void add_side(self, const i64* node, bint side, bint growing, float* bound) noexcept nogil:
        """Add a side's mean machine time to `bound`, which is in the `growing` side's order."""
        cdef float fed[MOST_MACHINES]
        cdef i64 step, k, i, machines, feeders = MOST_MACHINES, last = self.line.stages - 1
        cdef float free, hop = 0, bend = <float>0.0625 / self.softness
        cdef double scale = 1 / self.typical
        for i in range(self.line.most_machines):
            fed[i] = LONG_AGO
        for step in range(last + 1):
            k = last - step if side else step
            machines = self.line.stage[k].machines
            for i in range(feeders, machines):
                fed[i] = fed[i - feeders] + hop
            for i in range(machines):
                free = <float>(scale * (
                    node[side * self.line.all_machines + self.line.first_machine[k] + i]
                    - self.origin[side]
                ))
                fed[i] = soft_max(free, fed[i] + self.lead * hop, self.softness, bend)
                bound[last - k if growing else k] += fed[i] / machines
            feeders, hop = machines, self.hop[side][step]

    cdef float greatest_bound(self, const i64* node) noexcept nogil:
        cdef i64 k
        cdef float greatest = LONG_AGO
        cdef const i64* load = node + 2 * self.line.all_machines
        for k in range(self.line.stages):
            self.base[k] = <float>(load[k] / (self.typical * self.line.stage[k].machines))
        self.add_side(node, 0, 0, self.base)
        self.add_side(node, 1, 0, self.base)
        for k in range(self.line.stages):
            greatest = max(greatest, self.base[k])
        return greatest

    cdef void score(
        self, const i64* node, bint side, const i64* slots, i64 count, float level, float spread
    ) noexcept nogil:
        """Fill `scores` for each job of `slots` going next on one side; less is better.

        Scores are comparable under one `level`, which is about the greatest bound, and `spread`.
        """
        cdef i64 padded[LANES]
        cdef i64 step, k, i, first = 0, last = self.line.stages - 1
        cdef const i64* load = node + 2 * self.line.all_machines
        for step in range(last + 1):
            k = last - step if side else step
            self.base[step] = <float>(load[k] / (self.typical * self.line.stage[k].machines))
            self.base[step] -= level
        self.add_side(node, not side, side, self.base)
        while first < count:
            for i in range(LANES):
                padded[i] = slots[min(first + i, count - 1)] * self.line.stages
            self.score_lanes(
                node + side * self.line.all_machines, side, padded, self.scores + first, spread
            )
            first += LANES

    cdef void score_lanes(
        self, const i64* free, bint side, const i64* slots, float* scores, float spread
    ) noexcept nogil:
        """`Beam.place` and `add_side` in one, for several jobs at once."""
        cdef float fed[MOST_MACHINES][LANES]
        cdef float own[MOST_MACHINES + 1]
        cdef float now[LANES]
        cdef float time[LANES]
        cdef float lag[LANES]
        cdef float gate[LANES]
        cdef float reach[LANES]
        cdef float carried[LANES]
        cdef float total[LANES]
        cdef float score[LANES]
        cdef i64 step, k, i, machines, feeders = MOST_MACHINES, last = self.line.stages - 1
        cdef int lane
        cdef Visit visit
        cdef double scale = 1 / self.typical
        cdef float half = 0.5, hop = 0, softness = self.softness, kept, this, later, share
        cdef float bend = <float>0.0625 / softness, patience = <float>(self.patience * scale)
        cdef float slope = <float>0.0625 / spread, base, lead
        for lane in range(LANES):
            now[lane], score[lane] = LONG_AGO, 0
        for i in range(self.line.most_machines):
            for lane in range(LANES):
                fed[i][lane] = LONG_AGO
        for step in range(last + 1):
            k = last - step if side else step
            machines, lead, base = self.line.stage[k].machines, self.lead * hop, self.base[step]
            for i in range(machines):
                own[i] = <float>(scale * (free[self.line.first_machine[k] + i] - self.origin[side]))
            own[machines], share = -LONG_AGO, <float>1 / machines
            for lane in range(LANES):
                visit = self.visits[side][slots[lane] + step]
                time[lane], reach[lane] = visit.time, visit.head
                lag[lane], gate[lane] = visit.lag, visit.gate
            this = own[0]
            for lane in range(LANES):
                now[lane] = max(now[lane], reach[lane])
                reach[lane] = now[lane] + patience + gate[lane]
                carried[lane], total[lane] = this, -time[lane]
            for i in range(1, machines):
                later = own[i]
                for lane in range(LANES):
                    carried[lane] = later if later <= reach[lane] else carried[lane]
            for lane in range(LANES):
                kept = max(now[lane], carried[lane]) + time[lane] + gate[lane]
                carried[lane], now[lane] = max(kept, this), max(kept, now[lane])
            for i in range(feeders, machines):
                for lane in range(LANES):
                    fed[i][lane] = fed[i - feeders][lane] + hop
            for i in range(machines):
                this, later = own[i], own[i + 1]
                for lane in range(LANES):
                    kept = this if later <= reach[lane] else later
                    fed[i][lane] = soft_max(
                        min(kept, carried[lane]), fed[i][lane] + lead, softness, bend
                    )
                    carried[lane] = max(kept, carried[lane])
                    total[lane] += fed[i][lane]
            for lane in range(LANES):
                now[lane] += lag[lane]
                # (1 + x / 8) ** 8 stands in for the exponential.
                kept = half + (base + total[lane] * share) * slope
                kept += fabsf(kept)
                kept *= kept
                kept *= kept
                score[lane] += kept * kept
            feeders, hop = machines, self.hop[side][step]
        for lane in range(LANES):
            scores[lane] = score[lane]
