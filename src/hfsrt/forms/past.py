"""What a running plan has already begun."""

from __future__ import annotations

from dataclasses import dataclass

from hfsrt.model.checks import Flags, Ints


@dataclass(frozen=True, slots=True)
class Past:
    """Arrays are [job, step]. The kept operations begin their queues, and their jobs' routes.

    Each stays on its `machine`, and its setup begins at the working tick `first`: exactly so if it
    has `begun`, or else no sooner. All others take their machines from `resume` on, by the clock.
    For them, `machine` and `first` are as in the running plan, and `machine` is -1 if they are new.
    """

    kept: Flags
    begun: Flags
    machine: Ints
    first: Ints
    resume: tuple[Ints, ...]
