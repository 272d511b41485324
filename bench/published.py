"""A published set, from a folder of files in their own layout.

A file `best.csv` with the columns name, lower and upper may give the known values.
"""

from __future__ import annotations

import csv
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from generated import Case

import hfsrt
from hfsrt.io.loading import arguments_of, recognise
from hfsrt.io.options import ReadOptions

_ONE_STAGE = ("rpq", "pcmax")


def cases(folder: Path, objective: str, **options) -> Iterator[Case]:
    """`options` are those of `hfsrt.read`."""
    best = folder / "best.csv"
    rows = csv.DictReader(best.read_text().splitlines()) if best.exists() else ()
    known = {row["name"]: {key: int(row[key]) for key in ("lower", "upper")} for row in rows}
    for path in sorted(folder.rglob("*")):
        if path.is_file() and path != best and path.suffix != ".md":
            for suffix, data in _inputs(path, options):
                name = path.relative_to(folder).as_posix() + suffix
                goal = {} if isinstance(data["machines"], int) else {"objective": objective}
                yield {
                    "name": name,
                    "input": data,
                    **goal,
                    **known.get(name, known.get(path.stem, {})),
                }


def _inputs(path: Path, options: dict) -> Iterator[tuple[str, dict]]:
    """A file may hold one case, or several that are asked for by number."""
    try:
        yield "", _input(path, options)
    except hfsrt.InputError as error:
        if "--case" not in str(error):
            raise
        for number in count(1):
            try:
                yield f":{number}", _input(path, {**options, "sheet": str(number)})
            except hfsrt.InputError:
                return


def _input(path: Path, options: dict) -> dict:
    reading = ReadOptions(**options, parallel=options.get("format") in _ONE_STAGE)
    data = arguments_of(recognise(path, reading), reading)
    if not reading.parallel:
        return data
    times = [time for (time,) in data["processing"]]
    ends = {field: data[field] for field in ("release", "delivery") if field in data}
    return {"machines": data["machines"][0], "processing": times, **ends}
