"""A reading, for `hfsrt inspect`."""

from __future__ import annotations

from typing import Any

from hfsrt.io.reading.model import Column, Reading, Table
from hfsrt.report.plan import printable
from hfsrt.report.sentences import plural
from hfsrt.report.text import aligned


def reading_data(reading: Reading) -> list[dict[str, Any]]:
    return [
        {
            "source": table.sheet.origin,
            "kind": table.kind,
            "header_row": table.header_line,
            "jobs_in": "columns" if table.sheet.turned else "rows",
            "rows": len(table.rows),
            "columns": [
                {
                    "column": table.sheet.column_name(column.index),
                    "header": column.title,
                    "role": _role(column),
                    "why": column.why,
                }
                for column in _shown(table)
            ],
        }
        for table in reading.tables
    ]


def _shown(table: Table) -> list[Column]:
    return [c for c in table.columns if c.title or any(cell != "" for cell in table.cells(c))]


def _role(column: Column) -> str:
    """As --column takes it."""
    role = column.role + ("" if column.stage is None else f":{column.stage}")
    pieces = {None: "", 0: "", 1: "/pc"}.get(column.pieces, f"/{column.pieces} pcs")
    measure = (
        "date" if column.dates else "clock" if column.clock else f"{column.unit or ''}{pieces}"
    )
    return f"{role} ({measure})" if measure and column.role not in ("label", "ignore") else role


def reading_text(reading: Reading) -> str:
    blocks = []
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
