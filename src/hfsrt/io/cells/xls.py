"""The binary format of Excel 97, through the one library that shows its error cells."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import Any

from hfsrt.io.cells.mending import LONGEST_DURATION, Grid, Mending, duration, too_large
from hfsrt.io.cells.sheet import ERROR, MAX_CELLS, UNCALCULATED

# Every spreadsheet program writes this stream. Libraries that calculate nothing do not.
_PROGRAMS_MARK = "SummaryInformation".encode("utf-16-le")


def read(name: str, data: bytes) -> Iterator[tuple[str, Grid, Mending]]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )
    calculated, area = _PROGRAMS_MARK in data, 0

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return ERROR
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_TEXT and cell.value == "" and not calculated:
            return UNCALCULATED
        if cell.ctype != xlrd.XL_CELL_DATE:
            return cell.value
        if cell.value >= LONGEST_DURATION:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        form = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
        return duration(cell.value, clock="[h" not in form.lower())

    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        area += sum(sheet.row_len(row) for row in range(sheet.nrows))
        if area > MAX_CELLS:
            raise too_large(name, f"sheet {sheet.name!r} is too large")
        if not sheet.visibility:
            grid = [list(map(value, sheet.row(row))) for row in range(sheet.nrows)]
            merges = [
                (top, left, end - 1, right - 1) for top, end, left, right in sheet.merged_cells
            ]
            yield sheet.name, grid, Mending(merges=merges)
        book.unload_sheet(index)
