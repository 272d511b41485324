"""Each local search of the line alone."""

import numpy as np
import pytest
from helpers import boards
from oracle import random_line

import hfsrt
from hfsrt._line.local.order_annealing import OrderAnnealing
from hfsrt._line.local.queue_annealing import QueueAnnealing
from hfsrt._line.local.stage_sweeps import SweepSearch
from hfsrt.search.line.board import LineBoard

SEARCHES = {
    "sweeps": lambda board: SweepSearch(board.line, 1),
    "orders": lambda board: OrderAnnealing(board.line, 1),
    "queues": lambda board: QueueAnnealing(board.line, board.mirror, 1),
}


def improved(kind, board, lower, work):
    """The value of the jobs in their given order, and the value that the search gets from there."""
    search = SEARCHES[kind](board)
    first, begin = board.line.retime(np.arange(board.line.size))
    search.adopt(first, begin)
    while search.work < work and search.value > lower:
        search.run(lower, 20_000)
        assert lower <= board.line.retime(search.found())[0] <= search.value <= first
    return first, search.value


@pytest.mark.parametrize("kind", SEARCHES)
def test_reports_truly_and_nearly_always_reaches_the_optimum(kind):
    reached = [improved(kind, board, best, 10**7)[1] == best for board, best in boards()]
    assert np.mean(reached) >= 0.9


@pytest.mark.parametrize("kind", SEARCHES)
def test_reports_truly_on_larger_lines_with_every_field(kind):
    better = []
    for seed in range(40):
        shape = [(15, 8), (16, 2), (31, 4), (64, 3), (270, 3)][seed % 5]
        data, objective = random_line(seed, shape=shape, most_machines=8)
        board = LineBoard(hfsrt.Instance(**data), objective)
        first, value = improved(kind, board, board.lower, 4 * 10**6)
        better.append(value < first or first == board.lower)
    assert np.mean(better) >= 0.8


def test_queues_outdo_orders_on_a_long_line():
    board = LineBoard(hfsrt.generate(120, [4] * 10, processing=99, removal=0), "makespan")
    orders, queues = (improved(kind, board, 0, 3 * 10**7)[1] for kind in ("orders", "queues"))
    assert queues < orders


@pytest.mark.parametrize(
    ("jobs", "machines", "top", "suits"),
    [
        (100, [64, 2], 99, True),
        (100, [65, 2], 99, False),
        (300, [2, 2, 2], 3 * 10**12, True),
        (300, [2, 2, 2], 15 * 10**12, False),
        (10_000, [16, 16], 99, False),
        (1, [1, 1], 99, False),
    ],
)
def test_queues_refuse_what_would_overflow_or_outlast_a_slice(jobs, machines, top, suits):
    line = hfsrt.generate(jobs, machines, processing=top, removal=0)
    board = LineBoard(line, "makespan")
    assert QueueAnnealing.suits(board.line) == suits
    if suits:
        improved("queues", board, board.lower, 5 * 10**6)
    else:
        with pytest.raises(ValueError, match="does not suit"):
            QueueAnnealing(board.line, board.mirror, 1)
    result = hfsrt.solve(line, work_limit=10**7)
    assert hfsrt.verify(line, result.schedule) == result.objective
