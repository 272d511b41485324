"""Brings a file's times, in whatever units and decimals, to whole ticks of one size."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any

from hfsrt.io.cells.sheet import Problems
from hfsrt.io.options import ReadOptions
from hfsrt.io.reading.model import Column, Reading, Table
from hfsrt.io.values.dates import is_date, numbered_date, parse_date, time_of_day
from hfsrt.io.values.times import (
    CellError,
    Time,
    decimal_mark,
    decimal_places,
    is_skip_mark,
    parse_time,
    seconds,
)
from hfsrt.io.values.units import cell_measure
from hfsrt.model.units import CLOCK, UNITS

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
    amounts: list[Any] = field(default_factory=list)
    own_units: list[str | None] = field(default_factory=list)
    ticks: list[Any] = field(default_factory=list)


class Ticks:
    """Collects all series, since the unit and the scale depend on every one of them."""

    def __init__(self, reading: Reading, options: ReadOptions, problems: Problems) -> None:
        self.reading, self.options, self.problems = reading, options, problems
        self.series: list[Series] = []
        self.scale, self.unit = 1, options.unit or reading.settings.get("unit")
        tables = [t for t in reading.tables if t.sheet.delimiter] or reading.tables
        timed = (t.cells(c) for t in tables for c in t.columns if c.role not in _NO_NUMBERS)
        cells = (cell for column in timed for cell in column)
        self.mark = options.decimal or decimal_mark(cells, tables[0].sheet.delimiter)

    def add(self, series: Series) -> Series:
        self.series.append(series)
        return series

    def add_column(self, table: Table, column: Column, /, **more: Any) -> Series:
        cells, place = table.cells(column), lambda i: table.place(table.rows[i], column)
        return self.add(Series(cells, place, column.unit, **more))

    def add_spans(self, spans: Sequence[dt.timedelta], place: str) -> Series:
        """Times since the start that are known already."""
        return self.add(Series([_Span(span) for span in spans], lambda _: place))

    def settle(self) -> None:
        """Plain numbers are in the unit of the options, or else in the one that headers name."""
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
        self._scale(set(first) or {self.unit})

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
        if pieces and series.quantities:
            total = Fraction(amount) * series.quantities[i] / pieces
            amount = (
                total.numerator
                if total.denominator == 1
                else Decimal(total.numerator) / total.denominator
            )
        elif pieces and series.pieces is None:
            raise CellError("is per piece, but no column is the quantity; give --no-per-piece")
        decimal_places(amount)
        return amount, own or unit

    def _since_start(self, cell: Any, column: Column) -> dt.timedelta | None:
        start, clock = self.options.start, time_of_day(cell) if column.clock else None
        date = numbered_date(cell) if column.dates else None
        if date is None and is_date(cell):
            date = parse_date(cell, self.reading.day_order)
        if date is None and clock is None:
            return None
        if start is None:
            raise CellError(f"{cell} is on the clock; enter a time, or give --start")
        return (date or dt.datetime.combine(start, dt.time()) + (clock or dt.timedelta())) - start

    def _scale(self, used: set[str | None]) -> None:
        """Mixed units become the smallest, or a smaller one in which dates come out exactly."""
        self.unit = CLOCK if CLOCK in used else min(used, key=lambda name: UNITS.get(name or "", 0))
        finer = [u for u in ("min", "s") if self.unit and UNITS[u] < UNITS[self.unit]]
        for self.unit in (self.unit, *finer):  # noqa: B020
            inexact = Problems()
            converted = [self._convert(series, inexact) for series in self.series]
            if not inexact:
                break
        inexact.raise_any()
        self.scale = 10 ** max((places for _, places in converted), default=0)
        for series, (values, places) in zip(self.series, converted, strict=True):
            whole = self.scale == 1 and not places
            series.ticks = values if whole else [v and int(v * self.scale) for v in values]

    def _convert(self, series: Series, inexact: Problems) -> tuple[list[Any], int]:
        values, places, unit = list(series.amounts), 0, self.unit
        for i, (amount, own) in enumerate(zip(values, series.own_units, strict=True)):
            if amount and own and unit and own != unit:
                ratio = Fraction(amount) * UNITS["s" if own == _MOMENT else own] / UNITS[unit]
                amount = values[i] = Decimal(ratio.numerator) / ratio.denominator
            if type(amount) is Decimal:
                try:
                    places = max(places, decimal_places(amount))
                    values[i] = amount if amount % 1 else int(amount)
                except CellError:
                    inexact.append(f"{series.place(i)}: is no exact number of {unit}; round it")
        return values, places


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
)


def _has_plain_numbers(series: Series) -> bool:
    texts = (str(cell) for cell in series.cells[:200] if not is_date(cell))
    dated = series.column is not None and series.column.dates
    return not dated and any(re.fullmatch(r"[\d.,]*[1-9][\d.,]*", text) for text in texts)
