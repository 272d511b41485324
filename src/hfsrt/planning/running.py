"""The daily loop: a plan in hand, with all that it remembers."""

from __future__ import annotations

import datetime as dt
import hashlib
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from threading import Event
from typing import Any

from hfsrt.forms.goal import Goal
from hfsrt.forms.plant import PlantForm
from hfsrt.model.checks import whole
from hfsrt.model.errors import InputError, Interrupted, NoSchedule
from hfsrt.model.instance import Instance, check_instance, contents_of
from hfsrt.model.objectives import Objective, check_objective
from hfsrt.model.result import Result
from hfsrt.model.scaling import rescaled
from hfsrt.model.schedule import Schedule
from hfsrt.model.state import Breakdown, Run, State
from hfsrt.model.timeline import Timeline
from hfsrt.planning.book import Book
from hfsrt.planning.calm import calm_plan, usual_move_cost
from hfsrt.planning.floor import Floor, Progress
from hfsrt.planning.just_in_time import latest_schedule
from hfsrt.planning.promising import Promise, promise
from hfsrt.planning.replanning import initial_plan
from hfsrt.planning.shifting import shifted_runs
from hfsrt.planning.today import Today
from hfsrt.planning.whatif import Variant, WhatIf
from hfsrt.search.call import Call
from hfsrt.search.plant.ties import Brief


