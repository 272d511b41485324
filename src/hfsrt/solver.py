"""`solve`: picks the engine, and spends the time limit on its parts until the bounds meet."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from threading import Event

from hfsrt._line.local.johnson import johnson_schedule
from hfsrt.bounds import raise_stage_bound
from hfsrt.model.checks import Ints
from hfsrt.model.instance import Instance
from hfsrt.model.objectives import IDEAL_OBJECTIVES
from hfsrt.model.plant import Plant, has_rules
from hfsrt.model.plant_form import Goal, PlantForm
from hfsrt.model.result import Result
from hfsrt.model.schedule import Schedule
from hfsrt.model.verify import verified
from hfsrt.search.call import Call, Report
from hfsrt.search.line_board import LineBoard
from hfsrt.search.line_parts import exact_searches, local_searches
from hfsrt.search.parts import Part
from hfsrt.search.plant.board import PlantBoard
from hfsrt.search.plant.parts import bound_parts, search_parts
from hfsrt.search.plant.relaxation import Relaxation
from hfsrt.search.plant.ties import TieBreak

_ONLY_STAGE = 40  # its subproblem is the whole problem, so it outweighs all other parts together


def solve(
    instance: Instance,
    *,
    time_limit: float | None = 10,
    objective: str = "makespan",
    tie_break: str | None = None,
    work_limit: int | None = None,
    seed: int = 0,
    threads: int = 1,
    initial: Schedule | None = None,
    on_progress: Callable[[Result], object] | None = None,
    stop: Event | None = None,
) -> Result:
    """The best schedule and the best bound that the limits allow; usually a proven optimum.

    Among the schedules that are best in `objective`, `tie_break` is minimised.
    """
    call = Call(time_limit, work_limit, stop, seed, threads, on_progress)
    ties = TieBreak.plan(call, instance, objective, tie_break)
    if objective in IDEAL_OBJECTIVES and not has_rules(instance):
        board = LineBoard(instance, objective, initial)
        _start_line(board)
        search = partial(_search_line, call, board)
        result = call.conclude(board, search, partial(board.result, call))
    else:
        form = PlantForm(Plant(instance), Goal(objective))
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


def solve_plant(call: Call, form: PlantForm, plans: Sequence[Ints]) -> Result:
    """A plant that is an ideal line in disguise is left to the ideal engine alone."""
    board = PlantBoard(call, form, plans)

    def search(report: Report) -> None:
        report()
        if board.closed:
            return
        parts = []
        if form.goal.objective in IDEAL_OBJECTIVES:
            relaxation = Relaxation(board)
            _start_line(relaxation.line)
            if relaxation.exact:
                relaxation.stand_in(call, partial(_search_line, call), report)
                return
            relaxation.pass_on()
            parts = [relaxation.part(partial(_line_parts, call))]
        parts = bound_parts(board) + search_parts(board, call.seed, call.threads) + parts
        call.search(board, parts, call.budget, report)

    return call.conclude(board, search, partial(board.result, call))
