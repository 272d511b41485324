"""What a caller can say about a file, beyond what the file says itself."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from hfsrt.io.values.dates import time_of_day
from hfsrt.model import checks
from hfsrt.model.errors import InputError
from hfsrt.model.units import UNITS

FORMATS = (
    "table",
    "json",
    "stage-rows",
    "job-rows",
    "rpq",
    "pcmax",
    "pairs",
    "unrelated",
    "weighted-tardiness",
    "flexible",
)
CHOICES = {
    "format": FORMATS,
    "unit": (*UNITS,),
    "decimal": (".", ","),
    "jobs_in": ("rows", "columns"),
    "dates": ("dmy", "mdy"),
    "per_piece": (True, False),
}
FLAGS = ("removal_needs_job", "setup_needs_job", "same_order")


@dataclass
class ReadOptions:
    """Reading adds to `notes` whatever it leaves out or assumes, and may fill in some options."""

    machines: Any = None
    available: Any = None
    removal_needs_job: bool | None = None
    setup_needs_job: bool | None = None
    same_order: bool | None = None
    max_wait: Any = None
    blocking: Any = None
    unit: str | None = None
    start: dt.datetime | None = None
    format: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None
    columns: Mapping[str, str] | None = None
    jobs_in: str | None = None
    stage_order: Sequence[str] | None = None
    per_piece: bool | None = None
    header_row: int | None = None
    skip_rows: Sequence[int] | None = None
    keep_rows: Sequence[int] | None = None
    tables: Mapping[str, str] | None = None
    due_at: Any = None
    zone: Any = None
    objective: str | None = None
    left: Collection[str] = ()  # orders that were in the book once, which others may still name
    asked: Any = None  # a sheet of further orders
    parallel: bool = False  # one stage, where delivery times count
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if getattr(self, name) not in (None, *allowed):
                choices = ", ".join(map(repr, allowed))
                raise InputError(f"{name}: {getattr(self, name)!r} is not one of {choices}")
        for name in ("columns", "tables"):
            if not isinstance(given := getattr(self, name), Mapping | None):
                raise InputError(f"{name}: expected a dict of roles, got {given!r:.60}")
        if self.header_row is not None:
            self.header_row = checks.whole(self.header_row, "header_row")
        for name in ("skip_rows", "keep_rows"):
            lines = checks.sequence(getattr(self, name) or (), name)
            setattr(self, name, [checks.whole(line, name) for line in lines])
        if self.stage_order is not None:
            self.stage_order = list(map(str, checks.sequence(self.stage_order, "stage_order")))
        self.due_at, self.zone = parse_due_at(self.due_at), parse_zone(self.zone)
        self.take_start(self.start)

    def take_start(self, start: dt.datetime | str | None) -> None:
        """Clock times are those of the plant's zone, which is by default that of the start."""
        if (moment := _moment(start)) and moment.tzinfo:
            self.zone = self.zone or moment.tzinfo
            moment = moment.astimezone(self.zone)
        self.start = parse_start(moment)

    @property
    def stages(self) -> int | None:
        """How many the caller expects."""
        if self.machines is None:
            return 1 if self.parallel else (self.stage_order and len(self.stage_order)) or None
        return len(checks.sequence(self.machines, "machines (one count for each stage)"))

    def flags(self) -> dict[str, bool]:
        given = {name: getattr(self, name) for name in FLAGS}
        return {name: value for name, value in given.items() if value is not None}

    def between_stages(self, name: str, stages: int) -> list[Any] | None:
        """`max_wait` or `blocking`, of which one value serves all stages but the last."""
        given = getattr(self, name)
        if given is None:
            return None
        values = list(given) if checks.is_list(given) else [given]
        if len(values) not in (1, stages - 1):
            raise InputError(
                f"{name}: expected one value, or one after each stage but the last ({stages - 1})"
            )
        return values * (stages - 1) if len(values) == 1 else values

    def free_times(self, stages: int) -> list[list[Any]]:
        """`available`, with a list for each stage."""
        if not hasattr(self.available, "__len__") or len(self.available) != stages:
            raise InputError(f"available: expected {stages} lists of times, one for each stage")
        return [list(times) if checks.is_list(times) else [times] for times in self.available]


def parse_start(start: dt.datetime | str | None) -> dt.datetime | None:
    """As the wall clock of its own time zone shows it."""
    moment = _moment(start)
    return moment and moment.replace(tzinfo=None)


def _moment(start: dt.datetime | str | None) -> dt.datetime | None:
    if start is None or isinstance(start, dt.datetime):
        return start
    try:
        return dt.datetime.fromisoformat(start)
    except (ValueError, TypeError):
        raise InputError(f"start: {start!r} is not a date and time like 2027-01-04 06:00") from None


def parse_due_at(given: Any) -> dt.timedelta | None:
    """The time of day that a due date without one means."""
    if given is None or isinstance(given, dt.timedelta):
        return given
    if str(given).strip().lower() in ("end", "end of day"):
        return dt.timedelta(days=1)
    if (time := time_of_day(given)) is None:
        raise InputError(f"due_at: {given!r:.40} is neither a time of day like 17:00, nor 'end'")
    return time


def parse_zone(given: Any) -> dt.tzinfo | None:
    """A name such as Europe/Berlin."""
    if given is None or isinstance(given, dt.tzinfo):
        return given
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(given)
    except (KeyError, ValueError, TypeError, OSError):
        raise InputError(f"zone: {given!r:.60} is no time zone like Europe/Berlin") from None
