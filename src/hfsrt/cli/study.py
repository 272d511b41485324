"""The command that runs the study."""

from __future__ import annotations

import sys
from argparse import Namespace
from contextlib import closing
from functools import partial

from hfsrt.cli.arguments import check_outputs
from hfsrt.cli.making import check_path, save_all
from hfsrt.cli.terminal import mention
from hfsrt.io.saved.jsonfile import dumps
from hfsrt.model.errors import InputError, listing
from hfsrt.study import design, runner, tables
from hfsrt.study.cluster import ClusterLost, dask_cluster
from hfsrt.study.journal import Journal

FORMATS = {"text": tables.as_text, "markdown": tables.as_markdown, "csv": tables.as_csv}
_GO_ON = "results so far are saved; run the same command to go on"
_WRITERS = dict(zip((".txt", ".md", ".csv"), FORMATS.values(), strict=True))


def run_study(args: Namespace) -> int:
    """Run the cases that the journal lacks, and print the tables."""
    from tqdm import tqdm

    check_outputs(args, partial(check_path, _WRITERS), str(args.results))
    cases = design.cases(args.jobs, args.machines or design.MACHINES, args.replicates, args.seed)
    settings = {"method": args.method, "time_limit": args.time_limit, "work_limit": args.work_limit}
    journal = Journal(args.results, settings)
    todo = [case for case in cases if case.name not in journal.records]
    done, failures, code = len(cases) - len(todo), [], 0
    if done:
        mention([f"{args.results}: already has {done} of {len(cases)} results"])
    workers = runner.local_processes(args.workers)
    try:
        with (
            dask_cluster(args.scheduler) if args.scheduler else workers as executor,
            closing(runner.run_cases(todo, journal, executor)) as run,
        ):
            bar = tqdm(run, total=len(cases), initial=done, disable=None, file=sys.stderr)
            failures = [failure for failure in bar if failure]
    except ClusterLost as error:
        raise InputError(f"{error}\n{args.results}: {_GO_ON}") from None
    except KeyboardInterrupt:
        mention([f"{args.results}: {_GO_ON}"])
        code = 130
    cells = tables.summarise(cases, journal.records)
    save_all(args, _WRITERS, cells)
    if args.json:
        print(dumps({**settings, "cells": [cell._asdict() for cell in cells]}))
    else:
        print(FORMATS[args.format](cells), end="")
    if failures:
        raise InputError(listing([*failures, "run the same command to try these again"]))
    return code
