"""The roles that the user gives to columns, as in "Run=processing:Mix (min/pc)"."""

from __future__ import annotations

import re
from collections.abc import Mapping

from hfsrt.io.reading.headers import parse_header, stage_label
from hfsrt.io.reading.model import ROLES, STAGE_TIMES, UNUSED, Basis, Column, Table, nearest
from hfsrt.io.reading.words import key
from hfsrt.io.values.units import split_measure
from hfsrt.model.errors import InputError


class Overrides:
    """A name is a header or a letter, with "Sheet:" in front for any table but the orders."""

    def __init__(self, given: Mapping[str, str] | None) -> None:
        self.given = {str(name): str(role) for name, role in (given or {}).items()}
        self.unused = dict.fromkeys(self.given)
        self.titles: list[str] = []

    def apply(self, table: Table) -> None:
        """Give the table's columns the roles that --column says."""
        self.titles += [column.title for column in table.columns if column.title]
        for name, role in self.given.items():
            sheet, _, own = name.partition(":")
            columns = [
                column
                for column in (_named(table, own) if own else ())
                if key(sheet)
                in {key(s.title) for s in (table.sheet, (column.lookup or table).sheet)}
            ]
            if table.kind == "orders" or (name in self.unused and table.kind == "routing"):
                columns = columns or _named(table, name)
            if len(columns) > 1:
                letters = " or ".join(table.sheet.column_name(c.index) for c in columns)
                raise InputError(
                    f"--column {name}: several columns have that header; use {letters}"
                )
            for column in columns:
                _set_role(table, column, name, role)
                self.unused.pop(name, None)

    def check_all_used(self) -> None:
        """An option that names no column is a mistake."""
        for name in self.unused:
            raise InputError(
                f"--column {name}: there is no such column{nearest(name, self.titles)}"
            )


def _named(table: Table, name: str) -> list[Column]:
    columns = table.columns
    return (
        [column for column in columns if column.title == name.strip()]
        or [column for column in columns if table.sheet.column_name(column.index) == name.strip()]
        or [column for column in columns if column.title and key(column.title) == key(name)]
        or [c for c in columns if table.sheet.column_name(c.index) == name.strip().upper()]
    )


def _set_role(table: Table, column: Column, name: str, given: str) -> None:
    if kind := re.search(r"\((date|clock)\)", given):
        column.dates, column.clock, column.unit = kind[1] == "date", kind[1] == "clock", None
    rest, measure = split_measure(given.replace(kind[0], "") if kind else given)
    role, _, stage = (part.strip() for part in rest.partition(":"))
    role, allowed = role.lower().replace(" ", "_").replace("-", "_"), (*ROLES[table.kind], *UNUSED)
    if role not in allowed or (stage and role not in STAGE_TIMES):
        raise InputError(
            f"--column {name}={given}: the roles are {', '.join(allowed)}; "
            "a time may name its stage and unit, as in removal:Oven (min)"
        )
    column.take(role, "--column says so", Basis.OPTION)
    column.unit = measure.unit or column.unit
    column.pieces = column.pieces if measure.pieces is None else measure.pieces
    if role == "rate" and table.kind != "machines":
        column.role, column.rate, column.pieces = (role := "processing"), True, 1
    if role in STAGE_TIMES:
        own = parse_header(column.title)
        implied = own.stage if role == "processing" or own.meaning in STAGE_TIMES else None
        column.stage = stage_label(stage.split()) if stage else implied
