"""The fields that hold times, and an instance in finer ticks."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from hfsrt.model.instance import TIME_FIELDS, Instance

ALL_TIME_FIELDS = (*TIME_FIELDS, "available", "changeover", "removal_after", "breaks", "max_wait")
_DEEPEST = 4  # breaks: stage, machine, break, time


def map_times(value: Any, change: Callable[[Any], Any], depth: int = 0) -> Any:
    """Nested lists like `value`, with everything but None changed."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple) and depth < _DEEPEST:
        return [map_times(item, change, depth + 1) for item in value]
    return None if value is None else change(value)


def rescaled(instance: Instance, scale: int) -> Instance:
    """`scale` is a multiple of the instance's. Speeds and learning then round more finely."""
    factor = scale // instance.scale
    times = {f: map_times(getattr(instance, f), lambda t: t * factor) for f in ALL_TIME_FIELDS}
    return instance.replace(**times, scale=scale)
