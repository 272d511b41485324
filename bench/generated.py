"""Every suite that is not published, made from a seed."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import hfsrt
from hfsrt.study import design

Case = dict[str, Any]
Fields = dict[str, Any]

TWO_SHIFTS = [[240, 270, 1440], [720, 750, 1440], [990, 1440, 1440]]  # in minutes, with two pauses
ONE_SHIFT = [[240, 270, 1440], [510, 1440, 1440]]


def classic(seed: int) -> Iterator[Case]:
    """One instance from each cell of the study."""
    for case in design.cases(replicates=1, seed=seed):
        line = case.instance()
        times = {"processing": line.processing.tolist(), "removal": line.removal.tolist()}
        yield {"name": case.name, "input": {"machines": list(line.machines), **times}}


def balanced(seed: int) -> Iterator[Case]:
    """Two stages with equal load for each machine."""
    pairs = (3, 3), (5, 5), (5, 10), (10, 5), (10, 10)
    for number, (n, pair, top) in enumerate(
        product((15, 20, 30, 50, 100, 200), pairs, (20, 100, 500))
    ):
        tops = [top * m // min(pair) for m in pair]
        line = hfsrt.generate(n, pair, processing=tops, seed=1000 * seed + number)
        data = {"machines": list(pair), "processing": line.processing.tolist()}
        yield {"name": f"n{n}-m{pair[0]}x{pair[1]}-{top}", "input": data}


def parallel(seed: int) -> Iterator[Case]:
    """Heads and tails from a twentieth of a machine's load up to all of it."""
    draw = random.Random(seed).randint
    for n, m, spread in product((20, 50, 100, 300, 1000), (2, 3, 5, 10), (0.05, 0.2, 0.5, 1)):
        times = [draw(1, 100) for _ in range(n)]
        top = int(spread * sum(times) / m)
        ends = {field: [draw(0, top) for _ in range(n)] for field in ("release", "delivery")}
        yield {"name": f"n{n}-m{m}-{spread}", "input": {"machines": m, "processing": times, **ends}}


