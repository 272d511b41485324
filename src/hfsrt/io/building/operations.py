"""The times of every job at every stage: from its own rows, or from its product's routing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import ceil
from typing import Any

from hfsrt.io.building.centres import with_stages
from hfsrt.io.building.jobs import Jobs, numbers_in
from hfsrt.io.building.machines import Line
from hfsrt.io.building.names import Directory, row_names, tidy
from hfsrt.io.building.routes import (
    Routes,
    Stages,
    check_no_branches,
    in_order,
    row_per_job,
    row_per_operation,
)
from hfsrt.io.building.ticks import Series, Ticks
from hfsrt.io.cells.sheet import MAX_CELLS, Problems
from hfsrt.io.reading.headers import stage_key
from hfsrt.io.reading.model import STAGE_TIMES, Column, Reading, Table
from hfsrt.io.values.times import is_skip_mark
from hfsrt.model.errors import InputError


class Operations:
    """`table` has a row for each use of a row of times, and `job_of_row` the job that uses it."""

    def __init__(
        self, reading: Reading, jobs: Jobs, line: Line, ticks: Ticks, problems: Problems
    ) -> None:
        self.reading, self.jobs, self.line, self.problems = reading, jobs, line, problems
        self.source = source = (reading.having("routing") or reading.having("orders"))[0]
        self.options, routing = ticks.options, source.kind == "routing"
        self.keys = row_names(source, "product", problems) if routing else jobs.row_names
        if routing:
            row_per_job(replace(jobs.table, columns=jobs.table.having("job")), jobs.names, problems)
        rows, self.job_of_row = self._join() if routing else (range(len(source.rows)), jobs.of_row)
        if source.find("stage") and self.keys:
            check_no_branches(source, self.keys, problems)
            self.source = source = with_stages(source, self.keys, line)
        routes = self._routes(sorted(set(rows)))
        self.table = replace(source, rows=[source.rows[i] for i in rows]) if routing else source
        self.stages = routes.stages
        number = {stage: k for k, stage in enumerate(self.stages)}
        self.stage_of_row = [number[routes.stage_of_row[i]] for i in rows if routes.stage_of_row]
        # A row's step is its stage, unless the jobs have routes of their own.
        self.step_of_row, self.route = self.stage_of_row, None
        if routes.step_of_row:
            self.step_of_row = [routes.step_of_row[i] for i in rows]
            self.route = self.by_step(self.stage_of_row)
        if sum(map(self.steps_of, range(jobs.count))) > MAX_CELLS:
            raise InputError(f"{source.sheet.origin}: over the limit of {MAX_CELLS:,} operations")
        columns = self.table.having(*STAGE_TIMES)
        pieces = any(column.pieces or column.unit_column is not None for column in columns)
        quantities = jobs.quantities() if pieces else None
        if quantities and routing:
            quantities = [quantities[job] for job in self.job_of_row]
        self.series = [(column, self._add(column, ticks, quantities)) for column in columns]
        self._check_rows()

    def by_step(self, values: Sequence[Any], blank: Any = None) -> list[list[Any]]:
        """From a value for each row of operations, one for each step of each job."""
        width = 0 if self.step_of_row is not self.stage_of_row else len(self.stages)
        table = [[blank] * width for _ in range(self.jobs.count)]
        for job, step, value in zip(self.job_of_row, self.step_of_row, values, strict=True):
            table[job] += [blank] * (step + 1 - len(table[job]))
            table[job][step] = value
        return table

    def steps_of(self, job: int) -> int:
        """How many steps the job has."""
        return len(self.route[job] if self.route else self.stages)

    def stage_at(self, job: int, step: int) -> int:
        """The stage of one step of a job."""
        return int(self.route[job][step]) if self.route else step

    @cached_property
    def step_names(self) -> list[list[str]] | None:
        """As the file numbers them."""
        sequence = self.table.find("sequence")
        if sequence is None or not self.stage_of_row:
            return None
        return self.by_step(list(map(tidy, self.table.cells(sequence))), "")

    def _join(self) -> tuple[list[int], list[int]]:
        orders, rows_of = self.jobs.table, dict[str, list[int]]()
        for i, product in enumerate(self.keys or ()):
            rows_of.setdefault(product, []).append(i)
        products = Directory(rows_of, f"a product on {self.source.sheet.title!r}", self.problems)
        column = (orders.having("product") or orders.having("job"))[0]
        rows, jobs = [], []
        for job, row in enumerate(orders.rows):
            if (found := products.find(row.cell(column.index), orders, row, column)) is not None:
                own = rows_of[products.names[found]]
                rows += own
                jobs += [job] * len(own)
        self.problems.raise_any()
        return rows, jobs

    def _routes(self, used: list[int]) -> Routes:
        """Stages that only unused products visit count if the machines are given for them too."""
        source, options, line = self.source, self.options, self.line
        if not source.find("stage"):
            routes = row_per_job(source, self.keys, self.problems)
        else:
            asked = options.stage_order and {stage_key(name): name for name in options.stage_order}
            cells = source.cells(source.having("stage")[0])
            own = {stage_key(cells[i]) for i in used}
            enough = len(own) == options.stages or (
                options.stages is None and own >= line.order.keys()
            )
            rows = used if enough else list(range(len(cells)))
            names = [(self.keys or [])[i] for i in rows]
            table = replace(source, rows=[source.rows[i] for i in rows])
            routes = row_per_operation(
                table, names, asked or line.order, self.problems, self.reading.notes
            )
            if routes.step_of_row:
                steps = dict(zip(rows, routes.step_of_row, strict=True))
                routes.step_of_row = [steps.get(i, 0) for i in range(len(cells))]
            if asked and not routes.step_of_row:
                routes.stages = {
                    stage_key(c): tidy(c) for c in reversed(table.cells(table.having("stage")[0]))
                }
            elif line.order and not routes.settled:
                self._compare_orders(routes.stages, table, names)
            if options.stages is None and routes.stages.keys() <= line.sheets.keys():
                routes.stages |= {
                    k: s.name for k, s in line.sheets.items() if k not in routes.stages
                }
            routes.stage_of_row = list(
                map({c: stage_key(c) for c in set(cells)}.__getitem__, cells)
            )
        if options.stage_order:
            routes.stages = in_order(routes.stages, list(options.stage_order))
        return routes

    def _compare_orders(self, stages: Stages, table: Table, names: list[str]) -> None:
        """A list of machines may well be sorted by name, and so may a routing."""
        doubts = Problems()
        own = row_per_operation(table, names, None, doubts, []).stages
        rank, last = {stage: k for k, stage in enumerate(stages)}, dict[str, int]()
        for name, cell in zip(names, table.cells(table.having("stage")[0]), strict=True):
            if not doubts and rank[stage_key(cell)] < last.get(name, 0):
                listed = any(not t.find("machine") for t in self.reading.having("machines"))
                (self.reading.notes if listed else self.problems).append(
                    f"{table.sheet.origin}: its rows have the stages in another order than the "
                    f"sheet of machines{', which is followed' * listed}; to choose, give "
                    f'--stage-order "{",".join(own.values())}" or '
                    f'--stage-order "{",".join(stages.values())}"'
                )
                return
            last[name] = rank[stage_key(cell)]

    def _add(self, column: Column, ticks: Ticks, quantities: Any) -> Series:
        table = self.table
        units = (
            None if column.unit_column is None else table.cells(table.columns[column.unit_column])
        )
        own = quantities if column.pieces or units else None
        if own and column.role == "processing" and column.per_base:
            own = self._in_bases(own, ticks)
        series = ticks.add_column(table, column, units=units, pieces=column.pieces, quantities=own)
        series.rate = column.rate
        for row in table.rows if table.sheet.delimiter and not table.sheet.turned else ():
            if column.index >= len(row.cells):
                self.problems.append(
                    f"{table.place(row, column)}: the line ends early; enter a time or 0"
                )
        blank = next((i for i, cell in enumerate(series.cells) if is_skip_mark(cell)), None)
        if column.role == "processing" and self.stage_of_row and table.having("processing")[1:]:
            return series
        if blank is not None and column.role == "processing":
            self.reading.notes.append(
                f"{series.place(blank)}: a dash, n/a or an empty cell skips the stage"
            )
        elif blank is not None and not self._may_be_empty(column, series):
            self.reading.notes.append(f"{table.header_place(column)}: empty cells count as 0")
        return series

    def _may_be_empty(self, column: Column, series: Series) -> bool:
        """A column that nobody has filled in, or the transport from a route's last step."""
        unused = all(cell == "" for cell in series.cells)
        return unused or (column.role == "transport" and bool(self.stage_of_row))

    def _in_bases(self, quantities: list[Fraction], ticks: Ticks) -> list[Fraction]:
        """How often each row's time counts: for its base quantity, or for each batch begun."""
        column = self.table.having("base", "batch")[0]
        sizes = [Fraction(size or 1) for size in numbers_in(self.table, column, ticks)]
        counts = [quantity / size for quantity, size in zip(quantities, sizes, strict=True)]
        return counts if column.role == "base" else [Fraction(ceil(count)) for count in counts]

    def _check_rows(self) -> None:
        """A job with no time at all has lost them somewhere."""
        timed, times = (
            [False] * self.jobs.count,
            [s for c, s in self.series if c.role == "processing"],
        )
        for series in times:
            for job, cell in zip(self.job_of_row, series.cells, strict=True):
                timed[job] = timed[job] or cell != ""
        for i, job in enumerate(self.job_of_row) if not all(timed) else ():
            if not timed[job]:
                self.problems.append(
                    f"{times[0].place(i)}: is empty, and the job has no other time; enter one, "
                    f"or give --skip-rows {self.table.rows[i].line}"
                )

    def steps_for(self, column: Column) -> list[list[int]]:
        """For each of the column's stages: the step of each row."""
        if self.stage_of_row:
            return [self.step_of_row]
        keys, rows = list(self.stages), len(self.table.rows)
        if column.stage == "all" and "all" not in keys:
            return [[k] * rows for k in range(len(keys) - (column.role == "transport"))]
        return [[keys.index(stage_key(column.stage))] * rows]

    def arguments(self) -> dict[str, Any]:
        """Once the ticks are settled."""
        arguments: dict[str, Any] = {}
        repeats = self._repeats()
        for column, series in self.series:
            if column.role not in arguments:
                widths = map(self.steps_of, range(self.jobs.count))
                arguments[column.role] = [[0] * (w - (column.role == "transport")) for w in widths]
            times = arguments[column.role]
            for stages in self.steps_for(column):
                for i, (job, k, time) in enumerate(
                    zip(self.job_of_row, stages, series.ticks, strict=True)
                ):
                    if i in repeats:
                        if column.role != "processing" and time != series.ticks[repeats[i]]:
                            self.problems.append(
                                f"{series.place(i)}: differs from the stage's other machine; "
                                "only the processing time can"
                            )
                    elif time and k < len(times[job]):
                        times[job][k] += time
                    elif time:
                        self.problems.append(
                            f"{series.place(i)}: transport is the time to the next stage, and "
                            "this is the last; enter 0"
                        )
        if not any(any(map(any, times)) for times in arguments.values()):
            self.problems.append(
                f"{self.table.sheet.origin}: no time was understood; all are 0 or empty"
            )
        return arguments | {"route": self.route, "step_names": self.step_names}

    def _repeats(self) -> dict[int, int]:
        """Rows for a further machine of one operation, each with the first row of that."""
        if not (self.table.find("machine") and self.stage_of_row):
            return {}
        first: dict[tuple[int, int], int] = {}
        pairs = enumerate(zip(self.job_of_row, self.step_of_row, strict=True))
        return {i: first[pair] for i, pair in pairs if first.setdefault(pair, i) != i}
