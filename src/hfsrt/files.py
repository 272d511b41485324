"""The public functions for files. Each loads its reader or writer only when it is called."""

from __future__ import annotations

import datetime as dt
import os
import warnings
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from hfsrt.model.errors import InputWarning
from hfsrt.model.instance import Instance, check_instance
from hfsrt.model.result import Result
from hfsrt.model.schedule import Schedule


def read(
    source: Any,
    *,
    machines: ArrayLike | None = None,
    available: Any = None,
    removal_needs_job: bool | None = None,
    setup_needs_job: bool | None = None,
    unit: str | None = None,
    start: dt.datetime | str | None = None,
    format: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Instance:
    """An instance from a path, an open file, "-" for standard input, or a pandas or polars frame.

    Whatever is left out is named in an `InputWarning`.
    """
    from hfsrt.io.options import ReadOptions, parse_start
    from hfsrt.io.reading import load_instance

    options = ReadOptions(
        machines=machines,
        available=available,
        removal_needs_job=removal_needs_job,
        setup_needs_job=setup_needs_job,
        unit=unit,
        start=parse_start(start),
        format=format,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
    )
    instance = load_instance(source, options)
    for note in options.notes:
        warnings.warn(note, InputWarning, stacklevel=2)
    return instance


def read_plan(source: Any, instance: Instance) -> Schedule:
    """A saved or edited plan in CSV, xlsx or JSON. Use `verify` to check it against the rules."""
    from hfsrt.io.plans import load_plan

    check_instance(instance)
    return load_plan(source, instance, [])


def write_plan(
    result: Result, path: str | os.PathLike[str], *, start: dt.datetime | str | None = None
) -> None:
    """Save as csv, json, xlsx, svg, html, png or pdf, by extension. `start` adds clock times."""
    from hfsrt.io.options import parse_start
    from hfsrt.report.plan import Plan
    from hfsrt.report.saving import save_plan

    save_plan(Plan(result, parse_start(start)), Path(path))
