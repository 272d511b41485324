"""Tables of the plant whose headers say too little, known by the values that they share."""

from __future__ import annotations

from hfsrt.io.cells.sheet import Sheet, text
from hfsrt.io.reading.headers import parse_header, stage_key
from hfsrt.io.reading.model import Reading, Table
from hfsrt.io.reading.plant_sheets import column_role, matrix_table, name_columns
from hfsrt.io.reading.words import fold
from hfsrt.io.tables.links import Field, Match, code, fields_of, join, matches

_MOST = 0.5  # of a column's values must be found in the other table
_LATER_WORDS = {"to", "next", "after", "new", "following", "nach", "second"}
_LARGEST_GUESSED_COUNT = 50


def as_machines(table: Table, timed: Table, reading: Reading) -> Table | None:
    """Its key names the stages of the timed table: the values of a column, or its headers."""
    fields, steps = fields_of(table), fields_of(timed)
    roles = {column_role(field.column.title) for field in fields if field.sample}
    said = bool(roles & {"machines", "speed", "hours", "shift", "rate", "units"})
    if roles & {"product", "due", "time"}:
        return None
    titles = {
        code(stage_key(str(parse_header(c.title).stage or c.title))) for c in timed.columns[1:]
    }
    for key in (field for field in fields if field.is_key):
        open_steps = [f for f in steps if f.is_code and f.column.role in ("", "stage", "machine")]
        users = [
            f
            for f in open_steps
            if f.share_in(key.codes) > _MOST and f.meaning not in ("job", "product")
        ]
        user = next((f for f in users if f.meaning in ("centre", "machine", "stage")), None)
        user = user or (users[0] if users and said else None)
        if user is None and (key.share_in(titles) <= _MOST or len(key.codes) < 2):
            continue
        table.kind = "machines"
        key.column.take("stage", f"it names the stages of {timed.sheet.title!r}")
        name_columns(table, machines_too=False)
        counted = table.find("machines") or _guess_counts(table, fields, reading)
        if not (said or user or counted):
            table.kind, key.column.role = "orders", ""
            return None
        if user:
            reading.links.append(Match(user, key, 1).link())
            if not timed.find("stage") and user.meaning not in ("centre", "machine", "stage"):
                user.column.take("stage", f"its names are on {table.sheet.title!r}")
            timed.centres = True
        return table
    return None


def _guess_counts(table: Table, fields: list[Field], reading: Reading) -> bool:
    counts = [
        field
        for field in fields
        if field.open and field.whole and field.meaning is None and not field.counts_rows
        if all(0 < float(text(cell)) <= _LARGEST_GUESSED_COUNT for cell in field.sample)
    ]
    if len(counts) != 1:
        return False
    counts[0].column.take("machines", "it is the one column of small whole numbers")
    reading.notes.append(f"{table.header_place(counts[0].column)}: taken as the number of machines")
    return True


def find_stages(timed: Table, machines: list[Table], reading: Reading) -> None:
    """A column whose header is not known, and whose values a table of machines lists."""
    steps = fields_of(timed)
    if timed.find("stage") or any(
        f.meaning in ("centre", "machine") or (f.meaning == "stage" and not f.whole) for f in steps
    ):
        return
    keys = [
        Field(table, column) for table in machines for column in table.having("stage", "machine")
    ]
    for match in matches([f for f in steps if f.open and f.meaning in (None, "no time")], keys)[:1]:
        if not match.source.unique:
            match.source.column.take(
                "stage", f"its names are on {match.target.table.sheet.title!r}"
            )
            reading.links.append(match.link())


def with_rates(timed: Table, machines: list[Table]) -> Table:
    """Where the machines have the rates, each operation gets a row for each of its machines."""
    steps = fields_of(timed)
    if any(
        f.meaning in ("processing", "time", "rate") or f.column.role == "processing" for f in steps
    ):
        return timed
    for table in (table for table in machines if table.find("rate")):
        key = Field(table, table.having("machine", "stage")[-1])
        for user in steps:
            if user.is_code and user.share_in(key.codes) == 1:
                joined = join(Match(user, key, 1), lambda f: f.column.role == "rate", lists=True)
                joined.columns[-1].role = ""
                table.having("rate")[0].take("ignore", "it gives the operations their times")
                return joined
    return timed


def as_changeovers(sheet: Sheet, table: Table, jobs: list[Table]) -> Table | None:
    """Both its rows and its columns, or two of its columns, hold the values of one of the jobs'."""
    kinds = [field for own in jobs for field in fields_of(own) if field.is_code]
    kinds = [f for f in kinds if f.meaning not in ("stage", "centre", "machine", "status")]
    if (matrix := matrix_table(sheet)) and len(matrix.having("time")) > 1:
        rows = Field(matrix, matrix.having("from")[0])
        across = {code(column.title) for column in matrix.having("time")}
        if rows.share_in(across) > _MOST and any(f.share_in(across) > _MOST for f in kinds):
            return matrix
    fields = fields_of(table)
    times = [
        f for f in fields if f.could_be_time or f.meaning in ("setup", "processing", "removal")
    ]
    for kind in kinds if len(times) == 1 else ():
        pair = [f for f in fields if f.is_code and kind.share_in(f.codes) > _MOST]
        if len(pair) != 2:
            continue
        earlier, later = sorted(
            pair,
            key=lambda f: bool(_LATER_WORDS & {*fold(f.column.title).replace("_", " ").split()}),
        )
        table.kind = "changeovers"
        for field, role in (earlier, "from"), (later, "to"), (times[0], "time"):
            field.column.take(role, f"the table pairs the values of {kind.column.title!r}")
        name_columns(table)
        return table
    return None


def find_families(jobs: list[Table], changeovers: list[Table], reading: Reading) -> None:
    """The column of the orders or the routing whose values the changeovers name."""
    if any(
        f.column.role == "family" or f.meaning == "family" for own in jobs for f in fields_of(own)
    ):
        return
    named = [Field(table, column) for table in changeovers for column in table.having("from", "to")]
    own = [field for table in jobs for field in fields_of(table) if field.open]
    for match in matches([f for f in own if f.meaning not in ("job", "product")], named)[:1]:
        match.source.column.take("family", "the changeovers name its values")
        reading.links.append(match.link())
