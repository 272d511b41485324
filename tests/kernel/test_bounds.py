"""Each bound never exceeds the brute-force optimum, and beats the simple ones on some cases."""

import pytest
from helpers import stage_of, stages

from hfsrt._stage import bounds


def simple(stage):
    return max(bounds.job_bound(stage), bounds.load_bound(stage))


RULES = {
    "crowding": bounds.crowding_bound,
    "ends": lambda stage: bounds.ends_bound(stage, simple(stage)),
    "subset": lambda stage: max(bounds.subset_bound(stage, r)[0] for r in range(stage.count)),
    "mirrored subset": lambda stage: bounds.subset_bound(stage.mirrored(), 1)[0],
}


@pytest.mark.parametrize("rule", [bounds.job_bound, bounds.load_bound])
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
    assert bounds.load_bound(stage_of(2, [3, 4], [0, 0], [0, 0], [0, 101])) == 7
