"""A Dask cluster as an executor whose work fails, and does not hang, if the scheduler is lost."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from functools import partial
from pkgutil import resolve_name
from threading import Event, Thread
from typing import Any

from hfsrt.model.errors import InputError


class ClusterLost(InputError):
    pass


class _Watched(Executor):
    def __init__(self, client: Any, address: str) -> None:
        self.client, self.executor = client, client.get_executor(pure=False)
        self.pending: set[Future[Any]] = set()
        self.lost = ClusterLost(f"--scheduler {address}: the connection was lost")

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        own: Future[Any] = Future()
        self.pending.add(own)
        own.add_done_callback(self.pending.discard)
        if self.client.status != "running":
            raise self.lost
        try:
            remote = self.executor.submit(fn, *args, **kwargs)
        except Exception:  # the connection can end at any moment, and Dask has no one error for it
            raise self.lost from None
        remote.add_done_callback(lambda done: self._settle(own, done))
        return own

    def _settle(self, own: Future[Any], done: Future[Any] | None) -> None:
        with suppress(InvalidStateError):  # the watcher and Dask may both get here
            if done is None or done.cancelled():
                own.set_exception(self.lost)
            elif error := done.exception():
                own.set_exception(error if self.client.status == "running" else self.lost)
            else:
                own.set_result(done.result())

    def watch(self, over: Event) -> None:
        while not over.wait(0.1):
            for own in self.pending.copy() if self.client.status != "running" else ():
                self._settle(own, None)


def _check_installed(client: Any, address: str) -> None:
    """The scheduler unpacks every task, so it needs the package as much as the workers do."""
    probe = partial(resolve_name, "hfsrt:__version__")
    for whose, run in ("the scheduler", client.run_on_scheduler), ("a worker", client.run):
        try:
            run(probe)
        except ImportError:
            client.close()
            raise InputError(f"--scheduler {address}: install hfsrt on {whose} too") from None


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    """Connect to a running scheduler."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install hfsrt with the extra 'dask'") from None
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
    _check_installed(client, address)
    executor, over = _Watched(client, address), Event()
    Thread(target=executor.watch, args=(over,), daemon=True).start()
    # Dask logs tracebacks for a lost connection, and goes on doing so until the process ends.
    logging.disable(logging.ERROR)
    try:
        yield executor
    finally:
        over.set()
        if client.status == "running":
            logging.disable(logging.NOTSET)
        with suppress(OSError):
            client.close(timeout=2)
