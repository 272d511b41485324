"""Dates and times of day, in the spellings that exports use."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from hfsrt.io.values.times import CellError, moment

_MONTHS = (
    "jan jän ene gen janv",
    "feb fév fev févr",
    "mar mär mrz mrt maa",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aoû aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez déc dic",
)
_MONTH = {word: number for number, words in enumerate(_MONTHS, 1) for word in words.split()}
_TIME = (
    r"(\d{1,2})(?:[:h](\d\d)(?::(\d\d)(?:[.,](\d{1,6})\d*)?)?|(?= ?[ap]\.?m))(?: ?([ap])\.?m\.?)?"
)
_TIME_OF_DAY = re.compile(rf"(?i){_TIME}(?: ?(?:uhr|h))?")
_PIECE = r"(\d{1,4}|[^\W\d_]{3,10})(?:st|nd|rd|th)?"
_DATE = re.compile(
    rf"(?i)(?:[^\W\d_]{{2,10}}\.?,? )??{_PIECE}([-./, 年]+(?:de )?)"
    rf"{_PIECE}[-./, 月]+(?:de )?(\d{{1,4}})[.日]?"
    rf"(?:[ T,]+{_TIME}(?: ?uhr)?(?: ?(Z|UTC|[+-]\d\d(?::?\d\d)?))?)?"
)
_WEEK = re.compile(r"(?i)(?:\d{4}[-/ ]?)?(?:[ck]?w|wk|week|sem|s)\.? ?\d{1,2}(?:[-/ ]\d{2,4})?")
_EPOCH = dt.datetime(1899, 12, 30)


def is_date(cell: Any) -> bool:
    """Whether the cell is a date, or is spelt like one."""
    if isinstance(cell, dt.date):
        return cell.year > 1900
    return type(cell) is str and not cell.isdigit() and _pieces(cell) is not None


def is_week(cell: Any) -> bool:
    """Whether the cell names a week of the year."""
    return isinstance(cell, str) and _WEEK.fullmatch(cell) is not None


def _pieces(cell: str) -> re.Match[str] | None:
    found = _DATE.fullmatch(unicodedata.normalize("NFKC", cell[:60]).removeprefix("'"))
    if found and all(part.isdigit() or _month(part) for part in (found[1], found[3])):
        return found
    return None


def _month(word: str) -> int | None:
    return _MONTH.get(word[:4].lower()) or _MONTH.get(word[:3].lower())


def day_orders(cells: Iterable[Any]) -> set[str]:
    """Which of "dmy" and "mdy" all the dates allow. Points go with the day first."""
    allowed, dotted = {"dmy", "mdy"}, False
    for cell in cells:
        found = _pieces(cell) if type(cell) is str and not cell[:4].isdigit() else None
        if found and found[1].isdigit() and found[3].isdigit():
            allowed -= {"mdy"} if int(found[1]) > 12 else {"dmy"} if int(found[3]) > 12 else set()
            dotted |= "." in found[2]
    return {"dmy"} if dotted and "dmy" in allowed else allowed


def has_time(cell: Any) -> bool:
    """Whether a date says when in its day. A spreadsheet stores a bare date as midnight."""
    if isinstance(cell, dt.date):
        return moment(cell).time() != dt.time()
    return bool(is_date(cell) and (found := _pieces(cell)) and found[5])


def zone_of(cell: Any) -> dt.tzinfo | None:
    """That which a date names."""
    if isinstance(cell, dt.datetime):
        return cell.tzinfo
    found = _pieces(cell) if type(cell) is str else None
    if not found or not (offset := found[10]):
        return None
    digits = offset[1:].replace(":", "").ljust(4, "0") if offset[0] in "+-" else "0000"
    span = dt.timedelta(hours=min(23, int(digits[:2])), minutes=int(digits[2:]) % 60)
    return dt.timezone(-span if offset[0] == "-" else span)


def parse_date(cell: Any, order: str | None, zone: dt.tzinfo | None = None) -> dt.datetime:
    """On the wall clock of `zone`, or else as written. A date without a time means 00:00."""
    written = _as_written(cell, order)
    if zone is None or (own := zone_of(cell)) is None:
        return written
    aware = cell if isinstance(cell, dt.datetime) else written.replace(tzinfo=own)
    try:
        return aware.astimezone(zone).replace(tzinfo=None)
    except OverflowError:
        raise CellError(f"{cell!r} is out of range") from None


def _as_written(cell: Any, order: str | None) -> dt.datetime:
    if isinstance(cell, dt.date):
        return moment(cell)
    found = _pieces(cell)
    assert found is not None
    first, second, last = found[1], found[3], found[4]
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, last
    elif not second.isdigit() or (first.isdigit() and order == "dmy"):
        year, month, day = last, second, first
    elif not first.isdigit() or order == "mdy" or int(first) == int(second):
        year, month, day = last, first, second
    else:
        raise CellError(f"{cell!r} could be several dates; give --dates dmy or --dates mdy")
    with suppress(ValueError):
        number = int(month) if month.isdigit() else _month(month) or 0
        if len(year) in (2, 4):
            date = dt.datetime(int(year) + 2000 * (len(year) == 2), number, int(day))
            return date + _clock(*found.groups()[4:9])
    raise CellError(f"{cell!r} is no date; write it like 2027-01-31 14:00")


def _clock(*parts: str | None) -> dt.timedelta:
    hours, minutes, seconds = (int(part or 0) for part in parts[:3])
    if minutes > 59 or seconds > 59 or hours > (12 if parts[4] else 24 - bool(minutes + seconds)):
        raise ValueError
    if parts[4]:
        hours = hours % 12 + 12 * (parts[4].lower() == "p")
    micro = int((parts[3] or "").ljust(6, "0"))
    return dt.timedelta(hours=hours, minutes=minutes, seconds=seconds, microseconds=micro)


def time_of_day(cell: Any) -> dt.timedelta | None:
    """Since midnight."""
    if isinstance(cell, dt.time):
        return dt.datetime.combine(dt.date.min, cell.replace(tzinfo=None)) - dt.datetime.min
    if isinstance(cell, str) and (found := _TIME_OF_DAY.fullmatch(cell)):
        with suppress(ValueError):
            return _clock(*found.groups())
    return None


def numbered_date(cell: Any) -> dt.datetime | None:
    """The date from 2000 to 2060 that a number may mean: 20270131, or a spreadsheet's 46418."""
    with suppress(ValueError, TypeError):
        number = float(cell.replace(",", ".") if isinstance(cell, str) else cell)
        if 36526 <= number < 58440:
            return _EPOCH + dt.timedelta(minutes=round(number * 1440))
        if 20000101 <= number < 20600000 and number.is_integer():
            return dt.datetime.strptime(str(int(number)), "%Y%m%d")
    return None
