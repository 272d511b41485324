"""Switches each part of the search off in turn. Limits are in work, so runs repeat exactly."""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import fmean, geometric_mean
from unittest.mock import patch

import solvers
import suites

import hfsrt
from hfsrt.report.text import aligned
from hfsrt.search.portfolio import Portfolio


def without(name: str | None, work: int, case: suites.Case) -> hfsrt.Result:
    build = Portfolio.__init__

    def thinned(self: Portfolio, board, parts, statistics) -> None:
        build(self, board, [part for part in parts if part.name != name], statistics)

    with patch.object(Portfolio, "__init__", thinned):
        return solvers.solved(case, time_limit=None, work_limit=work)


def worse(one: hfsrt.Result, other: hfsrt.Result) -> float:
    return (one.objective - other.objective) / max(1, abs(one.objective), abs(other.objective))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    suites.add_options(parser)
    parser.add_argument("--work", type=float, default=1e9)
    args = parser.parse_args()
    cases = suites.chosen(args)
    rows = [["without", "proven", "mean gap", "plans", "work ratio"]]
    with ProcessPoolExecutor() as pool:
        full = list(pool.map(partial(without, None, int(args.work)), cases))
        for name in [None, *sorted({name for result in full for name in result.statistics})]:
            # A part that never had a turn cannot be missed.
            again = [i for i, result in enumerate(full) if name in result.statistics]
            rerun = pool.map(partial(without, name, int(args.work)), [cases[i] for i in again])
            results = (dict(enumerate(full)) | dict(zip(again, rerun, strict=True))).values()
            ratios = [(a.work + 1e4) / (b.work + 1e4) for a, b in zip(results, full, strict=True)]
            proven = sum(result.status == "optimal" for result in results)
            gap = fmean(result.gap for result in results)
            plans = fmean(map(worse, results, full))
            figures = f"{proven}", f"{gap:.3%}", f"{plans:+.2%}", f"{geometric_mean(ratios):.2f}"
            rows.append([name or "-", *figures])
    print(aligned(rows))


if __name__ == "__main__":
    main()
