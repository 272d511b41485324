"""What has happened on the floor: the reports, and the plan wherever no report contradicts it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from hfsrt.model.errors import InputError
from hfsrt.model.state import Run
from hfsrt.planning.book import Book

Cell = tuple[int, int]
_SCRAPPED = -1  # in place of the step of a run that counts for nothing


@dataclass(frozen=True)
class Progress:
    """What the floor reports of one step. Times are ticks, and None is "as planned".

    Attributes:
        job: The order's name.
        step: Counted from 0. It does not matter if the order is `scrapped`.
        machine: Within the step's stage, counted from 0.
        started: When work on it began.
        ended: When it was done. Without this it is still running, unless all of it is `done`.
        done: The share of its quantity, from 0 to 1. Just 0 says that it has not begun.
        scrapped: All that the order has had so far is lost, and it is made again.
    """

    job: str
    step: int = 0
    machine: int | None = None
    started: int | None = None
    ended: int | None = None
    done: Fraction | float | None = None
    scrapped: bool = False


class Floor:
    """`before` and `book` have the breakdowns known at `then`, the last planning, and at `now`.

    Attributes:
        begun: The runs that have begun, by their cells in the book.
        firm: The cells among those that did not go as the book's rules would have it.
        gone: Runs that have begun, and that no step of the book stands for.
        planned: The other runs of the plan, by their cells.
        assumed: How many runs are taken to have begun as planned, with no report.
        were_late: The orders that the running plan has late.
    """

    def __init__(self, before: Book, book: Book, then: int, now: int) -> None:
        self.before, self.book, self.then, self.now = before, book, then, now
        self.begun: dict[Cell, Run] = {}
        self.planned: dict[Cell, Run] = {}
        self.firm: set[Cell] = set()
        self.gone: list[Run] = []
        self.notes: list[str] = []
        self.assumed = 0
        self.were_late: tuple[str, ...] = ()
        self._late: set[Cell] = set()  # it frees its job later than was planned
        self._taken: dict[object, list[Run]] = {}  # by machine: the runs that are not as planned

    def follow(self, past: Iterable[Run], plan: Iterable[Run], reports: Iterable[Progress]) -> None:
        """`past` had begun by `then`."""
        reports = list(reports)
        scrapped = {report.job for report in reports if report.scrapped}
        known, departed = dict[Cell, Run](), []
        for run, is_past in [*((run, True) for run in past), *((run, False) for run in plan)]:
            cell = self.book.cell_of(run)
            if cell is None or run.step == _SCRAPPED or run.job in scrapped:
                departed.append((run._replace(step=_SCRAPPED) if cell else run, is_past))
            elif is_past:
                self.begun[cell] = known[cell] = run
            else:
                self.planned[cell] = known[cell] = run
        table, ends = self.book.table, "removal_end" if self.book.table.removal_needs_job else "end"
        self.were_late = tuple(
            run.job
            for (job, step), run in known.items()
            if step == table.last_step[job]
            and getattr(run, ends) + table.last_travel[job] > table.due[job]
        )
        self.firm, unbegun = set(self.begun), set()
        for cell, run in self.begun.items():
            if run.vacated > self.then:
                self._put(cell, self._gone_on(run), run)
        for report in (report for report in reports if report.job not in scrapped):
            if (cell := self._cell_of(report)) is None:
                continue
            if report.done == 0 and report.started is None and report.ended is None:
                unbegun.add(cell)
            else:
                self._put(cell, self._as_reported(report, cell, known.get(cell)), known.get(cell))
        self._assume(unbegun)
        self._remember(departed)
        self._queue_running()

    def _cell_of(self, report: Progress) -> Cell | None:
        names = self.book.line.job_names
        if report.job not in names:
            self.notes.append(f"progress: {report.job} is not in the book, so it is passed over")
            return None
        job, table = names.index(report.job), self.book.table
        if not 0 <= report.step < table.width or not table.visits[job, report.step]:
            raise InputError(f"progress: {report.job!r} has no work at step {report.step + 1}")
        if not 0 <= (report.machine or 0) < table.machines[table.stage[job, report.step]]:
            raise InputError(f"progress: {report.job!r}: there is no machine {report.machine}")
        return job, report.step

    def _put(self, cell: Cell, run: Run, planned: Run | None) -> None:
        """A run that is not as planned."""
        if (old := self.begun.get(cell)) in self._taken.get(self.book.machine_of(old or run), ()):
            self._taken[self.book.machine_of(old or run)].remove(old or run)
        self.begun[cell] = run
        self.planned.pop(cell, None)
        self.firm.add(cell)
        self._taken.setdefault(self.book.machine_of(run), []).append(run)
        if planned is None or run.removal_end > planned.removal_end:
            self._late.add(cell)

    def _gone_on(self, run: Run) -> Run:
        """It goes on from `then` or its start, with any change in the book and in the breaks."""
        since, time = max(self.then, run.start), self.book.time_of(run)
        planned = run.time or self.before.worked(run, run.start, run.end)
        cell = self.book.cell_of(run)
        learns = (
            cell is not None and len(set(self.book.table.learning[self.book.table.stage[cell]])) > 1
        )
        more = 0 if time is None or learns or run.end <= self.now else time - planned
        left = self.before.worked(run, min(since, run.end), run.end) + more
        removal = self.before.worked(run, max(since, run.end), run.removal_end)
        end = self.book.after(run, since, left) if since < run.end else run.end
        end = max(end, self.now) if more else end
        removal_end = self.book.after(run, max(end, since), removal) if removal > 0 else end
        if (end, removal_end) == (run.end, run.removal_end):
            return run
        return run._replace(
            end=end, removal_end=removal_end, vacated=removal_end, time=planned + more
        )

    def _as_reported(self, report: Progress, cell: Cell, planned: Run | None) -> Run:
        """A report is a fact. What it leaves out is taken from the plan, or from the book."""
        book, table, now = self.book, self.book.table, self.now
        k = int(table.stage[cell])
        usual = (planned and book.machine_of(planned)) or (k, 0)
        run = book.blank_run(cell, usual[1] if report.machine is None else report.machine)
        time = book.time_of(run)
        if time is None:
            self._note(run, "ran on a machine that the book does not allow for it")
            time = book.longest_time(cell)
        self._note_oddities(run, report)
        started, ended, done = report.started, report.ended, report.done
        if ended is None and done is not None and done >= 1:
            ended = max(started or 0, min(planned.removal_end if planned else now, now))
        if started is not None:
            begins = [started] * 3
        else:
            begins = planned.moments[:3] if planned else [now] * 3
        latest = max(now, started or 0) if ended is None else ended
        begins = [min(begin, latest) for begin in begins]
        if ended is not None:
            return run.at([*begins, ended, ended, ended], 0)._replace(reported=True)
        since = max(now, begins[2])
        if done is not None:
            left = ceil(time * (1 - Fraction(done)))
        else:
            setup = 0 if started is None else int(table.setup[cell])
            left = setup + time - book.worked(run, begins[2], since)
            if left <= 0:
                self._note(run, "is overdue; say how many pieces are done")
        end = book.after(run, since, max(left, 1))
        removal_end = book.after(run, end, int(table.removal[cell]))
        return run.at([*begins, end, removal_end, removal_end], time)._replace(reported=True)

    def _note(self, run: Run, oddity: str) -> None:
        self.notes.append(f"progress: {run.job} at {run.stage}: {oddity}")

    def _note_oddities(self, run: Run, report: Progress) -> None:
        started, ended, done = report.started, report.ended, report.done
        if max(started or 0, ended or 0) > self.now:
            self._note(run, "is reported for a time after now")
        if ended is not None and done is not None and done < 1:
            self._note(run, f"has ended, though only {float(done):.0%} of it is done")
        if started is not None and ended is not None and ended < started:
            self._note(run, "has ended before it started")

    def _assume(self, unbegun: set[Cell]) -> None:
        """Each planned run in turn, so that all that it waits for has been settled."""
        reached = dict(sorted(self.begun))  # each job's last step that has begun
        for cell, run in sorted(self.planned.items(), key=lambda item: (item[1].start, item[0])):
            if cell[1] < reached.get(cell[0], -1):
                self._put(cell, self._before_next(cell, run), run)
            elif (
                run.changeover_start < self.now
                and cell not in unbegun
                and self._could_run(cell, run)
            ):
                actual = self._gone_on(run) if run.vacated > self.then else run
                if actual is run:
                    self.begun[cell] = self.planned.pop(cell)
                else:
                    self._put(cell, actual, run)
            else:
                continue
            self.assumed += run.changeover_start >= self.then

    def _before_next(self, cell: Cell, run: Run) -> Run:
        """A later step of its job has begun, so it was done by then."""
        later = min(own for own in self.begun if own[0] == cell[0] and own > cell)
        overlaps = self.book.table.lots[later] > 1
        limit = min(self.now, self.begun[later].end if overlaps else self.begun[later].setup_start)
        return run.ended_by(limit)

    def _could_run(self, cell: Cell, run: Run) -> bool:
        """Its job and its machine were there for it."""
        table, (job, step) = self.book.table, cell
        needs = run.setup_start if table.setup_needs_job else run.start
        earlier = [(job, int(table.source[cell]))]
        if table.source[cell] < 0:
            others = table.predecessors.get(job, ()) if step == table.visits[job].argmax() else ()
            earlier = [(other, int(table.last_step[other])) for other in others]
        for own in earlier:
            if own in self.planned or (own in self._late and self.begun[own].removal_end > needs):
                return False
        lost = self.before.worked(run, run.changeover_start, run.start + 1)
        lost -= self.book.worked(run, run.changeover_start, run.start + 1)
        return (lost <= 0 or run.changeover_start < self.then) and not any(
            other.changeover_start < run.vacated and run.changeover_start < other.vacated
            for other in self._taken.get(self.book.machine_of(run), ())
        )

    def _remember(self, departed: list[tuple[Run, bool]]) -> None:
        """An order that has left the book keeps the machine it is on, unless it is scrapped."""
        for run, is_past in departed:
            if is_past or run.changeover_start < self.now:
                run = self._gone_on(run) if run.vacated > self.then else run
                others = self._taken.get(self.book.machine_of(run), ())
                ends = [o.changeover_start for o in others if o.vacated > run.changeover_start]
                limit = min([self.now if run.step == _SCRAPPED else run.vacated, *ends])
                self.gone.append(run.ended_by(limit))

    def _queue_running(self) -> None:
        """Where several are reported as running on one machine, they take turns from now on."""
        free: dict[object, int] = {}
        running = [(run.start, cell) for cell, run in self.begun.items() if run.vacated > self.now]
        for _, cell in sorted(running):
            run, place = self.begun[cell], self.book.machine_of(self.begun[cell])
            if place in free and cell in self.firm and run.start <= self.now:
                self.notes.append(
                    f"progress: {run.job} and another order are both running at {run.stage}"
                )
                end, last = (
                    self.book.after(run, free[place], self.book.worked(run, self.now, t))
                    for t in (max(run.end, self.now), run.removal_end)
                )
                run = self.begun[cell] = run._replace(end=end, removal_end=last, vacated=last)
            free[place] = run.vacated
