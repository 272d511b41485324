"""A plant with a machine more or fewer, an extra shift, or a breakdown."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from hfsrt.model.calendar import MAX_BREAKS, Breaks, calendar_of, less
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance, operations_of
from hfsrt.model.units import UNITS

_BY_MACHINE = ("available", "speed", "last_family", "breaks", "machine_names")
_SHIFTS_A_DAY = 3


def with_machine_more(line: Instance, k: int) -> Instance:
    """A copy of the stage's machine that is free first, without its one-off downtime."""
    first = int(line.available[k].argmin())
    changes = _with_machines(line, k, [*range(line.machines[k]), first])
    if breaks := changes.get("breaks", {k: None})[k]:
        breaks[-1] = [span for span in breaks[-1] if len(span) == 3]
    if names := changes.get("machine_names", {k: None})[k]:
        names[-1] = max(names, key=len) + " (new)"
    return line.replace(**changes)


def without_machine(line: Instance, k: int, gone: int) -> Instance:
    """Stage k loses that machine, and the later ones move up."""
    return line.replace(
        **_with_machines(line, k, [i for i in range(line.machines[k]) if i != gone])
    )


def spare_machine(line: Instance, k: int) -> int:
    """The one that fewest jobs depend on, then that comes free last, then that does least."""
    times = operations_of(line).times[k][0]
    sole = ((times >= 0).sum(axis=1, keepdims=True) == 1) & (times >= 0) & (times.shape[1] > 1)
    slowness = times.sum(axis=0, where=times >= 0) / (times >= 0).sum(axis=0).clip(1)
    duty = [own.period_work / own.period if own else 1 for own in operations_of(line).calendars[k]]
    needed, columns = np.resize(sole.sum(axis=0), line.machines[k]), times.shape[1]
    for job, step, machine, _ in line.pinned or ():
        if machine is not None and operations_of(line).stage[job, step] == k:
            needed[machine] += 1
    return max(
        range(line.machines[k]),
        key=lambda i: (-needed[i], line.available[k][i], slowness[i % columns] / duty[i]),
    )


def _with_machines(line: Instance, k: int, machines: list[int]) -> dict[str, Any]:
    changes: dict[str, Any] = {
        "machines": [*line.machines[:k], len(machines), *line.machines[k + 1 :]]
    }
    for field in _BY_MACHINE:
        if (rows := getattr(line, field)) is not None:
            own = None if rows[k] is None else [rows[k][i] for i in machines]
            changes[field] = [*rows[:k], own, *rows[k + 1 :]]
    for field in ("changeover", "removal_after"):
        if (rows := getattr(line, field)) and rows[k] is not None and rows[k].ndim == 3:
            changes[field] = [*rows[:k], rows[k][machines], *rows[k + 1 :]]
    stage = operations_of(line).stage
    if line.processing.dtype.hasobject:
        changes["processing"] = cells = line.processing.tolist()
        for job, step in np.argwhere(stage == k).tolist():
            if isinstance(cells[job][step], tuple):
                cells[job][step] = [cells[job][step][i] for i in machines]
    for field in ("pinned", "progress"):
        changes[field] = [list(entry) for entry in getattr(line, field) or ()] or None
        for entry in changes[field] or ():
            if stage[entry[0], entry[1]] == k and entry[2] is not None:
                if entry[2] not in machines:
                    raise InputError(f"{field}: an operation is on that machine")
                entry[2] = machines.index(entry[2])
    return changes


def with_unit_more(line: Instance, number: int) -> Instance:
    """The resource gains a unit that keeps the hours of its first."""
    resources = list(line.resources or ())
    own = resources[number]
    breaks = own.breaks and [*own.breaks, [span for span in own.breaks[0] if len(span) == 3]]
    resources[number] = replace(own, units=own.units + 1, breaks=breaks)
    return line.replace(resources=resources)


