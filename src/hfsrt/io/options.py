"""What a caller can say about a file, beyond what the file says itself."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, field
from typing import Any

from hfsrt.model.errors import InputError
from hfsrt.model.units import UNITS

FORMATS = ("table", "json", "stage-rows", "job-rows", "rpq", "pcmax")


@dataclass
class ReadOptions:
    """Reading adds to `notes` whatever it leaves out or assumes."""

    machines: Any = None
    available: Any = None
    removal_needs_job: bool | None = None
    setup_needs_job: bool | None = None
    unit: str | None = None
    start: dt.datetime | None = None
    format: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    parallel: bool = False  # one stage, where delivery times count
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        for name, allowed in ("format", FORMATS), ("unit", (*UNITS,)), ("decimal", (".", ",")):
            if getattr(self, name) not in (None, *allowed):
                choices = ", ".join(map(repr, allowed))
                raise InputError(f"{name}: {getattr(self, name)!r} is not one of {choices}")

    def flags(self) -> dict[str, bool]:
        given = {name: getattr(self, name) for name in ("removal_needs_job", "setup_needs_job")}
        return {name: value for name, value in given.items() if value is not None}


def parse_start(start: dt.datetime | str | None) -> dt.datetime | None:
    """Clock times are local and plain: a time zone is dropped."""
    if start is None or isinstance(start, dt.datetime):
        return start and start.replace(tzinfo=None)
    try:
        return dt.datetime.fromisoformat(start).replace(tzinfo=None)
    except (ValueError, TypeError):
        raise InputError(f"start: {start!r} is not a date and time like 2027-01-04 06:00") from None
