"""Reports from the floor: a table of their own, or the dispatch lists or the plan filled in."""

from __future__ import annotations

import datetime as dt
import math
import re
from fractions import Fraction
from typing import Any

from hfsrt.io.building.names import Directory, find_step, tidy
from hfsrt.io.cells.sheet import HEADER_SEARCH, Problems, Row, Sheet, text
from hfsrt.io.options import ReadOptions
from hfsrt.io.reading.framing import frame
from hfsrt.io.reading.headers import parse_header
from hfsrt.io.reading.model import Column, Table
from hfsrt.io.reading.plant_sheets import column_role, titled
from hfsrt.io.reading.words import TRUTH, fold, key
from hfsrt.io.saved.plan_table import read_sheets
from hfsrt.io.values.dates import day_orders, is_date, numbered_date, parse_date, time_of_day
from hfsrt.io.values.times import CellError, decimal_mark, is_skip_mark, parse_time, seconds
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance, operations_of
from hfsrt.model.units import UNITS
from hfsrt.planning.floor import Progress

_REPORTED = ("started", "ended", "completed", "scrapped")
_PLAIN = {"from": "started", "to": "ended", "quantity": "completed", "machines": "completed"}
_SCRAPPED = ("scrapped", "scrap", "remake", "makeagain")


def progress_tables(source: Any, notes: list[str]) -> list[Table]:
    """Those of a file that is given as progress."""
    name, sheets, _ = read_sheets(source, notes)
    alone = len(sheets) == 1
    tables = [progress_table(own, alone or titled(own) == "progress") for own in sheets]
    if not any(tables):
        raise InputError(
            f"{name}: expected progress, with the columns Order, Stage or Step, and some of "
            "Machine, Started, Ended and Done"
        )
    return [table for table in tables if table]


def progress_table(sheet: Sheet, asked_for: bool) -> Table | None:
    """In a file that was `asked_for` as progress, a plain Start and End are reports too."""
    for row in sheet.rows[:HEADER_SEARCH]:
        titles = [text(cell) for cell in row.cells]
        roles = [_role(title) for title in titles]
        is_plan = {"plan_version", "removal_end", "Begin"} & {t.partition(" (")[0] for t in titles}
        if is_plan:  # there, Done is the planned time
            roles = [
                None if key(t).startswith("done") and "pieces" not in t else r
                for t, r in zip(titles, roles, strict=True)
            ]
        elif asked_for:
            roles = [own if (own := _PLAIN.get(r or "")) and own not in roles else r for r in roles]
        if (
            "job" in roles
            and {*roles} & {*_REPORTED}
            and (asked_for or {*roles} & {"stage", "sequence"})
        ):
            table = frame(sheet, "progress", row.line)
            order = sorted(
                zip(table.columns, roles, strict=False),
                key=lambda p: "actual" not in p[0].title.lower(),
            )
            for column, role in order:
                if role and not table.find(role):
                    column.take_by_header(role)
            return table
    return None


def _role(title: str) -> str | None:
    words = parse_header(title).words - {"actual"}
    if key(title) in _SCRAPPED:
        return "scrapped"
    if words in ({"machine"}, {"machine", "name"}):
        return "machine_name" if "name" in words else "machine"
    role = column_role(title) if title else None
    return "sequence" if role == "stage" and words & {"step", "op", "operation"} else role


