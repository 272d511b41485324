"""What an xlsx file says beyond its values: its size, its merges, and its broken cells."""

from __future__ import annotations

import datetime as dt
import io
import posixpath
import re
import zipfile
from functools import lru_cache

from hfsrt.io.cells.mending import (
    LONGEST_DURATION,
    MAX_UNPACKED_BYTES,
    Grid,
    Mending,
    duration,
    parse_xml,
    plain,
    too_large,
)
from hfsrt.io.cells.sheet import ERROR, MAX_CELLS, UNCALCULATED

_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,9})(\d{1,12})["']""")
_SHARED = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,10})""")
_MERGE = re.compile(rb"""mergeCell\s[^<>]*?ref\s*=\s*["']([A-Z]+)(\d+):([A-Z]+)(\d+)""")
_FORMULA_OR_ERROR = re.compile(rb"""[<:]f[\s/>]|=\s*["']e["']""")
_FIRST_YEAR = 1915  # later than the longest duration, in either system of dates


def inspect(name: str, parts: dict[str, bytes]) -> dict[str, Mending]:
    """By sheet. Refuses what is too large."""
    strings = re.split(rb"<(?:\w+:)?si\b", parts.get("xl/sharedstrings.xml", b""))[1:]
    longest = max(map(len, strings), default=0)
    targets = {
        tag["Id"]: posixpath.join("/xl", tag["Target"]).lstrip("/").lower()
        for tag in _tags(parts["xl/_rels/workbook.xml.rels"], "Relationship")
    }
    scans, cells, characters = {}, 0, 0
    for tag in _tags(parts["xl/workbook.xml"], "sheet"):
        xml = parts.get(targets.get(tag.get("id", ""), ""), b"")
        scan, area = _Scan(), _area(xml)
        if cells + area > MAX_CELLS or _FORMULA_OR_ERROR.search(xml):
            parse_xml(xml, scan.start, scan.characters, scan.end)
            area = scan.height * scan.width
        if longest * len(xml) > 20 * MAX_UNPACKED_BYTES:
            used = (int(match[1]) for match in _SHARED.finditer(xml))
            characters += sum(len(strings[i]) for i in used if i < len(strings))
        cells += area
        if cells > MAX_CELLS or characters > MAX_UNPACKED_BYTES:
            raise too_large(name, f"sheet {tag['name']!r} is too large")
        scan.mending.merges = [
            (int(top) - 1, _column(left.decode()), int(bottom) - 1, _column(right.decode()))
            for left, top, right, bottom in _MERGE.findall(xml)
        ]
        scans[tag["name"]] = scan
    # A library that calculates nothing asks for this, and stores 0 as every formula's value.
    settings = _tags(parts["xl/workbook.xml"], "calcPr")
    stale = any(tag.get("fullCalcOnLoad") in ("1", "true") for tag in settings)
    if stale and not any(scan.has_results for scan in scans.values()):
        for scan in scans.values():
            scan.mending.cells |= dict.fromkeys(scan.zeros, UNCALCULATED)
    return {title: scan.mending for title, scan in scans.items()}


def _tags(xml: bytes, wanted: str) -> list[dict[str, str]]:
    found: list[dict[str, str]] = []
    parse_xml(xml, lambda tag, given: found.append(plain(given)) if tag == wanted else None)
    return found


@lru_cache(maxsize=20_000)
def _column(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - 64
    return number - 1


def _area(xml: bytes) -> int:
    """A quick upper limit, which counts cells that have only a format."""
    rows, columns = 1, {b"A"}
    for match in _REFERENCE.finditer(xml):
        columns.add(match[1])
        rows = max(rows, int(match[2]))
    return rows * (1 + max(_column(letters.decode()) for letters in columns))


class _Scan:
    """Finds the cells with errors or without a calculated value, and the last in use."""

    def __init__(self) -> None:
        self.mending = Mending()
        self.zeros: list[tuple[int, int]] = []  # the formulas whose stored result is 0
        self.has_results = False  # some formula has another
        self.row = self.column = -1
        self.height = self.width = 0
        self.kind = self.inside = ""
        self.value: str | None = None
        self.formula = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.inside = tag
        if tag == "c":
            self.kind, self.value, self.formula = attributes.get("t", ""), None, False
            self.column += 1
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                self.row, self.column = int(reference[len(letters) :]) - 1, _column(letters)
        elif tag in ("v", "is"):
            self.value = ""
        elif tag == "f":
            self.formula = True
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1

    def characters(self, data: str) -> None:
        if self.inside == "v":
            self.value = data.strip() or self.value

    def end(self, tag: str) -> None:
        if tag != "c" or (self.value is None and not self.formula and self.kind != "e"):
            return
        self.height, self.width = max(self.height, self.row + 1), max(self.width, self.column + 1)
        missing = not self.value and self.kind not in ("str", "inlineStr")
        if self.kind == "e":
            self.mending.cells[self.row, self.column] = ERROR
        elif self.formula and missing:
            self.mending.cells[self.row, self.column] = UNCALCULATED
        elif self.formula and self.value == "0":
            self.zeros.append((self.row, self.column))
        elif self.formula and self.value:
            self.has_results = True


def possible_durations(grid: Grid) -> list[tuple[int, int]]:
    """The library makes times and early dates of them, and loses signs, days and last digits."""
    return [
        (row, column)
        for row, cells in enumerate(grid)
        for column, cell in enumerate(cells)
        if type(cell) not in (str, float)
        and (
            isinstance(cell, dt.time | dt.timedelta)
            or (isinstance(cell, dt.date) and cell.year < _FIRST_YEAR)
        )
    ]


def without_formats(parts: dict[str, bytes]) -> io.BytesIO:
    """The same workbook, in which every cell reads as the number that it holds."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as archive:
        for name, data in parts.items():
            if name != "xl/styles.xml":
                archive.writestr(name.replace("sharedstrings", "sharedStrings"), data)
    copy.seek(0)
    return copy


def correct_durations(grid: Grid, places: list[tuple[int, int]], numbers: Grid) -> None:
    """Work them out again from the numbers that the cells hold."""
    for row, column in places:
        days, cell = numbers[row][column], grid[row][column]
        if isinstance(days, int | float) and abs(days) < LONGEST_DURATION:
            grid[row][column] = duration(days, clock=not isinstance(cell, dt.timedelta))
