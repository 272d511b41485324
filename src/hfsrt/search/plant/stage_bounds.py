"""Bounds on every objective from one stage, or one crew, of a plant.

Each rests on the argument of capacity.py: operations cannot all have freed their jobs before their
demands have been supplied. After that, a job still needs its *tail*, the least rest of its route.
"""

from __future__ import annotations

import numpy as np

from hfsrt.forms.plant import PlantForm
from hfsrt.model.checks import LARGEST_SUM, Ints
from hfsrt.model.objectives import IDEAL_OBJECTIVES, JOB_SUMS
from hfsrt.search.parts import Steps
from hfsrt.search.plant.assigning import Bounding
from hfsrt.search.plant.board import PlantBoard
from hfsrt.search.plant.capacity import Capacity, crew_capacity, stage_capacity
from hfsrt.search.plant.changeovers import least_changeovers, spread_demand

_MOST_MACHINES = 2000
# More of each gives a slightly higher bound, and takes longer.
_ROUNDS = 100  # of subgradient ascent on the shares
_SAMPLES = 8  # of the clock, in each job's work
_DUE_DATES = 33  # at which an overload is looked for
_FINE = 2**70  # densities are whole multiples of one over this


def stage_bounds(board: PlantBoard) -> Steps:
    """For each term of the objective."""
    form, changeovers = board.form, 0
    for k in range(form.table.stages):
        if not len(form.open_members(k)) or form.table.machines[k] > _MOST_MACHINES:
            continue
        between = yield from least_changeovers(form, k)
        changeovers += between
        if "total_changeover" in board.by_term:
            board.by_stage[k] = max(board.by_stage[k], between)
            board.prove_term("total_changeover", changeovers, "the cheapest way into each family")
        if form.goal.objective != "total_changeover":
            stage = stage_capacity(form, k, board.needs)
            least = int(stage.demand.sum()) + between * int(stage.prices.min())
            yield from _prove(board, stage, max(least, spread_demand(form, stage, k)), k, "")
    for crew in form.table.crews:
        if units := crew_capacity(form, crew, board.needs):
            yield from _prove(board, units, int(units.demand.sum()), None, f" of {crew.name}")


def _prove(board: PlantBoard, stage: Capacity, total: int, k: int | None, whose: str) -> Steps:
    """`total` is the demand of all operations with their changeovers. A crew has no `k`."""
    for term in board.by_term:
        if term in IDEAL_OBJECTIVES:
            tail = _tails(board.form, stage, term)
            bound = _last_job(stage, tail, total)
            if k is not None:
                bound = max(bound, _with_idle_time(stage, tail, total, bound))
            board.prove_term(term, bound, f"priced working time{whose}", k)
        elif term in JOB_SUMS:
            costs = _Costs(board, stage, term)
            if term == "late_jobs":
                board.prove_term(term, costs.overload(), f"overload{whose} before a due date", k)
            else:
                board.prove_term(term, (yield from costs.fluid()), f"densest jobs{whose} first", k)
    yield stage.work


