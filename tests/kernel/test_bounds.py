"""Each bound never exceeds the brute-force optimum, and beats the simple ones on some cases."""

import numpy as np
import pytest
from helpers import stage_of, stages

import hfsrt
from hfsrt._stage.bounds import formulas


def simple(stage):
    return max(formulas.job_bound(stage), formulas.load_bound(stage))


RULES = {
    "crowding": formulas.crowding_bound,
    "ends": lambda stage: formulas.ends_bound(stage, simple(stage)),
    "ramp": lambda stage: formulas.ramp_bound(stage, simple(stage)),
    "subset": lambda stage: max(formulas.subset_bound(stage, r)[0] for r in range(stage.count)),
    "mirrored subset": lambda stage: formulas.subset_bound(stage.mirrored(), 1)[0],
}


@pytest.mark.parametrize("rule", [formulas.job_bound, formulas.load_bound])
def test_simple_bound_is_valid_and_often_tight(rule):
    gaps = [optimum - rule(stage) for stage, optimum in stages()]
    assert min(gaps) == 0
    assert gaps.count(0) > 20


@pytest.mark.parametrize("rule", RULES)
def test_stronger_bound_is_valid_and_sometimes_stronger(rule):
    stronger = 0
    for stage, optimum in stages():
        assert RULES[rule](stage) <= optimum
        stronger += RULES[rule](stage) > simple(stage)
    assert stronger >= 3


def test_load_bound_does_not_charge_a_machine_that_is_better_left_unused():
    assert formulas.load_bound(stage_of(2, [3, 4], [0, 0], [0, 0], [0, 101])) == 7


@pytest.mark.parametrize("seed", range(4))
def test_both_ends_of_a_long_stage_are_bounded_and_tidied(seed):
    draw = np.random.default_rng(seed).integers
    release, delivery = draw(0, 2000, (2, 10_000))
    time = draw(1, 101, 10_000)
    result = hfsrt.solve_parallel(50, time, release=release, delivery=delivery, work_limit=10**8)
    assert result.status == "optimal"
    assert (result.schedule.start + time + delivery).max() == result.objective
