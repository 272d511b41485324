"""A production line and its jobs, checked once and never changed."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any, NoReturn, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from hfsrt.model import checks
from hfsrt.model.calendar import Breaks
from hfsrt.model.checks import Ints, Label
from hfsrt.model.errors import InputError
from hfsrt.model.plant import Plant
from hfsrt.model.plant_fields import PlantFields, times_by_machine
from hfsrt.model.units import UNITS

TIME_FIELDS = ("processing", "removal", "setup", "transport", "release", "due")
# They travel with an instance into its outputs, but play no part in comparing two.
_REMARKS = ("labels", "notes")

_Entry = TypeVar("_Entry")
ByStage: TypeAlias = tuple[_Entry | None, ...] | None
ByMachine: TypeAlias = tuple[tuple[_Entry, ...] | None, ...] | None


class Instance:
    """Jobs that pass stages of parallel machines in order.

    Times are integers. `scale` of them make one `unit` when a plan is shown. A plant's field that
    was not given is None. `processing` and `due` are arrays of objects if a cell is a list or None.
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
    speed: ByMachine[float] = None
    learning: ByStage[tuple[int, ...]] = None
    family: Ints | None = None
    changeover: ByStage[Ints] = None
    removal_after: ByStage[Ints] = None
    last_family: ByMachine[int | None] = None
    breaks: ByMachine[Breaks] = None
    unbroken: tuple[bool, ...] | None = None
    precedence: tuple[tuple[int, int], ...] | None = None
    max_wait: ByStage[int] = None
    blocking: tuple[bool, ...] | None = None
    same_order: bool = False
    weight: Ints | None = None
    machine_names: ByMachine[str] = None
    family_names: tuple[str, ...] | None = None
    labels: Mapping[str, tuple[str, ...]] | None = None
    notes: tuple[str, ...] = ()

    def __init__(
        self,
        machines: ArrayLike,
        processing: Any,
        *,
        removal: ArrayLike | None = None,
        removal_needs_job: bool = True,
        setup: ArrayLike | None = None,
        setup_needs_job: bool = True,
        transport: ArrayLike | None = None,
        release: ArrayLike | None = None,
        due: Any = None,
        available: Any = None,
        job_names: Any = None,
        stage_names: Any = None,
        scale: int = 1,
        unit: str | None = None,
        speed: Any = None,
        learning: Any = None,
        family: ArrayLike | None = None,
        changeover: Any = None,
        removal_after: Any = None,
        last_family: Any = None,
        breaks: Any = None,
        unbroken: Any = None,
        precedence: Any = None,
        max_wait: Any = None,
        blocking: Any = None,
        same_order: bool = False,
        weight: ArrayLike | None = None,
        machine_names: Any = None,
        family_names: Any = None,
        labels: Mapping[str, Any] | None = None,
        notes: Any = None,
    ) -> None:
        counts = machine_counts(machines)
        rows = checks.sequence(processing, "processing")
        n, stages = len(rows), len(counts)
        if n > checks.MAX_JOBS:
            raise InputError(f"processing: {n:,} jobs; the limit is {checks.MAX_JOBS:,}")
        jobs = checks.names(job_names, "job_names", n)
        if unit is not None and unit not in tuple(UNITS):
            raise InputError(f"unit: {unit!r} is not one of {', '.join(UNITS)}")

        def label(job: int) -> str:
            return checks.numbered(job) if job_names is None else f"job {jobs[job]!r}"

        def table(values: Any, field: str, width: int) -> Ints:
            if values is None:
                return checks.zeros(n, width)
            return checks.frozen(checks.matrix(values, field, n, width, label))

        vars(self).update(
            machines=counts,
            processing=checks.frozen(_processing(rows, counts, label)),
            removal=table(removal, "removal", stages),
            removal_needs_job=checks.flag(removal_needs_job, "removal_needs_job"),
            setup=table(setup, "setup", stages),
            setup_needs_job=checks.flag(setup_needs_job, "setup_needs_job"),
            transport=table(transport, "transport", stages - 1),
            release=_times(release, "release", n, label),
            due=None if due is None else checks.due_dates(due, n, label),
            available=_availability(available, counts),
            job_names=jobs,
            stage_names=checks.names(stage_names, "stage_names", stages),
            scale=checks.whole(scale, "scale", 1),
            unit=unit,
        )
        given = {
            "speed": speed,
            "learning": learning,
            "family": family,
            "changeover": changeover,
            "removal_after": removal_after,
            "last_family": last_family,
            "breaks": breaks,
            "unbroken": unbroken,
            "precedence": precedence,
            "max_wait": max_wait,
            "blocking": blocking,
            "same_order": None if same_order is False else same_order,
            "weight": weight,
            "machine_names": machine_names,
            "family_names": family_names,
        }
        if given := {field: value for field, value in given.items() if value is not None}:
            vars(self).update(PlantFields(counts, n, label).check(given))
        if labels is not None:
            vars(self)["labels"] = _labels(labels, n)
        if notes is not None:
            vars(self)["notes"] = tuple(map(str, checks.sequence(notes, "notes")))
        if given or due is not None or self.processing.dtype.hasobject:
            checks.check_total(min(n, max(counts)), Plant(self).extents())
        else:
            checks.check_horizon(
                min(n, max(counts)),
                {
                    "processing": self.processing,
                    "removal": None if removal is None else self.removal,
                    "setup": None if setup is None else self.setup,
                    "transport": None if transport is None else self.transport,
                },
                {
                    "release": None if release is None else self.release,
                    "available": None if available is None else np.concatenate(self.available),
                },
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

    def _contents(self) -> frozenset[object]:
        return frozenset((k, _hashable(v)) for k, v in vars(self).items() if k not in _REMARKS)

    def __repr__(self) -> str:
        return f"<Instance: {self.num_jobs} jobs, machines {list(self.machines)}>"


def _hashable(value: Any) -> object:
    if isinstance(value, np.ndarray):
        return tuple(value.flat) if value.dtype.hasobject else value.tobytes()
    if isinstance(value, tuple) and value and not isinstance(value[0], str):
        return tuple(map(_hashable, value))
    return value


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


def _processing(rows: Any, counts: tuple[int, ...], label: Label) -> Any:
    try:
        return checks.matrix(rows, "processing", len(rows), len(counts), label)
    except InputError:
        if not any(checks.is_list(row) and any(map(checks.is_list, row)) for row in rows):
            raise
    return times_by_machine(rows, counts, label)


def _times(values: Any, field: str, count: int, label: Label) -> Ints:
    if values is None:
        return checks.zeros(count)
    return checks.frozen(checks.vector(values, field, count, label))


def _availability(available: Any, counts: tuple[int, ...]) -> tuple[Ints, ...]:
    if available is None:
        return tuple(map(checks.zeros, counts))
    rows = checks.sequence(available, "available")
    if len(rows) != len(counts):
        raise InputError(f"available: expected {len(counts)} lists, one a stage, got {len(rows)}")
    return tuple(
        _times(row, f"available, stage {k + 1}", count, machine_label)
        for k, (row, count) in enumerate(zip(rows, counts, strict=True))
    )


def machine_label(index: int) -> str:
    return f"machine {index + 1}"


def _labels(labels: Any, count: int) -> dict[str, tuple[str, ...]]:
    if not isinstance(labels, Mapping):
        raise InputError(f"labels: expected a dict of lists, got {labels!r:.60}")
    for title, texts in labels.items():
        if len(checks.sequence(texts, f"labels, {title!r}")) != count:
            raise InputError(f"labels, {title!r}: expected {count} values, got {len(texts)}")
    return {
        str(title): tuple("" if text is None else str(text) for text in texts)
        for title, texts in labels.items()
    }
