"""Which columns name the job and the stage, and which one orders the stages."""

from __future__ import annotations

from collections import defaultdict
from itertools import permutations

from hfsrt.io.reading.contents import Contents, amount, distinct_rows
from hfsrt.io.reading.model import STAGE_TIMES, Table

_MOST_CANDIDATES = 8
_STAGES = ("stage", "centre", "machine")
_NAMES = ("job", "product", "position", "row")


def _taken(columns: list[Contents], role: str) -> list[Contents]:
    return [column for column in columns if column.column.role == role]


def _meaning(columns: list[Contents], *meanings: str | None) -> list[Contents]:
    found = [c for c in columns if c.open and c.meaning in meanings and c.sample]
    return sorted(found, key=lambda c: (meanings.index(c.meaning), c.header.rank))


def name_stages(table: Table, columns: list[Contents], stages: int | None) -> None:
    """A table has a column of stages only if its rows are operations."""
    by_stage = [c for c in columns if c.meaning == "processing" and c.header.stage is not None]
    by_stage = [c for c in by_stage if c.open and c.kinds["number"]]
    worded = all(isinstance(c.header.stage, str) for c in by_stage)  # "Planned duration"
    for column in columns:
        # A task is a job if nothing else is, and a process with names for cells is no time.
        words, named = column.header.words, len(_meaning(columns, "job", "product")) > 1
        if (words == {"process"} or (words == {"task"} and named)) and column.mostly("text"):
            column.meaning = "centre" if not column.unique else None
    if not _taken(columns, "stage") and worded:
        if stage := _stage_by_header(columns, needs_repeats=bool(by_stage)):
            stage.column.take_by_header("stage")
        elif len(by_stage) < 2 and (pair := _grid(columns, stages)):
            pair[1].column.take("stage", "each job has each of its few names at most once")
            if pair[0].open and table.kind == "orders" and pair[0].meaning is None:
                pair[0].column.take("job", "it repeats, once for each stage")
    for stage in _taken(columns, "stage"):
        table.centres |= stage.meaning in ("centre", "machine") or "station" in stage.header.words
        table.numbered = stage.meaning not in ("centre", "machine")


def _stage_by_header(columns: list[Contents], needs_repeats: bool) -> Contents | None:
    linked = _taken(columns, "job") or _taken(columns, "product")
    names = linked or _meaning(columns, "job", "product", None)
    repeats = any(c.distinct < len(c.cells) and (c.meaning or c.mostly("text")) for c in names)
    # One job a row may name the machine that it is meant for, and is no operation for that.
    named = _meaning(columns, "job")
    repeats &= bool(linked) or not (named and named[0].unique and not named[0].whole)
    repeats |= any(c.meaning == "sequence" or c.column.role == "sequence" for c in columns)
    found = [
        c
        for c in _meaning(columns, *_STAGES)
        if repeats or (c.meaning != "machine" and not needs_repeats)
    ]
    if not found:
        return None
    best, centres = found[0], [c for c in found if c.meaning == "centre" and not c.gaps]
    if centres and "stage" not in best.header.words:
        return centres[0]
    named = [c for c in found if c.meaning == "stage" and not c.whole]
    if named and best.whole and "stage" not in best.header.words:
        best = named[0]
    for other in found[1:] if "stage" not in best.header.words else ():
        coarser = other.distinct < best.distinct and other.follows(best.names)
        parallel = (
            other.meaning == "machine"
            and other.distinct > best.distinct
            and best.follows(other.names)
        )
        if other.meaning == "stage" and other.whole:
            continue
        if (best.whole and not parallel) or (coarser and not other.gaps):
            return other
    return best


def _grid(columns: list[Contents], stages: int | None) -> tuple[Contents, Contents] | None:
    """A column of jobs and one of stages, whose pairs fill much of a grid and never repeat."""
    numbers = [c for c in columns if c.open and c.mostly("number") and c.meaning in (None, "time")]
    wide = not any(c.meaning == "processing" for c in columns) and len(numbers) == stages
    rows = len(columns[0].cells)
    candidates = [
        c
        for c in columns
        if (c.column.role == "job" or (c.open and c.meaning in (None, "job", "product")))
        and 1 < c.distinct < rows
        and (c.mostly("text") or c.whole)
    ][:_MOST_CANDIDATES]
    pairs = []
    for job, stage in permutations(candidates, 2):
        full = job.distinct * stage.distinct
        if stage.meaning or not stage.open or stage.gaps or 5 * rows < 3 * full:
            continue
        # Small whole numbers can make a grid by chance, so they must fill it.
        if (stage.whole or (job.whole and not job.meaning)) and (rows < full or wide):
            continue
        if distinct_rows(job, stage) == rows and not (wide and stage.distinct != stages):
            evidence = (
                job.meaning is not None,
                stage.distinct == stages,
                job.column.index < stage.column.index,
            )
            pairs.append((evidence, job, stage))
    return max(pairs, key=lambda pair: pair[0])[1:] if pairs else None


