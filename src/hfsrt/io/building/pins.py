"""Operations that run on a given machine, or at a given time, from a sheet Pins."""

from __future__ import annotations

from typing import Any

from hfsrt.io.building.names import Directory, find_step, tidy
from hfsrt.io.building.operations import Operations
from hfsrt.io.building.ticks import Series, Ticks
from hfsrt.io.cells.sheet import Row
from hfsrt.io.reading.model import Table


class Pins:
    def __init__(self, operations: Operations, ticks: Ticks) -> None:
        self.operations, self.problems = operations, operations.problems
        self.rows: list[tuple[Table, Series | None]] = []
        for table in operations.reading.having("pins"):
            starts = None
            if column := table.find("from"):
                column.clock = ticks.options.start is not None and column.unit is None
                starts = ticks.add_column(table, column, column=column, signed=True)
            self.rows.append((table, starts))

    def arguments(self) -> list[list[Any]] | None:
        """Once the ticks are settled. The pin of an order that has left the book is dropped."""
        jobs, pins = self.operations.jobs, []
        for table, starts in self.rows:
            if not table.find("job"):
                self.problems.append(f"{table.sheet.origin}: pins need a column Order")
                continue
            for i, row in enumerate(table.rows):
                start = starts.ticks[i] if starts else None
                if starts and start is not None and start < 0:
                    self.problems.append(f"{starts.place(i)}: is before the start of the plan")
                for job in jobs.named_in(table, row, table.having("job")[0]):
                    if (step := self._step(table, row, job)) is not None:
                        pins.append([job, step, self._machine(table, row, job, step), start])
        return pins or None

    def _step(self, table: Table, row: Row, job: int) -> int | None:
        operations, names = self.operations, list(self.operations.stages.values())
        stages = [names[operations.stage_at(job, step)] for step in range(operations.steps_of(job))]
        labels = operations.step_names[job] if operations.step_names else None
        try:
            return find_step(table.cell(row, "sequence"), table.cell(row, "stage"), stages, labels)
        except ValueError as error:
            self.problems.append(f"{table.sheet.place(row.line)}: {error}")
            return None

    def _machine(self, table: Table, row: Row, job: int, step: int) -> int | None:
        column, line = table.find("machine"), self.operations.line
        if column is None or row.cell(column.index) == "":
            return None
        k, cell = self.operations.stage_at(job, step), tidy(row.cell(column.index))
        directory = line.directory(k)
        if not directory.names:
            cell = cell.upper().removeprefix("M")
            directory = Directory(
                map(str, range(1, line.counts[k] + 1)), directory.what, self.problems
            )
        return directory.find(cell, table, row, column)
