"""Routes that are written across the page, turned into a row for each operation."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from hfsrt.io.cells.sheet import Row, text
from hfsrt.io.reading.headers import parse_header, split_words
from hfsrt.io.reading.model import Column, Table
from hfsrt.io.reading.words import TIME_WORDS, fold, key
from hfsrt.io.tables.links import Field, fields_of
from hfsrt.io.values.times import is_skip_mark, looks_like_time

_NAME, _TIME = r"([^\W\d][^():=,;/]*?|\d+)", r"(\d[\d.,:]* ?[^\W\d_]*)"
_STEP = re.compile(rf"\(?{_NAME}\s*(?:\(|\[|[:=,/])\s*{_TIME}\s*[)\]]?")
_BETWEEN = re.compile(r"\s*(?:[;|]|->|→|\bor\b|(?<=\))\s*[,/]?)\s*")
_ROUTE_WORDS = {"machine", "machines", "route", "routes", "routing", "sequence", "order", "centres"}


def _long(table: Table, spread: list[Column], steps: list[tuple[Row, list[Any]]]) -> Table:
    """`steps` have a row of the table, and its step's number, machine and time."""
    kept = [column for column in table.columns if all(column is not own for own in spread)]
    columns = [replace(column, index=i) for i, column in enumerate(kept)]
    for title, role in ("Step", "sequence"), ("Machine", "stage"), ("Time", "processing"):
        columns.append(Column(len(columns), title))
        columns[-1].take(role, "the routes are written across the page")
    units = {column.unit for column in (*spread, *kept[:1])} - {None}
    columns[-1].unit = units.pop() if len(units) == 1 else split_words(table.sheet.title)[1].unit
    columns[-1].pieces = spread[0].pieces
    rows = [Row(row.line, [*(row.cell(c.index) for c in kept), *step]) for row, step in steps]
    return replace(table, columns=columns, rows=rows, centres=True)


def _choices(cell: Any) -> list[tuple[str, str]] | None:
    """Such as "M3(12)", or "M1(5); M2(7)"."""
    if type(cell) is not str or looks_like_time(cell) or len(cell) > 1000:
        return None
    found = [_STEP.fullmatch(part) for part in _BETWEEN.split(cell) if part]
    plain = cell[0].isdigit() and "(" not in cell
    return [(m[1].strip(), m[2]) for m in found if m] if all(found) and not plain else None


def from_cells(table: Table) -> Table | None:
    """A cell names a machine and its time. Cells follow one another, or one has a whole route."""
    spread = [
        field.column
        for field in fields_of(table)[1:]
        if field.sample and 2 * sum(bool(_choices(c)) for c in field.sample) > len(field.sample)
    ]
    if not spread or any(field.could_be_time and field.meaning for field in fields_of(table)):
        return None
    steps = []
    for row in table.rows:
        for number, column in enumerate(spread, 1):
            if not is_skip_mark(cell := row.cell(column.index)):
                choices = enumerate(_choices(cell) or [(text(cell), text(cell))], 1)
                steps += [(row, [number if spread[1:] else i, *own]) for i, own in choices]
    return _long(table, spread, steps)


def from_matrices(one: Table, other: Table) -> Table | None:
    """Two tables of the same jobs and steps, of which one names the machines."""
    first, second = ([f for f in fields_of(table) if f.sample] for table in (one, other))
    if (
        len(first) != len(second)
        or len(first) < 3
        or first[0].codes.keys() != second[0].codes.keys()
    ):
        return None
    odds = [_names_machines(fields) for fields in (first, second)]
    if odds[0] == odds[1] or not (first[0].unique and second[0].unique):
        return None
    routes, times = (first, second) if odds[0] > odds[1] else (second, first)
    numbers = [
        [re.findall(r"\d+", f.column.title) for f in fields[1:]] for fields in (routes, times)
    ]
    if not all(f.mostly("number") for f in times[1:]) or numbers[0] != numbers[1] or max(odds) < 2:
        return None
    row_of = dict(zip(routes[0].codes, routes[0].table.rows, strict=True))
    steps = []
    for name, row in zip(times[0].codes, times[0].table.rows, strict=True):
        for number, (route, time) in enumerate(zip(routes[1:], times[1:], strict=True), 1):
            step = [number, row_of[name].cell(route.column.index), row.cell(time.column.index)]
            if not all(map(is_skip_mark, step[1:])):
                steps.append((row, step))
    return _long(times[0].table, [field.column for field in times[1:]], steps)


