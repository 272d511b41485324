"""What a cell says about a time: exactly, or not at all."""

from __future__ import annotations

import datetime as dt
import numbers
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from hfsrt.model.checks import MAX_TIME
from hfsrt.model.units import CLOCK

UNIT_WORDS = {
    word: unit
    for unit, words in {
        "ms": "ms msec millisecond milliseconds",
        "s": "s sec secs second seconds sek",
        "min": "min mins minute minutes minuten",
        "h": "h hr hrs hour hours std",
        "d": "d day days",
    }.items()
    for word in words.split()
}

_CLOCK = re.compile(r"(\d{1,12}):([0-5]?\d):([0-5]?\d(?:[.,]\d{1,9})?)")
_NUMBER = re.compile(r"([+-]?[\d.,' ]*\d[.,]?(?:[eE][+-]?\d{1,3})?) ?([A-Za-z]*)\.?")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_DATE = re.compile(r"\d{1,4}[-./]\d{1,2}[-./]\d{1,4}(?:[ T].*)?")
_OTHER = {".": ",", ",": "."}


class CellError(ValueError):
    """The message says what is wrong and what to do; the caller adds the place."""


class Time(NamedTuple):
    amount: int | Decimal
    unit: str | None = None


def is_date(cell: Any) -> bool:
    if isinstance(cell, dt.date):
        return cell.year > 1900
    return isinstance(cell, str) and _DATE.fullmatch(cell) is not None


def looks_like_time(cell: Any) -> bool:
    if not isinstance(cell, str):
        return not isinstance(cell, bool)
    match = _NUMBER.fullmatch(cell[:100])
    return bool(_CLOCK.fullmatch(cell) or (match and match[2].lower() in ("", *UNIT_WORDS)))


def decimal_mark(cells: Iterable[Any], delimiter: str | None) -> str:
    """The mark that the file's own numbers reveal: "." or ",", both if they clash, or neither.

    A number like 1.250 could have decimals or thousands. Alone, it counts only in the way that
    goes with the delimiter: a point between commas, a comma between semicolons.
    """
    sure, unsure = set(), set()
    for cell in cells:
        if type(cell) is not str or cell.isdigit() or not (match := _NUMBER.fullmatch(cell[:100])):
            continue
        marks = re.findall("[.,]", match[1])
        if _EITHER_WAY.fullmatch(match[1]):
            unsure.add(marks[0])
        elif marks and not is_date(cell):
            sure.add(_OTHER[marks[-1]] if marks.count(marks[-1]) > 1 else marks[-1])
    usual = "," if delimiter == ";" else "."
    return "".join(sorted(sure)) or (usual if unsure == {usual} else "")


def parse_time(cell: Any, mark: str, start: dt.datetime | None = None) -> Time:
    """A date counts from `start`."""
    if type(cell) is str and len(cell) < 16 and cell.isdigit() and cell.isascii():
        return Time(int(cell))
    if is_date(cell):
        time = _since(cell, start)
    elif isinstance(cell, str):
        time = _from_text(unicodedata.normalize("NFKC", cell), mark)
    elif isinstance(cell, dt.time | dt.timedelta | dt.date):
        time = _duration(cell)
    elif isinstance(cell, bool) or not isinstance(cell, numbers.Real | Decimal):
        raise CellError(f"{cell!r:.60} is not a time; enter a number")
    else:
        time = Time(exact(Decimal(str(cell))))
    if time.amount < 0:
        raise CellError(f"{_shown(cell)} is negative; times are 0 or more")
    if time.amount > MAX_TIME:
        raise CellError(f"{_shown(cell)} is above the limit of {MAX_TIME:,}; use a larger unit")
    return time


def exact(value: Decimal) -> int | Decimal:
    """Digits past the 15th are binary noise, as in 0.30000000000000004; spreadsheets hide them."""
    if not value.is_finite():
        raise CellError(f"{value} is not a finite number")
    if value and not -30 < value.adjusted() < 30:
        raise CellError(f"{value:.3e} is out of range")
    if value != value.to_integral_value() and len(value.as_tuple().digits) > 15:
        rounded = Decimal(f"{value:.14e}")
        value = rounded if abs(value) < 10**8 else value
    return int(value) if value == value.to_integral_value() else value


def _shown(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else f"{cell!s:.60}"


def _from_text(cell: str, mark: str) -> Time:
    cell = cell.replace("\u2212", "-").replace("\u2019", "'").removeprefix("'")
    if clock := _CLOCK.fullmatch(cell):
        seconds = Decimal(clock[3].replace(",", "."))
        return Time(exact(3600 * int(clock[1]) + 60 * int(clock[2]) + seconds), CLOCK)
    if re.fullmatch(r"\d+:\d\d", cell):
        raise CellError(f"{cell!r} could be hours or minutes; write h:mm:ss")
    match = _NUMBER.fullmatch(cell) if len(cell) <= 100 else None
    if not match or (match[2] and match[2].lower() not in UNIT_WORDS):
        raise CellError(f"{cell!r:.60} is not a time; enter a number or h:mm:ss")
    digits = match[1].strip()
    if len(mark) != 1:
        if _EITHER_WAY.fullmatch(digits):
            raise CellError(f"{cell!r} could have decimals or thousands; give --decimal . or ,")
        mark = "," if "," in digits else "."
    grouped = rf"[1-9]\d{{0,2}}(?:[ '{_OTHER[mark]}]\d{{3}})+"
    if not re.fullmatch(rf"[+-]?(?:{grouped}|\d*)(?:[{mark}]\d*)?(?:[eE].*)?", digits):
        raise CellError(f"{cell!r} is not a number with {mark!r} as its decimal mark")
    digits = re.sub(f"[ '{_OTHER[mark]}]", "", digits).replace(",", ".")
    return Time(exact(Decimal(digits)), UNIT_WORDS.get(match[2].lower()))


def _duration(cell: dt.time | dt.timedelta | dt.date) -> Time:
    # A spreadsheet keeps a duration of a day or more as a date in January 1900.
    origin = dt.datetime(1899, 12, 31)
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(origin, cell.replace(tzinfo=None))
    span = cell if isinstance(cell, dt.timedelta) else _moment(cell) - origin
    return Time(exact(Decimal(span // dt.timedelta(microseconds=1)) / 10**6), CLOCK)


def _moment(date: dt.date) -> dt.datetime:
    if isinstance(date, dt.datetime):
        return date.replace(tzinfo=None)
    return dt.datetime.combine(date, dt.time())


def _since(cell: Any, start: dt.datetime | None) -> Time:
    if start is None:
        raise CellError(
            f"{cell} is a date; enter a time or, for release and due dates, give --start"
        )
    try:
        date = dt.datetime.fromisoformat(cell) if isinstance(cell, str) else cell
    except ValueError:
        raise CellError(f"{cell!r:.60} could be several dates; write 2027-01-31 14:00") from None
    if _moment(date) < start:
        raise CellError(f"{cell} is before the start, {start}; enter the start or later")
    return Time(_duration(_moment(date) - start).amount, "s")
