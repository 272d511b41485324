"""What the three kinds of workbook share: limits, merged cells, and cells to be overwritten."""

from __future__ import annotations

import datetime as dt
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeAlias
from xml.parsers import expat

from hfsrt.io.cells.sheet import MAX_CELLS, MERGED
from hfsrt.model.errors import InputError

Grid: TypeAlias = list[list[Any]]

MAX_UNPACKED_BYTES = 300_000_000
LONGEST_DURATION = 3650  # days; a greater number under a format of dates is a date


@dataclass
class Mending:
    """Rows and columns count from 0. A merge is its first row and column, then its last."""

    cells: dict[tuple[int, int], Any] = field(default_factory=dict)
    merges: list[tuple[int, int, int, int]] = field(default_factory=list)


def mend(grid: Grid, mending: Mending) -> Grid:
    """A merged value fills its cells, unless it is a title that has its row to itself."""
    for (row, column), value in mending.cells.items():
        grid += [[] for _ in range(row + 1 - len(grid))]
        grid[row] += [""] * (column + 1 - len(grid[row]))
        grid[row][column] = value
    width, filled = max(map(len, grid), default=0), 0
    for top, left, bottom, right in mending.merges:
        value = grid[top][left] if top < len(grid) and left < len(grid[top]) else ""
        if value == "" or grid[top].count("") == len(grid[top]) - 1:
            continue
        right = min(right, width - 1)
        for cells in grid[top : bottom + 1]:
            filled += right - left + 1
            if filled > 2 * MAX_CELLS:
                raise ValueError("its merged cells overlap")
            if cells.count("") < len(cells):
                cells += [""] * (right + 1 - len(cells))
                beside = value if isinstance(value, str) else MERGED
                cells[left : right + 1] = [value] + [beside] * (right - left)
    return grid


def duration(days: float, *, clock: bool) -> dt.time | dt.timedelta:
    """To the millisecond, as spreadsheets keep it. With `clock`, it may be a time of day."""
    span = dt.timedelta(milliseconds=round(days * 86_400_000))
    return (dt.datetime.min + span).time() if clock and span.days == 0 else span


def too_large(name: str, what: str) -> InputError:
    """The error for a workbook past a limit."""
    return InputError(
        f"{name}: {what}; the limits are {MAX_UNPACKED_BYTES // 10**6} MB unpacked and "
        f"{MAX_CELLS:,} cells from A1 to the last one used; delete stray cells, or save as CSV"
    )


def unpack(name: str, archive: zipfile.ZipFile) -> dict[str, bytes]:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise too_large(name, "unpacks to too much")
    # Reading every member checks that the declared sizes are true.
    return {member.filename.lower(): archive.read(member) for member in archive.infolist()}


def parse_xml(
    xml: bytes,
    start: Callable[[str, dict[str, str]], object],
    characters: Callable[[str], object] | None = None,
    end: Callable[[str], object] | None = None,
) -> None:
    """Elements are named without their prefixes. Attributes keep theirs."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    if end:
        parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = characters
    parser.Parse(xml, True)


def plain(attributes: dict[str, str]) -> dict[str, str]:
    return {key.rpartition(":")[2]: value for key, value in attributes.items()}
