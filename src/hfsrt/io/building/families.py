"""Each job's family: by a column of the orders or the routing, or else by product, or by job."""

from __future__ import annotations

from hfsrt.io.building.names import Directory, tidy
from hfsrt.io.building.operations import Operations
from hfsrt.io.reading.words import key


def families(operations: Operations) -> tuple[Directory, list[list[int]]]:
    """For each step. The routing's are all known, whether or not any order has them this week."""
    own, source = _of_jobs(operations), operations.source
    known: list[str] = []
    if source.kind == "routing":
        listed = source.find("family")
        known = [tidy(cell) for cell in source.cells(listed)] if listed else operations.keys or []
    spelling: dict[str, str] = {}
    for name in filter(None, [*known, *(name for names in own for name in names)]):
        spelling.setdefault(key(name), name)
    what = "the family of any order or product"
    directory = Directory(spelling.values(), what, operations.problems)
    return directory, [[directory.get(name) or 0 for name in names] for names in own]


def _of_jobs(operations: Operations) -> list[list[str]]:
    jobs, table = operations.jobs, operations.table
    column = (
        table.find("family") if table.kind == "orders" or not jobs.table.find("family") else None
    )
    if column and operations.stage_of_row:
        own = operations.by_step(list(map(tidy, table.cells(column))), "")
    else:
        table = table if column else jobs.table
        column = column or table.find("family") or table.find("product")
        names = list(jobs.names or map(str, range(1, jobs.count + 1)))
        if column:
            names = (
                list(map(tidy, table.cells(column)))
                if table.kind == "routing"
                else jobs.texts(column)
            )
        own = [[name] * operations.steps_of(job) for job, name in enumerate(names)]
    for job, names in enumerate(own):
        # A step without one keeps that of the step before.
        last = next(filter(None, names), "")
        own[job] = [last := name or last for name in names]
        if column and not last:
            rows = operations.job_of_row if table is operations.table else jobs.of_row
            place = table.cell_place(table.rows[rows.index(job)], column)
            operations.problems.append(f"{place}: is empty; changeovers need it")
    return own
