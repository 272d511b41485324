"""Checks routes, and the tables that have a cell for each step of them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from hfsrt.model import checks
from hfsrt.model.checks import Ints, Label
from hfsrt.model.errors import InputError

Routes: TypeAlias = tuple[tuple[int, ...], ...]

MAX_STEPS = 1_000  # of one route
MAX_CELLS = 50_000_000  # jobs times the steps of the longest route


class Steps:
    """Tables are as wide as the longest route, and hold 0 past the end of a shorter one.

    Without `route`, step s of every job is stage s.
    """

    def __init__(self, machines: tuple[int, ...], jobs: int, route: Any, label: Label) -> None:
        self.machines, self.jobs, self.label = machines, jobs, label
        self.route = None if route is None else self._routes(route)
        self.width = len(machines) if self.route is None else max(map(len, self.route), default=1)
        if self.route is not None and jobs * self.width > MAX_CELLS:
            raise InputError(f"route: jobs x the longest route pass the limit of {MAX_CELLS:,}")

    def _routes(self, given: Any) -> Routes:
        rows, last = checks.sequence(given, "route"), len(self.machines) - 1
        if len(rows) != self.jobs:
            raise InputError(f"route: expected one for each of {self.jobs} jobs, got {len(rows)}")
        routes = []
        for job, row in enumerate(rows):
            where = f"route, {self.label(job)}"
            stages = checks.sequence(row, where)
            if not 1 <= len(stages) <= MAX_STEPS:
                raise InputError(f"{where}: {len(stages)} steps; there must be 1 to {MAX_STEPS:,}")
            routes.append(tuple(checks.whole(stage, where) for stage in stages))
            if max(routes[-1]) > last:
                raise InputError(
                    f"{where}: there is no stage {max(routes[-1])}; they count from 0 to {last}"
                )
        return tuple(routes)

    def stages_of(self, job: int) -> tuple[int, ...] | range:
        """The stage of each step of the job."""
        return range(self.width) if self.route is None else self.route[job]

    def _column(self, step: int) -> str:
        return f"{'stage' if self.route is None else 'step'} {step + 1}"

    def cells(self, row: Any, field: str, job: int, fewer: int = 0) -> list[Any]:
        """One job's row, filled up with 0. It may come filled up already."""
        where, needed = f"{field}, {self.label(job)}", len(self.stages_of(job)) - fewer
        cells, width = list(checks.sequence(row, where)), self.width - fewer
        filled_up = len(cells) == width and all(np.ndim(c) == 0 == c for c in cells[needed:])
        if len(cells) != needed and not filled_up:
            raise InputError(f"{where}: expected {needed} values, got {len(cells)}")
        return cells[:needed] + [0] * (width - needed)

    def times(self, values: Any, field: str, fewer: int = 0) -> Ints:
        """A time for each step or, with `fewer` 1, for each gap between two."""
        width = self.width - fewer
        if values is None:
            return checks.zeros(self.jobs, width)
        if self.route is not None and len(values := checks.sequence(values, field)) == self.jobs:
            values = [self.cells(row, field, job, fewer) for job, row in enumerate(values)]
        table = checks.matrix(values, field, self.jobs, width, self.label, self._column)
        return checks.frozen(table)

    def names(self, rows: Any) -> tuple[tuple[str, ...], ...]:
        """A text for each step."""
        if len(rows := checks.sequence(rows, "step_names")) != self.jobs:
            raise InputError(f"step_names: expected a list for each of {self.jobs} jobs")
        return tuple(
            tuple(map(str, self.cells(row, "step_names", job)[: len(self.stages_of(job))]))
            for job, row in enumerate(rows)
        )

    def processing(self, rows: Any) -> Any:
        """An array of objects if some cell has a time for each machine, which is then a tuple."""
        try:
            return self.times(rows, "processing")
        except InputError:
            if not any(checks.is_list(row) and any(map(checks.is_list, row)) for row in rows):
                raise
        table = np.zeros((self.jobs, self.width), object)
        for job, row in enumerate(rows):
            for step, cell in enumerate(self._by_machine(job, row)):
                table[job, step] = cell
        return checks.frozen(table)

    def _by_machine(self, job: int, row: Any) -> Iterator[int | tuple[int | None, ...]]:
        cells = self.cells(row, "processing", job)
        for step, stage in enumerate(self.stages_of(job)):
            where = f"processing, {self.label(job)}, {self._column(step)}"
            cell, count = cells[step], self.machines[stage]
            if not checks.is_list(cell):
                yield checks.whole(cell, where)
                continue
            if len(cell) != count:
                raise InputError(f"{where}: expected {count} times, one a machine, got {len(cell)}")
            times = tuple(None if time is None else checks.whole(time, where) for time in cell)
            if times.count(None) == count:
                raise InputError(f"{where}: no machine is allowed to run it")
            yield times