class Draw(random.Random):
    """Random tables for so many jobs."""

    def __init__(self, name: str, seed: int, jobs: int) -> None:
        super().__init__(f"{name} {seed}")
        self.jobs, self.families = jobs, min(12, max(4, jobs // 5))

    def times(self, *ranges: tuple[int, int]) -> list[list[int]]:
        return [[self.randint(*own) for own in ranges] for _ in range(self.jobs)]

    def along(self, routes: list[list[int]], *ranges: tuple[int, int]) -> list[list[int]]:
        return [[self.randint(*ranges[k]) for k in route] for route in routes]

    def on_some(self, time: int, machines: int) -> list[int | None]:
        """Within a quarter of that time, on two machines in three."""
        allowed = self.sample(range(machines), 2 * machines // 3)
        spread = time // 4
        return [
            time + self.randint(-spread, spread) if i in allowed else None for i in range(machines)
        ]

    def changeovers(self, *ranges: tuple[int, int] | None) -> Fields:
        own = range(self.families)
        tables = [
            r and [[0 if a == b else self.randint(*r) for b in own] for a in own] for r in ranges
        ]
        return {
            "family": [self.randrange(self.families) for _ in range(self.jobs)],
            "changeover": tables,
        }

    def dates(self, soonest: int, pace: int) -> Fields:
        """Due over the time that the plant needs, if it takes `pace` for each job."""
        due = [soonest + self.randint(0, pace * self.jobs) for _ in range(self.jobs)]
        return {"due": due, "weight": self.choices([1, 1, 2, 5], k=self.jobs)}


def _all_on(shift: list[list[int]], machines: list[int]) -> Fields:
    return {"machines": machines, "breaks": [[shift] * count for count in machines]}


def _setters(units: int, stages: list[int]) -> Fields:
    return {"name": "Setters", "units": units, "stages": stages, "during": ["setup"]}


def shifts(draw: Draw) -> tuple[str, Fields]:
    times = {"processing": draw.times((10, 90), (20, 110)), "removal": draw.times((1, 15), (1, 15))}
    return "makespan", _all_on(TWO_SHIFTS, [3, 4]) | times


def boards(draw: Draw) -> tuple[str, Fields]:
    return "total_tardiness", {
        **_all_on(TWO_SHIFTS, [2, 3, 2]),
        "processing": draw.times((15, 60), (25, 100), (15, 60)),
        "removal": draw.times(*[(1, 8)] * 3),
        "speed": [None, [1, 1, 1.5], None],
        **draw.changeovers((5, 15), (15, 60), None),
        **draw.dates(300, 28),
    }


def packaging(draw: Draw) -> tuple[str, Fields]:
    times = draw.times((20, 80), (40, 200), (15, 50), (20, 80))
    return "makespan", {
        "machines": [3, 6, 2, 3],
        "processing": [[a, draw.on_some(b, 6), c, d] for a, b, c, d in times],
        "removal": draw.times(*[(1, 10)] * 4),
        "speed": [[1, 1, 1.25], None, None, [0.8, 1, 1.25]],
        **draw.changeovers(None, (20, 60), (5, 30), None),
    }


def workshop(draw: Draw) -> tuple[str, Fields]:
    times = draw.times((20, 70), (30, 110), (15, 60), (20, 90), (10, 45))
    mixed = [TWO_SHIFTS, ONE_SHIFT]
    return "total_tardiness", {
        "machines": [2, 3, 1, 2, 2],
        "processing": [
            [t if k in (0, 4) or draw.random() < 0.75 else 0 for k, t in enumerate(row)]
            for row in times
        ],
        "breaks": [mixed, [TWO_SHIFTS, *mixed], [TWO_SHIFTS[2:]], [TWO_SHIFTS] * 2, mixed],
        "unbroken": [False, False, True, False, False],
        **draw.changeovers(None, None, None, (10, 40), None),
        **draw.dates(200, 35),
    }


def bakery(draw: Draw) -> tuple[str, Fields]:
    return "makespan", {
        "machines": [2, 4, 3, 2],
        "processing": draw.times((10, 35), (25, 65), (20, 55), (15, 35)),
        "removal": draw.times(*[(1, 5)] * 4),
        "max_wait": [10, 0, None],
        **draw.changeovers((4, 18), None, (1, 14), None),
    }


def conveyor(draw: Draw) -> tuple[str, Fields]:
    return "total_flow_time", {
        "machines": [1, 2, 1, 1],
        "processing": draw.times((4, 20), (10, 40), (4, 20), (4, 20)),
        "blocking": [True] * 3,
        "same_order": True,
        **draw.changeovers((2, 8), (5, 24), None, None),
    }


def two_sided(draw: Draw) -> tuple[str, Fields]:
    routes = [[0, 1] * draw.randint(1, 2) + draw.choice([[3], [2, 3]]) for _ in range(draw.jobs)]
    return "total_tardiness", {
        **_all_on(TWO_SHIFTS, [3, 2, 2, 3]),
        "route": routes,
        "processing": draw.along(routes, (60, 150), (25, 90), (80, 170), (40, 170)),
        "setup": draw.along(routes, (5, 15), (0, 0), (1, 10), (5, 10)),
        "lots": [5] * draw.jobs,
        "resources": [_setters(2, [0])],
        **draw.changeovers((15, 50), None, None, None),
        **draw.dates(500, 70),
    }


def stacked_dies(draw: Draw) -> tuple[str, Fields]:
    routes = [[0, 1, 2] * draw.randint(1, 2) + [3, 4] for _ in range(draw.jobs)]
    times = draw.along(routes, (20, 60), (15, 40), (120, 200), (25, 60), (40, 90))
    changes = draw.changeovers((5, 18), None, (25, 70), (10, 40), None)
    moulds = [
        [j for j, own in enumerate(changes["family"]) if own == f] for f in range(draw.families)
    ]
    return "makespan", {
        "machines": [3, 2, 8, 2, 3],
        "route": routes,
        "processing": [
            [draw.on_some(t, 8) if k == 2 else t for k, t in zip(*pair, strict=True)]
            for pair in zip(routes, times, strict=True)
        ],
        "resources": [{"units": 1, "stages": [3], "jobs": jobs} for jobs in moulds if jobs],
        **changes,
    }


def machine_shop(draw: Draw) -> tuple[str, Fields]:
    routes = [
        [0, *draw.choices(range(1, 7), [3, 3, 2, 1, 1, 2], k=draw.randint(1, 5)), 7]
        for _ in range(draw.jobs)
    ]
    return "total_tardiness", {
        **_all_on(TWO_SHIFTS, [1, 3, 3, 2, 1, 1, 2, 1]),
        "route": routes,
        "processing": draw.along(routes, (10, 50), *[(40, 200)] * 6, (10, 40)),
        "setup": draw.along(routes, (2, 8), *[(10, 45)] * 6, (0, 0)),
        "precedence": [[j - part, j] for j in range(4, draw.jobs, 5) for part in (1, 2)],
        "resources": [_setters(2, [1, 2, 3])],
        **draw.dates(800, 50),
    }


def moulding(draw: Draw) -> tuple[str, Fields]:
    changes = draw.changeovers((30, 120))
    moulds = [
        [j for j, own in enumerate(changes["family"]) if own == f] for f in range(draw.families)
    ]
    return "total_tardiness+5*total_changeover", {
        "machines": [8],
        "processing": [[draw.on_some(time, 8)] for (time,) in draw.times((200, 900))],
        "resources": [{"units": 2, "stages": [0], "jobs": jobs} for jobs in moulds if jobs],
        **changes,
        **draw.dates(900, 60),
    }


def tooled(draw: Draw) -> tuple[str, Fields]:
    """Routes, lots and tools without calendars or changeovers, which PyJobShop can state."""
    routes = [[0, 1] * draw.randint(1, 2) + [2] for _ in range(draw.jobs)]
    return "total_tardiness", {
        "machines": [3, 2, 2],
        "route": routes,
        "processing": draw.along(routes, (60, 150), (25, 90), (40, 120)),
        "lots": [4] * draw.jobs,
        "resources": [
            {"units": 1, "stages": [0], "jobs": list(range(t, draw.jobs, 4))} for t in range(4)
        ],
        **draw.dates(300, 35),
    }


def _of_kinds(kinds: list[Callable], sizes: list[int]) -> Callable[[int], Iterator[Case]]:
    def cases(seed: int) -> Iterator[Case]:
        for kind, jobs in product(kinds, sizes):
            name = f"{kind.__name__.replace('_', '-')}-{jobs}"
            objective, fields = kind(Draw(name, seed, jobs))
            yield {"name": name, "objective": objective, "input": fields}

    return cases


def job_shops(seed: int) -> Iterator[Case]:
    """Each job visits every machine once, in a random order, for 1 to 99 ticks."""
    for (jobs, machines), copy in product([(10, 10), (15, 10), (20, 5), (15, 15)], range(5)):
        draw = Draw(name := f"n{jobs}-m{machines}-{copy}", seed, jobs)
        routes = [draw.sample(range(machines), machines) for _ in range(jobs)]
        times = draw.times(*[(1, 99)] * machines)
        yield {
            "name": name,
            "input": {"machines": [1] * machines, "processing": times, "route": routes},
        }


def late_job_shops(seed: int) -> Iterator[Case]:
    """Those of ten jobs, with weights, and due after 1.4 times their own work."""
    for case, objective in product(job_shops(seed), ["total_tardiness", "late_jobs"]):
        if len(times := case["input"]["processing"]) == 10:
            dates = {"due": [sum(row) * 14 // 10 for row in times], "weight": [4, 2, 2, 2, 1] * 2}
            name = f"{case['name']}-{objective}"
            yield {"name": name, "objective": objective, "input": case["input"] | dates}


SUITES = {
    "classic": classic,
    "balanced": balanced,
    "parallel": parallel,
    "job-shops": job_shops,
    "late-job-shops": late_job_shops,
    "plants": _of_kinds(
        [shifts, boards, packaging, workshop, bakery, conveyor], [12, 25, 50, 100, 200, 500]
    ),
    "shops": _of_kinds(
        [two_sided, stacked_dies, machine_shop, moulding, tooled], [10, 25, 50, 100, 200]
    ),
}
