"""The ideal line that a plant becomes when every operation takes its least time.

Dropping a rule or shortening an operation keeps every schedule valid and no later, so the line's
bounds hold for the plant. Where all machines share one calendar, the makespan is counted in its
working ticks instead, and transport, which goes by the clock, is dropped.
"""

from __future__ import annotations

import numpy as np

from hfsrt.model.calendar import Calendar
from hfsrt.model.checks import Ints
from hfsrt.model.instance import Instance
from hfsrt.model.plant_form import PlantForm
from hfsrt.model.schedule import Schedule
from hfsrt.model.timeline import Timeline


class Relaxed:
    """`schedule` is any valid one of the plant. If `exact`, the plant is that line in disguise."""

    def __init__(self, form: PlantForm, schedule: Schedule) -> None:
        plant, line = form.plant, form.instance
        self.form, self.calendar = form, _common_calendar(form)
        release, transport = line.release.copy(), line.transport.copy()
        for job, earlier in plant.predecessors.items():
            release[job] = max(release[job], (release[earlier] + form.least.route[earlier]).max())
        available = [np.maximum(a, b) for a, b in zip(line.available, form.resume, strict=True)]
        if form.past:
            self._take_out_past(schedule, release, transport, available)
        if self.calendar:
            release, transport = self.calendar.worked(release), 0 * transport
            available = list(map(self.calendar.worked, available))
        self.instance = Instance(
            line.machines,
            form.least.time * form.open,
            removal=line.removal * form.open,
            removal_needs_job=line.removal_needs_job,
            setup=line.setup * form.open,
            setup_needs_job=line.setup_needs_job,
            transport=transport,
            release=release,
            due=line.due if form.goal.objective == "max_lateness" else None,
            available=available,
            stage_names=line.stage_names,
        )
        self.exact = self._is_exact()

    def _take_out_past(
        self, schedule: Schedule, release: Ints, transport: Ints, available: list[Ints]
    ) -> None:
        """A kept operation leaves a busy machine, and a job that is released where it ends."""
        past, plant = self.form.past, self.form.plant
        assert past is not None
        times = Timeline(plant.instance, schedule)
        if self._pushes_back():
            # Later operations may have delayed the kept ones in this schedule, so go by the floors.
            soonest = times.convert("begins", past.first + plant.instance.setup)
            start = np.where(past.kept, soonest, times.start)
            times = Timeline(plant.instance, Schedule(start, times.machine))
        ends = times.convert("done", times.last)
        for k, free in enumerate(available):
            jobs = np.flatnonzero(past.kept[:, k])
            np.maximum.at(free, past.machine[jobs, k], ends[jobs, k])
            release[jobs], transport[jobs, :k] = times.frees[jobs, k], 0

    def _pushes_back(self) -> bool:
        return bool({"max_wait", "blocking", "precedence"} & {*self.form.plant.rules_in_force()})

    def _is_exact(self) -> bool:
        form, plant, line = self.form, self.form.plant, self.form.instance
        disguises = {"processing by machine", "speed", "learning", "breaks"}
        length = line.setup + form.least.time + line.removal
        if (
            not disguises.issuperset(plant.rules_in_force())
            or any(times.shape[0] * times.shape[2] > 1 for times in plant.times)
            or (length[plant.visits] == 0).any()
        ):
            return False
        if not plant.distinct_calendars:
            return True
        # Processing begins at a working moment, so an empty one could wait out a break.
        return bool(
            self.calendar
            and not (line.transport.any() or any(plant.unbroken))
            and form.least.time[plant.visits].all()
        )

    def bound(self, value: int) -> int:
        return int(self.calendar.done(value)) if self.calendar else value

    def value(self, bound: int) -> int:
        return int(self.calendar.worked(bound)) if self.calendar else bound


def _common_calendar(form: PlantForm) -> Calendar | None:
    if form.goal.objective != "makespan" or len(form.plant.distinct_calendars) != 1:
        return None
    calendars = {calendar for row in form.plant.calendars for calendar in row}
    return calendars.pop() if len(calendars) == 1 else None
