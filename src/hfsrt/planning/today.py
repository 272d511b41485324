"""The problem that is left at one moment of a running plan."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hfsrt._plant.plans import keeps_past
from hfsrt._plant.shop import Shop
from hfsrt.forms.goal import Goal
from hfsrt.forms.past import Past
from hfsrt.forms.plant import PlantForm
from hfsrt.model.checks import Flags
from hfsrt.model.instance import operations_of
from hfsrt.model.state import State
from hfsrt.planning.floor import Cell, Floor
from hfsrt.planning.history import carried_timeline, with_ancestors


class Today:
    """What has ended, or has not gone by the rules, becomes the instance's `progress`.

    What is running as planned stays under the rules, so that its lots and waits still count.

    Attributes:
        instance: The book as it has run.
        carried: The running plan on it. An operation that has no machine there has -1.
        past: What must be kept of that.
        state: For the next plan to remember.
    """

    def __init__(self, floor: Floor, state: State, frozen: int = 0) -> None:
        self.floor, self.book, self.now = floor, floor.book, floor.now
        self.notes = list(floor.notes)
        for kept in (self._still_under_rules(), set()):
            facts = [run for cell, run in floor.begun.items() if cell not in kept]
            self.state = replace(state, now=self.now, past=(*floor.gone, *facts))
            self.instance = self.book.as_run(self.state)
            self.runs = {**floor.planned, **{cell: floor.begun[cell] for cell in kept}}
            self._carry(kept)
            if not kept or self._holds(self.past):
                break
        if frozen:
            self._freeze(self.now + frozen)

    def _still_under_rules(self) -> set[Cell]:
        """The running ones, the finished ones that bind those, and all that follow either."""
        floor, table = self.floor, self.book.table
        follows: dict[Cell, list[Cell]] = {cell: [] for cell in floor.begun}
        leads: dict[Cell, list[Cell]] = {cell: [] for cell in floor.begun}
        last: dict[object, Cell] = {}
        for cell, run in sorted(floor.begun.items(), key=lambda item: (item[1].start, item[0])):
            for chain in cell[0], self.book.machine_of(run):
                if chain in last:
                    follows[last[chain]].append(cell)
                    leads[cell].append(last[chain])
                last[chain] = cell
        gone = {
            self.book.machine_of(run): run.vacated
            for run in sorted(floor.gone, key=lambda r: r.vacated)
        }
        firm = floor.firm | {
            cell
            for cell, run in floor.begun.items()
            if run.changeover_start < gone.get(self.book.machine_of(run), 0)
            or self.book.time_of(run) != self.book.worked(run, run.start, run.end)
        }
        firm = _reached(firm, leads)
        wanted = {cell for cell, run in floor.begun.items() if run.vacated > self.now}
        for cell in sorted({*floor.planned, *wanted}, reverse=True):
            while (source := (cell[0], int(table.source[cell]))) in floor.begun:
                k, overlaps = table.stage[source], table.lots[cell] > 1 and cell in wanted
                if not (overlaps or table.blocking[k] or table.max_wait[k] is not None):
                    break
                wanted.add(cell := source)
        return _reached(wanted - firm, follows)

    def _carry(self, kept_cells: set[Cell]) -> None:
        table = operations_of(self.instance)
        setup, machine = np.zeros(table.shape, np.int64), np.full(table.shape, -1)
        kept, begun = np.zeros((2, *table.shape), bool)
        for cell, run in self.runs.items():
            if (place := self.book.machine_of(run)) and self.book.time_of(run) is not None:
                setup[cell], machine[cell] = run.setup_start, place[1]
            kept[cell] = cell in kept_cells
            # A machine may be being prepared for a job that is yet to come.
            begun[cell] = (
                kept[cell] and (run.setup_start if table.setup_needs_job else run.start) < self.now
            )
        self.carried = carried_timeline(self.instance, setup, machine)
        resume = tuple(np.maximum(free, self.now) for free in table.available)
        self.past = Past(kept, begun, machine, self.carried.first, resume)

    def _holds(self, past: Past) -> bool:
        return keeps_past(
            Shop(PlantForm(self.instance.replace(deadline=None), Goal("makespan"), past))
        )

    def _freeze(self, until: int) -> None:
        """These keep their machines and their order, and begin no sooner than planned."""
        times, past = self.carried, self.past
        chosen = times.runs & (times.convert("begins", times.first - times.changeover) < until)
        chosen &= self._has_all_before()
        kept, first = past.kept | with_ancestors(times, chosen), times.first.copy()
        soonest = times.convert("worked", np.full_like(first, self.now)) + times.changeover
        for at in np.concatenate(times.queues).tolist():
            if not past.kept.flat[at]:
                before = times.previous.flat[at]
                first.flat[at] = max(
                    first.flat[at], soonest.flat[at], first.flat[before] + 1 if before >= 0 else 0
                )
        if self._holds(frozen := replace(past, kept=kept, first=first * kept)):
            self.past = frozen
        else:
            self.notes.append("frozen: the plan's order cannot be kept, so none of it is frozen")

    def _has_all_before(self) -> Flags:
        """Operations that wait for nothing that the running plan lacks."""
        times, table = self.carried, self.carried.table
        whole = np.logical_and.accumulate(times.runs | ~table.visits, axis=1)
        operations = np.flatnonzero(times.runs)
        for at in operations[times.needs.flat[operations].argsort(kind="stable")].tolist():
            job, step = divmod(at, table.width)
            before, earlier = times.previous.flat[at], table.predecessors.get(job, [])
            if (before >= 0 and not whole.flat[before]) or not whole[earlier, -1].all():
                whole[job, step:] = False
        return np.asarray(whole)


def _reached(cells: set[Cell], neighbours: dict[Cell, list[Cell]]) -> set[Cell]:
    found, waiting = set(cells), list(cells)
    while waiting:
        new = [cell for cell in neighbours[waiting.pop()] if cell not in found]
        found.update(new)
        waiting += new
    return found
