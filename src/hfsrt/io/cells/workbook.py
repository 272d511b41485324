"""Reads xlsx, ods and xls, with what their libraries pass over put right."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterator
from typing import Any

from hfsrt.io.cells import ods, xls, xlsx
from hfsrt.io.cells.mending import Grid, Mending, mend, unpack
from hfsrt.io.cells.sheet import Sheet, make_rows
from hfsrt.model.errors import InputError

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    """By its first bytes, whatever the file is called."""
    return data.startswith((_ZIP, _OLE))


def read_workbook(name: str, data: bytes) -> list[Sheet]:
    """The visible sheets."""
    sheets = []
    try:
        for title, grid, mending in (
            xls.read(name, data) if data.startswith(_OLE) else _zipped(name, data)
        ):
            origin = f"{name}, sheet {title!r}"
            sheets.append(
                Sheet(origin, make_rows(origin, enumerate(mend(grid, mending), 1)), title)
            )
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in the reader is not an Exception
        raise InputError(
            f"{name}: cannot be opened as a workbook ({error}); "
            "it may be damaged or have a password; save it again as xlsx"
        ) from None
    return sheets


def _zipped(name: str, data: bytes) -> Iterator[tuple[str, Grid, Mending]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    parts = unpack(name, zipfile.ZipFile(io.BytesIO(data)))
    is_ods = "content.xml" in parts
    mendings = ods.inspect(name, parts["content.xml"]) if is_ods else xlsx.inspect(name, parts)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    unformatted: Any = None
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet or about.visible != SheetVisibleEnum.Visible:
            continue
        grid: Grid = book.get_sheet_by_name(about.name).to_python(False)
        if not is_ods and (spans := xlsx.possible_durations(grid)):
            unformatted = unformatted or CalamineWorkbook.from_filelike(xlsx.without_formats(parts))
            xlsx.correct_durations(
                grid, spans, unformatted.get_sheet_by_name(about.name).to_python(False)
            )
        yield about.name, grid, mendings.get(about.name, Mending())
