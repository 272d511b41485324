"""The bound from prices on machine time, for the sums over the jobs.

Prices are found on a coarse grid first, and then on ever finer ones. After each, they are put to
the proof on a finer grid still, since a bound loses about one period for each job.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from hfsrt._plant.bounds.price_search import PriceSearch
from hfsrt._plant.bounds.time_grid import TimeGrid
from hfsrt._plant.exact.queue_tree import QueueTree
from hfsrt._plant.local.appending import Appender
from hfsrt.model.checks import Ints
from hfsrt.model.objectives import JOB_SUMS
from hfsrt.model.timeline import Timeline
from hfsrt.search.parts import Part, Steps, slice_after
from hfsrt.search.plant.board import PlantBoard
from hfsrt.search.plant.first_plan import offer_order

# The share of effort, where a general search has 1. After each grid it grows if that has promised
# to close so much of the gap, and otherwise shrinks. More gives a better bound and a worse plan.
_SHARE, _MOST_SHARE = 0.9, 4
_GROWTH, _FADING = 1.3, 0.85
_WORTHWHILE = 0.02
_FIRST_PERIODS = 16
_MOST_CELLS = 2_000_000  # of one grid, at about 30 bytes each
_ROUNDS, _LAST_ROUNDS = 160, 1000  # on a grid: more find better prices, and refine it later
_ROUNDS_A_LOOK = 10
_PROOF_SHIFT = 3  # the grid of a proof is 2 ** this times as fine
_HORIZON = 1.1  # time is priced up to so many times the end of the best plan
_DELAY = 20_000  # work for each operation, in which other parts settle easy cases and find a plan


def pricing_parts(board: PlantBoard, threads: int = 1) -> list[Part]:
    """None unless the objective has a sum over the jobs."""
    cells = 2 * _FIRST_PERIODS * TimeGrid.modes(board.shop)
    if not board.form.goal.mix.keys() & JOB_SUMS or cells > _MOST_CELLS or not board.shop.visits:
        return []
    part = Pricing(board).part
    part.weight *= threads  # as the searches have a copy for each
    return [part]


class Pricing:
    """`part` runs its steps in a portfolio."""

    def __init__(self, board: PlantBoard) -> None:
        self.board, self.best = board, 0
        # A bound gains far more than a plan can, so it would take all effort from the searches.
        self.part = Part("prices", self.steps(), _SHARE, _DELAY * board.shop.visits, earns=False)

    def _upper(self) -> int:
        return self.board.upper - self.board.other_terms()

    def steps(self) -> Steps:
        """They end by themselves."""
        board, form = self.board, self.board.form
        if not board.has_plan:
            return
        times = Timeline(form.instance, board.schedule(board.best[1])[2])
        horizon = int(_HORIZON * times.values()["makespan"]) + 1
        grid = partial(TimeGrid, board.shop, board.needs, form.least.changeover, horizon)
        finest = (TimeGrid.modes(board.shop) * horizon // _MOST_CELLS).bit_length()
        coarsest = max(finest, (horizon // _FIRST_PERIODS).bit_length() - 1)
        search = None
        for shift in range(coarsest, finest - 1, -1):
            lower, rounds = board.lower, _ROUNDS if shift > finest else _LAST_ROUNDS
            search = PriceSearch(grid(shift, True), board.leaves, self._upper(), search)
            if shift == coarsest:
                machine = np.where(times.runs, form.plan_of(times)[1], -1)
                worth = _cost_of_delay(times, form.goal.mix)
                search.start_from(machine, times.first - times.changeover, times.last, worth)
            yield from self._run(search, rounds)
            proof = grid(max(finest, shift - _PROOF_SHIFT), False)
            yield from self._prove(PriceSearch(proof, board.leaves, self._upper(), search))
            yield offer_order(board, Appender(board.shop), search.mean_starts())
            promised = max(board.lower, search.bound + board.other_terms())
            pays = promised - lower >= _WORTHWHILE * (board.upper - lower)
            self.part.weight = min(_MOST_SHARE, self.part.weight * (_GROWTH if pays else _FADING))

    def _run(self, search: PriceSearch, rounds: int) -> Steps:
        while search.rounds < rounds and not search.stalled:
            before = search.work
            look = min(rounds, search.rounds + _ROUNDS_A_LOOK)
            search.run(self._upper(), look, slice_after(before))
            yield search.work - before + 3000

    def _prove(self, search: PriceSearch) -> Steps:
        board = self.board
        yield from self._run(search, 1)
        is_best = search.bound > self.best
        self.best = max(self.best, search.bound)
        board.prove_job_sums(search.bound, "prices on machine time")
        if is_best and QueueTree.suits(board.shop):
            before, board.prices = search.work, search.best_prices()
            yield search.work - before + 3000


def _cost_of_delay(times: Timeline, mix: dict[str, int]) -> Ints:
    """What a tick more of each operation would cost: the weight of the jobs that it holds up."""
    table, worth = times.table, np.zeros_like(times.start)
    rate = mix.get("total_flow_time", 0) + mix.get("total_tardiness", 0) * (
        times.leaves > table.due
    )
    jobs = np.flatnonzero(table.last_step >= 0)
    worth[jobs, table.last_step[jobs]] = (rate * table.weight)[jobs]
    queued = times.previous >= 0
    queued &= times.vacated.flat[times.previous] + times.changeover >= times.first
    operations = np.flatnonzero(times.runs)
    for at in operations[times.start.flat[operations].argsort(kind="stable")][::-1].tolist():
        if queued.flat[at]:
            worth.flat[times.previous.flat[at]] += worth.flat[at]
        elif table.source.flat[at] >= 0:
            worth[at // table.width, table.source.flat[at]] += worth.flat[at]
    return worth
