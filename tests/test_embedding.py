"""What a service that calls hfsrt relies on."""

import _thread
import gc
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from itertools import count, islice
from multiprocessing import get_context

import pytest
from helpers import BOOK_LINE, BOOK_OPTIMUM, endless_line, endless_stage

import hfsrt


def endless_two_phase():
    return hfsrt.generate(120, [17, 17], processing=10**11)


def replanner(**options):
    running = hfsrt.solve(endless_line(), time_limit=0).schedule
    return hfsrt.replan(endless_line(), running, now=0, **options)


SOLVERS = {
    "solve": partial(hfsrt.solve, endless_line()),
    "two_phase": partial(hfsrt.two_phase, endless_two_phase()),
    "solve_parallel": partial(hfsrt.solve_parallel, **endless_stage()),
    "replan": replanner,
}


@pytest.fixture(params=SOLVERS)
def solver(request):
    before = set(threading.enumerate())
    yield SOLVERS[request.param]
    assert {t for t in threading.enumerate() if t.name == "hfsrt"} <= before


def python(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize("threads", [1, 3])
def test_limits_give_a_schedule_and_their_reason(solver, threads):
    assert solver(time_limit=0, threads=threads).stop_reason == "time_limit"
    result = solver(time_limit=None, work_limit=10**5, threads=threads)
    assert result.status == "feasible"
    assert result.stop_reason in ("work_limit", "finished")
    assert result.lower_bound < result.objective


@pytest.mark.parametrize("threads", [1, 2])
def test_stop_ends_a_search_that_has_no_limit(solver, threads):
    stop = threading.Event()
    threading.Timer(0.05, stop.set).start()
    result = solver(time_limit=None, stop=stop, threads=threads)
    assert (result.status, result.stop_reason) == ("feasible", "stopped")


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_keeps_the_best_result(solver, threads):
    seen = []
    threading.Timer(0.5, _thread.interrupt_main).start()
    with pytest.raises(hfsrt.Interrupted) as caught:
        solver(time_limit=60, threads=threads, on_progress=seen.append)
    result = caught.value.result
    assert (result.status, result.stop_reason) == ("feasible", "interrupted")
    assert all(result.objective <= earlier.objective for earlier in seen)


def test_lower_bound_can_be_stopped_and_interrupted():
    stop = threading.Event()
    stop.set()
    quick = hfsrt.lower_bound(endless_two_phase(), time_limit=None, stop=stop)
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(hfsrt.Interrupted) as caught:
        hfsrt.lower_bound(endless_two_phase(), time_limit=60)
    assert caught.value.result.value >= quick.value > 0


def test_progress_only_improves_and_comes_in_the_callers_thread(solver):
    seen = []

    def watch(result):
        assert threading.current_thread() is threading.main_thread()
        seen.append((result.objective, -result.lower_bound))

    result = solver(work_limit=2 * 10**7, threads=2, on_progress=watch)
    assert len(set(seen)) == len(seen) > 1
    for column in zip(*seen, strict=True):
        assert list(column) == sorted(column, reverse=True)
    assert seen[-1] == (result.objective, -result.lower_bound)


def test_an_exception_in_a_callback_propagates(solver):
    def fail_once_threads_run(result):
        if result.work > 10**6:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        solver(work_limit=10**9, threads=2, on_progress=fail_once_threads_run)


def test_initial_is_never_worsened(solver):
    good = solver(work_limit=2 * 10**7)
    assert solver(time_limit=0).objective > good.objective
    assert solver(time_limit=0, initial=good.schedule).objective <= good.objective
    broken = hfsrt.Schedule(0 * good.schedule.start, good.schedule.machine)
    with pytest.raises(hfsrt.ScheduleError):
        solver(time_limit=0, initial=broken)


@pytest.mark.parametrize(
    "option",
    [
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"time_limit": "1"},
        {"work_limit": -1},
        {"seed": 0.5},
        {"threads": 0},
        {"on_progress": 3},
        {"stop": True},
    ],
)
def test_bad_options_are_named(solver, option):
    with pytest.raises(hfsrt.InputError, match=next(iter(option))):
        solver(**option)


def test_calls_from_many_threads_do_not_disturb_each_other(capfd):
    handler = signal.getsignal(signal.SIGINT)
    call = partial(hfsrt.solve, endless_line(), work_limit=10**7, time_limit=None)
    with ThreadPoolExecutor(6) as pool:
        schedules = list(pool.map(lambda _: call().schedule, range(12)))
    assert schedules == [call().schedule] * 12
    assert capfd.readouterr() == ("", "")
    assert signal.getsignal(signal.SIGINT) is handler


