"""Finds the table of operations in a saved plan."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from hfsrt.io import files
from hfsrt.io.cells import delimited, workbook
from hfsrt.io.cells.sheet import HEADER_SEARCH, Row, Sheet, from_frame, is_frame, text
from hfsrt.io.reading.headers import parse_header, split_words
from hfsrt.io.reading.model import Column, Table
from hfsrt.io.saved import jsonfile
from hfsrt.io.saved.state import STATE_HEADER, Saved, from_data, from_lines
from hfsrt.model.errors import InputError
from hfsrt.model.units import UNITS

PLAN_VERSION = 1
TIMES = ("start", "end", "setup_start", "removal_end")
CLOCKS = ("start_clock", "end_clock")
_NEEDED = ("job", "stage", "machine", "start")
_OWN = (*_NEEDED, *TIMES[1:], *CLOCKS, "machine_name", "step", "changeover_start")
_MOST_KEYS = 50
_OTHER_WORDS = {"product": "job", "centre": "stage"}


class PlanFile(NamedTuple):
    """The roles of the table's columns are the keys that hfsrt writes."""

    name: str
    table: Table
    saved: Saved | None
    sheets: list[Sheet]


def read_sheets(source: Any, notes: list[str]) -> tuple[str, list[Sheet], Saved | None]:
    """Those of a workbook, a table or a JSON plan, and the state that it carries."""
    if is_frame(source):
        return "the data frame", [from_frame(source)], None
    name, data = files.read_bytes(source)
    if workbook.is_workbook(data):
        sheets = workbook.read_workbook(name, data)
        for sheet in (own for own in sheets if own.rows and own.rows[0].cell(0) == STATE_HEADER):
            return name, sheets, from_lines(name, [text(row.cell(0)) for row in sheet.rows[1:]])
        return name, sheets, None
    if not jsonfile.is_json(name, content := files.decode(name, data, None, notes)):
        return name, [delimited.from_text(name, content)], None
    plan = jsonfile.parse_object(name, content, PLAN_VERSION)
    saved = from_data(name, plan["state"]) if "state" in plan else None
    return name, [_json_sheet(name, plan)], saved


def open_plan(source: Any, notes: list[str]) -> PlanFile:
    """Finds the table of operations."""
    name, sheets, saved = read_sheets(source, notes)
    found = (_under(sheet, at) for sheet in sheets for at in range(len(sheet.rows[:HEADER_SEARCH])))
    table = next(filter(None, found), None)
    if table is None:
        raise InputError(f"{name}: expected a plan, with the columns {', '.join(_NEEDED)}")
    for row in table.rows:
        if (version := label(table.cell(row, "version"))) not in ("", str(PLAN_VERSION)):
            raise InputError(f"{name}: version {version} is not known; upgrade hfsrt to read it")
    return PlanFile(name, table, saved, sheets)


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


def _json_sheet(name: str, data: dict[str, Any]) -> Sheet:
    operations, unit = data.get("operations"), data.get("unit")
    if not isinstance(operations, list) or not all(isinstance(op, dict) for op in operations):
        raise InputError(f"{name}: expected 'operations', a list of objects")
    keys = list(dict.fromkeys([*_OWN, *(key for op in operations for key in op)]))[:_MOST_KEYS]
    rows = [Row(i, [_cell(op.get(key)) for key in keys]) for i, op in enumerate(operations, 1)]
    timed = (*TIMES, "changeover_start") if unit in tuple(UNITS) else ()
    titles = [f"{key} ({unit})" if key in timed else key for key in keys]
    return Sheet(f"{name}, operations", [Row(0, titles), *rows])


def _cell(value: Any) -> Any:
    return "" if value is None else str(value) if isinstance(value, list | dict) else value
