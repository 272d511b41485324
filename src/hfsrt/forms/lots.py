"""Transfer lots as negative lags between the steps of a job."""

from __future__ import annotations

import numpy as np

from hfsrt.forms.plant import PlantForm
from hfsrt.model.checks import Ints
from hfsrt.model.rules import IDEAL_RULES, UNEQUAL_MACHINES

# None of these stretches an operation beyond its setup, its processing and its removal.
_UNSTRETCHED = {
    *(IDEAL_RULES | UNEQUAL_MACHINES),
    *("route", "learning", "lots", "progress", "precedence", "deadline", "max_wait"),
    *("changeover", "last_family", "resources"),
}


def lot_overlap(form: PlantForm) -> tuple[Ints, bool]:
    """By how much each step may begin before its source frees the job, and whether exactly.

    Where no length can vary, every lot gives a distance between two starts, and the greatest
    is exact. Otherwise only the last lot is used: the rest of the step may come before it.
    That holds for steps that take their least times.
    """
    table, time = form.table, form.least.time
    if "lots" not in table.rules:
        return np.zeros(table.shape, np.int64), True
    lots, before = table.lots, table.at_source(time, 0)
    setup = table.setup if table.setup_needs_job else 0
    overlap = time - -(-time // lots) + setup
    fixed = table.rules <= _UNSTRETCHED and form.has_one_time and not form.past
    if not fixed or not (time * before)[lots > 1].all():
        return np.where(lots > 1, overlap, 0), False
    removal = table.at_source(table.removal, 0) if table.removal_needs_job else 0
    for lot in range(1, int(lots.max())):
        made = before // lots * lot - (-(before % lots) * lot // lots)
        due = time // lots * (lot - 1) + time % lots * (lot - 1) // lots
        spare = before + removal - made + due + (setup if lot > 1 else 0)
        overlap = np.where(lot < lots, np.minimum(overlap, spare), overlap)
    return np.where(lots > 1, overlap, 0), True
