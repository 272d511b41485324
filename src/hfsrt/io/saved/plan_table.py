"""Finds the table of operations in a saved plan."""

from __future__ import annotations

import re
from typing import Any

from hfsrt.io import files
from hfsrt.io.cells import delimited, workbook
from hfsrt.io.cells.sheet import HEADER_SEARCH, Row, Sheet, from_frame, is_frame, text
from hfsrt.io.reading.headers import parse_header, split_words
from hfsrt.io.reading.model import Column, Table
from hfsrt.io.saved import jsonfile
from hfsrt.model.errors import InputError
from hfsrt.model.units import UNITS

PLAN_VERSION = 1
TIMES = ("start", "end", "setup_start", "removal_end")
CLOCKS = ("start_clock", "end_clock")
_NEEDED = ("job", "stage", "machine", "start")
_OWN = (*_NEEDED, *TIMES[1:], *CLOCKS, "machine_name")
_OTHER_WORDS = {"product": "job", "centre": "stage"}


def plan_table(source: Any, notes: list[str]) -> Table:
    """Its columns' roles are the keys that hfsrt writes."""
    if is_frame(source):
        name, sheets = "the data frame", [from_frame(source)]
    else:
        name, data = files.read_bytes(source)
        if workbook.is_workbook(data):
            sheets = workbook.read_workbook(name, data)
        elif jsonfile.is_json(name, content := files.decode(name, data, None, notes)):
            sheets = [_json_sheet(name, content)]
        else:
            sheets = [delimited.from_text(name, content)]
    found = (_under(sheet, at) for sheet in sheets for at in range(len(sheet.rows[:HEADER_SEARCH])))
    table = next(filter(None, found), None)
    if table is None:
        raise InputError(f"{name}: expected a plan, with the columns {', '.join(_NEEDED)}")
    for row in table.rows:
        if (version := label(table.cell(row, "version"))) not in ("", str(PLAN_VERSION)):
            raise InputError(f"{name}: version {version} is not known; upgrade hfsrt to read it")
    return table


def _under(sheet: Sheet, at: int) -> Table | None:
    best: dict[str, tuple[tuple[int, int], Column]] = {}
    for index, cell in enumerate(sheet.rows[at].cells):
        header = parse_header(title := text(cell))
        own, meaning = "_".join(split_words(title)[0]).lower(), header.meaning or ""
        role = own if own in _OWN else _OTHER_WORDS.get(meaning, meaning)
        rank = (own not in _OWN) + (meaning in _OTHER_WORDS), header.rank
        if role not in best or rank < best[role][0]:
            best[role] = rank, Column(index, title, role, unit=header.measure.unit)
    if not best.keys() >= {*_NEEDED[:3]} or not best.keys() & {"start", "start_clock"}:
        return None
    columns = [column for _, column in best.values()]
    return Table("plan", sheet, sheet.rows[at].line, columns, sheet.rows[at + 1 :])


def label(cell: Any) -> str:
    """A data frame may have written the number 1 as 1.0."""
    return re.sub(r"^([0-9]+)[.,]0+$", r"\1", text(cell))


def _json_sheet(name: str, content: str) -> Sheet:
    data = jsonfile.parse_object(name, content, PLAN_VERSION)
    operations, unit = data.get("operations"), data.get("unit")
    if not isinstance(operations, list) or not all(isinstance(op, dict) for op in operations):
        raise InputError(f"{name}: expected 'operations', a list of objects")
    rows = [Row(i, [op.get(key, "") for key in _OWN]) for i, op in enumerate(operations, 1)]
    titles = [f"{key} ({unit})" if key in TIMES and unit in tuple(UNITS) else key for key in _OWN]
    return Sheet(f"{name}, operations", [Row(0, titles), *rows])
