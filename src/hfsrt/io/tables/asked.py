"""Orders that sales asks about, added to the table of the book's own."""

from __future__ import annotations

from dataclasses import replace

from hfsrt.io.cells.sheet import Row
from hfsrt.io.reading.headers import parse_header
from hfsrt.io.reading.model import Column, Lookup, Table
from hfsrt.io.reading.words import key
from hfsrt.model.errors import InputError

_MAY_BE_NEW = ("due", "deadline", "release", "after", "weight", "lot", "label")


def with_asked(orders: Table, asked: Table) -> Table:
    """Columns are matched by their headers. Messages about the new rows name their own file."""
    if not asked.rows:
        raise InputError(f"{asked.sheet.origin}: has no orders")
    columns, last = [replace(column) for column in orders.columns], orders.sheet.rows[-1].line
    lines = {last + row.line: row.line for row in asked.rows}
    source: dict[int, int] = {}
    for given in (column for column in asked.columns if column.title):
        if (column := _like(given, columns, source)) is None:
            if parse_header(given.title).meaning not in _MAY_BE_NEW:
                titles = ", ".join(own.title for own in orders.columns)
                raise InputError(f"{asked.header_place(given)}: is not among the book's: {titles}")
            columns.append(column := replace(given, index=len(columns)))
        if given.unit and column.unit and given.unit != column.unit:
            raise InputError(f"{asked.header_place(given)}: the book has this in {column.unit}")
        source[column.index], column.lookup = given.index, Lookup(asked.sheet, given.index, lines)
    width = range(len(columns))
    rows = [Row(row.line, list(map(row.cell, width))) for row in orders.rows]
    rows += [
        Row(last + row.line, [row.cell(source[i]) if i in source else "" for i in width])
        for row in asked.rows
    ]
    return replace(orders, columns=columns, rows=rows)


def _like(given: Column, columns: list[Column], taken: dict[int, int]) -> Column | None:
    header, free = parse_header(given.title), [own for own in columns if own.index not in taken]
    same = (own for own in free if key(own.title) == key(given.title))
    alike = (own for own in free if header.meaning and parse_header(own.title)[:2] == header[:2])
    return next(same, None) or next(alike, None)