class ProgressReader:
    """Times may be dates, times of the day before `now`, or numbers in the book's unit."""

    def __init__(self, book: Instance, options: ReadOptions, now: int | None) -> None:
        self.book, self.options, self.now, self.problems = book, options, now, Problems()
        self.jobs = Directory(book.job_names, "one of the orders", self.problems)

    def read(self, tables: list[Table]) -> list[Progress]:
        """A later row about the same step overrules an earlier one."""
        reports = []
        for table in tables:
            cells = [cell for column in table.having(*_REPORTED) for cell in table.cells(column)]
            orders, self.mark = day_orders(cells), decimal_mark(cells, table.sheet.delimiter)
            self.day_order = self.options.dates or (orders.pop() if len(orders) == 1 else None)
            for row in table.rows:
                try:
                    reports += self._report(table, row)
                except ValueError as error:
                    self.problems.append(f"{table.sheet.place(row.line)}: {error}")
        self.problems.raise_any()
        return list({(own.job, own.step, own.scrapped): own for own in reports}.values())

    def _report(self, table: Table, row: Row) -> list[Progress]:
        started, ended, done, scrapped = (table.cell(row, role) for role in _REPORTED)
        name = tidy(table.cell(row, "job")).removeprefix("'")
        if all(map(is_skip_mark, (started, ended, done, scrapped))):
            return []
        if self.jobs.get(name) is None and name in self.options.left:
            return [Progress(name)]
        if (job := self.jobs.find(name, table, row, table.having("job")[0])) is None:
            return []
        name, stage = self.book.job_names[job], operations_of(self.book).stage[job]
        if TRUTH.get(fold(text(scrapped))) or key(text(done)) in _SCRAPPED:
            return [Progress(name, scrapped=True)]
        if all(map(is_skip_mark, (started, ended, done))):
            return []
        stages = [self.book.stage_names[k] for k in stage[stage >= 0]]
        labels = self.book.step_names[job] if self.book.step_names else None
        given = table.cell(row, "sequence"), table.cell(row, "stage")
        if given == ("", ""):
            given = "", self._stage_with(table.cell(row, "machine"))
        is_plan = any(column.title == "plan_version" for column in table.columns)
        step = find_step(*given, stages, None if is_plan else labels)
        times = (self._ticks(table, row, role) for role in ("started", "ended"))
        machine = self._machine(table, row, int(stage[step]))
        return [Progress(name, step, machine, next(times), next(times), self._share(done, job))]

    def _stage_with(self, machine: Any) -> str:
        pairs = zip(self.book.stage_names, self.book.machine_names or (), strict=False)
        return next(
            (stage for stage, own in pairs if key(tidy(machine)) in map(key, own or ())), ""
        )

    def _machine(self, table: Table, row: Row, k: int) -> int | None:
        cell = tidy(table.cell(row, "machine")) or tidy(table.cell(row, "machine_name"))
        names = (self.book.machine_names and self.book.machine_names[k]) or ()
        if not cell:
            return None
        stage = key(self.book.stage_names[k])
        for i in range(self.book.machines[k]):
            if key(cell) in (key(own) for name in names[i : i + 1] for own in (name, stage + name)):
                return i
        number = re.fullmatch(rf"(?:{re.escape(stage)})?(?:m|machine)?(\d{{1,9}})", key(cell))
        if number and 0 < int(number[1]) <= self.book.machines[k]:
            return int(number[1]) - 1
        known = ", ".join(names) or f"1 to {self.book.machines[k]}"
        raise ValueError(
            f"{cell!r:.60} is no machine of {self.book.stage_names[k]}; it has {known}"
        )

    def _ticks(self, table: Table, row: Row, role: str) -> int | None:
        column, start = table.find(role), self.options.start
        if column is None or is_skip_mark(cell := row.cell(column.index)):
            return None
        if start and self.book.unit and (moment := self._moment(cell, column, start)):
            amount, unit = seconds(max(dt.timedelta(), moment - start))
        elif is_date(cell):
            raise CellError(f"{cell} is a date; give --start")
        else:
            amount, unit = parse_time(cell, self.mark, column.unit)
        unit = unit or column.unit
        ratio = Fraction(UNITS[unit], UNITS[self.book.unit]) if unit and self.book.unit else 1
        return math.ceil(Fraction(amount) * self.book.scale * ratio)

    def _moment(self, cell: Any, column: Column, start: dt.datetime) -> dt.datetime | None:
        if is_date(cell):
            return parse_date(cell, self.day_order, self.options.zone)
        if column.unit:
            return None
        if (clock := time_of_day(cell)) is None:
            day = numbered_date(cell)
            return day if day and abs(day - start).days < 366 else None
        if self.now is None:
            raise CellError(f"{cell} is a time of day; add its date")
        now = start + dt.timedelta(
            milliseconds=self.now * UNITS[self.book.unit or ""] / self.book.scale
        )
        moment = dt.datetime.combine(now, dt.time()) + clock
        return moment if moment <= now else moment - dt.timedelta(days=1)

    def _share(self, cell: Any, job: int) -> Fraction | None:
        """Of the order's quantity."""
        if is_skip_mark(cell):
            return None
        if fold(text(cell)) in ("yes", "all", "x", "done"):
            return Fraction(1)
        pieces = Fraction(parse_time(text(cell).rstrip("% "), self.mark).amount)
        if text(cell).endswith("%") or not pieces:
            return pieces / 100
        for title, texts in (self.book.labels or {}).items():
            if parse_header(title).meaning == "quantity" and (
                number := re.match(r"[\d.,]+", texts[job])
            ):
                quantity = Fraction(parse_time(number[0], self.mark or ".").amount)
                return pieces / (quantity or 1)
        raise CellError("the book has no quantity, so say how much is done in percent, as in 40%")
