"""A file for `hfsrt parallel`, solved by the kernel and shown as a line of one stage."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from hfsrt.io.loading import arguments_of, make_instance, recognise
from hfsrt.io.options import ReadOptions
from hfsrt.model.errors import InputError, Interrupted
from hfsrt.model.instance import Instance, operations_of
from hfsrt.model.result import Result
from hfsrt.model.rules import rule_titles
from hfsrt.model.schedule import Schedule
from hfsrt.parallel import solve_parallel


def load_one_stage(source: Any, options: ReadOptions) -> tuple[Instance, Callable[..., Result]]:
    """The instance, and a solver for it that takes the usual options."""
    found = recognise(source, options)
    name, arguments = found.name, arguments_of(found, options)
    delivery = arguments.pop("delivery", None)
    line = make_instance(name, arguments, options.notes)
    if line.num_stages > 1 or line.setup.any() or line.removal.any():
        raise InputError(f"{name}: has several stages, setups or removals; use 'hfsrt solve'")

    if rules := rule_titles(operations_of(line).rules):
        raise InputError(f"{name}: has {', '.join(rules)}; use 'hfsrt solve'")
    if line.due is not None and (line.due.dtype.hasobject or (line.due < 0).any()):
        raise InputError(f"{name}: has missing or past due dates; use 'hfsrt solve'")

    def shown(result: Result) -> Result:
        schedule = Schedule(result.schedule.start[:, None], result.schedule.machine[:, None])
        return replace(result, schedule=schedule, instance=line)

    def solver(**settings: Any) -> Result:
        try:
            result = solve_parallel(
                line.machines[0],
                line.processing[:, 0],
                release=line.release,
                delivery=delivery,
                due=line.due,
                available=line.available[0],
                **settings,
            )
        except Interrupted as interruption:
            raise Interrupted(shown(interruption.result)) from None
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        return shown(result)

    return line, solver
