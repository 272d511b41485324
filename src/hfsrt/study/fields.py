"""Random values for the further fields of a generated instance."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable
from typing import Any

from hfsrt.forms.goal import Goal
from hfsrt.forms.plant import PlantForm
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance
from hfsrt.model.selection import job_lists
from hfsrt.model.timeline import Timeline
from hfsrt.search.budget import Budget
from hfsrt.search.plant.board import PlantBoard
from hfsrt.search.plant.first_plan import find_any_plan

FIELDS = (
    *("setup", "transport", "release", "due", "available", "weight", "processing", "speed"),
    *("learning", "family", "changeover", "removal_after", "last_family", "breaks", "unbroken"),
    *("precedence", "max_wait", "blocking", "same_order", "machine_names"),
)
# These are not part of "all", which gives the same instance in every release.
LATER_FIELDS = ("route", "lots", "resources", "deadline", "pinned")
_NEED_FAMILIES = {"changeover", "removal_after", "last_family"}
_LONGEST_STRETCH = 12  # of a window, in the longest times; then every operation fits in one


def with_fields(line: Instance, fields: Iterable[str], seed: int) -> Instance:
    """Each field has a generator of its own, so adding one changes no other."""
    wanted = {fields} if isinstance(fields, str) else set(map(str, fields))
    wanted = wanted - {"all"} | {*FIELDS} if "all" in wanted else wanted
    for field in sorted(wanted - {*FIELDS, *LATER_FIELDS}):
        raise InputError(
            f"fields: {field!r} is not 'all', nor one of {', '.join(FIELDS + LATER_FIELDS)}"
        )
    wanted |= {"family"} if wanted & _NEED_FAMILIES else set()
    wanted |= {"breaks"} if "unbroken" in wanted else set()
    firm = wanted & {"deadline", "pinned"}

    def draws(field: str) -> Callable[[], float]:
        return random.Random(f"{seed} {field}").random

    line = line.replace(**{f: _makers(line, draws(f))[f]() for f in wanted - firm - {"route"}})
    line = _with_routes(line, draws("route")) if "route" in wanted else line
    return _with_firm_dates(line, firm, draws("firm")) if firm and line.num_jobs else line


def _with_routes(line: Instance, draw: Callable[[], float]) -> Instance:
    """Each job visits the stages in an order of its own, unless a rule needs one order."""
    lists = job_lists(line)
    shuffled = not (line.blocking or line.same_order)
    route = [
        sorted(range(line.num_stages), key=lambda k: draw() if shuffled else k)
        for _ in range(line.num_jobs)
    ]
    steps = {
        field: [[row[k] for k in own] for row, own in zip(lists[field], route, strict=True)]
        for field in ("processing", "setup", "removal")
    }
    return line.replace(route=route, **steps)


def _with_firm_dates(line: Instance, fields: set[str], draw: Callable[[], float]) -> Instance:
    """They are taken from a first plan, so they can all be kept."""
    board = PlantBoard(PlantForm(line, Goal("makespan")))
    find_any_plan(board, Budget(None))
    times = Timeline(line, board.schedule(board.best[1])[2])
    firm: dict[str, Any] = {"deadline": [], "pinned": []}
    for job, leaves in enumerate(times.leaves.tolist()):
        firm["deadline"].append(
            leaves + int(draw() * leaves / 4) if job == 0 or draw() < 0.25 else None
        )
        if (job == 0 or draw() < 0.1) and times.runs[job, 0]:
            firm["pinned"].append([job, 0, int(times.machine[job, 0]), int(times.start[job, 0])])
    return line.replace(**{field: firm[field] for field in fields})


def _makers(line: Instance, draw: Callable[[], float]) -> dict[str, Callable[[], Any]]:
    n, counts, stages = line.num_jobs, line.machines, line.num_stages
    top = max(4, int((line.processing + line.removal).max(initial=0)))
    span = int(((line.processing + line.removal).sum(axis=0) / counts).max()) + stages * top // 2
    families, stretch = max(2, min(12, n // 4)), _LONGEST_STRETCH * top * stages

    def below(limit: int) -> int:
        return int(draw() * limit)

    def table(rows: int, columns: int, limit: int) -> list[list[int]]:
        return [[below(limit + 1) for _ in range(columns)] for _ in range(rows)]

    def by_machine(make: Callable[[int, int], Any]) -> list[list[Any]]:
        return [[make(k, i) for i in range(count)] for k, count in enumerate(counts)]

    def between_families(limit: int) -> list[list[list[int]]]:
        own = range(families)
        return [[[(a != b) * (1 + below(limit)) for b in own] for a in own] for _ in counts]

    def on_each_machine(time: int, count: int) -> Any:
        sure = below(count)
        times = [
            time + below(time // 2 + 1) if i == sure or draw() < 0.75 else None
            for i in range(count)
        ]
        return times if count > 1 and time else time

    return {
        "setup": lambda: table(n, stages, top // 4),
        "transport": lambda: table(n, stages - 1, top // 4),
        "release": lambda: [below(span // 2) for _ in range(n)],
        "due": lambda: [span // 3 + below(span) for _ in range(n)],
        "available": lambda: by_machine(lambda k, i: below(top)),
        "weight": lambda: [1 + below(5) for _ in range(n)],
        "processing": lambda: [
            list(map(on_each_machine, row, counts)) for row in line.processing.tolist()
        ],
        "speed": lambda: by_machine(lambda k, i: (0.8, 1, 1.25, 1.5)[below(4)]),
        "learning": lambda: [[100, 90, 85, 80 - below(10)] for _ in counts],
        "family": lambda: [below(families) for _ in range(n)],
        "changeover": lambda: between_families(top // 2),
        "removal_after": lambda: between_families(top // 4),
        "last_family": lambda: by_machine(lambda k, i: below(families)),
        "breaks": lambda: by_machine(
            lambda k, i: [[stretch + top * (i % 2), 3 * stretch // 2, 3 * stretch // 2]]
        ),
        "unbroken": lambda: [k == stages // 2 for k in range(stages)],
        "precedence": lambda: [[below(j), j] for j in range(1, n) if j == 1 or draw() < 0.1],
        "max_wait": lambda: [below(top) for _ in range(stages - 1)],
        "blocking": lambda: [k % 2 == 0 for k in range(stages - 1)],
        "lots": lambda: [1 + below(4) for _ in range(n)],
        "resources": lambda: [
            {
                "name": "Operator",
                "units": 1 + sum(counts) // 3,
                "stages": range(stages),
                "during": ["setup", "removal"],
            },
            {"name": "Tool", "units": 1, "stages": [below(stages)], "jobs": range(0, n, 3)},
        ],
        "same_order": lambda: True,
        "machine_names": lambda: by_machine(lambda k, i: f"Machine {k + 1}.{i + 1}"),
    }
