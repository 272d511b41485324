"""A reading, as plain data."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from enum import Enum, auto
from itertools import islice
from typing import Any, NamedTuple

from hfsrt.io.cells.sheet import Problems, Row, Sheet

STAGE_TIMES = ("processing", "removal", "setup", "transport")
JOB_TIMES = ("release", "due", "deadline", "delivery")
UNUSED = ("label", "ignore")
# The roles that a column can have, in each kind of table.
ROLES = {
    "orders": (
        *("job", "stage", "sequence", *STAGE_TIMES, *JOB_TIMES, "quantity", "unit", "product"),
        *("family", "weight", "after", "machine", "machines", "available"),
        *("completed", "base", "batch", "lot", "parent", "status", "rate"),
        *("removal_needs_job", "setup_needs_job"),
    ),
    "machines": (
        *("stage", "sequence", "machine", "machines", "speed", "shift", "last_family", "available"),
        *("unbroken", "max_wait", "blocking", "learning", "hours", "from", "days", "rate"),
    ),
    "changeovers": ("stage", "machine", "from", "to", "time", "removal"),
    "shifts": ("shift", "days", "from", "to"),
    "downtime": ("machine", "stage", "from", "to", "days"),
    "resources": ("resource", "units", "shift", "stage", "during", "product", "family", "job"),
    "pins": ("job", "stage", "sequence", "machine", "from"),
    "progress": ("job", "stage", "sequence", "machine", "started", "ended", "completed"),
}
ROLES["routing"] = ROLES["orders"]


class Basis(Enum):
    """What has decided a column's role."""

    OPTION = auto()
    HEADER = auto()
    OTHER_HEADER = auto()
    CONTENTS = auto()


class Lookup(NamedTuple):
    """Where the cells of a column come from, if another table lends them."""

    sheet: Sheet
    column: int
    lines: dict[int, int]  # for each line of the table that borrows


class Link(NamedTuple):
    """The values of one column are found in another."""

    sheet: Sheet
    column: str
    other_sheet: Sheet
    other_column: str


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
    rate: bool = False  # its numbers are pieces in one `unit`
    per_base: bool = False  # its time is for the pieces that a column "base" or "batch" gives
    basis: Basis = Basis.CONTENTS
    lookup: Lookup | None = None

    def take(self, role: str, why: str, basis: Basis = Basis.CONTENTS) -> None:
        """Give it a role, and say why."""
        self.role, self.why, self.basis = role, why, basis

    def take_by_header(self, role: str) -> None:
        """Give it the role that its header names."""
        self.take(role, "its header says so", Basis.HEADER)

    @property
    def overruled(self) -> bool:
        """Whether an option has given it its role."""
        return self.basis is Basis.OPTION


@dataclass
class Table:
    kind: str
    sheet: Sheet
    header_line: int | None
    columns: list[Column]
    rows: list[Row]
    counts: Row | None = None  # a row that holds the number of machines at each stage
    stage: str | None = None  # that the whole table is about
    centres: bool = False  # its stages are machines or work centres, of one machine unless counted
    numbered: bool = False  # stage numbers give the order, whatever the order of the rows
    studied: Any = field(default=None, init=False, compare=False, repr=False)  # see `fields_of`

    @property
    def top(self) -> int:
        """The line of the header, or else of the first row."""
        if self.header_line is not None:
            return self.header_line
        return self.rows[0].line if self.rows else 1

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def find(self, role: str) -> Column | None:
        """The first column with that role, or None."""
        return next(iter(self.having(role)), None)

    def cells(self, column: Column) -> list[Any]:
        """The column's, from top to bottom."""
        index = column.index
        return [row.cells[index] if index < len(row.cells) else "" for row in self.rows]

    def cell(self, row: Row, role: str) -> Any:
        """The row's cell for a role; empty if no column has that."""
        column = self.find(role)
        return "" if column is None else row.cell(column.index)

    def name(self, column: Column) -> str:
        return column.title or self.sheet.column_name(column.index)

    def place(self, row: Row, column: Column) -> str:
        """For a message. A borrowed cell is named on the sheet that lends it."""
        sheet, line, _ = self._source(row, column)
        return sheet.place(line, self.name(column))

    def _source(self, row: Row, column: Column) -> tuple[Sheet, int, int]:
        if (lookup := column.lookup) and row.line in lookup.lines:
            return lookup.sheet, lookup.lines[row.line], lookup.column
        return self.sheet, row.line, column.index

    def cell_place(self, row: Row, column: Column) -> str:
        """The same, with the cell's name."""
        sheet, line, index = self._source(row, column)
        return f"{self.place(row, column)} (cell {sheet.cell_name(line, index)})"

    def header_place(self, column: Column) -> str:
        """The same for the column's header."""
        if column.lookup:
            return f"{column.lookup.sheet.origin}, column {column.title!r:.60}"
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
    unused: list[Sheet] = field(default_factory=list)
    lenders: dict[str, str] = field(default_factory=dict)  # the role of each sheet that was joined
    links: list[Link] = field(default_factory=list)
    finished: set[str] = field(default_factory=set)  # every text in the rows that are done
    lacks_counts: str | None = None  # the problem, if nothing says how many machines there are
    stage_count: int = 0  # once it is known
    day_order: str | None = None
    problems: Problems = field(default_factory=Problems)

    def having(self, kind: str) -> list[Table]:
        return [table for table in self.tables if table.kind == kind]


def nearest(name: str, names: Iterable[str]) -> str:
    """The end of a message about a name that is not among `names`."""
    known = {other.casefold(): other for other in islice(names, 5000)}
    close = get_close_matches(name.casefold()[:100], known, 1, 0)
    return f"; did you mean {known[close[0]]!r}?" if close else ""
