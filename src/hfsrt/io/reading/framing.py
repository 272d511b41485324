"""Where a table's header is, and which way round it lies."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from hfsrt.io.cells.sheet import HEADER_SEARCH, Row, Sheet, Unreadable, text
from hfsrt.io.options import ReadOptions
from hfsrt.io.reading.headers import header_score, is_role, parse_header
from hfsrt.io.reading.model import STAGE_TIMES, Column, Reading, Table
from hfsrt.io.reading.words import WHOLE
from hfsrt.io.values.dates import is_date
from hfsrt.io.values.times import is_skip_mark, looks_like_time
from hfsrt.io.values.units import cell_measure
from hfsrt.model.errors import InputError

_STAGE_CORNERS = ("stage", "centre", "machine")
_JOB_CORNERS = ("job", "product")


def _filled(cells: Sequence[Any]) -> list[Any]:
    return [cell for cell in cells if cell != ""]


def _has_values(row: Row) -> bool:
    return any(
        looks_like_time(cell) or is_date(cell) or isinstance(cell, Unreadable)
        for cell in _filled(row.cells)
    )


def _numbers_columns(row: Row) -> bool:
    """As in "Stage,561,203" and in the "0,1,2" of a data frame; "1,2,3" alone could be times."""
    names = [text(cell) for cell in _filled(row.cells)]
    corner = names[0] if names and not names[0].isdigit() else None
    numbers = names[corner is not None :]
    if len(numbers) < 2 or not all(map(str.isdecimal, numbers)):
        return False
    first: tuple[int, ...] = (0, 1) if row.cells[0] == "" else (0,)
    if corner is not None:
        known = parse_header(corner).meaning in (*_STAGE_CORNERS, *_JOB_CORNERS)
        if known and not any(map(str.isdigit, corner)) and len(set(numbers)) == len(numbers):
            return True
        first = (0, 1) if known or "/" in corner or "\\" in corner else ()
    return any(numbers == [str(low + i) for i in range(len(numbers))] for low in first)


def _header_at(rows: list[Row]) -> int | None:
    """The row of words above the first full row of values, or the best of several such."""
    sizes = Counter(len(_filled(row.cells)) for row in rows)
    width = max(sizes, key=lambda size: (sizes[size] * min(size, 3), size))
    found: list[int] = []
    for at, row in enumerate(rows):
        size, score = len(set(map(text, _filled(row.cells)))), header_score(row.cells)
        if _numbers_columns(row) and not found:
            found.append(at)
        elif not _has_values(row) or (score > 1 and not found and 2 * score > size):
            if score > 1 or (2 * len(_filled(row.cells)) >= width and size >= min(2, width)):
                found.append(at)
        elif found and len(_filled(row.cells)) >= min(width, len(_filled(rows[found[-1]].cells))):
            headed = any(header_score(rows[i].cells) for i in found)
            if headed or not _is_header_below(rows, at):
                break
    scores = {at: header_score(rows[at].cells) for at in found if not _is_units(rows[at])}
    if len(scores) == len(rows):
        return min(scores, key=lambda at: -scores[at])
    best = max(scores, key=lambda at: (scores[at], -at if scores[at] else at), default=None)
    if best is not None and not scores[best]:
        full = [row for row in rows[:best] if len(_filled(row.cells)) >= width and _has_values(row)]
        return None if len(full) > 1 else best
    return best


def _is_header_below(rows: list[Row], at: int) -> bool:
    return any(header_score(row.cells) > 1 and not _has_values(row) for row in rows[at:])


def _is_units(row: Row) -> bool:
    cells = [text(cell) for cell in _filled(row.cells)]
    unknown = [cell for cell in cells if not cell_measure(cell)]
    units = len(cells) - len(unknown)
    return 2 * units >= len(cells) > 0 and not _has_values(row) and header_score(unknown) < 2


def _joined(upper: Row, lower: Row) -> list[str] | None:
    """Two rows as one header, if the upper one names groups of the lower one's columns."""
    if _has_values(upper) or _has_values(lower) or _is_units(lower) or lower.line > upper.line + 1:
        return None
    width = max(len(upper.cells), len(lower.cells))
    above, below = ([text(row.cell(i)) for i in range(width)] for row in (upper, lower))
    repeats = len(set(_filled(below))) < len(_filled(below))
    completes = any(a and a in (b, a + b) for a, b in zip(above, below, strict=True))
    groups = {parse_header(title).meaning for title in above[1:]} & {*STAGE_TIMES}
    if len(_filled(below)) < 2 or not any(above[1:]) or not (repeats or completes or groups):
        return None
    if (
        all(map(is_skip_mark, below[1:]))
        or len(set(_filled(above))) == len(_filled(above)) == width
    ):
        return None
    titles, group = [], ""
    for one, other in zip(above, below, strict=True):
        group = one or group
        own = parse_header(other)
        alone = (
            other == group
            or (is_role(own) and own.meaning not in STAGE_TIMES)
            or own.meaning == "label"
        )
        titles.append(other if alone else f"{group} {other}".strip() if other else one)
        group = group if other and not alone else ""
    return titles


