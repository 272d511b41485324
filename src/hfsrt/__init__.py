"""Schedules with proven bounds for hybrid flow shops with removal times.

The names listed here are the public interface. Everything in submodules may change.
"""

from hfsrt._version import __version__
from hfsrt.bounds import lower_bound
from hfsrt.heuristic import two_phase
from hfsrt.io.api import read, read_plan, read_progress, read_running_plan
from hfsrt.model.errors import InputError, InputWarning, Interrupted, NoSchedule, ScheduleError
from hfsrt.model.instance import Instance
from hfsrt.model.resource import Resource
from hfsrt.model.result import Bound, Result, Status, StopReason
from hfsrt.model.schedule import Schedule
from hfsrt.model.verify import verify
from hfsrt.parallel import solve_parallel
from hfsrt.planning.batch import solve_many
from hfsrt.planning.floor import Progress
from hfsrt.planning.just_in_time import just_in_time
from hfsrt.planning.replanning import replan
from hfsrt.planning.running import RunningPlan
from hfsrt.report.api import write_plan
from hfsrt.report.plot import plot_gantt
from hfsrt.solver import solve
from hfsrt.study.generator import generate

__all__ = [
    "Bound",
    "InputError",
    "InputWarning",
    "Instance",
    "Interrupted",
    "NoSchedule",
    "Progress",
    "Resource",
    "Result",
    "RunningPlan",
    "Schedule",
    "ScheduleError",
    "Status",
    "StopReason",
    "__version__",
    "generate",
    "just_in_time",
    "lower_bound",
    "plot_gantt",
    "read",
    "read_plan",
    "read_progress",
    "read_running_plan",
    "replan",
    "solve",
    "solve_many",
    "solve_parallel",
    "two_phase",
    "verify",
    "write_plan",
]