def _tails(form: PlantForm, stage: Capacity, term: str) -> Ints:
    tail = form.least.tail.flat[stage.operations]
    if term == "max_lateness":
        tail = tail - form.table.due[stage.operations // form.table.width]
    return np.asarray(tail)


def _last_job(stage: Capacity, tail: Ints, total: int) -> int:
    """Take the r operations with the longest tails, for any r.

    One of them frees its job only when all their demand has been supplied, and its tail is at
    least the r-th longest.
    """
    order = np.argsort(-tail, kind="stable")
    demand = stage.demand[order].cumsum()
    demand[-1] = total
    return int((stage.soonest(demand) + tail[order]).max())


def _with_idle_time(stage: Capacity, tail: Ints, total: int, known: int) -> int:
    """With the idle time at both ends of each machine (Haouari and Gharbi 2004).

    Under a value V, a machine works for at most V less the arrival of its first operation and the
    tail of its last. No two machines share those operations. So the worth that is lost is least if
    the dearest machines get the soonest arrivals and the shortest tails. An unused machine loses
    all of V, which is no less as long as each such idle time is within the `known` bound.
    """
    prices = sorted(stage.prices.tolist(), reverse=True)
    idle = (np.sort(stage.arrivals)[: len(prices)] + np.sort(tail)[: len(prices)]).tolist()
    if len(idle) < len(prices) or idle[-1] > known or tail.min() < -LARGEST_SUM:
        return known
    lost = sum(price * time for price, time in zip(prices, idle, strict=True))
    return int(-(-(total + lost) // sum(prices)))


class _Costs:
    """A job costs what it would alone, and more once the stage frees it after `allowed`.

    A job that comes again has the demands of all its visits, and is freed by the last.
    """

    def __init__(self, board: PlantBoard, stage: Capacity, term: str) -> None:
        form, table, self.stage = board.form, board.form.table, stage
        jobs, first = np.unique(stage.operations // table.width, return_index=True)
        self.demand = np.add.reduceat(stage.demand, first)
        self.shortest = np.minimum.reduceat(stage.shortest, first)
        tail = np.minimum.reduceat(form.least.tail.flat[stage.operations], first)
        self.counts = term == "late_jobs"
        due = table.arrived if term == "total_flow_time" else table.due
        late = np.maximum(0, board.leaves - due)
        self.alone = int(table.weight @ (late > 0 if self.counts else late))
        self.weight = np.where(self.counts & (late > 0), 0, table.weight)[jobs]
        self.allowed = np.minimum(np.maximum(board.leaves, due)[jobs] - tail, stage.horizon + 1)

    def overload(self) -> int:
        """Where the jobs due by some time exceed the supply, late ones must make up the excess.

        The least weight that does so is a knapsack problem, and this is its Lagrangian bound: at
        any price for a unit of demand, the late jobs weigh at least the worth of the excess, less
        the amounts by which the worth of a job's demand exceeds its weight.
        """
        best, shares = 0, np.linspace(0, 1, _DUE_DATES)
        for time in np.unique(np.quantile(self.allowed, shares, method="lower")):
            due = (self.allowed <= time) & (self.demand > 0)
            demand, weight = self.demand[due], self.weight[due]
            supply = self.stage.supply(np.array([min(time, self.stage.horizon)]))[0]
            excess = int(demand.sum() - supply)
            if excess > 0 and time <= self.stage.horizon:
                order = np.argsort(weight / demand, kind="stable")
                last = order[np.searchsorted(demand[order].cumsum(), excess)]
                price, per = int(weight[last]), int(demand[last])
                over = np.maximum(0, price * demand.astype(object) - per * weight.astype(object))
                best = max(best, -((over.sum() - price * excess) // per))
        return self.alone + best

    def fluid(self) -> Bounding:
        """A Lagrangian bound from mean busy times (Goemans 1997).

        For any share s from 0 to 1, max(0, lateness) is at least s x lateness. A job is freed
        at least half its length after the mean moment of its work. If work may be split at will,
        the sum of s x weight x that moment is least when the supply goes to the jobs in order of
        s x weight over demand. Floating point only looks for good shares.
        """
        demand = np.maximum(self.demand, 1e-9)
        levels = np.linspace(0, self.demand.sum(), 4096).astype(np.int64)
        clock = self.stage.soonest(levels)
        share, best = np.ones(len(demand)), (0.0, np.zeros(len(demand)))
        for turn in range(_ROUNDS):
            order = np.argsort(-share * self.weight / demand, kind="stable")
            middle = np.empty(len(demand))
            middle[order] = demand[order].cumsum() - demand[order] / 2
            late = np.interp(middle, levels, clock) + self.shortest / 2 - self.allowed
            best = max(best, (float(share * self.weight @ late), share), key=lambda pair: pair[0])
            step = late / (np.minimum(abs(late), clock[-1]).mean() + 1) / (3 + turn / 3)
            share = np.clip(share + np.clip(step, -0.3, 0.3), 0, 1)
            yield 30_000 + 100 * len(demand)
        return self.alone + self._prove_fluid(best[1])

    def _prove_fluid(self, share: np.ndarray) -> int:
        used = self.demand > 0
        demand, weight = self.demand[used], self.weight[used].astype(object)
        density = weight * (share[used] * 2**30).astype(np.int64) * (_FINE >> 30) // demand
        order = np.argsort(-density, kind="stable")
        before = np.empty_like(demand)
        before[order] = demand[order].cumsum() - demand[order]
        # The supply passes a level no sooner than one tick before it first reaches the next.
        marks = before[:, None] + demand[:, None] // _SAMPLES * np.arange(_SAMPLES) + 1
        moments = (self.stage.soonest(marks.reshape(-1)) - 1).reshape(marks.shape).sum(axis=1)
        late = moments + _SAMPLES // 2 * self.shortest[used] - _SAMPLES * self.allowed[used]
        return max(0, -(-int((density * demand * late).sum()) // (_FINE * _SAMPLES)))
