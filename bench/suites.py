"""Benchmark cases: generated, from a folder of published files, or from a file of JSON lines.

A case is {"name", "input"}, where "input" holds the arguments of `Instance` or, if "machines" is
one number, of `solve_parallel`. It may add "objective", known limits "lower" and "upper" on the
optimum, and "closed_form", a bound from formulas that the peers are given.
"""

from __future__ import annotations

import json
import random
import re
from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np
import published
from generated import SUITES, Case

import hfsrt
from hfsrt.model.objectives import mix_of, name_of


def add_options(parser: ArgumentParser) -> None:
    """Those that choose the cases."""
    add = parser.add_argument
    add("suite", help=f"{', '.join(SUITES)}; a folder of published files; or a .jsonl file")
    add("--seed", type=int, default=0, help="of a generated suite")
    add("--match", default="", help="only the cases whose name matches this pattern")
    add("--sample", type=int, help="only this many cases, drawn at random")
    add = parser.add_argument_group("for a folder, as for hfsrt solve").add_argument
    add("--objective", default="makespan")
    add("--format")
    add("--same-order", action="store_true", default=None)
    add("--blocking", action="store_true", default=None)
    add("--no-wait", dest="max_wait", action="store_const", const=["0"])


def chosen(args: Namespace) -> list[Case]:
    if args.suite in SUITES:
        cases = SUITES[args.suite](args.seed)
    elif Path(args.suite).is_dir():
        names = "format", "same_order", "blocking", "max_wait"
        options = {name: getattr(args, name) for name in names}
        cases = published.cases(Path(args.suite), args.objective, **options)
    else:
        cases = map(json.loads, Path(args.suite).read_text().splitlines())
    return sample([case for case in cases if re.search(args.match, case["name"])], args.sample)


def sample(cases: list[Case], size: int | None) -> list[Case]:
    return cases if size is None else random.Random(0).sample(cases, min(size, len(cases)))


def as_line(case: Case) -> tuple[hfsrt.Instance, str]:
    """Any case as a line and its objective. Delivery is transport to a stage that all jobs skip."""
    data = case["input"]
    if not isinstance(data["machines"], int):
        return hfsrt.Instance(**data), name_of(mix_of(case.get("objective", "makespan")))
    times = np.array(data["processing"]).reshape(-1, 1)
    line = hfsrt.Instance(
        [data["machines"], 1],
        np.hstack([times, 0 * times]),
        transport=np.array(data.get("delivery", 0 * times)).reshape(-1, 1),
        release=data.get("release"),
        due=data.get("due"),
        available=[data["available"], [0]] if "available" in data else None,
    )
    return line, "max_lateness" if "due" in data else "makespan"
