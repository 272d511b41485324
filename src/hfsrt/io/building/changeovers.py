"""The tables of changeovers between families, from lists of pairs or from matrices."""

from __future__ import annotations

from typing import Any

import numpy as np

from hfsrt.io.building.machines import Cell, Line, value
from hfsrt.io.building.names import Directory
from hfsrt.io.building.ticks import Series, Ticks
from hfsrt.io.cells.sheet import Problems, Row
from hfsrt.io.reading.headers import stage_key
from hfsrt.io.reading.model import Column, Reading, Table
from hfsrt.io.reading.words import key
from hfsrt.model.errors import InputError
from hfsrt.model.plant_fields import MAX_TABLE_CELLS

_FIELDS = {"time": "changeover", "removal": "removal_after"}


class Changeovers:
    def __init__(
        self, reading: Reading, line: Line, families: Directory, ticks: Ticks, problems: Problems
    ) -> None:
        self.reading, self.line, self.families, self.problems = reading, line, families, problems
        self.stages = Directory([s.name for s in line.stages], "a stage of the line", problems)
        self.entries: list[tuple[str, list[tuple[list[int], int | None, int | None]], Series]] = []
        for table in reading.having("changeovers"):
            self._read(table, ticks)
        self.last_family = line.by_machine("last_family", self._last_family, None)

    def _last_family(self, cell: Cell) -> int | None:
        return self.families.find(value(cell), *cell)

    def _read(self, table: Table, ticks: Ticks) -> None:
        if not table.having("time", "removal"):
            self.problems.append(f"{table.sheet.origin}: add a column Time")
        earlier, later, stage = table.having("from")[0], table.find("to"), table.find("stage")
        everywhere = self._stages_of(table) if stage is None else list(range(len(self.line.stages)))
        stages = [
            self.stages.find_all(table, row, stage) or everywhere if stage else everywhere
            for row in table.rows
        ]
        rows = [
            self.families.find(row.cell(earlier.index), table, row, earlier) for row in table.rows
        ]
        for column in table.having("time", "removal"):
            pairs = list(zip(stages, rows, self._laters(table, column, later), strict=True))
            self.entries.append((_FIELDS[column.role], pairs, ticks.add_column(table, column)))

    def _laters(self, table: Table, column: Column, later: Column | None) -> list[int | None]:
        if later:
            return [
                self.families.find(row.cell(later.index), table, row, later) for row in table.rows
            ]
        return [self.families.find(column.title, table, Row(table.top, ()), column)] * len(
            table.rows
        )

    def _stages_of(self, table: Table) -> list[int]:
        """The stage in the sheet's name or in the matrix's corner, or else all."""
        above = [str(row.cells[0]) for row in table.sheet.rows[:5] if row.line < table.top]
        for title in (table.having("from")[0].title, table.sheet.title, *above):
            words = [key(word) for word in title.replace("_", " ").replace("-", " ").split()]
            runs = {
                "".join(words[a:b]) for a in range(len(words)) for b in range(a + 1, len(words) + 1)
            }
            named = [k for k, s in enumerate(self.line.stages) if str(stage_key(s.name)) in runs]
            if named:
                return [max(named, key=lambda k: len(self.line.stages[k].name))]
        if len(self.line.stages) > 1:
            self.reading.notes.append(
                f"{table.sheet.origin}: names no stage, so it holds at all; add a column Stage"
            )
        return list(range(len(self.line.stages)))

    def arguments(self, used: list[set[int]]) -> dict[str, Any]:
        """Once the ticks are settled. `used` has the families that visit each stage."""
        count, names = len(self.families.names), self.families.names
        tables: dict[str, dict[int, Any]] = {}
        for field, pairs, series in self.entries:
            for i, ((stages, earlier, later), time) in enumerate(
                zip(pairs, series.ticks, strict=True)
            ):
                for k in stages if time is not None else ():
                    if k not in tables.setdefault(field, {}):
                        if (sum(map(len, tables.values())) + 1) * count**2 > MAX_TABLE_CELLS:
                            raise InputError(f"{series.place(i)}: too many families: {count:,}")
                        tables[field][k] = np.full((count, count), -1)
                    if tables[field][k][earlier, later] not in (-1, time):
                        self.problems.append(f"{series.place(i)}: differs from an earlier row")
                    tables[field][k][earlier, later] = time
        for k, table in tables.get("changeover", {}).items():
            own = sorted(used[k])
            missing = np.argwhere((table[np.ix_(own, own)] < 0) & ~np.eye(len(own), dtype=bool))
            if len(missing):
                earlier, later = (names[own[f]] for f in missing[0])
                self.reading.notes.append(
                    f"{self.reading.name}: {len(missing)} changeovers at stage "
                    f"{self.line.stages[k].name!r} are not listed and take 0, such as from "
                    f"{earlier!r} to {later!r}"
                )
        arguments: dict[str, Any] = {
            field: [np.maximum(own[k], 0) if k in own else None for k in range(len(used))]
            for field, own in tables.items()
        }
        return arguments | {"last_family": self.last_family, "family_names": names}
