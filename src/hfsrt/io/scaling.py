"""Brings a file's times, in whatever units and decimals, to whole ticks of one size."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from hfsrt.io.cells import CellError, Time, decimal_mark, is_date, parse_time
from hfsrt.io.sheet import Problems
from hfsrt.model.units import CLOCK, UNITS

MAX_DECIMALS = 6


class Series(NamedTuple):
    """Cells that share a header. An empty cell counts as 0."""

    cells: Sequence[Any]
    place: Callable[[int], str]
    unit: str | None = None
    start: dt.datetime | None = None  # if dates are allowed


class Ticks(NamedTuple):
    series: list[list[int]]
    scale: int
    unit: str | None


def decimal_places(amount: int | Decimal) -> int:
    if isinstance(amount, int):
        return 0
    places = -int(amount.normalize().as_tuple().exponent)
    if places > MAX_DECIMALS:
        raise CellError(f"{amount:f} has more than {MAX_DECIMALS} decimal places; round it")
    return max(places, 0)


def to_ticks(
    series: list[Series],
    problems: Problems,
    *,
    unit: str | None,
    decimal: str | None,
    delimiter: str | None,
) -> Ticks:
    """`unit` is that of plain numbers whose header names none. Mixed units become the smallest."""
    mark = decimal or decimal_mark((c for column in series for c in column.cells), delimiter)
    named = {column.unit for column in series if column.unit}
    if unit is None and len(named) == 1:
        unit = next(iter(named))
    amounts: list[list[int | Decimal]] = []
    units: list[list[str | None]] = []
    first: dict[str | None, str] = {}  # where each unit is first used
    for column in series:
        amounts.append([])
        units.append([])
        for i, cell in enumerate(column.cells):
            try:
                amount, own = Time(0) if cell == "" else parse_time(cell, mark, column.start)
                decimal_places(amount)
            except CellError as error:
                amount, own = 0, None
                problems.append(f"{column.place(i)}: {error}")
            if own is None or not is_date(cell):
                own = own or column.unit or unit
                if amount and own not in first:
                    first[own] = column.place(i)
            elif None in first:
                problems.append(f"{column.place(i)}: a date needs the times' unit; give --unit")
            amounts[-1].append(amount)
            units[-1].append(own)
    if None in first and len(first) > 1:
        other = next(name for name in first if name)
        problems.append(
            f"{first[None]}: a plain number, but {first[other]} is in {other}; "
            "put the unit in each header, or give --unit"
        )
    problems.raise_any()
    return _common(amounts, units, set(first) or {unit}, series, problems)


def _common(
    amounts: list[list[int | Decimal]],
    units: list[list[str | None]],
    used: set[str | None],
    series: list[Series],
    problems: Problems,
) -> Ticks:
    unit = CLOCK if CLOCK in used else min(used, key=lambda name: UNITS.get(name or "", 0))
    places = 0
    for column, values, names in zip(series, amounts, units, strict=True):
        for i, (amount, name) in enumerate(zip(values, names, strict=True)):
            if amount and name and unit and name != unit:
                ratio = Fraction(amount) * UNITS[name] / UNITS[unit]
                values[i] = Decimal(ratio.numerator) / ratio.denominator
            try:
                places = max(places, decimal_places(values[i]))
            except CellError:
                problems.append(f"{column.place(i)}: is no exact number of {unit}; round it")
    problems.raise_any()
    scale = 10**places
    return Ticks([[int(value * scale) for value in values] for values in amounts], scale, unit)