def with_extra_shift(line: Instance, stages: Iterable[int]) -> Instance:
    """Machines work on for 8 hours into each repeating break of 4 hours or more.

    Without a unit, a day is the shortest period of the machine's breaks.
    """
    rows: list[Any] = list(line.breaks or ())
    for k in stages:
        rows[k] = rows[k] and [_longer_days(line, breaks) for breaks in rows[k]]
    return line.replace(breaks=rows)


def _longer_days(line: Instance, breaks: Breaks) -> Breaks:
    repeating = tuple(span for span in breaks if len(span) == 3 and span[0] < span[1])
    if not repeating:
        return breaks
    day = UNITS["d"] * line.scale // UNITS[line.unit] if line.unit else min(s[2] for s in repeating)
    calendar, shift = calendar_of(repeating), max(1, day // _SHIFTS_A_DAY)
    spans = calendar.closed(calendar.steady + calendar.period, MAX_BREAKS)
    # A break that is under way at time 0 follows no shift of this plan.
    later = [begin + shift * (begin > 0 and 2 * (end - begin) >= shift) for begin, end in spans]
    if later == [begin for begin, _ in spans]:
        return breaks
    return tuple(span for span in breaks if len(span) == 2) + tuple(
        (begin, end, calendar.period) if end > calendar.steady else (begin, end)
        for begin, (_, end) in zip(later, spans, strict=True)
        if begin < end
    )


def with_saturdays(line: Instance, start: dt.datetime) -> Instance:
    """Machines and crews also work, on each Saturday, the first 8 hours of their Friday."""
    day = UNITS["d"] * line.scale // UNITS[line.unit or "d"]
    since = start - dt.datetime.combine(start, dt.time()) + dt.timedelta(days=start.weekday())
    friday = 4 * day - since // dt.timedelta(seconds=1) * day // 86_400

    def changed(breaks: Breaks) -> Breaks:
        repeating = tuple(span for span in breaks if len(span) == 3 and span[0] < span[1])
        if not repeating or 7 * day % (calendar := calendar_of(repeating)).period:
            return breaks
        week, weeks = 7 * day, calendar.steady // (7 * day) + 2
        # A night shift that began on Thursday is not Friday's.
        opens = int(calendar.begins(calendar.worked(friday + weeks * week + day // 4)))
        begin = (opens + day) % week
        shifts = [(begin + n * week, begin + n * week + day // _SHIFTS_A_DAY) for n in (-1, 0, 1)]
        closed = [
            (a - weeks * week, b - weeks * week)
            for a, b in calendar.closed((weeks + 1) * week, MAX_BREAKS)
        ]
        spans = less([(max(0, a), b) for a, b in closed if b > 0], shifts)
        if sum(b - a for a, b in spans) == week - calendar.period_work * (week // calendar.period):
            return breaks
        return tuple(span for span in breaks if len(span) == 2) + tuple(
            (*own, week) for own in spans
        )

    rows = [row and list(map(changed, row)) for row in line.breaks or ()]
    crews = [
        replace(r, breaks=r.breaks and [changed(tuple(map(tuple, b))) for b in r.breaks])
        for r in line.resources or ()
    ]
    return line.replace(breaks=rows or None, resources=crews or None)


def from_now_on(line: Instance, longer: Instance, now: int) -> Instance:
    """`longer` has more working hours than `line`, but none of them before `now`."""
    table, rows = operations_of(line), []
    for k, calendars in enumerate(table.calendars):
        breaks = operations_of(longer).by_machine("breaks", k, ())
        pairs = zip(breaks, calendars, strict=True)
        rows.append([(*own, *(old.closed(now, MAX_BREAKS) if old else ())) for own, old in pairs])
    return longer.replace(breaks=rows)


def with_breakdown(
    line: Instance, machines: Iterable[tuple[int, int]], begin: int, end: int
) -> Instance:
    """`machines` are pairs of a stage and a machine."""
    rows = [operations_of(line).by_machine("breaks", k, ()) for k in range(line.num_stages)]
    for k, i in machines:
        rows[k][i] = (*rows[k][i], (begin, end))
    return line.replace(breaks=rows)
