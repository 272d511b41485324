"""A production line and its jobs, checked once and never changed."""

from __future__ import annotations

import numbers
from functools import partial
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from hfsrt.model import checks
from hfsrt.model.checks import Ints
from hfsrt.model.errors import InputError
from hfsrt.model.units import UNITS

TIME_FIELDS = ("processing", "removal", "setup", "transport", "release", "due")


class Instance:
    """Jobs that pass stages of identical parallel machines in order.

    Times are non-negative integers. `scale` of them make one `unit` when a plan is shown.
    """

    machines: tuple[int, ...]
    processing: Ints
    removal: Ints
    removal_needs_job: bool
    setup: Ints
    setup_needs_job: bool
    transport: Ints
    release: Ints
    due: Ints | None
    available: tuple[Ints, ...]
    job_names: tuple[str, ...]
    stage_names: tuple[str, ...]
    scale: int
    unit: str | None

    def __init__(
        self,
        machines: ArrayLike,
        processing: ArrayLike,
        *,
        removal: ArrayLike | None = None,
        removal_needs_job: bool = True,
        setup: ArrayLike | None = None,
        setup_needs_job: bool = True,
        transport: ArrayLike | None = None,
        release: ArrayLike | None = None,
        due: ArrayLike | None = None,
        available: Any = None,
        job_names: Any = None,
        stage_names: Any = None,
        scale: int = 1,
        unit: str | None = None,
    ) -> None:
        counts = machine_counts(machines)
        rows = checks.sequence(processing, "processing")
        n, stages = len(rows), len(counts)
        if n > checks.MAX_JOBS:
            raise InputError(f"processing: {n:,} jobs; the limit is {checks.MAX_JOBS:,}")
        jobs = _names(job_names, "job_names", n)
        if unit is not None and unit not in tuple(UNITS):
            raise InputError(f"unit: {unit!r} is not one of {', '.join(UNITS)}")

        def label(job: int) -> str:
            return checks.numbered(job) if job_names is None else f"job {jobs[job]!r}"

        def table(values: Any, field: str, width: int) -> Ints:
            if values is None:
                return checks.frozen(np.zeros((n, width), np.int64))
            return checks.frozen(checks.matrix(values, field, n, width, label))

        def column(values: Any, field: str) -> Ints:
            return checks.frozen(checks.vector(values, field, n, label))

        vars(self).update(
            machines=counts,
            processing=table(rows, "processing", stages),
            removal=table(removal, "removal", stages),
            removal_needs_job=_flag(removal_needs_job, "removal_needs_job"),
            setup=table(setup, "setup", stages),
            setup_needs_job=_flag(setup_needs_job, "setup_needs_job"),
            transport=table(transport, "transport", stages - 1),
            release=column(np.zeros(n, np.int64) if release is None else release, "release"),
            due=None if due is None else column(due, "due"),
            available=_availability(available, counts),
            job_names=jobs,
            stage_names=_names(stage_names, "stage_names", stages),
            scale=checks.whole(scale, "scale", 1),
            unit=unit,
        )
        checks.check_horizon(
            min(n, max(counts)),
            {field: getattr(self, field) for field in TIME_FIELDS[:4]},
            {"release": self.release, "due": self.due, "available": np.concatenate(self.available)},
        )

    @property
    def num_jobs(self) -> int:
        return len(self.processing)

    @property
    def num_stages(self) -> int:
        return len(self.machines)

    def replace(self, **changes: Any) -> Instance:
        """A copy with some arguments changed."""
        idle = {} if any(free.any() for free in self.available) else {"available": None}
        return Instance(**{**vars(self), **idle, **changes})

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("an Instance is immutable; use replace()")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("an Instance is immutable; use replace()")

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Instance, **vars(self)), ()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self._contents() == other._contents()

    def __hash__(self) -> int:
        return hash(self._contents())

    def _contents(self) -> tuple[object, ...]:
        fields = {**vars(self), "available": np.concatenate(self.available)}
        return tuple(v.tobytes() if isinstance(v, np.ndarray) else v for v in fields.values())

    def __repr__(self) -> str:
        return f"<Instance: {self.num_jobs} jobs, machines {list(self.machines)}>"


def check_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"instance: expected an Instance, got {instance!r:.60}")


def machine_counts(machines: Any) -> tuple[int, ...]:
    counts = checks.sequence(machines, "machines (one count for each stage)")
    if not 1 <= len(counts) <= checks.MAX_STAGES:
        raise InputError(f"machines: {len(counts)} stages; there must be 1 to {checks.MAX_STAGES}")
    return tuple(
        checks.whole(count, f"machines, stage {k + 1}", 1, checks.MAX_MACHINES)
        for k, count in enumerate(counts)
    )


def _flag(value: object, field: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{field}: expected true or false, got {value!r:.60}")
    return bool(value)


def _availability(available: Any, counts: tuple[int, ...]) -> tuple[Ints, ...]:
    if available is None:
        return tuple(checks.frozen(np.zeros(count, np.int64)) for count in counts)
    rows = checks.sequence(available, "available")
    if len(rows) != len(counts):
        raise InputError(f"available: expected {len(counts)} lists, one a stage, got {len(rows)}")
    return tuple(
        checks.frozen(checks.vector(row, f"available, stage {k + 1}", count, machine_label))
        for k, (row, count) in enumerate(zip(rows, counts, strict=True))
    )


def machine_label(index: int) -> str:
    return f"machine {index + 1}"


def _names(names: Any, field: str, count: int) -> tuple[str, ...]:
    if names is None:
        return tuple(map(str, range(1, count + 1)))
    names = checks.sequence(names, field)
    if len(names) != count:
        raise InputError(f"{field}: expected {count} names, got {len(names)}")
    places: dict[str, int] = {}
    for place, name in enumerate(names, 1):
        if not isinstance(name, str | numbers.Integral) or not str(name).strip():
            raise InputError(f"{field}, entry {place}: {name!r:.60} is not a name")
        first = places.setdefault(str(name), place)
        if first != place:
            raise InputError(f"{field}: {name!r} is both entry {first} and entry {place}")
    return tuple(places)
