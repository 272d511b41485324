"""The tables of changeovers between families, from lists of pairs or from matrices."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from hfsrt.io.building.machines import Cell, Line, value
from hfsrt.io.building.names import Directory, tidy
from hfsrt.io.building.ticks import Series, Ticks
from hfsrt.io.cells.sheet import Problems, Row
from hfsrt.io.reading.headers import stage_key
from hfsrt.io.reading.model import Column, Reading, Table
from hfsrt.io.reading.words import key
from hfsrt.model.errors import InputError
from hfsrt.model.plant_fields import MAX_TABLE_CELLS

_FIELDS = {"time": "changeover", "removal": "removal_after"}
_ANY = -1  # in place of a family
_NOT_LISTED = -1


class _Pair(NamedTuple):
    machines: list[tuple[int, int]]
    earlier: int | None
    later: int | None


class Changeovers:
    """A star stands for any other family. A row that names more overrules one that names less."""

    def __init__(
        self, reading: Reading, line: Line, families: Directory, ticks: Ticks, problems: Problems
    ) -> None:
        self.reading, self.line, self.families, self.problems = reading, line, families, problems
        self.entries: list[tuple[str, list[_Pair], Series]] = []
        self.unused: dict[str, None] = {}
        for table in reading.having("changeovers"):
            self._read(table, ticks)
        self.last_family = line.by_machine("last_family", self._last_family, None)

    def _last_family(self, cell: Cell) -> int | None:
        return self._family(value(cell), *cell)

    def _family(self, cell: Any, table: Table, row: Row, column: Column) -> int | None:
        """One that no order has this week is no mistake, unless it is spelt like one that has."""
        if tidy(cell).casefold() in ("*", "any", "any other") and table.kind == "changeovers":
            return _ANY
        if self.families.get(cell) is None and self.families.is_new(cell):
            self.unused[tidy(cell)] = None
            self.families.add(tidy(cell))
        return self.families.find(cell, table, row, column)

    def _read(self, table: Table, ticks: Ticks) -> None:
        if not table.having("time", "removal") or not table.find("from"):
            raise InputError(
                f"{table.sheet.origin}: changeovers need the columns From, To and Time"
            )
        earlier, later = table.having("from")[0], table.find("to")
        named = table.having("stage", "machine")
        everywhere = [] if named else self.line.machines_of(self._stages_of(table))
        machines = [everywhere or self.line.named_in(table, row) for row in table.rows]
        rows = [self._family(row.cell(earlier.index), table, row, earlier) for row in table.rows]
        for column in table.having("time", "removal"):
            pairs = list(map(_Pair, machines, rows, self._laters(table, column, later)))
            self.entries.append((_FIELDS[column.role], pairs, ticks.add_column(table, column)))

    def _laters(self, table: Table, column: Column, later: Column | None) -> list[int | None]:
        if later:
            return [self._family(row.cell(later.index), table, row, later) for row in table.rows]
        return [self._family(column.title, table, Row(table.top, ()), column)] * len(table.rows)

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
        tables = {field: self._tables(field) for field in {field for field, *_ in self.entries}}
        names, changeovers = self.families.names, tables.get("changeover", {})
        if self.unused:
            listed = ", ".join(list(self.unused)[:8])
            self.reading.notes.append(f"{self.reading.name}: no order is of the families {listed}")
        for k, table in changeovers.items():
            own = sorted(used[k])
            missing = (table[:, own][:, :, own] == _NOT_LISTED).all(axis=0)
            if len(missing := np.argwhere(missing & ~np.eye(len(own), dtype=bool))):
                earlier, later = (names[own[f]] for f in missing[0])
                self.reading.notes.append(
                    f"{self.reading.name}: {len(missing)} changeovers at stage "
                    f"{self.line.stages[k].name!r} are not listed and take 0, such as from "
                    f"{earlier!r} to {later!r}"
                )
        arguments: dict[str, Any] = {field: [None] * len(used) for field in tables}
        for field, by_stage in tables.items():
            for k, table in by_stage.items():
                arguments[field][k] = np.maximum(table if len(table) > 1 else table[0], 0)
        return arguments | {"last_family": self.last_family, "family_names": names}

    def _tables(self, field: str) -> dict[int, Any]:
        """For each stage that has any: [machine, from, to], or one table for all its machines."""
        counts, families = self.line.counts, len(self.families.names)
        rows = [
            (pair, series, i)
            for own, pairs, series in self.entries
            for i, pair in enumerate(pairs)
            if own == field and series.ticks[i] is not None
        ]
        lists = [_by_stage(pair.machines) for pair, *_ in rows]
        apart = {k for own in lists for k, machines in own.items() if len(machines) < counts[k]}
        sizes = {k: counts[k] if k in apart else 1 for own in lists for k in own}
        if sum(sizes.values()) * families**2 > MAX_TABLE_CELLS:
            raise InputError(f"{rows[0][1].place(0)}: too many families: {families:,}")
        tables = {k: np.full((size, families, families), _NOT_LISTED) for k, size in sizes.items()}
        ranks = {k: np.full(table.shape, -1, np.int8) for k, table in tables.items()}
        for ((_, earlier, later), series, i), by_stage in zip(rows, lists, strict=True):
            for k, machines in by_stage.items():
                rank = 4 * (len(machines) < counts[k]) + 2 * (earlier != _ANY) + (later != _ANY)
                cells = _cells(machines if k in apart else [0], earlier, later, families)
                if ((ranks[k][cells] == rank) & (tables[k][cells] != series.ticks[i])).any():
                    self.problems.append(f"{series.place(i)}: differs from an earlier row")
                tables[k][cells] = np.where(
                    ranks[k][cells] > rank, tables[k][cells], series.ticks[i]
                )
                ranks[k][cells] = np.maximum(ranks[k][cells], rank)
        return tables


def _by_stage(machines: list[tuple[int, int]]) -> dict[int, list[int]]:
    found: dict[int, list[int]] = {}
    for k, i in machines:
        found.setdefault(k, []).append(i)
    return found


def _cells(machines: list[int], earlier: int | None, later: int | None, families: int) -> Any:
    """The index of all that one row speaks of."""
    rows, columns = (range(families) if own == _ANY else [own or 0] for own in (earlier, later))
    pairs = [(a, b) for a in rows for b in columns if a != b or _ANY not in (earlier, later)]
    return np.array(machines)[:, None], *np.array(pairs, int).reshape(-1, 2).T
