"""Timings for `pytest bench`. They check the answers, and assert no speed."""

import generated
import pytest
import suites

import hfsrt


@pytest.mark.parametrize("jobs", [20, 100, 1000])
@pytest.mark.parametrize("spread", [0, 5, 50], ids=["packing", "short-ends", "long-ends"])
def test_kernel(benchmark, jobs, spread):
    times = hfsrt.generate(jobs, [1] * 3, processing=[100, *[spread * jobs // 3] * 2]).processing
    ends = {"release": times[:, 1].tolist(), "delivery": times[:, 2].tolist()}
    result = benchmark(hfsrt.solve_parallel, 3, times[:, 0].tolist(), **ends)
    assert result.status == "optimal"


@pytest.fixture(params=[20, 50, 200])
def line(request):
    return hfsrt.generate(request.param, [2, 4], processing=[20, 40], removal=[20, 40])


def test_bound(benchmark, line):
    assert benchmark(hfsrt.lower_bound, line).value <= hfsrt.solve(line).objective


@pytest.mark.parametrize("solver", [hfsrt.two_phase, hfsrt.solve], ids=["two_phase", "solve"])
def test_line(benchmark, line, solver):
    result = benchmark(solver, line)
    assert hfsrt.verify(line, result.schedule) == result.objective


def test_job_shop(benchmark):
    line = hfsrt.Instance(**next(generated.job_shops(0))["input"])
    assert benchmark(hfsrt.solve, line).status == "optimal"


@pytest.mark.parametrize("kind", [generated.workshop, generated.two_sided])
def test_plant(benchmark, kind):
    """A fixed amount of work."""
    objective, fields = kind(generated.Draw("speed", 0, 50))
    line = hfsrt.Instance(**fields)
    result = benchmark(hfsrt.solve, line, objective=objective, work_limit=10**8)
    assert hfsrt.verify(line, result.schedule, objective=objective) == result.objective


@pytest.mark.parametrize("name", generated.SUITES)
def test_a_seed_gives_a_suite(name):
    first, again, other = (list(generated.SUITES[name](seed)) for seed in (0, 0, 1))
    assert first == again != other
    assert all(suites.as_line(case)[0].num_jobs for case in first)
