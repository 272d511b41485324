"""The public functions for reading. Each loads its reader only when it is called."""

from __future__ import annotations

import datetime as dt
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from hfsrt.model.errors import InputWarning
from hfsrt.model.instance import Instance, check_instance
from hfsrt.model.schedule import Schedule
from hfsrt.planning.floor import Progress
from hfsrt.planning.running import RunningPlan


def read(
    source: Any,
    *,
    machines: ArrayLike | None = None,
    available: Any = None,
    removal_needs_job: bool | None = None,
    setup_needs_job: bool | None = None,
    same_order: bool | None = None,
    max_wait: Any = None,
    blocking: Any = None,
    unit: str | None = None,
    start: dt.datetime | str | None = None,
    format: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    columns: Mapping[str, str] | None = None,
    jobs_in: str | None = None,
    stage_order: Sequence[str] | None = None,
    per_piece: bool | None = None,
    header_row: int | None = None,
    skip_rows: Sequence[int] | None = None,
    keep_rows: Sequence[int] | None = None,
    tables: Mapping[str, str] | None = None,
    due_at: dt.time | str | None = None,
    zone: dt.tzinfo | str | None = None,
) -> Instance:
    """An instance from a path, an open file, "-" for standard input, or a pandas or polars frame.

    A plant's tables may also come as a list of those, or as a folder of CSV files. Whatever is
    assumed or left out is named in an `InputWarning`.

    Args:
        source: What to read: xlsx, xls, ods, CSV, JSON, or a published benchmark layout.
        machines, available, removal_needs_job, setup_needs_job, same_order, max_wait, blocking:
            As for `Instance`, in the file's unit. They overrule the file.
        unit: Of the times, where the file does not say.
        start: The clock time of time 0, which dates and shifts need.
        format: The layout, where the contents leave it open.
        sheet: Which sheet holds the orders, or which case of a benchmark file is meant.
        encoding: Of a text file without a byte-order mark.
        decimal: The decimal mark, "." or ",".
        dates: "dmy" or "mdy", where the dates leave it open.
        columns: A role for some columns, by header or letter, as in {"Cleaning": "removal"}.
        jobs_in: "rows" or "columns".
        stage_order: The names of the stages, first to last.
        per_piece: Whether processing times are multiplied by the quantity.
        header_row: Where the header is; 0 for none.
        skip_rows, keep_rows: Rows that are no jobs, and rows that are.
        tables: A role for some sheets or files, as in {"Stock": "unused"}.
        due_at: What a due date without a time means: a time of day, or "end". By default 00:00.
        zone: The plant's time zone, such as "Europe/Berlin"; by default that of `start`.
    """
    given = {name: value for name, value in locals().items() if name != "source"}
    from hfsrt.io.loading import load_instance
    from hfsrt.io.options import ReadOptions

    instance = load_instance(source, ReadOptions(**given))
    for note in instance.notes:
        warnings.warn(note, InputWarning, stacklevel=2)
    return instance


def read_plan(
    source: Any, instance: Instance, *, start: dt.datetime | str | None = None
) -> Schedule:
    """A saved or edited plan in CSV, xlsx or JSON. Use `verify` to check it against the rules.

    `start` is the clock time of time 0, which is otherwise taken from the plan.
    """
    from hfsrt.io.options import parse_start
    from hfsrt.io.saved.plan_table import open_plan
    from hfsrt.io.saved.plans import load_plan

    check_instance(instance)
    notes: list[str] = []
    schedule = load_plan(open_plan(source, notes), instance, notes, parse_start(start))
    for note in notes:
        warnings.warn(note, InputWarning, stacklevel=2)
    return schedule


def read_running_plan(source: Any, book: Instance) -> RunningPlan:
    """A saved plan, to go on from. A workbook or JSON plan remembers all earlier days.

    `book` may have changed since. If the plan is a CSV file or has been edited, it must be the
    instance that the plan was made for.
    """
    from hfsrt.io.saved.plan_table import open_plan
    from hfsrt.io.saved.running import running_plan

    check_instance(book)
    notes: list[str] = []
    plan = running_plan(open_plan(source, notes), book, notes, None)
    for note in notes:
        warnings.warn(note, InputWarning, stacklevel=2)
    return plan


def read_progress(
    source: Any, book: Instance, *, start: dt.datetime | str | None = None
) -> list[Progress]:
    """Reports from a table with Order, Stage or Step, and Machine, Started, Ended or Done.

    `start` is the clock time of time 0, which dates need.
    """
    from hfsrt.io.options import ReadOptions
    from hfsrt.io.progress import ProgressReader, progress_tables

    check_instance(book)
    options = ReadOptions(start=start)  # type: ignore[arg-type]
    return ProgressReader(book, options, None).read(progress_tables(source, []))
