"""What a column's cells show: their kind, what repeats, and what goes with what."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any
from unicodedata import normalize

from hfsrt.io.cells.sheet import Unreadable, text
from hfsrt.io.reading.headers import Header, parse_header
from hfsrt.io.reading.model import Column, Table
from hfsrt.io.values.dates import is_date
from hfsrt.io.values.times import CellError, is_skip_mark, looks_like_time, parse_time

_SAMPLE = 500


class Contents:
    """A column with its header's own meaning, and its cells."""

    def __init__(self, table: Table, column: Column) -> None:
        self.column, self.cells = column, table.cells(column)
        self.header: Header = parse_header(column.title)
        self.meaning = self.header.meaning
        filled = [cell for cell in self.cells if cell != ""]
        self.gaps = len(self.cells) - len(filled)
        spread = filled[:: len(filled) // _SAMPLE + 1]
        self.sample = [cell for cell in spread if not is_skip_mark(cell)]
        self.kinds = Counter(map(_kind, self.sample))
        if self.header.word == "time" and self.sample and not self.kinds["number"]:
            self.meaning = None  # the corner of a table of times

    @property
    def open(self) -> bool:
        """Whether it has no role yet."""
        return not self.column.role

    @property
    def could_be_time(self) -> bool:
        """Numbers or durations that are no key, code, date or price."""
        if self.meaning not in (None, "time") or not self.mostly("number"):
            return False
        coded = all(type(c) is str and re.fullmatch(r"0\d{2,}|\d{7,}", c) for c in self.sample)
        return bool(self.meaning) or not (coded and self.column.title)

    def mostly(self, kind: str) -> bool:
        """A few cells may be typing errors, which are reported where they stand."""
        return 2 * self.kinds[kind] >= len(self.sample) > 0

    @cached_property
    def names(self) -> list[str]:
        """An empty cell repeats the one above, as under a merged name."""
        names = [normalize("NFKC", text(cell)) for cell in self.cells]
        for i in range(1, len(names) if self.gaps else 0):
            names[i] = names[i] or names[i - 1]
        return names

    @cached_property
    def distinct(self) -> int:
        """How many different names it has."""
        return len(set(self.names))

    @property
    def unique(self) -> bool:
        """Whether each row has a name of its own."""
        return not self.gaps and self.distinct == len(self.cells)

    @property
    def counts_rows(self) -> bool:
        """Whether it just runs 1, 2, 3 or 0, 1, 2."""
        names = self.names
        return (
            bool(names)
            and names[0] in ("0", "1")
            and all(name == str(i) for i, name in enumerate(names, int(names[0])))
        )

    @property
    def whole(self) -> bool:
        """Whether it has only whole numbers from 0 up."""
        return bool(self.sample) and all(map(_is_whole, map(text, self.sample)))

    def follows(self, keys: Sequence[object]) -> bool:
        """Whether rows with the same key never differ here."""
        pairs = {pair for pair in zip(keys, self.cells, strict=True) if pair[1] != ""}
        return len(pairs) == len({key for key, _ in pairs})


def _is_whole(cell: str) -> bool:
    if re.fullmatch(r"[0-9](\.[0-9]+)?[eE]\+[0-9]{1,2}", cell):
        return float(cell).is_integer()
    return cell.removesuffix(".0").isdecimal()


def _kind(cell: Any) -> str:
    if isinstance(cell, Unreadable) or looks_like_time(cell):
        return "number"
    return "date" if is_date(cell) else "text"


def distinct_rows(*columns: Contents) -> int:
    """How many different rows these columns have together."""
    return len(set(zip(*(column.names for column in columns), strict=True)))


def amount(cell: Any, mark: str = "") -> float | None:
    """Roughly, for comparing cells of one column. None if it is no time."""
    try:
        return 0 if is_skip_mark(cell) else float(parse_time(cell, mark or "", "h").amount)
    except CellError:
        return None
