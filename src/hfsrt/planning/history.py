"""What a running plan has begun, carried over to the updated instance."""

from __future__ import annotations

from typing import Any

import numpy as np

from hfsrt.forms.past import Past
from hfsrt.model.checks import Flags, Ints
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance, operations_of
from hfsrt.model.schedule import Schedule
from hfsrt.model.timeline import Timeline
from hfsrt.planning.remembering import renumbered, with_remembered_jobs


class History:
    """`instance` is the updated one, with any dropped jobs that its machines must remember.

    `carried` is the running plan on its jobs; a new job, or one that lost its machine, has -1.
    """

    def __init__(self, running: Timeline, updated: Instance, now: int) -> None:
        self.running, self.now, self.begun = running, now, _begun(running, now)
        self.machine = renumbered(running, updated)
        self.instance = line = with_remembered_jobs(running, self.begun, self.machine, updated)
        self.table = operations_of(line)
        place = {name: j for j, name in enumerate(running.instance.job_names)}
        pairs = [(j, place[name]) for j, name in enumerate(line.job_names) if name in place]
        self.jobs, self.were = np.array(pairs, np.int64).reshape(-1, 2).T
        same_stage = self._carry(running.table.stage, -1) == self.table.stage
        machine = np.where(same_stage, self._carry(self.machine, -1), -1)
        kept = self._carry(self.begun, False)
        lost = self.begun[self.were].sum(axis=1) - (kept & (machine >= 0))[self.jobs].sum(axis=1)
        for j in self.jobs[lost > 0].tolist():
            raise InputError(
                f"updated: job {line.job_names[j]!r} has begun on a machine that is no longer "
                "there, or no longer on its route"
            )
        # A setup keeps its time on the clock, whatever has become of the calendar.
        setup = self._carry(running.convert("begins", running.first), 0)
        self.carried = carried_timeline(line, setup, machine)
        self._check_unchanged(kept)
        # After a breakdown, a job may come late to a machine that is being set up for it.
        same = line.breaks == running.instance.breaks
        begun = kept & ((setup if same else self._carry(running.needs, 0)) < now)
        self.past = Past(kept, begun, machine, self.carried.first, self._resume())

    def _carry(self, values: Any, blank: Any) -> Any:
        carried = np.full(self.table.shape, blank, values.dtype)
        width = min(self.table.width, values.shape[1])
        carried[self.jobs, :width] = values[self.were, :width]
        return carried

    def _resume(self) -> tuple[Ints, ...]:
        """A dropped job keeps its machine for the work that is left, whatever breaks come."""
        resume = tuple(np.maximum(free, self.now) for free in self.table.available)
        running, dropped = self.running, self.begun & (self.machine >= 0)
        dropped[self.were] = False
        left = running.last - running.convert("worked", np.full_like(running.last, self.now))
        for at in np.flatnonzero(dropped & (left > 0)).tolist():
            k, i, ticks = running.table.stage.flat[at], self.machine.flat[at], left.flat[at]
            own = self.table.calendars[k][i]
            end = own.done(own.worked(self.now) + ticks) if own else self.now + ticks
            resume[k][i] = max(resume[k][i], end)
        return resume

    def _check_unchanged(self, kept: Flags) -> None:
        """Up to its last kept operation, a job must be as it was."""
        line, old, new = self.instance, self.running, self.carried
        past = np.logical_or.accumulate(kept[:, ::-1], axis=1)[:, ::-1]
        differs = {
            "processing": (new.table.visits != self._carry(old.runs, False))
            | (kept & (new.time != self._carry(old.time, 0))),
            "removal": kept & (new.removal != self._carry(old.removal, 0)),
            "setup": line.setup != self._carry(old.instance.setup, 0),
            "changeover": kept & (new.changeover != self._carry(old.changeover, 0)),
        }
        for field, changed in differs.items():
            for j, step in np.argwhere(changed & past):
                raise InputError(
                    f"updated: job {line.job_names[j]!r} has reached stage "
                    f"{line.stage_names[self.table.stage[j, step]]}, so its {field} there cannot "
                    "change (jobs are matched by name)"
                )


def carried_timeline(line: Instance, setup_start: Ints, machine: Ints) -> Timeline:
    """Of the operations whose setups begin at these clock times."""
    clocks = Timeline(line, Schedule(setup_start, machine))
    start = clocks.convert("begins", clocks.at + clocks.table.setup)
    return Timeline(line, Schedule(start, machine))


def _begun(running: Timeline, now: int) -> Flags:
    """Operations whose changeover or setup began before `now`, and all that they wait for.

    The second kind arises only where a machine is being prepared for a job that is yet to come.
    """
    begun = running.runs & (running.convert("begins", running.first - running.changeover) < now)
    if not (running.needs[begun] >= now).any() and not running.table.precedence:
        return begun
    return with_ancestors(running, begun)


def with_ancestors(times: Timeline, chosen: Flags) -> Flags:
    """The operations, and all that come before them in a route, a queue or a precedence."""
    table, chosen = times.table, chosen.copy()
    waiting = np.flatnonzero(chosen).tolist()
    seen = set(waiting)
    while waiting:
        at = waiting.pop()
        chosen.flat[at], (job, step) = times.runs.flat[at], divmod(at, table.width)
        earlier = table.predecessors.get(job, ())
        needed = [at - 1] if step else [(other + 1) * table.width - 1 for other in earlier]
        if times.previous.flat[at] >= 0:
            needed.append(int(times.previous.flat[at]))
        waiting += [operation for operation in needed if operation not in seen]
        seen.update(needed)
    return chosen
