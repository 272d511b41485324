"""Which rows are data: not titles, repeated headers, remarks, totals or machine counts."""

from __future__ import annotations

import re
from statistics import fmean, median
from typing import Any

from hfsrt.io.cells.sheet import HEADER_SEARCH, Row, Unreadable, text
from hfsrt.io.options import ReadOptions
from hfsrt.io.reading.contents import Contents, amount
from hfsrt.io.reading.headers import parse_header
from hfsrt.io.reading.model import Reading, Table
from hfsrt.io.reading.words import (
    FINISHED_WORDS,
    OPEN_STATES,
    STATISTIC_WORDS,
    TOTAL_WORDS,
    UNFINISHED_WORDS,
    fold,
)
from hfsrt.io.values.dates import is_date
from hfsrt.io.values.times import decimal_mark, is_skip_mark, looks_like_time

_WORD = re.compile(r"[^\W\d_]+|∑")
_SUMMARY = re.compile("|".join(map(re.escape, sorted(TOTAL_WORDS | STATISTIC_WORDS))))
_MOST_LISTED = 8
_BESIDE_TOTAL = {"grand", "sub", "sous", "general", "gran"}


class Sifter:
    def __init__(self, table: Table, options: ReadOptions, reading: Reading) -> None:
        self.table, self.sheet, self.options, self.reading = table, table.sheet, options, reading
        first = table.kind == "orders"
        self.kept = set(options.keep_rows or ()) if first else set()
        self.skipped = set(options.skip_rows or ()) if first else set()

    def _leave_out(self, row: Row, what: str, undo: bool = False) -> None:
        way_back = f"; if it is a job, give --keep-rows {row.line}" * (
            undo and self.table.kind == "orders"
        )
        self.reading.notes.append(f"{self.sheet.place(row.line)}: left out {what}{way_back}")

    def drop_text(self) -> None:
        """Leave out the rows that are remarks or repeated headers."""
        table, sheet = self.table, self.sheet
        top = table.top
        if any(row.line < top for row in sheet.rows[:HEADER_SEARCH]):
            what = "the header" if table.header_line is not None else "the first row of times"
            self.reading.notes.append(f"{sheet.place(top)} is {what}; left out what is above it")
        header = next(
            (row.cells for row in sheet.rows[:HEADER_SEARCH] if row.line == table.header_line), None
        )
        rows = []
        for row in table.rows:
            if row.line in self.skipped:
                self._leave_out(row, "as asked")
            elif row.cells == header:
                self._leave_out(row, "a repeat of the header")
            elif str(row.cells[0]).startswith("#") and self._is_remark(row):
                self._leave_out(row, "a remark")
            else:
                rows.append(row)
        # Text below the table is a remark if it is set apart. Otherwise it is a job without times.
        end = len(rows)
        while end > 1 and self._is_remark(rows[end - 1]):
            end -= 1
        if end < len(rows) and (
            rows[end].line > rows[end - 1].line + 1
            or len(rows[end].cells) == 1 < len(table.columns)
            or _words(rows[end - 1]) & TOTAL_WORDS
        ):
            for row in rows[end:]:
                self._leave_out(row, "a remark")
            del rows[end:]
        table.rows = rows
        width = len(table.columns)
        for row in rows if sheet.delimiter else ():
            if len(row.cells) > width and any(cell != "" for cell in row.cells[width:]):
                self.reading.problems.append(
                    f"{sheet.place(row.line)}: {len(row.cells)} cells under {width} headers; "
                    f"put quotes around text or numbers that contain {sheet.delimiter!r}"
                )

    def drop_finished(self) -> None:
        """Rows that are done or cancelled, and rows that only list materials of the one above."""
        table = self.table
        columns = [Contents(table, column) for column in table.columns]
        for contents in columns:
            if contents.open and _is_status(contents):
                contents.column.take("status", "it says whether the work is still to be done")
        for column in table.having("status"):
            states = [text(cell) for cell in table.cells(column)]
            finished = {state for state in set(states) if _is_finished(state)}
            gone = [row for row, state in zip(table.rows, states, strict=True) if state in finished]
            if gone := [row for row in gone if row.line not in self.kept]:
                self._drop(gone, f"with {table.name(column)} {' or '.join(sorted(finished))}")
                self.reading.finished |= {text(cell) for row in gone for cell in row.cells}
        timed = [c.column.index for c in columns if c.could_be_time or c.meaning == "processing"]
        # Such a list stands to the right of all the times.
        if timed and table.kind == "orders" and max(timed) + 1 < len(columns):
            blank = [
                row for row in table.rows[1:] if not any(map(text, row.cells[: max(timed) + 1]))
            ]
            self._drop(blank, "with no order and no time, which only add to the one above")

    def _drop(self, rows: list[Row], what: str) -> None:
        if rows:
            lines = ", ".join(self.sheet.line_name(row.line) for row in rows[:_MOST_LISTED])
            self.reading.notes.append(
                f"{self.sheet.origin}: left out {len(rows)} of the rows, {what} "
                f"({lines}{', ...' if len(rows) > _MOST_LISTED else ''})"
            )
            gone = set(map(id, rows))
            self.table.rows = [row for row in self.table.rows if id(row) not in gone]

    def _is_remark(self, row: Row) -> bool:
        filled = [cell for cell in row.cells if cell != ""]
        lone = len(filled) == 1 and not looks_like_time(filled[0]) and not is_date(filled[0])
        return lone and not isinstance(filled[0], Unreadable) and row.line not in self.kept

    def drop_summaries(self) -> None:
        """A row is a total if it holds the sums of its neighbours, unless its name denies it."""
        table = self.table
        sample = table.rows[:200]
        self.numeric = [
            c.index
            for c in table.columns
            if parse_header(c.title).meaning
            in (None, "time", "processing", "removal", "setup", "transport")
            and 2 * sum(looks_like_time(row.cell(c.index)) for row in sample) > len(sample)
        ]
        cells = (row.cell(i) for row in sample for i in self.numeric)
        self.mark = self.options.decimal or decimal_mark(cells, self.sheet.delimiter)
        rows: list[Row] = []
        since, ends = 0, {0, 1, len(table.rows) - 2, len(table.rows) - 1}
        for at, row in enumerate(table.rows):
            name = next((cell for cell in row.cells if type(cell) is str and cell), "")
            suspect = (
                at in ends
                or row.cells[0] == ""
                or _SUMMARY.search(fold(name) if not name.isascii() else name.lower())
            )
            if not suspect or row.line in self.kept or not self._is_summary(row, at, rows, since):
                rows.append(row)
            else:
                since = len(rows)
        table.rows = rows

    def _is_summary(self, row: Row, at: int, above: list[Row], since: int) -> bool:
        table, words = self.table, _words(row)
        labels = [
            text(c) for c in row.cells if c != "" and not looks_like_time(c) and not is_skip_mark(c)
        ]
        edge = at < 2 or at >= len(table.rows) - 2
        if edge and labels and parse_header(labels[0]).meaning == "machines":
            table.counts = row
            self._leave_out(row, "the row of machine counts, after reading them", True)
            return True
        if not (words & (TOTAL_WORDS | STATISTIC_WORDS) or edge or not labels):
            return False
        below = table.rows[at + 1 :] if at == 0 else []
        groups = [group for group in (above[since:], above, below) if group]
        if (
            words & STATISTIC_WORDS
            and len(words) < 3
            and any(
                self._matches(row, above or below, rule, 0.51 if rule is fmean else 0)
                for rule in (fmean, median, min, max)
            )
            and (len(above or below) > 1)
        ):
            self._leave_out(row, "a row of statistics", True)
            return True
        named = bool(words & TOTAL_WORDS)
        if not named and not labels and not edge:
            groups = groups[:1] if len(above) - since < 1000 else []
        sums = [(self._matches(row, group, sum, 0), group) for group in groups]
        found, group = max(sums, key=lambda pair: pair[0], default=(0, []))
        plainly = (
            named
            and words <= TOTAL_WORDS | _BESIDE_TOTAL
            and not any(map(str.isdigit, "".join(labels)))
        )
        if named and (found or (plainly and not self._amounts(row))):
            self._leave_out(row, "the totals row", not plainly)
            return True
        if plainly:
            self.reading.problems.append(self._wrong_total(row, above))
            return True
        if not found or len(group) < 2 or (0 < at < len(table.rows) - 1 and labels):
            return False
        return self._unnamed_total(row, labels, group, found)

    def _unnamed_total(self, row: Row, labels: list[str], group: list[Row], found: int) -> bool:
        """`found` columns hold the sums, but nothing calls the row a total."""
        filled = [
            {i for i, cell in enumerate(one.cells) if cell != ""} for one in (row, *group[-2:])
        ]
        lacks_name = any(i not in self.numeric for i in (filled[1] & filled[2]) - filled[0])
        shapes = {_shape(one) for one in group[-20:]}
        unlike = bool(labels) and _shape(row) not in shapes
        if (lacks_name and not labels) or (found > 1 and (unlike or lacks_name)):
            self._leave_out(row, "the totals row", True)
            return True
        if found > 1 and len(group) > 2:
            self.reading.problems.append(
                f"{self.sheet.place(row.line)}: holds the sums of the other rows; give "
                f"--skip-rows {row.line} or, if it is a job, --keep-rows {row.line}"
            )
        elif unlike or found > 1:
            self.reading.notes.append(
                f"{self.sheet.place(row.line)}: taken as a job, though it holds the sums of the "
                f"other rows; if it is a total, give --skip-rows {row.line}"
            )
        return False

    def _amounts(self, row: Row) -> dict[int, float]:
        cells = {i: row.cell(i) for i in self.numeric if not is_skip_mark(row.cell(i))}
        values = {i: amount(cell, self.mark) for i, cell in cells.items()}
        return {i: value for i, value in values.items() if value is not None}

    def _matches(self, row: Row, group: list[Row], rule: Any, slack: float) -> int:
        """In how many columns the row has that figure of the group; 0 if any column differs."""
        found = 0
        for index, value in self._amounts(row).items():
            cells = [other.cell(index) for other in group]
            amounts = {cell: amount(cell, self.mark) or 0 for cell in set(cells)}
            figure = rule([amounts[cell] for cell in cells])
            if abs(figure - value) > slack + 1e-6:
                return 0
            found += value > 0
        return found

    def _wrong_total(self, row: Row, above: list[Row]) -> str:
        sums = {
            i: sum(amount(o.cell(i), self.mark) or 0 for o in above) for i in self._amounts(row)
        }
        wrong = [i for i, value in self._amounts(row).items() if abs(sums[i] - value) > 1e-6]
        index = (wrong or list(sums))[0]
        return (
            f"{self.table.place(row, self.table.columns[index])}: the row is named as a total, but "
            f"the rows above add up to {sums[index]:.15g}; give --skip-rows {row.line} or, if it "
            f"is a job, --keep-rows {row.line}"
        )


def _is_finished(state: str) -> bool:
    words = set(_WORD.findall(fold(state)))
    return bool(words & FINISHED_WORDS) and not words & UNFINISHED_WORDS


def _is_status(column: Contents) -> bool:
    """By its header or, if that says nothing, because it holds both open and finished states."""
    if column.meaning == "status" or column.meaning is not None or len(column.header.words) > 1:
        return column.meaning == "status" and column.mostly("text")
    words = set(_WORD.findall(fold(" ".join(set(map(text, column.sample))))))
    return bool(words & FINISHED_WORDS and words & OPEN_STATES) and len(words) < 12


def _words(row: Row) -> set[str]:
    names = (cell for cell in row.cells if type(cell) is str and not looks_like_time(cell))
    return set(_WORD.findall(fold(next((name for name in names if name), ""))))


def _shape(row: Row) -> str:
    """What names from one series have in common, as J1 and J12 do, or A and B."""
    name = next((text(cell) for cell in row.cells if cell != ""), "")
    return "A" if len(name) == 1 else re.sub(r"\d+|\b[A-Z]$", "0", name)
