"""People and tools that operations share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

PHASES = ("setup", "processing", "removal")


@dataclass(frozen=True, slots=True)
class Resource:
    """A crew or a set of tools, for the `resources` of an `Instance`. A dict will do as well.

    An operation takes one unit in each tick in which its machine works on one of the phases.

    Attributes:
        units: How many people or tools there are.
        stages: The stages, counted from 0, whose operations need one.
        name: A label for plans and messages.
        jobs: The jobs that need one there, counted from 0; None for all.
        during: Any of "setup" (with the changeover before it), "processing" and "removal".
        breaks: For each unit, when it is away, written like a machine's breaks.
    """

    units: int
    stages: Sequence[int]
    name: str | None = None
    jobs: Sequence[int] | None = None
    during: Sequence[str] = PHASES
    breaks: Sequence[Sequence[Sequence[int]]] | None = None
