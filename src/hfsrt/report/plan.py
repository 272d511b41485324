"""A result as people read it: operations by machine, in their own names and units."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hfsrt.io.saved.state import Saved
from hfsrt.model import units
from hfsrt.model.calendar import Calendar
from hfsrt.model.checks import NEVER
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance, operations_of
from hfsrt.model.result import Result, on_its_line
from hfsrt.model.state import MOMENTS
from hfsrt.model.timeline import Timeline
from hfsrt.planning.book import Book
from hfsrt.planning.running import state_of

COLOURS = ("order", "family", "lateness")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MOST_IDLE_LANES = 50
_MOST_BREAKS = 2000
_REMEMBERED = {"changeover", "removal_after"}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Operation(NamedTuple):
    job: int
    step: int
    changeover_start: int
    setup_start: int
    start: int
    end: int
    removal_end: int
    vacated: int

    @property
    def cell(self) -> tuple[int, int]:
        """Its place in the arrays of a timeline."""
        return self.job, self.step

    def parts(self) -> list[tuple[str, int, int]]:
        """Those that take time."""
        names = "changeover", "setup", "processing", "removal", "blocked"
        spans = zip(names, self[2:], self[3:], strict=False)
        return [(name, first, last) for name, first, last in spans if last > first]


class Lane(NamedTuple):
    stage: int
    machine: int
    name: str
    label: str  # with its stage
    calendar: Calendar | None
    operations: list[Operation]  # those under the rules
    past: list[Operation]  # and those that have run before them

    @property
    def cells(self) -> tuple[list[int], list[int]]:
        """The places of its operations in the arrays of a timeline."""
        return [op.job for op in self.operations], [op.step for op in self.operations]


class Plan:
    """`start` is the clock time of time 0."""

    def __init__(
        self, result: Result, start: dt.datetime | None = None, colour: str = "order"
    ) -> None:
        if not isinstance(result, Result) or (result := on_its_line(result)).instance is None:
            raise InputError("result: expected the Result of a solver")
        if colour not in COLOURS:
            raise InputError(f"colour: {colour!r} is not one of {', '.join(COLOURS)}")
        self.result, self.instance, self.start, self.colour = result, result.instance, start, colour
        check_clock(self.instance, start)
        self.timeline = Timeline(self.instance, result.schedule)
        self.table, self.moments = self.timeline.table, self.timeline.moments()
        self.jobs = [printable(name) for name in self.instance.job_names]
        self.stages = [stage_title(self.instance, k) for k in range(self.instance.num_stages)]
        self.state = state_of(result)
        self.book, self.now = Book(self.instance), self.state.now
        self.past: dict[object, list[Operation]] = {}
        for run in sorted(self.state.past, key=lambda run: run.start):
            if run.step >= 0 and (cell := self.book.cell_of(run)):
                moments = (getattr(run, key) for key in MOMENTS)
                self.past.setdefault(self.book.machine_of(run), []).append(
                    Operation(*cell, *moments)
                )
        self.lanes = [lane for k in range(self.instance.num_stages) for lane in self._lanes(k)]
        ends = [op.vacated for lane in self.lanes for op in lane.past + lane.operations[-1:]]
        self.is_makespan = result.objective_name == "makespan"
        self.horizon = max([*ends, result.objective if self.is_makespan else 0, self.now, 1])
        self.lateness: list[int | None] = [
            None if due == NEVER else leaves - due
            for leaves, due in zip(
                self.timeline.leaves.tolist(), self.table.due.tolist(), strict=True
            )
        ]
        self.missed = np.flatnonzero(self.timeline.leaves > self.table.deadline).tolist()

    @cached_property
    def changes(self) -> dict[str, list[int]]:
        """Against a running plan: the jobs that have moved, and those that have become late."""
        if self.result._state is None:
            return {}
        names, were_late = self.instance.job_names, set(self.state.were_late)
        moved = {after.job for _, after, _ in self.state.shifted}
        return {
            "moved": [j for j, name in enumerate(names) if name in moved],
            "became_late": [
                j for j, n in enumerate(names) if self.is_late(j) and n not in were_late
            ],
        }

    def _lanes(self, k: int) -> list[Lane]:
        line, queue = self.instance, self.timeline.queues[k]
        moments = (moment.flat[queue] for moment in self.moments.values())
        rows = np.stack([*np.divmod(queue, self.table.width), *moments], axis=1)
        shown = range(line.machines[k] if line.machines[k] <= _MOST_IDLE_LANES else 1)
        queues: dict[int, list[Operation]] = {i: [] for i in shown}
        queues |= {
            i: [] for i in range(line.machines[k] if self.past else 0) if (k, i) in self.past
        }
        for i, row in zip(self.timeline.machine.flat[queue].tolist(), rows.tolist(), strict=True):
            queues.setdefault(i, []).append(Operation(*row))
        names, lanes = line.machine_names and line.machine_names[k], []
        for i in sorted(queues):
            name = printable(names[i]) if names else f"M{i + 1}"
            label = (
                name if names and name.startswith(self.stages[k]) else f"{self.stages[k]} {name}"
            )
            calendar = self.table.calendars[k][i] if line.breaks else None
            lanes.append(Lane(k, i, name, label, calendar, queues[i], self.past.get((k, i), [])))
        return lanes

    def closed(self, lane: Lane) -> list[tuple[int, int]]:
        """The time before it is available, and its breaks unless they are too many to draw."""
        spans = lane.calendar.closed(self.horizon, _MOST_BREAKS) if lane.calendar else []
        free = 0 if self.state.past else int(self.instance.available[lane.stage][lane.machine])
        before = [(0, min(free, self.horizon))] if free else []
        return before + spans if len(spans) < _MOST_BREAKS else before

    def breakdowns(self, lane: Lane) -> list[tuple[int, int]]:
        """The begin and the end of each on that machine."""
        own = (b for b in self.state.breakdowns if self.book.machine_of(b) == lane[:2])
        return [(stop.begin, stop.end) for stop in own]

    def progress_of(self, operation: Operation) -> str:
        """Whether it is done, running or open."""
        if operation.changeover_start >= self.now:
            return "open"
        return "done" if operation.removal_end <= self.now else "running"

    def step_name(self, operation: Operation) -> str:
        """What the routing calls it, or else its number."""
        names = self.instance.step_names
        return printable(
            (names and names[operation.job][operation.step]) or str(operation.step + 1)
        )

    def saved(self) -> Saved:
        """What a workbook or a JSON plan remembers."""
        families: dict[str, list[str]] = {}
        for job, name in enumerate(
            self.instance.job_names if self.table.rules & _REMEMBERED else ()
        ):
            own = [self.book.family_names[f] for f in self.table.family[job].tolist()]
            families[name] = own if len(set(own)) > 1 else own[:1]
        return Saved(self.state, self.instance.unit, self.start, families)

    def is_late(self, job: int) -> bool:
        """A job without a due date never is."""
        return (self.lateness[job] or 0) > 0

    def family(self, index: int) -> str:
        """Its name."""
        line = self.instance
        names = line.family_names or (line.job_names if line.family is None else ())
        return printable(names[index]) if index < len(names) else f"family {index}"

    def number(self, ticks: int) -> int | Decimal:
        """A time in the book's unit."""
        return units.number(ticks, self.instance.scale)

    def show(self, ticks: int) -> str:
        """The same as text."""
        return units.show(ticks, self.instance.scale, self.instance.unit)

    def with_unit(self, ticks: int) -> str:
        """The same with the unit's name."""
        return units.with_unit(ticks, self.instance.scale, self.instance.unit)

    def duration(self, ticks: int) -> str:
        """On the clock, in whole minutes, and long ones in hours too."""
        minutes = (
            ticks * units.UNITS.get(self.instance.unit or "", 0) // self.instance.scale // 60_000
        )
        if self.start is None or minutes < 1:
            return self.with_unit(ticks)
        hours, minutes = divmod(minutes, 60) if minutes >= 120 else (0, minutes)
        return " ".join(
            f"{count} {unit}" for count, unit in ((hours, "h"), (minutes, "min")) if count
        )

    def value(self, value: int) -> str:
        """Of the objective."""
        return units.show_value(
            self.result.objective_name, value, self.instance.scale, self.instance.unit
        )

    def clock(self, ticks: int) -> dt.datetime:
        """Only for a plan with a start."""
        assert self.start is not None
        return _clock(self.instance, self.start, ticks)

    def clock_text(self, ticks: int) -> str:
        """In ISO form, with seconds only where there are any."""
        moment = self.clock(ticks)
        whole_minute = not moment.second and not moment.microsecond
        return moment.isoformat(" ", "minutes" if whole_minute else "seconds")

    def when(self, ticks: int) -> str:
        """On the clock, if there is one."""
        if self.start is None:
            return self.with_unit(ticks)
        return clock_name(self.instance, self.start, ticks)

    def listed(self, jobs: Sequence[int], most: int) -> str:
        """The names of the first few."""
        more = f" and {len(jobs) - most:,} more" if len(jobs) > most else ""
        return ", ".join(self.jobs[job] for job in jobs[:most]) + more


