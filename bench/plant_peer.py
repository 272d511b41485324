"""A plant as a model for PyJobShop. It refuses whatever that cannot express exactly."""

from __future__ import annotations

import math
from itertools import pairwise, product
from time import perf_counter

import numpy as np
from suites import Case, as_line

import hfsrt
from hfsrt.model.checks import NEVER
from hfsrt.model.instance import operations_of
from hfsrt.model.objectives import mix_of

_WEIGHTS = {
    "makespan": "weight_makespan",
    "total_tardiness": "weight_total_tardiness",
    "late_jobs": "weight_tardy_jobs",
    "total_flow_time": "weight_total_flow_time",
    "total_changeover": "weight_total_setup_time",
}
_NEVER_STATED = {"learning", "removal_after", "last_family", "progress"}


def unsupported(case: Case) -> list[str]:
    line, objective = as_line(case)
    table = operations_of(line)
    rules, unequal = table.rules, any(times.shape[2] > 1 for times in table.times)
    skips = (~table.visits & (table.stage >= 0)).any()
    faults = {
        "changeovers that pause in breaks": {"changeover", "breaks"} <= rules,
        "overlapping setup": not line.setup_needs_job and "setup" in rules,
        "overlapping removal": not line.removal_needs_job and "removal" in rules,
        "same_order on parallel machines": line.same_order and max(line.machines) > 1,
        "a job without work": not table.visits.any(axis=1).all(),
        "skipped stages": skips and rules & {"max_wait", "blocking", "transport", "same_order"},
        "blocking with a longest wait": {"max_wait", "blocking"} <= rules,
        "lots that are no fixed lags": "lots" in rules and (unequal or "breaks" in rules),
        "pins in a calendar": {"pinned", "breaks"} <= rules,
        "crews for a phase, or with hours": any(
            len(c.during) < 3 or any(c.shifts) for c in table.crews
        ),
        "crews that pause": "resources" in rules and rules & {"changeover", "breaks", "blocking"},
        objective: not mix_of(objective).keys() <= _WEIGHTS.keys(),
    }
    return [*sorted(rules & _NEVER_STATED), *(name for name, holds in faults.items() if holds)]


def solve(case: Case, limit: float, workers: int) -> tuple[hfsrt.Schedule | None, int, float]:
    """Returns the schedule, the bound and the seconds."""
    line, objective = as_line(case)
    table, first = operations_of(line), hfsrt.solve(line, time_limit=0).objective
    started = perf_counter()
    peer = _Peer(line, 2 * first)
    peer.model.set_objective(**{_WEIGHTS[name]: f for name, f in mix_of(objective).items()})
    result = peer.model.solve(time_limit=limit, display=False, num_workers=workers)
    seconds, bound = perf_counter() - started, math.ceil(max(0, result.lower_bound) - 1e-6)
    if not math.isfinite(result.objective):
        return None, bound, seconds
    start, machine = np.zeros_like(line.setup), np.full_like(line.setup, -1)
    for cell, task in zip(peer.tasks, result.best.tasks, strict=True):
        k = table.stage[cell]
        machine[cell] = task.resources[0] - sum(line.machines[:k])
        own, setup = table.calendars[k][machine[cell]], line.setup[cell]
        start[cell] = own.begins(own.worked(task.start) + setup) if own else task.start + setup
    return hfsrt.Schedule(start, machine), bound, seconds


