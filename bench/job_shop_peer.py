"""A job shop, flexible or not, as the usual model for CP-SAT."""

from __future__ import annotations

import math
from collections import defaultdict
from time import perf_counter

import numpy as np
from suites import Case, as_line

import hfsrt
from hfsrt.model.instance import operations_of


def is_job_shop(case: Case) -> bool:
    line, objective = as_line(case)
    return objective == "makespan" and operations_of(line).rules <= {"route", "processing"}


def solve(case: Case, limit: float, workers: int) -> tuple[hfsrt.Schedule | None, int, float]:
    """An interval for each allowed machine, and no overlap on any. As `plant_peer.solve`."""
    from ortools.sat.python import cp_model

    line = as_line(case)[0]
    table, horizon = operations_of(line), hfsrt.solve(line, time_limit=0).objective
    started, model = perf_counter(), cp_model.CpModel()
    makespan, starts, chosen = model.new_int_var(0, horizon, ""), {}, {}
    spans, ends = defaultdict(list), defaultdict(int)
    for job, step in np.argwhere(table.visits).tolist():
        k = table.stage[job, step]
        row = table.members[k].searchsorted(job * table.width + step)
        times = np.broadcast_to(table.times[k][0, row], table.machines[k]).tolist()
        allowed = {i: time for i, time in enumerate(times) if time >= 0}
        starts[job, step] = start = model.new_int_var(0, horizon, "")
        chosen[job, step] = on = {i: model.new_bool_var("") for i in allowed}
        model.add_exactly_one(on.values())
        for i, time in allowed.items():
            spans[k, i].append(model.new_optional_fixed_size_interval_var(start, time, on[i], ""))
        length = model.new_int_var(min(allowed.values()), max(allowed.values()), "")
        model.add(length == sum(time * on[i] for i, time in allowed.items()))
        model.add(start >= ends[job])
        ends[job] = start + length
    for end in ends.values():
        model.add(makespan >= end)
    for own in spans.values():
        model.add_no_overlap(own)
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, workers
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    seconds, bound = perf_counter() - started, math.ceil(solver.best_objective_bound - 1e-6)
    if not found:
        return None, bound, seconds
    start, machine = np.zeros_like(line.setup), np.full_like(line.setup, -1)
    for cell, on in chosen.items():
        start[cell] = solver.value(starts[cell])
        machine[cell] = next(i for i, literal in on.items() if solver.value(literal))
    return hfsrt.Schedule(start, machine), bound, seconds
