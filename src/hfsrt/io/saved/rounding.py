"""Plans that were saved when times on faster or slower machines were rounded up more coarsely."""

from __future__ import annotations

from hfsrt._plant.plans import retime
from hfsrt._plant.shop import Shop
from hfsrt.forms.goal import Goal
from hfsrt.forms.plant import PlantForm
from hfsrt.model.instance import Instance, operations_of
from hfsrt.model.scaling import coarser
from hfsrt.model.schedule import Schedule
from hfsrt.model.timeline import Timeline
from hfsrt.model.verify import broken_rules


def in_finer_ticks(line: Instance, schedule: Schedule) -> Schedule:
    """An operation that now ends a moment sooner may leave its job waiting a moment too long.

    If the plan keeps every rule in coarser ticks, its operations are put off by those moments.
    """
    rules = operations_of(line).rules
    if "max_wait" not in rules or not rules & {"speed", "learning"}:
        return schedule
    times, factor = Timeline(line, schedule), 10
    while broken_rules(times) and line.scale % factor == 0 and not (schedule.start % factor).any():
        if (coarse := coarser(line, factor)) is None:
            break
        if not broken_rules(Timeline(coarse, Schedule(schedule.start // factor, schedule.machine))):
            form = PlantForm(line, Goal("makespan"))
            timed = retime(Shop(form), form.plan_of(times), times.first)
            return form.schedule_of(timed.plan, timed.start) if timed else schedule
        factor *= 10
    return schedule