class _Peer:
    """A task for each operation, with a mode for each allowed machine."""

    def __init__(self, line: hfsrt.Instance, horizon: int) -> None:
        from pyjobshop import Model

        self.model, self.table = model, table = Model(), operations_of(line)
        self.machines = [
            [
                model.add_machine(breaks=_closed(own, int(free), horizon))
                for own, free in zip(*stage, strict=True)
            ]
            for stage in zip(table.calendars, table.available, strict=True)
        ]
        self.crews = [(model.add_renewable(crew.units), crew.operations) for crew in table.crews]
        self.tasks, self.times = {}, {}
        for job in range(table.jobs):
            self._add_job(job, horizon)
        for a, b in table.precedence:
            last, first = (a, table.last_step[a]), (b, table.visits[b].argmax())
            model.add_end_before_start(self.tasks[last], self.tasks[first])
        for k, tables in enumerate(table.changeover):
            if tables is not None:
                self._add_changeovers(k, tables)
        for first, second in pairwise(self.machines) if line.same_order else ():
            model.add_same_sequence(first[0], second[0])

    def _add_job(self, job: int, horizon: int) -> None:
        table, steps = self.table, np.flatnonzero(self.table.visits[job]).tolist()
        dates = {"due_date": int(max(0, min(table.due[job], horizon)))}
        if table.deadline[job] < NEVER:
            dates["deadline"] = int(table.deadline[job])
        own = self.model.add_job(int(table.weight[job]), int(table.release[job]), **dates)
        for step in steps:
            self._add_task(own, (job, step))
        for earlier, later in pairwise((job, step) for step in steps):
            k, travel = table.stage[earlier], int(table.travel[later])
            one, other = self.tasks[earlier], self.tasks[later]
            self.model.add_end_before_start(one, other, travel - self._overlap(earlier, later))
            if (wait := 0 if table.blocking[k] else table.max_wait[k]) is not None:
                self.model.add_start_before_end(other, one, -travel - wait)

    def _add_task(self, job, cell: tuple[int, int]) -> None:
        table, k, at = self.table, self.table.stage[cell], cell[0] * self.table.width + cell[1]
        on, start = next((pin[2:] for pin in table.pins if pin[:2] == cell), (None, None))
        options = {"allow_idle": table.blocking[k]}
        options["allow_breaks"] = any(table.calendars[k]) and not table.unbroken[k]
        if start is not None:
            options["earliest_start"] = options["latest_start"] = start - int(table.setup[cell])
        self.tasks[cell] = task = self.model.add_task(job, **options)
        self.times[cell] = table.times[k][0, table.members[k].searchsorted(at)]
        crews = [crew for crew, operations in self.crews if at in operations]
        for i, time in enumerate(np.broadcast_to(self.times[cell], table.machines[k]).tolist()):
            if time >= 0 and on in (None, i):
                length = int(time + table.setup[cell] + table.removal[cell])
                self.model.add_mode(
                    task, [self.machines[k][i], *crews], length, [0] + [1] * len(crews)
                )

    def _overlap(self, earlier: tuple[int, int], later: tuple[int, int]) -> int:
        """By how much the later may begin before the earlier ends, as the tightest lot allows."""
        table, lots = self.table, int(self.table.lots[later])
        made, used = int(self.times[earlier][0]), int(self.times[later][0])
        spare = []
        for lot in range(1, lots + 1):
            sooner = (
                made + table.removal[earlier] + -made * lot // lots if made and lot < lots else 0
            )
            needed = table.setup[later] + used * (lot - 1) // lots if used and lot > 1 else 0
            spare.append(int(sooner + needed))
        return min(spare)

    def _add_changeovers(self, k: int, tables: np.ndarray) -> None:
        cells, family = (
            [cell for cell in self.tasks if self.table.stage[cell] == k],
            self.table.family,
        )
        for (i, machine), a, b in product(enumerate(self.machines[k]), cells, cells):
            if a != b and (time := int(tables[i % len(tables), family[a], family[b]])):
                self.model.add_setup_time(machine, self.tasks[a], self.tasks[b], time)


def _closed(calendar, free: int, horizon: int) -> list[tuple[int, int]]:
    ticks = np.arange(horizon + 1)
    closed = np.diff(calendar.worked(ticks) if calendar else ticks) == 0
    closed[:free] = True
    edges = np.flatnonzero(np.diff(closed, prepend=False, append=False))
    return list(map(tuple, edges.reshape(-1, 2).tolist()))
