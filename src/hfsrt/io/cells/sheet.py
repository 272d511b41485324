"""A grid of cells that remembers where it came from, whatever the kind of file."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple

from hfsrt.model.errors import InputError, listing

MAX_ROWS = 1_100_000
MAX_CELLS = 20_000_000
HEADER_SEARCH = 50  # the header is among this many first rows that are not empty


class Unreadable(str):
    """Stands for a cell whose value is not in the file. The text says why."""

    __slots__ = ()


ERROR = Unreadable("an error value, such as #DIV/0!")
UNCALCULATED = Unreadable("a formula that was never calculated; open and save it in a spreadsheet")
MERGED = Unreadable("part of a number merged across columns; give each column its own")


class Row(NamedTuple):
    line: int
    cells: Sequence[Any]

    def cell(self, index: int) -> Any:
        """Empty past the end of the row."""
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """Empty rows are left out, empty cells are "", and text is stripped.

    If it is `turned`, its rows are the file's columns, and its columns the file's lines `turned`.
    """

    origin: str
    rows: list[Row]
    title: str = ""
    delimiter: str | None = None
    turned: Sequence[int] = ()

    @property
    def line_word(self) -> str:
        return "column" if self.turned else "line" if self.delimiter else "row"

    def line_name(self, line: int) -> str:
        return letter(line - 1) if self.turned else str(line)

    def column_name(self, index: int) -> str:
        return str(self.turned[index]) if self.turned else letter(index)

    def place(self, line: int, column: str | None = None) -> str:
        """The file, the line and perhaps the column, for a message."""
        where = f"{self.origin}, {self.line_word} {self.line_name(line)}"
        if column is not None:
            where += f", {'row' if self.turned else 'column'} {column!r:.60}"
        return where

    def cell_name(self, line: int, index: int) -> str:
        """As a spreadsheet writes it, such as B7."""
        names = self.column_name(index), self.line_name(line)
        return "".join(reversed(names) if self.turned else names)

    def turn(self, rows: Sequence[Row]) -> Sheet:
        """The same cells, with rows and columns exchanged."""
        width = max(len(row.cells) for row in rows)
        columns = ((i + 1, [row.cell(i) for row in rows]) for i in range(width))
        return replace(
            self, rows=make_rows(self.origin, columns), turned=[row.line for row in rows]
        )


class Problems(list[str]):
    """Collects what is wrong with a file, so that it can all be mended at once."""

    def raise_any(self) -> None:
        """All problems at once, so that one round of edits mends them."""
        if self:
            raise InputError(listing(list(dict.fromkeys(self))))


def letter(index: int) -> str:
    """A spreadsheet's name for a column."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def text(cell: Any) -> str:
    """A cell as a name. A spreadsheet stores the name 7 as the number 7.0."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def make_rows(origin: str, numbered: Iterable[tuple[int, Sequence[Any]]]) -> list[Row]:
    rows, count = [], 0
    for line, raw in numbered:
        count += len(raw) + 1
        if line > MAX_ROWS or count > MAX_CELLS:
            raise InputError(f"{origin}: over the limit of {MAX_ROWS:,} rows, {MAX_CELLS:,} cells")
        cells = [cell.strip().strip("\u200b\ufeff") if type(cell) is str else cell for cell in raw]
        if cells.count("") < len(cells):
            rows.append(Row(line, cells))
    return rows


def is_frame(source: object) -> bool:
    """Whether it is a data frame of pandas or polars."""
    return hasattr(source, "iter_rows") or hasattr(source, "itertuples")


def from_frame(frame: Any) -> Sheet:
    """A pandas or polars frame. Rows are counted from 1, below the header."""
    if hasattr(frame, "itertuples"):
        if frame.index.dtype.kind not in "iu" or any(frame.index.names):
            index = frame.index.names if any(frame.index.names) else ["name"]
            frame = frame.rename_axis(index).reset_index(allow_duplicates=True)
        body = frame.astype(object).where(frame.notna(), "").itertuples(index=False, name=None)
    else:
        body = (["" if cell is None else cell for cell in row] for row in frame.iter_rows())
    titles = [" ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in frame.columns]
    rows = enumerate([titles, *islice(body, MAX_ROWS + 1)])
    return Sheet("the data frame", make_rows("the data frame", rows))
