"""hfsrt and its peers behind one signature. Times include building the model."""

from __future__ import annotations

import math
from time import perf_counter
from typing import NamedTuple

import job_shop_peer
import numpy as np
import plant_peer
from suites import Case, as_line

import hfsrt
from hfsrt._line.problem import Line
from hfsrt._stage.bounds.formulas import job_bound, load_bound
from hfsrt.bounds import subproblem
from hfsrt.forms.reduced import Reduced, reduce, to_schedule
from hfsrt.model.instance import is_ideal
from hfsrt.model.objectives import IDEAL_OBJECTIVES


class Outcome(NamedTuple):
    objective: int | None
    lower_bound: int
    seconds: float
    schedule: hfsrt.Schedule | None
    stop_reason: str = ""

    @property
    def status(self) -> str:
        return "optimal" if self.objective == self.lower_bound else "feasible"


def solved(case: Case, method: str = "solve", **options) -> hfsrt.Result:
    data = case["input"]
    if isinstance(data["machines"], int):
        return hfsrt.solve_parallel(**data, **options)
    goals = {key: case[key] for key in ("objective", "tie_break") if key in case}
    return getattr(hfsrt, method)(hfsrt.Instance(**data), **goals, **options)


def ours(case: Case, limit: float, threads: int, method: str = "solve") -> Outcome:
    started = perf_counter()
    result = solved(case, method, time_limit=limit, threads=threads)
    seconds = perf_counter() - started
    return Outcome(
        result.objective, result.lower_bound, seconds, result.schedule, result.stop_reason
    )


def is_ideal_case(case: Case) -> bool:
    line, objective = as_line(case)
    return objective in IDEAL_OBJECTIVES and is_ideal(line)


def can_take(peer: str, case: Case) -> bool:
    if is_ideal_case(case):
        return True
    return job_shop_peer.is_job_shop(case) if peer == "cp-sat" else not plant_peer.unsupported(case)


def _verified(case: Case, schedule: hfsrt.Schedule | None, bound: int, seconds: float) -> Outcome:
    instance, objective = as_line(case)
    value = schedule and hfsrt.verify(instance, schedule, objective=objective)
    return Outcome(value, bound, seconds, schedule)


def _posed(case: Case) -> tuple[Reduced, int]:
    """The reduced form, and the bound from formulas without which a peer's own is useless."""
    line = reduce(*as_line(case))
    if "closed_form" in case:
        return line, -((line.offset - case["closed_form"]) // line.unit)
    stages = [subproblem(line, k).compile() for k in range(line.stages)]
    return line, max(s.objective(max(job_bound(s), load_bound(s))) for s in stages)


def _outcome(
    case: Case, line: Reduced, begin: list | None, bound: float, seconds: float
) -> Outcome:
    """A peer gives begin times under a capacity; list scheduling names the machines."""
    lower = line.objective(math.ceil(bound - 1e-6))
    if begin is None:
        return Outcome(None, lower, seconds, None)
    value, begin, machine = Line(line).assign(np.array(begin, np.int64))
    schedule = to_schedule(as_line(case)[0], begin * line.unit, machine)
    if isinstance(case["input"]["machines"], int):
        schedule = hfsrt.Schedule(schedule.start[:, 0], schedule.machine[:, 0])
    return Outcome(line.objective(value), lower, seconds, schedule)


def cp_sat(case: Case, limit: float, workers: int) -> Outcome:
    """One cumulative constraint for each stage."""
    from ortools.sat.python import cp_model

    if not is_ideal_case(case):
        return _verified(case, *job_shop_peer.solve(case, limit, workers))
    line, floor = _posed(case)
    time, lag, head, tail = (a.tolist() for a in (line.occupancy, line.lag, line.head, line.tail))
    horizon = 2 * Line(line).retime(None)[0]
    started, model = perf_counter(), cp_model.CpModel()
    value = model.new_int_var(floor, horizon, "value")
    begin = [[model.new_int_var(first, horizon, "") for first in row] for row in head]
    for k, free in enumerate(line.available):
        spans = [model.new_fixed_size_interval_var(0, int(busy), "") for busy in free if busy]
        for j, start in enumerate(begin[k]):
            if time[k][j]:
                spans.append(model.new_fixed_size_interval_var(start, time[k][j], ""))
            if k:
                model.add(start >= begin[k - 1][j] + time[k - 1][j] + lag[k - 1][j])
            model.add(value >= start + time[k][j] + tail[k][j])
        model.add_cumulative(spans, [1] * len(spans), len(free))
    model.minimize(value)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, workers
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    seconds = perf_counter() - started
    times = [[solver.value(start) for start in row] for row in begin] if found else None
    return _outcome(case, line, times, max(floor, solver.best_objective_bound), seconds)


def py_job_shop(case: Case, limit: float, workers: int) -> Outcome:
    """One renewable resource for each stage. The bound is a last task that may end no sooner."""
    from pyjobshop import Model

    if not is_ideal_case(case):
        return _verified(case, *plant_peer.solve(case, limit, workers))
    line, floor = _posed(case)
    time, lag, head, tail = (a.tolist() for a in (line.occupancy, line.lag, line.head, line.tail))
    started, model = perf_counter(), Model()
    stages = [model.add_renewable(len(free)) for free in line.available]
    tasks = [[model.add_task(earliest_start=first) for first in row] for row in head]
    last = model.add_task(earliest_end=floor)
    model.add_mode(last, stages[0], 0, 0)
    for k, stage in enumerate(stages):
        for busy in filter(None, line.available[k].tolist()):
            model.add_mode(model.add_task(latest_start=0), stage, busy, 1)
        for j, task in enumerate(tasks[k]):
            model.add_mode(task, stage, time[k][j], int(time[k][j] > 0))
            if k:
                model.add_end_before_start(tasks[k - 1][j], task, lag[k - 1][j])
            model.add_end_before_start(task, last, tail[k][j])
    result = model.solve(time_limit=limit, display=False, num_workers=workers)
    seconds, times = perf_counter() - started, None
    if math.isfinite(result.objective):
        starts = [task.start for task in result.best.tasks[: line.occupancy.size]]
        times = np.reshape(starts, line.occupancy.shape).tolist()
    return _outcome(case, line, times, max(floor, result.lower_bound), seconds)
