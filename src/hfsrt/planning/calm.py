"""A new plan that keeps close to the running one: each move has a price."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hfsrt._plant.local.appending import Appender
from hfsrt._plant.plans import TimedPlan, retime
from hfsrt._plant.shop import Shop
from hfsrt.forms.goal import Goal
from hfsrt.forms.past import Past
from hfsrt.forms.plant import PlantForm
from hfsrt.model.checks import NEVER, Flags, Ints
from hfsrt.model.errors import Interrupted
from hfsrt.model.instance import Instance, operations_of
from hfsrt.model.objectives import IDEAL_OBJECTIVES, Objective, gap_of, mix_of, name_of, worth
from hfsrt.model.result import Result, StopReason
from hfsrt.model.timeline import Timeline
from hfsrt.search.budget import Budget
from hfsrt.search.call import Call
from hfsrt.search.plant.first_plan import order_by
from hfsrt.search.plant.ties import Brief, TieBreak
from hfsrt.solver import solve_plant

# Shares of what is left of the limits. A search without the price gives the bound, one with it
# repairs the running plan, a third goes on from the better of their plans, and moves are undone.
_FOR_THE_BOUND, _FOR_REPAIR, _FOR_UNDOING = 0.3, 0.7, 0.2
_MOVES_A_LATE_JOB = 20  # so many moves are worth making one order of weight 1 punctual
_MOVES_AN_OPERATION = 10  # and so many, a makespan that is shorter by a typical operation
_MOVES_A_DELAY = 5  # and so many, that much less delay of a typical order
_LEAST_UNDOING = 100_000_000  # work, however low the limits


def usual_move_cost(instance: Instance, objective: str) -> int:
    """A move must gain about a fifth of a typical operation's length, for a typical order."""
    table, mix = operations_of(instance), mix_of(objective)
    lengths = [own[0].max(axis=1) for own in table.times]
    typical = float(np.median(np.concatenate(lengths))) if table.visits.any() else 1
    each = dict.fromkeys((*IDEAL_OBJECTIVES, "total_changeover"), typical / _MOVES_AN_OPERATION)
    each |= {"late_jobs": 1 / _MOVES_A_LATE_JOB}
    summed = typical / _MOVES_A_DELAY * float(table.weight.mean()) if table.jobs else 1
    return max(1, round(max(factor * each.get(name, summed) for name, factor in mix.items())))


def carried_plan(form: PlantForm, shop: Shop, carried: Timeline) -> tuple[Ints, Ints]:
    """The running queues, with whatever is new behind them; and the running plan's ticks."""
    known = carried.runs & (carried.time >= 0)
    start = np.where(known, carried.start, 0).max(axis=1)
    order = order_by(form, np.where(known.any(axis=1), start, start.max(initial=0) + 1))
    fresh = Appender(shop).build(order)[0]
    fresh[0] += carried.first.max(initial=0) + 1
    plan = np.where(known, form.plan_of(carried), fresh)
    plan[2] = -1
    return plan, np.where(known, carried.first, 0)


def calm_plan(
    call: Call,
    carried: Timeline,
    past: Past,
    objective: str,
    tie_break: Objective | None,
    move_cost: int,
    plans: Sequence[Ints] = (),
) -> Result:
    """The result's objective and bound are those of `objective` alone, without the price."""
    form, whole = PlantForm(carried.instance, Goal(objective), past), call.budget
    calm = _Calm(form, carried, move_cost)
    plans = [*calm.as_running, *plans]
    if move_cost and isinstance(tie_break, Brief):
        tie_break = None  # among equal plans, the calmest is the better
    ties = TieBreak.plan(call, form.instance, objective, tie_break)
    if move_cost and not ties:
        call.budget = whole.hold_back(1 - _FOR_THE_BOUND)
    result = solve_plant(call, form, plans)
    if ties:
        result = ties.settle(result, past, [])
    best = form.plan_of(Timeline(form.instance, result.schedule))
    settled = result.stop_reason == StopReason.PROVEN and not calm.moves(best)
    if move_cost and not ties and not settled:
        try:
            best, stop_reason = calm.weigh_moves(call, whole, plans, best)
        except Interrupted:
            raise Interrupted(replace(result, stop_reason=StopReason.INTERRUPTED)) from None
        if result.stop_reason == StopReason.PROVEN:
            result = replace(result, stop_reason=stop_reason)
    call.budget = whole
    timed = calm.undo_moves(best, call, (ties.second, result) if ties else None)
    value = timed.value if form.table.jobs else 0
    proven = result.stop_reason == StopReason.PROVEN and value > result.lower_bound
    return replace(
        result,
        objective=value,
        gap=gap_of(form.instance, objective, value, result.lower_bound),
        schedule=form.schedule_of(timed.plan, timed.start),
        stop_reason=StopReason.FINISHED if proven else result.stop_reason,
        runtime=whole.elapsed(),
        work=whole.work,
        statistics=dict(call.statistics),
    )


