"""Shifts and downtime, as each machine's breaks."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable
from typing import Any

from hfsrt.io.building.machines import Cell, Line, place, value
from hfsrt.io.building.names import Directory, tidy
from hfsrt.io.building.ticks import Series, Ticks
from hfsrt.io.cells.sheet import Problems, Row, text
from hfsrt.io.reading.model import Reading, Table
from hfsrt.io.reading.words import fold, key
from hfsrt.io.values.dates import is_date, parse_date, time_of_day
from hfsrt.io.values.times import CellError

_DAY, _WEEK = dt.timedelta(days=1), dt.timedelta(days=7)
_DAYS = (
    "mo mon monday montag lun lundi lunes",
    "tu tue tues tuesday di dienstag mar mardi martes",
    "we wed wednesday mi mittwoch mer mercredi mie miercoles",
    "th thu thur thurs thursday do donnerstag jeu jeudi jue jueves",
    "fr fri friday freitag ven vendredi vie viernes",
    "sa sat saturday samstag sam samedi sab sabado",
    "su sun sunday so sonntag dim dimanche dom domingo",
)
_WEEKDAY = {word: day for day, words in enumerate(_DAYS) for word in words.split()}
_SETS = dict.fromkeys(("", "daily", "all", "everyday", "taglich"), "mon-sun")
_SETS |= {"weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun"}

Window = tuple[dt.timedelta, dt.timedelta]


class Calendars:
    """Times are on the wall clock, and every day has 24 hours."""

    def __init__(self, reading: Reading, line: Line, ticks: Ticks, problems: Problems) -> None:
        self.reading, self.line, self.ticks, self.problems = reading, line, ticks, problems
        self.shifts: dict[str, list[Window]] = {}
        self.patterns: dict[tuple[int, ...], Series] = {}
        for table in reading.having("shifts"):
            self._read_shifts(table)
        self.directory = Directory(self.shifts, "a shift on a sheet Shifts", problems)
        self.weekly = line.by_machine("shift", self._pattern, None)
        if self.shifts and self.weekly is None:
            self._one_shift_for_all(reading.having("shifts")[0])
        self.downtime = [
            pair for t in reading.having("downtime") for pair in self._read_downtime(t)
        ]

    def _read_shifts(self, table: Table) -> None:
        name = ""
        for row in table.rows:
            name = tidy(table.cell(row, "shift")) or name or "Shift"
            begin, end = (self._clock(table, row, role) for role in ("from", "to"))
            end += _DAY * (end <= begin)
            known = next((other for other in self.shifts if key(other) == key(name)), name)
            days = self._days(table, row)
            self.shifts.setdefault(known, []).extend(
                (d * _DAY + begin, d * _DAY + end) for d in days
            )

    def _clock(self, table: Table, row: Row, role: str) -> dt.timedelta:
        cell = table.cell(row, role)
        if re.fullmatch(r"[01]?\d|2[0-4]", text(cell)):
            return dt.timedelta(hours=int(cell))
        time = cell if isinstance(cell, dt.timedelta) else time_of_day(cell)
        if time is None or not dt.timedelta() <= time <= _DAY:
            where = table.cell_place(row, table.having(role)[0])
            self.problems.append(f"{where}: {text(cell)!r:.40} is no time of day like 06:00")
        return time or dt.timedelta()

    def _days(self, table: Table, row: Row) -> set[int]:
        written = fold(text(table.cell(row, "days")))
        ranges = re.sub(r"\.?\s*(?:[-\u2013\u2014]|\bto\b|\bbis\b)\s*", "-", written)
        days = set()
        for part in re.findall(r"[^,;/&+.\s]+", _SETS.get(written.replace(" ", ""), ranges)):
            ends = [_WEEKDAY.get(word, -1) for word in part.split("-")]
            if len(ends) > 2 or -1 in ends:
                where = table.cell_place(row, table.having("days")[0])
                self.problems.append(f"{where}: {part!r:.40} is no day; write Mon-Fri or Mon,Wed")
            days |= {(ends[0] + i) % 7 for i in range((ends[-1] - ends[0]) % 7 + 1)}
        return days

    def _one_shift_for_all(self, table: Table) -> None:
        """No machine names a shift, so all of them work in all that are listed."""
        self.reading.notes.append(
            f"{table.sheet.origin}: every machine works all these shifts; to choose, add a column "
            "Shift to the sheet of machines"
        )
        series = self._breaks_of(tuple(range(len(self.shifts))), table.sheet.origin)
        self.weekly = [[series] * count for count in self.line.counts]

    def _pattern(self, cell: Cell) -> Series | None:
        if key(text(value(cell))) == "247" and self.directory.get(value(cell)) is None:
            return None
        return self._breaks_of(tuple(self.directory.find_all(*cell)), place(cell))

    def _breaks_of(self, shifts: tuple[int, ...], where: str) -> Series | None:
        """The begin and end of each break in the week from the start, and then the week."""
        start = self.ticks.options.start
        if start is None:
            self.problems.append(
                f"{self.reading.name}: shifts need the day and time of the start; "
                'give it as in --start "2027-01-04 06:00"'
            )
        if start is None or not shifts or shifts in self.patterns:
            return self.patterns.get(shifts)
        since = start - dt.datetime.combine(start, dt.time()) + start.weekday() * _DAY
        windows = [w for shift in shifts for w in self.shifts[self.directory.names[shift]]]
        moved = [
            (a - since + n * _WEEK, b - since + n * _WEEK) for a, b in windows for n in (-1, 0, 1)
        ]
        edges, closed = [], dt.timedelta()
        for begin, end in [*sorted(moved), (_WEEK, _WEEK)]:
            if closed < min(begin, _WEEK):
                edges += [closed, min(begin, _WEEK)]
            closed = max(closed, end)
        self.patterns[shifts] = self.ticks.add_spans([*edges, _WEEK], where)
        return self.patterns[shifts]

    def _read_downtime(self, table: Table) -> list[tuple[list[tuple[int, int]], Series]]:
        """Each row's machines, with its begin and end. A last day without a time counts whole."""
        found = []
        for row in table.rows:
            columns = [table.having(role)[0] for role in ("from", "to")]
            begin, end = (row.cell(column.index) for column in columns)
            where = table.cell_place(row, columns[1])
            try:
                if (
                    is_date(end)
                    and ":" not in str(end).replace("00:00:00", "")
                    and _is_day(begin, self.reading)
                ):
                    end = parse_date(end, self.reading.day_order) + _DAY
                    self.reading.notes.append(f"{where}: the whole of that day counts as downtime")
            except (CellError, OverflowError):
                pass  # reported below, with its place
            if "" in (begin, end):
                self.problems.append(f"{where}: enter when the downtime begins and when it ends")
            for column in columns:
                column.clock = self.ticks.options.start is not None and column.unit is None
            series = Series(
                [begin, end], _constant(where), columns[0].unit, column=columns[0], signed=True
            )
            found.append((self._machines(table, row), self.ticks.add(series)))
        return found

    def _machines(self, table: Table, row: Row) -> list[tuple[int, int]]:
        line = self.line
        everything = [(k, i) for k, count in enumerate(line.counts) for i in range(count)]
        for column in table.having("stage", "machine"):
            if row.cell(column.index) == "":
                continue
            groups: dict[str, list[tuple[int, int]]] = {}
            for k, i in everything:
                own = list(line.stages[k].machines)[i : i + 1] if column.role == "machine" else []
                for name in dict.fromkeys([line.stages[k].name, *own]):
                    groups.setdefault(name, []).append((k, i))
            directory = Directory(groups, "a machine or a stage", self.problems)
            names = [directory.names[i] for i in directory.find_all(table, row, column)]
            if any(len({k for k, _ in groups[name]}) > 1 for name in names):
                where = table.cell_place(row, column)
                self.problems.append(f"{where}: several stages have that name; add a column Stage")
            everything = [machine for name in names for machine in groups[name]]
        return everything

    def breaks(self) -> Any:
        """Once the ticks are settled."""
        if self.weekly is None and not self.downtime:
            return None
        breaks: list[list[list[list[int]]]] = [[[] for _ in range(m)] for m in self.line.counts]
        for k, row in enumerate(self.weekly or ()):
            for i, series in enumerate(row):
                *edges, week = series.ticks if series else [0]
                breaks[k][i] += [[*edges[at : at + 2], week] for at in range(0, len(edges), 2)]
        for machines, series in self.downtime:
            begin, end = series.ticks
            if end < begin:
                self.problems.append(f"{series.place(1)}: the downtime ends before it begins")
            for k, i in machines if end > 0 else ():
                breaks[k][i].append([max(0, begin), end])
        return breaks


def _is_day(cell: Any, reading: Reading) -> bool:
    return is_date(cell) and parse_date(cell, reading.day_order).time() == dt.time()


def _constant(where: str) -> Callable[[int], str]:
    return lambda _: where
