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
) -> Instance:
    """An instance from a path, an open file, "-" for standard input, or a pandas or polars frame.

    A plant's tables may also come as a list of those, or as a folder of CSV files. Whatever is
    assumed or left out is named in an `InputWarning`.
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
    from hfsrt.io.saved.plans import load_plan

    check_instance(instance)
    notes: list[str] = []
    schedule = load_plan(source, instance, notes, parse_start(start))
    for note in notes:
        warnings.warn(note, InputWarning, stacklevel=2)
    return schedule
