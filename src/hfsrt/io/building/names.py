"""The names of jobs, and finding a name that another cell uses."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import SequenceMatcher, get_close_matches
from itertools import combinations
from typing import Any
from unicodedata import normalize

from hfsrt.io.cells.sheet import Problems, Row, Unreadable, text
from hfsrt.io.reading.model import Column, Table, nearest
from hfsrt.io.reading.words import key

_MOST_SUGGESTIONS = 50
_MISTYPED = 0.75  # the likeness from which one name is taken for a slip of another


def tidy(cell: Any) -> str:
    """A name without stray spaces."""
    return normalize("NFC", " ".join(text(cell).split()))


def row_names(table: Table, role: str, problems: Problems) -> list[str] | None:
    """Under a name that covers several rows, the cells may be empty."""
    columns, parts = table.having(role), []
    for position, column in enumerate(columns):
        repeats = table.find("stage") is not None or position < len(columns) - 1
        names, last, spellings = [], "", dict[str, str]()
        for row, cell in zip(table.rows, table.cells(column), strict=True):
            if isinstance(cell, Unreadable):
                problems.append(f"{table.place(row, column)}: is {cell}")
            last = tidy(cell) or (last if repeats else "")
            if not last:
                problems.append(f"{table.place(row, column)}: is empty; name the {role}")
            # Wide and narrow forms of a character are one to a reader.
            names.append(spellings.setdefault(normalize("NFKC", last), last) if repeats else last)
        parts.append(names)
    return [" / ".join(own) for own in zip(*parts, strict=True)] if parts else None


def split_jobs(table: Table, routes: Mapping[str, Mapping[Any, int]]) -> list[str]:
    """A mistyped name would turn one job into two that share no stage, and shorten the plan."""
    by_digits: dict[str, list[str]] = {}
    for name in routes:
        by_digits.setdefault("".join(re.findall(r"\d", name)).lstrip("0"), []).append(name)
    problems = []
    for names in by_digits.values():
        for one, other in combinations(names[:60], 2):
            if routes[one].keys() & routes[other].keys():
                continue
            if SequenceMatcher(None, key(one)[:100], key(other)[:100]).ratio() > 0.85:
                problems.append(
                    f"{table.sheet.place(min(routes[other].values()))}: is {other!r} the job "
                    f"{one!r}? Spell both alike or, if not, add a row with 0 for a skipped stage"
                )
    return problems


class Directory:
    """The names that one sheet defines. Exact ones come first, then any that are spelt alike."""

    def __init__(self, names: Iterable[str], what: str, problems: Problems) -> None:
        self.names, self.what, self.problems = list(names), what, problems
        self.exact = {name: i for i, name in enumerate(self.names)}
        self.alike: dict[str, int | None] = {}
        for i, name in enumerate(self.names):
            self.alike[key(name)] = None if key(name) in self.alike else i

    def get(self, cell: Any) -> int | None:
        """The number of the name, or None."""
        name = tidy(cell)
        return self.exact[name] if name in self.exact else self.alike.get(key(name))

    def is_new(self, cell: Any) -> bool:
        """Whether it is too unlike all the names to be one of them mistyped."""
        name, digits = key(tidy(cell)), re.compile(r"\d+")
        alike = (key(own) for own in self.names if digits.findall(own) == digits.findall(name))
        return bool(name) and not get_close_matches(name, list(alike), 1, _MISTYPED)

    def add(self, name: str) -> None:
        self.exact[name] = self.alike[key(name)] = len(self.names)
        self.names.append(name)

    def find(self, cell: Any, table: Table, row: Row, column: Column) -> int | None:
        """As `get`, but a name that is missing is a problem."""
        found = self.get(cell)
        if found is None:
            hint = nearest(tidy(cell), self.names) if len(self.problems) < _MOST_SUGGESTIONS else ""
            self.problems.append(
                f"{table.cell_place(row, column)}: {tidy(cell)!r} is not {self.what}{hint}"
            )
        return found

    def find_all(self, table: Table, row: Row, column: Column) -> list[int]:
        """A cell may list several, unless its whole text is one name."""
        cell = row.cell(column.index)
        whole = tidy(cell) in self.exact
        parts = (
            [cell]
            if whole
            else [part for part in re.split(r"[;,|+\n]", text(cell)) if part.strip()]
        )
        return [i for part in parts if (i := self.find(part, table, row, column)) is not None]


def find_step(step: Any, stage: Any, stages: Sequence[str], labels: Sequence[str] | None) -> int:
    """The step of a route that a row means, by its number in the file, its place, or its stage."""
    found, number = list(range(len(stages))), tidy(step).lstrip("0")
    if stage == "" and step != "" and not number.isdecimal():
        stage, step = step, ""
    if stage != "":
        found = [
            i for i in found if key(tidy(stage)) in (key(stages[i]), key(f"Stage {stages[i]}"))
        ]
    if step != "":
        named = [i for i, label in enumerate(labels or ()) if label and label.lstrip("0") == number]
        found = [i for i in found if (i in named if named else str(i + 1) == number)]
    if len(found) == 1:
        return found[0]
    steps = (
        f"{labels[i] if labels else i + 1} ({name})"
        for i, name in enumerate(stages)
        if not labels or labels[i]
    )
    what = "several steps of the order fit" if found else "the order has no such step"
    raise ValueError(f"{what}; under Step, enter one of {', '.join(steps)}")
