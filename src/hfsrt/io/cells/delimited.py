"""CSV and its kin."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import PurePath

from hfsrt.io.cells.sheet import HEADER_SEARCH, MAX_CELLS, MAX_ROWS, Sheet, make_rows
from hfsrt.model.errors import InputError

# In order of preference, since a comma is the likeliest to stand inside a cell.
_DELIMITERS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[,;]*(?=[\r\n])', re.IGNORECASE)
_LETTER = re.compile(r"[^\W\d]")


def from_text(name: str, content: str) -> Sheet:
    """A sheet from CSV or the like, whatever its delimiter."""
    if max(content.count("\n"), content.count("\r")) > MAX_ROWS:
        raise InputError(f"{name}: over the limit of {MAX_ROWS:,} rows")
    if declared := _DECLARED.match(content):
        content = content[declared.end() :]
    delimiter = declared[1] if declared else _guess_delimiter(content[:200_000])
    if delimiter in '"\r\n':
        raise InputError(f"{name}, line 1: {delimiter!r} cannot separate columns")
    if content.count(delimiter) > MAX_CELLS:
        raise InputError(f"{name}: over the limit of {MAX_CELLS:,} cells")
    reader = csv.reader(
        io.StringIO(content, newline=""), delimiter=delimiter, skipinitialspace=True
    )

    def numbered() -> Iterator[tuple[int, list[str]]]:
        line = 1
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1

    try:
        return Sheet(name, make_rows(name, numbered()), PurePath(name).stem, delimiter)
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: {error}; is a quote open?") from None


def _guess_delimiter(sample: str) -> str:
    """The one that splits most lines at all, then most of them evenly."""
    best = max(_DELIMITERS, key=lambda delimiter: _splits(sample, delimiter))
    split, spaced = _splits(sample, best), _splits(sample, " ")
    lines = len([line for line in sample.splitlines()[: 4 * HEADER_SEARCH] if line.strip()])
    if 2 * split[0] < lines and spaced[1] > max(1, lines / 2):
        return " "
    # One column of decimal commas: only the header is left whole.
    first = next((line for line in sample.splitlines() if line.strip()), "")
    rest = sample[sample.find(first) + len(first) :]
    lone = "," not in first and _LETTER.search(first) and not _LETTER.search(rest)
    return (
        ";" if best == "," and lone and re.fullmatch(r"(\s*\d+(,\d+)?(?!\S))*\s*", rest) else best
    )


def _splits(sample: str, delimiter: str) -> tuple[int, int]:
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
    widths: Counter[int] = Counter()
    try:
        widths.update(len(row) for row in islice(reader, 4 * HEADER_SEARCH) if len(row) > 1)
    except csv.Error:
        return 0, 0
    return widths.total(), max(widths.values(), default=0)
