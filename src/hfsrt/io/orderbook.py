"""From sheets to the arguments of `Instance`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from hfsrt.io.cells import is_date
from hfsrt.io.headers import STAGE_FIELDS, header_score
from hfsrt.io.machines import free_times, stage_machines
from hfsrt.io.options import ReadOptions
from hfsrt.io.routes import Routes, column_stage, row_per_job, row_per_operation
from hfsrt.io.scaling import Series, to_ticks
from hfsrt.io.sheet import HEADER_SEARCH, MAX_CELLS, Problems, Sheet
from hfsrt.io.shop import FLAGS, Shop
from hfsrt.io.table import Table, find_table, keep_columns, keep_rows
from hfsrt.model.errors import InputError

_JOB_FIELDS = ("release", "due", "delivery")


def read_order_book(name: str, sheets: list[Sheet], options: ReadOptions) -> dict[str, Any]:
    problems, shop, notes = Problems(), Shop(), options.notes
    others = [sheet for sheet in sheets if not (sheet.title and shop.read_sheet(sheet, problems))]
    table = _choose_table(name, others, options)
    fields = {"job", "stage", "machines", "available", "release", "due", *STAGE_FIELDS, *FLAGS}
    if table.find("stage") is None or any(
        header.field == "processing" and header.stage is not None
        for header in table.columns.values()
    ):
        fields -= {"stage", "available"} if options.parallel else {"stage", "machines", "available"}
    keep_columns(table, fields | ({"delivery"} if options.parallel else set()), problems, notes)
    if table.find("processing") is None:
        raise _no_table(name, [table.sheet])
    keep_rows(table, problems, notes)
    shop.read_machines(table, problems)
    for flag in FLAGS:
        if (index := table.find(flag)) is not None:
            for row in table.rows:
                if row.cell(index) != "":
                    shop.read_flag(flag, row.cell(index), table.place(row, index), problems)
    if (index := table.find("stage")) is None:
        routes = row_per_job(table, problems)
    else:
        routes = row_per_operation(table, index, shop, problems, notes)
    machines = stage_machines(name, routes, shop, options, problems)

    columns = _time_columns(table, options, problems)
    free = free_times(routes, shop, options) if machines else []
    unit = options.unit or shop.unit
    named = {series.unit for series in columns.values()}
    if options.unit and len(named) == 1 and named != {None} and options.unit not in named:
        problems.append(f"{name}: the headers say {named.pop()}, but --unit says {options.unit}")
    ticks = to_ticks(
        [*columns.values(), *free],
        problems,
        unit=unit,
        decimal=options.decimal,
        delimiter=table.sheet.delimiter,
    )
    arguments = _arrange(table, routes, dict(zip(columns, ticks.series, strict=False)), problems)
    if free:
        arguments["available"] = [
            times * count if len(times) == 1 else times
            for times, count in zip(ticks.series[len(columns) :], machines, strict=True)
        ]
    names = {"job_names": routes.jobs, "stage_names": list(routes.stages.values())}
    units = {"scale": ticks.scale, "unit": ticks.unit}
    return {"machines": machines, **arguments, **names, **units, **shop.flags, **options.flags()}


def _no_table(name: str, sheets: list[Sheet]) -> InputError:
    rows = [(sheet, row) for sheet in sheets for row in sheet.rows[:HEADER_SEARCH]]
    if not rows:
        return InputError(f"{name}: is empty")
    sheet, row = max(rows, key=lambda pair: header_score(pair[1].cells))
    return InputError(
        f"{sheet.place(row.line)}: no processing times among {list(row.cells)!r:.120}; expected a "
        "header like job,p1,rm1,p2,rm2 or job,stage,processing,removal"
    )


def _choose_table(name: str, sheets: list[Sheet], options: ReadOptions) -> Table:
    if options.sheet is not None:
        titles = ", ".join(repr(sheet.title) for sheet in sheets if sheet.title)
        sheets = [sheet for sheet in sheets if sheet.title.casefold() == options.sheet.casefold()]
        if not sheets:
            raise InputError(f"{name}: has no sheet {options.sheet!r}; it has {titles or 'none'}")
    found = (find_table(s, ("processing",)) or find_table(s, ("job", "removal")) for s in sheets)
    tables = list(filter(None, found))
    if not tables:
        raise _no_table(name, sheets)
    if len(tables) > 1:
        tables = [t for t in tables if t.rows and len(t.columns) > 1] or tables
    if len(tables) > 1:
        titles = ", ".join(repr(table.sheet.title) for table in tables)
        raise InputError(f"{name}: the sheets {titles} all hold jobs; choose one with --sheet")
    unused = [repr(sheet.title) for sheet in sheets if sheet.rows and sheet is not tables[0].sheet]
    if unused:
        options.notes.append(f"{name}: sheets not used: {', '.join(unused)}")
    return tables[0]


def _time_columns(table: Table, options: ReadOptions, problems: Problems) -> dict[int, Series]:
    def places(index: int) -> Callable[[int], str]:
        return lambda i: table.place(table.rows[i], index)

    columns = {}
    by_job = table.find("stage") is None
    for index, header in table.columns.items():
        if header.field not in (*STAGE_FIELDS, *_JOB_FIELDS):
            continue
        cells = table.cells(index)
        # Due dates matter only to lateness, which says so if it finds none.
        if header.field == "due" and cells.count("") == len(cells) > 0:
            continue
        if header.field == "due" and not options.start and any(map(is_date, cells)):
            options.notes.append(f"{table.header_place(header)}: not used; dates need --start")
            continue
        for row, cell in zip(table.rows, cells, strict=True):
            if cell != "":
                continue
            if header.field == "processing":
                problems.append(
                    f"{table.place(row, index)}: is empty; enter the time, or 0 to skip the stage"
                )
            elif index >= len(row.cells) and table.sheet.delimiter:
                problems.append(
                    f"{table.place(row, index)}: the line ends early; enter a time or 0"
                )
            elif header.field == "due" and by_job:
                problems.append(f"{table.place(row, index)}: is empty; give every job a due date")
        if "" in cells and header.field != "due" and (by_job or header.field in STAGE_FIELDS[:3]):
            options.notes.append(f"{table.header_place(header)}: empty cells count as 0")
        start = options.start if header.field in _JOB_FIELDS[:2] else None
        columns[index] = Series(cells, places(index), header.unit, start)
    return columns


def _arrange(
    table: Table, routes: Routes, ticks: dict[int, list[int]], problems: Problems
) -> dict[str, Any]:
    count, stages = max(routes.job_of_row, default=-1) + 1, list(routes.stages)
    if count * len(stages) > MAX_CELLS:
        raise InputError(f"{table.sheet.origin}: over the limit of {MAX_CELLS:,} operations")
    arguments: dict[str, Any] = {}
    for index, values in ticks.items():
        header = table.columns[index]
        field = str(header.field)
        if field in _JOB_FIELDS:
            given: dict[int, int] = {}
            for row, job, value in zip(table.rows, routes.job_of_row, values, strict=True):
                if row.cell(index) != "" and given.setdefault(job, value) != value:
                    problems.append(f"{table.place(row, index)}: differs from the job's first row")
            if field == "due" and len(given) < count:
                problems.append(f"{table.header_place(header)}: give every job a due date")
            arguments[field] = [given.get(job, 0) for job in range(count)]
            continue
        width = len(stages) - (field == "transport")
        if field not in arguments:
            arguments[field] = [[0] * width for _ in range(count)]
        own = routes.stage_of_row
        if own is None:
            own = [stages.index(column_stage(header))] * count
        for row, job, stage, value in zip(table.rows, routes.job_of_row, own, values, strict=True):
            if stage < width:
                arguments[field][job][stage] = value
            elif value:
                problems.append(
                    f"{table.place(row, index)}: transport is the time to the next stage, and "
                    "this is the last; enter 0"
                )
    problems.raise_any()
    return arguments
