"""Where would another machine or shift help, and where could a machine be spared?"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from hfsrt.model.errors import InputError, Interrupted, ScheduleError
from hfsrt.model.instance import Instance
from hfsrt.model.result import Result
from hfsrt.model.schedule import Schedule
from hfsrt.model.verify import verified
from hfsrt.planning.alterations import with_extra_shift, with_machine_fewer, with_machine_more
from hfsrt.search.budget import Budget
from hfsrt.solver import solve


class Change(NamedTuple):
    stage: int | None = None  # None for the whole line
    machines: int = 0
    extra_shift: bool = False

    def apply(self, line: Instance) -> Instance:
        if self.extra_shift:
            return with_extra_shift(
                line, range(line.num_stages) if self.stage is None else [self.stage]
            )
        if self.stage is None:
            return line
        return (with_machine_more if self.machines > 0 else with_machine_fewer)(line, self.stage)


class Variant(NamedTuple):
    """Its `result` is None if no plan can do without the machine, and `why_not` says why."""

    change: Change
    machines: tuple[int, ...]
    result: Result | None
    lower_bound: int = 0
    late_orders: int | None = None
    why_not: str = ""


def _changes(line: Instance) -> list[Change]:
    changes = [Change(k, c) for k, m in enumerate(line.machines) for c in (1, -1) if m + c]
    shifts = [Change(k, 0, True) for k in range(line.num_stages) if line.breaks]
    shifts = [change for change in shifts if change.apply(line).breaks != line.breaks]
    return [Change(), *changes, *shifts, *[Change(None, 0, True)] * (len(shifts) > 1)]


def variants(instance: Instance, budget: Budget, **options: Any) -> Iterator[Variant]:
    """The line as it is; each stage with a machine more and one fewer; then with an extra shift."""
    changes, base = _changes(instance), None
    for done, change in enumerate(changes):
        machines = tuple(
            m + change.machines * (k == change.stage) for k, m in enumerate(instance.machines)
        )
        time_limit, work_limit = budget.share(len(changes) - done).limits()
        interruption = None
        try:
            line = change.apply(instance)
            initial = _still_valid(line, base) if base and change.machines >= 0 else None
            result = solve(
                line, time_limit=time_limit, work_limit=work_limit, initial=initial, **options
            )
        except Interrupted as error:
            result, interruption = error.result, error
        except InputError as error:
            if base is None:
                raise
            yield Variant(change, machines, None, why_not=str(error))
            continue
        budget.charge(result.work)
        base = base or result
        # Whatever fewer machines can do, the line as it is can do too.
        bound = (
            max(result.lower_bound, base.lower_bound) if change.machines < 0 else result.lower_bound
        )
        times = verified(line, result.schedule)
        late = None if line.due is None else int((times.leaves > times.plant.due).sum())
        yield Variant(change, machines, result, bound, late)
        if interruption:
            raise interruption


def _still_valid(line: Instance, base: Result) -> Schedule | None:
    with suppress(ScheduleError):
        verified(line, base.schedule)
        return base.schedule
    return None
