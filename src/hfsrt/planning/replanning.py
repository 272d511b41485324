"""A new plan for a shop that is already running."""

from __future__ import annotations

import math
from collections.abc import Callable
from threading import Event

import numpy as np

from hfsrt._plant.plans import keeps_past
from hfsrt._plant.shop import Shop
from hfsrt.forms.goal import Goal
from hfsrt.forms.plant import PlantForm
from hfsrt.model.checks import Ints, whole
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance, check_instance
from hfsrt.model.objectives import Objective, check_objective
from hfsrt.model.result import Result
from hfsrt.model.scaling import rescaled
from hfsrt.model.schedule import Schedule
from hfsrt.model.timeline import tables
from hfsrt.model.verify import verified
from hfsrt.planning.calm import calm_plan
from hfsrt.planning.history import History
from hfsrt.search.call import Call


def replan(
    instance: Instance,
    schedule: Schedule,
    *,
    now: int,
    updated: Instance | None = None,
    time_limit: float | None = 10,
    objective: Objective = "makespan",
    tie_break: Objective | None = None,
    work_limit: int | None = None,
    seed: int = 0,
    threads: int = 1,
    initial: Schedule | None = None,
    on_progress: Callable[[Result], object] | None = None,
    stop: Event | None = None,
) -> Result:
    """Plan `updated` (by default `instance`), keeping what `schedule` has begun before `now`.

    Jobs are matched by name. A dropped job keeps the machine that it is on until it is done there.
    The bound and "optimal" refer to the plans that keep what has begun. If none is better than the
    running plan, that stays. The options are those of `solve`.

    For reports from the floor, a frozen zone or a price on moves, see `RunningPlan`.
    """
    call = Call(time_limit, work_limit, stop, seed, threads, on_progress)
    updated, now = instance if updated is None else updated, whole(now, "now")
    check_instance(instance)
    check_instance(updated)
    if instance.progress or updated.progress:
        raise InputError("progress: go on from such a plan with hfsrt.RunningPlan")
    history = _history(instance, schedule, now, updated)
    objective = check_objective(history.instance, objective)
    form = PlantForm(history.instance, Goal(objective), history.past)
    if not keeps_past(Shop(form)):
        raise InputError("updated: contradicts what has already begun" + _broken(history))
    plans = [] if initial is None else [initial_plan(form, initial)]
    return calm_plan(call, history.carried, history.past, objective, tie_break, 0, plans)


def _history(old: Instance, schedule: Schedule, now: int, new: Instance) -> History:
    running = verified(old, schedule)
    for field in ("num_stages", "removal_needs_job", "setup_needs_job", "unit"):
        if getattr(old, field) != getattr(new, field):
            raise InputError(
                f"updated: {field} is {getattr(new, field)}, but the running plan has "
                f"{getattr(old, field)}"
            )
    if old.scale != new.scale:
        scale = math.lcm(old.scale, new.scale)
        factor, (start, machine) = scale // old.scale, tables(old, schedule)
        whole(max(now, int(start.max(initial=0))) * factor, "now")
        running = verified(rescaled(old, scale), Schedule(start * factor, machine))
        new, now = rescaled(new, scale), now * factor
    return History(running, new, now)


def _broken(history: History) -> str:
    """The rules that the kept operations break."""
    line, kept = history.instance, history.past.kept
    reached = np.logical_or.accumulate(kept[:, ::-1], axis=1)[:, ::-1]
    past = {f: np.where(reached, getattr(line, f), 0) for f in ("processing", "removal", "setup")}
    try:
        verified(line.replace(**past), Schedule(history.carried.start, history.carried.machine))
    except InputError as error:
        return f":\n{error}"
    return ""


def initial_plan(form: PlantForm, initial: Schedule) -> Ints:
    """A caller's schedule, if it keeps what has begun."""
    line, past, given = form.instance, form.past, verified(form.instance, initial)
    assert past is not None
    begin = given.convert("begins", given.first - given.changeover)
    moved = past.kept & (given.machine != past.machine)
    moved |= np.where(past.begun, given.first != past.first, past.kept & (given.first < past.first))
    for k, free in enumerate(past.resume):
        own = form.open_members(k)
        moved.flat[own] = begin.flat[own] < free[given.machine.flat[own]]
    for j, step in np.argwhere(moved):
        k = form.table.stage[j, step]
        raise InputError(
            f"initial: job {line.job_names[j]!r} at stage {line.stage_names[k]} does not "
            "agree with what has already begun"
        )
    return form.plan_of(given)