def test_a_call_leaves_nothing_for_the_garbage_collector(solver):
    solver(work_limit=10**7)
    gc.collect()
    gc.disable()
    try:
        solver(work_limit=10**7, threads=2, on_progress=lambda _: None)
        assert gc.collect() == 0
    finally:
        gc.enable()


def test_memory_stays_flat_over_100_000_calls():
    pytest.importorskip("psutil")
    growth = python("""
import gc, psutil, hfsrt
gc.disable()
line = hfsrt.generate(8, [2, 2], seed=3)
def calls(count):
    for i in range(count):
        hfsrt.solve_parallel(2, [3, 3, 2, 2, 2] if i % 10 == 0 else [3, 3, 2], release=None)
        if i % 50 == 0:
            hfsrt.solve(line), hfsrt.two_phase(line)
    return psutil.Process().memory_info().rss
before = calls(3000)
print(calls(100_000) - before)
""")
    assert int(growth) < 2_000_000


@pytest.mark.skipif(sys.platform != "linux", reason="needs an address-space limit")
def test_running_out_of_memory_raises_memory_error():
    outcomes = python("""
import resource, numpy, hfsrt
times = numpy.random.default_rng(0).integers(1, 10**6, 400_000)
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
for spare in range(2, 200, 9):
    resource.setrlimit(resource.RLIMIT_AS, (used + spare * 2**20, -1))
    try:
        print(hfsrt.solve_parallel(50, times, release=times, work_limit=1).status)
    except MemoryError:
        print("MemoryError")
""").split()
    assert outcomes[0] == "MemoryError" != outcomes[-1]


def test_import_loads_only_numpy():
    loaded = python("""
import sys, numpy
before = set(sys.modules)
import hfsrt
hfsrt.solve(hfsrt.generate(9, [2, 2]))
names = {name.split(".")[0] for name in set(sys.modules) - before} - set(sys.stdlib_module_names)
print(*sorted(name for name in names if "cython" not in name and name != "numpy"))
""")
    assert loaded == "hfsrt"


def test_import_refuses_a_numpy_whose_integers_would_overflow():
    refusal = python("""
import numpy
numpy.int_ = numpy.int32  # as numpy 1 has it on Windows
try:
    import hfsrt
except ImportError as error:
    print(error)
""")
    assert "numpy 2 or later" in refusal


@pytest.mark.parametrize("order", [1, -1])
def test_works_beside_ortools(order):
    pytest.importorskip("ortools")
    imports = ["import hfsrt", "from ortools.sat.python import cp_model"][::order]
    code = """
model = cp_model.CpModel()
model.minimize(model.new_int_var(hfsrt.solve_parallel(2, [3, 3, 2, 2, 2]).objective, 9, ""))
solver = cp_model.CpSolver()
solver.solve(model)
print(solver.objective_value)
"""
    assert python("\n".join([*imports, code])) == "6.0"


@pytest.mark.parametrize(
    "make",
    [
        None,
        ThreadPoolExecutor,
        pytest.param(
            partial(ProcessPoolExecutor, mp_context=get_context("spawn")), marks=pytest.mark.pool
        ),
    ],
)
def test_one_bad_instance_does_not_lose_the_rest(make):
    items = [BOOK_LINE, {"machines": [0], "processing": []}, "nonsense", vars(BOOK_LINE)]
    executor = make and make(2)
    outcomes = dict(hfsrt.solve_many(items, executor=executor, time_limit=5))
    if executor:
        executor.shutdown()
    assert outcomes[0].objective == outcomes[3].objective == BOOK_OPTIMUM
    assert all(isinstance(outcomes[i], hfsrt.InputError) for i in (1, 2))


def test_solve_many_yields_as_results_finish_and_can_be_abandoned():
    with ThreadPoolExecutor(2) as pool:
        stop = threading.Event()
        results = hfsrt.solve_many([endless_line(), BOOK_LINE], executor=pool, stop=stop)
        assert next(results)[0] == 1
        stop.set()
        assert next(results)[0] == 0
    unending = hfsrt.solve_many(BOOK_LINE for _ in count())
    assert len(list(islice(unending, 5))) == 5
    unending.close()
