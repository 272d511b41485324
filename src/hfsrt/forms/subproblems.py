"""The cases of P|r,q|Cmax that relax a plant: for stages, sets of machines, and crews.

Each operation gets its least length, the soonest that it can begin, and the least rest of its
route. Its job's other operations no longer hold it up. A break only lengthens the stretch for which
it holds its machine, so every schedule of the plant gives one of the subproblem that is no worse.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from hfsrt.forms.plant import PlantForm
from hfsrt.model.checks import NEVER, Ints
from hfsrt.model.objectives import IDEAL_OBJECTIVES
from hfsrt.model.operations import Crew

_MOST_SETS = 40  # of machines at one stage; each is one more search


class Case(NamedTuple):
    """A bound on `term`. `numbers` are the machines' availability, heads, times and tails."""

    term: str
    name: str
    stage: int | None
    numbers: tuple[Ints, Ints, Ints, Ints]


class _Demand(NamedTuple):
    name: str
    stage: int | None
    available: Ints
    operations: Ints
    before: Ints  # how long each holds its machine before it needs its job
    time: Ints
    after: Ints  # how long before it frees its job it is done with the machine


def subproblems(form: PlantForm, needs: Ints, terms: Iterable[str]) -> Iterator[Case]:
    """`needs` has the soonest that each operation can need its job."""
    table, terms = form.table, [term for term in terms if term in IDEAL_OBJECTIVES]
    if not terms:
        return
    demands = [demand for k in range(table.stages) for demand in _of_stage(form, k)]
    demands += [demand for crew in table.crews for demand in _of_crew(form, crew)]
    for name, k, available, operations, before, time, after in demands:
        head = np.maximum(0, needs.flat[operations] - before)
        for term in terms:
            tail, due = (
                form.least.tail.flat[operations] + after,
                table.due[operations // table.width],
            )
            used = (time > 0) & ((due < NEVER) | (term == "makespan"))
            tail = tail if term == "makespan" else tail - due
            if used.sum() > len(available):
                yield Case(term, name, k, (available, head[used], time[used], tail[used]))


def _of_stage(form: PlantForm, k: int) -> Iterator[_Demand]:
    """Operations that are allowed only within a set of machines have no others to go to."""
    table, operations = form.table, form.open_members(k)
    allowed = form.times[k][0, form.open.flat[table.members[k]]] >= 0
    sets = [np.ones(allowed.shape[1], bool)]
    if not allowed.all():
        own = np.unique(allowed[~allowed.all(axis=1)], axis=0)
        sets += list(own[own.sum(axis=1).argsort(kind="stable")][:_MOST_SETS])
    for machines in sets:
        chosen = operations[~(allowed & ~machines).any(axis=1)]
        setup, none = table.setup.flat[chosen], np.zeros_like(chosen)
        time = setup + form.least.time.flat[chosen]
        if table.removal_needs_job:
            time += table.removal.flat[chosen]
        free = np.maximum(table.available[k], form.resume[k])
        before = none if table.setup_needs_job else setup
        free = free[np.resize(machines, len(free))]
        yield _Demand("subproblem", k, free, chosen, before, time, none)


def _of_crew(form: PlantForm, crew: Crew) -> Iterator[_Demand]:
    """One run of phases takes one unit throughout, unless a break of its machine cuts it."""
    table = form.table
    if table.machine_calendars:
        return
    chosen = crew.operations[form.open.flat[crew.operations]]
    setup, removal = table.setup.flat[chosen], table.removal.flat[chosen]
    lengths = [
        setup,
        form.least.time.flat[chosen],
        removal if table.removal_needs_job else 0 * removal,
    ]
    taken = [phase in crew.during for phase in ("setup", "processing", "removal")]
    first = taken.index(True)
    end = [*taken, False].index(False, first)
    none = np.zeros_like(chosen)
    before = (none if table.setup_needs_job else setup) - sum(lengths[:first], none)
    time, after = sum(lengths[first:end], none), sum(lengths[end:], none)
    free = np.zeros(crew.units, np.int64)
    yield _Demand(f"subproblem of {crew.name}", None, free, chosen, before, time, after)
