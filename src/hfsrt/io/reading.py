"""Recognises a file by its contents and hands it to the right reader."""

from __future__ import annotations

from decimal import Decimal
from typing import Any

from hfsrt.io import files, jsonfile, layouts, sheet, workbook
from hfsrt.io.cells import CellError, parse_time
from hfsrt.io.headers import header_score
from hfsrt.io.machines import given_free_times
from hfsrt.io.options import ReadOptions
from hfsrt.io.orderbook import read_order_book
from hfsrt.model.checks import whole
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance, machine_counts


def load_arguments(source: Any, options: ReadOptions) -> tuple[str, dict[str, Any]]:
    """The source's name, and the arguments of `Instance` with `delivery` if the file has any."""
    if sheet.is_frame(source):
        frame = sheet.from_frame(source)
        return frame.origin, read_order_book(frame.origin, [frame], options)
    name, data = files.read_bytes(source)
    if workbook.is_workbook(data):
        return name, read_order_book(name, workbook.read_workbook(name, data), options)
    text, form = files.decode(name, data, options.encoding, options.notes), options.format
    if form == "json" or (form is None and is_json(name, text)):
        arguments = jsonfile.read_arguments(name, text, options.parallel)
        if options.parallel:
            arguments = _as_one_stage(name, arguments)
    elif form == "table" or (form is None and not layouts.is_layout(text)):
        return name, read_order_book(name, [sheet.from_text(name, text, header_score)], options)
    else:
        arguments = layouts.read_layout(name, text, options)
    return name, jsonfile.scale_decimals(name, _with_options(name, arguments, options))


def is_json(name: str, text: str) -> bool:
    return name.lower().endswith(".json") or text.lstrip().startswith("{")


def _as_one_stage(name: str, arguments: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(arguments["processing"], list) or isinstance(arguments.get("machines"), list):
        raise InputError(
            f"{name}: expected one number of machines and a list of processing times; "
            "use 'hfsrt solve' for a line"
        )
    wrapped = {k: [arguments[k]] for k in ("machines", "available") if arguments.get(k) is not None}
    return {**arguments, **wrapped, "processing": [[time] for time in arguments["processing"]]}


def _with_options(name: str, arguments: dict[str, Any], options: ReadOptions) -> dict[str, Any]:
    arguments = {**arguments, **options.flags()}
    if options.machines is not None:
        arguments["machines"] = options.machines
    if arguments.get("machines") is None:
        raise InputError(f"{name}: the key 'machines' is missing; add it, or give --machines")
    if options.unit and (arguments.get("unit") or options.unit) != options.unit:
        raise InputError(f"{name}: says {arguments['unit']}, but --unit says {options.unit}")
    arguments["unit"] = arguments.get("unit") or options.unit
    if options.available is not None:
        counts, scale = (
            machine_counts(arguments["machines"]),
            whole(arguments.get("scale", 1), "scale"),
        )
        try:
            arguments["available"] = [
                [Decimal(parse_time(cell, ".").amount) * scale for cell in series.cells]
                * (count if len(series.cells) == 1 else 1)
                for series, count in zip(
                    given_free_times(options, len(counts)), counts, strict=True
                )
            ]
        except CellError as error:
            raise InputError(f"available: {error}") from None
    return arguments


def make_instance(name: str, arguments: dict[str, Any]) -> Instance:
    try:
        return Instance(**arguments)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def load_instance(source: Any, options: ReadOptions) -> Instance:
    name, arguments = load_arguments(source, options)
    if "delivery" in arguments:
        raise InputError(f"{name}: has delivery times; use 'hfsrt parallel' or solve_parallel")
    return make_instance(name, arguments)
