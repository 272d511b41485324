"""Turns callers' numbers into int64 arrays, or says exactly which one is wrong."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Mapping, Set
from decimal import Decimal
from functools import lru_cache
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hfsrt._core.intake import extent, plain_table, plain_times
from hfsrt.model.errors import InputError

Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Label: TypeAlias = Callable[[int], str]

MAX_TIME = 2**53
# The one infinity, here and in the compiled code. It is later than any time, and safe to add to.
NEVER = 2**61
LARGEST_SUM = NEVER // 4  # of weights x times, so that a few such sums still add up to less
MAX_JOBS = 10_000_000
MAX_STAGES = 1_000
MAX_MACHINES = 1_000_000


def whole(value: object, where: str, least: int = 0, most: int = MAX_TIME) -> int:
    """One integer in range. A float is accepted if it is a whole number."""
    if type(value) is int and least <= value <= most:
        return value
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise InputError(f"{where}: {value!r:.60} is not a number")
    if not isinstance(value, int) and not math.isfinite(value):
        raise InputError(f"{where}: {value} is not a finite number")
    number = int(math.floor(value))  # noqa: RUF046
    shown = f"{value}" if abs(number) < 10**30 else "a number of over 30 digits"
    if number != value:
        raise InputError(f"{where}: {shown} is not a whole number; use a smaller unit")
    if number < least:
        cause = "negative" if least == 0 else f"below the least allowed, {least}"
        raise InputError(f"{where}: {shown} is {cause}")
    if number > most:
        raise InputError(f"{where}: {shown} is above the limit of {most:,}")
    return number


def sequence(values: Any, field: str) -> Any:
    """`values` as a list, a tuple or an array of one dimension or more."""
    if type(values) is list or type(values) is tuple:
        return values
    if isinstance(values, np.ndarray) and hasattr(values, "mask") and values.mask.any():
        raise InputError(f"{field}: has masked values")
    if hasattr(values, "__array__"):
        values = np.asarray(values)
        if values.ndim:
            return values
    elif hasattr(values, "__len__") and not isinstance(values, str | bytes | Mapping | Set):
        if len(values) > MAX_JOBS:
            raise InputError(f"{field}: {len(values):,} values; the limit is {MAX_JOBS:,}")
        return list(values)
    raise InputError(f"{field}: expected a list, got {values!r:.60}")


def _flat(values: Any, where: Callable[[int], str]) -> Ints:
    """Always a new array."""
    if isinstance(values, np.ndarray):
        if values.ndim == 1 and values.dtype.kind in "iuf":
            with np.errstate(invalid="ignore"):
                times = values.astype(np.int64)
            low, high, _ = extent(times, len(times))
            exact = values.dtype.kind != "f" or (times == values).all()
            if low >= 0 and high <= MAX_TIME and exact:
                return times
        elif values.dtype.kind in "mM":
            raise InputError(f"{where(0)}: give times as whole numbers, not as {values.dtype}")
        values = values.tolist()
    plain = plain_times(values, MAX_TIME)
    if plain is not None:
        return plain
    return np.array([whole(value, where(i)) for i, value in enumerate(values)], dtype=np.int64)


def numbered(index: int) -> str:
    return f"job {index + 1}"


def _stage(index: int) -> str:
    return f"stage {index + 1}"


def vector(values: Any, field: str, count: int | None, label: Label = numbered) -> Ints:
    """One time for each of `count` jobs or machines."""
    values = sequence(values, field)
    if len(values) > MAX_JOBS:
        raise InputError(f"{field}: {len(values):,} values; the limit is {MAX_JOBS:,}")
    if count is not None and len(values) != count:
        raise InputError(f"{field}: expected {count} values, got {len(values)}")
    return _flat(values, lambda i: f"{field}, {label(i)}")


def matrix(
    values: Any, field: str, count: int, width: int, label: Label, column: Label = _stage
) -> Ints:
    """One row of `width` times for each of `count` jobs."""
    rows = sequence(values, field)
    if len(rows) == count and (plain := plain_table(rows, width, MAX_TIME)) is not None:
        return plain
    if len(rows) != count:
        raise InputError(f"{field}: expected one row for each of {count} jobs, got {len(rows)}")
    cells: Any
    if isinstance(rows, np.ndarray) and rows.shape == (count, width):
        cells = rows.reshape(-1)
    else:
        for job, row in enumerate(rows):
            if type(row) is not list or len(row) != width:
                size = len(sequence(row, f"{field}, {label(job)}"))
                if size != width:
                    raise InputError(f"{field}, {label(job)}: expected {width} values, got {size}")
        cells = list(chain.from_iterable(rows))
    times = _flat(cells, lambda i: f"{field}, {label(i // width)}, {column(i % width)}")
    return times.reshape(count, width)


def dates(values: Any, field: str, count: int, label: Label) -> Any:
    """Dates may be negative. With None for some jobs the array holds objects; for all, None."""
    values = sequence(values, field)
    if len(values) != count:
        raise InputError(f"{field}: expected {count} values, got {len(values)}")
    try:
        return frozen(vector(values, field, count, label))
    except InputError:
        if isinstance(values, np.ndarray) and values.dtype.kind in "mM":
            raise
    given = [
        None if date is None else whole(date, f"{field}, {label(j)}", -MAX_TIME)
        for j, date in enumerate(values)
    ]
    if given.count(None) == count:
        return None
    return frozen(np.array(given, object if None in given else np.int64))


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def flag(value: object, field: str) -> bool:
    """True or false, and nothing else."""
    if value is not True and value is not False and not isinstance(value, np.bool_):
        raise InputError(f"{field}: expected true or false, got {value!r:.60}")
    return bool(value)


@lru_cache(maxsize=32)
def _numbers(count: int) -> tuple[str, ...]:
    return tuple(map(str, range(1, count + 1)))


def names(given: Any, field: str, count: int) -> tuple[str, ...]:
    """Unique labels, which by default count from 1."""
    if given is None:
        return _numbers(count) if count <= 1000 else _numbers.__wrapped__(count)
    given = sequence(given, field)
    if len(given) != count:
        raise InputError(f"{field}: expected {count} names, got {len(given)}")
    places: dict[str, int] = {}
    for place, name in enumerate(given, 1):
        if not isinstance(name, str | numbers.Integral) or not str(name).strip():
            raise InputError(f"{field}, entry {place}: {name!r:.60} is not a name")
        first = places.setdefault(str(name), place)
        if first != place:
            raise InputError(f"{field}: {name!r} is both entry {first} and entry {place}")
    return tuple(places)


def check_horizon(
    machines: int, summed: Mapping[str, Ints | None], offsets: Mapping[str, Ints | None]
) -> None:
    """Refuse totals with which the 64-bit sums of the searches could overflow."""
    parts = {name: extent(a, a.size)[2] for name, a in summed.items() if a is not None}
    parts.update((name, extent(a, a.size)[1]) for name, a in offsets.items() if a is not None)
    check_total(machines, parts)


def check_total(machines: int, parts: Mapping[str, int]) -> None:
    """Refuse times whose sum could overflow."""
    limit = min(MAX_TIME, NEVER // 2 // max(machines, 1))
    if sum(parts.values()) > limit:
        raise InputError(
            f"{max(parts, key=parts.__getitem__)}: the times add up to more than {limit:,} "
            "and could overflow; use a larger unit"
        )


def frozen(array: Ints) -> Ints:
    """The same array, read-only."""
    array.setflags(write=False)
    return array


def zeros(*shape: int) -> Ints:
    """Read-only, so small ones are shared."""
    return _zeros(shape) if math.prod(shape) <= 1000 else _zeros.__wrapped__(shape)


@lru_cache(maxsize=128)
def _zeros(shape: tuple[int, ...]) -> Ints:
    # Memory that belongs to bytes can never be made writable again.
    return np.frombuffer(bytes(8 * math.prod(shape)), np.int64).reshape(shape)
