"""Runs the cases of a study that its journal does not have yet."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import closing, contextmanager
from threading import Thread

from hfsrt.heuristic import two_phase
from hfsrt.model.result import Result
from hfsrt.planning.batch import solve_many
from hfsrt.solver import solve
from hfsrt.study.cluster import ClusterLost
from hfsrt.study.design import Case
from hfsrt.study.journal import Journal, Record

METHODS: dict[str, Callable[..., Result]] = {"solve": solve, "two_phase": two_phase}


def run_cases(
    cases: list[Case], journal: Journal, executor: Executor
) -> Generator[str | None, None, None]:
    """Yields once for each case: None, or what went wrong with it."""
    options = dict(journal.settings)
    solver = METHODS[options.pop("method")]
    instances = (case.instance() for case in cases)
    with closing(solve_many(instances, executor=executor, solver=solver, **options)) as outcomes:
        for index, outcome in outcomes:
            if isinstance(outcome, ClusterLost):
                raise outcome
            if isinstance(outcome, Exception):
                yield f"{cases[index].name}: {outcome!r}"
            else:
                record = Record(outcome.objective, outcome.lower_bound, outcome.runtime)
                journal.add(cases[index].name, record)
                yield None


@contextmanager
def local_processes(workers: int) -> Iterator[Executor]:
    """A pool that leaves no worker behind, however it ends."""
    context = multiprocessing.get_context("spawn")
    others = set(multiprocessing.active_children())
    if sys.platform == "win32":
        workers = min(workers, 61)  # all that Windows can wait for
    pool = ProcessPoolExecutor(workers, context, initializer=_follow_parent)
    try:
        yield pool
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive a parent that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def watch() -> None:
        if parent:
            parent.join()
            os._exit(1)

    Thread(target=watch, daemon=True).start()
