"""A reading, as plain data."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import islice
from typing import Any

from hfsrt.io.cells.sheet import Problems, Row, Sheet

STAGE_TIMES = ("processing", "removal", "setup", "transport")
JOB_TIMES = ("release", "due", "delivery")
UNUSED = ("label", "ignore")
# The roles that a column can have, in each kind of table.
ROLES = {
    "orders": (
        *("job", "stage", "sequence", *STAGE_TIMES, *JOB_TIMES, "quantity", "unit", "product"),
        *("family", "weight", "after", "machine", "machines", "available"),
        *("removal_needs_job", "setup_needs_job"),
    ),
    "machines": (
        *("stage", "sequence", "machine", "machines", "speed", "shift", "last_family", "available"),
        *("unbroken", "max_wait", "blocking", "learning"),
    ),
    "changeovers": ("stage", "from", "to", "time", "removal"),
    "shifts": ("shift", "days", "from", "to"),
    "downtime": ("machine", "stage", "from", "to"),
}
ROLES["routing"] = ROLES["orders"]


@dataclass
class Column:
    """`role` is empty until something has decided it, and `why` says what did."""

    index: int
    title: str
    role: str = ""
    why: str = ""
    stage: int | str | None = None  # that a time belongs to, unless a column names it
    unit: str | None = None
    pieces: int | None = None  # that the time is for; 0 or None for the whole job
    unit_column: int | None = None
    dates: bool = False  # its numbers stand for dates
    clock: bool = False  # its times are times of day

    def take(self, role: str, why: str) -> None:
        self.role, self.why = role, why


@dataclass
class Table:
    kind: str
    sheet: Sheet
    header_line: int | None
    columns: list[Column]
    rows: list[Row]
    counts: Row | None = None  # a row that holds the number of machines at each stage
    stage: str | None = None  # that the whole table is about
    numbered: bool = False  # stage numbers give the order, whatever the order of the rows

    @property
    def top(self) -> int:
        """The line of the header, or else of the first row."""
        if self.header_line is not None:
            return self.header_line
        return self.rows[0].line if self.rows else 1

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def find(self, role: str) -> Column | None:
        return next(iter(self.having(role)), None)

    def cells(self, column: Column) -> list[Any]:
        index = column.index
        return [row.cells[index] if index < len(row.cells) else "" for row in self.rows]

    def cell(self, row: Row, role: str) -> Any:
        column = self.find(role)
        return "" if column is None else row.cell(column.index)

    def name(self, column: Column) -> str:
        return column.title or self.sheet.column_name(column.index)

    def place(self, row: Row, column: Column) -> str:
        return self.sheet.place(row.line, self.name(column))

    def cell_place(self, row: Row, column: Column) -> str:
        return f"{self.place(row, column)} (cell {self.sheet.cell_name(row.line, column.index)})"

    def header_place(self, column: Column) -> str:
        return self.sheet.place(self.top, self.name(column))

    def option(self, column: Column, role: str) -> str:
        """What gives a column that role, ready to paste into any shell."""
        alike = sum(other.title == column.title for other in self.columns)
        plain = column.title and alike == 1 and not re.search(r"[\"$`!%\\=\n]|^-", column.title)
        name = column.title if plain else self.sheet.column_name(column.index)
        prefix = "" if self.kind == "orders" else f"{self.sheet.title}:"
        return f'--column "{prefix}{name}={role}"'


@dataclass
class Reading:
    """`problems` are the doubts that must be settled before there can be an instance."""

    name: str
    notes: list[str]
    tables: list[Table] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    day_order: str | None = None
    problems: Problems = field(default_factory=Problems)

    def having(self, kind: str) -> list[Table]:
        return [table for table in self.tables if table.kind == kind]


def nearest(name: str, names: Iterable[str]) -> str:
    """The end of a message about a name that is not among `names`."""
    known = {other.casefold(): other for other in islice(names, 5000)}
    close = get_close_matches(name.casefold()[:100], known, 1, 0)
    return f"; did you mean {known[close[0]]!r}?" if close else ""
