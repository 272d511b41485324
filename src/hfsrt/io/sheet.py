"""A grid of cells that remembers where it came from, whatever the kind of file."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from hfsrt.model.errors import InputError, listing

MAX_ROWS = 1_100_000
MAX_CELLS = 20_000_000
HEADER_SEARCH = 50  # the header is among this many first rows that are not empty
_DELIMITERS = ",;\t|"


class Row(NamedTuple):
    line: int
    cells: Sequence[Any]

    def cell(self, index: int) -> Any:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """Empty rows are left out, empty cells are "", and text is stripped."""

    origin: str
    rows: list[Row]
    title: str = ""
    delimiter: str | None = None

    def place(self, line: int, column: str | None = None) -> str:
        where = f"{self.origin}, {'line' if self.delimiter else 'row'} {line}"
        return where if column is None else f"{where}, column {column!r:.60}"


class Problems(list[str]):
    """Collects what is wrong with a file, so that it can all be mended at once."""

    def raise_any(self) -> None:
        if self:
            raise InputError(listing(self))


def text(cell: Any) -> str:
    """A cell as a name. A spreadsheet stores the name 7 as the number 7.0."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def make_rows(origin: str, numbered: Any) -> list[Row]:
    rows, count = [], 0
    for line, raw in numbered:
        count += len(raw) + 1
        if line > MAX_ROWS or count > MAX_CELLS:
            raise InputError(f"{origin}: over the limit of {MAX_ROWS:,} rows, {MAX_CELLS:,} cells")
        cells = [cell.strip().strip("\u200b\ufeff") if type(cell) is str else cell for cell in raw]
        if cells.count("") < len(cells):
            rows.append(Row(line, cells))
    return rows


def from_text(name: str, content: str, score: Callable[[Sequence[Any]], int]) -> Sheet:
    """Split with the delimiter under which some row scores best as a header."""
    if max(content.count("\n"), content.count("\r")) > MAX_ROWS:
        raise InputError(f"{name}: over the limit of {MAX_ROWS:,} rows")
    declared = re.match(r'"?sep=(.)"?[,;]*(?=[\r\n])', content, re.IGNORECASE)
    if declared:
        content = content[declared.end() :]

    def best_header(delimiter: str) -> int:
        lines = re.split(r"[\r\n]+", content[:100_000])[: 4 * HEADER_SEARCH]
        return max(
            score(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []))
            for line in lines
        )

    delimiter = declared[1] if declared else max(_DELIMITERS, key=best_header)
    if not declared and delimiter not in content and best_header(" ") > 1:
        delimiter = " "
    if delimiter in '"\r\n':
        raise InputError(f"{name}, line 1: {delimiter!r} cannot separate columns")
    if content.count(delimiter) > MAX_CELLS:
        raise InputError(f"{name}: over the limit of {MAX_CELLS:,} cells")
    reader = csv.reader(
        io.StringIO(content, newline=""), delimiter=delimiter, skipinitialspace=True
    )

    def numbered() -> Any:
        line = 1
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1

    try:
        return Sheet(name, make_rows(name, numbered()), delimiter=delimiter)
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: {error}; is a quote open?") from None


def is_frame(source: object) -> bool:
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
    rows = enumerate([[str(column) for column in frame.columns], *islice(body, MAX_ROWS + 1)])
    return Sheet("the data frame", make_rows("the data frame", rows))
