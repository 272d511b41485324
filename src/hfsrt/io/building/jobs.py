"""What the orders say of each job as a whole: dates, quantity, weight, predecessors, labels."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from math import ceil
from typing import Any

from hfsrt.io.building.names import Directory, row_names, tidy
from hfsrt.io.building.ticks import Series, Ticks
from hfsrt.io.cells.sheet import Problems, Row, text
from hfsrt.io.options import FLAGS
from hfsrt.io.reading.model import JOB_TIMES, Column, Reading, Table
from hfsrt.io.reading.words import TRUTH, fold
from hfsrt.io.tables.links import parts_of
from hfsrt.io.values.dates import has_time, is_date, numbered_date, parse_date, time_of_day
from hfsrt.io.values.times import CellError, is_skip_mark, parse_time
from hfsrt.model.plant_fields import MAX_LOTS

_DATES = ("due", "deadline")


class Jobs:
    """`names` is None if no column names them. `of_row` has each row's job."""

    def __init__(self, reading: Reading, ticks: Ticks, problems: Problems) -> None:
        self.reading, self.ticks, self.problems = reading, ticks, problems
        self.table = table = reading.having("orders")[0]
        self.row_names = row_names(table, "job", problems)
        self.names, self.of_row = self.row_names, list(range(len(table.rows)))
        if table.find("stage"):
            if self.row_names is None:
                problems.append(
                    f"{table.sheet.place(table.top)}: no column names the jobs; "
                    'add one, or give --column "HEADER=job"'
                )
                problems.raise_any()
            number = {name: j for j, name in enumerate(dict.fromkeys(self.row_names or ()))}
            self.names, self.of_row = list(number), [number[name] for name in self.row_names or ()]
        self.count = max(self.of_row) + 1
        self.times = {role: self._series(role) for role in JOB_TIMES if table.find(role)}

    def _series(self, role: str) -> Series:
        table, (column, *more) = self.table, self.table.having(role)
        dated = None if role == "delivery" else column
        series = self.ticks.add_column(table, column, column=dated, signed=role in _DATES)
        if role in _DATES and not more:
            series.cells = self._due_on(column, series.cells)
        if more:
            pairs = zip(series.cells, table.cells(more[0]), strict=True)
            series.cells = [self._on_day(*pair) for pair in pairs]
        if role == "delivery" and "" in series.cells and not table.find("stage"):
            self.reading.notes.append(f"{table.header_place(column)}: empty cells count as 0")
        for row in table.rows if table.sheet.delimiter and role not in _DATES else ():
            if column.index >= len(row.cells):
                self.problems.append(
                    f"{table.place(row, column)}: the line ends early; enter a time or 0"
                )
        return series

    def _due_on(self, column: Column, cells: Sequence[Any]) -> Sequence[Any]:
        """A date without a time gets that of --due-at.

        A spreadsheet stores such a date as midnight, and so does it one that says 00:00.
        """
        options, order = self.ticks.options, self.reading.day_order
        bare = {cell for cell in set(cells) if is_date(cell) and not has_time(cell)}
        if column.dates:
            days = ((cell, numbered_date(cell)) for cell in set(cells))
            bare |= {cell for cell, day in days if day and not has_time(day)}
        if bare and options.due_at is None and options.start:
            self.reading.notes.append(
                f"{self.table.header_place(column)}: a date without a time means 00:00, when its "
                "day begins; give --due-at 17:00 or --due-at end to change that"
            )
        moved = {}
        for cell in bare if options.due_at else ():
            with suppress(CellError, OverflowError):  # reported later, with its place
                day = parse_date(cell, order) if is_date(cell) else numbered_date(cell)
                moved[cell] = day + options.due_at
        return [moved.get(cell, cell) for cell in cells]

    def _on_day(self, *cells: Any) -> Any:
        """A date and a time of day from two columns. What cannot be joined is reported later."""
        day, clock = cells if is_date(cells[0]) or cells[1] == "" else reversed(cells)
        if clock == "":
            return day
        try:
            midnight = dt.datetime.combine(parse_date(day, self.reading.day_order), dt.time())
            return midnight + time_of_day(clock)  # type: ignore[operator]
        except (CellError, TypeError, AssertionError):
            return f"{day} {clock}"

    def one_each(self, column: Column, values: list[Any]) -> list[Any]:
        """From a value or None for each row. The rows of one job must agree."""
        if self.count == len(values):
            return values
        given: list[Any] = [None] * self.count
        for row, job, value in zip(self.table.rows, self.of_row, values, strict=True):
            if value is not None and given[job] not in (None, value):
                self.problems.append(
                    f"{self.table.place(row, column)}: differs from the job's first row"
                )
            given[job] = given[job] if value is None else value
        return given

    def texts(self, column: Column) -> list[str]:
        """The column's text for each job."""
        given = [""] * self.count
        for job, cell in zip(self.of_row, self.table.cells(column), strict=True):
            given[job] = given[job] or tidy(cell)
        return given

    def quantities(self) -> list[Fraction] | None:
        """What is still open, for each row. An empty cell takes the job's last quantity."""
        column, last, found = self.table.find("quantity"), {}, []
        if column is None:
            return None
        for row, job, number in zip(
            self.table.rows, self.of_row, numbers_in(self.table, column, self.ticks), strict=True
        ):
            if number is not None:
                last[job] = Fraction(number)
            elif job not in last:
                self.problems.append(
                    f"{self.table.place(row, column)}: is empty; enter the quantity"
                )
            found.append(last.get(job, Fraction()))
        if done := self.table.find("completed"):
            made = numbers_in(self.table, done, self.ticks)
            found = [
                max(Fraction(), own - Fraction(n or 0)) for own, n in zip(found, made, strict=True)
            ]
            self.reading.notes.append(
                f"{self.table.header_place(done)}: taken off the quantity; the rest is planned"
            )
        return found

    @cached_property
    def _directory(self) -> Directory:
        names = self.names or map(str, range(1, self.count + 1))
        return Directory(names, "one of the orders", self.problems)

    def named_in(self, table: Table, row: Row, column: Column) -> list[int]:
        """The jobs that a cell lists, but for those that are done or have left the book."""
        cell, gone = tidy(row.cell(column.index)), self._gone
        if is_skip_mark(cell):
            return []
        names = [cell] if cell in self._directory.exact or cell in gone else parts_of(cell)
        names = [name for name in names if name not in gone or name in self._directory.exact]
        found = (self._directory.find(name, table, row, column) for name in names)
        return [job for job in found if job is not None]

    @cached_property
    def _gone(self) -> set[str]:
        return {*self.reading.finished, *self.ticks.options.left}

    def _lots(self, column: Column) -> list[int]:
        sizes, quantities = numbers_in(self.table, column, self.ticks), self.quantities()
        if quantities is None:
            self.problems.append(f"{self.table.header_place(column)}: needs a column Quantity")
            return [1] * self.count
        counts = [
            size and ceil(own / Fraction(size)) for own, size in zip(quantities, sizes, strict=True)
        ]
        if any(count and count > MAX_LOTS for count in counts):
            self.reading.notes.append(
                f"{self.table.header_place(column)}: an order moves on in at most {MAX_LOTS:,} lots"
            )
        return [min(count or 1, MAX_LOTS) for count in self.one_each(column, counts)]

    def arguments(self) -> dict[str, Any]:
        """Once the ticks are settled."""
        table = self.table
        arguments: dict[str, Any] = {"job_names": self.names}
        for role, series in self.times.items():
            times = self.one_each(table.having(role)[0], series.ticks)
            arguments[role] = times if role in _DATES else [time or 0 for time in times]
        if column := table.find("weight"):
            weights = self.one_each(column, numbers_in(self.table, column, self.ticks))
            arguments["weight"] = [1 if weight is None else weight for weight in weights]
        if column := table.find("lot"):
            arguments["lots"] = self._lots(column)
        pairs = (
            (other, job) if column.role == "after" else (job, other)
            for column in table.having("after", "parent")
            for row, job in zip(table.rows, self.of_row, strict=True)
            for other in self.named_in(table, row, column)
        )
        arguments["precedence"] = list(dict.fromkeys(pairs)) or None
        if described := table.having("label", "product", "family", "quantity"):
            arguments["labels"] = {table.name(column): self.texts(column) for column in described}
        return arguments


