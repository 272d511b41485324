"""The state that a saved plan carries, as JSON. A workbook has the same text on a sheet."""

from __future__ import annotations

import datetime as dt
import json
from typing import Any, NamedTuple, TypeVar, get_type_hints

from hfsrt.model.checks import MAX_TIME
from hfsrt.model.errors import InputError
from hfsrt.model.objectives import mix_of
from hfsrt.model.state import Breakdown, Run, State

STATE_VERSION = 1
STATE_SHEET = "State"
STATE_HEADER = "hfsrt state: the next replan reads this; leave it as it is"
_LINE = 2000  # characters in each cell
_TYPES = {kind: list(get_type_hints(kind).values()) for kind in (Run, Breakdown)}
_Row = TypeVar("_Row", Run, Breakdown)


class Saved(NamedTuple):
    """`families` has those of each order's steps, which its machines remember once it has left."""

    state: State
    unit: str | None
    start: dt.datetime | None
    families: dict[str, list[str]]


def state_data(saved: Saved) -> dict[str, Any]:
    """Times are whole ticks."""
    state = saved.state
    return {
        "version": STATE_VERSION,
        **{key: getattr(state, key) for key in ("scale", "now", "objective", "tie_break", "book")},
        "unit": saved.unit,
        "start": saved.start and saved.start.isoformat(" "),
        "breakdowns": [list(own) for own in state.breakdowns],
        "past": [list(own) for own in state.past],
        "left": list(state.left),
        "families": saved.families,
    }


def state_lines(saved: Saved) -> list[str]:
    """Each stands between bars, so that no spreadsheet trims it or takes it for a number."""
    text = json.dumps(state_data(saved))
    return [f"|{text[at : at + _LINE]}|" for at in range(0, len(text), _LINE)]


def from_lines(name: str, lines: list[str]) -> Saved:
    """The way back from `state_lines`."""
    try:
        return from_data(name, json.loads("".join(line[1:-1] for line in lines)))
    except (json.JSONDecodeError, RecursionError):
        raise InputError(f"{name}: its sheet {STATE_SHEET} has been changed; restore it") from None


def from_data(name: str, data: Any) -> Saved:
    """The way back from `state_data`. Every value is checked."""
    if isinstance(data, dict) and data.get("version") not in range(1, STATE_VERSION + 1):
        raise InputError(f"{name}: its state has a version that is not known; upgrade hfsrt")
    try:
        for objective in filter(None, (data["objective"], data["tie_break"])):
            mix_of(objective)
        state = State(
            max(1, _typed(data["scale"], int)),
            _typed(data["now"], int),
            data["objective"],
            data["tie_break"],
            tuple(_row(Breakdown, own) for own in data["breakdowns"]),
            tuple(_row(Run, own) for own in data["past"]),
            tuple(_typed(own, str) for own in data["left"]),
            _typed(data["book"], str),
        )
        families = {job: [_typed(f, str) for f in own] for job, own in data["families"].items()}
        start = data["start"] and dt.datetime.fromisoformat(data["start"])
        return Saved(state, data["unit"] and _typed(data["unit"], str), start, families)
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError(f"{name}: the state that it carries is damaged; restore it") from None


def _typed(value: Any, kind: type) -> Any:
    if type(value) is not kind or (isinstance(value, int) and abs(value) > MAX_TIME):
        raise TypeError
    return value


def _row(kind: type[_Row], values: list[Any]) -> _Row:
    return kind(*(_typed(value, own) for value, own in zip(values, _TYPES[kind], strict=True)))
