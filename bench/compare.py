"""Runs hfsrt and its peers on the same cases, one at a time, and judges every result."""

from __future__ import annotations

import argparse
import json
import resource
import runpy
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean, geometric_mean, median

import numpy as np
import solvers
import suites
from solvers import Outcome
from suites import Case

import hfsrt
from hfsrt.model.objectives import IDEAL_OBJECTIVES
from hfsrt.report.text import aligned

PEERS = {"cp-sat": solvers.cp_sat, "pyjobshop": solvers.py_job_shop}


def parse_arguments(arguments: list[str] | None = None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    suites.add_options(parser)
    add("--time-limit", type=float, default=10)
    add("--threads", type=int, default=1, help="for hfsrt")
    add("--peer-workers", type=int, nargs="+", default=[2, 8], help="a peer gets the best of these")
    add("--method", choices=("solve", "two_phase"), default="solve")
    add("--peers", nargs="*", choices=PEERS, default=["cp-sat"])
    add("--peer-sample", type=int, help="run the peers on only this many of the cases")
    add("--judge", type=Path, help="a Python file with a further judge(case, result)")
    add("--list-open", action="store_true", help="name the cases that hfsrt does not prove")
    add("--save", type=Path, help="write each outcome as a JSON line")
    return parser.parse_args(arguments)


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def judge(case: Case, outcome: Outcome, rivals: list[Outcome]) -> None:
    """Raise unless the schedule is valid and the claims agree with all else that is known."""
    if outcome.schedule is None:
        return
    line, objective = suites.as_line(case)
    start, machine = outcome.schedule.start, outcome.schedule.machine
    if start.ndim == 1:
        start, machine = (np.stack([column, 0 * column], axis=1) for column in (start, machine))
    value = hfsrt.verify(line, hfsrt.Schedule(start, machine), objective=objective)
    bounds = [other.lower_bound for other in (outcome, *rivals)] + [case.get("lower", value)]
    values = [other.objective for other in rivals if other.schedule] + [case.get("upper", value)]
    if value != outcome.objective:
        raise ValueError(f"reports {outcome.objective}, but the schedule gives {value}")
    if value < max(bounds):
        raise ValueError(f"the value {value} is below the bound {max(bounds)}")
    if outcome.lower_bound > min(values):
        raise ValueError(f"the bound {outcome.lower_bound} is above the value {min(values)}")


def charged(outcome: Outcome, limit: float) -> float:
    """A run that ends without a proof counts at the limit."""
    return min(outcome.seconds, limit) if outcome.status == "optimal" else limit


def gap(case: Case, outcome: Outcome) -> float:
    if outcome.objective is None:
        return 100
    is_sum = case.get("objective", "makespan") not in IDEAL_OBJECTIVES
    base = outcome.objective if is_sum else outcome.lower_bound
    return 100 * (outcome.objective - outcome.lower_bound) / max(1, abs(base))


def summary(name: str, cases: list[Case], runs: dict, limit: float, memory: float) -> list[str]:
    outcomes = [runs[name][case["name"]] for case in cases]
    own = [runs["hfsrt"][case["name"]] for case in cases]
    ratios = [charged(a, limit) / charged(b, limit) for a, b in zip(outcomes, own, strict=True)]
    above = [
        100 * (outcome.objective - case["upper"]) / max(1, abs(case["upper"]), outcome.objective)
        for case, outcome in zip(cases, outcomes, strict=True)
        if "upper" in case and outcome.objective is not None
    ]
    return [
        name,
        f"{sum(outcome.status == 'optimal' for outcome in outcomes)}/{len(cases)}",
        f"{sum(outcome.schedule is not None for outcome in outcomes)}",
        f"{fmean(map(gap, cases, outcomes)):.3f}%",
        f"{fmean(above):+.3f}%" if above else "-",
        f"{1000 * median(outcome.seconds for outcome in outcomes):.2f}",
        f"{geometric_mean(ratios):.1f}",
        f"{memory:.0f}",
    ]


def compare(args: argparse.Namespace) -> tuple[list[list[str]], int]:
    """A row for each solver under a header, and the number of faults."""
    limit, faults, cases = args.time_limit, 0, suites.chosen(args)
    fit = [case for case in cases if all(solvers.can_take(peer, case) for peer in args.peers)]
    shared = suites.sample(fit, args.peer_sample) if args.peers else []
    further = runpy.run_path(str(args.judge))["judge"] if args.judge else None
    entrants = {"hfsrt": (partial(solvers.ours, method=args.method), [args.threads], cases)}
    entrants |= {name: (PEERS[name], args.peer_workers, shared) for name in args.peers}
    runs: dict[str, dict[str, Outcome]] = {name: {} for name in entrants}
    memory = {}
    for name, (solver, thread_counts, own_cases) in entrants.items():
        # A process of its own for each solver, so that peak memory is its own too.
        with ProcessPoolExecutor(1, get_context("spawn")) as worker:
            for case in own_cases:
                tries = [worker.submit(solver, case, limit, n).result() for n in thread_counts]
                rivals = [run[case["name"]] for run in runs.values() if case["name"] in run]
                for outcome in tries:
                    try:
                        judge(case, outcome, rivals)
                        if further and outcome.schedule:
                            further(case, outcome)
                    except Exception as error:
                        faults += 1
                        print(f"FAULT {name}, {case['name']}: {error}", file=sys.stderr)
                runs[name][case["name"]] = min(
                    tries, key=lambda o: (charged(o, limit), gap(case, o))
                )
            memory[name] = worker.submit(peak_megabytes).result()

    rows = [
        ["solver", "proven", "plans", "mean gap", "vs upper", "median ms", "time ratio", "peak MB"]
    ]
    if len(shared) < len(cases):
        rows.append(summary("hfsrt", cases, runs, limit, memory["hfsrt"]))
    rows += [summary(name, shared, runs, limit, memory[name]) for name in runs if shared]
    for case in cases if args.list_open else ():
        if (own := runs["hfsrt"][case["name"]]).status != "optimal":
            print(f"open: {case['name']}, {own.lower_bound} to {own.objective}")
    if args.save:
        save(args.save, runs)
    return rows, faults


def save(path: Path, runs: dict[str, dict[str, Outcome]]) -> None:
    with path.open("w") as file:
        for solver, outcomes in runs.items():
            for name, outcome in outcomes.items():
                entry = {"solver": solver, "case": name, **outcome._asdict()}
                if schedule := entry.pop("schedule"):
                    entry |= {
                        "start": schedule.start.tolist(),
                        "machine": schedule.machine.tolist(),
                    }
                print(json.dumps(entry, separators=(",", ":")), file=file)


if __name__ == "__main__":
    table, wrong = compare(parse_arguments())
    print(aligned(table))
    sys.exit(1 if wrong else 0)
