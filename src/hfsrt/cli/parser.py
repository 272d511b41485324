"""The commands and their options."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

from hfsrt._version import __version__
from hfsrt.cli import daily, making, planning, questions, study, whatif
from hfsrt.cli.arguments import (
    add_input,
    add_output,
    add_search,
    at_least,
    integers,
    names,
    seconds,
    unit,
)
from hfsrt.report.plan import COLOURS
from hfsrt.search.portfolio import usable_cores
from hfsrt.study import design
from hfsrt.study.fields import FIELDS, LATER_FIELDS
from hfsrt.study.runner import METHODS


def build_parser() -> ArgumentParser:
    """Each command's `run` takes the parsed arguments, and returns the exit code."""
    # Abbreviated options would stop working whenever a new option shares their prefix.
    top = ArgumentParser(
        prog="hfsrt",
        description="Schedule a production line, and prove how good the plan is.",
        epilog="Try: hfsrt solve orders.xlsx --machines 2,3 -o plan.html -o plan.xlsx",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"hfsrt {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, run: Callable[[Namespace], int], about: str) -> ArgumentParser:
        parser = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        parser.add_argument("--version", action="version", version=f"hfsrt {__version__}")
        parser.add_argument("--json", action="store_true", help="print one JSON object")
        parser.set_defaults(run=run)
        return parser

    parser = _planner(command("solve", planning.run_solve, "make the best plan for a line"))
    parser.add_argument("--method", choices=METHODS, default="solve", help="default: solve")
    _just_in_time(parser)
    about = "schedule one stage, with release dates and delivery times or due dates"
    _planner(command("parallel", planning.run_parallel, about), line=False)
    parser = _planner(command("replan", daily.run_replan, "plan again, keeping what has begun"))
    parser.add_argument("plan", help="the running plan: xlsx, JSON or CSV")
    about = "the order book or plant as it is now; may be repeated for several CSV files"
    parser.add_argument("--updated", action="append", metavar="FILE", help=about)
    _news(parser, now_required=True)
    about = "what moving one operation must gain; default: a fifth of a typical one; 0 for none"
    parser.add_argument("--move-cost", metavar="TIME", help=about)
    _just_in_time(parser)
    parser = command("promise", daily.run_promise, "say when new orders can be done")
    add_input(parser)
    add_search(parser)
    parser.add_argument("plan", help="the running plan: xlsx, JSON or CSV")
    parser.add_argument("--orders", required=True, metavar="FILE", help="rows like the book's own")
    _news(parser, now_required=False)
    _outputs(parser)

    parser = command("inspect", questions.run_inspect, "show how a file is read; solve nothing")
    add_input(parser)
    add_output(parser, "xlsx: what was understood, in hfsrt's own template")
    parser = command("verify", daily.run_verify, "check a saved or edited plan")
    add_input(parser)
    parser.add_argument("plan", help="CSV, xlsx or JSON")
    _breakdowns(parser)
    parser = command("bound", questions.run_bound, "the lower bound from each stage")
    add_input(parser)
    add_search(parser)
    parser = command("whatif", whatif.run_whatif, "try a machine more or fewer, or another shift")
    add_input(parser)
    add_search(parser, ties=True)
    parser.add_argument("--plan", help="start each variant from this plan, and keep what has begun")
    _news(parser, now_required=False)

    _template(command("template", making.run_template, "write a workbook to fill in"))
    _generate(command("generate", making.run_generate, "make a random instance"))
    parser = command("export", making.run_export, "write the mixed-integer model")
    add_input(parser)
    add_output(parser, "lp or mps")
    _study(command("study", study.run_study, "run a solver on the generated study"))
    return top


def _planner(parser: ArgumentParser, *, line: bool = True) -> ArgumentParser:
    add_input(parser, line=line)
    add_search(parser, ties=line)
    parser.add_argument("--initial", metavar="PLAN", help="a plan to start from, never worsened")
    _outputs(parser)
    return parser


def _outputs(parser: ArgumentParser) -> None:
    add_output(parser, "html, xlsx, csv, json, svg, png or pdf")
    about = "of the chart's bars; default: order"
    parser.add_argument("--colour", "--color", choices=COLOURS, default="order", help=about)


def _just_in_time(parser: ArgumentParser) -> None:
    about = "start everything as late as it can, without making an order late or later"
    parser.add_argument("--just-in-time", action="store_true", help=about)


def _news(parser: ArgumentParser, *, now_required: bool) -> None:
    add = parser.add_argument
    add("--now", required=now_required, help="in the file's unit, or a date with a start")
    about = "what has really happened: Order, Stage or Step, Machine, Started, Ended, Done"
    add("--progress", action="append", default=[], metavar="FILE", help=about)
    add(
        "--again",
        action="append",
        default=[],
        metavar="ORDER",
        help="it is scrapped; make it again",
    )
    add("--frozen", default="0", metavar="8h", help="keep machines and order for so long")
    _breakdowns(parser)


def _breakdowns(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--breakdown",
        nargs=3,
        action="append",
        default=[],
        metavar=("MACHINE", "FROM", "TO"),
        help="a machine, a stage or 'all' stands still; may be repeated",
    )


def _template(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", default="orders.xlsx", help="default: orders.xlsx")
    add("--plant", action="store_true", help="with routings, machines, changeovers and shifts")
    add("--start", metavar="DATE", help="of a plant's example week; default: next Monday")
    add("--stages", type=names, metavar="Placement,Test", help="the names of the stages")
    add("-m", "--machines", type=integers, metavar="2,3", help="machines at each stage")
    add("--unit", type=unit, default="min", help="default: min")
    add_output(parser, "xlsx")


def _generate(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("-n", "--jobs", type=at_least(0), default=20, metavar="N", help="default 20")
    add("-m", "--machines", type=integers, default=[2, 2], metavar="2,3", help="default 2,2")
    for field in ("processing", "removal"):
        about = f"the longest {field} time, for all stages or for each; default 20"
        add(f"--{field}", type=integers, default=[20], metavar="MAX", help=about)
    add("--seed", type=at_least(0), default=0, metavar="N", help="default 0")
    about = f"further fields to fill in: all, or some of {', '.join(FIELDS)}; "
    about += f"and {', '.join(LATER_FIELDS)}"
    add("--fields", type=names, default=[], metavar="due,breaks", help=about)
    add_output(parser, "json or csv")


def _study(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--method", choices=METHODS, default="two_phase", help="default: two_phase")
    add("-n", "--jobs", type=integers, default=design.SIZES, metavar="10,20", help="default: all")
    add("-m", "--machines", type=integers, action="append", metavar="2,4", help="may be repeated")
    add("--replicates", type=at_least(1), default=design.REPLICATES, metavar="N", help="default 5")
    add("--seed", type=at_least(0), default=0, metavar="N", help="of the instances; default 0")
    add("-t", "--time-limit", type=seconds, default=10, metavar="S", help="for each; default 10")
    add("--work-limit", type=at_least(0), metavar="N", help="for each, for repeatable results")
    add("--workers", type=at_least(1), default=usable_cores(), metavar="N", help="local processes")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")
    about = "each result is added here, and a study resumes from it; default: study.jsonl"
    add("--results", type=Path, default=Path("study.jsonl"), metavar="FILE", help=about)
    add("--format", choices=study.FORMATS, default="text", help="of the printed tables")
    add_output(parser, "txt, md or csv")
