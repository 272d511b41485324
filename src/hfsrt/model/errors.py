"""The exceptions that callers are expected to catch."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

_MOST_LISTED = 50


def listing(problems: Sequence[str]) -> str:
    """One problem a line, cut short when there are too many to read."""
    lines = list(problems[:_MOST_LISTED])
    if len(problems) > _MOST_LISTED:
        lines.append(f"... and {len(problems) - _MOST_LISTED} more")
    return "\n".join(lines)


class InputError(ValueError):
    """Bad input. The message names the field, the place and the value."""


class InputWarning(UserWarning):
    """Part of a file was left out, such as a totals row or a column with no meaning here."""


class ScheduleError(InputError):
    """A schedule breaks rules of the model. `problems` has one sentence for each."""

    def __init__(self, problems: Sequence[str]) -> None:
        super().__init__(tuple(problems))
        self.problems = tuple(problems)

    def __str__(self) -> str:
        return listing(self.problems)


class NoSchedule(InputError):
    """The rules leave no schedule, or none was found within the limits.

    Attributes:
        proven: True only if none can exist.
        jobs: The names of the jobs at fault.
        result: Where only deadlines are missed, the plan that misses them least; else None.
    """

    def __init__(
        self, message: str, proven: bool = False, jobs: Sequence[str] = (), result: Any = None
    ) -> None:
        super().__init__(message, proven, tuple(jobs), result)
        self.proven, self.jobs, self.result = proven, tuple(jobs), result

    def __str__(self) -> str:
        return str(self.args[0])


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `result` is what the call would have returned at that moment."""

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "interrupted; the best so far is in .result"
