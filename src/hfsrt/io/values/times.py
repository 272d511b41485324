"""What a cell says about a time: exactly, or not at all."""

from __future__ import annotations

import datetime as dt
import numbers
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from hfsrt.io.cells.sheet import Unreadable
from hfsrt.io.values.units import UNIT_WORDS
from hfsrt.model.checks import MAX_TIME
from hfsrt.model.units import CLOCK, UNITS

MAX_DECIMALS = 6

_CLOCK = re.compile(r"(\d{1,12}):([0-5]?\d):([0-5]?\d(?:[.,]\d{1,9})?)")
_NUMBER = re.compile(r"([+-]?[\d.,' ]*\d[.,]?(?:[eE][+-]?\d{1,3})?) ?([^\W\d_]*)\.?")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_TWO_PARTS = re.compile(r"(\d{1,9}):([0-5]\d) ?([^\W\d_]*)")
_PART = re.compile(r"(\d{1,9}) ?([^\W\d_]*)\.?,? ?")
_SKIP_MARKS = {"-", "--", "---", "\u2013", "\u2014", "/", "n/a", "n.a.", "na", "none", "skip"}
_DOTTED_DATE = re.compile(r"\d{1,4}\.\d{1,2}\.\d{1,4}")
_OTHER = {".": ",", ",": "."}


class CellError(ValueError):
    """The message says what is wrong and what to do; the caller adds the place."""


class Time(NamedTuple):
    amount: int | Decimal
    unit: str | None = None


def is_skip_mark(cell: Any) -> bool:
    """Whether the cell is empty, a dash, n/a or the like."""
    return type(cell) is str and (not cell or cell.lower() in _SKIP_MARKS)


def looks_like_time(cell: Any) -> bool:
    """Whether the cell is a number or a duration, though perhaps no valid one."""
    if not isinstance(cell, str):
        return not isinstance(cell, bool) and not (isinstance(cell, dt.date) and cell.year > 1900)
    if cell.isdigit():
        return True
    cell = unicodedata.normalize("NFKC", cell[:100]).removeprefix("'").replace("\u2212", "-")
    if match := _NUMBER.fullmatch(cell) or _TWO_PARTS.fullmatch(cell):
        word = match[match.re.groups].lower()
        return (not word or word in UNIT_WORDS) and not _DOTTED_DATE.fullmatch(cell)
    return bool(_CLOCK.fullmatch(cell) or _in_parts(cell))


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
        elif marks and not _DOTTED_DATE.fullmatch(cell):
            sure.add(_OTHER[marks[-1]] if marks.count(marks[-1]) > 1 else marks[-1])
    usual = "," if delimiter == ";" else "."
    return "".join(sorted(sure)) or (usual if unsure == {usual} else "")


def parse_time(cell: Any, mark: str, unit: str | None = None, *, signed: bool = False) -> Time:
    """`unit` is the header's, which tells what the two parts of 1:30 are."""
    if type(cell) is str and len(cell) < 16 and cell.isdigit() and cell.isascii():
        return Time(int(cell))
    if type(cell) in (int, float) and 0 <= cell < 10**15 and cell == int(cell):
        return Time(int(cell))
    if isinstance(cell, Unreadable):
        raise CellError(f"is {cell}")
    if isinstance(cell, str):
        time = _from_text(unicodedata.normalize("NFKC", cell), mark, unit)
    elif isinstance(cell, dt.date) and cell.year > 1900:
        raise CellError(f"{cell} is a date; enter a time")
    elif isinstance(cell, dt.time | dt.timedelta | dt.date):
        time = _duration(cell)
    elif isinstance(cell, bool) or not isinstance(cell, numbers.Real | Decimal):
        raise CellError(f"{cell!r:.60} is not a time; enter a number")
    else:
        time = Time(exact(Decimal(str(cell))))
    if time.amount < 0 and not signed:
        shown = f"-{-cell}" if isinstance(cell, dt.timedelta) else _shown(cell)
        raise CellError(f"{shown} is negative; times are 0 or more")
    if not -MAX_TIME <= time.amount <= MAX_TIME:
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


def decimal_places(amount: int | Decimal) -> int:
    if isinstance(amount, int):
        return 0
    places = -int(amount.normalize().as_tuple().exponent)
    if places > MAX_DECIMALS:
        raise CellError(f"{amount:f} has more than {MAX_DECIMALS} decimal places; round it")
    return max(places, 0)


def _shown(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else f"{cell!s:.60}"


def _in_parts(cell: str) -> Time | None:
    """Such as 1h30 or 1 h 5 min, in the smallest of its units."""
    parts = _PART.findall(cell)
    if not 1 < len(parts) < 5 or _PART.sub("", cell):
        return None
    units = [UNIT_WORDS.get("min" if word == "m" else word.lower(), word) for _, word in parts]
    units[-1] = units[-1] or {"h": "min", "min": "s"}.get(units[-2], "")
    sizes = [UNITS.get(unit, 0) for unit in units]
    if sizes != sorted(set(sizes) - {0}, reverse=True):
        return None
    total = sum(int(number) * size for (number, _), size in zip(parts, sizes, strict=True))
    return Time(total // sizes[-1], units[-1])


def _from_text(cell: str, mark: str, unit: str | None) -> Time:
    cell = cell.replace("\u2212", "-").replace("\u2019", "'").removeprefix("'")
    if clock := _CLOCK.fullmatch(cell):
        last = Decimal(clock[3].replace(",", "."))
        return Time(exact(3600 * int(clock[1]) + 60 * int(clock[2]) + last), CLOCK)
    if two := _TWO_PARTS.fullmatch(cell):
        smaller = {"h": "min", "min": "s"}.get(UNIT_WORDS.get(two[3].lower(), two[3]) or unit or "")
        if smaller is None:
            raise CellError(
                f"{cell!r} could be hours or minutes; "
                "give --unit h for h:mm, or --unit min for m:ss"
            )
        return Time(60 * int(two[1]) + int(two[2]), smaller)
    if time := _in_parts(cell[:100]):
        return time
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
    # In a data frame, a duration of a day or more may be a date in January 1900.
    origin = dt.datetime(1899, 12, 31)
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(origin, cell.replace(tzinfo=None))
    span = cell if isinstance(cell, dt.timedelta) else moment(cell) - origin
    return Time(exact(Decimal(span // dt.timedelta(microseconds=1)) / 10**6), CLOCK)


def moment(date: dt.date) -> dt.datetime:
    if isinstance(date, dt.datetime):
        return date.replace(tzinfo=None)
    return dt.datetime.combine(date, dt.time())


def seconds(span: dt.timedelta) -> Time:
    return Time(_duration(span).amount, "s")
