"""The plain-text layouts of published benchmarks, told apart by their line structure."""

from __future__ import annotations

import re
from typing import Any

from hfsrt.io.options import ReadOptions
from hfsrt.io.sheet import MAX_CELLS
from hfsrt.model.errors import InputError

_CASE = re.compile(r"^[ \t]*(data\.\w+):", re.MULTILINE)
_START = re.compile(r"\s*(?:p\s+p_cmax\b|data\.\w+:|\d+(?:[ \t]+\d+)?[ \t]*(?:\n|$))")
_Rows = list[tuple[int, list[int]]]


def uncommented(text: str) -> str:
    """With Unix line ends, and comment lines emptied so that line numbers stay true."""
    return re.sub(r"(?m)^[ \t]*(?:#|c[ \t]).*", "", re.sub(r"\r+\n?", "\n", text))


def is_layout(text: str) -> bool:
    return _START.match(uncommented(text[:10_000])) is not None


def read_layout(name: str, text: str, options: ReadOptions) -> dict[str, Any]:
    """Arguments for `Instance`, with `delivery` added by the r p q layout."""
    text, form = uncommented(text), options.format
    if _CASE.search(text):
        text, form = _one_case(name, text, options.sheet), form or "rpq"
    if re.match(r"\s*p\s+p_cmax\b", text):
        text, form = re.sub(r"p\s+p_cmax", "", text, count=1), form or "pcmax"
    rows = _numbers(name, text)
    if not rows:
        raise InputError(f"{name}: is empty")
    if form == "pcmax":
        return _pcmax(name, rows)
    count, *more = rows[0][1]
    triples = more in ([], [3]) and all(len(row) == 3 for _, row in rows[1:])
    triples = triples and len(rows) == count + 1
    if form == "rpq" or (form is None and options.parallel):
        body = _table(name, rows[1:], count, 3, "r p q")
        head, time, tail = ([row[i] for row in body] for i in range(3))
        return {
            "machines": [1],
            "processing": [[value] for value in time],
            "release": head,
            "delivery": tail,
        }
    if form is None and triples:
        raise InputError(
            f"{name}: the rows could be r p q or three stages; "
            "use 'hfsrt parallel', or give --format job-rows or stage-rows"
        )
    return _line(name, rows, form)


def _one_case(name: str, text: str, wanted: str | None) -> str:
    cases = {match[1]: match for match in _CASE.finditer(text)}
    if wanted not in cases and (wanted or len(cases) > 1):
        raise InputError(f"{name}: holds {', '.join(cases)}; choose one with --case")
    start = cases[wanted or next(iter(cases))].end()
    end = re.compile(r"^[ \t]*[\w.]+:", re.MULTILINE).search(text, start)
    return "\n" * text.count("\n", 0, start) + text[start : end.start() if end else None]


def _numbers(name: str, text: str) -> _Rows:
    rows, count = [], 0
    for line, content in enumerate(text.split("\n"), 1):
        words = content.split()
        count += len(words)
        if count > MAX_CELLS:
            raise InputError(f"{name}: over the limit of {MAX_CELLS:,} numbers")
        for column, word in enumerate(words, 1):
            if not (word.isdigit() and word.isascii() and len(word) < 20):
                raise InputError(
                    f"{name}, line {line}, column {column}: {word!r:.30} is not a whole number "
                    "from 0 up, of fewer than 20 digits"
                )
        if words:
            rows.append((line, list(map(int, words))))
    return rows


def _table(name: str, rows: _Rows, count: int, width: int, what: str) -> list[list[int]]:
    for line, row in rows:
        if len(row) != width:
            raise InputError(f"{name}, line {line}: {len(row)} numbers; expected {width} ({what})")
    if len(rows) != count:
        raise InputError(f"{name}: expected {count} rows of {what}, found {len(rows)}")
    return [row for _, row in rows]


def _pcmax(name: str, rows: _Rows) -> dict[str, Any]:
    numbers = [number for _, row in rows for number in row]
    count, times = numbers[0], numbers[2:]
    if len(times) == count + 1 and times[-1] == 0:
        times.pop()
    if len(numbers) < 2 or len(times) != count:
        raise InputError(f"{name}: expected 'p p_cmax n m' and {count} times, found {len(times)}")
    return {"machines": [numbers[1]], "processing": [[time] for time in times]}


def _line(name: str, rows: _Rows, form: str | None) -> dict[str, Any]:
    """`n K` on one line goes with a row per stage, and on two lines with a row per job."""
    one_line = len(rows[0][1]) > 1
    sizes = [number for _, row in rows[: 1 if one_line else 2] for number in row]
    body = rows[1 if one_line else 2 :]
    if len(sizes) != 2 or sizes[1] == 0:
        raise InputError(f"{name}, line {rows[0][0]}: expected the numbers of jobs and of stages")
    jobs, stages = sizes
    shape = [len(row) for _, row in body]
    fits = [
        layout
        for layout, count, width in (("stage-rows", stages, jobs), ("job-rows", jobs, stages))
        if len(shape) in (count, count + 1)
        and shape in ([width] * count, [stages] + [width] * count)
    ]
    if form is None and len(fits) == 2 and one_line and len(body) == stages:
        raise InputError(
            f"{name}: the rows could be stages or jobs; give --format stage-rows or job-rows"
        )
    form = form or (fits[0] if len(fits) == 1 else "stage-rows" if one_line else "job-rows")
    count, width = (stages, jobs) if form == "stage-rows" else (jobs, stages)
    machines = None
    if len(body) > count:
        machines, body = _table(name, body[:1], 1, stages, "machine counts")[0], body[1:]
    what = "times, a row for each " + form.removesuffix("-rows")
    table = _table(name, body, count, width, what)
    if form == "stage-rows":
        table = [list(row) for row in zip(*table, strict=True)]
    return {"machines": machines or [1] * min(stages, 10**4), "processing": table}
