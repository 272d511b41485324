"""Checks a schedule against the rules as stated.

It shares the table of operations and the calendars with the engines, but none of their timing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from graphlib import CycleError, TopologicalSorter

import numpy as np

from hfsrt.model.checks import NEVER, Flags
from hfsrt.model.errors import ScheduleError
from hfsrt.model.instance import Instance
from hfsrt.model.objectives import Objective, check_objective, worth
from hfsrt.model.schedule import Schedule
from hfsrt.model.timeline import Timeline
from hfsrt.model.units import show
from hfsrt.model.usage import stints_of, usage_of

_MOST_OVERLOADS = 100  # named for each resource


def verify(instance: Instance, schedule: Schedule, *, objective: Objective = "makespan") -> int:
    """Check a schedule against every rule of the instance, and return its `objective`.

    Raises `ScheduleError`, whose `problems` has a sentence for each broken rule.
    """
    name = check_objective(instance, objective)
    return worth(verified(instance, schedule).values(), name)


def verified(instance: Instance, schedule: Schedule) -> Timeline:
    """The timeline of a schedule that keeps every rule."""
    timeline = Timeline(instance, schedule)
    if problems := broken_rules(timeline):
        raise ScheduleError(problems)
    return timeline


def broken_rules(timeline: Timeline, when: Callable[[int], str] | None = None) -> list[str]:
    """A sentence for each, stage by stage. `when` writes a moment, by default as a number."""
    rules = _Rules(timeline, when)
    at_steps = [
        found
        for rule in (
            rules.routes,
            rules.lots,
            rules.machines,
            rules.breaks,
            rules.queues,
            rules.pins,
        )
        for found in rule()
    ]
    stage, names = timeline.table.stage, timeline.instance.stage_names
    at_steps.sort(key=lambda found: int(stage.flat[found[0]]))
    problems = [f"stage {names[stage.flat[op]]}: {sentence}" for op, sentence in at_steps]
    return [*problems, *rules.one_order(), *rules.deadlines(), *rules.resources()]


class _Rules:
    """Each method yields a sentence, perhaps with its operation, wherever its rules are broken."""

    def __init__(self, timeline: Timeline, when: Callable[[int], str] | None) -> None:
        self.times, self.line, self.table = timeline, timeline.instance, timeline.table
        self.begin = timeline.convert("begins", timeline.first - timeline.changeover)
        self.end = timeline.convert("done", timeline.vacated)
        self.length = partial(show, scale=self.line.scale, unit=self.line.unit)
        self.when = when or self.length

    def _where(self, broken: Flags) -> list[int]:
        return list(np.flatnonzero(broken & self.times.runs).tolist())

    def _at(self, column: np.ndarray, op: int) -> str:
        return self.when(int(column.flat[op]))

    def _name(self, op: int) -> str:
        job, step = divmod(op, self.table.width)
        return repr(self.line.job_names[job]) + (f" (step {step + 1})" if self.line.route else "")

    def _machine(self, op: int, index: int | None = None) -> str:
        index = int(self.times.machine.flat[op]) if index is None else index
        name = self.table.by_machine("machine_names", int(self.table.stage.flat[op]), None)[index]
        return f"machine {name!r}" if name else f"machine {index + 1}"

    def routes(self) -> Iterator[tuple[int, str]]:
        times, table = self.times, self.table
        wait, comes = times.needs - times.arrival, table.at_source(times.runs, True)
        for op in self._where((wait < 0) & comes):
            job, cause = op // table.width, ""
            if table.source.flat[op] < 0 and times.ready[job] > table.release[job]:
                last = max(table.predecessors[job], key=lambda other: times.leaves[other])
                cause = f"; it must follow job {self.line.job_names[last]!r}"
            yield (
                op,
                f"job {self._name(op)} starts at {self._at(times.needs, op)}, "
                f"before it arrives at {self._at(times.arrival, op)}{cause}",
            )
        if "max_wait" not in table.rules:
            return
        limits = np.array([NEVER if limit is None else limit for limit in table.max_wait])
        before = table.at_source(table.stage, -1)
        for op in self._where(comes & (before >= 0) & (wait > limits[before])):
            k = before.flat[op]
            yield (
                op,
                f"job {self._name(op)} waits {self.length(int(wait.flat[op]))} after stage "
                f"{self.line.stage_names[k]}, but may wait {self.length(int(limits[k]))}",
            )

    def lots(self) -> Iterator[tuple[int, str]]:
        times, table = self.times, self.table
        unnamed = table.at_source(times.runs, False) & (times.needs >= times.arrival)
        for lot in range(2, int(table.lots.max(initial=1)) + 1 if "lots" in table.rules else 0):
            arrives = table.at_source(times.lot_done(lot, times.lots_sent), 0) + table.travel
            each, rest = np.divmod(times.time, table.lots)
            due = times.convert(
                "begins", times.at + each * (lot - 1) + rest * (lot - 1) // table.lots
            )
            needed = np.where(times.time > 0, due, times.needs)
            for op in self._where(unnamed & (lot <= table.lots) & (needed < arrives)):
                unnamed.flat[op] = False
                yield (
                    op,
                    f"job {self._name(op)} needs its lot {lot} at {self._at(needed, op)}, "
                    f"before that arrives at {self._at(arrives, op)}",
                )

    def machines(self) -> Iterator[tuple[int, str]]:
        times, table = self.times, self.table
        for op in np.flatnonzero(table.visits & ~times.runs).tolist():
            yield (
                op,
                f"job {self._name(op)} is on machine {times.machine.flat[op] + 1}, "
                f"but there are 1 to {table.machines[table.stage.flat[op]]}",
            )
        for op in self._where(times.time < 0):
            yield op, f"job {self._name(op)} is not allowed on {self._machine(op)}"
        free = np.zeros_like(self.begin)
        for queue, available in zip(times.queues, table.available, strict=True):
            free.flat[queue] = available[times.machine.flat[queue]]
        # A working tick that begins at `free` or later is not before worked(free).
        for op in self._where(self.begin < free):
            yield (
                op,
                f"job {self._name(op)} takes {self._machine(op)} at {self._at(self.begin, op)}, "
                f"before it is available at {self._at(free, op)}",
            )

    def breaks(self) -> Iterator[tuple[int, str]]:
        times, table = self.times, self.table
        if "breaks" not in table.rules:
            return
        for op in self._where(
            (times.time > 0) & (times.convert("begins", times.at) != times.start)
        ):
            yield (
                op,
                f"job {self._name(op)} starts at {self._at(times.start, op)}, "
                f"in a break of {self._machine(op)}",
            )
        span = times.convert("done", times.last) - times.convert("begins", times.first)
        for op in self._where(
            (span > times.last - times.first) & np.array(table.unbroken)[table.stage]
        ):
            yield op, f"job {self._name(op)} runs across a break of {self._machine(op)}"

    def queues(self) -> Iterator[tuple[int, str]]:
        times = self.times
        machine, vacated = times.machine.ravel(), times.vacated.ravel()
        taken = (times.first - times.changeover).ravel()
        for queue in times.queues:
            earlier, later = queue[:-1], queue[1:]
            if not ((machine[earlier] == machine[later]) & (vacated[earlier] > taken[later])).any():
                continue
            holder = int(queue[0])
            for op in later.tolist():
                shared = machine[op] == machine[holder]
                if shared and taken[op] < vacated[holder]:
                    yield op, self._overlap(holder, op)
                if not shared or vacated[op] > vacated[holder]:
                    holder = op

    def _overlap(self, holder: int, op: int) -> str:
        times = self.times
        cause = ", with the changeover between them" if times.changeover.flat[op] else ""
        if times.vacated.flat[holder] > times.last.flat[holder]:
            cause += ", since the first has no buffer to go to"
        until = self.when(int(min(self.end.flat[op], self.end.flat[holder])))
        return (
            f"jobs {self._name(holder)} and {self._name(op)} overlap on {self._machine(op)} "
            f"from {self._at(self.begin, op)} to {until}{cause}"
        )

    def pins(self) -> Iterator[tuple[int, str]]:
        for job, step, machine, start in self.table.pins:
            op = job * self.table.width + step
            if machine not in (None, self.times.machine.flat[op]):
                yield op, f"job {self._name(op)} is pinned to {self._machine(op, machine)}"
            if start is not None and start != self.times.start.flat[op]:
                yield (
                    op,
                    f"job {self._name(op)} starts at {self._at(self.times.start, op)}, "
                    f"but is pinned to {self.when(start)}",
                )

    def one_order(self) -> Iterator[str]:
        if not self.table.same_order:
            return
        rows = (self.times.previous // self.table.width).tolist()
        try:
            TopologicalSorter({job: {*row} - {-1} for job, row in enumerate(rows)}).prepare()
        except CycleError as error:
            jobs = (f"job {self.line.job_names[job]!r}" for job in error.args[1][:20])
            yield f"the machines follow no one order of the jobs: {' before '.join(jobs)}"

    def deadlines(self) -> Iterator[str]:
        leaves, deadline = self.times.leaves, self.table.deadline
        for job in np.flatnonzero(leaves > deadline).tolist():
            yield (
                f"job {self.line.job_names[job]!r} leaves at {self._at(leaves, job)}, "
                f"after its deadline of {self._at(deadline, job)}"
            )

    def resources(self) -> Iterator[str]:
        for crew in self.table.crews:
            stints = stints_of(self.times, crew)
            time, taken, present = usage_of(crew, stints)
            over = taken > present
            for i in np.flatnonzero(over & ~np.append(False, over[:-1]))[:_MOST_OVERLOADS].tolist():
                users = stints.operation[(stints.begin <= time[i]) & (time[i] < stints.end)]
                yield (
                    f"{crew.name}: {taken[i]} needed at {self._at(time, i)}, and {present[i]} "
                    f"there; taken by {', '.join(map(self._name, users[:10].tolist()))}"
                )
