"""Files that pose another problem than scheduling, of which any plan would be nonsense."""

from __future__ import annotations

from hfsrt.io.reading.model import Table
from hfsrt.io.tables.links import fields_of
from hfsrt.model.errors import InputError

_PERIODS = {"week", "wk", "month", "period", "quarter", "kw", "woche", "monat", "jan", "feb", "mar"}
_STOCK = {"demand", "forecast", "holding", "inventory", "bedarf"}
_FACTORIES = {"factory", "factories", "plant", "site", "werk", "usine", "planta"}


def refuse_other_problems(table: Table) -> None:
    """Raises if the table of jobs is one of lot sizing, or has work at several factories."""
    fields = fields_of(table)
    periods = [
        f for f in fields if f.header.words & _PERIODS and f.mostly("number") and not f.column.role
    ]
    title = set(table.sheet.title.lower().split())
    if len(periods) > 1 and (title & _STOCK or any(f.header.words & _STOCK for f in fields)):
        raise InputError(
            f"{table.sheet.origin}: has demand by period, so it asks how much to make when. That "
            "is lot sizing, which hfsrt does not do; give it orders with quantities and due dates"
        )
    for field in fields:
        named = field.header.words - {"id", "no", "code", "name"}
        if field.open and len(named) == 1 and named <= _FACTORIES and len(field.codes) > 1:
            raise InputError(
                f"{table.header_place(field.column)}: names several factories, and hfsrt plans one "
                "at a time; export one or, if they share their machines, give "
                + table.option(field.column, "label")
            )