def frame(sheet: Sheet, kind: str, header_row: int | None = None) -> Table:
    """The columns with their titles and units, and all rows below. No role is decided yet."""
    rows = sheet.rows
    at = _header_at(rows[:HEADER_SEARCH]) if rows and header_row is None else None
    if header_row:
        at = next((i for i, row in enumerate(rows) if row.line == header_row), None)
        if at is None:
            raise InputError(f"{sheet.place(header_row)}: is empty, so it cannot be the header")
    if at is None:
        body = rows[next((i for i, row in enumerate(rows) if _has_values(row)), 0) :]
        width = max((len(row.cells) for row in body), default=0)
        return Table(kind, sheet, None, [Column(i, "") for i in range(width)], body)
    line, titles, end = rows[at].line, [text(cell) for cell in rows[at].cells], at + 1
    timed = kind == "orders"  # a plant's other tables may have rows that are all words
    if timed and at and (joined := _joined(rows[at - 1], rows[at])):
        line, titles = rows[at - 1].line, joined
    elif timed and end < len(rows) and (joined := _joined(rows[at], rows[end])):
        titles, end = joined, end + 1
    if not sheet.delimiter or sheet.turned:
        titles += [""] * (max(len(row.cells) for row in rows) - len(titles))
    columns = [Column(i, " ".join(title.split())) for i, title in enumerate(titles)]
    for column in columns:
        column.unit, column.pieces = parse_header(column.title).measure
    # Elsewhere "Days" may well be the name of a shift.
    if (timed or kind == "changeovers") and end < len(rows) and _is_units(rows[end]):
        for column in columns:
            if measure := cell_measure(text(rows[end].cell(column.index))):
                column.unit, column.pieces = measure.unit, measure.pieces or column.pieces
        end += 1
    return Table(kind, sheet, line, columns, rows[end:])


def upright(table: Table, options: ReadOptions, reading: Reading) -> Table:
    """The table with a row for each job or operation, turned round if it has a column for each."""
    why = "--jobs-in says so" if options.jobs_in == "columns" else None
    if options.jobs_in is None and not options.columns:
        why = _why_turned(table, options.stages, reading)
    if not why or not table.rows:
        return table
    if options.jobs_in is None:
        reading.notes.append(
            f"{table.sheet.origin}: read with a column for each job, since {why}; "
            "if the rows are the jobs, give --jobs-in rows"
        )
    header = (
        [Row(table.header_line, [c.title for c in table.columns])]
        if table.header_line is not None
        else []
    )
    sheet = table.sheet.turn(header + table.rows)
    named = not all(map(looks_like_time, sheet.rows[0].cells[len(header) :]))
    turned = frame(sheet, table.kind, sheet.rows[0].line if named or header else 0)
    if header:
        turned.columns[0].take("job", "it holds the names above the jobs' columns")
        unit, pieces = table.columns[0].unit, table.columns[0].pieces
        for column in turned.columns[1:]:
            column.unit, column.pieces = column.unit or unit, column.pieces or pieces
    return turned


def _why_turned(table: Table, stages: int | None, reading: Reading) -> str | None:
    rows = table.rows[:1100]
    columns = [c for c in table.columns if any(row.cell(c.index) != "" for row in rows)]
    if len(columns) < 2 or not rows:
        return None
    side = [text(row.cell(columns[0].index)) for row in rows]
    labelled = table.header_line is not None or not any(map(looks_like_time, side))
    titles = [parse_header(column.title) for column in columns[labelled:]]
    corner = parse_header(columns[0].title).meaning
    if len(set(side)) < len(side) and labelled:
        return None
    down = [parse_header(name).meaning for name in side]
    if (
        not any(map(is_role, titles))
        and sum(m in (*STAGE_TIMES, "time") for m in down) > len(down) / 3
    ):
        return "its first column names the times"
    cells = (row.cell(column.index) for row in rows for column in columns[labelled:])
    if not all(looks_like_time(cell) or is_skip_mark(cell) or is_date(cell) for cell in cells):
        return None
    bare = [h for h in titles if is_role(h) and h.meaning != "machines"]
    if corner in _STAGE_CORNERS and all(h.word == "p" and h.stage is not None for h in bare):
        return f"its first column is {columns[0].title!r}"
    if _all_numbered(titles, "job") and not _all_numbered(map(parse_header, side), "job"):
        return "its headers name jobs"
    if bare or corner in (*_JOB_CORNERS, "row") or _all_numbered(map(parse_header, side), "job"):
        return None
    if (
        _numbered_alike(c.title for c in columns[labelled:])
        and not any(map(str.isdigit, "".join(side)))
        and stages == len(rows)
    ):
        return f"it has a named row for each of the {stages} stages, and numbered columns"
    if _all_numbered(map(parse_header, side), "stage") and not _all_numbered(titles, "stage"):
        return "its first column names stages"
    counting = not labelled and len(titles) == (stages or 0) + 1
    plausible = sum(title.meaning != "no time" for title in titles)
    if stages == len(rows) and stages not in (len(titles), plausible) and not counting:
        return f"it has a row for each of the {stages} stages"
    blank = (
        table.header_line is not None
        and not columns[0].title
        and not _all_numbered(titles, "stage")
    )
    if blank and len(rows) == len(titles) > 1:
        reading.problems.append(
            f"{table.sheet.origin}: the jobs could be its rows or its columns; "
            "give --jobs-in rows or --jobs-in columns"
        )
    return None


def _all_numbered(headers: Any, what: str) -> bool:
    """Such as J1 and Order 2, or M1 and Station 2."""
    meanings, letters = (_JOB_CORNERS, {"j"}) if what == "job" else (_STAGE_CORNERS, {"m"})
    return all(
        len(header.words) == 2
        and any(word in letters or WHOLE.get(word, ("",))[0] in meanings for word in header.words)
        for header in headers
    )


def _numbered_alike(titles: Iterable[str]) -> bool:
    """Such as "Board 923" and "Board 388". Stages would count from 1, or in tens."""
    numbers = [re.findall(r"\d+", title) for title in titles]
    return all(len(own) == 1 for own in numbers) and min(int(own[0][:9]) for own in numbers) > 20
