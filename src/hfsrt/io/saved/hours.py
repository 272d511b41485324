"""Calendars written back as weekly shifts, shifts on one date, and downtime."""

from __future__ import annotations

import datetime as dt
from itertools import pairwise
from typing import Any

from hfsrt.model.calendar import MAX_BREAKS, Calendar, less
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance
from hfsrt.model.units import UNITS

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


class Hours:
    """`shifts` and `downtime` are the rows of the two sheets. Times in the latter are ticks."""

    def __init__(self, start: dt.datetime | None, line: Instance) -> None:
        self.start, self.tick = start, UNITS[line.unit or "s"] / line.scale
        self.week = 7 * UNITS["d"] * line.scale // UNITS[line.unit or "s"]
        self.shifts: list[list[Any]] = []
        self.downtime: list[list[Any]] = []
        self._names: dict[object, str] = {}

    def name(self, calendar: Calendar | None, stage: str, machine: str) -> str | None:
        """The shift of a machine. Where it works less than that, it has downtime."""
        if calendar is None:
            return None
        if not calendar.repeats:
            self.downtime += [
                [stage, machine, *span] for span in calendar.closed(calendar.steady, MAX_BREAKS)
            ]
            return None
        if self.start is None or self.week % calendar.period:
            raise InputError(
                "breaks: a workbook has weekly shifts only, which need a unit and --start"
            )
        weeks = calendar.steady // self.week + 1
        weekly, dated = self._windows(calendar, weeks), []
        for week in range(weeks):
            own, shift = self._windows(calendar, week), week * self.week
            dated += [(a + shift, b + shift) for a, b in less(own, weekly)]
            self.downtime += [[stage, machine, a + shift, b + shift] for a, b in less(weekly, own)]
        kind = tuple(weekly), tuple(dated)
        if kind not in self._names:
            name = self._names[kind] = f"Shift {len(self._names) + 1}"
            self.shifts += [row for span in weekly for row in self._rows(name, *span, False)]
            self.shifts += [row for span in dated for row in self._rows(name, *span, True)]
        return self._names[kind]

    def _windows(self, calendar: Calendar, week: int) -> list[tuple[int, int]]:
        """Its working hours in one week, counted from the begin of that."""
        begin = week * self.week
        closed = [(a - begin, b - begin) for a, b in calendar.closed(begin + self.week, MAX_BREAKS)]
        return less([(0, self.week)], closed)

    def _rows(self, name: str, begin: int, end: int, dated: bool) -> list[list[str]]:
        """One for each day."""
        assert self.start is not None
        first, last = (
            self.start + dt.timedelta(milliseconds=own * self.tick) for own in (begin, end)
        )
        midnight = dt.datetime.combine(first, dt.time())
        days = (midnight + dt.timedelta(days=n) for n in range(1, (last - midnight).days + 1))
        return [
            [
                name,
                f"{a:%Y-%m-%d}" if dated else _WEEKDAYS[a.weekday()],
                f"{a:%H:%M:%S}",
                f"{b:%H:%M:%S}",
            ]
            for a, b in pairwise([first, *days, last])
            if a < b
        ]
