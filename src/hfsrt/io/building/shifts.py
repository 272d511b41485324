"""Working hours, as the breaks that lie between them. Every day has 24 hours of the wall clock."""

from __future__ import annotations

import datetime as dt
import re
from typing import Any, TypeAlias

from hfsrt.io.building.machines import Cell, place, value
from hfsrt.io.building.names import Directory, tidy
from hfsrt.io.building.ticks import Series, Ticks
from hfsrt.io.cells.sheet import Problems, text
from hfsrt.io.reading.contents import amount
from hfsrt.io.reading.model import Reading, Table
from hfsrt.io.reading.words import fold, key
from hfsrt.io.values.dates import is_date, parse_date, time_of_day
from hfsrt.io.values.times import CellError

DAY, _WEEK = dt.timedelta(days=1), dt.timedelta(days=7)
_FURTHEST = 520 * _WEEK  # for a shift on one date
_DAYS = (
    "mo mon monday montag lun lundi lunes",
    "tu tue tues tuesday di dienstag mar mardi martes",
    "we wed wednesday mi mittwoch mer mercredi mie miercoles",
    "th thu thur thurs thursday do donnerstag jeu jeudi jue jueves",
    "fr fri friday freitag ven vendredi vie viernes",
    "sa sat saturday samstag sam samedi sab sabado",
    "su sun sunday so sonntag dim dimanche dom domingo",
)
_WEEKDAY = {word: day for day, words in enumerate(_DAYS) for word in words.split()}
_SETS = dict.fromkeys(("", "daily", "all", "everyday", "taglich", "7"), "mon-sun")
_SETS |= {"weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun"}
_SETS |= {"5": "mon-fri", "6": "mon-sat"}

# A weekday from 0 or a date, and the begin and the end since its midnight.
Window: TypeAlias = tuple[int | dt.datetime, dt.timedelta, dt.timedelta]