class _Calm:
    """Compares plans with the running one."""

    def __init__(self, form: PlantForm, carried: Timeline, move_cost: int) -> None:
        self.form, self.shop, self.known = form, Shop(form), carried.runs & (carried.time >= 0)
        self.running, self.floors = carried_plan(form, self.shop, carried)
        timed = (retime(self.shop, self.running, floors) for floors in (self.floors, None))
        self.as_running = [own.plan for own in timed if own] or [self.running]
        # A count of late jobs is too coarse for a whole price, so it is multiplied instead.
        counts = form.goal.objective == "late_jobs" and move_cost == 1
        self.factor, self.move_cost = _MOVES_A_LATE_JOB if counts else 1, move_cost

    def weigh_moves(
        self, call: Call, whole: Budget, plans: Sequence[Ints], unpriced: Ints
    ) -> tuple[Ints, StopReason]:
        """The best plan with its moves priced, and why the search for it ended.

        The best `unpriced` plan joins late, since a search hardly finds its way back from there.
        """
        form, call.on_progress = self.form, None
        mix = {name: self.factor * factor for name, factor in form.goal.mix.items()}
        priced = PlantForm(form.instance, Goal(name_of(mix), move_cost=self.move_cost), form.past)
        phases = [(_FOR_UNDOING, [unpriced])]
        if any(self._price(retime(self.shop, plan), None)[0] < NEVER for plan in plans):
            phases.insert(0, (1 - _FOR_REPAIR, []))
        for held_back, joining in phases:
            call.budget = whole.hold_back(held_back)
            result = solve_plant(call, priced, [*plans, *joining])
            plans = [form.plan_of(Timeline(form.instance, result.schedule))]
            if result.stop_reason == StopReason.PROVEN:
                break
        return plans[0], result.stop_reason

    def moves(self, plan: Ints) -> int:
        """The operations on another machine, and the fewest that explain each queue's new order."""
        stay = self.known & (plan[1] == self.running[1])
        machine, first, was = plan[1][stay], plan[0][stay], self.running[0][stay]
        in_order: list[int] = []  # a longest subsequence that the running plan has too
        for rank in np.lexsort((was, machine)).argsort()[np.lexsort((first, machine))].tolist():
            place = bisect(in_order, rank)
            in_order[place : place + 1] = [rank]
        return int(self.known.sum()) - len(in_order)

    def _price(self, timed: TimedPlan | None, second: tuple[str, Result] | None) -> tuple[int, int]:
        if timed is None or timed.excess:
            return NEVER, 0
        if second:
            times = Timeline(self.form.instance, self.form.schedule_of(timed.plan, timed.start))
            if worth(times.values(), second[0]) > worth(second[1].values, second[0]):
                return NEVER, 0
        moves = self.moves(timed.plan)
        return self.factor * timed.value + self.move_cost * moves, moves

    def _groups(self) -> Iterator[Flags]:
        """The jobs from each quarter of the running plan on, and then each alone, last first."""
        start = np.where(self.known, self.floors, 0).max(axis=1, initial=0)
        for time in np.quantile(start, [0, 0.25, 0.5, 0.75]) if len(start) else ():
            yield start >= time
        for job in start.argsort(kind="stable")[::-1]:
            yield np.arange(len(start)) == job

    def undo_moves(self, plan: Ints, call: Call, second: tuple[str, Result] | None) -> TimedPlan:
        """Put back all operations, those from some time on, or one job's, wherever that pays."""
        best = retime(self.shop, plan, plan[0])
        assert best is not None
        price, until = self._price(best, second), call.budget.work + _LEAST_UNDOING
        for group in self._groups():
            if not price[1] or (call.budget.work > until and call.budget.exhausted()):
                break
            back = self.known & group[:, None]
            call.budget.charge(10 * self.shop.size)
            if (best.plan[:2] != self.running[:2])[:, back].any():
                timed = retime(
                    self.shop, np.where(back, self.running, best.plan), None, 1000 * self.shop.size
                )
                call.budget.charge(200_000 + 500 * self.shop.size)
                if timed and (own := self._price(timed, second)) < price:
                    best, price = timed, own
        # Nothing begins sooner than was planned, unless that gains something.
        floors = np.where(best.plan[1] == self.running[1], self.floors, 0)
        keys = np.stack([np.maximum(best.plan[0], floors), *best.plan[1:]])
        for timed in (retime(self.shop, own, floors) for own in (keys, best.plan)):
            if timed and self._price(timed, second) <= price:
                return timed
        return best
