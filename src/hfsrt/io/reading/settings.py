"""The sheet of settings. Options overrule it."""

from __future__ import annotations

from typing import Any

from hfsrt.io.cells.sheet import Sheet, text
from hfsrt.io.options import FLAGS, ReadOptions, parse_due_at, parse_zone
from hfsrt.io.reading.model import Reading
from hfsrt.io.reading.words import TRUTH, fold, key
from hfsrt.io.values.dates import is_date, parse_date, zone_of
from hfsrt.io.values.units import UNIT_WORDS
from hfsrt.model.objectives import mix_of

TEMPLATE_VERSION = 3


def read_settings(sheet: Sheet, options: ReadOptions, reading: Reading) -> None:
    """The time zone goes first, since the start may depend on it."""
    for row in sorted(sheet.rows, key=lambda row: key(text(row.cell(0))) != "timezone"):
        title, cell = text(row.cell(0)), row.cell(1)
        try:
            if cell != "" and key(title) != "setting":
                _take(title, cell, options, reading)
        except ValueError as error:
            reading.problems.append(f"{sheet.place(row.line)}: {error}")


def _take(title: str, cell: Any, options: ReadOptions, reading: Reading) -> None:
    name, value = key(title), text(cell)
    if flag := next((flag for flag in FLAGS if key(flag) == name), None):
        if fold(value) not in TRUTH:
            raise ValueError(f"{value!r:.60} is not clear; enter yes or no")
        reading.settings[flag] = TRUTH[fold(value)]
    elif name == "unit" and value.casefold() in UNIT_WORDS:
        reading.settings["unit"] = UNIT_WORDS[value.casefold()]
    elif name == "start" and is_date(cell):
        start = parse_date(cell, options.dates).replace(tzinfo=zone_of(cell))
        options.take_start(options.start or start)
    elif name == "objective":
        mix_of(
            written := "+".join(
                term.strip().replace(" ", "_") if "*" not in term else term
                for term in value.lower().split("+")
            )
        )
        options.objective = options.objective or written
    elif name == "dueat":
        options.due_at = parse_due_at(cell) if options.due_at is None else options.due_at
    elif name == "timezone":
        options.zone = options.zone or parse_zone(value)
    elif name != "version":
        raise ValueError(
            f"{title!r} = {value!r} is no setting; there are Unit (s, min, h, d), Start (a date "
            "and time), Objective, Due at, Time zone, Same order, Removal needs job and "
            "Setup needs job"
        )
    elif value not in map(str, range(1, TEMPLATE_VERSION + 1)):
        raise ValueError(f"version {value} needs a newer hfsrt")
