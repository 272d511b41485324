"""Everything that the command writes to standard error."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from threading import Event, Thread
from time import perf_counter

from hfsrt.model.instance import Instance
from hfsrt.model.result import Result, percent
from hfsrt.model.units import show_value
from hfsrt.report.plan import printable

_MOST_NOTES = 20


def complain(message: str) -> None:
    """Print an error, line by line."""
    for line in message.split("\n"):
        print(f"error: {printable(line)}", file=sys.stderr)


def mention(notes: Iterable[str]) -> None:
    """Print the first few notes."""
    notes = list(notes)
    for note in notes[:_MOST_NOTES]:
        print(f"note: {printable(note)}", file=sys.stderr)
    if len(notes) > _MOST_NOTES:
        print(f"note: ... and {len(notes) - _MOST_NOTES} more", file=sys.stderr)


@contextmanager
def live_line(instance: Instance) -> Iterator[Callable[[Result], None] | None]:
    """An `on_progress` that keeps one line up to date, or None if nobody is watching."""
    if not sys.stderr.isatty():
        yield None
        return
    started, done = perf_counter(), Event()
    text, width = "searching", 0

    def remember(result: Result) -> None:
        nonlocal text
        best, bound = (
            show_value(result.objective_name, value, instance.scale, instance.unit)
            for value in (result.objective, result.lower_bound)
        )
        text = f"best {best}  bound {bound}  gap {percent(result.gap)}"

    def draw() -> None:
        nonlocal width
        while not done.wait(0.1):
            line = f"{text}  {perf_counter() - started:.1f} s  (Ctrl-C keeps the best)"
            width = max(width, len(line))
            print(f"\r{line:<{width}}", end="", file=sys.stderr, flush=True)

    painter = Thread(target=draw, daemon=True)
    painter.start()
    try:
        yield remember
    finally:
        done.set()
        painter.join()
        if width:
            print(f"\r{'':<{width + 2}}\r", end="", file=sys.stderr, flush=True)
