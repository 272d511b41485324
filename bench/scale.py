"""Time and memory at the extremes of size, each beside a peer measured in the same run."""

from __future__ import annotations

import csv
import io
import timeit
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from multiprocessing import get_context

import numpy as np
import solvers
import suites
from compare import peak_megabytes

import hfsrt


def best_of(call, number: int = 1, repeat: int = 3) -> float:
    return min(timeit.repeat(call, number=number, repeat=repeat)) / number


def small_call() -> str:
    case = next(c for c in suites.parallel() if hfsrt.solve_parallel(**c["input"]).work == 0)
    own = best_of(partial(hfsrt.solve_parallel, **case["input"]), 5000)
    peer = min(solvers.cp_sat(case, 10, 2).seconds for _ in range(5))
    return (
        f"{case['name']}, closed at the root: {1e6 * own:.0f} us; CP-SAT / hfsrt {peer / own:.0f}"
    )


def large_stage(jobs: int) -> str:
    draw = np.random.default_rng(0).integers
    data = {field: draw(0, jobs // 5, jobs) for field in ("release", "delivery")}
    call = partial(hfsrt.solve_parallel, 50, draw(1, 101, jobs), **data)
    first, sort = best_of(partial(call, time_limit=0)), best_of(data["release"].argsort)
    result = call(time_limit=10)
    whole = best_of(call) if result.gap == 0 else result.runtime
    return (
        f"{jobs:,} jobs, 50 machines: first result {first:.3f} s = {first / sort:.0f} sorts; "
        f"gap {result.gap:.5%} after {whole / sort:.0f} sorts; {peak_megabytes():.0f} MB"
    )


def large_line() -> str:
    times = np.random.default_rng(0).integers(1, 51, (2, 100_000, 2))
    result = hfsrt.solve(hfsrt.Instance([8, 8], times[0], removal=times[1]), time_limit=5)
    sorts = result.runtime / best_of(times.reshape(-1).argsort)
    return (
        f"100,000 jobs, 8 + 8 machines: gap {result.gap:.4%} after {result.runtime:.2f} s = "
        f"{sorts:.0f} sorts; {peak_megabytes():.0f} MB"
    )


def large_plant() -> str:
    line = hfsrt.generate(5000, [3, 4, 3], fields=["breaks", "changeover"])
    first = best_of(partial(hfsrt.solve, line, time_limit=0))
    sorts, result = (
        first / best_of(line.processing.reshape(-1).argsort),
        hfsrt.solve(line, time_limit=2),
    )
    return (
        f"5,000 jobs with shifts and changeovers: first plan {first:.2f} s = {sorts:.0f} sorts; "
        f"gap {result.gap:.1%} after 2 s; {peak_megabytes():.0f} MB"
    )


def large_table(rows: int) -> str:
    times = np.random.default_rng(0).integers(1, 99, (rows, 4)).tolist()
    text = "job,p1,rm1,p2,rm2\n" + "".join(
        f"J{j},{a},{b},{c},{d}\n" for j, (a, b, c, d) in enumerate(times)
    )
    own = best_of(lambda: hfsrt.read(io.BytesIO(text.encode()), machines=[2, 2]))
    plain = best_of(lambda: list(csv.reader(io.StringIO(text))))
    return f"{rows:,} rows read in {own:.2f} s = {own / plain:.0f} times csv.reader"


def overrun() -> str:
    limits, worst = (0.02, 0.1, 0.5), 0.0
    for jobs, machines in product((50, 500, 5000), ([7], [3, 3], [1] * 6, [10] * 6, [50] * 6)):
        line = hfsrt.generate(jobs, machines, processing=10**6, removal=1000)
        for limit, threads in product(limits, (1, 2)):
            call = partial(hfsrt.solve, line, time_limit=limit, threads=threads)
            worst = max(worst, best_of(call, repeat=1) - limit)
    return f"longest overrun of a time limit, up to 5,000 jobs on 6 stages: {1000 * worst:.0f} ms"


def finer_unit() -> str:
    lines = [hfsrt.Instance(**case["input"]) for case in list(suites.classic())[::4]]
    finer = [x.replace(processing=3600 * x.processing, removal=3600 * x.removal) for x in lines]
    seconds = [
        best_of(lambda group=group: [hfsrt.solve(line, work_limit=10**7) for line in group])
        for group in (lines, finer)
    ]
    return f"all times x 3,600: {seconds[1] / seconds[0]:.2f} times as long"


if __name__ == "__main__":
    stages = [partial(large_stage, 10**power) for power in (4, 5, 6)]
    tables = [partial(large_table, 10**power) for power in (4, 5)]
    for measure in (small_call, *stages, large_line, large_plant, *tables, overrun, finer_unit):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            print(fresh.submit(measure).result(), flush=True)
