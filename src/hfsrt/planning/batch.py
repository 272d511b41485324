"""Many instances on any executor."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import ExitStack
from queue import Empty, SimpleQueue
from threading import Event
from typing import TYPE_CHECKING, Any

from hfsrt.model.instance import Instance
from hfsrt.model.result import Result
from hfsrt.search.portfolio import usable_cores
from hfsrt.solver import solve

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

# Enough to keep a cluster busy, without holding a million instances in memory.
_MOST_PENDING = 1024


def solve_many(
    instances: Iterable[Instance | Mapping[str, Any]],
    *,
    executor: Executor | None = None,
    solver: Callable[..., Result] = solve,
    **options: Any,
) -> Generator[tuple[int, Result | Exception], None, None]:
    """Yield each instance's index with its result, or with its exception, as it finishes.

    An instance may be given as the arguments of `Instance`. `options` go to `solver`. Without an
    executor, one thread a core is used.
    """
    from concurrent.futures import ThreadPoolExecutor

    pending: dict[Future[Result], int] = {}
    finished: SimpleQueue[Future[Result]] = SimpleQueue()
    waiting = enumerate(instances)
    with ExitStack() as cleanup:
        if executor is None:
            executor = cleanup.enter_context(ThreadPoolExecutor(usable_cores()))
            if options.get("stop") is None:
                options["stop"] = Event()
                cleanup.callback(options["stop"].set)
        cleanup.callback(lambda: [future.cancel() for future in pending])
        while True:
            item = next(waiting, None) if len(pending) < _MOST_PENDING else None
            if item:
                try:
                    future = executor.submit(_solve_one, solver, item[1], options)
                except Exception as error:
                    yield item[0], error
                    continue
                pending[future] = item[0]
                future.add_done_callback(finished.put)
            elif not pending:
                return
            try:
                # An endless wait would not see Ctrl-C on Windows.
                future = finished.get(block=item is None, timeout=0.05)
            except Empty:
                continue
            yield pending.pop(future), _outcome(future)


def _outcome(future: Future[Result]) -> Result | Exception:
    try:
        return future.result()
    except Exception as error:
        return error


def _solve_one(
    solver: Callable[..., Result], instance: Instance | Mapping[str, Any], options: dict[str, Any]
) -> Result:
    return solver(Instance(**instance) if isinstance(instance, Mapping) else instance, **options)
