"""Crews and tools, from a sheet Resources. Rows of one name add up."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

from hfsrt.io.building.families import families
from hfsrt.io.building.names import Directory, tidy
from hfsrt.io.building.operations import Operations
from hfsrt.io.building.shifts import Shifts, breaks_of
from hfsrt.io.building.ticks import Series
from hfsrt.io.cells.sheet import Row, text
from hfsrt.io.reading.headers import parse_header
from hfsrt.io.reading.model import Table
from hfsrt.io.reading.words import key
from hfsrt.io.tables.links import parts_of
from hfsrt.model.plant_fields import MAX_UNITS
from hfsrt.model.resource import PHASES


@dataclass
class _Crew:
    need: dict[str, Any]  # its stages, phases and jobs
    units: list[Series | None] = field(default_factory=list)  # the pattern of each


class Resources:
    def __init__(self, operations: Operations, shifts: Shifts) -> None:
        self.operations, self.shifts, self.problems = operations, shifts, operations.problems
        self.crews: dict[str, _Crew] = {}
        for table in operations.reading.having("resources"):
            for row in table.rows:
                self._read(table, row)

    def _read(self, table: Table, row: Row) -> None:
        name, where = tidy(table.cell(row, "resource")), table.sheet.place(row.line)
        units, need = text(table.cell(row, "units")) or "1", self._need(table, row)
        if not name or not re.fullmatch(r"[0-9]{1,9}", units) or not 0 < int(units) <= MAX_UNITS:
            self.problems.append(
                f"{where}: name the resource, and give it 1 to {MAX_UNITS:,} units"
            )
            return
        name = next((known for known in self.crews if key(known) == key(name)), name)
        crew = self.crews.setdefault(name, _Crew(need))
        if any(crew.need.setdefault(part, given) != given for part, given in need.items()):
            self.problems.append(
                f"{where}: {name!r} is needed otherwise in an earlier row; list all in one cell"
            )
        shift = table.find("shift")
        pattern = (
            self.shifts.named((table, row, shift))
            if shift and row.cell(shift.index) != ""
            else None
        )
        crew.units += [pattern] * int(units)

    def _need(self, table: Table, row: Row) -> dict[str, Any]:
        """What the row's cells say. Empty ones say nothing."""
        need: dict[str, Any] = {}
        line = self.operations.line
        if table.cell(row, "stage") != "":
            machines = line.named_in(table, row)
            need["stages"] = sorted({k for k, _ in machines})
            if len(set(machines)) < len(line.machines_of(need["stages"])):
                self.problems.append(
                    f"{table.sheet.place(row.line)}: name whole stages, not machines"
                )
        if (column := table.find("during")) and row.cell(column.index) != "":
            words = re.findall(r"[^;,|+/&]+", text(row.cell(column.index)).replace(" and ", ";"))
            phases = {parse_header(word.strip()).meaning or word.strip().lower() for word in words}
            need["during"] = sorted(PHASES if phases == {"all"} else phases)
            if not {*need["during"]} <= {*PHASES}:
                self.problems.append(
                    f"{table.cell_place(row, column)}: enter some of {', '.join(PHASES)}"
                )
        chosen = [c for c in table.having("product", "family", "job") if row.cell(c.index) != ""]
        if chosen:
            need["jobs"] = sorted({job for c in chosen for job in self._jobs(table, row, c, need)})
        return need

    def _jobs(self, table: Table, row: Row, column: Any, need: dict[str, Any]) -> list[int]:
        """A product or family that no order has this week is no mistake."""
        operations, jobs = self.operations, self.operations.jobs
        if column.role == "family":
            directory, by_step = families(operations)
            stages = need.get("stages", range(len(operations.stages)))
            own = [
                {f for step, f in enumerate(steps) if operations.stage_at(job, step) in stages}
                for job, steps in enumerate(by_step)
            ]
        else:
            product = jobs.table.find("product") if column.role == "product" else None
            names = jobs.texts(product) if product else jobs.names or []
            routed = operations.keys or [] if operations.source.kind == "routing" else []
            directory = Directory(
                dict.fromkeys([*names, *routed]), f"a {column.role}", self.problems
            )
            own = [{directory.exact[name]} for name in names]
        for name in parts_of(text(row.cell(column.index))):
            if directory.get(name) is None and directory.is_new(name):
                directory.add(name)
                operations.reading.notes.append(
                    f"{table.cell_place(row, column)}: no order is {name!r}"
                )
        wanted = set(directory.find_all(table, row, column))
        return [job for job, found in enumerate(own) if found & wanted]

    def arguments(self) -> list[dict[str, Any]] | None:
        """Once the ticks are settled."""
        everywhere = {"stages": list(range(len(self.operations.stages)))}
        return [
            {"name": name, "units": len(crew.units), **everywhere, **crew.need}
            | ({"breaks": list(map(breaks_of, crew.units))} if any(crew.units) else {})
            for name, crew in self.crews.items()
        ] or None
