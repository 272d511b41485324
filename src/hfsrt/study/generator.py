"""Random instances with uniform times."""

from __future__ import annotations

import numbers
import random
from collections.abc import Sequence

from hfsrt.model import checks
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance, machine_counts
from hfsrt.study.fields import with_fields

_MOST_OPERATIONS = 20_000_000


def generate(
    jobs: int,
    machines: Sequence[int],
    *,
    processing: int | Sequence[int] = 20,
    removal: int | Sequence[int] = 20,
    seed: int = 0,
    fields: Sequence[str] = (),
) -> Instance:
    """Times uniform on 1..`processing` and 1..`removal`: one limit, or one for each stage.

    A limit of 0 gives times of 0. `fields` names further ones to fill in, or is "all". A seed gives
    the same instance on every platform and release.
    """
    counts = machine_counts(machines)
    jobs = checks.whole(jobs, "jobs", 0, min(checks.MAX_JOBS, _MOST_OPERATIONS // len(counts)))
    # Of the standard generator's methods, only random() promises a stable sequence.
    draw = random.Random(checks.whole(seed, "seed", 0, 2**63 - 1)).random

    def times(given: int | Sequence[int], field: str) -> list[list[int]]:
        limits = [given] if isinstance(given, numbers.Real) else checks.sequence(given, field)
        if len(limits) not in (1, len(counts)):
            raise InputError(f"{field}: expected 1 or {len(counts)} limits, got {len(limits)}")
        tops = [checks.whole(limit, field) for limit in limits] * (len(counts) // len(limits))
        return [[min(top, 1 + int(draw() * top)) for top in tops] for _ in range(jobs)]

    line = Instance(counts, times(processing, "processing"), removal=times(removal, "removal"))
    return with_fields(line, fields, seed) if fields else line
