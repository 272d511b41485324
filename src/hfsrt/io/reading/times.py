"""Which columns hold the times on the machines, and for which stage."""

from __future__ import annotations

import re

from hfsrt.io.options import ReadOptions
from hfsrt.io.reading.contents import Contents, amount
from hfsrt.io.reading.headers import parse_header, stage_key, suggestion
from hfsrt.io.reading.model import STAGE_TIMES, Basis, Column, Reading, Table, nearest
from hfsrt.io.reading.words import TIME_WORDS, key
from hfsrt.io.values.units import cell_measure


def find_times(
    table: Table, columns: list[Contents], options: ReadOptions, reading: Reading
) -> None:
    """Give the columns of times their roles and their stages."""
    by_row = table.find("stage") is not None
    for column in columns:
        named = isinstance(column.header.stage, str)
        if column.open and column.meaning in STAGE_TIMES and not _is_label(column, named):
            column.column.take_by_header(str(column.meaning))
            column.column.stage = column.header.stage
    _find_rates(table, columns, by_row)
    if by_row or any(column.stage is None for column in table.having("processing")):
        # "Cleaning duration" beside "Duration" names no stage.
        for own in table.having("processing"):
            meaning = parse_header(own.stage).meaning if isinstance(own.stage, str) else None
            if meaning in STAGE_TIMES and not own.overruled:
                own.role, own.stage = meaning, None
    unknown = [c for c in columns if c.open and c.could_be_time]
    if by_row:
        _one_time_a_row(table, columns, unknown, reading)
    else:
        _stages_across(table, columns, unknown, options.stages, reading)
        _match_stages(table, reading)
    _find_units(table, columns, reading)
    _check_rivals(table, columns, reading)


def _find_rates(table: Table, columns: list[Contents], by_row: bool) -> None:
    """Pieces an hour stand for a time where no column has one, and there is a quantity."""
    timed = {None if by_row else c.stage for c in table.having("processing")}
    counted = table.kind == "routing" or any(c.meaning == "quantity" for c in columns)
    for contents in columns:
        if contents.open and contents.meaning == "rate" and contents.mostly("number") and counted:
            stage = contents.header.stage
            if not timed or (not by_row and stage is not None and not timed & {stage, None}):
                contents.column.take_by_header("processing")
                contents.column.stage, contents.column.rate = stage, True


def _is_label(column: Contents, named: bool) -> bool:
    """Such as "Process owner"."""
    return (
        bool(column.sample)
        and not column.kinds["number"]
        and (named or column.header.word == "process")
    )


def _one_time_a_row(
    table: Table, columns: list[Contents], unknown: list[Contents], reading: Reading
) -> None:
    for column in table.having(*STAGE_TIMES):
        column.stage = None
    if own := table.having("processing"):
        # A time for each piece, or one for the whole lot, goes with a time of the other kind.
        for c in unknown if len(own) == 1 else ():
            if c.column.pieces is not None and bool(c.column.pieces) != bool(own[0].pieces):
                c.column.take_by_header("processing")
        return
    jobs = [columns[c.index].names for c in table.having("job") or table.having("product")]
    keys = list(zip(*jobs, strict=True))
    varying = [c for c in unknown if not keys or not (c.follows(keys) or c.counts_rows)]
    likely = [c for c in unknown if c.meaning] or varying or unknown
    if sorted(bool(c.column.pieces) for c in likely if c.meaning) == [False, True]:
        for contents in likely:
            contents.column.take("processing", "one is a time for each piece, and one is fixed")
            reading.notes.append(f"{table.header_place(contents.column)}: adds to the processing")
    elif len(likely) == 1:
        likely[0].column.take("processing", "it is the one column of times")
        reading.notes.append(
            f"{table.header_place(likely[0].column)}: taken as the processing time"
        )
    elif likely:
        choices = " or ".join(table.option(c.column, "processing") for c in likely[:5])
        reading.problems.append(
            f"{table.sheet.origin}: several columns could be the processing time; give {choices}, "
            "and likewise =setup or =removal for the others"
        )


