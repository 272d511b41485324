"""The columns that describe a job: dates, quantity, weight and labels. And those left out."""

from __future__ import annotations

import datetime as dt
from typing import Any

from hfsrt.io.cells.sheet import text
from hfsrt.io.options import ReadOptions
from hfsrt.io.reading.contents import Contents, amount
from hfsrt.io.reading.headers import suggestion
from hfsrt.io.reading.model import STAGE_TIMES, Reading, Table
from hfsrt.io.reading.words import BATCH_WORDS, DATE_WORDS, STAGE_WORDS
from hfsrt.io.values.dates import is_week, numbered_date, time_of_day

_PLAIN_ROLES = (
    "release",
    "due",
    "deadline",
    "quantity",
    "family",
    "parent",
    "removal_needs_job",
    "setup_needs_job",
)
_BEGINS = {"start", "available", "ready", "material", "release", "released", "arrival", "earliest"}
_NEAR_THE_START = dt.timedelta(days=3 * 365)


def _keys(table: Table, columns: list[Contents], *roles: str) -> list[Any]:
    names = [columns[column.index].names for column in table.having(*roles)]
    return list(zip(*names, strict=True)) if names else list(range(len(table.rows)))


def find_details(
    table: Table, columns: list[Contents], options: ReadOptions, reading: Reading
) -> None:
    """Give the open columns the roles that describe a job."""
    by_row = table.find("stage") is not None
    for column in sorted(columns, key=lambda c: c.header.rank):
        role = _role(table, column, columns, options) if column.open else None
        if role is None:
            continue
        if role == "quantity" and (table.kind == "routing" or table.find(role)):
            role = "batch" if column.header.words & BATCH_WORDS else role
        if role == "due" and table.find(role) and column.header.words == {"deadline"}:
            role = "deadline"  # beside a due date it is the firm one
        rival = table.find(role)
        if rival is None:
            column.column.take_by_header(role)
        elif role in ("release", "due") and column.header.rank == columns[rival.index].header.rank:
            both = columns[rival.index], column
            if (
                role == "due"
                and {c.mostly("date") for c in both} == {True, False}
                and not rival.overruled
            ):
                for part in both:  # "Due date" and "Due time"
                    part.column.take(role, "a date, and a time of day on it")
            elif not rival.overruled:
                reading.problems.append(
                    f"{table.header_place(column.column)}: means the same as {rival.title!r}; "
                    f"give {table.option(column.column, 'ignore')}"
                )
    if not by_row and not options.parallel and (counts := table.find("machines")):
        counts.role = ""
    for dated in table.having("release", "due", "deadline", "available"):
        _read_dates(table, columns[dated.index], columns, options, reading)


def _role(
    table: Table, column: Contents, columns: list[Contents], options: ReadOptions
) -> str | None:
    meaning, by_row = column.meaning, table.find("stage") is not None
    if not column.sample and meaning != "release":
        return "ignore" if meaning in ("due", "deadline") else None
    if meaning in ("quantity", "completed", "base", "lot"):
        is_open = any(c.meaning == "quantity" and c.header.rank < 0 for c in columns)
        return (
            meaning
            if column.mostly("number") and not (meaning == "completed" and is_open)
            else None
        )
    if meaning in _PLAIN_ROLES or (meaning == "product" and not table.find("product")):
        return meaning
    if column.mostly("date") and column.header.words & {"available", "ready", "availability"}:
        return "release" if meaning != "available" or not by_row else meaning
    if meaning == "delivery":
        dated = column.mostly("date") or column.header.words & DATE_WORDS
        return "due" if dated and not options.parallel else "delivery" if options.parallel else None
    if meaning == "weight":
        return meaning if column.whole and 0 not in map(amount, column.sample) else None
    if meaning == "after":
        # Between operations, it names operations and not jobs.
        jobs = {name for c in table.having("job") for name in columns[c.index].names}
        if by_row and not {*jobs, *options.left} & set(map(text, column.sample)):
            return "after_step" if table.find("sequence") else None
        return meaning
    if meaning == "machines":
        return meaning if column.whole and (by_row or options.parallel) else None
    if meaning == "available" and not column.mostly("text"):
        by_job = column.follows(_keys(table, columns, "job"))
        by_stage = table.find("machines") or any(c.meaning == "machines" for c in columns)
        if (by_row or options.parallel) and (by_stage or not by_job):
            return "available"
        return "release" if "busy" not in column.header.words else None
    return None


