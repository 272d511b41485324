"""Recognises a file by its contents and hands it to the right reader."""

from __future__ import annotations

import os
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from hfsrt.io import files
from hfsrt.io.benchmarks import layouts
from hfsrt.io.building.instance import build
from hfsrt.io.cells import delimited, sheet, workbook
from hfsrt.io.options import ReadOptions
from hfsrt.io.reading.model import Reading
from hfsrt.io.saved import jsonfile
from hfsrt.io.tables.book import read_book
from hfsrt.io.values.times import CellError, is_skip_mark, parse_time
from hfsrt.model.checks import whole
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance, machine_counts
from hfsrt.model.scaling import map_times

_TABLE_FILES = (".csv", ".tsv")


class Found(NamedTuple):
    """A reading of tables, or else the arguments that a file gives outright, in its `layout`."""

    name: str
    reading: Reading | None
    arguments: dict[str, Any] | None = None
    layout: str = "table"


def source_files(source: Any) -> list[Any]:
    """A folder stands for its CSV files."""
    sources = list(source) if isinstance(source, list | tuple) else [source]
    if (
        len(sources) == 1
        and isinstance(sources[0], str | os.PathLike)
        and os.path.isdir(sources[0])
    ):
        inside = sorted(p for p in Path(sources[0]).iterdir() if p.suffix.lower() in _TABLE_FILES)
        return inside or sources
    if not sources:
        raise InputError("expected a path, an open file or a data frame, got an empty list")
    return sources


def recognise(source: Any, options: ReadOptions) -> Found:
    """The first three steps: cells, tables and columns."""
    sources, names, sheets = source_files(source), [], []
    for one in sources:
        if sheet.is_frame(one):
            sheets.append(sheet.from_frame(one))
            names.append(sheets[-1].origin)
            continue
        name, data = files.read_bytes(one)
        names.append(name)
        if workbook.is_workbook(data):
            sheets += workbook.read_workbook(name, data)
            continue
        text, form = files.decode(name, data, options.encoding, options.notes), options.format
        if len(sources) == 1 and (
            form == "json" or (form is None and jsonfile.is_json(name, text))
        ):
            arguments = jsonfile.read_arguments(name, text, options.parallel)
            return Found(
                name,
                None,
                _as_one_stage(name, arguments) if options.parallel else arguments,
                "JSON",
            )
        if len(sources) == 1 and form != "table" and (form or layouts.is_layout(name, text)):
            layout, arguments = layouts.read_layout(name, text, options)
            return Found(name, None, arguments, layout)
        sheets.append(delimited.from_text(name, text))
    name = names[0] if len(names) == 1 else f"{names[0]} and {len(names) - 1} more"
    return Found(name, read_book(name, sheets, options))


def arguments_of(found: Found, options: ReadOptions) -> dict[str, Any]:
    """Those of `Instance`, with `delivery` if the file has any."""
    if found.reading:
        return build(found.reading, options)
    return jsonfile.scale_decimals(
        found.name, _with_options(found.name, found.arguments or {}, options)
    )


def _as_one_stage(name: str, arguments: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(arguments["processing"], list) or isinstance(arguments.get("machines"), list):
        raise InputError(
            f"{name}: expected one number of machines and a list of processing times; "
            "use 'hfsrt solve' for a line"
        )
    wrapped = {k: [arguments[k]] for k in ("machines", "available") if arguments.get(k) is not None}
    return {**arguments, **wrapped, "processing": [[time] for time in arguments["processing"]]}


def _with_options(name: str, arguments: dict[str, Any], options: ReadOptions) -> dict[str, Any]:
    for option in (
        "columns",
        "tables",
        "stage_order",
        "per_piece",
        "header_row",
        "skip_rows",
        "keep_rows",
    ):
        if getattr(options, option):
            raise InputError(f"{option}: is for tables, and {name} is none; give --format table")
    arguments = {**arguments, **options.flags()}
    if options.machines is not None:
        arguments["machines"] = options.machines
    if arguments.get("machines") is None:
        raise InputError(f"{name}: the key 'machines' is missing; add it, or give --machines")
    if options.unit and (arguments.get("unit") or options.unit) != options.unit:
        raise InputError(f"{name}: says {arguments['unit']}, but --unit says {options.unit}")
    arguments["unit"] = arguments.get("unit") or options.unit
    if options.available is options.max_wait is options.blocking is None:
        return arguments
    counts, scale = machine_counts(arguments["machines"]), whole(arguments.get("scale", 1), "scale")
    given = {
        field: options.between_stages(field, len(counts)) for field in ("max_wait", "blocking")
    }
    if options.available is not None:
        pairs = zip(options.free_times(len(counts)), counts, strict=True)
        given["available"] = [times * (count if len(times) == 1 else 1) for times, count in pairs]

    def ticks(cell: Any) -> Decimal | None:
        return None if is_skip_mark(cell) else Decimal(parse_time(cell, ".").amount) * scale

    for field, values in given.items():
        try:
            if values is not None:
                arguments[field] = values if field == "blocking" else map_times(values, ticks)
        except CellError as error:
            raise InputError(f"{field}: {error}") from None
    return arguments


def make_instance(name: str, arguments: dict[str, Any], notes: list[str]) -> Instance:
    """Errors name the file."""
    try:
        return Instance(**{**arguments, "notes": list(dict.fromkeys(notes)) or None})
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def instance_of(found: Found, options: ReadOptions) -> Instance:
    """The last step, which guesses nothing."""
    arguments = arguments_of(found, options)
    if "delivery" in arguments:
        raise InputError(
            f"{found.name}: has delivery times; use 'hfsrt parallel' or solve_parallel"
        )
    return make_instance(found.name, arguments, options.notes)


def load_instance(source: Any, options: ReadOptions) -> Instance:
    """All steps, from a source to an instance."""
    return instance_of(recognise(source, options), options)
