"""Each exact search of the line alone against brute force."""

from collections import Counter
from itertools import product

import pytest
from helpers import ask, assert_all_applied, assert_exact, boards
from oracle import line_optimum

import hfsrt
from hfsrt._core.search import Outcome
from hfsrt._line.bounds.idle_time import route_bound
from hfsrt._line.bounds.time_indexed import TimeIndexed
from hfsrt._line.exact.branching import LineBranchAndBound
from hfsrt.forms.graph import line_graph
from hfsrt.forms.network import Network
from hfsrt.search.line.board import LineBoard
from hfsrt.search.line.parts import LineLearning


def prices_at(board, target):
    relaxation = TimeIndexed(board.line, target, 16)
    ask(relaxation, target)
    return relaxation.prices


def tight_boards():
    """Five jobs for which loads and idle time decide, not routes."""
    shapes = ([2, 2], [60, 20]), ([2, 3], [60, 20]), ([1, 3], [15, 60]), ([3, 1], [60, 15])
    for seed, (machines, tops) in enumerate(shapes * 12):
        line = hfsrt.generate(5, machines, processing=tops, removal=0, seed=seed)
        data = {"machines": line.machines, "processing": line.processing.tolist()}
        board = LineBoard(line, "makespan")
        yield board, line_optimum(data) // board.reduced.unit


@pytest.mark.parametrize("seed", [0, 1], ids=["systematic", "shaken"])
def test_branch_and_bound(seed):
    counts = Counter()
    for board, optimum in (*boards(), *tight_boards()):
        search = LineBranchAndBound(board.line, board.mirror, seed)
        assert_exact(search, board.line, optimum)
        prices = prices_at(board, optimum + 2)
        targets = range(max(optimum - 1, route_bound(board.line)), optimum + 1)
        for target, eager in product(targets, (False, True)):
            search.use_prices(prices.adapted(board.line, target), eager)
            assert ask(search, target) == (Outcome.FOUND if target == optimum else Outcome.REFUTED)
            counts.update(search.counters())
    assert_all_applied(counts, search)


def test_reversed_line_is_equivalent_unless_machines_are_busy():
    for board, optimum in boards():
        search = LineBranchAndBound(board.mirror, board.line)
        search.use_prices(prices_at(board, optimum).adapted(board.mirror, optimum))
        assert ask(search, optimum) == Outcome.FOUND
        if not any(free.any() for free in board.reduced.available):
            assert board.offer(search.found(), mirrored=True) == optimum
            assert ask(search, optimum - 1) == Outcome.REFUTED


def learning_on(board, horizon):
    return LineLearning(Network(line_graph(board.reduced, horizon)))


def test_learning():
    counts = Counter()
    for board, optimum in (*boards(), *tight_boards()):
        search = learning_on(board, optimum + 3)
        assert ask(search, optimum + 3) == Outcome.FOUND
        counts += assert_exact(search, board.line, optimum)
    assert_all_applied(counts, search)


def test_exact_searches_agree_on_lines_large_enough_to_restart_and_forget():
    conflicts = nodes = 0
    for seed in range(30):
        machines = [[3, 3], [2, 3, 2], [2, 2], [1, 2, 1, 2]][seed % 4]
        line = hfsrt.generate(11 - len(machines) // 2, machines, processing=60, seed=seed)
        optimum = hfsrt.solve(line, time_limit=None).objective
        board = LineBoard(line, "makespan")
        learning, shaken = (
            learning_on(board, optimum),
            LineBranchAndBound(board.line, board.mirror, 5),
        )
        assert_exact(learning, board.line, optimum)
        assert_exact(shaken, board.line, optimum)
        for target, outcome in (optimum, Outcome.FOUND), (optimum - 1, Outcome.REFUTED):
            priced = LineBranchAndBound(board.line, board.mirror)
            if target >= route_bound(board.line):
                priced.use_prices(prices_at(board, target).adapted(board.line, target))
            assert ask(priced, target) == outcome
        conflicts, nodes = max(conflicts, learning.nodes), max(nodes, shaken.nodes)
    assert conflicts > 5000
    assert nodes > 5000
