"""The machines that an operation may use, and its time on each."""

from __future__ import annotations

from typing import Any

from hfsrt.io.building.names import Directory, tidy
from hfsrt.io.building.operations import Operations
from hfsrt.io.reading.words import key
from hfsrt.io.values.times import is_skip_mark


def restrict_machines(operations: Operations, processing: list[list[Any]]) -> None:
    """Turns a time into a list wherever the rows name machines."""
    table, line, problems = operations.table, operations.line, operations.problems
    column = table.find("machine")
    if column is None:
        return
    # With a row per job, the cell lists machines of any stages, and restricts only those stages.
    machines = [
        (k, i, name) for k, s in enumerate(line.stages) for i, name in enumerate(s.machines)
    ]
    everything = Directory((name for _, _, name in machines), "a machine", problems)
    directories = [line.directory(k) for k in range(len(line.stages))]

    def allowed(at: int, k: int) -> list[int]:
        row = table.rows[at]
        if is_skip_mark(cell := row.cell(column.index)) or key(tidy(cell)) in ("all", "any"):
            return list(range(line.counts[k]))
        if operations.stage_of_row:
            return directories[k].find_all(table, row, column)
        found = [machines[i] for i in everything.find_all(table, row, column)]
        return [i for own, i, _ in found if own == k] or list(range(line.counts[k]))

    cells: dict[tuple[int, int], dict[int, int]] = {}
    row_of: dict[tuple[int, int, int], int] = {}
    for own, series in operations.series:
        for at, step in enumerate(operations.steps_for(own)[0]) if own.role == "processing" else ():
            job = operations.job_of_row[at]
            times = cells.setdefault((job, step), {})
            for machine in allowed(at, operations.stage_at(job, step)):
                if row_of.setdefault((job, step, machine), at) != at:
                    where = table.cell_place(table.rows[at], column)
                    problems.append(f"{where}: an earlier row has this stage and machine; keep one")
                if series.ticks[at] is not None:
                    times[machine] = times.get(machine, 0) + series.ticks[at]
    for (job, step), times in cells.items():
        listed = [times.get(i) for i in range(line.counts[operations.stage_at(job, step)])]
        processing[job][step] = listed if len(set(listed)) > 1 and any(listed) else listed[0] or 0