def name_jobs(table: Table, columns: list[Contents], stages: int | None) -> None:
    """In a routing, the product stands where the job does."""
    role = "product" if table.kind == "routing" else "job"
    if not _taken(columns, role):
        parts = _name_parts(table, columns, role, stages)
        for part in parts:
            why = "its header says so" if part.meaning in _NAMES else "it tells the jobs apart"
            part.column.take(role, why if len(parts) == 1 else "two columns together name the job")


def _name_parts(
    table: Table, columns: list[Contents], role: str, stages: int | None
) -> tuple[Contents, ...]:
    stage, rows = _taken(columns, "stage"), len(table.rows)
    # A job may come to a stage again, and have a row for each machine.
    steps = [c for c in _meaning(columns, "sequence", "stage") if c.whole][:1]
    machines = (_taken(columns, "machine") or _meaning(columns, "machine"))[:1]
    alternatives = role == "product" or bool(steps)
    beside = stage and stage + _taken(columns, "sequence") + steps + (
        machines if alternatives else []
    )
    unknown = [c for c in _meaning(columns, None, "no time") if _could_name(c, columns, stages)]
    named = _meaning(columns, role, "job" if role == "product" else "product")
    candidates = [*named, *_meaning(columns, "position"), *unknown, *_meaning(columns, "row")]
    del candidates[_MOST_CANDIDATES:]

    def tells_apart(*parts: Contents) -> bool:
        return distinct_rows(*parts, *beside) == rows

    def numbers_rows(column: Contents) -> bool:
        vague = column.meaning != role or column.header.words <= {"id", "task", "name"}
        return vague and (column.unique and rows > 1 if stage else column.counts_rows)

    proper = [c for c in candidates if not numbers_rows(c) and c.meaning != "position"]
    # A header that says "job" is believed, so that a name given twice is found out.
    firsts = proper[:1] if proper and proper[0].meaning == role else proper
    seconds = [c for c in candidates if not c.gaps and not (stage and c.unique)]
    choices: list[tuple[Contents, ...]] = [(first,) for first in firsts]
    choices += [(a, b) for a in firsts for b in seconds if a is not b and not numbers_rows(b)]
    if not firsts or firsts[0].meaning != role:
        spare = [(c,) for c in candidates if c.unique and (c.meaning == role or not stage)]
        choices[len(firsts) : len(firsts)] = spare
    else:
        choices += [(firsts[0], b) for b in seconds if b.meaning == "position"]
    found = next((parts for parts in choices if tells_apart(*parts)), None)
    return found or tuple(c for c in proper[:1] if c.meaning in _NAMES or stage)


def _could_name(column: Contents, columns: list[Contents], stages: int | None) -> bool:
    """Numbers under an unknown header are names only in a first column that the times can spare."""
    if column.mostly("text"):
        return bool(column.cells[0] != "")
    first = next((c for c in columns if c.sample and c.meaning != "row"), None)
    if not column.whole or column is not first:
        return False
    if _taken(columns, "stage"):
        return True
    others = [c for c in columns if c is not column and c.mostly("number")]
    if any(c.meaning in STAGE_TIMES for c in others):
        return column.unique and not any(c.mostly("text") and c.unique for c in columns)
    spare = sum(c.meaning in (None, "time") for c in others) >= (stages or 1)
    plainly = column.counts_rows and len(column.cells) > 2
    return column.unique and spare and (plainly or bool(stages and column.column.title))


def name_machines(table: Table, columns: list[Contents], listed: bool, counted: bool) -> None:
    """A column of machines beside that of the stages. Counts from the options overrule it.

    They do not if the rows are alternatives, or another table has `listed` the machines.
    """
    found = _meaning(columns, "machine")
    if not found or table.find("machine"):
        return
    steps = [
        *_taken(columns, "job"),
        *_taken(columns, "product"),
        *_taken(columns, "stage"),
        *_taken(columns, "sequence"),
    ]
    alternatives = table.find("stage") and distinct_rows(*steps) < len(table.rows)
    if listed or (table.find("stage") and (alternatives or not counted)):
        found[0].column.take_by_header("machine")


def order_stages(table: Table, columns: list[Contents]) -> None:
    """A column of operation numbers: by its header, or because each job counts 1, 2 or 10, 20."""
    jobs = _taken(columns, "job") or _taken(columns, "product")
    if not jobs or not _taken(columns, "stage") or _taken(columns, "sequence"):
        return
    for column in _meaning(columns, "sequence", "stage", "position", "row", None, "no time"):
        if not column.whole or column.gaps:
            continue
        steps = defaultdict(set)
        for name, *job in zip(column.names, *(c.names for c in jobs), strict=True):
            steps[tuple(job)].add(amount(name))
        if column.meaning in ("sequence", "stage"):
            if max(map(len, steps.values())) > 1 or table.centres:
                column.column.take_by_header("sequence")
                return
        elif (
            len(steps) > 1
            and any(
                all(own == {*range(low, low + by * len(own), by)} for own in steps.values())
                for low, by in ((0, 1), (1, 1), (10, 10))
            )
            and distinct_rows(column, *jobs) == len(column.cells) > len(steps)
        ):
            column.column.take("sequence", "each job counts its rows in it")
            return
