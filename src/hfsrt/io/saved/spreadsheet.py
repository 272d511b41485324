"""Writes workbooks in which users' text stays text, whatever it holds."""

from __future__ import annotations

import datetime as dt
import io
import re
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

from hfsrt.model.errors import InputWarning

_LONGEST_TEXT, _LONGEST_TITLE = 32_767, 31  # in UTF-16 units
_FIRST_DATE = dt.datetime(1900, 3, 1)  # spreadsheets disagree about all before it
_CUT = " [cut]"
_FORMATS = {
    "head": {"bold": True, "bg_color": "#E8EDF3", "text_wrap": True, "valign": "top"},
    "text": {"num_format": "@"},
    "wrapped": {"num_format": "@", "text_wrap": True},
    "share": {"num_format": "0.00%"},
    "date": {"num_format": "yyyy-mm-dd hh:mm:ss"},
    "day": {"num_format": "ddd yyyy-mm-dd hh:mm", "align": "left"},
    "short": {"num_format": "ddd dd hh:mm", "align": "left"},
    "whole day": {"num_format": "ddd yyyy-mm-dd", "align": "left"},
    "missing": {"num_format": "@", "bg_color": "#FFE08A"},
    "span": {"num_format": "[h]:mm:ss"},
    "clock": {"num_format": "hh:mm"},
}


def shortened(text: str, units: int) -> str:
    return text.encode("utf-16-le")[: 2 * units].decode("utf-16-le", "ignore")


def cell_text(text: str) -> str:
    """What a cell can hold of it."""
    text = re.sub("[\ud800-\udfff\ufffe\uffff]", "\ufffd", text)
    fits = len(text) < _LONGEST_TEXT // 2 or shortened(text, _LONGEST_TEXT) == text
    return text if fits else shortened(text, _LONGEST_TEXT - len(_CUT)) + _CUT


class Book:
    """A cell is text, a number, None, or a pair of a value and the name of its format."""

    def __init__(self) -> None:
        import xlsxwriter

        self.output = io.BytesIO()
        self.book = xlsxwriter.Workbook(self.output, {"in_memory": True})
        self.formats = {name: self.book.add_format(form) for name, form in _FORMATS.items()}
        self.titles = {"history"}  # Excel keeps this one for itself
        self.cut = 0

    def title(self, name: str, ending: str = "") -> str:
        """A free and legal one, which keeps as much of `ending` as it can."""
        name, ending = (
            re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", cell_text(t)) for t in (name, ending)
        )
        copy = 1
        while True:
            end = shortened(ending, 18).rstrip() + (f" ({copy})" if copy > 1 else "")
            room = _LONGEST_TITLE - len(end.encode("utf-16-le")) // 2
            title = (
                shortened(name.strip(), min(room, 17) if ending else room) + end
            ).strip() or "Sheet"
            if not {title.lower(), title.casefold()} & self.titles:
                self.titles |= {title.lower(), title.casefold()}
                return title
            copy += 1

    def sheet(
        self,
        title: str,
        header: Sequence[str],
        rows: Iterable[Sequence[Any]],
        widths: Sequence[int],
    ) -> Any:
        """To be printed one page wide. The last of `widths` repeats."""
        sheet = self.book.add_worksheet(title)
        for column, name in enumerate(header):
            self.write(sheet, 0, column, (name, "head"))
            sheet.set_column(column, column, widths[min(column, len(widths) - 1)])
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells):
                self.write(sheet, row, column, cell)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_header("&C&A")
        return sheet

    def write(self, sheet: Any, row: int, column: int, cell: Any) -> None:
        value, form = cell if isinstance(cell, tuple) else (cell, None)
        if isinstance(value, dt.datetime) and value < _FIRST_DATE:
            value, form = value.isoformat(" "), None
        if isinstance(value, str):
            text, style = cell_text(value), self.formats[form or "text"]
            self.cut += len(text) != len(value)
            if text.startswith("<r>"):  # the library would take it for its own markup
                sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
            elif text:
                sheet.write_string(row, column, text, style)
        elif isinstance(value, dt.datetime | dt.time):
            sheet.write_datetime(row, column, value, self.formats[form or "date"])
        elif value is not None:
            sheet.write_number(row, column, float(value), self.formats.get(form or ""))

    def finish(self) -> bytes:
        """The bytes of the workbook."""
        self.book.close()
        if self.cut:
            warnings.warn(
                f"{self.cut} texts are longer than the {_LONGEST_TEXT:,} characters that a cell "
                f"holds, and end in {_CUT.strip()} in the workbook",
                InputWarning,
                stacklevel=2,
            )
        return self.output.getvalue()