def _stages_across(
    table: Table,
    columns: list[Contents],
    unknown: list[Contents],
    stages: int | None,
    reading: Reading,
) -> None:
    """Columns that only name their stage count if no header is plainer, or stages are missing."""
    own = {stage_key(c.stage) for c in table.having("processing") if c.stage is not None}
    others = {stage_key(c.stage) for c in table.having(*STAGE_TIMES) if c.stage is not None}
    for column in columns:
        label = column.header.stage
        if column.open and column.meaning in (None, "time", "other time") and label is not None:
            numeric = column.kinds["number"] or not column.sample
            if stage_key(label) in others - own and numeric:
                column.column.take(
                    "processing", "another header names its stage", Basis.OTHER_HEADER
                )
                column.column.stage = label
    known = [c for c in table.having("processing") if c.basis is not Basis.OTHER_HEADER]
    unknown = [c for c in unknown if c.open and (c.column.title or table.header_line is None)]
    if known and any(suggestion(c.column.title) for c in unknown):
        return
    if len(unknown) > 2 and _adds_up(unknown):
        unknown.pop().column.take("ignore", "it holds the sums of the columns before it")
    # "Cleaning" or "Finish" with no stage beside it may be a stage itself.
    bare = [columns[c.index] for c in table.having(*STAGE_TIMES[1:]) if c.stage is None]
    odd = [
        c for c in columns if c.open and c.meaning == "other time" and c.header.words & {"finish"}
    ]
    timed = [c for c in unknown if c.meaning]
    missing = None if stages is None else stages - len(table.having("processing"))
    choices = [timed, unknown, unknown + odd, *([unknown + bare] if unknown else [])]
    chosen = next((choice for choice in choices if len(choice) == missing), None)
    if chosen is None or missing == 0:
        chosen = [] if known or missing == 0 else timed or unknown
    for column in chosen:
        column.column.take("processing", "it holds times, under the name of a stage")
        column.column.stage = _stage_name(column, len(table.having("processing")))
    if chosen:
        names = ", ".join(repr(table.name(c.column)) for c in chosen[:12])
        reading.notes.append(
            f"{table.sheet.origin}: taken as the processing times of stages: {names}"
            f"{', ...' * (len(chosen) > 12)}; to leave one out, give "
            + table.option(chosen[-1].column, "ignore")
        )


def _stage_name(column: Contents, position: int) -> int | str:
    label = column.header.stage
    if not column.column.title:
        return position
    if column.meaning in STAGE_TIMES or label is None:
        return (
            " ".join(w for w in column.column.title.split() if w.lower() not in TIME_WORDS)
            or position
        )
    return label


def _adds_up(columns: list[Contents]) -> bool:
    rows = [
        [amount(cell) for cell in row] for row in zip(*(c.cells[:50] for c in columns), strict=True)
    ]
    return len(rows) > 2 and all(
        None not in row and abs(sum(filter(None, row[:-1])) - (row[-1] or 0)) < 1e-6 for row in rows
    )


def _match_stages(table: Table, reading: Reading) -> None:
    """Every other time must belong to a stage that has a processing column."""
    processing = table.having("processing")
    for position, column in enumerate(processing, 1):
        if column.stage is None and (len(processing) == 1 or column.overruled):
            column.stage = position if len(processing) == 1 or not column.title else column.title
    stages = {stage_key(c.stage): c.stage for c in processing if c.stage is not None}
    numbers = {_number(stage): stage for stage in stages.values()}
    for column in table.having(*STAGE_TIMES) if processing else ():
        place = table.header_place(column)
        if column.stage is None and stages and len(processing) == 1 + (column.role == "transport"):
            column.stage = next(iter(stages.values()))
        elif column.stage is None:
            example = table.option(column, f"{column.role}:{next(iter(stages.values()), 1)}")
            reading.problems.append(
                f"{place}: names no stage; write '{column.role} 1', or give {example}, "
                f"or {column.role}:all for every stage"
            )
        elif stage_key(column.stage) in stages or column.stage == "all":
            continue
        elif isinstance(column.stage, int) and column.stage in numbers:
            column.stage = numbers[column.stage]  # "Setup 2" beside "M2"
        else:
            reading.problems.append(
                f"{place}: stage {column.stage!r} has no processing column"
                f"{nearest(str(column.stage), map(str, stages.values()))} "
                f"If it is no time, give {table.option(column, 'ignore')}"
            )


def _number(stage: object) -> int | None:
    found = re.search(r"\d{1,9}$", str(stage))
    return int(found[0]) if found else None


def _find_units(table: Table, columns: list[Contents], reading: Reading) -> None:
    """One column of units serves all times. Of several, each serves what it names or follows."""
    for column in columns:
        cells = {str(cell) for cell in column.sample}
        if column.open and cells and len(cells) < 20:
            known = sum(cell_measure(cell) is not None for cell in cells)
            # A lone letter could be a class or a size.
            plain = known == len(cells) and any(len(cell) > 1 for cell in cells)
            if plain or (known and (column.meaning == "unit" or "unit" in column.header.words)):
                column.column.take("unit", "it holds units of time")
    units, times = table.having("unit"), table.having(*STAGE_TIMES)
    for unit in units:
        named = [c for c in times if c.title and key(unit.title).startswith(key(c.title))]
        beside = named or [c for c in times if c.index < unit.index]
        for time in times if len(units) == 1 else beside[-1:]:
            time.unit_column = unit.index if time.unit is None else None


def _check_rivals(table: Table, columns: list[Contents], reading: Reading) -> None:
    """Different kinds of setup, removal or transport add up. Two of one kind are a doubt."""
    seen: dict[tuple[object, ...], Column] = {}
    for column in table.having(*STAGE_TIMES):
        word = columns[column.index].header.word
        if column.role == "processing" or word in ("rm", "rem", "s", "su", "t", "tr"):
            word = column.role
        stage = None if column.stage is None else stage_key(column.stage)
        rival = seen.setdefault((column.role, stage, word, bool(column.pieces)), column)
        if rival is not column and not (column.overruled and rival.overruled):
            reading.problems.append(
                f"{table.header_place(column)}: means the same as {table.name(rival)!r}; give "
                f"{table.option(column, 'ignore')} or {table.option(rival, 'ignore')}"
            )
