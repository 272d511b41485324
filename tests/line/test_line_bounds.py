"""The line's bounds against brute force, with negative lags, skipped stages and busy machines."""

from collections import Counter

import numpy as np
from helpers import ask, boards
from oracle import parallel_optimum, random_line, solved_lines

import hfsrt
from hfsrt._core.search import Outcome
from hfsrt._line.bounds.ascent import PriceAscent
from hfsrt._line.bounds.idle_time import idle_bounds, route_bound
from hfsrt._line.bounds.time_indexed import TimeIndexed
from hfsrt._line.problem import Line


def features(board):
    line = board.reduced
    present = {
        "plain": not line.lag.any() and line.occupancy.all(),
        "negative lags": (line.lag < 0).any(),
        "skipped stages": not line.occupancy.all(),
        "busy machines": any(free.any() for free in line.available),
    }
    return [name for name, holds in present.items() if holds]


def test_idle_time_bound_holds_and_is_tight_with_every_feature():
    tight = Counter()
    for board, optimum in boards():
        route, idle = route_bound(board.line), max(idle_bounds(board.line, board.mirror))
        assert max(route, idle) <= optimum
        if route < idle == optimum:
            tight.update(features(board))
    assert len(tight) == 4


def test_start_up_idle_time_sees_what_the_stage_bounds_cannot():
    line = hfsrt.Instance([1, 3], [[4, 30], [4, 30], [4, 30], [4, 30], [4, 30], [4, 31]])
    assert hfsrt.lower_bound(line).value == 65
    assert hfsrt.solve(line, time_limit=0).lower_bound == (4 + 8 + 12 + 181 + 2) // 3


def test_time_indexed_relaxation_holds_and_refutes_with_every_feature():
    refuted = Counter()
    for board, optimum in boards():
        for periods in (3, 64):
            search = TimeIndexed(board.line, optimum, periods)
            assert ask(search, optimum) == Outcome.GAVE_UP
        simple = max(route_bound(board.line), *idle_bounds(board.line, board.mirror))
        if simple < optimum and ask(search, optimum - 1) == Outcome.REFUTED:
            refuted.update(features(board))
    assert len(refuted) == 4


def test_price_ascent_holds_and_refutes_with_every_feature():
    refuted = Counter()
    for board, optimum in boards():
        search = PriceAscent(board.line, optimum + 1)
        simple = max(route_bound(board.line), *idle_bounds(board.line, board.mirror))
        if ask(search, optimum - 1) == Outcome.REFUTED and simple < optimum:
            refuted.update(features(board))
        assert ask(search, optimum) == Outcome.GAVE_UP
    assert len(refuted) == 4


def test_lb1_and_lb2_equal_brute_force():
    for seed in range(80):
        line = hfsrt.generate(2 + seed % 6, [1 + seed % 3, 1 + seed % 4], seed=seed)
        a, b = (line.processing + line.removal).T.tolist()
        zeros, (m1, m2) = [0] * len(a), line.machines
        expected = parallel_optimum(m1, a, zeros, b), parallel_optimum(m2, b, a, zeros)
        assert hfsrt.lower_bound(line) == hfsrt.Bound(max(expected), expected)


def test_stage_bounds_hold_with_every_field_and_after_a_time_out():
    for data, objective, optimum in solved_lines():
        line = hfsrt.Instance(**data)
        quick, full = (
            hfsrt.lower_bound(line, objective=objective, time_limit=t) for t in (0, None)
        )
        assert quick.value <= full.value <= optimum
        assert len(full.by_stage) == line.num_stages
        assert line.num_stages > 1 or full.value == optimum


def test_reversing_twice_changes_nothing():
    data, objective = random_line(3)
    data.pop("available", None)
    line = hfsrt.forms.reduced.reduce(hfsrt.Instance(**data), objective)
    twice = line.reversed().reversed()
    for field in ("occupancy", "lag", "head", "tail"):
        assert (getattr(line, field) == getattr(twice, field)).all()


def test_the_compiled_mirror_is_the_reversed_line():
    for board, _ in boards():
        mirror = Line(board.reduced.reversed())
        for own, expected in zip(board.mirror.retime(None), mirror.retime(None), strict=True):
            assert np.array_equal(own, expected)
