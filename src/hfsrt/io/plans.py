"""Reads a plan back. Only job, stage, machine and start count; other columns are for people."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from fractions import Fraction
from typing import Any

import numpy as np

from hfsrt.io import files, jsonfile, workbook
from hfsrt.io.cells import CellError, decimal_mark, parse_time
from hfsrt.io.headers import header_score, key
from hfsrt.io.reading import is_json
from hfsrt.io.sheet import Problems, Row, Sheet, from_frame, from_text, is_frame, text
from hfsrt.io.table import Table, find_table
from hfsrt.model.checks import MAX_TIME
from hfsrt.model.errors import InputError, ScheduleError
from hfsrt.model.instance import Instance
from hfsrt.model.schedule import Schedule
from hfsrt.model.units import UNITS

PLAN_VERSION = 1
_FIELDS = ("job", "stage", "machine", "start")


def load_plan(source: Any, instance: Instance, notes: list[str]) -> Schedule:
    """An unreadable cell is an `InputError`; a wrong set of operations, a `ScheduleError`."""
    table = _plan_table(source, notes)
    job_at, stage_at, machine_at, start_at = (
        min((h.rank, i) for i, h in table.columns.items() if h.field == field)[1]
        for field in _FIELDS
    )
    find_job, find_stage = _finder(instance.job_names), _finder(instance.stage_names)
    mark = decimal_mark(table.cells(start_at), table.sheet.delimiter)
    works = instance.setup + instance.processing + instance.removal > 0
    start, machine = np.zeros(works.shape, np.int64), np.full(works.shape, -1)
    seen: dict[tuple[int, int], int] = {}
    problems = Problems()
    broken: list[str] = []
    for row in table.rows:
        job, stage = find_job(text(row.cell(job_at))), find_stage(text(row.cell(stage_at)))
        if job is None or stage is None:
            at, names = (
                (job_at, instance.job_names) if job is None else (stage_at, instance.stage_names)
            )
            close = (
                get_close_matches(text(row.cell(at)), names[:5000], 1) if len(broken) < 20 else []
            )
            hint = f"; did you mean {close[0]!r}?" if close else ""
            broken.append(
                f"{table.place(row, at)}: {text(row.cell(at))!r} is not in the line{hint}"
            )
            continue
        if seen.setdefault((job, stage), row.line) != row.line:
            broken.append(f"{table.sheet.place(row.line)}: repeats row {seen[job, stage]}")
        number = re.fullmatch(r"(?i)(?:m|machine)? ?([0-9]{1,9})", _label(row.cell(machine_at)))
        if number:
            machine[job, stage] = int(number[1]) - 1
        else:
            problems.append(f"{table.place(row, machine_at)}: enter a machine number from 1 up")
        try:
            start[job, stage] = _ticks(
                row.cell(start_at), mark, table.columns[start_at].unit, instance
            )
        except CellError as error:
            problems.append(f"{table.place(row, start_at)}: {error}")
    problems.raise_any()
    broken += [
        f"job {instance.job_names[j]!r} is missing from stage {instance.stage_names[k]}"
        for j, k in np.argwhere(works).tolist()
        if (j, k) not in seen
    ]
    if broken:
        raise ScheduleError(broken)
    return Schedule(start, machine)


def _plan_table(source: Any, notes: list[str]) -> Table:
    if is_frame(source):
        name, sheets = "the data frame", [from_frame(source)]
    else:
        name, data = files.read_bytes(source)
        if workbook.is_workbook(data):
            sheets = workbook.read_workbook(name, data)
        elif is_json(name, content := files.decode(name, data, None, notes)):
            sheets = [_json_sheet(name, content)]
        else:
            sheets = [from_text(name, content, header_score)]
    table = next(filter(None, (find_table(sheet, _FIELDS) for sheet in sheets)), None)
    if table is None:
        raise InputError(f"{name}: expected a plan, with the columns {', '.join(_FIELDS)}")
    index = table.find("version")
    for row in table.rows if index is not None else ():
        if (version := _label(row.cell(index or 0))) not in ("", str(PLAN_VERSION)):
            raise InputError(f"{name}: version {version} is not known; upgrade hfsrt to read it")
    return table


def _label(cell: Any) -> str:
    """A data frame may have written the number 1 as 1.0."""
    return re.sub(r"^([0-9]+)[.,]0+$", r"\1", text(cell))


def _json_sheet(name: str, content: str) -> Sheet:
    data = jsonfile.parse_object(name, content, PLAN_VERSION)
    operations, unit = data.get("operations"), data.get("unit")
    if not isinstance(operations, list) or not all(isinstance(op, dict) for op in operations):
        raise InputError(f"{name}: expected 'operations', a list of objects")
    rows = [Row(i, [op.get(field, "") for field in _FIELDS]) for i, op in enumerate(operations, 1)]
    header = Row(0, [*_FIELDS[:3], f"start ({unit})" if unit in tuple(UNITS) else "start"])
    return Sheet(f"{name}, operations", [header, *rows])


def _finder(names: Sequence[str]) -> Callable[[str], int | None]:
    """Exact names first, then what a spreadsheet makes of them: 7 for 007, and no leading quote."""

    def loose(name: str) -> str:
        return key(_label(name)).lstrip("0")

    exact = {name: i for i, name in enumerate(names)}
    exact |= {escape(name): i for i, name in enumerate(names)}
    alike: dict[str, int | None] = {}
    for i, name in enumerate(names):
        alike[loose(name)] = None if loose(name) in alike else i
    return lambda name: exact[name] if name in exact else alike.get(loose(name))


def escape(name: str) -> str:
    """In CSV, a quote in front keeps a spreadsheet from running a name as a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name


def _ticks(cell: Any, mark: str, header_unit: str | None, instance: Instance) -> int:
    amount, unit = parse_time(cell, mark)
    unit = unit or header_unit
    ticks = Fraction(amount) * instance.scale
    if unit and instance.unit:
        ticks = ticks * UNITS[unit] / UNITS[instance.unit]
    if ticks.denominator != 1 or ticks > MAX_TIME:
        raise CellError(f"{cell} is too large, or finer than the times of the order book; round it")
    return int(ticks)
