"""The ideal line that a plant becomes when every operation takes its least time.

Dropping a rule or shortening an operation keeps every schedule valid and no later, so the line's
bounds hold for the plant. Where all machines share one calendar, the makespan is counted in its
working ticks instead, and transport, which goes by the clock, is dropped.
"""

from __future__ import annotations

import numpy as np

from hfsrt.forms.lots import lot_overlap
from hfsrt.forms.plant import PlantForm
from hfsrt.model.calendar import Calendar
from hfsrt.model.checks import Ints
from hfsrt.model.instance import Instance
from hfsrt.model.objectives import IDEAL_OBJECTIVES
from hfsrt.model.rules import IDEAL_RULES, UNEQUAL_MACHINES
from hfsrt.model.schedule import Schedule
from hfsrt.model.timeline import Timeline

# A plant with no other rules than these may be an ideal line in disguise.
_DISGUISES = IDEAL_RULES | UNEQUAL_MACHINES | {"route", "learning", "breaks", "lots", "progress"}
# Under no other rules than these, a kept operation runs at its floor or as its own job allows.
_UNDELAYED = _DISGUISES | {"changeover", "removal_after", "last_family", "unbroken", "same_order"}


def has_line(form: PlantForm) -> bool:
    """Whether `Relaxed` can state the plant: all its routes follow one order of the stages."""
    return form.goal.plain in IDEAL_OBJECTIVES and form.table.stage_order is not None


class Relaxed:
    """`schedule` is any valid one of the plant, if that has a past.

    The line has the plant's `stages`, in the order of the routes. `overlap` is for `reduce`. If
    `exact`, the plant is that line in disguise.
    """

    def __init__(self, form: PlantForm, schedule: Schedule | None) -> None:
        table = form.table
        self.form, self.calendar, self.stages = form, _common_calendar(form), form.stage_order()
        self._steps = np.nonzero(table.stage >= 0)
        self._cells = self._steps[0], self.stages.argsort()[table.stage[self._steps]]
        release, transport = table.release.copy(), np.pad(table.transport, ((0, 0), (0, 1)))
        for job, earlier in table.predecessors.items():
            release[job] = max(release[job], (release[earlier] + form.least.route[earlier]).max())
        available = [np.maximum(a, b) for a, b in zip(table.available, form.resume, strict=True)]
        overlap, self._lots_are_lags = lot_overlap(form)
        if form.past and schedule:
            self._take_out_past(schedule, release, transport, available)
        if self.calendar:
            release, transport = self.calendar.worked(release), 0 * transport
            available = list(map(self.calendar.worked, available))
        self.overlap = self.by_stage(overlap)
        self.instance = Instance(
            [table.machines[k] for k in self.stages],
            self.by_stage(form.least.time * form.open),
            removal=self.by_stage(table.removal * form.open),
            removal_needs_job=table.removal_needs_job,
            setup=self.by_stage(table.setup * form.open),
            setup_needs_job=table.setup_needs_job,
            transport=self.by_stage(transport)[:, :-1],
            release=release,
            due=form.instance.due if form.goal.objective == "max_lateness" else None,
            available=[available[k] for k in self.stages],
            stage_names=[form.instance.stage_names[k] for k in self.stages],
        )
        self.exact = self._is_exact()

    def by_stage(self, column: Ints) -> Ints:
        """A column of the table as [job, stage of the line]."""
        spread = np.zeros((len(column), len(self.stages)), np.int64)
        spread[self._cells] = column[self._steps]
        return spread

    def by_step(self, spread: Ints) -> Ints:
        """The way back."""
        column = np.zeros(self.form.table.shape, np.int64)
        column[self._steps] = spread[self._cells]
        return column

    def _take_out_past(
        self, schedule: Schedule, release: Ints, transport: Ints, available: list[Ints]
    ) -> None:
        """A kept operation leaves a busy machine, and a job that is released where it ends."""
        past, table, line = self.form.past, self.form.table, self.form.instance
        assert past is not None
        times = Timeline(line, schedule)
        if not table.rules <= _UNDELAYED:
            # Later operations may have delayed the kept ones in this schedule, so go by the floors.
            soonest = times.convert("begins", past.first + table.setup)
            start = np.where(past.kept, soonest, times.start)
            times = Timeline(line, Schedule(start, times.machine))
        ends = times.convert("done", times.last)
        for members, free in zip(table.members, available, strict=True):
            kept = members[past.kept.flat[members]]
            np.maximum.at(free, past.machine.flat[kept], ends.flat[kept])
        for step in range(table.width):
            jobs = np.flatnonzero(past.kept[:, step])
            release[jobs], transport[jobs, :step] = times.frees[jobs, step], 0

    def _is_exact(self) -> bool:
        form, table = self.form, self.form.table
        if not (table.rules <= _DISGUISES and form.has_one_time and self._lots_are_lags):
            return False
        if not form.least.length[table.visits].all():
            return False
        if not table.machine_calendars:
            return True
        # Processing begins at a working moment, so an empty one could wait out a break.
        timed = form.least.time[table.visits].all()
        return bool(self.calendar and "transport" not in table.rules and timed)

    def bound(self, value: int) -> int:
        """A value of the line, on the plant's clock."""
        return int(self.calendar.done(value)) if self.calendar else value

    def value(self, bound: int) -> int:
        """The way back."""
        return int(self.calendar.worked(bound)) if self.calendar else bound


def _common_calendar(form: PlantForm) -> Calendar | None:
    table = form.table
    if form.goal.objective != "makespan" or len(table.machine_calendars) != 1:
        return None
    calendars = {calendar for row in table.calendars for calendar in row}
    return calendars.pop() if len(calendars) == 1 else None