class RunningPlan:
    """A plan that the shop works to. It remembers its objective, breakdowns and progress.

    Make one with `RunningPlan.of` or `read_running_plan`. Each method takes the `book`, which is
    the instance as it stands today. Orders, stages and machines are matched by name, and may come
    and go. Times are ticks of that book.
    """

    def __init__(self, runs: Sequence[Run], state: State, unit: str | None) -> None:
        self._runs, self._state, self._unit = runs, state, unit

    @classmethod
    def of(cls, result: Result) -> RunningPlan:
        """From what `solve`, or one of the methods here, has returned."""
        if not isinstance(result, Result) or (line := result.instance) is None:
            raise InputError("result: expected the Result of a solver for a line")
        runs = Book(line).runs_of(Timeline(line, result.schedule))
        return cls(runs, state_of(result), line.unit)

    def replan(
        self,
        book: Instance,
        *,
        now: int,
        progress: Iterable[Progress] = (),
        breakdowns: Iterable[tuple[int, int, int, int]] = (),
        frozen: int = 0,
        move_cost: int | None = None,
        just_in_time: bool = False,
        objective: Objective | None = None,
        tie_break: Objective | None = None,
        time_limit: float | None = 10,
        work_limit: int | None = None,
        seed: int = 0,
        threads: int = 1,
        initial: Schedule | None = None,
        on_progress: Callable[[Result], object] | None = None,
        stop: Event | None = None,
    ) -> Result:
        """A calm plan from `now` on. Its bound is on plans that keep the past and the frozen.

        Args:
            progress: Reports from the floor. A step without one went as planned, if it can have.
            breakdowns: Each a stage, a machine, a begin and an end, beside those remembered.
            frozen: For so long, operations keep their machines and their order.
            move_cost: What moving an operation must gain, in the objective's ticks; None for a
                usual price.
            just_in_time: Start everything as late as `hfsrt.just_in_time` would.
            objective, tie_break: By default those of the plan. The rest is as for `solve`.
        """
        call = Call(time_limit, work_limit, stop, seed, threads, on_progress)
        today = self._today(book, now, progress, breakdowns, frozen)
        name = check_objective(today.instance, objective or self._state.objective or "makespan")
        if self._state.tie_break and (tie_break is None or isinstance(tie_break, Brief)):
            tie_break = self._state.tie_break
        asked = tie_break is not None and not isinstance(tie_break, Brief)
        kept = check_objective(book, tie_break, "tie_break") if tie_break and asked else None
        today.state = replace(today.state, objective=name, tie_break=kept)
        price = usual_move_cost(today.instance, name)
        if move_cost is not None:
            finer = 1 if name == "late_jobs" else today.instance.scale // book.scale
            price = finer * whole(move_cost, "move_cost")
        form = PlantForm(today.instance, Goal(name), today.past)
        plans = [] if initial is None else [initial_plan(form, initial)]
        try:
            result = calm_plan(call, today.carried, today.past, name, tie_break, price, plans)
        except Interrupted as error:
            raise Interrupted(remembering(today, error.result)) from None
        except NoSchedule as error:
            nearest = error.result and remembering(today, error.result)
            raise NoSchedule(str(error), error.proven, error.jobs, nearest) from None
        return remembering(today, latest_schedule(result, today.past) if just_in_time else result)

    def promise(
        self,
        book: Instance,
        orders: Sequence[str],
        *,
        now: int,
        progress: Iterable[Progress] = (),
        breakdowns: Iterable[tuple[int, int, int, int]] = (),
        frozen: int = 0,
        time_limit: float | None = 10,
        work_limit: int | None = None,
        seed: int = 0,
        threads: int = 1,
    ) -> tuple[list[Promise], Result]:
        """When each of these new `orders` of the book can be done, and a plan that has them all.

        They are fitted in one after another. No other order becomes late, or later than it is.
        """
        call = Call(time_limit, work_limit, None, seed, threads, None)
        today = self._today(book, now, progress, breakdowns, frozen)
        name = check_objective(today.instance, self._state.objective or "makespan")
        promises, result = promise(call, today, orders, name)
        return promises, remembering(today, result)

    def whatif(
        self,
        book: Instance,
        *,
        now: int,
        progress: Iterable[Progress] = (),
        breakdowns: Iterable[tuple[int, int, int, int]] = (),
        frozen: int = 0,
        start: dt.datetime | None = None,
        time_limit: float | None = 10,
        work_limit: int | None = None,
        seed: int = 0,
        threads: int = 1,
    ) -> list[Variant]:
        """The plant as it is, and with a machine more or fewer, longer hours or a larger crew.

        Each variant has a `title`, an `objective` (None if it has no plan), a `lower_bound`, its
        `late_orders`, and whether its difference is `within_noise` of the search. A Saturday shift
        is tried only with `start`, the clock time of time 0.
        """
        call = Call(time_limit, work_limit, None, seed, threads, None)
        today = self._today(book, now, progress, breakdowns, frozen)
        name = check_objective(today.instance, self._state.objective or "makespan")
        study = WhatIf(today.instance, name, start, today)
        study.run(call.budget, seed=seed, threads=threads)
        return study.variants

    def _today(
        self,
        book: Instance,
        now: int,
        progress: Iterable[Progress] = (),
        breakdowns: Iterable[tuple[int, int, int, int]] = (),
        frozen: int = 0,
    ) -> Today:
        check_instance(book)
        if book.unit != self._unit:
            raise InputError(f"unit: the book has {book.unit}, but the plan has {self._unit}")
        scale = math.lcm(book.scale, self._state.scale)
        factor, state, digest = scale // book.scale, self._state.scaled(scale), digest_of(book)
        book, now = rescaled(book, scale) if factor > 1 else book, whole(now, "now") * factor
        if now < state.now:
            raise InputError("now: is before the time at which the plan was made")
        before = Book(book, state.breakdowns)
        stops = dict.fromkeys(
            [*state.breakdowns, *(_named(before, own, factor) for own in breakdowns)]
        )
        runs = [run.scaled(scale // self._state.scale) for run in self._runs]
        floor = Floor(before, Book(book, stops), state.now, now)
        floor.follow(state.past, runs, [_scaled(report, factor) for report in progress])
        names = dict.fromkeys([*state.left, *(run.job for run in (*state.past, *runs))])
        left = tuple(sorted(names.keys() - set(book.job_names)))
        state = replace(state, breakdowns=tuple(stops), left=left, book=digest)
        return Today(floor, state, whole(frozen, "frozen") * factor)


def _named(book: Book, given: Sequence[Any], factor: int) -> Breakdown:
    if len(given) != 4:
        raise InputError("breakdowns: each is a stage, a machine, a begin and an end")
    k = whole(given[0], "breakdowns, stage", 0, book.line.num_stages - 1)
    i = whole(given[1], "breakdowns, machine", 0, book.line.machines[k] - 1)
    begin = whole(given[2], "breakdowns, begin")
    end = whole(given[3], "breakdowns, end", begin)
    return Breakdown(
        book.line.stage_names[k], i, book.machine_name(k, i), begin * factor, end * factor
    )


def _scaled(report: Progress, factor: int) -> Progress:
    if not isinstance(report, Progress):
        raise InputError(f"progress: expected hfsrt.Progress, got {report!r:.60}")
    started, ended = (
        t if t is None else whole(t, "progress") * factor for t in (report.started, report.ended)
    )
    return replace(report, started=started, ended=ended)


def remembering(today: Today, result: Result) -> Result:
    """The result, with what a saved plan keeps of the day."""
    notes = today.notes
    if assumed := today.floor.assumed:
        notes = [f"{assumed} steps without a report are taken to have gone as planned", *notes]
    shifted = shifted_runs(today, Timeline(today.instance, result.schedule))
    return replace(
        result,
        _state=replace(
            today.state, shifted=shifted, were_late=today.floor.were_late, notes=tuple(notes)
        ),
    )


def state_of(result: Result) -> State:
    """That of a first plan has only its objective, and any progress of its instance."""
    line = result.instance
    if result._state is not None or line is None:
        return result._state or State()
    book, past = Book(line), []
    for job, step, i, start, end in line.progress or ():
        run = book.blank_run((job, step), i).at([start] * 3 + [end] * 3, 0)
        past.append(run._replace(reported=True))
    return State(line.scale, 0, result.objective_name, past=tuple(past), book=digest_of(line))


def digest_of(book: Instance) -> str:
    """It changes with anything that bears on a plan."""
    return hashlib.sha256(ascii(contents_of(book)).encode()).hexdigest()[:16]
