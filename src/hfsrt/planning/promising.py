"""When a new order can be done, without making any other late, or later than it is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hfsrt._plant.plans import retime
from hfsrt._plant.shop import Shop
from hfsrt.forms.goal import Goal
from hfsrt.forms.plant import PlantForm
from hfsrt.model.checks import NEVER, Ints
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance
from hfsrt.model.objectives import gap_of
from hfsrt.model.result import Result
from hfsrt.model.timeline import Timeline
from hfsrt.planning.calm import calm_plan, carried_plan, usual_move_cost
from hfsrt.planning.today import Today
from hfsrt.search.budget import Budget
from hfsrt.search.call import Call
from hfsrt.search.plant.board import PlantBoard
from hfsrt.solver import solve_plant

_FOR_CALMING = 0.3  # of the limits, to take back the moves that no promise needs
_INSERTIONS = 40  # times from which a new order is tried in the queues as they are


class Promise(NamedTuple):
    """An order's `finish` in the plan, and the `earliest` that any plan could give it. In ticks."""

    job: str
    finish: int
    earliest: int


def promise(
    call: Call, today: Today, orders: Sequence[str], objective: str
) -> tuple[list[Promise], Result]:
    """Each order's finish is minimised in turn, with deadlines that protect all others."""
    line, whole, table = today.instance, call.budget, today.carried.table
    asked = [_job_of(line, name) for name in orders]
    form = PlantForm(line, Goal(objective), today.past)
    plan = _plan_in_hand(call, form, today, whole.share(4 * (1 + len(asked))))
    finish = _times(form, plan).leaves
    # An order without a due date cannot be late, and one that is not promised yet has no claim.
    deadline = np.minimum(
        table.deadline, np.where(table.due < NEVER, np.maximum(table.due, finish), NEVER)
    )
    deadline[asked], earliest = table.deadline[asked], []
    searches = whole.hold_back(_FOR_CALMING)
    for done, job in enumerate(asked):
        due = [0 if other == job else None for other in range(table.jobs)]
        own = PlantForm(
            _with_deadlines(line, deadline).replace(due=due), Goal("max_lateness"), today.past
        )
        call.budget = searches.share(len(asked) - done)
        result = solve_plant(call, own, [plan, *_insertions(own, plan, job, today.now)])
        plan, deadline[job] = own.plan_of(Timeline(own.instance, result.schedule)), result.objective
        earliest.append(result.lower_bound)
    call.budget, firm = whole, _with_deadlines(line, deadline)
    carried = Timeline(firm, today.carried.schedule)
    result = calm_plan(
        call, carried, today.past, objective, None, usual_move_cost(line, objective), [plan]
    )
    # The search had the deadlines too, so its bound does not hold without them.
    finish, (bound, source) = Timeline(line, result.schedule).leaves, PlantBoard(form).proof
    gap = gap_of(line, objective, result.objective, bound)
    result = replace(result, instance=line, lower_bound=bound, gap=gap, bound_source=source)
    pairs = zip(asked, earliest, strict=True)
    return [Promise(line.job_names[j], int(finish[j]), least) for j, least in pairs], result


def _job_of(line: Instance, name: str) -> int:
    if name not in line.job_names:
        raise InputError(f"orders: {name!r:.60} is not in the book")
    return line.job_names.index(name)


def _with_deadlines(line: Instance, deadline: Ints) -> Instance:
    return line.replace(deadline=[None if date >= NEVER else date for date in deadline.tolist()])


def _times(form: PlantForm, plan: Ints) -> Timeline:
    timed = retime(Shop(form), plan, plan[0])
    assert timed is not None
    return Timeline(form.instance, form.schedule_of(timed.plan, timed.start))


def _plan_in_hand(call: Call, form: PlantForm, today: Today, budget: Budget) -> Ints:
    """The running plan with the new orders behind it or, if that breaks a rule, one like it."""
    shop = Shop(form)
    timed = retime(shop, *carried_plan(form, shop, today.carried))
    if timed and not timed.excess:
        return timed.plan
    call.budget, objective = budget, form.goal.objective
    result = calm_plan(
        call, today.carried, today.past, objective, None, usual_move_cost(form.instance, objective)
    )
    return form.plan_of(Timeline(form.instance, result.schedule))


def _insertions(form: PlantForm, plan: Ints, job: int, now: int) -> list[Ints]:
    """The plan with the job's steps queued from various times on, each as its route allows."""
    times, plans = _times(form, plan), []
    offsets = form.least.route[job] - form.least.tail[job] - form.least.length[job]
    span = max(0, int(times.leaves[job]) - now)
    for begin in (now + span * i // _INSERTIONS for i in range(_INSERTIONS)):
        start = times.start.copy()
        start[job] = begin + np.maximum.accumulate(np.maximum(offsets, 0)) + np.arange(len(offsets))
        keys = plan.copy()
        keys[0, job] = times.convert("worked", start)[job]
        plans.append(keys)
    return plans
