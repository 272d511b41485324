"""The classic flow shop, where the data make one: one machine a stage, and only the makespan."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hfsrt.forms.plant import PlantForm
from hfsrt.model.checks import Ints
from hfsrt.model.rules import UNEQUAL_MACHINES

_FLOW_RULES = UNEQUAL_MACHINES | {
    *("route", "setup", "removal", "changeover", "max_wait", "blocking", "same_order")
}
_MOST_JOBS = 1000


@dataclass(frozen=True)
class Flow:
    form: PlantForm
    times: Ints  # [job, step]
    blocking: bool
    no_wait: bool
    one_order: bool  # every plan has one, so bounds on orders hold
    has_changeovers: bool

    def _between(self, step: int) -> Ints | int:
        """The changeovers at one step, as [from job, to job]."""
        table = self.form.table
        tables, family = table.changeover[table.stage[0, step]], table.family[:, step]
        return 0 if tables is None else np.asarray(tables[0][np.ix_(family, family)])

    def changeovers(self) -> Ints:
        """[from job, to job, step], with zeros for one more job that stands for none."""
        jobs, steps = self.times.shape
        tables = np.zeros((jobs + 1, jobs + 1, steps), np.int64)
        for step in range(steps):
            tables[:-1, :-1, step] = self._between(step)
        return tables

    def distances(self) -> Ints:
        """Without waiting: from one job's start to the next one's, and from the last to the end."""
        (jobs, steps), ends = self.times.shape, self.times.cumsum(axis=1)
        distance = np.zeros((jobs + 1, jobs + 1), np.int64)
        for step in range(steps):
            needed = ends[:, step, None] + self._between(step) - (ends - self.times)[:, step]
            np.maximum(distance[:-1, :-1], needed, out=distance[:-1, :-1])
        distance[:-1, -1] = ends[:, -1]
        return distance


def find_flow(form: PlantForm) -> Flow | None:
    """All jobs take the same route, which has each stage once, and skip nothing."""
    table = form.table
    if (
        not table.rules <= _FLOW_RULES
        or form.goal.plain != "makespan"
        or form.past
        or max(table.machines) > 1
        or not 3 < table.jobs <= _MOST_JOBS
        or sorted(table.stage[0]) != list(range(table.stages))
        or (table.stage != table.stage[0]).any()
        or not form.least.length.all()
        or ("setup" in table.rules and not table.setup_needs_job)
        or ("removal" in table.rules and not table.removal_needs_job)
    ):
        return None
    inner = table.stage[0, :-1].tolist()
    waits, blocks = {table.max_wait[k] for k in inner}, {table.blocking[k] for k in inner}
    if waits not in (set(), {None}, {0}) or len(blocks) > 1:
        return None
    blocking, no_wait = blocks == {True}, waits != {None}
    one_order = table.same_order or blocking or no_wait
    return Flow(form, form.least.length, blocking, no_wait, one_order, "changeover" in table.rules)
