"""Lines of whole numbers."""

from __future__ import annotations

from typing import TypeAlias

from hfsrt.io.cells.sheet import MAX_CELLS
from hfsrt.model.errors import InputError

Lines: TypeAlias = list[tuple[int, str]]
Rows: TypeAlias = list[tuple[int, list[int]]]


def numbers(name: str, lines: Lines, *, blank: str | None = None) -> Rows:
    """`blank` is a word that stands for no value, and reads as -1."""
    rows, count = [], 0
    for line, content in lines:
        words = content.split()
        count += len(words)
        if count > MAX_CELLS:
            raise InputError(f"{name}: over the limit of {MAX_CELLS:,} numbers")
        for column, word in enumerate(words, 1):
            if not (word.isdigit() and word.isascii() and len(word) < 20) and word != blank:
                raise InputError(
                    f"{name}, line {line}, column {column}: {word!r:.30} is not a whole number "
                    "from 0 up, of fewer than 20 digits"
                )
        rows.append((line, list(map(int, words))))
    return rows


def table(name: str, rows: Rows, count: int, width: int, what: str) -> list[list[int]]:
    for line, row in rows:
        if len(row) != width:
            raise InputError(f"{name}, line {line}: {len(row)} numbers; expected {width} ({what})")
    if len(rows) != count:
        raise InputError(f"{name}: expected {count} rows of {what}, found {len(rows)}")
    return [row for _, row in rows]


def transposed(rows: list[list[int]]) -> list[list[int]]:
    return [list(row) for row in zip(*rows, strict=True)]
