"""Finds the header in a sheet, the columns that count, and the rows that are data."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from hfsrt.io.cells import UNIT_WORDS, CellError, decimal_mark, looks_like_time, parse_time
from hfsrt.io.headers import STAGE_FIELDS, Header, header_score, key, parse_header, suggestion
from hfsrt.io.sheet import HEADER_SEARCH, Problems, Row, Sheet, text

_TOTAL = re.compile(
    r"(?i)(grand ?|sub-? ?)?(totals?|totale|totaal|sum|summe|somme|suma|gesamt|σ|∑)[ :.]*"  # noqa: RUF001
)


@dataclass
class Table:
    sheet: Sheet
    header_line: int
    columns: dict[int, Header]
    rows: list[Row]

    def find(self, field: str) -> int | None:
        return next((i for i, header in self.columns.items() if header.field == field), None)

    def cells(self, index: int) -> list[Any]:
        return [row.cell(index) for row in self.rows]

    def place(self, row: Row, index: int) -> str:
        return self.sheet.place(row.line, self.columns[index].title)

    def header_place(self, header: Header) -> str:
        return self.sheet.place(self.header_line, header.title)


def find_table(sheet: Sheet, required: Collection[str]) -> Table | None:
    """The table under the first best header that has all the required fields."""
    top = sheet.rows[:HEADER_SEARCH]
    for at in sorted(range(len(top)), key=lambda i: -header_score(top[i].cells)):
        headers = [parse_header(cell) for cell in top[at].cells]
        if {header.field for header in headers}.issuperset(required):
            return Table(sheet, top[at].line, dict(enumerate(headers)), sheet.rows[at + 1 :])
    return None


def keep_columns(
    table: Table, fields: Collection[str], problems: Problems, notes: list[str]
) -> None:
    """Drop the columns that mean nothing, but refuse any whose loss could change the plan."""
    sheet, width = table.sheet, len(table.columns)
    for row in table.rows if sheet.delimiter else ():
        if any(cell != "" for cell in row.cells[width:]):
            problems.append(
                f"{sheet.place(row.line)}: {len(row.cells)} cells under {width} headers; "
                f"put quotes around text or numbers that contain {sheet.delimiter!r}"
            )
    named = {key(h.stage) for h in table.columns.values() if h.field and isinstance(h.stage, str)}
    named -= {key(str(h.stage)) for h in table.columns.values() if h.field == "processing"}
    unused: list[str] = []
    kept: dict[tuple[str, object], tuple[int, Header]] = {}
    for index, header in table.columns.items():
        filled = [cell for cell in table.cells(index) if cell != ""]
        times = any(map(looks_like_time, filled))
        if header.field is None and isinstance(header.stage, str) and key(header.stage) in named:
            header = header._replace(field="processing")  # "Test" beside "Test removal"
        if header.field in STAGE_FIELDS and isinstance(header.stage, str) and filled and not times:
            unused.append(repr(header.title))  # "Process owner"
        elif header.field is not None and header.field in fields:
            stage = key(header.stage) if isinstance(header.stage, str) else header.stage
            _, rival = kept.setdefault((header.field, stage), (index, header))
            if rival is header:
                continue
            if header.field not in ("job", "stage") or rival.rank == header.rank:
                problems.append(
                    f"{table.header_place(header)}: means the same as {rival.title!r}; remove one"
                )
            if header.rank < rival.rank:
                kept[header.field, stage] = index, header
            unused.append(repr(max(header, rival, key=lambda h: h.rank).title))
        elif header.field is None and times and (meant := suggestion(header)):
            problems.append(
                f"{table.header_place(header)}: is not known; did you mean {meant!r}? "
                "If it is no time, give it a different name"
            )
        elif not header.title and times and 0 < index < max(i for i, h in _known(table)):
            problems.append(
                f"{sheet.place(table.header_line)}: column {index + 1} has numbers but no header; "
                "name it or remove it"
            )
        elif header.title or filled:
            unused.append(repr(header.title) if header.title else f"number {index + 1}")
    table.columns = dict(sorted(kept.values()))
    if unused:
        notes.append(f"{sheet.origin}: columns not used: {', '.join(unused)}")


def _known(table: Table) -> list[tuple[int, Header]]:
    return [(index, header) for index, header in table.columns.items() if header.field]


def keep_rows(table: Table, problems: Problems, notes: list[str]) -> None:
    """Drop titles, repeated headers, remarks and a totals row, and say so."""
    sheet = table.sheet
    times = [i for i, header in table.columns.items() if header.field in STAGE_FIELDS]
    above = [str(row.line) for row in sheet.rows[:HEADER_SEARCH] if row.line < table.header_line]
    if above:
        notes.append(f"{sheet.place(table.header_line)} is the header; left out what is above it")

    def leave_out(row: Row, what: str) -> None:
        notes.append(f"{sheet.place(row.line)}: left out {what}")

    def is_remark(row: Row) -> bool:
        filled = [cell for cell in row.cells if cell != ""]
        return len(filled) == 1 and not looks_like_time(filled[0])

    rows = []
    for row in table.rows:
        if all(row.cell(i) == header.title for i, header in table.columns.items()):
            leave_out(row, "a repeat of the header")
        elif row is table.rows[0] and _take_units(table, row, times):
            leave_out(row, "the row of units, after reading them")
        elif str(row.cells[0]).startswith("#") and is_remark(row):
            leave_out(row, "a remark")
        elif any(row.cell(i) != "" for i in table.columns):
            rows.append(row)
        else:
            leave_out(row, "a row with no job and no times")
    # Text below the table is a remark if it is set apart. Otherwise it is a job without times.
    end = len(rows)
    while end > 1 and is_remark(rows[end - 1]):
        end -= 1
    if end < len(rows) and (
        rows[end].line > rows[end - 1].line + 1
        or len(rows[end].cells) == 1
        or _says_total(rows[end - 1], times)
    ):
        for row in rows[end:]:
            leave_out(row, "a remark")
        del rows[end:]
    table.rows = rows
    if not rows:
        notes.append(f"{sheet.origin}: has no jobs")
    if len(rows) > 1 and _is_total(table, times, problems):
        leave_out(rows.pop(), "the totals row")
    for row in rows[:-1]:
        if _says_total(row, [i for i in range(len(row.cells)) if i != table.find("job")]):
            problems.append(f"{sheet.place(row.line)}: a total among the jobs; remove the row")


def _take_units(table: Table, row: Row, times: list[int]) -> bool:
    """Read a row such as "min, min, s, -" under the header."""
    words = {i: text(row.cell(i)).casefold().strip("()[]-. ") for i in table.columns}
    if {words[i] for i in times} - {""} - UNIT_WORDS.keys() or not any(words[i] for i in times):
        return False
    for index, header in table.columns.items():
        table.columns[index] = header._replace(unit=UNIT_WORDS.get(words[index], header.unit))
    return True


def _says_total(row: Row, skipped: list[int]) -> bool:
    cells = (cell for i, cell in enumerate(row.cells) if i not in skipped)
    return any(isinstance(cell, str) and _TOTAL.fullmatch(cell) for cell in cells)


def _is_total(table: Table, times: list[int], problems: Problems) -> bool:
    """The last row is a total if it says so or has no name, and holds the column sums."""
    last, job = table.rows[-1], table.find("job")
    mark = decimal_mark((c for i in times for c in table.cells(i)), table.sheet.delimiter)
    labelled = _says_total(last, times)
    filled = [i for i in times if last.cell(i) != "" and not str(last.cell(i)).startswith("=")]
    try:
        sums = 0
        for index in filled:
            *parts, total = (parse_time(cell or 0, mark).amount for cell in table.cells(index))
            if abs(sum(map(Decimal, parts), -Decimal(total))) * 10**6 > 1:
                break
            sums += total > 0
        else:
            if labelled or (sums and job is not None and text(last.cell(job)) == ""):
                return True
            if sums > 1 and len(table.rows) > 3:
                problems.append(
                    f"{table.sheet.place(last.line)}: holds the sums of the rows above; "
                    "name it Total or, if it is a job, move it up"
                )
            return False
    except CellError:
        return labelled  # the cell at fault is reported where it stands
    if labelled:
        problems.append(
            f"{table.place(last, index)}: the row is named as a total, but the rows above add up "
            f"to {sum(parts)}; remove the row or, if it is a job, rename it"
        )
    return labelled
