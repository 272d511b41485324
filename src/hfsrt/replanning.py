"""A new plan for a shop that is already running."""

from __future__ import annotations

import math
from collections.abc import Callable
from threading import Event

import numpy as np
from numpy.typing import NDArray

from hfsrt.model.checks import MAX_TIME, Ints, check_horizon, whole
from hfsrt.model.errors import InputError
from hfsrt.model.instance import TIME_FIELDS, Instance, check_instance
from hfsrt.model.reduced import Underway, begin_times
from hfsrt.model.result import Result
from hfsrt.model.schedule import Schedule
from hfsrt.model.verify import tables, verify
from hfsrt.search.call import Call
from hfsrt.search.line_board import LineBoard
from hfsrt.solver import solve_board


def replan(
    instance: Instance,
    schedule: Schedule,
    *,
    now: int,
    updated: Instance | None = None,
    time_limit: float | None = 10,
    objective: str = "makespan",
    work_limit: int | None = None,
    seed: int = 0,
    threads: int = 1,
    initial: Schedule | None = None,
    on_progress: Callable[[Result], object] | None = None,
    stop: Event | None = None,
) -> Result:
    """Plan `updated` (by default `instance`), keeping what `schedule` has begun before `now`.

    Jobs are matched by name. A dropped job keeps the machine that it is on until it is done there.
    The bound and "optimal" refer to the plans that keep what has begun.
    """
    call = Call(time_limit, work_limit, stop, seed, threads, on_progress)
    verify(instance, schedule)
    now = whole(now, "now")
    updated = instance if updated is None else updated
    check_instance(updated)
    _check_same_line(instance, updated)
    start, machine = tables(instance, schedule)
    if instance.scale != updated.scale:
        scale = math.lcm(instance.scale, updated.scale)
        factor = scale // instance.scale
        whole(max(now, int(start.max(initial=0))) * factor, "now")
        instance, updated = _rescaled(instance, scale), _rescaled(updated, scale)
        now, start = now * factor, start * factor
    begin = begin_times(instance, Schedule(start, machine))
    underway = _underway(instance, updated, begin, machine.T, now)
    if initial is not None:
        _check_initial(updated, initial, underway)
    board = LineBoard(updated, objective, initial, underway)
    board.offer(underway.begin)  # the old order, with new jobs last
    return solve_board(call, board)


def _check_same_line(old: Instance, new: Instance) -> None:
    for field in ("num_stages", "removal_needs_job", "setup_needs_job", "unit"):
        if getattr(old, field) != getattr(new, field):
            raise InputError(
                f"updated: {field} is {getattr(new, field)}, but the running plan has "
                f"{getattr(old, field)}"
            )


def _rescaled(instance: Instance, scale: int) -> Instance:
    def finer(times: Ints | None) -> object:
        return None if times is None else times.astype(object) * (scale // instance.scale)

    times = {field: finer(getattr(instance, field)) for field in TIME_FIELDS}
    return instance.replace(**times, available=list(map(finer, instance.available)), scale=scale)


def _begun(begin: Ints, machine: Ints, works: NDArray[np.bool_], now: int) -> NDArray[np.bool_]:
    """Operations begun before `now`, and those that must end for one of them to go on.

    The second kind arises only where a machine is being set up for a job that is yet to come.
    """
    fixed = works & (begin < now)
    for k in reversed(range(len(begin) - 1)):
        needed = works[k] & fixed[k + 1 :].any(axis=0) & ~fixed[k]
        for j in np.flatnonzero(needed):
            fixed[k] |= works[k] & (machine[k] == machine[k, j]) & (begin[k] <= begin[k, j])
    return fixed


def _underway(old: Instance, new: Instance, begin: Ints, machine: Ints, now: int) -> Underway:
    """What is fixed, indexed by the jobs of `new`."""
    occupancy = (old.setup + old.processing + old.removal).T
    fixed = _begun(begin, machine, occupancy > 0, now)
    place = {name: j for j, name in enumerate(old.job_names)}
    pairs = [(j, place[name]) for j, name in enumerate(new.job_names) if name in place]
    kept, was = np.array(pairs, np.int64).reshape(-1, 2).T

    available = tuple(np.maximum(free, now) for free in new.available)
    for k, free in enumerate(available):
        jobs = np.flatnonzero(fixed[k] & (machine[k] < len(free)))
        np.maximum.at(free, machine[k, jobs], begin[k, jobs] + occupancy[k, jobs])
    times = {field: getattr(new, field) for field in TIME_FIELDS[:4]}
    check_horizon(min(new.num_jobs, max(new.machines)), times, {"now": np.concatenate(available)})

    shape = new.num_stages, new.num_jobs
    underway = Underway(
        np.zeros(shape, bool), np.full(shape, MAX_TIME), np.zeros(shape, np.int64), available
    )
    underway.fixed[:, kept], underway.begin[:, kept] = fixed[:, was], begin[:, was]
    underway.machine[:, kept] = machine[:, was]
    _check_past(old, new, underway, kept, was)
    return underway


def _check_past(old: Instance, new: Instance, underway: Underway, kept: Ints, was: Ints) -> None:
    """Up to its last fixed operation, a job must be as it was, and must still keep the rules."""
    past = np.logical_or.accumulate(underway.fixed[::-1])[::-1].T
    times = {field: getattr(new, field) * past for field in TIME_FIELDS[:3]}
    for field, values in times.items():
        for i, k in np.argwhere(values[kept] != getattr(old, field)[was] * past[kept]):
            raise InputError(
                f"updated: job {new.job_names[kept[i]]!r} has reached stage {new.stage_names[k]}, "
                f"so its {field} there cannot change (jobs are matched by name)"
            )
    try:
        verify(
            new.replace(**times), Schedule(underway.begin.T * past + new.setup, underway.machine.T)
        )
    except InputError as error:
        raise InputError(f"updated: contradicts what has already begun:\n{error}") from None


def _check_initial(instance: Instance, initial: Schedule, underway: Underway) -> None:
    verify(instance, initial)
    begin, machine = begin_times(instance, initial), tables(instance, initial)[1].T
    moved = underway.fixed & ((begin != underway.begin) | (machine != underway.machine))
    planned = (instance.setup + instance.processing + instance.removal > 0).T & ~underway.fixed
    for k, free in enumerate(underway.available):
        moved[k, planned[k]] = begin[k, planned[k]] < free[machine[k, planned[k]]]
    for k, j in np.argwhere(moved):
        raise InputError(
            f"initial: job {instance.job_names[j]!r} at stage {instance.stage_names[k]} does not "
            "agree with what has already begun"
        )
