"""What a running plan has begun, carried over to the updated instance."""

from __future__ import annotations

from typing import Any

import numpy as np

from hfsrt.model.checks import Flags, Ints
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance
from hfsrt.model.past import Past
from hfsrt.model.plant import Plant
from hfsrt.model.schedule import Schedule
from hfsrt.model.timeline import Timeline


class History:
    """`instance` is the updated one, with any dropped jobs that its machines must remember.

    `carried` is the running plan on its jobs; a new job, or one that lost its machine, has -1.
    """

    def __init__(self, running: Timeline, updated: Instance, now: int) -> None:
        self.running, self.now, self.begun = running, now, _begun(running, now)
        self.instance = line = self._with_remembered_jobs(updated)
        place = {name: j for j, name in enumerate(running.instance.job_names)}
        pairs = [(j, place[name]) for j, name in enumerate(line.job_names) if name in place]
        self.jobs, self.were = np.array(pairs, np.int64).reshape(-1, 2).T
        machine = self._carry(np.where(running.runs, self._machines(), -1), -1)
        kept = self._carry(self.begun, False)
        for j, k in np.argwhere(kept & (machine < 0)):
            raise InputError(
                f"updated: job {line.job_names[j]!r} has begun at stage {line.stage_names[k]}, "
                "on a machine that is no longer there"
            )
        # A setup keeps its time on the clock, whatever has become of the calendar.
        setup = self._carry(running.convert("begins", running.first), 0)
        clocks = Timeline(line, Schedule(setup, machine))
        first = clocks.at
        self.carried = Timeline(
            line, Schedule(clocks.convert("begins", first + line.setup), machine)
        )
        self._check_unchanged(kept)
        # After a breakdown, a job may come late to a machine that is being set up for it.
        same = line.breaks == running.instance.breaks
        pinned = kept & ((setup if same else self._carry(running.needs, 0)) < now)
        self.past = Past(kept, pinned, machine, first * kept, self._resume())

    def _carry(self, values: Any, blank: Any) -> Any:
        carried = np.full(self.instance.setup.shape, blank, values.dtype)
        carried[self.jobs] = values[self.were]
        return carried

    def _machines(self) -> Ints:
        """Each operation's machine in the new line: by name where both have names."""
        old, new, machine = self.running.plant, Plant(self.instance), self.running.machine.copy()
        for k, count in enumerate(self.instance.machines):
            before, after = (plant.by_machine("machine_names", k, None) for plant in (old, new))
            if before[0] is not None and after[0] is not None:
                number = {name: i for i, name in enumerate(after)}
                renumbered = np.array([number.get(name, -1) for name in before])
                machine[:, k] = renumbered[np.where(self.running.runs[:, k], machine[:, k], 0)]
            machine[machine[:, k] >= count, k] = -1
        return machine

    def _resume(self) -> tuple[Ints, ...]:
        """A dropped job keeps the machine that it is on until it is done there."""
        resume = tuple(np.maximum(free, self.now) for free in self.instance.available)
        dropped = self.begun.copy()
        dropped[self.were] = False
        machine, ends = self._machines(), self.running.convert("done", self.running.last)
        for k, free in enumerate(resume):
            jobs = np.flatnonzero(dropped[:, k] & (machine[:, k] >= 0))
            np.maximum.at(free, machine[jobs, k], ends[jobs, k])
        return resume

    def _check_unchanged(self, kept: Flags) -> None:
        """Up to its last kept operation, a job must be as it was."""
        line, old, new = self.instance, self.running, self.carried
        past = np.logical_or.accumulate(kept[:, ::-1], axis=1)[:, ::-1]
        differs = {
            "processing": (new.plant.visits != self._carry(old.runs, False))
            | (kept & (new.time != self._carry(old.time, 0))),
            "removal": kept & (new.removal != self._carry(old.removal, 0)),
            "setup": line.setup != self._carry(old.instance.setup, 0),
            "changeover": kept & (new.changeover != self._carry(old.changeover, 0)),
        }
        for field, changed in differs.items():
            for j, k in np.argwhere(changed & past):
                raise InputError(
                    f"updated: job {line.job_names[j]!r} has reached stage {line.stage_names[k]}, "
                    f"so its {field} there cannot change (jobs are matched by name)"
                )

    def _with_remembered_jobs(self, new: Instance) -> Instance:
        """Changeovers and learning go by what a machine has run, so such jobs stay, at the end."""
        old, plant, names = self.running.instance, Plant(new), set(new.job_names)
        remembers = [
            plant.changeover[k] is not None
            or plant.removal_after[k] is not None
            or len(set(plant.learning[k])) > 1
            for k in range(new.num_stages)
        ]
        ran = np.flatnonzero(self.begun[:, remembers].any(axis=1)).tolist()
        if not (jobs := [j for j in ran if old.job_names[j] not in names]):
            return new
        done = np.logical_or.accumulate(self.begun[jobs, ::-1], axis=1)[:, ::-1]
        rows: dict[str, Any] = {
            "processing": np.where(done, old.processing[jobs], 0),
            "removal": old.removal[jobs] * done,
            "setup": old.setup[jobs] * done,
            "transport": old.transport[jobs] * done[:, 1:],
            "release": old.release[jobs],
            "job_names": np.array(old.job_names, object)[jobs],
            "due": np.full(len(jobs), None),
            "weight": np.ones(len(jobs), np.int64),
        }
        changes: dict[str, Any] = {
            field: [*_listed(getattr(new, field)), *more.tolist()]
            for field, more in rows.items()
            if getattr(new, field) is not None
        }
        changes |= self._families(new, jobs)
        if new.labels:
            changes["labels"] = {k: [*v, *[""] * len(jobs)] for k, v in new.labels.items()}
        return new.replace(**changes)

    def _families(self, new: Instance, jobs: list[int]) -> dict[str, Any]:
        """The tables gain a row and a column for each family that left with its job."""
        old, plant = self.running.plant, Plant(new)
        tables = [t for t in (*(new.changeover or ()), *(new.removal_after or ())) if t is not None]
        if not tables:
            return {} if new.family is None else {"family": [*new.family, *[0] * len(jobs)]}
        count = len(tables[0])
        before = _family_keys(old.instance, int(old.family.max()) + 1)
        after = _family_keys(new, count)
        missing = list(dict.fromkeys(before[f] for f in old.family[jobs] if before[f] not in after))
        number = {key: f for f, key in enumerate([*after, *missing])}
        changes: dict[str, Any] = {
            "family": [*plant.family, *(number[before[f]] for f in old.family[jobs])]
        }
        if new.family_names:
            changes["family_names"] = [*new.family_names, *map(str, missing)]
        known = [f for f, key in enumerate(before) if key in number]
        at = np.array([number[before[f]] for f in known])
        for field in ("changeover", "removal_after"):
            grown = []
            for table, former in zip(getattr(plant, field), getattr(old, field), strict=True):
                larger = np.zeros((len(number),) * 2, np.int64)
                if former is not None:
                    larger[np.ix_(at, at)] = former[np.ix_(known, known)]
                larger[:count, :count] = 0 if table is None else table
                grown.append(larger)
            changes[field] = grown
        return changes


def _listed(values: Any) -> list[Any]:
    return list(values.tolist() if isinstance(values, np.ndarray) else values)


def _family_keys(line: Instance, count: int) -> list[object]:
    """What tells a family in one instance from those in another."""
    return list(line.family_names or (line.job_names if line.family is None else range(count)))


def _begun(running: Timeline, now: int) -> Flags:
    """Operations whose changeover or setup began before `now`, and all that they wait for.

    The second kind arises only where a machine is being prepared for a job that is yet to come.
    """
    begun = running.runs & (running.convert("begins", running.first - running.changeover) < now)
    if not (running.needs[begun] >= now).any() and not running.plant.precedence:
        return begun
    last_stage = running.runs.shape[1] - 1
    waiting = [(j, k) for j, k in np.argwhere(begun).tolist()]
    seen = set(waiting)
    while waiting:
        j, k = waiting.pop()
        begun[j, k] = running.runs[j, k]
        needed = (
            [(j, k - 1)] if k else [(a, last_stage) for a in running.plant.predecessors.get(j, ())]
        )
        if running.previous[j, k] >= 0:
            needed.append((int(running.previous[j, k]), k))
        waiting += [operation for operation in needed if operation not in seen]
        seen.update(needed)
    return begun
