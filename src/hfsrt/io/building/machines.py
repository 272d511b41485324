"""Each stage's machines and rules: from the options, or else from the sheets."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from hfsrt.io.building.names import Directory, tidy
from hfsrt.io.building.routes import Key, Stages
from hfsrt.io.building.ticks import Series, Ticks
from hfsrt.io.cells.sheet import Problems, Row, text
from hfsrt.io.options import ReadOptions
from hfsrt.io.reading.contents import amount
from hfsrt.io.reading.headers import stage_key
from hfsrt.io.reading.model import Column, Reading, Table, nearest
from hfsrt.io.reading.words import TRUTH, fold, key
from hfsrt.io.values.times import CellError, is_skip_mark, parse_time
from hfsrt.model.checks import MAX_MACHINES
from hfsrt.model.instance import machine_counts

Cell = tuple[Table, Row, Column]
_MACHINE_ROLES = ("speed", "shift", "last_family", "available", "hours", "from", "days")
_LARGEST_FACTOR = 3
_STAGE_ROLES = ("unbroken", "max_wait", "blocking", "learning")


@dataclass
class StageSheet:
    """The cells that speak of one stage, and of each of its named machines."""

    name: str
    where: Cell | None
    count: int | None = None
    cells: dict[str, Cell] = field(default_factory=dict)
    machines: dict[str, dict[str, Cell]] = field(default_factory=dict)
    members: dict[Key, list[str]] = field(
        default_factory=dict
    )  # of each work centre merged into it

    def take_rules(self, other: StageSheet, problems: Problems) -> None:
        """Those of a work centre that becomes part of this stage."""
        for role, cell in other.cells.items():
            if role in _STAGE_ROLES and value(self.cells.setdefault(role, cell)) != value(cell):
                problems.append(f"{place(cell)}: differs from a work centre that stands in for it")

    def by_machine(self, role: str, count: int) -> list[Cell | None]:
        named = [own.get(role, self.cells.get(role)) for own in self.machines.values()]
        return named or [self.cells.get(role)] * count


def value(cell: Cell) -> Any:
    """What stands in the cell."""
    return cell[1].cell(cell[2].index)


def place(cell: Cell) -> str:
    """Where the cell is, for a message."""
    return cell[0].cell_place(cell[1], cell[2])


class Line:
    """`sheets` are in the order of their rows. After `match`, `stages` has one for each stage."""

    def __init__(self, reading: Reading, options: ReadOptions, problems: Problems) -> None:
        self.reading, self.options, self.problems = reading, options, problems
        self.sheets: dict[Key, StageSheet] = {}
        self.stages: list[StageSheet] = []
        self.counts: list[int] = []
        self._named: dict[tuple[Any, ...], list[tuple[int, int]]] = {}
        # A sheet of stages alone is written in their order more surely than one of machines.
        for table in sorted(
            reading.having("machines"), key=lambda t: t.find("machine") is not None
        ):
            self._read(table)
        self.order: Stages = {stage: sheet.name for stage, sheet in self.sheets.items()}
        for table in reading.having("orders") + reading.having("routing"):
            if table.find("machines") or table.find("available"):
                self._read(table)

    def _read(self, table: Table) -> None:
        rows, stage, name = table.rows, table.find("stage"), ""
        if table.kind == "machines" and (sequence := table.find("sequence")):
            rows = sorted(rows, key=lambda row: amount(row.cell(sequence.index)) or 0)
        for row in rows:
            machine = tidy(table.cell(row, "machine")) if table.kind == "machines" else ""
            name = (
                "1" if stage is None else tidy(row.cell(stage.index)) or (name if machine else "")
            )
            if not name:
                continue
            sheet = self.sheets.setdefault(
                stage_key(name), StageSheet(name, (table, row, stage) if stage else None)
            )
            if machine in sheet.machines:
                self.problems.append(
                    f"{table.cell_place(row, table.having('machine')[0])}: "
                    f"{machine!r} is there twice"
                )
            own = sheet.machines.setdefault(machine, {}) if machine else sheet.cells
            for column in table.having(*_MACHINE_ROLES, *_STAGE_ROLES):
                cell, cells = (
                    (table, row, column),
                    sheet.cells if column.role in _STAGE_ROLES else own,
                )
                if value(cell) != "" and value(cells.setdefault(column.role, cell)) != value(cell):
                    self.problems.append(f"{place(cell)}: differs from an earlier row; use one")
            if counts := table.find("machines"):
                self._count(sheet, (table, row, counts), bool(machine))

    def _count(self, sheet: StageSheet, cell: Cell, named: bool) -> None:
        given = text(value(cell))
        if not given and (sheet.count or named):
            return
        if not re.fullmatch(r"[0-9]{1,9}", given) or not 0 < int(given) <= MAX_MACHINES:
            self.problems.append(f"{place(cell)}: {given!r} is no count; enter 1 or more")
        elif named and int(given) > 1:
            self.problems.append(f"{place(cell)}: give each of these machines a row and a name")
        elif not named and sheet.count not in (None, int(given)):
            self.problems.append(f"{place(cell)}: differs from an earlier row; use one")
        elif not named:
            sheet.count = int(given)

    def match(self, stages: Stages, table: Table) -> None:
        """Where one side only numbers its stages, they are matched by position."""
        keys, sheets = list(stages), self.sheets
        numbered = any(all(isinstance(stage, int) for stage in side) for side in (stages, sheets))
        if numbered and len(sheets) == len(stages) and sheets.keys() != stages.keys():
            keys = list(sheets)
        self.stages = [
            sheets.get(own) or StageSheet(name, None)
            for own, name in zip(keys, stages.values(), strict=True)
        ]
        for own, sheet in sheets.items():
            counts_only = self.options.machines is not None and not (sheet.cells or sheet.machines)
            is_spare = sheets.keys() >= set(keys) and table.find("stage")
            if own not in keys and sheet.where and not counts_only and not is_spare:
                self.problems.append(
                    f"{place(sheet.where)}: no job has a stage {sheet.name!r}"
                    f"{nearest(sheet.name, stages.values())} Use the same names"
                )
        for column in table.having("processing") if table.counts else ():
            if table.counts and column.stage is not None:
                sheet = self.stages[list(stages).index(stage_key(column.stage))]
                self._count(sheet, (table, table.counts, column), False)
        self._settle_counts(stages, table)

    def _settle_counts(self, stages: Stages, table: Table) -> None:
        self.reading.stage_count = len(stages)
        name, names = self.reading.name, ", ".join(stages.values())
        own = [len(sheet.machines) or sheet.count for sheet in self.stages]
        counted = any(sheet.count for sheet in self.sheets.values()) or self._lists_machines()
        if self.options.machines is None and table.centres and not all(own) and not counted:
            own = [count or 1 for count in own]
            self.reading.notes.append(
                f"{name}: nothing gives a number of machines, so there is one of each that "
                "the rows name; otherwise give --machines"
            )
        if self.options.machines is not None:
            self.counts = list(machine_counts(self.options.machines))
            if len(self.counts) != len(stages):
                self.problems.append(
                    f"{name}: has {len(stages)} stages ({names}), but machines has "
                    f"{len(self.counts)} counts; give one for each stage, as in --machines "
                    f"{','.join('1' * len(stages))}, or see why with 'hfsrt inspect'"
                )
                self.counts = []
        elif not any(own):
            self.reading.lacks_counts = (
                f"{name}: how many machines are there at the stages {names}? Give --machines "
                f"{','.join('2' * len(stages))}, or add a sheet with the columns Stage and Machines"
            )
            self.problems.append(self.reading.lacks_counts)
        elif all(own):
            self.counts = [count for count in own if count]
        for sheet, count in (
            zip(self.stages, own, strict=True) if any(own) and not self.counts else ()
        ):
            if not count:
                self._missing_stage(sheet.name, table)
        for sheet, count in zip(self.stages, self.counts, strict=False):
            expected = count if self.options.machines is not None else sheet.count or count
            if sheet.machines and len(sheet.machines) != expected:
                self.problems.append(
                    f"{name}: names {len(sheet.machines)} machines at stage {sheet.name!r}, but "
                    f"its count is {expected}; add or remove rows of machines instead"
                )

    def _lists_machines(self) -> bool:
        return any(table.find("machine") for table in self.reading.having("machines"))

    def machines_of(self, stages: Iterable[int]) -> list[tuple[int, int]]:
        """Pairs of a stage and a machine."""
        return [(k, i) for k in stages for i in range(self.counts[k])]

    def named_in(self, table: Table, row: Row) -> list[tuple[int, int]]:
        """The machines that a row's Stage and Machine stand for. Empty cells mean all."""
        columns = sorted(table.having("stage", "machine"), key=lambda own: own.role != "stage")
        cells = tuple(row.cell(column.index) for column in columns)
        if cells in self._named:
            return self._named[cells]
        found = self.machines_of(range(len(self.counts)))
        for column in (own for own in columns if tidy(row.cell(own.index)) not in ("", "*")):
            groups = self._names_of(found)
            directory = Directory(groups, "a machine or a stage", self.problems)
            names = [directory.names[i] for i in directory.find_all(table, row, column)]
            if any(len({k for k, _ in groups[name]}) > 1 for name in names):
                where = table.cell_place(row, column)
                self.problems.append(f"{where}: several stages have that name; add a column Stage")
            found = [machine for name in names for machine in groups[name]]
        return self._named.setdefault(cells, found)

    def _names_of(self, machines: list[tuple[int, int]]) -> dict[str, list[tuple[int, int]]]:
        groups: dict[str, list[tuple[int, int]]] = {}
        listed = [list(sheet.machines) for sheet in self.stages]
        for k, i in machines:
            own = listed[k][i : i + 1]
            centres = [str(c) for c, members in self.stages[k].members.items() if own[0] in members]
            for name in {
                key(name): name for name in (*centres, self.stages[k].name, *own)
            }.values():
                groups.setdefault(name, []).append((k, i))
        return groups

    def _missing_stage(self, name: str, table: Table) -> None:
        where, column = table.sheet.origin, table.find("stage")
        if column:
            rows = (
                row for row in table.rows if stage_key(row.cell(column.index)) == stage_key(name)
            )
            where = table.cell_place(next(rows, table.rows[0]), column)
        self.problems.append(
            f"{where}: no sheet gives the machines of stage {name!r}"
            f"{nearest(name, self.order.values())}"
        )

    def directory(self, k: int) -> Directory:
        sheet = self.stages[k]
        return Directory(sheet.machines, f"a machine of stage {sheet.name!r}", self.problems)

    def by_machine(self, role: str, read: Callable[[Cell], Any], default: Any) -> Any:
        """None if no sheet gives any."""
        cells = [
            s.by_machine(role, count) for s, count in zip(self.stages, self.counts, strict=True)
        ]
        if not any(map(any, cells)):
            return None
        return [[read(cell) if cell else default for cell in row] for row in cells]

    def free_times(self, ticks: Ticks) -> list[Series] | None:
        """One time for all of a stage's machines, or one each."""
        if self.options.available is not None:
            lists = self.options.free_times(len(self.stages))
            return [ticks.add(Series(times, lambda _: "available")) for times in lists]
        found = []
        for sheet in self.stages:
            cells = sheet.by_machine("available", 1)
            first = next(filter(None, cells), None)
            times = [value(cell) if cell else "" for cell in cells]
            if not sheet.machines and isinstance(times[0], str):
                times = [part.strip() for part in times[0].split(";")]
            series = Series(
                times, _places(cells), first and first[2].unit, column=first and first[2]
            )
            found.append(ticks.add(series) if first else Series([], str, ticks=[0]))
        return found if any(series.cells for series in found) else None

    def waits(self, ticks: Ticks, routed: bool) -> list[Series]:
        """The longest wait after each stage but the last, which only routes can go on from."""
        given = self.options.between_stages("max_wait", len(self.stages))
        if given is not None:
            given += given[:1] if routed and len(set(given)) == 1 else []
            return [
                ticks.add(Series(["" if t is None else t], lambda _: "max_wait")) for t in given
            ]
        last = None if routed else self.stages[-1].cells.get("max_wait")
        if last and not is_skip_mark(value(last)):
            self.problems.append(f"{place(last)}: the wait is after a stage, and this is the last")
        cells = [sheet.cells.get("max_wait") for sheet in self.stages[: None if routed else -1]]
        return [
            ticks.add(Series([value(cell) if cell else ""], _places([cell]), cell and cell[2].unit))
            for cell in cells
        ]

    def arguments(self, mark: str, routed: bool) -> dict[str, Any]:
        """Those that are no times."""

        def number(cell: Cell, written: Any = None) -> Any:
            written = value(cell) if written is None else written
            percent = isinstance(written, str) and written.endswith("%")
            try:
                amount = parse_time(written.rstrip("% ") if percent else written, mark).amount
                if amount:
                    return (
                        Decimal(amount) / 100
                        if (percent or _in_percent(cell)) and cell[2].role == "speed"
                        else amount
                    )
            except CellError:
                pass
            self.problems.append(f"{place(cell)}: {text(written)!r:.40} is no number above 0")
            return 1

        def flag(cell: Cell | None) -> bool:
            if cell and fold(text(value(cell))) not in TRUTH:
                self.problems.append(
                    f"{place(cell)}: {value(cell)!r:.40} is not clear; enter yes or no"
                )
            return bool(cell and TRUTH.get(fold(text(value(cell)))))

        def percents(cell: Cell) -> list[Any]:
            return [number(cell, part) for part in re.findall(r"[^;,\s%]+", text(value(cell)))]

        rules = {role: [sheet.cells.get(role) for sheet in self.stages] for role in _STAGE_ROLES}
        blocking = self.options.between_stages("blocking", len(self.stages))
        arguments = {
            "speed": self.by_machine("speed", number, 1),
            "machine_names": [list(sheet.machines) or None for sheet in self.stages],
            "unbroken": list(map(flag, rules["unbroken"])),
            "blocking": list(map(flag, rules["blocking"]))[: None if routed else -1]
            if blocking is None
            else blocking,
            "learning": [cell and percents(cell) for cell in rules["learning"]],
        }
        return {name: given for name, given in arguments.items() if given and any(given)}


def _in_percent(cell: Cell) -> bool:
    """A spreadsheet stores a cell that shows 80% as 0.8, so the header alone does not tell."""
    table, _, column = cell
    said = re.search(r"(?i)%|percent|pct|effici|oee|grad\b|rendement|performance", column.title)
    return bool(said) and max(amount(own) or 0 for own in table.cells(column)) > _LARGEST_FACTOR


def _places(cells: list[Cell | None]) -> Callable[[int], str]:
    def where(i: int) -> str:
        cell = cells[min(i, len(cells) - 1)]
        return place(cell) if cell else ""

    return where
