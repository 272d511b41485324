"""The sheets of a workbook that describe the line itself: Machines and Settings."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

from hfsrt.io.cells import UNIT_WORDS
from hfsrt.io.headers import key, parse_header, stage_label
from hfsrt.io.scaling import Series
from hfsrt.io.sheet import Problems, Row, Sheet, text
from hfsrt.io.table import Table, find_table

TEMPLATE_VERSION = 1
FLAGS = ("removal_needs_job", "setup_needs_job")
_TRUTH = {"yes": True, "true": True, "y": True, "1": True}
_TRUTH |= {"no": False, "false": False, "n": False, "0": False}


def stage_key(cell: Any) -> int | str:
    label = stage_label(text(cell).split()) if len(text(cell)) < 16 else text(cell)
    return key(label or "") if not isinstance(label, int) else label


@dataclass
class Shop:
    """Stages are in the order of their rows, by `stage_key`."""

    origin: str = ""
    names: dict[int | str, str] = field(default_factory=dict)
    machines: dict[int | str, int] = field(default_factory=dict)
    available: dict[int | str, Series] = field(default_factory=dict)
    flags: dict[str, bool] = field(default_factory=dict)
    unit: str | None = None

    def read_sheet(self, sheet: Sheet, problems: Problems) -> bool:
        """Take what a sheet says about the line; False if it is about something else."""
        if key(sheet.title) == "settings":
            for row in sheet.rows:
                self._setting(sheet, row, problems)
            return True
        table = find_table(sheet, ("stage", "machines"))
        if table is None or table.find("processing") is not None:
            return False
        self.read_machines(table, problems)
        return True

    def read_machines(self, table: Table, problems: Problems) -> None:
        stage, count, free = table.find("stage"), table.find("machines"), table.find("available")
        if count is None:
            return
        self.origin = table.sheet.origin
        for row in table.rows:
            name, given = "1" if stage is None else text(row.cell(stage)), text(row.cell(count))
            if not name or (not given and stage_key(name) in self.machines):
                continue
            if not re.fullmatch(r"[0-9]{1,9}", given) or int(given) == 0:
                problems.append(
                    f"{table.place(row, count)}: {given!r} is no count; enter 1 or more"
                )
            elif self.machines.setdefault(stage_key(name), int(given)) != int(given):
                problems.append(f"{table.place(row, count)}: differs from an earlier row; use one")
            self.names.setdefault(stage_key(name), name)
            if free is not None and row.cell(free) != "":
                self.available[stage_key(name)] = _free_times(table, row, free)

    def read_flag(self, name: str, cell: Any, place: str, problems: Problems) -> None:
        value = _TRUTH.get(text(cell).casefold())
        if value is None:
            problems.append(f"{place}: {text(cell)!r:.60} is not clear; enter yes or no")
        elif self.flags.setdefault(name, value) != value:
            problems.append(f"{place}: differs from an earlier row; it holds for the whole line")

    def _setting(self, sheet: Sheet, row: Row, problems: Problems) -> None:
        name, value, place = parse_header(row.cell(0)), text(row.cell(1)), sheet.place(row.line)
        if value == "" or key(name.title) == "setting":
            return
        if name.field in FLAGS:
            self.read_flag(str(name.field), value, place, problems)
        elif key(name.title) == "unit" and value.casefold() in UNIT_WORDS:
            self.unit = UNIT_WORDS[value.casefold()]
        elif key(name.title) != "version":
            problems.append(
                f"{place}: {name.title!r} = {value!r} is no setting; there are "
                "Unit (s, min, h, d), Removal needs job and Setup needs job"
            )
        elif value != str(TEMPLATE_VERSION):
            problems.append(f"{place}: version {value} needs a newer hfsrt")


def _free_times(table: Table, row: Row, index: int) -> Series:
    """One time for all of a stage's machines, or one each with semicolons between."""
    cell, place = row.cell(index), table.place(row, index)
    cells = [part.strip() for part in cell.split(";")] if isinstance(cell, str) else [cell]
    return Series(cells, lambda _: place, table.columns[index].unit)
