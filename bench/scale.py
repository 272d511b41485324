"""Time and memory at the extremes of size, each beside a peer measured in the same run."""

from __future__ import annotations

import csv
import io
import timeit
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from multiprocessing import get_context

import generated
import numpy as np
import solvers
from compare import peak_megabytes

import hfsrt
from hfsrt.model.scaling import rescaled


def best_of(call, number: int = 1, repeat: int = 3) -> float:
    return min(timeit.repeat(call, number=number, repeat=repeat)) / number


def small_call() -> str:
    case = next(c for c in generated.parallel(0) if hfsrt.solve_parallel(**c["input"]).work == 0)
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


def large_job_shop() -> str:
    draw = generated.Draw("large", 0, 2000)
    routes, times = [draw.sample(range(50), 10) for _ in range(2000)], draw.times(*[(1, 99)] * 10)
    first = best_of(
        lambda: hfsrt.solve(hfsrt.Instance([1] * 50, times, route=routes), time_limit=0)
    )
    sorts = first / best_of(np.ravel(times).argsort)
    result = hfsrt.solve(hfsrt.Instance([1] * 50, times, route=routes))
    return (
        f"2,000 jobs of 10 steps on 50 machines: first plan {first:.2f} s = {sorts:.0f} sorts; "
        f"gap {result.gap:.1%} after {result.runtime:.1f} s; {peak_megabytes():.0f} MB"
    )


def shop_in_seconds() -> str:
    """The same counted work, in minutes and in seconds."""
    _, fields = generated.two_sided(generated.Draw("seconds", 0, 50))
    line, options = hfsrt.Instance(**fields), {"objective": "total_tardiness", "work_limit": 10**9}
    seconds = [hfsrt.solve(own, **options).runtime for own in (line, rescaled(line, 60))]
    return (
        f"a shop in seconds: {seconds[1] / seconds[0]:.2f} times as long; {peak_megabytes():.0f} MB"
    )


def large_export() -> str:
    """Orders and 100,000 operations, beside 28 sheets that do not matter."""
    import xlsxwriter
    from python_calamine import CalamineWorkbook

    draw, file = generated.Draw("export", 0, 0), io.BytesIO()
    tables = {"Heads": [["Order", "Due (min)"], *([f"W{j}", 60 * j] for j in range(10_000))]}
    tables["Steps"] = [["Order", "Op", "Work centre", "Run (min)"]] + [
        [f"W{j}", 10 * step, f"C{draw.randrange(40)}", draw.randint(1, 99)]
        for j, step in product(range(10_000), range(1, 11))
    ]
    for t in range(28):
        tables[f"T{t}"] = [[f"Field {t}.{c}" for c in range(12)]]
        tables[f"T{t}"] += [[f"x{t}-{c}-{row}" for c in range(12)] for row in range(300)]
    with xlsxwriter.Workbook(file) as book:
        for title, rows in tables.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)

    def cells() -> None:
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.getvalue()))
        for title in tables:
            book.get_sheet_by_name(title).to_python()

    warnings.simplefilter("ignore", hfsrt.InputWarning)
    own = best_of(lambda: hfsrt.read(io.BytesIO(file.getvalue())), repeat=1)
    ratio = own / best_of(cells)
    return f"30 sheets, 100,000 operations: read in {own:.1f} s = {ratio:.0f} times calamine"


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
    lines = [hfsrt.Instance(**case["input"]) for case in list(generated.classic(0))[::4]]
    finer = [x.replace(processing=3600 * x.processing, removal=3600 * x.removal) for x in lines]
    seconds = [
        best_of(lambda group=group: [hfsrt.solve(line, work_limit=10**7) for line in group])
        for group in (lines, finer)
    ]
    return f"all times x 3,600: {seconds[1] / seconds[0]:.2f} times as long"


if __name__ == "__main__":
    stages = [partial(large_stage, 10**power) for power in (4, 5, 6)]
    tables = [partial(large_table, 10**power) for power in (4, 5)]
    shops = large_line, large_plant, large_job_shop, shop_in_seconds
    for measure in (small_call, *stages, *shops, *tables, large_export, overrun, finer_unit):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            print(fresh.submit(measure).result(), flush=True)
