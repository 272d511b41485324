"""The rows and the columns of a table of orders, or of a routing."""

from __future__ import annotations

from hfsrt.io.options import ReadOptions
from hfsrt.io.reading import details, naming
from hfsrt.io.reading.contents import Contents
from hfsrt.io.reading.model import Reading, Table
from hfsrt.io.reading.rows import Sifter
from hfsrt.io.reading.times import find_times
from hfsrt.model.errors import InputError


def read_jobs(
    table: Table,
    orders: Table,
    routing: Table | None,
    named_machines: bool,
    options: ReadOptions,
    reading: Reading,
) -> None:
    """`table` is one of the two. `named_machines` says whether another table lists any."""
    sifter, timed = Sifter(table, options, reading), table is routing or routing is None
    sifter.drop_text()
    sifter.drop_summaries()
    if table.kind == "orders":
        sifter.drop_finished()
    if not table.rows:
        raise InputError(f"{table.sheet.origin}: has no jobs, so no time was understood")
    columns = [Contents(table, column) for column in table.columns]
    if timed:
        naming.name_stages(table, columns, options.stages)
    naming.name_jobs(table, columns, options.stages if timed else None)
    if timed:
        naming.order_stages(table, columns)
        naming.name_machines(table, columns, named_machines, options.machines is not None)
        find_times(table, columns, options, reading)
    details.find_details(table, columns, options, reading)
    if timed:
        details.find_pieces(table, orders.find("quantity") is not None, options, reading)
    could_be_times = [
        c for c in columns if c.open and (c.could_be_time or c.meaning == "other time")
    ]
    details.leave_out_rest(table, columns, reading)
    if timed and not table.find("processing") and not reading.problems:
        options_for = [
            table.option(c.column, "processing") for c in could_be_times if c.mostly("number")
        ]
        advice = (
            f"name their column, as in {options_for[-1]}"
            if options_for
            else "no column holds a time, so add one"
        )
        titles = [column.title for column in table.columns]
        reading.problems.append(
            f"{table.sheet.place(table.top)}: no processing times among {titles!r:.120}; {advice}"
        )
