"""`solve`: picks the engine, and spends the time limit on its parts until the bounds meet."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from threading import Event

from hfsrt._line.local.johnson import johnson_schedule
from hfsrt.bounds import kernel_part, raise_stage_bound
from hfsrt.forms.goal import Goal
from hfsrt.forms.plant import PlantForm
from hfsrt.model.checks import Ints
from hfsrt.model.instance import Instance, is_ideal
from hfsrt.model.objectives import IDEAL_OBJECTIVES, Objective, check_objective
from hfsrt.model.result import Result
from hfsrt.model.schedule import Schedule
from hfsrt.model.verify import verified
from hfsrt.search.call import Call, Report
from hfsrt.search.line.board import LineBoard
from hfsrt.search.line.parts import exact_searches, local_searches
from hfsrt.search.parts import Part
from hfsrt.search.plant.board import PlantBoard
from hfsrt.search.plant.firm_dates import first_plan
from hfsrt.search.plant.parts import bound_parts, search_parts
from hfsrt.search.plant.relaxation import relaxation_of
from hfsrt.search.plant.ties import TieBreak

_ONLY_STAGE = 40  # its subproblem is the whole problem, so it outweighs all other parts together


def solve(
    instance: Instance,
    *,
    time_limit: float | None = 10,
    objective: Objective = "makespan",
    tie_break: Objective | None = None,
    work_limit: int | None = None,
    seed: int = 0,
    threads: int = 1,
    initial: Schedule | None = None,
    on_progress: Callable[[Result], object] | None = None,
    stop: Event | None = None,
) -> Result:
    """The best schedule and the best bound that the limits allow; usually a proven optimum.

    Args:
        instance: The shop and its jobs.
        time_limit: Seconds for the whole call, or None to run until the proof.
        objective: "makespan", "max_lateness", "total_tardiness", "late_jobs", "total_flow_time"
            or "total_changeover"; or a mix, as a dict from those to whole factors.
        tie_break: A second objective, minimised among the schedules best in the first.
        work_limit: A limit in counted work, which gives the same result on every run.
        seed: Of the searches' random choices.
        threads: How many may work at once.
        initial: A valid schedule. The result is never worse.
        on_progress: Called with a `Result` for each better schedule or bound.
        stop: Setting this event ends the search.

    Raises:
        NoSchedule: The rules leave none, or none was found within the limits.
        Interrupted: On Ctrl-C, with the best result so far.
    """
    call = Call(time_limit, work_limit, stop, seed, threads, on_progress)
    objective = check_objective(instance, objective)
    ties = TieBreak.plan(call, instance, objective, tie_break)
    if objective in IDEAL_OBJECTIVES and is_ideal(instance):
        board = LineBoard(instance, objective, initial)
        _start_line(board)
        search = partial(_search_line, call, board)
        result = call.conclude(board, search, partial(board.result, call))
    else:
        form = PlantForm(instance, Goal(objective))
        plans = [] if initial is None else [form.plan_of(verified(instance, initial))]
        result = solve_plant(call, form, plans)
    return ties.settle(result, None, [] if initial is None else [initial]) if ties else result


def _start_line(board: LineBoard) -> None:
    """Formulas and dispatching."""
    board.prove_idle_time()
    if not board.closed:
        board.keep(johnson_schedule(board.line, board.mirror, board.lower))


def _line_parts(call: Call, board: LineBoard) -> Iterator[Part]:
    line, mirror = board.line, board.mirror
    yield from local_searches(board, line, mirror, call.seed, call.threads)
    yield from exact_searches(board, line, mirror, call.seed)
    weight = _ONLY_STAGE if line.stages == 1 else 1
    for k in range(line.stages):
        steps = raise_stage_bound(board, k, call.seed)
        yield Part("stage bounds", steps, weight, 500 * line.size)


def _search_line(call: Call, board: LineBoard, report: Report) -> None:
    report()
    if not board.closed:
        call.search(board, _line_parts(call, board), call.budget, report)


def _plant_parts(call: Call, board: PlantBoard) -> list[Part]:
    searches = search_parts(board, call.seed, call.threads)
    return [*bound_parts(board, call.threads), *searches, kernel_part(board, call.seed)]


def solve_plant(call: Call, form: PlantForm, plans: Sequence[Ints]) -> Result:
    """A plant that is an ideal line in disguise is left to the ideal engine alone."""
    board = PlantBoard(form, plans)
    first_plan(call, board, _plant_parts)

    def search(report: Report) -> None:
        report()
        if board.closed:
            return
        if relaxation := relaxation_of(board):
            _start_line(relaxation.line)
            if relaxation.exact:
                relaxation.stand_in(call, partial(_search_line, call), report)
                return
            relaxation.pass_on()
        call.search(board, _plant_parts(call, board), call.budget, report)

    return call.conclude(board, search, partial(board.result, call))