def numbers_in(table: Table, column: Column, ticks: Ticks) -> list[Any]:
    """For each row, or None."""
    numbers: list[Any] = []
    for row, cell in zip(table.rows, table.cells(column), strict=True):
        bare = (
            re.sub(r"(?i)(?<=\d) ?(?:pcs?|ea|stk?|x)\.?$", "", cell) if type(cell) is str else cell
        )
        try:
            amount, unit = (None, None) if is_skip_mark(cell) else parse_time(bare, ticks.mark)
            if unit:
                raise CellError(f"{cell} is a time")
        except CellError as error:
            amount = 1
            cause = str(error).replace("a time; enter a number or h:mm:ss", "a number")
            ticks.problems.append(f"{table.place(row, column)}: {cause}")
        numbers.append(amount)
    return numbers


def flags_in(table: Table, problems: Problems) -> dict[str, bool]:
    """Columns that say something of the whole line."""
    flags: dict[str, bool] = {}
    for column in table.having(*FLAGS):
        for row, cell in zip(table.rows, table.cells(column), strict=True):
            said, place = TRUTH.get(fold(text(cell))), table.place(row, column)
            if cell != "" and said is None:
                problems.append(f"{place}: {text(cell)!r:.60} is not clear; enter yes or no")
            elif said is not None and flags.setdefault(column.role, said) != said:
                problems.append(
                    f"{place}: differs from an earlier row; it holds for the whole line"
                )
    return flags
