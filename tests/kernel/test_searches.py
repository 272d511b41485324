"""Each exact search alone against brute force, so that no case can close at the root."""

import random
from collections import Counter

import numpy as np
import pytest
from helpers import ask, assert_all_applied, assert_exact, stage_of, stages
from oracle import parallel_optimum, solved_stages

from hfsrt._bnb import BranchAndBound
from hfsrt._core.search import Outcome
from hfsrt._stage.bounds import formulas
from hfsrt._stage.bounds.covering import Covering
from hfsrt._stage.exact.filling import Filling
from hfsrt._stage.local.annealing import Annealing


def test_branch_and_bound():
    counts = Counter()
    for stage, optimum in (*stages(), *stages(machines=1, ends=(0.5, 1, 1.5))):
        search = BranchAndBound(stage)
        counts += assert_exact(search, stage, optimum)
    assert_all_applied(counts, search)


def test_mirrored_stage_is_equivalent_unless_machines_are_busy():
    for stage, optimum in stages():
        search = BranchAndBound(stage.mirrored())
        assert ask(search, optimum) == Outcome.FOUND
        if stage.all_free:
            assert stage.retime(stage.flip(search.found()))[0] == optimum


def test_filling():
    counts = Counter()
    for seed in range(60):
        rng = random.Random(seed)
        machines, top = rng.randint(2, 5), rng.choice([12, 30, 90, 200])
        time = [rng.randint(top // 3, top) for _ in range(10)]
        stage = stage_of(machines, time, [5] * 10, [0] * 10)
        optimum = stage.level(parallel_optimum(machines, time, [5] * 10, [0] * 10))
        search = Filling(stage, optimum)
        counts += assert_exact(search, stage, optimum)
    del counts["memo"]
    assert all(counts[rule] >= 3 for rule in ("sums", "swaps", "crowded"))


def test_filling_memo_agrees_with_branching_where_brute_force_is_too_slow():
    hits = 0
    for seed in range(40):
        rng = random.Random(seed)
        stage = stage_of(6, [rng.randint(20, 60) for _ in range(16)], None, None)
        search, optimum = Filling(stage, stage.load), formulas.load_bound(stage)
        while ask(search, optimum) == Outcome.REFUTED:
            optimum += 1
        assert_exact(BranchAndBound(stage), stage, optimum)
        hits += search.counters()["memo"]
    assert hits > 3


def test_covering_refutes_only_the_impossible_and_finds_real_schedules():
    refuted = found = 0
    for stage, optimum in stages():
        search = Covering(stage, optimum, 0)
        outcome = ask(search, optimum)
        assert outcome != Outcome.REFUTED
        if outcome == Outcome.FOUND and stage.all_free:
            assert stage.retime(search.found())[0] == optimum
            found += 1
        if max(formulas.job_bound(stage), formulas.load_bound(stage)) < optimum:
            refuted += ask(search, optimum - 1) == Outcome.REFUTED
    assert refuted > 30
    assert found > 100


def test_tightest_jobs_are_a_relaxation():
    tight = 0
    for stage, optimum in stages():
        subset = stage.tightest(4)
        search = BranchAndBound(subset)
        assert ask(search, subset.level(optimum)) == Outcome.FOUND
        if formulas.job_bound(stage) < optimum and subset.objective(0) < optimum:
            tight += ask(search, subset.level(optimum - 1)) == Outcome.REFUTED
    assert tight > 10


def test_annealing_reaches_the_optimum_and_reports_it_truly():
    for stage, optimum in stages():
        search = Annealing(stage, 1)
        search.adopt(*stage.retime(np.arange(stage.count)))
        search.run(optimum, 10**8)
        assert search.value == stage.retime(search.found())[0] == optimum


def test_jackson_begin_times_are_a_schedule():
    for (case, optimum), (stage, _) in zip(solved_stages(), stages(), strict=True):
        value, begin = stage.jackson()
        assert optimum <= stage.objective(stage.retime(begin)[0]) <= stage.objective(value), case


def test_tables_that_would_be_too_large_are_skipped():
    times = [10**12 + 7**i for i in range(9)]
    stage = stage_of(4, times, None, None)
    optimum = parallel_optimum(4, times, [0] * 9, [0] * 9)
    assert not Covering.suits(stage, optimum)
    with pytest.raises(ValueError, match="too large"):
        Covering(stage, optimum, 0)
    assert_exact(Filling(stage, stage.level(optimum)), stage, stage.level(optimum))
