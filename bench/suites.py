"""Benchmark cases: from a suite file, or generated.

A case is {"name", "input"}, where "input" holds the arguments of `Instance` or, if "machines" is
one number, of `solve_parallel`. It may add "objective", known limits "lower" and "upper" on the
optimum, and "closed_form", a bound from formulas that the peers are given.
"""

from __future__ import annotations

import json
import random
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import hfsrt
from hfsrt.model.objectives import mix_of, name_of
from hfsrt.study import design

Case = dict[str, Any]


def classic() -> Iterator[Case]:
    """One instance from each cell of the study."""
    for case in design.cases(replicates=1):
        line = case.instance()
        times = {"processing": line.processing.tolist(), "removal": line.removal.tolist()}
        yield {"name": case.name, "input": {"machines": list(line.machines), **times}}


def balanced() -> Iterator[Case]:
    """Two stages with equal load for each machine."""
    pairs = (3, 3), (5, 5), (5, 10), (10, 5), (10, 10)
    for seed, (n, pair, top) in enumerate(
        product((15, 20, 30, 50, 100, 200), pairs, (20, 100, 500))
    ):
        line = hfsrt.generate(n, pair, processing=[top * m // min(pair) for m in pair], seed=seed)
        data = {"machines": list(pair), "processing": line.processing.tolist()}
        yield {"name": f"n{n}-m{pair[0]}x{pair[1]}-{top}", "input": data}


def parallel() -> Iterator[Case]:
    """Heads and tails from a twentieth of a machine's load up to all of it."""
    draw = random.Random(0).randint
    for n, m, spread in product((20, 50, 100, 300, 1000), (2, 3, 5, 10), (0.05, 0.2, 0.5, 1)):
        times = [draw(1, 100) for _ in range(n)]
        top = int(spread * sum(times) / m)
        ends = {field: [draw(0, top) for _ in range(n)] for field in ("release", "delivery")}
        yield {"name": f"n{n}-m{m}-{spread}", "input": {"machines": m, "processing": times, **ends}}


FAMILIES = {"classic": classic, "balanced": balanced, "parallel": parallel}


def load(source: str) -> list[Case]:
    if source in FAMILIES:
        return list(FAMILIES[source]())
    return [json.loads(line) for line in Path(source).read_text().splitlines()]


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
