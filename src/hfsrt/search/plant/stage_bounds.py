"""Bounds on every objective from one stage of a plant. Each yields work, then proves."""

from __future__ import annotations

import numpy as np

from hfsrt.model.plant_form import PlantForm
from hfsrt.search.parts import Steps
from hfsrt.search.plant.assigning import MOST_ASSIGNED, Bounding, assign
from hfsrt.search.plant.board import PlantBoard
from hfsrt.search.plant.capacity import Capacity
from hfsrt.search.plant.changeovers import least_changeovers, spread_demand

_MOST_MACHINES = 2000
_ROUNDS = 200
_SAMPLES = 8  # of the clock, in each job's share of the fluid
_FINE = 2**70


def stage_bounds(board: PlantBoard) -> Steps:
    form, objective, changeovers = board.form, board.form.goal.objective, 0
    for k in range(form.plant.stages):
        if not form.open[:, k].any() or form.instance.machines[k] > _MOST_MACHINES:
            continue
        between = yield from least_changeovers(form, k)
        changeovers += between
        if objective == "total_changeover":
            board.by_stage[k] = between
            board.prove(changeovers, "the cheapest way into each job and family")
            continue
        stage = Capacity(form, k, board.needs)
        if objective in ("makespan", "max_lateness"):
            board.prove_stage(k, _last_job(form, stage, k, between), "priced working time")
        else:
            costs = _Costs(board, stage, k)
            if objective == "late_jobs":
                board.prove_stage(k, costs.overload(), "overload before a due date")
            else:
                board.prove_stage(k, (yield from costs.fluid()), "densest jobs first")
            if len(stage.jobs) <= MOST_ASSIGNED:
                board.prove_stage(k, (yield from costs.places()), "jobs assigned to places")
        yield stage.work


def _last_job(form: PlantForm, stage: Capacity, k: int, changeovers: int) -> int:
    """Of any jobs, the last is freed once all their demand is supplied, and then has its tail."""
    tail = form.least.tail[stage.jobs, k]
    if form.goal.objective == "max_lateness":
        tail = tail - form.plant.due[stage.jobs]
    order = np.argsort(-tail)
    demand = stage.demand[order].cumsum()
    demand[-1] = max(demand[-1] + changeovers * stage.prices.min(), spread_demand(form, stage, k))
    bound = int((stage.soonest(demand) + tail[order]).max())
    # Each machine in use has a first and a last job of its own, and idles before and after. That
    # costs least if the dearest machines get the shortest waits. An unused one loses still more.
    prices = sorted(stage.prices.tolist(), reverse=True)
    idle = (np.sort(stage.arrivals)[: len(prices)] + np.sort(tail)[: len(prices)]).tolist()
    if len(idle) == len(prices) and idle[-1] <= bound and tail.min() > -(2**59):
        lost = sum(price * time for price, time in zip(prices, idle, strict=True))
        bound = max(bound, -(-(int(demand[-1]) + lost) // sum(prices)))
    return bound


class _Costs:
    """A job costs what it would alone, and more once the stage frees it after `allowed`."""

    def __init__(self, board: PlantBoard, stage: Capacity, k: int) -> None:
        form, plant, self.stage = board.form, board.form.plant, stage
        self.counts = form.goal.objective == "late_jobs"
        due = form.instance.release if form.goal.objective == "total_flow_time" else plant.due
        late = np.maximum(0, board.leaves - due)
        self.alone = int(plant.weight @ (late > 0 if self.counts else late))
        self.weight = (plant.weight * ((late == 0) | (not self.counts)))[stage.jobs]
        allowed = np.maximum(board.leaves, due) - form.least.tail[:, k]
        self.allowed = np.minimum(allowed[stage.jobs], stage.horizon + 1)

    def places(self) -> Bounding:
        """The r-th job to be freed waits at least for the r least demands."""
        freed = self.stage.soonest(np.sort(self.stage.demand).cumsum())
        late = np.maximum(0, freed - self.allowed[:, None])
        late = late > 0 if self.counts else np.minimum(late, 2**59 // self.weight.max(initial=1))
        return self.alone + (yield from assign(self.weight[:, None] * late))[0]

    def overload(self) -> int:
        """Where the jobs due by some time exceed the supply, late ones must make up the excess.

        At any price for a unit of demand, a late job's weight is at least its demand's worth less
        the amount by which that worth exceeds the weight.
        """
        best = 0
        for time in np.unique(np.quantile(self.allowed, np.linspace(0, 1, 33), method="lower")):
            due = (self.allowed <= time) & (self.stage.demand > 0)
            demand, weight = self.stage.demand[due], self.weight[due]
            excess = int(
                demand.sum() - self.stage.supply(np.array([min(time, self.stage.horizon)]))[0]
            )
            if excess > 0 and time <= self.stage.horizon:
                order = np.argsort(weight / demand)
                last = order[np.searchsorted(demand[order].cumsum(), excess)]
                price, per = int(weight[last]), int(demand[last])
                over = np.maximum(0, price * demand.astype(object) - per * weight.astype(object))
                best = max(best, -((over.sum() - price * excess) // per))
        return self.alone + best

    def fluid(self) -> Bounding:
        """A job costs at least a share of its weight times (freed - allowed), whatever the share.

        It is freed half its length after the mean moment of its work. The sum of shares times
        those moments is least if the supply goes to the jobs in order of share over demand.
        """
        stage, demand = self.stage, np.maximum(self.stage.demand, 1e-9)
        levels = np.linspace(0, stage.demand.sum(), 4096).astype(np.int64)
        clock = stage.soonest(levels)
        share, best = np.ones(len(demand)), (0.0, np.zeros(len(demand)))
        for turn in range(_ROUNDS):
            order = np.argsort(-share * self.weight / demand)
            middle = np.empty(len(demand))
            middle[order] = demand[order].cumsum() - demand[order] / 2
            late = np.interp(middle, levels, clock) + stage.shortest / 2 - self.allowed
            best = max(best, (float(share * self.weight @ late), share), key=lambda pair: pair[0])
            step = late / (np.minimum(abs(late), clock[-1]).mean() + 1) / (3 + turn / 3)
            share = np.clip(share + np.clip(step, -0.3, 0.3), 0, 1)
            yield 30_000 + 100 * len(demand)
        return self.alone + self._prove_fluid(best[1])

    def _prove_fluid(self, share: np.ndarray) -> int:
        stage, used = self.stage, self.stage.demand > 0
        demand, weight = stage.demand[used], self.weight[used].astype(object)
        density = weight * (share[used] * 2**30).astype(np.int64) * (_FINE >> 30) // demand
        order = np.argsort(-density, kind="stable")
        before = np.empty_like(demand)
        before[order] = demand[order].cumsum() - demand[order]
        # The supply passes a level no sooner than one tick before it first reaches the next.
        marks = before[:, None] + demand[:, None] // _SAMPLES * np.arange(_SAMPLES) + 1
        moments = (stage.soonest(marks.reshape(-1)) - 1).reshape(marks.shape).sum(axis=1)
        late = moments + _SAMPLES // 2 * stage.shortest[used] - _SAMPLES * self.allowed[used]
        return max(0, -(-int((density * demand * late).sum()) // (_FINE * _SAMPLES)))
