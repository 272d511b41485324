"""Random values for the further fields of a generated instance."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable
from typing import Any

from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance

FIELDS = (
    *("setup", "transport", "release", "due", "available", "weight", "processing", "speed"),
    *("learning", "family", "changeover", "removal_after", "last_family", "breaks", "unbroken"),
    *("precedence", "max_wait", "blocking", "same_order", "machine_names"),
)
_NEED_FAMILIES = {"changeover", "removal_after", "last_family"}
_LONGEST_STRETCH = 12  # of a window, in the longest times; then every operation fits in one


def with_fields(line: Instance, fields: Iterable[str], seed: int) -> Instance:
    """Each field has a generator of its own, so adding one changes no other."""
    wanted = {fields} if isinstance(fields, str) else set(map(str, fields))
    wanted = wanted - {"all"} | {*FIELDS} if "all" in wanted else wanted
    for field in sorted(wanted - {*FIELDS}):
        raise InputError(f"fields: {field!r} is not 'all', nor one of {', '.join(FIELDS)}")
    wanted |= {"family"} if wanted & _NEED_FAMILIES else set()
    wanted |= {"breaks"} if "unbroken" in wanted else set()
    return line.replace(
        **{f: _makers(line, random.Random(f"{seed} {f}").random)[f]() for f in wanted}
    )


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
        "same_order": lambda: True,
        "machine_names": lambda: by_machine(lambda k, i: f"Machine {k + 1}.{i + 1}"),
    }