class Shifts:
    """A *pattern* is a series of threes: the begin and end of a break, and its period or 0."""

    def __init__(self, reading: Reading, ticks: Ticks, problems: Problems) -> None:
        self.reading, self.ticks, self.problems = reading, ticks, problems
        self.windows: dict[str, list[Window]] = {}
        self._patterns: dict[tuple[Window, ...], Series] = {}
        for table in reading.having("shifts"):
            self._read(table)
        self.directory = Directory(self.windows, "a shift on a sheet Shifts", problems)

    def _read(self, table: Table) -> None:
        if not (table.find("from") and table.find("to")):
            self.problems.append(f"{table.sheet.origin}: shifts need the columns From and To")
            return
        name, days = "", table.find("days")
        for row in table.rows:
            name = tidy(table.cell(row, "shift")) or name or "Shift"
            begin, end = (self._clock((table, row, table.having(r)[0])) for r in ("from", "to"))
            end += DAY if end <= begin else dt.timedelta()
            known = next((other for other in self.windows if key(other) == key(name)), name)
            own = self._days((table, row, days) if days else None)
            self.windows.setdefault(known, []).extend((day, begin, end) for day in own)

    def _clock(self, cell: Cell) -> dt.timedelta:
        given = value(cell)
        if re.fullmatch(r"[01]?\d|2[0-4]", text(given)):
            return dt.timedelta(hours=int(given))
        time = given if isinstance(given, dt.timedelta) else time_of_day(given)
        if time is None or not dt.timedelta() <= time <= DAY:
            self.problems.append(f"{place(cell)}: {text(given)!r:.40} is no time of day like 06:00")
        return time or dt.timedelta()

    def _days(self, cell: Cell | None) -> list[Any]:
        if cell is None:
            return list(range(7))
        try:
            if is_date(value(cell)):
                date = parse_date(value(cell), self.reading.day_order)
                return [dt.datetime.combine(date, dt.time())]
        except CellError as error:
            self.problems.append(f"{place(cell)}: {error}")
            return []
        written, days = fold(text(value(cell))), set()
        ranges = re.sub(r"\.?\s*(?:[-\u2013\u2014]|\bto\b|\bbis\b)\s*", "-", written)
        for part in re.findall(r"[^,;/&+.\s]+", _SETS.get(written.replace(" ", ""), ranges)):
            ends = [_WEEKDAY.get(word, -1) for word in part.split("-")]
            if len(ends) > 2 or -1 in ends:
                self.problems.append(
                    f"{place(cell)}: {part!r:.40} is no day; write Mon-Fri, Mon,Wed or a date"
                )
            days |= {(ends[0] + i) % 7 for i in range((ends[-1] - ends[0]) % 7 + 1)}
        return sorted(days)

    def named(self, cell: Cell) -> Series | None:
        """The pattern of the shifts that a cell lists."""
        if key(text(value(cell))) == "247" and self.directory.get(value(cell)) is None:
            return None
        names = [self.directory.names[i] for i in self.directory.find_all(*cell)]
        return self.pattern([own for name in names for own in self.windows[name]], place(cell))

    def by_hours(self, hours: Cell, begins: Cell | None, days: Cell | None) -> Series | None:
        """So many hours a day, by default every day from the start's time of day."""
        start, length = self.ticks.options.start, amount(value(hours), self.ticks.mark)
        if time := time_of_day(value(hours)):
            length = time / dt.timedelta(hours=1)
        if length is None or not 0 < length <= 24:
            self.problems.append(f"{place(hours)}: enter the hours of a day, up to 24")
            return None
        begin = self._clock(begins) if begins else dt.timedelta()
        if start and not (begins and days):
            begin = begin if begins else start - dt.datetime.combine(start, dt.time())
            self.reading.notes.append(
                f"{hours[0].header_place(hours[2])}: counted {'' if days else 'on every day '}from "
                f"{'its own begin' if begins else f'{start:%H:%M}'}; "
                "the columns From and Days say otherwise"
            )
        end = begin + dt.timedelta(minutes=round(60 * length))
        return self.pattern([(day, begin, end) for day in self._days(days)], place(hours))

    def pattern(self, windows: list[Window], where: str) -> Series | None:
        """Up to the week after the last date, breaks come once. From there they come every week."""
        start, own = self.ticks.options.start, tuple(windows)
        if start is None:
            self.problems.append(
                f"{self.reading.name}: shifts need the day and time of the start; "
                'give it as in --start "2027-01-04 06:00"'
            )
        if start is None or not own or own in self._patterns:
            return self._patterns.get(own)
        since = start - dt.datetime.combine(start, dt.time()) + start.weekday() * DAY
        weekly = [
            (d * DAY + a - since, d * DAY + b - since) for d, a, b in own if isinstance(d, int)
        ]
        spans = [(d - start + a, d - start + b) for d, a, b in own if not isinstance(d, int)]
        last = max([dt.timedelta(), *(end for _, end in spans)])
        if not weekly or last > _FURTHEST:
            self.problems.append(f"{where}: needs hours for every week, and dates within ten years")
            return None
        weeks = -(-last // _WEEK)
        spans += [(a + n * _WEEK, b + n * _WEEK) for a, b in weekly for n in range(-1, weeks + 2)]
        steady, edges = weeks * _WEEK, []
        for low, high, period in (0 * _WEEK, steady, 0 * _WEEK), (steady, steady + _WEEK, _WEEK):
            closed = low
            for begin, end in [*sorted(spans), (high, high)]:
                if closed < min(begin, high):
                    edges += [closed, min(begin, high), period]
                closed = max(closed, end)
        self._patterns[own] = self.ticks.add_spans(edges, where)
        return self._patterns[own]


def breaks_of(pattern: Series | None) -> list[list[int]]:
    """Once the ticks are settled."""
    ticks = pattern.ticks if pattern else []
    return [ticks[at : at + (3 if ticks[at + 2] else 2)] for at in range(0, len(ticks), 3)]
