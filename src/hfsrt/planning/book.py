"""The order book as the daily loop sees it: by name, and with the state of the floor put in."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from hfsrt.model.calendar import Calendar
from hfsrt.model.checks import Ints
from hfsrt.model.instance import Instance, operations_of
from hfsrt.model.state import Breakdown, Run, State
from hfsrt.model.timeline import Timeline
from hfsrt.planning.alterations import with_breakdown


class Book:
    """`line` is the instance with these breakdowns, and without any progress."""

    def __init__(self, instance: Instance, breakdowns: Iterable[Breakdown] = ()) -> None:
        self.line = instance.replace(progress=None) if instance.progress else instance
        self._jobs = {name: j for j, name in enumerate(instance.job_names)}
        self._stages = {name: k for k, name in enumerate(instance.stage_names)}
        for stop in breakdowns:
            if place := self.machine_of(stop):
                self.line = with_breakdown(self.line, [place], stop.begin, stop.end)
        self.table = operations_of(self.line)

    def machine_of(self, run: Run | Breakdown) -> tuple[int, int] | None:
        """Its stage and machine, if those are still there. Names count where both have them."""
        if (k := self._stages.get(run.stage)) is None:
            return None
        names = self.line.machine_names and self.line.machine_names[k]
        if names and run.machine_name:
            return (k, names.index(run.machine_name)) if run.machine_name in names else None
        return (k, run.machine) if run.machine < self.line.machines[k] else None

    def machine_name(self, k: int, i: int) -> str:
        """Empty if the book gives none."""
        names = self.line.machine_names and self.line.machine_names[k]
        return names[i] if names else ""

    def cell_of(self, run: Run) -> tuple[int, int] | None:
        """Its job and step, if the book still has that step at that stage."""
        job, k = self._jobs.get(run.job), self._stages.get(run.stage)
        if job is None or k is None:
            return None
        steps = np.flatnonzero(self.table.stage[job] == k).tolist()
        step = run.step if run.step in steps else steps[0] if len(steps) == 1 else None
        return None if step is None else (job, step)

    def calendar_of(self, run: Run) -> Calendar | None:
        """That of its machine, if that is still there."""
        place = self.machine_of(run)
        return self.table.calendars[place[0]][place[1]] if place else None

    def worked(self, run: Run, begin: int, end: int) -> int:
        """The working ticks of its machine between two moments."""
        own = self.calendar_of(run)
        return int(own.worked(end) - own.worked(begin)) if own else end - begin

    def after(self, run: Run, begin: int, ticks: int) -> int:
        """When its machine has worked so many ticks from a moment on."""
        own = self.calendar_of(run)
        return max(begin, int(own.done(own.worked(begin) + ticks))) if own else begin + ticks

    def blank_run(self, cell: tuple[int, int], machine: int) -> Run:
        """That step on that machine of its stage, with all moments at 0."""
        k = int(self.table.stage[cell])
        place = self.line.stage_names[k], machine, self.machine_name(k, machine)
        job = self.line.job_names[cell[0]]
        return Run(job, cell[1], *place, 0, 0, 0, 0, 0, 0, self.family_of(cell))

    def _times(self, cell: tuple[int, int]) -> Ints:
        """The step's processing on each machine, once learning has done all that it can."""
        k = int(self.table.stage[cell])
        row = self.table.members[k].searchsorted(cell[0] * self.table.width + cell[1])
        return np.asarray(self.table.times[k][self._practised[k], row])

    @cached_property
    def _practised(self) -> list[int]:
        return [int(self.table.levels(k)[1][-1]) for k in range(self.table.stages)]

    def longest_time(self, cell: tuple[int, int]) -> int:
        """On the slowest machine that is allowed."""
        return int(self._times(cell).max())

    def time_of(self, run: Run) -> int | None:
        """Its processing without learning; None if the book does not allow it on its machine."""
        cell, place = self.cell_of(run), self.machine_of(run)
        if cell is None or place is None or not self.table.visits[cell]:
            return None
        times = self._times(cell)
        time = int(times[place[1] % len(times)])
        return None if time < 0 else time

    @cached_property
    def family_names(self) -> list[str]:
        """They tell a family in one day's book from those in another's."""
        line, count = self.line, int(self.table.family.max(initial=-1)) + 1
        return list(
            line.family_names or (line.job_names if line.family is None else map(str, range(count)))
        )

    def family_of(self, cell: tuple[int, int]) -> str:
        """Only where a machine can remember it."""
        remembers = self.table.remembers(self.table.stage[cell])
        return self.family_names[self.table.family[cell]] if remembers else ""

    def runs_of(self, times: Timeline) -> list[Run]:
        """The operations of a schedule for this book, or for it as it has run."""
        cells, machines = np.argwhere(times.runs).tolist(), times.machine[times.runs].tolist()
        moments = np.stack([own[times.runs] for own in times.moments().values()], axis=1).tolist()
        return [
            self.blank_run((job, step), machine).at(own, 0)
            for (job, step), machine, own in zip(cells, machines, moments, strict=True)
        ]

    def as_run(self, state: State) -> Instance:
        """With the past as `progress`. A run that the book has no more only leaves its traces."""
        if not state.past:
            return self.line
        progress, last = {}, {}
        for run in sorted(state.past, key=lambda run: run.vacated):
            cell, place = self.cell_of(run), self.machine_of(run)
            if cell and run.step >= 0:
                frees = run.removal_end if self.table.removal_needs_job else run.end
                progress[cell] = [*cell, place[1] if place else 0, run.start, frees]
            if place:
                last[place] = run, cell is not None and run.step >= 0 and frees == run.vacated
        available = [own.copy() for own in self.line.available]
        families = [self.table.by_machine("last_family", k, None) for k in range(self.table.stages)]
        for (k, i), (run, is_stated) in last.items():
            if not is_stated:
                available[k][i] = max(available[k][i], run.vacated)
                known = run.family in self.family_names
                families[k][i] = self.family_names.index(run.family) if known else None
        changes: dict[str, Any] = {"available": available, "progress": list(progress.values())}
        if any(map(self.table.remembers, range(self.table.stages))):
            changes["last_family"] = families
        pins = [self._pin_from(pin, state.now) for pin in self.line.pinned or ()]
        return self.line.replace(**changes, pinned=pins or None, resources=self._resources(state))

    def _pin_from(self, pin: tuple[Any, ...], now: int) -> tuple[Any, ...]:
        """A time that has passed can bind nothing that is still open."""
        return pin if pin[3] is None or pin[3] >= now else (*pin[:3], None)

    def _resources(self, state: State) -> list[Any] | None:
        """A unit is away for as long as a running operation of the past takes it."""
        resources = list(self.line.resources or ())
        running = [(run, self.cell_of(run)) for run in state.past if run.vacated > state.now]
        for number, crew in enumerate(self.table.crews):
            own = resources[number]
            breaks = [list(unit) for unit in own.breaks or [()] * own.units]
            users = [
                r for r, c in running if c and c[0] * self.table.width + c[1] in crew.operations
            ]
            for unit, run in zip(breaks, users, strict=False):
                edges = run.changeover_start, run.start, run.end, run.removal_end
                for phase, begin, end in zip(
                    ("setup", "processing", "removal"), edges, edges[1:], strict=False
                ):
                    if phase in crew.during and end > state.now:
                        unit.append((max(begin, state.now), end))
            resources[number] = replace(own, breaks=breaks) if users else own
        return resources or None
