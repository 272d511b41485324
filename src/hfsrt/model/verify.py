"""Checks a schedule against the rules as stated, without going through the reduced form."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hfsrt.model.checks import Ints
from hfsrt.model.errors import InputError, ScheduleError
from hfsrt.model.instance import Instance, check_instance
from hfsrt.model.schedule import Schedule
from hfsrt.model.units import show

OBJECTIVES = ("makespan", "max_lateness")


def check_objective(instance: Instance, objective: str) -> None:
    check_instance(instance)
    if objective not in OBJECTIVES:
        raise InputError(f"objective: {objective!r} is not 'makespan' or 'max_lateness'")
    if objective == "max_lateness" and instance.due is None:
        raise InputError("objective: 'max_lateness' needs due dates, and the instance has none")


def tables(instance: Instance, schedule: Schedule) -> tuple[Ints, Ints]:
    """The start and machine arrays as [job, stage], if the schedule is for this many of each."""
    if not isinstance(schedule, Schedule):
        raise InputError(f"schedule: expected a Schedule, got {schedule!r:.60}")
    shape, given = instance.processing.shape, schedule.start.shape
    if given != shape and not (given == shape[:1] and (shape[1] == 1 or shape[0] == 0)):
        raise ScheduleError([f"the schedule has shape {given}, but the instance needs {shape}"])
    return schedule.start.reshape(shape), schedule.machine.reshape(shape)


def verify(instance: Instance, schedule: Schedule, *, objective: str = "makespan") -> int:
    """Return the schedule's objective, or raise `ScheduleError` naming each broken rule."""
    check_objective(instance, objective)
    start, machine = tables(instance, schedule)
    begin, end = start - instance.setup, start + instance.processing + instance.removal
    needs_job = begin if instance.setup_needs_job else start
    frees_job = end if instance.removal_needs_job else start + instance.processing
    works = end > begin

    problems: list[str] = []
    here = instance.release
    for k, name in enumerate(instance.stage_names):
        if k:
            here = here + instance.transport[:, k - 1]
        jobs = np.flatnonzero(works[:, k])
        broken = [
            f"job {instance.job_names[j]!r} starts at {_show(instance, needs_job[j, k])}, "
            f"before it arrives at {_show(instance, here[j])}"
            for j in jobs[needs_job[jobs, k] < here[jobs]]
        ]
        broken += _machine_problems(instance, k, jobs, machine[:, k], begin[:, k], end[:, k])
        problems += [f"stage {name}: {problem}" for problem in broken]
        here = np.where(works[:, k], frees_job[:, k], here)
    if problems:
        raise ScheduleError(problems)
    if objective == "max_lateness" and instance.due is not None and instance.num_jobs:
        return int((here - instance.due).max())
    return int(max(here.max(initial=0), end[works].max(initial=0)))


def _show(instance: Instance, time: np.int64) -> str:
    return show(int(time), instance.scale, instance.unit)


def _machine_problems(
    instance: Instance, stage: int, jobs: Ints, machine: Ints, begin: Ints, end: Ints
) -> Iterator[str]:
    names, free = instance.job_names, instance.available[stage]
    exists = (machine[jobs] >= 0) & (machine[jobs] < len(free))
    for j in jobs[~exists]:
        yield f"job {names[j]!r} is on machine {machine[j] + 1}, but there are 1 to {len(free)}"
    jobs = jobs[exists]
    for j in jobs[begin[jobs] < free[machine[jobs]]]:
        yield (
            f"job {names[j]!r} takes machine {machine[j] + 1} at {_show(instance, begin[j])}, "
            f"before it is available at {_show(instance, free[machine[j]])}"
        )
    jobs = jobs[np.lexsort((begin[jobs], machine[jobs]))]
    earlier, later = jobs[:-1], jobs[1:]
    if not ((machine[earlier] == machine[later]) & (end[earlier] > begin[later])).any():
        return
    holder = jobs[0]
    for j in later:
        shared = machine[j] == machine[holder]
        if shared and begin[j] < end[holder]:
            yield (
                f"jobs {names[holder]!r} and {names[j]!r} overlap on machine {machine[j] + 1} "
                f"from {_show(instance, begin[j])} to {_show(instance, min(end[j], end[holder]))}"
            )
        if not shared or end[j] > end[holder]:
            holder = j
