"""Starting every operation as late as it can."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hfsrt._plant.postponing import postpone
from hfsrt._plant.shop import Shop
from hfsrt.forms.goal import Goal
from hfsrt.forms.past import Past
from hfsrt.forms.plant import PlantForm
from hfsrt.model.checks import NEVER
from hfsrt.model.errors import InputError
from hfsrt.model.objectives import mix_of
from hfsrt.model.result import Result
from hfsrt.model.timeline import Timeline


def just_in_time(result: Result) -> Result:
    """The same queues, with each operation as late as it can start.

    No order becomes late, or later than it is, and the objective stays as it is. An order without
    a due date ends by the end of the plan.
    """
    if not isinstance(result, Result) or result.instance is None:
        raise InputError("result: expected the Result of a solver for a line")
    if result._state is not None and result._state.now:
        raise InputError("result: for a running plan, give just_in_time=True to its replan")
    return latest_schedule(result, None)


def latest_schedule(result: Result, past: Past | None) -> Result:
    """What the `past` keeps stays where it is."""
    assert result.instance is not None
    form = PlantForm(result.instance, Goal(result.objective_name), past)
    times, mix = Timeline(result.instance, result.schedule), mix_of(result.objective_name)
    values, due = times.values(), form.table.due
    allowed = np.where(due < NEVER, due, values["makespan"])
    if "max_lateness" in mix:
        allowed = np.minimum(allowed, due + values["max_lateness"])
    if "total_flow_time" in mix:
        allowed = times.leaves
    end = values["makespan"] if "makespan" in mix else NEVER
    allowed = np.maximum(times.leaves, np.minimum(np.minimum(allowed, end), form.table.deadline))
    form.usual_length += int(allowed.max(initial=0))
    timed = postpone(Shop(form), form.plan_of(times), allowed, end)
    if timed is None or timed.value != result.objective:
        return result
    return replace(result, schedule=form.schedule_of(timed.plan, timed.start))
