"""A plant as a model for PyJobShop. It refuses whatever that cannot express exactly."""

from __future__ import annotations

import math
from itertools import pairwise, product
from time import perf_counter

import numpy as np
from suites import Case, as_line

import hfsrt
from hfsrt.model.plant import NO_DUE, Plant

_WEIGHTS = {
    "makespan": "weight_makespan",
    "total_tardiness": "weight_total_tardiness",
    "late_jobs": "weight_tardy_jobs",
    "total_flow_time": "weight_total_flow_time",
    "total_changeover": "weight_total_setup_time",
}


def unsupported(case: Case) -> list[str]:
    line, objective = as_line(case)
    plant = Plant(line)
    changeovers = any(table is not None for table in plant.changeover)
    faults = {
        "learning": any(len(times) > 1 for times in plant.times),
        "removal_after": any(table is not None for table in plant.removal_after),
        "changeovers that pause in breaks": changeovers and bool(plant.distinct_calendars),
        "last_family": changeovers and line.last_family is not None,
        "overlapping setup": not line.setup_needs_job and line.setup.any(),
        "overlapping removal": not line.removal_needs_job and line.removal.any(),
        "same_order on parallel machines": line.same_order and max(line.machines) > 1,
        "a job without work": not plant.visits.any(axis=1).all(),
        "skipped stages": not plant.visits.all()
        and (line.max_wait or line.blocking or line.transport.any()),
        "blocking with a longest wait": line.max_wait and line.blocking,
        objective: objective not in _WEIGHTS,
    }
    return [name for name, holds in faults.items() if holds]


def solve(case: Case, limit: float, workers: int) -> tuple[hfsrt.Schedule | None, int, float]:
    """One mode for each allowed machine. Returns the schedule, the bound and the seconds."""
    from pyjobshop import Model

    line, objective = as_line(case)
    plant, horizon = Plant(line), 2 * hfsrt.solve(line, time_limit=0).objective
    started, model = perf_counter(), Model()
    machines = [
        [
            model.add_machine(breaks=_closed(own, int(free), horizon))
            for own, free in zip(*stage, strict=True)
        ]
        for stage in zip(plant.calendars, line.available, strict=True)
    ]
    jobs = [
        model.add_job(
            int(weight),
            int(release),
            due_date=int(max(0, min(due, horizon))) if due < NO_DUE else horizon,
        )
        for weight, release, due in zip(plant.weight, line.release, plant.due, strict=True)
    ]
    tasks = {}
    for j, k in np.argwhere(plant.visits).tolist():
        pauses = any(plant.calendars[k]) and not plant.unbroken[k]
        tasks[j, k] = model.add_task(jobs[j], allow_idle=plant.blocking[k], allow_breaks=pauses)
        times = np.broadcast_to(plant.times[k][0, j], line.machines[k])
        for machine, time in zip(machines[k], times.tolist(), strict=True):
            if time >= 0:
                model.add_mode(
                    tasks[j, k], machine, int(time + line.setup[j, k] + line.removal[j, k])
                )
    routes = [np.flatnonzero(row).tolist() for row in plant.visits]
    for j, route in enumerate(routes):
        for a, b in pairwise(route):
            travel = int(line.transport[j, a:b].sum())
            model.add_end_before_start(tasks[j, a], tasks[j, b], travel)
            if (wait := 0 if plant.blocking[a] else plant.max_wait[a]) is not None:
                model.add_start_before_end(tasks[j, b], tasks[j, a], -travel - wait)
    for a, b in plant.precedence:
        model.add_end_before_start(tasks[a, routes[a][-1]], tasks[b, routes[b][0]])
    for k, table in enumerate(plant.changeover):
        here = [] if table is None else np.flatnonzero(plant.visits[:, k]).tolist()
        for machine, a, b in product(machines[k], here, here):
            if a != b and (time := int(table[plant.family[a], plant.family[b]])):
                model.add_setup_time(machine, tasks[a, k], tasks[b, k], time)
    for first, second in pairwise(machines) if line.same_order else ():
        model.add_same_sequence(first[0], second[0])
    model.set_objective(**{_WEIGHTS[objective]: 1})
    result = model.solve(time_limit=limit, display=False, num_workers=workers)
    seconds, bound = perf_counter() - started, math.ceil(max(0, result.lower_bound) - 1e-6)
    if not math.isfinite(result.objective):
        return None, bound, seconds
    start, machine = np.zeros_like(line.setup), np.full_like(line.setup, -1)
    for (j, k), task in zip(tasks, result.best.tasks, strict=True):
        machine[j, k] = task.resources[0] - sum(line.machines[:k])
        own, setup = plant.calendars[k][machine[j, k]], line.setup[j, k]
        start[j, k] = own.begins(own.worked(task.start) + setup) if own else task.start + setup
    return hfsrt.Schedule(start, machine), bound, seconds


def _closed(calendar, free: int, horizon: int) -> list[tuple[int, int]]:
    ticks = np.arange(horizon + 1)
    closed = np.diff(calendar.worked(ticks) if calendar else ticks) == 0
    closed[:free] = True
    edges = np.flatnonzero(np.diff(closed, prepend=False, append=False))
    return list(map(tuple, edges.reshape(-1, 2).tolist()))
