"""Options that several commands share, and what they turn into."""

from __future__ import annotations

import math
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

from hfsrt.cli.terminal import mention
from hfsrt.io.loading import load_instance, source_files
from hfsrt.io.options import CHOICES, ReadOptions
from hfsrt.io.tables.book import TABLE_ROLES
from hfsrt.io.values.units import UNIT_WORDS
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance
from hfsrt.model.objectives import OBJECTIVES, mix_of, name_of
from hfsrt.search.plant.ties import Brief
from hfsrt.search.portfolio import usable_cores


def integers(text: str) -> list[int]:
    """An option such as 2,3."""
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a list of whole numbers like 2,3") from None


def names(text: str) -> list[str]:
    """An option such as Saw,Mill."""
    return [name.strip() for name in text.split(",")]


def at_least(least: int) -> Callable[[str], int]:
    """The type of an option that is a whole number from `least` up."""

    def whole_number(text: str) -> int:
        if not least <= int(text) < 2**63:
            raise ArgumentTypeError(f"{text} is not a whole number from {least} up")
        return int(text)

    whole_number.__name__ = "whole number"
    return whole_number


def seconds(text: str) -> float | None:
    """A time limit, or None for no limit."""
    value = math.inf if text.lower() == "none" else float(text)
    if not value >= 0:
        raise ArgumentTypeError(f"{text!r} is not a number of seconds from 0 up, or 'none'")
    return None if value == math.inf else value


def unit(text: str) -> str:
    """The short name of a unit of time, in any of its spellings."""
    if text.lower() not in UNIT_WORDS:
        raise ArgumentTypeError(f"{text!r} is not one of ms, s, min, h, d")
    return UNIT_WORDS[text.lower()]


def _objective(text: str) -> str:
    try:
        return name_of(mix_of(text))
    except InputError as error:
        raise ArgumentTypeError(f"invalid choice: {str(error).partition(': ')[2]}") from None


def _role(text: str) -> tuple[str, str]:
    header, _, role = text.rpartition("=")
    if not header or not role:
        raise ArgumentTypeError(f"{text!r} is not like Cleaning=removal or C=due")
    return header, role


def _flags(text: str) -> list[bool]:
    if {*names(text.lower())} - {"yes", "no"}:
        raise ArgumentTypeError(f"{text!r} is not a list like yes,no")
    return [word == "yes" for word in names(text.lower())]


def add_input(parser: ArgumentParser, *, line: bool = True) -> None:
    """The file, and the options that say how to read it."""
    about = (
        "xlsx, xls, ods, CSV, TSV, JSON or a benchmark; a plant's CSV files or their folder; or -"
    )
    parser.add_argument("file", nargs="+", help=about)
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
        add("--same-order", action=BooleanOptionalAction, help="no job passes another")
        add("--blocking", action=BooleanOptionalAction, help="no buffer after any stage")
        about = "or after which stages"
        add("--no-buffer", dest="blocking", type=_flags, metavar="yes,no", help=about)
        about = "the longest wait after every stage, or after each; none for no limit"
        add("--max-wait", type=names, metavar="10,none", help=about)
        add("--no-wait", dest="max_wait", action="store_const", const=["0"], help="--max-wait 0")
        about = f"{', '.join(OBJECTIVES)}, or a mix like total_tardiness+5*total_changeover; "
        about += "default: that of the plan or of the settings, or else makespan"
        add("--objective", type=_objective, metavar="NAME", help=about)
    add = parser.add_argument_group("reading the file").add_argument
    about = "what a column is, by header or letter; may be repeated; see 'hfsrt inspect'"
    add("--column", dest="columns", type=_role, action="append", metavar="HEADER=ROLE", help=about)
    about = f"what a sheet or file is: {', '.join(TABLE_ROLES)}; may be repeated"
    add("--table", dest="tables", type=_role, action="append", metavar="NAME=ROLE", help=about)
    add("--due-at", metavar="TIME", help="of a due date without a time: such as 17:00, or end")
    add("--zone", metavar="NAME", help="the plant's time zone, such as Europe/Berlin")
    add("--jobs-in", choices=CHOICES["jobs_in"], help="which way round the table lies")
    add("--stage-order", type=names, metavar="Saw,Mill", help="the stages, first to last")
    add("--per-piece", action=BooleanOptionalAction, help="multiply processing by the quantity")
    add("--header-row", type=at_least(0), metavar="N", help="where the header is; 0 for none")
    add("--skip-rows", type=integers, action="extend", metavar="5,9", help="these are no jobs")
    add("--keep-rows", type=integers, action="extend", metavar="5,9", help="these are jobs")
    add("--dates", choices=CHOICES["dates"], help="whether the day or the month comes first")
    add("--format", choices=CHOICES["format"], help="only needed where the contents are ambiguous")
    add("--sheet", "--case", metavar="NAME", help="which sheet, or which case of a benchmark file")
    add("--encoding", help="of a text file with no byte-order mark, such as cp1250")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--options", metavar="FILE", help="take options from this file; those typed come first")
    add("--save-options", type=Path, metavar="FILE", help="keep these options for next time")