def _clock(instance: Instance, start: dt.datetime, ticks: int) -> dt.datetime:
    microseconds = ticks * units.UNITS[instance.unit or ""] * 1000 // instance.scale
    return start + dt.timedelta(microseconds=microseconds)


def clock_name(instance: Instance, start: dt.datetime, ticks: int) -> str:
    """A moment as messages give it. Seconds are shown only where the times are in seconds."""
    moment = _clock(instance, start, ticks)
    exact = moment.second and units.UNITS[instance.unit or ""] <= 1000
    return (
        f"{WEEKDAYS[moment.weekday()]} {moment.isoformat(' ', 'seconds' if exact else 'minutes')}"
    )


def check_clock(instance: Instance, start: dt.datetime | None) -> None:
    """Whether clock times can be given for every plan worth making."""
    if start is None:
        return
    if instance.unit is None:
        raise InputError("start: clock times need the unit of the times; give --unit, such as min")
    table = operations_of(instance)
    dates = table.due[table.due < NEVER]
    try:
        for ticks in (
            sum({**table.extents, "due": 0}.values()),
            dates.min(initial=0),
            dates.max(initial=0),
        ):
            _clock(instance, start, int(ticks))
    except OverflowError:
        raise InputError("start: the plan could run past the year 9999; check the unit") from None


def printable(name: str) -> str:
    """Control characters would break a chart's XML, or command a terminal."""
    return _UNPRINTABLE.sub(" ", name)


def stage_title(instance: Instance, stage: int) -> str:
    """Its name, with the word Stage before a bare number."""
    name = printable(instance.stage_names[stage])
    return f"Stage {name}" if name.isdecimal() else name
