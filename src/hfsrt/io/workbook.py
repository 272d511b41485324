"""Reads xlsx, xls and ods, after making sure that they will not unpack to something huge."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from typing import Any
from xml.parsers import expat

from hfsrt.io.sheet import MAX_CELLS, Sheet, make_rows
from hfsrt.model.errors import InputError

MAX_UNPACKED_BYTES = 300_000_000
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,9})(\d{1,12})["']""")
_SHARED = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,10})""")
# Error values, and formulas that were never calculated, would otherwise read as empty cells.
_BROKEN = re.compile(
    rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"(?:[^<>]*t="e"|(?![^<>]*t="str")[^<>]*>'
    rb"<(?:\w+:)?f[^<>]*(?:/>|>[^<]*</(?:\w+:)?f>)(?!<(?:\w+:)?v>[^<]))"
)
BROKEN_CELL = "#ERROR or a formula with no saved value"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def read_workbook(name: str, data: bytes) -> list[Sheet]:
    """The visible sheets."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        broken = _inspect(name, data) if data.startswith(_ZIP) else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = []
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet or about.visible != SheetVisibleEnum.Visible:
                continue
            grid: list[list[Any]] = book.get_sheet_by_name(about.name).to_python(False)
            for row, column in broken.get(about.name, ()):
                if 0 < row <= len(grid):
                    grid[row - 1] += [""] * (column - len(grid[row - 1]))
                    grid[row - 1][column - 1] = BROKEN_CELL
            origin = f"{name}, sheet {about.name!r}"
            sheets.append(Sheet(origin, make_rows(origin, enumerate(grid, 1)), about.name))
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in the reader is not an Exception
        raise InputError(
            f"{name}: cannot be opened as a workbook ({error}); "
            "it may be damaged or have a password; save it again as xlsx"
        ) from None
    return sheets


def _too_large(name: str, what: str) -> InputError:
    return InputError(
        f"{name}: {what}; the limits are {MAX_UNPACKED_BYTES // 10**6} MB unpacked and "
        f"{MAX_CELLS:,} cells from A1 to the last one used; delete stray cells, or save as CSV"
    )


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - 64
    return number


def _inspect(name: str, data: bytes) -> dict[str, list[tuple[int, int]]]:
    """Refuse what is too large; return the row and column of broken cells, by sheet."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise _too_large(name, "unpacks to too much")
    # Reading every member checks that the declared sizes are true.
    parts = {member.filename.lower(): archive.read(member) for member in archive.infolist()}
    if "content.xml" in parts:
        _inspect_ods(name, parts["content.xml"])
        return {}
    strings = re.split(rb"<(?:\w+:)?si\b", parts.get("xl/sharedstrings.xml", b""))[1:]
    longest = max(map(len, strings), default=0)
    targets = {
        tag["Id"]: posixpath.join("/xl", tag["Target"]).lstrip("/").lower()
        for tag in _tags(parts["xl/_rels/workbook.xml.rels"], "Relationship")
    }
    broken, cells, characters = {}, 0, 0
    for tag in _tags(parts["xl/workbook.xml"], "sheet"):
        xml = parts.get(targets.get(tag.get("id", ""), ""), b"")
        rows, columns = 1, set()
        for match in _REFERENCE.finditer(xml):
            columns.add(match[1])
            rows = max(rows, int(match[2]))
        cells += rows * max(map(_column_number, columns), default=1)
        if longest * len(xml) > 20 * MAX_UNPACKED_BYTES:
            used = (int(match[1]) for match in _SHARED.finditer(xml))
            characters += sum(len(strings[i]) for i in used if i < len(strings))
        if cells > MAX_CELLS or characters > MAX_UNPACKED_BYTES:
            raise _too_large(name, f"sheet {tag['name']!r} is too large")
        broken[tag["name"]] = [(int(m[2]), _column_number(m[1])) for m in _BROKEN.finditer(xml)]
    return broken


def _parse(xml: bytes, start: Any, characters: Any = None) -> None:
    """Call `start` with each element's name and attributes, without their prefixes."""
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: start(
        tag.rpartition(":")[2], {key.rpartition(":")[2]: v for key, v in attributes.items()}
    )
    parser.CharacterDataHandler = characters
    parser.Parse(xml, True)


def _tags(xml: bytes, wanted: str) -> list[dict[str, str]]:
    found: list[dict[str, str]] = []
    _parse(xml, lambda tag, attributes: found.append(attributes) if tag == wanted else None)
    return found


def _inspect_ods(name: str, xml: bytes) -> None:
    """Rows, cells and spaces can all be stored as a count of repeats."""
    row = column = width = area = earlier = characters = 0
    rows = copies = 1

    def count(added: int) -> None:
        nonlocal characters
        characters += added * copies
        if earlier + area > MAX_CELLS or characters > MAX_UNPACKED_BYTES:
            raise _too_large(name, "a sheet is too large")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, width, area, earlier, rows, copies
        if tag == "table":
            row, width, area, earlier = 0, 0, 0, earlier + area
        elif tag == "table-row":
            rows = int(attributes.get("number-rows-repeated", 1))
            row, column = row + rows, 0
        elif tag in ("table-cell", "covered-table-cell"):
            columns = int(attributes.get("number-columns-repeated", 1))
            column, copies = column + columns, rows * columns
            if attributes.keys() & {"value-type", "value", "formula"}:
                width = max(width, column)
                area = row * width
                count(len(attributes.get("string-value", "")))
        elif tag == "s":
            count(int(attributes.get("c", 1)))

    _parse(xml, start, lambda data: count(len(data.strip())))