def add_search(parser: ArgumentParser, *, ties: bool = False) -> None:
    """The limits, the threads and the seed."""
    add = parser.add_argument_group("the search").add_argument
    add("-t", "--time-limit", type=seconds, default=10, metavar="S", help="default 10; or none")
    add("--work-limit", type=at_least(0), metavar="N", help="repeatable with one thread")
    add("--threads", type=at_least(1), default=usable_cores(), metavar="N", help="default: all")
    add("--seed", type=at_least(0), default=0, metavar="N", help="default 0")
    if ties:
        about = (
            "a second objective; with due dates, by default a brief try at the delays or the end"
        )
        add(
            "--tie-break",
            type=lambda text: text if text == "none" else _objective(text),
            metavar="NAME",
            help=about,
        )


def add_output(parser: ArgumentParser, kinds: str) -> None:
    """The option -o, for files of these kinds."""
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
    """Those of `add_search`, as a solver's arguments."""
    return {name: getattr(args, name) for name in ("time_limit", "work_limit", "threads", "seed")}


def objectives(args: Namespace, instance: Instance) -> dict[str, Any]:
    """The objective and the tie-break, as a solver's arguments."""
    second = None if args.tie_break in (None, "none") else in_ticks(args.tie_break, instance)
    if args.tie_break is None and instance.due is not None:
        # Among plans that keep the due dates equally well, the one that ends sooner is better.
        dated = "total_tardiness" in mix_of(objective_of(args, instance))
        sooner = name_of({"makespan": max(1, instance.num_jobs), "total_flow_time": 1})
        second = Brief(sooner if dated else "total_tardiness")
    return {"objective": objective_of(args, instance), "tie_break": second}


def objective_of(args: Namespace, instance: Instance) -> str:
    """The one that was asked for, with its factors in ticks."""
    return in_ticks(args.objective or "makespan", instance)


def in_ticks(objective: str, instance: Instance) -> str:
    """In a mix, a late job weighs as much as its factor in the file's unit of time."""
    mix = mix_of(objective)
    if "late_jobs" in mix and objective != "late_jobs":
        mix["late_jobs"] *= instance.scale
    return name_of(mix)


def in_units(objective: str, scale: int) -> str:
    """The way back."""
    mix = mix_of(objective)
    if "late_jobs" in mix and objective != "late_jobs":
        mix["late_jobs"] = max(1, mix["late_jobs"] // scale)
    return name_of(mix)


def read_options(args: Namespace) -> ReadOptions:
    """Those of `add_input`, for the reader."""
    given = {f.name: getattr(args, f.name) for f in fields(ReadOptions) if hasattr(args, f.name)}
    return ReadOptions(
        **{**given, "columns": dict(args.columns or ()), "tables": dict(args.tables or ())}
    )


def read_instance(args: Namespace, source: Any = None) -> Instance:
    """A start and an objective that the file gives become the options."""
    options = read_options(args)
    instance = load_instance(source or args.file, options)
    mention(instance.notes)
    args.start, args.objective, args.zone = options.start, options.objective, options.zone
    return instance


def check_outputs(args: Namespace, check: Callable[[Path], None], *inputs: Any) -> None:
    """Refuse a bad output before any time is spent, and never overwrite an input."""
    for path in args.output:
        check(path)
        for source in (file for given in filter(None, inputs) for file in source_files(given)):
            if path.exists() and Path(source).exists() and path.samefile(source):
                raise InputError(f"{path}: is the order book itself; save under another name")
