"""When a schedule takes the units of a resource, and how many of them are there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hfsrt.model.calendar import Calendar
from hfsrt.model.checks import Ints
from hfsrt.model.operations import Crew
from hfsrt.model.timeline import Timeline


class Stints(NamedTuple):
    """Stretches of the clock in which an operation takes a unit. `phase` indexes `during`."""

    operation: Ints
    phase: Ints
    begin: Ints
    end: Ints


class Usage(NamedTuple):
    """Step functions: from each time until the next, so many units are taken and present."""

    time: Ints
    taken: Ints
    present: Ints


def stints_of(timeline: Timeline, crew: Crew) -> Stints:
    """A phase is cut wherever its machine has a break."""
    left = crew.operations[timeline.runs.flat[crew.operations]]
    groups: dict[Calendar | None, Ints] = {}
    for calendar, operations in timeline.on_calendar.items():
        groups[calendar], left = np.intersect1d(left, operations), np.setdiff1d(left, operations)
    groups[None], phases, rows = left, timeline.phases(), [np.zeros((4, 0), np.int64)]
    for number, phase in enumerate(crew.during):
        first, last = phases[phase]
        for own, operations in groups.items():
            operations = operations[np.maximum(first, 0).flat[operations] < last.flat[operations]]
            which, begin, end = (
                np.arange(len(operations)),
                first.flat[operations],
                last.flat[operations],
            )
            if own:
                which, begin, end = own.windows(np.maximum(begin, 0), end)
            rows.append(np.stack([operations[which], np.full_like(which, number), begin, end]))
    stints = np.concatenate(rows, axis=1)
    return Stints(*stints[:, stints[2].argsort(kind="stable")])


def usage_of(crew: Crew, stints: Stints) -> Usage:
    """`present` is exact wherever a unit is taken."""
    moments = [stints.begin, stints.end]
    for shift in filter(None, crew.shifts):
        first, last = shift.worked(stints.begin), shift.worked(stints.end)
        moments += shift.windows(first[first < last], last[first < last])[1:]
    time = np.unique(np.concatenate(moments))
    begun, ended = (np.sort(own).searchsorted(time, "right") for own in (stints.begin, stints.end))
    return Usage(time, begun - ended, present_at(crew, time))


def present_at(crew: Crew, time: Ints) -> Ints:
    """How many units are there in the tick that begins at each time."""
    present = np.zeros_like(time)
    for shift, units in crew.shifts.items():
        present += units * (shift.worked(time + 1) - shift.worked(time) if shift else 1)
    return present