def _names_machines(fields: list[Field]) -> int:
    """How much speaks for it: few names, each at most once in a row, and the sheet's title."""
    rows = [
        [text(cell) for cell in row if not is_skip_mark(cell)]
        for row in zip(*(field.cells for field in fields[1:]), strict=True)
    ]
    names = {name for row in rows for name in row}
    title = set(map(fold, split_words(fields[0].table.sheet.title)[0]))
    if all(field.mostly("text") for field in fields[1:]):
        return 4 if 2 * len(names) <= sum(map(len, rows)) else 0
    few = all(name.isdecimal() and int(name[:9]) <= len(names) for name in names)
    once = all(len(set(row)) == len(row) for row in rows)
    return few + (few and once) + (few and bool(title & _ROUTE_WORDS and not title & TIME_WORDS))


def from_machine_columns(table: Table) -> Table | None:
    """A header of two rows, with each stage above its machines."""
    at = next((i for i, row in enumerate(table.sheet.rows) if row.line == table.header_line), None)
    if at is None or table.sheet.turned:
        return None
    for first in range(max(0, at - 1), min(at + 1, len(table.sheet.rows) - 2)):
        upper, lower, *body = table.sheet.rows[first:]
        if stages := _groups(upper, lower, body[0]):
            return _by_machine(table, upper, lower, body, stages)
    return None


def _groups(upper: Row, lower: Row, below: Row) -> dict[int, str] | None:
    """The stage above each column of a machine."""
    stages, title = {}, ""
    for i, name in enumerate(lower.cells):
        title = text(upper.cell(i)) or title
        if i and name != "" and text(name) != title:
            header, cell = parse_header(text(name)), below.cell(i)
            plain = header.meaning in (None, "machine") and header.words and type(name) is str
            if (
                not plain
                or looks_like_time(name)
                or not (looks_like_time(cell) or is_skip_mark(cell))
            ):
                return None
            stages[i] = title
    names = [(stage, key(text(lower.cell(i)))) for i, stage in stages.items()]
    grouped = 1 < len(set(stages.values())) < len(stages) == len(set(names))
    meanings = {parse_header(stage).meaning for stage in stages.values()}
    return stages if grouped and meanings <= {None, "time"} and text(upper.cell(0)) else None


def _by_machine(
    table: Table, upper: Row, lower: Row, body: list[Row], stages: dict[int, str]
) -> Table:
    columns = [
        Column(i, stages.get(i) or text(upper.cell(i)) or text(lower.cell(i)))
        for i in range(max(len(upper.cells), len(lower.cells)))
    ]
    for column in columns:
        column.unit, column.pieces = parse_header(column.title).measure
    order = list(dict.fromkeys(stages.values()))
    steps = [
        (row, [order.index(stage) + 1, str(parse_header(stage).stage), row.cell(i), lower.cell(i)])
        for row in body
        for i, stage in stages.items()
        if not is_skip_mark(row.cell(i))
    ]
    framed = replace(table, header_line=upper.line, columns=columns)
    long = _long(framed, [columns[i] for i in stages], steps)
    if len({(columns[i].unit, columns[i].pieces) for i in stages}) > 1:
        return table
    long.columns[-2].title = "Stage"
    long.columns.append(Column(len(long.columns), "Machine"))
    long.columns[-1].take("machine", "it stands under its stage in the header")
    return long
