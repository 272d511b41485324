"""Brings a file's times, in whatever units and decimals, to whole ticks of one size."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from hfsrt.io.cells.sheet import Problems
from hfsrt.io.options import ReadOptions
from hfsrt.io.reading.model import Column, Reading, Table
from hfsrt.io.values.dates import is_date, numbered_date, parse_date, time_of_day, zone_of
from hfsrt.io.values.times import (
    MAX_DECIMALS,
    CellError,
    Time,
    decimal_mark,
    is_skip_mark,
    parse_time,
    seconds,
)
from hfsrt.io.values.units import cell_measure
from hfsrt.model.units import CLOCK, UNITS

# A time that has no exact number of ticks is rounded up, by at most so many milliseconds or,
# without a unit, by one over this.
_COARSEST = 1000
_NOISE = Fraction(1, 10**12)  # the share of a number that the last digits of a formula can be off
_MOMENT = "since the start"  # seconds, which do not decide the unit


@dataclass
class Series:
    """Cells that share a header. After `Ticks.settle`, `ticks` has None for each empty one."""

    cells: Sequence[Any]
    place: Callable[[int], str]
    unit: str | None = None
    units: Sequence[Any] | None = None  # cells that give each row's unit
    column: Column | None = None  # if dates are allowed
    signed: bool = False
    pieces: int | None = None
    quantities: Sequence[Fraction] | None = None
    rate: bool = False  # a cell has the pieces in one `unit`
    amounts: list[Any] = field(default_factory=list)
    own_units: list[str | None] = field(default_factory=list)
    ticks: list[Any] = field(default_factory=list)


class Ticks:
    """Collects all series, since the unit and the scale depend on every one of them."""

    def __init__(self, reading: Reading, options: ReadOptions, problems: Problems) -> None:
        self.reading, self.options, self.problems = reading, options, problems
        self.series: list[Series] = []
        self._zones: set[object] = set()
        self.scale, self.unit = 1, options.unit or reading.settings.get("unit")
        tables = [t for t in reading.tables if t.sheet.delimiter] or reading.tables
        timed = (t.cells(c) for t in tables for c in t.columns if c.role not in _NO_NUMBERS)
        cells = (cell for column in timed for cell in column)
        self.mark = options.decimal or decimal_mark(cells, tables[0].sheet.delimiter)

    def add(self, series: Series) -> Series:
        self.series.append(series)
        return series

    def add_column(self, table: Table, column: Column, /, **more: Any) -> Series:
        """Its cells get their ticks once all times are known."""
        cells, place = table.cells(column), lambda i: table.place(table.rows[i], column)
        return self.add(Series(cells, place, column.unit, **more))

    def add_spans(self, spans: Sequence[dt.timedelta], place: str) -> Series:
        """Times since the start that are known already."""
        return self.add(Series([_Span(span) for span in spans], lambda _: place))

    def settle(self, factors: Collection[Fraction] = (), scaled: Sequence[Series] = ()) -> None:
        """Plain numbers are in the unit of the options, or else in the one that headers name.

        The times of the `scaled` series will be multiplied by `factors`, and rounded up again.
        """
        named = {series.unit: series for series in self.series if series.unit}
        plain = [s for s in self.series if not s.unit and not s.units and _has_plain_numbers(s)]
        if self.options.unit and len(named) == 1 and not plain and self.unit not in named:
            self.problems.append(
                f"{self.reading.name}: the headers say {next(iter(named))}, "
                f"but --unit says {self.unit}"
            )
        if self.unit is None and len(named) == 1:
            self.unit, lender = next(iter(named.items()))
            if plain:
                self.reading.notes.append(
                    f"{plain[0].place(0)}: times without a unit are taken as {self.unit}, like "
                    f"{lender.place(0).rpartition(', ')[2]}; if they are not, give --unit"
                )
        first: dict[str | None, str] = {}  # where each unit is first used
        for series in self.series:
            self._parse(series, first)
        if None in first and _MOMENT in first:
            self.problems.append(f"{first[_MOMENT]}: a date needs the times' unit; give --unit")
        first.pop(_MOMENT, None)
        if None in first and len(first) > 1:
            other = next(name for name in first if name)
            self.problems.append(
                f"{first[None]}: a plain number, but {first[other]} is in {other}; "
                "put the unit in each header, or give --unit"
            )
        self.problems.raise_any()
        self._scale(set(first) or {self.unit}, factors, scaled)

    def _parse(self, series: Series, first: dict[str | None, str]) -> None:
        usual, simple = series.unit or self.unit, not (series.units or series.quantities)
        known: dict[Any, Time] = {}
        for i, cell in enumerate(series.cells):
            try:
                if simple and type(cell) is str and cell in known:
                    amount, unit = known[cell]
                else:
                    amount, unit = known[cell if type(cell) is str else None] = self._time(
                        series, i, usual
                    )
                    if (amount or unit == _MOMENT) and unit not in first:
                        first[unit] = series.place(i)
            except CellError as error:
                amount, unit = 0, None
                self.problems.append(f"{series.place(i)}: {error}")
            series.amounts.append(amount)
            series.own_units.append(unit)

    def _time(self, series: Series, i: int, unit: str | None) -> Any:
        cell, pieces = series.cells[i], series.pieces
        if is_skip_mark(cell):
            return None, None
        if isinstance(cell, _Span):
            return seconds(cell.span).amount, _MOMENT
        if series.column and (span := self._since_start(cell, series.column)) is not None:
            return seconds(span if series.signed else max(span, dt.timedelta())).amount, _MOMENT
        if series.units and series.units[i] != "":
            if not (measure := cell_measure(str(series.units[i]))):
                raise CellError(f"its unit {series.units[i]!r:.30} is not one of ms, s, min, h, d")
            unit, pieces = measure.unit, measure.pieces if pieces is None else pieces
        amount, own = parse_time(cell, self.mark, unit, signed=series.signed)
        if series.rate and not amount:
            return None, None
        if pieces and series.quantities:
            each = 1 / Fraction(amount) if series.rate else Fraction(amount) / pieces
            return each * series.quantities[i], own or unit
        if pieces and series.pieces is None:
            raise CellError("is per piece, but no column is the quantity; give --no-per-piece")
        return amount, own or unit

    def _since_start(self, cell: Any, column: Column) -> dt.timedelta | None:
        start, clock = self.options.start, time_of_day(cell) if column.clock else None
        date = numbered_date(cell) if column.dates else None
        if date is None and is_date(cell):
            self._check_zone(zone_of(cell), cell)
            date = parse_date(cell, self.reading.day_order, self.options.zone)
        if date is None and clock is None:
            return None
        if start is None:
            raise CellError(f"{cell} is on the clock; enter a time, or give --start")
        return (date or dt.datetime.combine(start, dt.time()) + (clock or dt.timedelta())) - start

    def _check_zone(self, zone: dt.tzinfo | None, cell: Any) -> None:
        """If nothing says where the plant is, dates must all be of one zone, which is then its."""
        if zone is None or self.options.zone or str(zone) in self._zones:
            return
        self._zones.add(str(zone))
        if len(self._zones) > 1:
            raise CellError(f"{cell} is of another time zone than other dates; give --zone")
        self.reading.notes.append(
            f"{self.reading.name}: the start is taken to be in {zone}, like the dates; if the "
            "plant is elsewhere, give --zone, as in Europe/Berlin"
        )

    def _scale(
        self, used: set[str | None], factors: Collection[Fraction], scaled: Sequence[Series]
    ) -> None:
        """Mixed units become the smallest, or a smaller one in which all times come out exactly."""
        coarse = CLOCK if CLOCK in used else min(used, key=lambda name: UNITS.get(name or "", 0))
        units = [coarse, *(u for u in ("min", "s") if coarse and UNITS[u] < UNITS[coarse])]
        times = {t for s in self.series for t in zip(s.amounts, s.own_units, strict=True) if t[0]}
        moments = {time for time in times if time[1] == _MOMENT}
        self.unit = next(
            (unit for own in (times, moments) for unit in units if _places(own, unit) is not None),
            units[-1],
        )
        exact, fine = _places(times, self.unit), _fine_places(self.unit)
        rounded = exact is None
        places = max(fine, _places(moments, self.unit) or 0) if exact is None else exact
        values = {time: _in_unit(*time, self.unit) for time in times}
        if len(factors) > 1:
            own = {t for s in scaled for t in zip(s.amounts, s.own_units, strict=True) if t[0]}
            common = math.gcd(*(math.ceil(values[time] * 10**places) for time in own))
            whole = (
                k
                for k in range(fine - places)
                if all((common * 10**k * f).denominator == 1 for f in factors)
            )
            # Where a time is rounded before a factor is applied too, both errors count.
            places += 1 if rounded else next(whole, max(0, fine - places))
        self.scale = 10**places
        ticks = {time: math.ceil(value * self.scale) for time, value in values.items()}
        for series in self.series:
            pairs = zip(series.amounts, series.own_units, strict=True)
            series.ticks = [
                ticks[time] if time[0] else None if time[0] is None else 0 for time in pairs
            ]


def _in_unit(amount: Any, own: str | None, unit: str | None) -> int | Fraction:
    """What is a short decimal but for the noise of a formula becomes that decimal."""
    if type(amount) is int and (own == unit or not own or not unit):
        return amount
    value = Fraction(amount)
    if own and unit:
        value = value * UNITS["s" if own == _MOMENT else own] / UNITS[unit]
    short = round(value, MAX_DECIMALS)
    return short if abs(value - short) <= abs(value) * _NOISE else value


def _places(times: Collection[tuple[Any, str | None]], unit: str | None) -> int | None:
    """The decimal places that state them all exactly, if there are few enough."""
    most = 0
    for time in times:
        denominator = _in_unit(*time, unit).denominator
        while 10**most % denominator:
            if (most := most + 1) > MAX_DECIMALS:
                return None
    return most


def _fine_places(unit: str | None) -> int:
    size = UNITS[unit] if unit else _COARSEST**2
    return next(places for places in range(9) if size <= _COARSEST * 10**places)


@dataclass(frozen=True)
class _Span:
    span: dt.timedelta


_NO_NUMBERS = (
    "job",
    "stage",
    "product",
    "family",
    "after",
    "machine",
    "label",
    "ignore",
    "learning",
    "parent",
    "status",
)


def _has_plain_numbers(series: Series) -> bool:
    texts = (str(cell) for cell in series.cells[:200] if not is_date(cell))
    dated = series.column is not None and series.column.dates
    return not dated and any(re.fullmatch(r"[\d.,]*[1-9][\d.,]*", text) for text in texts)
