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
from hfsrt.model.operations import Operations
from hfsrt.model.plant_fields import PlantFields
from hfsrt.model.resource import Resource
from hfsrt.model.rules import IDEAL_RULES, NO_RULES
from hfsrt.model.steps import Routes, Steps
from hfsrt.model.units import UNITS

_IDEAL_FIELDS = NO_RULES | IDEAL_RULES | {"processing"}
# They travel with an instance into its outputs, but play no part in comparing two.
_REMARKS = ("labels", "notes", "step_names")

_Entry = TypeVar("_Entry")
ByStage: TypeAlias = tuple[_Entry | None, ...] | None
ByMachine: TypeAlias = tuple[tuple[_Entry, ...] | None, ...] | None


class Instance:
    """A shop and its jobs. It is checked when it is made, and never changes; see `replace`.

    Each of n jobs passes the K stages in order, or follows its own `route`. A stage has parallel
    machines. Times are whole ticks, and jobs, stages, steps and machines count from 0.

    A *table* has a row for each job and a cell for each stage or, with `route`, for each step.
    *By machine* means K lists with an entry for each machine. In a list of K, None gives a stage
    the default. Lists and arrays are both accepted. Bad input raises `InputError`.

    >>> Instance([2, 2], [[4, 3], [6, 2], [2, 5]], removal=[[1, 2], [1, 1], [2, 1]])
    <Instance: 3 jobs, machines [2, 2]>

    Args:
        machines: How many each stage has.
        processing: A table. A cell may list the time on each machine, with None where the job is
            not allowed. A step without setup, processing or removal is skipped.
        removal: A table of machine time after processing.
        removal_needs_job: If false, the job goes on as soon as processing ends.
        setup: A table of machine time directly before processing.
        setup_needs_job: If false, the setup may run before the job arrives.
        transport: A table with one cell fewer a row: the travel to the next step.
        release: When each job arrives.
        due: When each job should leave, or None for a job that is never late.
        available: By machine, when it first comes free.
        job_names: Unique labels; by default "1", "2" and so on.
        stage_names: The same for the stages.
        scale: How many ticks make one `unit` when a plan is shown.
        unit: "ms", "s", "min", "h", "d" or "h:mm:ss".
        speed: By machine. Processing takes its time over the speed, rounded up.
        learning: K lists of percents: what the first, second, ... operation on a machine takes of
            its time. The last one repeats.
        family: Each job's row and column in the next two tables, or a list with one for each step.
            By default each job is its own family.
        changeover: K tables [from][to] of machine time before the setup. A stage may have a list
            of tables, one for each machine.
        removal_after: The same, for time that is added to the removal.
        last_family: By machine, what it ran last, or None.
        breaks: By machine, a list of [begin, end] or [begin, end, every]. Work pauses in them.
        unbroken: K flags: the operation must fit between two breaks.
        precedence: Pairs [a, b]: job b is not released before job a has left.
        max_wait: For each stage but the last, the longest wait before the job's next operation.
            With `route`, the last stage may have an entry too.
        blocking: Flags in the same shape: the job holds its machine until it can go on.
        same_order: All machines take the jobs in one order.
        weight: How much each job counts in the sums; by default 1.
        machine_names: Labels, by machine.
        family_names: A label for each family.
        labels: A dict from a title to a text for each job, which goes along into the outputs.
        notes: Remarks on how the instance was read.
        route: For each job, the stages of its steps. A stage may come again.
        lots: For each job, in how many equal lots it moves on, so that its steps overlap.
        resources: Crews and tools, each a `Resource` or a dict of its fields.
        deadline: When each job must have left, or None.
        pinned: A list of [job, step, machine, start]. The machine or the start may be None.
        step_names: For each job, what its routing calls each step, such as "10" and "20".
        progress: A list of [job, step, machine, start, end] that have really run, or are running.
            No rule applies to them, and a job goes on after its last one.

    Each argument is an attribute of the same name; a plant's field that was not given is None.
    Tables become read-only arrays as wide as the longest route. They hold objects if some cell
    is a list or None.
    """

    __slots__ = ("__dict__", "__weakref__", "_operations")
    _operations: Operations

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
    route: Routes | None = None
    lots: Ints | None = None
    resources: tuple[Resource, ...] | None = None
    deadline: Ints | None = None
    pinned: tuple[tuple[int, int, int | None, int | None], ...] | None = None
    step_names: tuple[tuple[str, ...], ...] | None = None
    progress: tuple[tuple[int, int, int, int, int], ...] | None = None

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
        family: Any = None,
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
        route: Any = None,
        lots: ArrayLike | None = None,
        resources: Any = None,
        deadline: Any = None,
        pinned: Any = None,
        step_names: Any = None,
        progress: Any = None,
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

        steps = Steps(counts, n, route, label)
        vars(self).update(
            machines=counts,
            processing=steps.processing(rows),
            removal=steps.times(removal, "removal"),
            removal_needs_job=checks.flag(removal_needs_job, "removal_needs_job"),
            setup=steps.times(setup, "setup"),
            setup_needs_job=checks.flag(setup_needs_job, "setup_needs_job"),
            transport=steps.times(transport, "transport", fewer=1),
            release=_times(release, "release", n, label),
            due=None if due is None else checks.dates(due, "due", n, label),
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
            "lots": lots,
            "resources": resources,
            "deadline": deadline,
            "pinned": pinned,
            "progress": progress,
        }
        if given := {field: value for field, value in given.items() if value is not None}:
            vars(self).update(PlantFields(steps).check(given))
        if steps.route is not None:
            vars(self)["route"] = steps.route
        if labels is not None:
            vars(self)["labels"] = _labels(labels, n)
        if step_names is not None:
            vars(self)["step_names"] = steps.names(step_names)
        if notes is not None:
            vars(self)["notes"] = tuple(map(str, checks.sequence(notes, "notes")))
        if given or due is not None or route is not None or self.processing.dtype.hasobject:
            _check_table(operations_of(self), label)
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
        """How many jobs there are."""
        return len(self.processing)

    @property
    def num_stages(self) -> int:
        """How many stages there are."""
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
        return contents_of(self) == contents_of(other)

    def __hash__(self) -> int:
        return hash(contents_of(self))

    def __repr__(self) -> str:
        return f"<Instance: {self.num_jobs} jobs, machines {list(self.machines)}>"