def _read_dates(
    table: Table,
    contents: Contents,
    columns: list[Contents],
    options: ReadOptions,
    reading: Reading,
) -> None:
    """Whether its numbers are dates and its times are times of day; and whether it can be used."""
    column, start, place = contents.column, options.start, table.header_place(contents.column)
    if not contents.sample:
        return
    if any(map(is_week, contents.sample)):
        column.role, contents.meaning = "", "week"
        return
    times = [columns[c.index] for c in table.having("processing")]
    days = [numbered_date(cell) for cell in contents.sample]
    numbers = [day for day in days if day]
    if (
        numbers
        and not column.unit
        and len(numbers) == contents.kinds["number"]
        and not column.dates
    ):
        work = (
            sum(amount(cell) or 0 for c in times for cell in c.sample) * len(table.rows) / len(days)
        )
        far = 3 * work < min(amount(cell) or 1e99 for cell in contents.sample)
        near = start is None or all(abs(day - start) < _NEAR_THE_START for day in numbers)
        said = contents.header.words & DATE_WORDS
        column.dates = bool(contents.kinds["date"] or (near and far and (said or start)))
        if column.dates and start:
            reading.notes.append(
                f"{place}: its numbers are read as dates, the first as {numbers[0]:%Y-%m-%d}; "
                f"if they are times, give {table.option(column, f'{column.role} (min)')}"
            )
        elif near and start:
            reading.problems.append(
                f"{place}: its numbers could be dates or times; give "
                f"{table.option(column, f'{column.role} (date)')} or "
                f"{table.option(column, f'{column.role} (min)')}"
            )
    if start and not column.unit and any(time_of_day(cell) is not None for cell in contents.sample):
        # Among durations in h:mm:ss, one more is a duration unless it could be on the clock.
        spans = any(":" in str(cell) for c in times for cell in c.sample[:20])
        since = start - dt.datetime.combine(start, dt.time())
        early = any((time_of_day(c) or dt.timedelta()) < since for c in contents.sample)
        column.clock = column.clock or not (spans and early) or len(table.having(column.role)) > 1
        if len(table.having(column.role)) == 1:
            how, other = (
                ("times of day", "s") if column.clock else ("time since the start", "clock")
            )
            reading.notes.append(
                f"{place}: read as {how}; otherwise give "
                + table.option(column, f"{column.role} ({other})")
            )
    if column.role == "due" and not start and (column.dates or contents.kinds["date"]):
        for part in table.having("due"):
            part.take("ignore", "dates need --start")
        reading.notes.append(f"{place}: not used; dates need --start")


def find_pieces(table: Table, quantity: bool, options: ReadOptions, reading: Reading) -> None:
    """Which times are multiplied by the quantity."""
    routing = table.kind == "routing"
    for column in table.having(*STAGE_TIMES):
        if options.per_piece is False:
            column.pieces = 0
        elif column.role == "processing" and column.pieces is None:
            fixed = any(c.pieces for c in table.having("processing") if c.stage == column.stage)
            said = options.per_piece or table.having("base", "batch") or (routing and quantity)
            column.pieces = 0 if fixed else 1 if said else None
            column.per_base = bool(column.pieces and table.having("base", "batch"))
        if column.pieces and not quantity:
            reading.problems.append(
                f"{table.header_place(column)}: is a time per piece, "
                "but no column is the quantity; "
                'give --column "HEADER=quantity", or --no-per-piece for one piece a job'
            )
    plain = [c for c in table.having("processing") if c.pieces is None and c.unit_column is None]
    if quantity and plain:
        reading.notes.append(
            f"{table.sheet.origin}: the quantity is not used for {table.name(plain[0])!r}, which "
            "counts for the whole job; if the processing times are per piece, give --per-piece"
        )
    elif routing and not quantity:
        reading.notes.append(
            f"{table.sheet.origin}: the orders have no quantity, so each is 1 piece"
        )


