"""Each job's family: by a column of the orders or the routing, or else by product, or by job."""

from __future__ import annotations

from hfsrt.io.building.names import Directory, tidy
from hfsrt.io.building.operations import Operations
from hfsrt.io.reading.words import key


def families(operations: Operations) -> tuple[Directory, list[int]]:
    """The routing's families are all known, whether or not any order has them this week."""
    own, source = _of_jobs(operations), operations.source
    known: list[str] = []
    if source.kind == "routing":
        listed = source.find("family")
        known = [tidy(cell) for cell in source.cells(listed)] if listed else operations.keys or []
    spelling: dict[str, str] = {}
    for name in filter(None, [*known, *own]):
        spelling.setdefault(key(name), name)
    what = "the family of any order or product"
    directory = Directory(spelling.values(), what, operations.problems)
    return directory, [directory.get(name) or 0 for name in own]


def _of_jobs(operations: Operations) -> list[str]:
    jobs, table, job_of_row = operations.jobs, operations.table, operations.job_of_row
    column = None if jobs.table.find("family") else table.find("family")
    if column is None:
        table, job_of_row = jobs.table, jobs.of_row
        column = table.find("family") or table.find("product")
    if column is None:
        return list(jobs.names or map(str, range(1, jobs.count + 1)))
    own = [""] * jobs.count
    for row, job, cell in zip(table.rows, job_of_row, table.cells(column), strict=True):
        own[job] = own[job] or tidy(cell)
        if cell != "" and key(own[job]) != key(tidy(cell)):
            operations.problems.append(
                f"{table.cell_place(row, column)}: differs from an earlier row"
            )
    for row, job in zip(table.rows, job_of_row, strict=True):
        if not own[job]:
            operations.problems.append(
                f"{table.cell_place(row, column)}: is empty; changeovers need it"
            )
    return own
