"""The classic flow shop, where the data make one: one machine a stage, and only the makespan."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hfsrt.model.checks import Ints
from hfsrt.model.plant_form import PlantForm

_MOST_JOBS = 1000


@dataclass(frozen=True)
class Flow:
    form: PlantForm
    times: Ints  # [job, stage]
    blocking: bool
    no_wait: bool
    one_order: bool  # every plan has one, so bounds on orders hold
    has_changeovers: bool

    def changeovers(self) -> Ints:
        """[from job, to job, stage], with zeros for one more job that stands for none."""
        plant = self.form.plant
        tables = np.zeros((plant.jobs + 1, plant.jobs + 1, plant.stages), np.int64)
        for k, table in enumerate(plant.changeover):
            if table is not None:
                tables[:-1, :-1, k] = table[np.ix_(plant.family, plant.family)]
        return tables

    def distances(self) -> Ints:
        """Without waiting: from one job's start to the next one's, and from the last to the end."""
        plant, ends = self.form.plant, self.times.cumsum(axis=1)
        distance = np.zeros((plant.jobs + 1, plant.jobs + 1), np.int64)
        for k, table in enumerate(plant.changeover):
            gap = 0 if table is None else table[np.ix_(plant.family, plant.family)]
            needed = ends[:, k, None] + gap - (ends - self.times)[:, k]
            np.maximum(distance[:-1, :-1], needed, out=distance[:-1, :-1])
        distance[:-1, -1] = ends[:, -1]
        return distance


def find_flow(form: PlantForm) -> Flow | None:
    plant, line = form.plant, form.instance
    waits, blocks = set(plant.max_wait[:-1]), set(plant.blocking[:-1])
    times = line.setup + form.least.time + line.removal
    if (
        (form.goal.objective, form.goal.capped) != ("makespan", None)
        or max(line.machines) > 1
        or not 3 < plant.jobs <= _MOST_JOBS
        or form.past
        or plant.precedence
        or plant.distinct_calendars
        or waits not in (set(), {None}, {0})
        or len(blocks) > 1
        or not times.all()
        or any(len(by_level) > 1 for by_level in plant.times)
        or any(table is not None for table in plant.removal_after)
        or any(
            t is not None and plant.last_family(k)[0] >= 0 for k, t in enumerate(plant.changeover)
        )
        or any(array.any() for array in (line.transport, line.release, *line.available))
        or (line.setup.any() and not line.setup_needs_job)
        or (line.removal.any() and not line.removal_needs_job)
    ):
        return None
    blocking, no_wait = blocks == {True}, waits != {None}
    changeovers = any(table is not None for table in plant.changeover)
    return Flow(form, times, blocking, no_wait, line.same_order or blocking or no_wait, changeovers)
