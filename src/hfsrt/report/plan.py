"""A result as people read it: operations by machine, in their own names and units."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from hfsrt.model import units
from hfsrt.model.calendar import Calendar
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance
from hfsrt.model.plant import NO_DUE, Plant
from hfsrt.model.result import Result, on_its_line
from hfsrt.model.timeline import Timeline

COLOURS = ("order", "family", "lateness")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MOST_IDLE_LANES = 50
_MOST_BREAKS = 2000
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Operation(NamedTuple):
    job: int
    changeover_start: int
    setup_start: int
    start: int
    end: int
    removal_end: int
    vacated: int

    def parts(self) -> list[tuple[str, int, int]]:
        """Those that take time."""
        names = "changeover", "setup", "processing", "removal", "blocked"
        spans = zip(names, self[1:], self[2:], strict=False)
        return [(name, first, last) for name, first, last in spans if last > first]


class Lane(NamedTuple):
    stage: int
    machine: int
    name: str
    label: str  # with its stage
    calendar: Calendar | None
    operations: list[Operation]


class Plan:
    """`start` is the clock time of time 0. `changes` say how it differs from a running plan."""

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
        self.plant, self.moments = self.timeline.plant, self.timeline.moments()
        self.jobs = [printable(name) for name in self.instance.job_names]
        self.stages = [stage_title(self.instance, k) for k in range(self.instance.num_stages)]
        self.lanes = [lane for k in range(self.instance.num_stages) for lane in self._lanes(k)]
        ends = [lane.operations[-1].vacated for lane in self.lanes if lane.operations]
        self.is_makespan = result.objective_name == "makespan"
        self.horizon = max([*ends, result.objective if self.is_makespan else 0, 1])
        self.lateness: list[int | None] = [
            None if due == NO_DUE else leaves - due
            for leaves, due in zip(
                self.timeline.leaves.tolist(), self.plant.due.tolist(), strict=True
            )
        ]
        self.changes: dict[str, list[int]] = {}

    def _lanes(self, k: int) -> list[Lane]:
        line, jobs = self.instance, self.timeline.queues[k]
        times = np.stack([moment[jobs, k] for moment in self.moments.values()], axis=1)
        shown = range(line.machines[k] if line.machines[k] <= _MOST_IDLE_LANES else 1)
        queues: dict[int, list[Operation]] = {i: [] for i in shown}
        machines = self.timeline.machine[jobs, k].tolist()
        for job, i, row in zip(jobs.tolist(), machines, times.tolist(), strict=True):
            queues.setdefault(i, []).append(Operation(job, *row))
        names, lanes = line.machine_names and line.machine_names[k], []
        for i in sorted(queues):
            name = printable(names[i]) if names else f"M{i + 1}"
            label = (
                name if names and name.startswith(self.stages[k]) else f"{self.stages[k]} {name}"
            )
            calendar = self.plant.calendars[k][i] if line.breaks else None
            lanes.append(Lane(k, i, name, label, calendar, queues[i]))
        return lanes

    def closed(self, lane: Lane) -> list[tuple[int, int]]:
        """The lane's breaks, unless they are too many to draw."""
        spans = lane.calendar.closed(self.horizon, _MOST_BREAKS) if lane.calendar else []
        return spans if len(spans) < _MOST_BREAKS else []

    def is_late(self, job: int) -> bool:
        return (self.lateness[job] or 0) > 0

    def family(self, index: int) -> str:
        line = self.instance
        names = line.family_names or (line.job_names if line.family is None else ())
        return printable(names[index]) if index < len(names) else f"family {index}"

    def number(self, ticks: int) -> int | Decimal:
        return units.number(ticks, self.instance.scale)

    def show(self, ticks: int) -> str:
        return units.show(ticks, self.instance.scale, self.instance.unit)

    def with_unit(self, ticks: int) -> str:
        return units.with_unit(ticks, self.instance.scale, self.instance.unit)

    def duration(self, ticks: int) -> str:
        """On the clock, long ones are in hours and whole minutes."""
        minutes = (
            ticks * units.UNITS.get(self.instance.unit or "", 0) // self.instance.scale // 60_000
        )
        if self.start is None or minutes < 120:
            return self.with_unit(ticks)
        return f"{minutes // 60} h" + f" {minutes % 60} min" * (minutes % 60 > 0)

    def value(self, value: int) -> str:
        """Of the objective."""
        return units.show_value(
            self.result.objective_name, value, self.instance.scale, self.instance.unit
        )

    def clock(self, ticks: int) -> dt.datetime:
        assert self.start is not None
        return _clock(self.instance, self.start, ticks)

    def clock_text(self, ticks: int) -> str:
        moment = self.clock(ticks)
        whole_minute = not moment.second and not moment.microsecond
        return moment.isoformat(" ", "minutes" if whole_minute else "seconds")

    def when(self, ticks: int) -> str:
        """On the clock, if there is one."""
        if self.start is None:
            return self.with_unit(ticks)
        return f"{WEEKDAYS[self.clock(ticks).weekday()]} {self.clock_text(ticks)}"

    def listed(self, jobs: Sequence[int], most: int) -> str:
        more = f" and {len(jobs) - most:,} more" if len(jobs) > most else ""
        return ", ".join(self.jobs[job] for job in jobs[:most]) + more


def _clock(instance: Instance, start: dt.datetime, ticks: int) -> dt.datetime:
    microseconds = ticks * units.UNITS[instance.unit or ""] * 1000 // instance.scale
    return start + dt.timedelta(microseconds=microseconds)


def check_clock(instance: Instance, start: dt.datetime | None) -> None:
    """Whether clock times can be given for every plan worth making."""
    if start is None:
        return
    if instance.unit is None:
        raise InputError("start: clock times need the unit of the times; give --unit, such as min")
    plant = Plant(instance)
    dates = plant.due[plant.due < NO_DUE]
    try:
        for ticks in (
            sum({**plant.extents(), "due": 0}.values()),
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
    name = printable(instance.stage_names[stage])
    return f"Stage {name}" if name.isdecimal() else name
