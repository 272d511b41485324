"""Shifts, hours a day, downtime and holidays, as each machine's breaks."""

from __future__ import annotations

import datetime as dt
from contextlib import suppress
from typing import Any

from hfsrt.io.building.machines import Line
from hfsrt.io.building.shifts import DAY, Shifts, breaks_of
from hfsrt.io.building.ticks import Series, Ticks
from hfsrt.io.cells.sheet import Problems, Row
from hfsrt.io.reading.model import Reading, Table
from hfsrt.io.values.dates import has_time, is_date, parse_date
from hfsrt.io.values.times import CellError
from hfsrt.model.errors import InputError


class Calendars:
    def __init__(self, reading: Reading, line: Line, ticks: Ticks, problems: Problems) -> None:
        self.reading, self.line, self.ticks, self.problems = reading, line, ticks, problems
        self.shifts = Shifts(reading, ticks, problems)
        self.patterns = self._patterns()
        self.downtime = [
            (line.named_in(table, row), self._downtime(table, row))
            for table in reading.having("downtime")
            for row in table.rows
        ]

    def _patterns(self) -> list[list[Series | None]]:
        line, shifts, found = self.line, self.shifts, []
        named = line.by_machine("shift", shifts.named, None)
        for k, (sheet, count) in enumerate(zip(line.stages, line.counts, strict=True)):
            cells = zip(
                *(sheet.by_machine(role, count) for role in ("hours", "from", "days")), strict=True
            )
            found.append(
                [
                    (named and named[k][i]) or (hours and shifts.by_hours(hours, begins, days))
                    for i, (hours, begins, days) in enumerate(cells)
                ]
            )
        for_crews = any(table.find("shift") for table in self.reading.having("resources"))
        if not shifts.windows or named or for_crews or any(map(any, found)):
            return found
        origin = self.reading.having("shifts")[0].sheet.origin
        self.reading.notes.append(
            f"{origin}: every machine works all these shifts; to choose, add a column Shift to the "
            "sheet of machines"
        )
        pattern = shifts.pattern(
            [own for hours in shifts.windows.values() for own in hours], origin
        )
        return [[pattern] * count for count in line.counts]

    def _downtime(self, table: Table, row: Row) -> Series:
        """Its begin and end. A last day without a time counts whole."""
        columns = (
            table.having("from", "to") if table.find("to") else table.having("days", "from")[:1] * 2
        )
        if len(columns) != 2:
            raise InputError(
                f"{table.sheet.origin}: needs the columns From and To, or one of dates"
            )
        columns.sort(key=lambda column: column.role == "to")
        begin, end = (row.cell(column.index) for column in columns)
        where = table.cell_place(row, columns[1])
        with suppress(CellError, OverflowError):  # reported below, with its place
            midnight = (
                is_date(begin) and parse_date(begin, self.reading.day_order).time() == dt.time()
            )
            if midnight and is_date(end) and not has_time(end):
                end = parse_date(end, self.reading.day_order) + DAY
                if table.find("to"):
                    self.reading.notes.append(f"{where}: the whole of that day counts as downtime")
        if "" in (begin, end) or (begin == end and not table.find("to")):
            self.problems.append(f"{where}: enter when the downtime begins and when it ends")
        for column in columns:
            column.clock = self.ticks.options.start is not None and column.unit is None
        series = Series(
            [begin, end], lambda _: where, columns[0].unit, column=columns[0], signed=True
        )
        return self.ticks.add(series)

    def breaks(self) -> Any:
        """Once the ticks are settled."""
        if not any(map(any, self.patterns)) and not self.downtime:
            return None
        breaks = [list(map(breaks_of, row)) for row in self.patterns]
        for machines, series in self.downtime:
            begin, end = series.ticks
            if end < begin:
                self.problems.append(f"{series.place(1)}: the downtime ends before it begins")
            for k, i in machines if end > 0 else ():
                breaks[k][i].append([max(0, begin), end])
        return breaks
