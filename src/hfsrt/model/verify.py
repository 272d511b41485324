"""Checks a schedule against the rules as stated. It shares no code with any search."""

from __future__ import annotations

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

import numpy as np

from hfsrt.model.errors import ScheduleError
from hfsrt.model.instance import Instance
from hfsrt.model.objectives import check_objective
from hfsrt.model.schedule import Schedule
from hfsrt.model.timeline import Timeline
from hfsrt.model.units import show


def verify(instance: Instance, schedule: Schedule, *, objective: str = "makespan") -> int:
    """Return the schedule's objective, or raise `ScheduleError` naming each broken rule."""
    check_objective(instance, objective)
    return verified(instance, schedule).values()[objective]


def verified(instance: Instance, schedule: Schedule) -> Timeline:
    timeline = Timeline(instance, schedule)
    rules = _Rules(timeline)
    problems = [
        f"stage {name}: {problem}"
        for k, name in enumerate(instance.stage_names)
        for rule in (rules.routes, rules.machines, rules.breaks, rules.queues)
        for problem in rule(k)
    ]
    if instance.same_order:
        problems += rules.one_order()
    if problems:
        raise ScheduleError(problems)
    return timeline


class _Rules:
    """Each method yields a sentence for every place where its rules are broken."""

    def __init__(self, timeline: Timeline) -> None:
        self.times, self.line, self.plant = timeline, timeline.instance, timeline.plant
        self.begin = timeline.convert("begins", timeline.first - timeline.changeover)
        self.end = timeline.convert("done", timeline.vacated)

    def _show(self, time: np.int64 | int) -> str:
        return show(int(time), self.line.scale, self.line.unit)

    def _job(self, job: np.int64 | int) -> str:
        return f"job {self.line.job_names[job]!r}"

    def _machine(self, job: np.int64, k: int) -> str:
        names, index = self.line.machine_names, self.times.machine[job, k]
        own = names and names[k]
        return f"machine {own[index]!r}" if own else f"machine {index + 1}"

    def routes(self, k: int) -> Iterator[str]:
        times = self.times
        runs, source = times.runs[:, k], times.source[:, k]
        wait = times.needs[:, k] - times.arrival[:, k]
        for j in np.flatnonzero(runs & (wait < 0)):
            cause = ""
            if source[j] < 0 and times.ready[j] > self.line.release[j]:
                last = max(self.plant.predecessors[int(j)], key=lambda job: times.leaves[job])
                cause = f"; it must follow {self._job(last)}"
            yield (
                f"{self._job(j)} starts at {self._show(times.needs[j, k])}, "
                f"before it arrives at {self._show(times.arrival[j, k])}{cause}"
            )
        for before, limit in enumerate(self.plant.max_wait[:k]):
            for j in () if limit is None else np.flatnonzero(runs & (source == before)):
                if limit is not None and wait[j] > limit:
                    yield (
                        f"{self._job(j)} waits {self._show(wait[j])} after stage "
                        f"{self.line.stage_names[before]}, but may wait {self._show(limit)}"
                    )

    def machines(self, k: int) -> Iterator[str]:
        times = self.times
        for j in np.flatnonzero(self.plant.visits[:, k] & ~times.runs[:, k]):
            yield (
                f"{self._job(j)} is on machine {times.machine[j, k] + 1}, "
                f"but there are 1 to {self.line.machines[k]}"
            )
        for j in np.flatnonzero(times.time[:, k] < 0):
            yield f"{self._job(j)} is not allowed on {self._machine(j, k)}"
        jobs = times.queues[k]
        free = self.line.available[k][times.machine[jobs, k]]
        # A working tick that begins at `free` or later is not before worked(free).
        for j, time in zip(*(a[self.begin[jobs, k] < free] for a in (jobs, free)), strict=True):
            yield (
                f"{self._job(j)} takes {self._machine(j, k)} at {self._show(self.begin[j, k])}, "
                f"before it is available at {self._show(time)}"
            )

    def breaks(self, k: int) -> Iterator[str]:
        times = self.times
        for i, calendar in enumerate(self.plant.calendars[k] if self.line.breaks else ()):
            if calendar is None:
                continue
            jobs = times.queues[k][times.machine[times.queues[k], k] == i]
            first, at, last = times.first[jobs, k], times.at[jobs, k], times.last[jobs, k]
            start = times.start[jobs, k]
            for j in jobs[(times.time[jobs, k] > 0) & (calendar.begins(at) != start)]:
                yield (
                    f"{self._job(j)} starts at {self._show(times.start[j, k])}, "
                    f"in a break of {self._machine(j, k)}"
                )
            paused = calendar.done(last) - calendar.begins(first) > last - first
            for j in jobs[paused & self.plant.unbroken[k]]:
                yield f"{self._job(j)} runs across a break of {self._machine(j, k)}"

    def queues(self, k: int) -> Iterator[str]:
        times, jobs = self.times, self.times.queues[k]
        machine, vacated = times.machine[:, k], times.vacated[:, k]
        taken = times.first[:, k] - times.changeover[:, k]
        earlier, later = jobs[:-1], jobs[1:]
        if not ((machine[earlier] == machine[later]) & (vacated[earlier] > taken[later])).any():
            return
        holder = jobs[0]
        for j in later:
            shared = machine[j] == machine[holder]
            if shared and taken[j] < vacated[holder]:
                cause = ", with the changeover between them" if times.changeover[j, k] else ""
                if vacated[holder] > times.last[holder, k]:
                    cause += ", since the first has no buffer to go to"
                yield (
                    f"jobs {self.line.job_names[holder]!r} and {self.line.job_names[j]!r} overlap "
                    f"on {self._machine(j, k)} from {self._show(self.begin[j, k])} "
                    f"to {self._show(min(self.end[j, k], self.end[holder, k]))}{cause}"
                )
            if not shared or vacated[j] > vacated[holder]:
                holder = j

    def one_order(self) -> Iterator[str]:
        before = {j: {*row} - {-1} for j, row in enumerate(self.times.previous.tolist())}
        try:
            TopologicalSorter(before).prepare()
        except CycleError as error:
            cycle = " before ".join(map(self._job, error.args[1][:20]))
            yield f"the machines follow no one order of the jobs: {cycle}"
