"""Steps that have really run are taken out of an instance, and leave their traces behind."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np


def remaining(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of the work that is left after `progress`.

    A job skips all steps up to its last reported one, and is released where that ends. A machine
    is busy until its last one ends, and has run that family, unless `available` is later still.
    """
    left = {**fields, "arrived": fields["release"]}
    for field in ("processing", "setup", "removal", "transport", "release"):
        left[field] = fields[field].copy()
    counts, route, family = fields["machines"], fields.get("route"), fields.get("family")
    free = [own.copy() for own in fields["available"]]
    ran = [[0] * count for count in counts]
    last = [
        list(own or [None] * m)
        for own, m in zip(fields.get("last_family") or [()] * len(counts), counts, strict=True)
    ]
    reached: dict[int, int] = {}
    for job, step, machine, _, end in sorted(fields["progress"], key=lambda fact: fact[4]):
        k = route[job][step] if route else step
        left["release"][job], reached[job] = end, max(step, reached.get(job, 0))
        ran[k][machine] += 1
        if end > free[k][machine]:
            own = job if family is None else family[job] if family.ndim == 1 else family[job, step]
            free[k][machine], last[k][machine] = end, int(own)
    for job, step in reached.items():
        for field in ("processing", "setup", "removal"):
            left[field][job, : step + 1] = 0
        left["transport"][job, :step] = 0
    left |= {"available": tuple(free), "last_family": last}
    left["precedence"] = tuple(
        pair for pair in fields.get("precedence", ()) if pair[1] not in reached
    )
    left["pinned"] = tuple(
        pin for pin in fields.get("pinned", ()) if pin[1] > reached.get(pin[0], -1)
    )
    if "learning" in fields:
        # A stage goes on from where its least practised machine is.
        pairs = zip(fields["learning"], map(min, ran), strict=True)
        left["learning"] = [own and own[min(done, len(own) - 1) :] for own, done in pairs]
    if "deadline" in fields:
        timed = left["processing"].astype(bool) | (left["setup"] + left["removal"] > 0)
        gone = ~timed.any(axis=1) & np.isin(np.arange(len(timed)), list(reached))
        left["deadline"] = np.where(gone, None, fields["deadline"].astype(object))
    return left
