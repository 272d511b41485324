"""The fields that hold times, and an instance in finer ticks."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from hfsrt.model.instance import Instance
from hfsrt.model.resource import Resource

_ONLY_TIMES = (
    *("processing", "removal", "setup", "transport", "release", "due", "delivery", "available"),
    *("changeover", "removal_after", "breaks", "max_wait", "deadline"),
)
_DEEPEST = 4  # breaks: stage, machine, break, time
_FIRST_TIME = 3  # in a pin, and in an entry of progress


def map_times(value: Any, change: Callable[[Any], Any], depth: int = 0) -> Any:
    """Nested lists like `value`, with everything but None changed."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple) and depth < _DEEPEST:
        return [map_times(item, change, depth + 1) for item in value]
    return None if value is None else change(value)


def changed_times(field: str, value: Any, change: Callable[[Any], Any]) -> Any:
    """An argument of `Instance` with every time in it changed. What is malformed stays so."""
    if field in _ONLY_TIMES:
        return map_times(value, change)
    if field == "resources" and isinstance(value, list | tuple):
        given = (asdict(one) if isinstance(one, Resource) else one for one in value)
        return [
            {**one, "breaks": map_times(one.get("breaks"), change)}
            if isinstance(one, Mapping)
            else one
            for one in given
        ]
    if field in ("pinned", "progress") and isinstance(value, list | tuple):
        return [
            [*pin[:_FIRST_TIME], *map_times(pin[_FIRST_TIME:], change)]
            if isinstance(pin, list | tuple)
            else pin
            for pin in value
        ]
    return value


def rescaled(instance: Instance, scale: int) -> Instance:
    """`scale` is a multiple of the instance's. Speeds and learning then round more finely."""
    factor = scale // instance.scale
    fields = vars(instance).items()
    changed = {field: changed_times(field, value, lambda t: t * factor) for field, value in fields}
    return Instance(**{**changed, "scale": scale})


def coarser(instance: Instance, factor: int) -> Instance | None:
    """In ticks that are so many times as long, if all its times are whole there."""
    rests: set[int] = set()

    def divided(time: int) -> int:
        rests.add(time % factor)
        return time // factor

    changed = {f: changed_times(f, value, divided) for f, value in vars(instance).items()}
    return None if any(rests) else Instance(**{**changed, "scale": instance.scale // factor})
