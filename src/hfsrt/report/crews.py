"""Where each crew has to be, and how much of it is in use."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hfsrt.model.calendar import Calendar
from hfsrt.model.operations import Crew
from hfsrt.model.usage import Usage, stints_of, usage_of
from hfsrt.report.plan import Plan, printable


class Task(NamedTuple):
    """One unit, counted from 1, is at a machine from `begin` to `end`."""

    begin: int
    end: int
    unit: int
    machine: str
    job: int
    work: str


class CrewPlan(NamedTuple):
    name: str
    units: int
    tasks: list[Task]
    usage: Usage
    load: float  # of the time for which its units are there, from now to the plan's end


def crew_plans(plan: Plan) -> list[CrewPlan]:
    """One for each resource."""
    return [_crew_plan(plan, crew) for crew in plan.table.crews]


def _crew_plan(plan: Plan, crew: Crew) -> CrewPlan:
    stints, table = stints_of(plan.timeline, crew), plan.table
    labels = {lane[:2]: lane.label for lane in plan.lanes}
    shifts = [own for own, units in crew.shifts.items() for _ in range(units)]
    free, last, tasks = [0] * crew.units, [-1] * crew.units, []
    for at, phase, begin, end in np.stack(stints, axis=1).tolist():
        machine = labels[table.stage.flat[at], plan.timeline.machine.flat[at]]
        while begin < end:
            # A unit stays with its operation, and hands over where its shift ends.
            stays = [
                _stays_until(own, begin, end) if free[i] <= begin else begin
                for i, own in enumerate(shifts)
            ]
            unit = max(range(crew.units), key=lambda i: (stays[i], last[i] == at, -i))
            until = stays[unit] if stays[unit] > begin else end
            tasks.append(
                Task(begin, until, unit + 1, machine, at // table.width, crew.during[phase])
            )
            free[unit], last[unit], begin = until, at, until
    span = [plan.now, plan.horizon]
    there = sum(int(np.ptp(own.worked(span) if own else span)) for own in shifts)
    used = int((np.maximum(stints.end, plan.now) - np.maximum(stints.begin, plan.now)).sum())
    return CrewPlan(
        printable(crew.name), crew.units, tasks, usage_of(crew, stints), used / max(1, there)
    )


def _stays_until(shift: Calendar | None, begin: int, end: int) -> int:
    """Up to when, at most `end`, a unit is there from `begin` on."""
    if shift is None:
        return end
    first = shift.worked([begin])
    _, opens, closes = shift.windows(first, first + end - begin)
    return min(end, int(closes[0])) if opens[0] == begin else begin
