"""What an ods file says beyond its values: its size, merges, durations and broken cells."""

from __future__ import annotations

import re
from typing import Any

from hfsrt.io.cells.mending import (
    MAX_UNPACKED_BYTES,
    Mending,
    duration,
    parse_xml,
    plain,
    too_large,
)
from hfsrt.io.cells.sheet import ERROR, MAX_CELLS, UNCALCULATED

_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def inspect(name: str, xml: bytes) -> dict[str, Mending]:
    """By sheet. Refuses what is too large."""
    scan = _Scan(name)
    parse_xml(xml, scan.start, scan.characters)
    return scan.mendings


class _Scan:
    """Rows, cells and spaces can all be stored as a count of repeats."""

    def __init__(self, name: str) -> None:
        self.name, self.mending = name, Mending()
        self.mendings: dict[str, Mending] = {}
        self.rows = self.columns = range(0)
        self.width = self.area = self.earlier = self.letters = 0
        self.formula = False

    def start(self, tag: str, given: dict[str, str]) -> None:
        attributes = plain(given)
        if tag == "table":
            self.mending = self.mendings[attributes.get("name", "")] = Mending()
            self.rows, self.width, self.area, self.earlier = (
                range(0),
                0,
                0,
                self.earlier + self.area,
            )
        elif tag == "table-row":
            self.rows = _following(self.rows, attributes.get("number-rows-repeated"))
            self.columns = range(0)
        elif tag in ("table-cell", "covered-table-cell"):
            self.columns = _following(self.columns, attributes.get("number-columns-repeated"))
            self.formula = "formula" in attributes and not attributes.get("value")
            if attributes.keys() & {"value-type", "value", "formula"}:
                self._cell(attributes, given.get("calcext:value-type") == "error")
        elif tag == "s":
            self._count(int(attributes.get("c", 1)))

    def characters(self, data: str) -> None:
        self._count(len(data.strip()))
        if self.formula and data.startswith(("#", "Err:")):
            self._set(ERROR)

    def _count(self, added: int) -> None:
        self.letters += added * len(self.rows) * len(self.columns)
        if self.earlier + self.area > MAX_CELLS or self.letters > MAX_UNPACKED_BYTES:
            raise too_large(self.name, "a sheet is too large")

    def _set(self, value: Any) -> None:
        self.mending.cells.update({(r, c): value for r in self.rows for c in self.columns})

    def _cell(self, attributes: dict[str, str], error: bool) -> None:
        self.width = max(self.width, self.columns.stop)
        self.area = self.rows.stop * self.width
        self._count(len(attributes.get("string-value", "")))
        kind = attributes.get("value-type")
        if error:
            self._set(ERROR)
        elif self.formula and kind in (None, "float"):
            self._set(UNCALCULATED)
        elif span := _DURATION.fullmatch(attributes.get("time-value", "")):
            days, hours, minutes, seconds = (float(part or 0) for part in span.groups()[1:])
            days += hours / 24 + minutes / 1440 + seconds / 86400
            self._set(duration(-days if span[1] else days, clock=True))
        down, across = (
            int(attributes.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns")
        )
        if down * across > 1:
            top, left = self.rows.start, self.columns.start
            self.mending.merges.append((top, left, top + down - 1, left + across - 1))


def _following(before: range, repeats: str | None) -> range:
    return range(before.stop, before.stop + int(repeats or 1))
