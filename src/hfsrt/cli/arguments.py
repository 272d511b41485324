"""Options that several commands share, and what they turn into."""

from __future__ import annotations

import math
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hfsrt.cli.terminal import mention
from hfsrt.io.cells import UNIT_WORDS
from hfsrt.io.options import FORMATS, ReadOptions, parse_start
from hfsrt.io.reading import load_instance
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance
from hfsrt.model.objectives import OBJECTIVES
from hfsrt.search.portfolio import usable_cores


def integers(text: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a list of whole numbers like 2,3") from None


def at_least(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not least <= int(text) < 2**63:
            raise ArgumentTypeError(f"{text} is not a whole number from {least} up")
        return int(text)

    whole_number.__name__ = "whole number"
    return whole_number


def seconds(text: str) -> float | None:
    value = math.inf if text.lower() == "none" else float(text)
    if not value >= 0:
        raise ArgumentTypeError(f"{text!r} is not a number of seconds from 0 up, or 'none'")
    return None if value == math.inf else value


def unit(text: str) -> str:
    if text.lower() not in UNIT_WORDS:
        raise ArgumentTypeError(f"{text!r} is not one of ms, s, min, h, d")
    return UNIT_WORDS[text.lower()]


def add_input(parser: ArgumentParser, *, line: bool = True) -> None:
    parser.add_argument("file", help="xlsx, xls, ods, CSV, TSV, JSON or a benchmark; - for stdin")
    add = parser.add_argument_group("the line").add_argument
    add("-m", "--machines", type=integers, metavar="2,3", help="machines at each stage")
    add(
        "--available",
        type=lambda text: [stage.split(",") for stage in text.replace("/", ";").split(";")],
        metavar="0,5/0",
        help="when each machine comes free; stages are separated by /",
    )
    add("--unit", type=unit, help="of the times, where the file does not say: ms, s, min, h, d")
    add("--start", metavar="DATE", help='clock time of time 0, such as "2027-01-04 06:00"')
    if line:
        add("--removal-needs-job", action=BooleanOptionalAction, help="removal holds the job too")
        add("--setup-needs-job", action=BooleanOptionalAction, help="setup waits for the job")
        add("--objective", choices=OBJECTIVES, default="makespan", help="default: makespan")
    add = parser.add_argument_group("reading the file").add_argument
    add("--format", choices=FORMATS, help="only needed where the contents are ambiguous")
    add("--sheet", "--case", metavar="NAME", help="which sheet, or which case of a benchmark file")
    add("--encoding", help="of a text file with no byte-order mark, such as cp1250")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")


def add_search(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the search").add_argument
    add("-t", "--time-limit", type=seconds, default=10, metavar="S", help="default 10; or none")
    add("--work-limit", type=at_least(0), metavar="N", help="repeatable with one thread")
    add("--threads", type=at_least(1), default=usable_cores(), metavar="N", help="default: all")
    add("--seed", type=at_least(0), default=0, metavar="N", help="default 0")


def add_output(parser: ArgumentParser, kinds: str) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help=f"save as {kinds}; may be repeated",
    )


def search_options(args: Namespace) -> dict[str, Any]:
    return {name: getattr(args, name) for name in ("time_limit", "work_limit", "threads", "seed")}


def read_options(args: Namespace) -> ReadOptions:
    names = "machines", "available", "removal_needs_job", "setup_needs_job", "unit", "format"
    given: dict[str, Any] = {
        name: getattr(args, name, None) for name in (*names, "sheet", "encoding", "decimal")
    }
    return ReadOptions(**given, start=parse_start(args.start))


def read_instance(args: Namespace, source: str | None = None) -> Instance:
    options = read_options(args)
    instance = load_instance(source or args.file, options)
    mention(options.notes)
    return instance


def check_outputs(args: Namespace, check: Callable[[Path], None], *inputs: str | None) -> None:
    for path in args.output:
        check(path)
        for source in filter(None, inputs):
            if path.exists() and Path(source).exists() and path.samefile(source):
                raise InputError(f"{path}: is the order book itself; save under another name")
