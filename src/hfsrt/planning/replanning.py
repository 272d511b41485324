"""A new plan for a shop that is already running."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from threading import Event

import numpy as np

from hfsrt._plant.local.appending import Appender
from hfsrt._plant.shop import Shop
from hfsrt._plant.timing import Timing
from hfsrt.model.checks import Ints, whole
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance, check_instance
from hfsrt.model.plant import Plant
from hfsrt.model.plant_form import Goal, PlantForm
from hfsrt.model.result import Result
from hfsrt.model.scaling import rescaled
from hfsrt.model.schedule import Schedule
from hfsrt.model.timeline import Timeline, tables
from hfsrt.model.verify import verified
from hfsrt.planning.history import History
from hfsrt.search.call import Call
from hfsrt.search.plant.first_plan import order_by
from hfsrt.search.plant.ties import TieBreak
from hfsrt.solver import solve_plant


def replan(
    instance: Instance,
    schedule: Schedule,
    *,
    now: int,
    updated: Instance | None = None,
    time_limit: float | None = 10,
    objective: str = "makespan",
    tie_break: str | None = None,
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
    running plan, that stays.
    """
    call = Call(time_limit, work_limit, stop, seed, threads, on_progress)
    history = _history(
        instance, schedule, whole(now, "now"), instance if updated is None else updated
    )
    ties = TieBreak.plan(call, history.instance, objective, tie_break)
    form = PlantForm(Plant(history.instance), Goal(objective), history.past)
    shop = Shop(form)
    plan, floors = _carried_plan(form, shop, history)
    plans = [plan] if initial is None else [plan, _initial_plan(form, initial)]
    result = solve_plant(call, form, plans)
    if ties:
        result = ties.settle(result, history.past, [])
    return _calmest(result, form, Timing(shop), plan, floors, ties.second if ties else objective)


def _history(old: Instance, schedule: Schedule, now: int, new: Instance) -> History:
    running = verified(old, schedule)
    check_instance(new)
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


def _carried_plan(form: PlantForm, shop: Shop, history: History) -> tuple[Ints, Ints]:
    """The running queues, with whatever is new behind them; and the running plan's ticks."""
    carried = history.carried
    known = carried.runs & (carried.time >= 0)
    start = np.where(known, carried.start, 0).max(axis=1)
    order = order_by(form, np.where(known.any(axis=1), start, start.max(initial=0) + 1))
    fresh = Appender(shop).build(order, False)[0]
    fresh[0] += carried.first.max(initial=0) + 1
    plan = np.where(known, form.plan_of(carried), fresh)
    plan[2] = -1
    if not Timing(shop).keeps_past():
        raise InputError("updated: contradicts what has already begun" + _broken(history))
    return plan, np.where(known, carried.first, 0)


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


def _initial_plan(form: PlantForm, initial: Schedule) -> Ints:
    line, past, given = form.instance, form.past, verified(form.instance, initial)
    assert past is not None
    begin = given.convert("begins", given.first - given.changeover)
    moved = past.kept & (given.machine != past.machine)
    moved |= np.where(
        past.pinned, given.first != past.first, past.kept & (given.first < past.first)
    )
    for k, free in enumerate(past.resume):
        jobs = np.flatnonzero(form.open[:, k])
        moved[jobs, k] = begin[jobs, k] < free[given.machine[jobs, k]]
    for j, k in np.argwhere(moved):
        raise InputError(
            f"initial: job {line.job_names[j]!r} at stage {line.stage_names[k]} does not "
            "agree with what has already begun"
        )
    return form.plan_of(given)


def _calmest(
    result: Result, form: PlantForm, timing: Timing, plan: Ints, floors: Ints, second: str
) -> Result:
    """The running plan, delayed where it must be, or else its queues, if that loses nothing."""
    for own_floors in (floors, None):
        timed = timing.retime(plan, own_floors)
        if timed is not None and timed[0] == result.objective:
            schedule = form.schedule_of(*timed[2:])
            if Timeline(form.instance, schedule).values()[second] <= result.values[second]:
                return replace(result, schedule=schedule)
    return result
