"""A reading, for `hfsrt inspect`."""

from __future__ import annotations

from typing import Any

from hfsrt.io.reading.model import Column, Reading, Table
from hfsrt.report.plan import printable
from hfsrt.report.sentences import plural
from hfsrt.report.text import aligned


def reading_data(reading: Reading) -> list[dict[str, Any]]:
    """Each table's columns and their roles, for JSON."""
    return [
        {
            "source": table.sheet.origin,
            "kind": table.kind,
            "header_row": table.header_line,
            "jobs_in": "columns" if table.sheet.turned else "rows",
            "rows": len(table.rows),
            "columns": [
                {
                    "column": _column_name(table, column),
                    "header": column.title,
                    "role": _role(column),
                    "why": column.why,
                }
                for column in _shown(table)
            ],
        }
        for table in reading.tables
    ]


def links_data(reading: Reading) -> dict[str, Any]:
    """The role of every sheet, and the links between them."""
    roles = {table.sheet.origin: table.kind for table in reading.tables}
    if "orders" in reading.lenders.values():
        roles = {origin: role.replace("orders", "operations") for origin, role in roles.items()}
    roles |= reading.lenders | {sheet.origin: "unused" for sheet in reading.unused}
    links = [
        f"{link.sheet.title}: {link.column} -> {link.other_sheet.title}: {link.other_column}"
        for link in reading.links
    ]
    return {"roles": roles, "links": list(dict.fromkeys(links))}


def _shown(table: Table) -> list[Column]:
    return [c for c in table.columns if c.title or any(cell != "" for cell in table.cells(c))]


def _column_name(table: Table, column: Column) -> str:
    if lookup := column.lookup:
        return f"{lookup.sheet.title}:{lookup.sheet.column_name(lookup.column)}"
    return table.sheet.column_name(column.index)


def _role(column: Column) -> str:
    """As --column takes it."""
    role = column.role + ("" if column.stage is None else f":{column.stage}")
    if column.rate:
        return f"rate{role.removeprefix('processing')} ({column.unit})"
    pieces = {None: "", 0: "", 1: "/pc"}.get(column.pieces, f"/{column.pieces} pcs")
    measure = (
        "date" if column.dates else "clock" if column.clock else f"{column.unit or ''}{pieces}"
    )
    return f"{role} ({measure})" if measure and column.role not in ("label", "ignore") else role


def reading_text(reading: Reading) -> str:
    """The same for the terminal."""
    blocks, linked = [], links_data(reading)
    if len(linked["roles"]) > 1:
        rows = [
            ["table", "taken for"],
            *([printable(name), role] for name, role in linked["roles"].items()),
        ]
        links = (f"link  {printable(link)}" for link in linked["links"])
        blocks.append(
            "\n".join([aligned(rows, left=2), *links, "to overrule a role, give --table NAME=ROLE"])
        )
    for table, data in zip(reading.tables, reading_data(reading), strict=True):
        sheet = table.sheet
        header = (
            f"header in {sheet.line_word} {sheet.line_name(table.top)}"
            if table.header_line is not None
            else "no header"
        )
        lines = plural(len(table.rows), "column" if sheet.turned else "row")
        rows = [["row" if sheet.turned else "column", "header", "taken for", "because"]]
        rows += [
            [printable(str(cell))[:60] for cell in column.values()] for column in data["columns"]
        ]
        title = printable(f"{sheet.origin}: {table.kind}; {header}; {lines}")
        blocks.append(f"{title}\n{aligned(rows, left=4)}")
    return "\n\n".join(blocks)