def contents_of(instance: Instance) -> tuple[object, ...]:
    """All that makes two instances equal."""
    return tuple((k, _hashable(v)) for k, v in sorted(vars(instance).items()) if k not in _REMARKS)


def _hashable(value: Any) -> object:
    if isinstance(value, np.ndarray):
        return value.ndim, tuple(value.flat) if value.dtype.hasobject else value.tobytes()
    if isinstance(value, tuple) and value and not isinstance(value[0], str):
        return tuple(map(_hashable, value))
    return value


def operations_of(instance: Instance) -> Operations:
    """The instance's table of operations, which is compiled only once."""
    try:
        return instance._operations
    except AttributeError:
        object.__setattr__(instance, "_operations", Operations(vars(instance)))
        return instance._operations


def is_ideal(instance: Instance) -> bool:
    """Whether the reduced form of an ideal line states all its rules."""
    plain = vars(instance).keys() <= _IDEAL_FIELDS and not instance.processing.dtype.hasobject
    return plain or operations_of(instance).rules <= IDEAL_RULES


def _check_table(table: Operations, label: Label) -> None:
    """What no single field shows."""
    checks.check_total(min(max(map(len, table.members)), max(table.machines)), table.extents)
    for job, step, *_ in table.pins:
        if not table.visits[job, step]:
            raise InputError(f"pinned, {label(job)}: step {step} takes no time, so it is skipped")
    if table.stage_order is None:
        for rule in sorted(table.rules & {"blocking", "same_order"}):
            raise InputError(f"{rule}: needs routes that all follow one order of the stages")


def check_instance(instance: object) -> None:
    """Refuse anything else with a clear error."""
    if not isinstance(instance, Instance):
        raise InputError(f"instance: expected an Instance, got {instance!r:.60}")


def machine_counts(machines: Any) -> tuple[int, ...]:
    """The argument `machines`, checked."""
    counts = checks.sequence(machines, "machines (one count for each stage)")
    if not 1 <= len(counts) <= checks.MAX_STAGES:
        raise InputError(f"machines: {len(counts)} stages; there must be 1 to {checks.MAX_STAGES}")
    return tuple(
        checks.whole(count, f"machines, stage {k + 1}", 1, checks.MAX_MACHINES)
        for k, count in enumerate(counts)
    )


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