def leave_out_rest(table: Table, columns: list[Contents], reading: Reading) -> None:
    """A column that could change the plan gets a note of its own. The others share one."""
    keys, labels = _keys(table, columns, "job"), []
    jobs = {name for column in table.having("job") for name in columns[column.index].names}
    known = [c.index for c in table.columns if c.role]
    for contents in (c for c in columns if c.open):
        column, place = contents.column, table.header_place(contents.column)
        if not contents.sample:
            column.take("ignore", "it is empty")
            continue
        numbers = contents.kinds["number"] and not contents.counts_rows
        named = set(map(text, contents.sample))
        own = any(text(cell) in key for cell, key in zip(contents.cells, keys, strict=True) if jobs)
        if named <= jobs and contents.mostly("text") and not own:
            reading.problems.append(
                f"{place}: names other orders; give {table.option(column, 'after')} if those must "
                f"end first, {table.option(column, 'parent')} if they wait for this one, or "
                + table.option(column, "ignore")
            )
        timed = table.find("processing") is not None
        if (
            numbers
            and timed
            and contents.meaning in (None, "time")
            and (meant := suggestion(column.title))
        ):
            reading.problems.append(
                f"{place}: is not known; did you mean {meant!r}? "
                f"If it is no time, give {table.option(column, 'ignore')}"
            )
        elif (
            numbers
            and not column.title
            and table.header_line is not None
            and 0 < column.index < max(known, default=0)
        ):
            reading.problems.append(
                f"{table.sheet.place(table.top)}: column {column.index + 1} has numbers "
                f"but no header; name it, or give {table.option(column, 'ignore')}"
            )
        describes = table.kind == "orders" and bool(column.title) and not contents.counts_rows
        column.take("label" if describes and contents.follows(keys) else "ignore", "it is no time")
        if advice := _advice(table, contents):
            column.why = advice[0]
            reading.notes.append(f"{place}: not used, since {advice[0]}; {advice[1]}")
        elif column.role != "label" or contents.meaning not in ("label", "status"):
            labels.append(repr(table.name(column)))
    if labels:
        reading.notes.append(
            f"{table.sheet.origin}: columns not used for planning: {', '.join(labels)}"
        )


def _advice(table: Table, contents: Contents) -> tuple[str, str] | None:
    """Why a column that could matter is left out, and how to bring it in."""
    column, meaning = contents.column, contents.meaning

    def use(what: str, role: str) -> str:
        return f"if it is {what}, give {table.option(column, role)}"

    if meaning == "week":
        return "a week number is no time", "for due dates, enter dates and give --start"
    if meaning in ("priority", "weight"):
        return "its scale is not clear", use(
            "a whole number that is higher for urgent jobs", "weight"
        )
    if meaning == "after":
        return "it names no job", use("the jobs that must end first", "after")
    if meaning in ("machine", "centre", "stage"):
        if table.find("stage") and meaning == "machine":
            return "no sheet names the machines", "add a sheet with the columns Stage and Machine"
        return "the stages are found elsewhere", use("the stage", "stage")
    if contents.mostly("date") or meaning in ("due", "release", "delivery", "start", "available"):
        begins = meaning in ("start", "release", "available") or contents.header.words & _BEGINS
        role = "release" if begins else "due"
        return "it is not clear what it marks", use(f"the {role} date", role)
    if (
        not contents.mostly("number")
        or contents.counts_rows
        or not (contents.could_be_time or meaning in ("other time", "rate"))
    ):
        return None
    kind = next(
        (STAGE_WORDS[w] for w in sorted(contents.header.words) if w in STAGE_WORDS), "setup"
    )
    first = table.find("processing")
    role = kind if first is None or first.stage is None else f"{kind}:{first.stage}"
    why = "its header names no time on a machine" if meaning else "its header is not known"
    return why, use(f"a {kind} time", role) + " (or =removal, =quantity, =due and so on)"
