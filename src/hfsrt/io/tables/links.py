"""Links between tables, found from their values, and joins along them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from hfsrt.io.cells.sheet import Row, text
from hfsrt.io.reading.contents import Contents
from hfsrt.io.reading.model import Column, Link, Lookup, Table
from hfsrt.io.reading.words import NUMBER_WORDS, key

_MOST_COLUMNS = 60  # of one table that can take part in a link
_SAMPLE = 300  # distinct values of a column that are looked for in the others
_FOUND = 0.5  # the share of them that makes a link; the rest are reported as mistakes
_NAMES = ("job", "product", "centre", "machine", "family", "parent", "after", "label", "stage")


def code(cell: object) -> str:
    """A value as links compare it. A spreadsheet makes 7 of 007."""
    name = text(cell)
    return name.lstrip("0") or name if name.isdecimal() else key(name)


class Field(Contents):
    """A column that knows its table."""

    def __init__(self, table: Table, column: Column) -> None:
        super().__init__(table, column)
        self.table = table

    @cached_property
    def is_code(self) -> bool:
        """Whether it names things. Small numbers match by chance, so those need a header."""
        if not self.sample or self.mostly("date") or self.column.unit or not self.column.title:
            return False
        if self.mostly("text"):
            return self.meaning not in ("status", "unit")
        numbered = self.header.words & {*NUMBER_WORDS, "key"} and self.meaning != "machines"
        named = self.meaning in _NAMES and self.meaning != "stage"
        long = self.meaning is None and min(len(text(cell)) for cell in self.sample) > 3
        return self.whole and bool(named or numbered or long)

    @cached_property
    def codes(self) -> dict[str, None]:
        """The distinct ones, in order."""
        return dict.fromkeys(code(cell) for cell in dict.fromkeys(self.cells) if cell != "")

    @cached_property
    def listed(self) -> list[str]:
        """A sample of them, where a cell may list several."""
        cells = list(dict.fromkeys(map(text, self.sample)))[:_SAMPLE]
        return list(dict.fromkeys(code(part) for cell in cells for part in parts_of(cell)))

    @property
    def is_key(self) -> bool:
        """Whether it names each row once."""
        return self.is_code and not self.gaps and len(self.codes) == len(self.cells)

    def share_in(self, codes: dict[str, None] | set[str]) -> float:
        """Of its values, whole or as lists."""
        own = list(islice(self.codes, _SAMPLE))
        return max(sum(c in codes for c in some) / max(1, len(some)) for some in (own, self.listed))


def parts_of(cell: str) -> list[str]:
    """The names that a cell lists."""
    return [part.strip() for part in re.split(r"[;,|+\n]", cell) if part.strip()]


def fields_of(table: Table) -> list[Field]:
    """They are made only once, for as long as the table keeps its rows and columns."""
    shape = len(table.rows), [(id(column), column.title, column.unit) for column in table.columns]
    if table.studied is None or table.studied[0] is not table.rows or table.studied[1] != shape:
        table.studied = table.rows, shape, [Field(table, column) for column in table.columns]
    return list(table.studied[2])


class Match(NamedTuple):
    """`share` of the values of `source` are among those of `target`."""

    source: Field
    target: Field
    share: float

    def link(self) -> Link:
        """For people to see."""
        (one, first), (other, second) = (
            ((own.column.lookup or own.table).sheet, own.column.title) for own in self[:2]
        )
        return Link(one, first, other, second)


def matches(sources: Iterable[Field], targets: Iterable[Field]) -> list[Match]:
    """All that share enough values, best first. The effort grows with the cells."""
    targets = [field for field in targets if field.is_code and field.column.index < _MOST_COLUMNS]
    sources = [field for field in sources if field.is_code and field.column.index < _MOST_COLUMNS]
    samples = [list(source.codes)[:: len(source.codes) // _SAMPLE + 1] for source in sources]
    wanted = {value for sample in samples for value in sample}
    holders: dict[str, list[int]] = {}
    for i, target in enumerate(targets):
        for value in wanted.intersection(target.codes):
            holders.setdefault(value, []).append(i)
    found = []
    for source, sample in zip(sources, samples, strict=True):
        for i, count in Counter(i for value in sample for i in holders.get(value, ())).items():
            target, share = targets[i], count / len(sample)
            if share >= _FOUND and target is not source and _could_link(source, target):
                found.append(Match(source, target, share))
    return sorted(found, key=lambda m: (-m.share, -kinship(m.source, m.target)))


def kinship(source: Field, target: Field) -> int:
    """How much the headers speak for a link."""
    title = {key(word).removesuffix("s") for word in re.split(r"[\W_]+", target.table.sheet.title)}
    own = source.header.words - {*NUMBER_WORDS}
    same = source.meaning is not None and source.meaning == target.meaning
    alike = key(source.column.title) == key(target.column.title) and bool(own)
    return 2 * alike + same + bool(own & (title | target.header.words))


def _could_link(source: Field, target: Field) -> bool:
    """Short numbers need their headers to agree as well."""
    short = source.whole and min(map(len, source.codes)) < 4
    return not short or kinship(source, target) > 0


def join(match: Match, wanted: Callable[[Field], bool], *, lists: bool = False) -> Table:
    """The source's table, with the wanted columns of the rows that it points to.

    A row is repeated for each that matches. With `lists`, a cell may point to several.
    """
    table, lender = match.source.table, match.target.table
    borrowed = [field.column for field in fields_of(lender) if wanted(field)]
    rows_of: dict[str, list[Row]] = {}
    for row, cell in zip(lender.rows, match.target.cells, strict=True):
        rows_of.setdefault(code(cell), []).append(row)
    width, at, lines, rows = len(table.columns), match.source.column.index, {}, []
    codes = {cell: code(cell) for cell in set(match.source.cells)}
    for row in table.rows:
        own = [row.cell(i) for i in range(width)]
        for name in parts_of(text(own[at])) or [""] if lists else [own[at]]:
            found = rows_of.get(code(name) if lists else codes[name]) if name != "" else None
            for other in found or [Row(0, ())]:
                cells = [*own[:at], name, *own[at + 1 :], *(other.cell(c.index) for c in borrowed)]
                rows.append(Row(row.line, cells))
                if found:
                    lines[row.line] = other.line
    columns = [
        replace(column, index=width + i, lookup=_lookup(lender, column, lines))
        for i, column in enumerate(borrowed)
    ]
    return replace(table, columns=[*table.columns, *columns], rows=rows)


def _lookup(lender: Table, column: Column, lines: dict[int, int]) -> Lookup:
    if (further := column.lookup) is None:
        return Lookup(lender.sheet, column.index, lines)
    onward = {line: further.lines[own] for line, own in lines.items() if own in further.lines}
    return further._replace(lines=onward)
