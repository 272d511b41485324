"""JSON with exact decimals, and instances in it."""

from __future__ import annotations

import json
from collections.abc import Collection
from dataclasses import asdict
from decimal import Decimal
from difflib import get_close_matches
from functools import partial
from inspect import signature
from typing import Any

import numpy as np

from hfsrt.io.values.times import CellError, decimal_places, exact
from hfsrt.model.checks import whole
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance
from hfsrt.model.resource import Resource
from hfsrt.model.scaling import changed_times
from hfsrt.model.selection import job_lists

INSTANCE_VERSION = 1
_OTHERS = ("machines", "job_names", "scale", "unit", "version")
_LINE_KEYS = (*(key for key in signature(Instance).parameters if key != "notes"), "version")
_PARALLEL_KEYS = ("processing", "release", "due", "delivery", "available", *_OTHERS)


def is_json(name: str, text: str) -> bool:
    return name.lower().endswith(".json") or text.lstrip().startswith("{")


def parse_object(name: str, text: str, newest: int) -> dict[str, Any]:
    """One object, of a version that this release can read."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        seen: dict[str, Any] = {}
        for key, value in pairs:
            if key in seen:
                raise InputError(f"{name}: the key {key!r} is given twice; keep one")
            seen[key] = value
        return seen

    try:
        data = json.loads(text, parse_float=Decimal, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        place = f"{name}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError(f"{name}: is nested too deeply, or has a number too long") from None
    if not isinstance(data, dict):
        raise InputError(f"{name}: expected one JSON object, in braces")
    version = data.pop("version", 1)
    if isinstance(version, bool) or version not in range(1, newest + 1):
        raise InputError(
            f"{name}: version {version!r:.20} is not known; expected {newest}, or upgrade hfsrt"
        )
    return data


def read_arguments(name: str, text: str, parallel: bool) -> dict[str, Any]:
    """The arguments of `Instance` or of `solve_parallel`, with decimal times left as they are."""
    data = parse_object(name, text, INSTANCE_VERSION)
    if not parallel and isinstance(data.get("machines"), int):
        raise InputError(
            f"{name}: machines is one number; give a list with one count for each stage, "
            "or use 'hfsrt parallel' for a single stage"
        )
    _check_keys(name, data, _PARALLEL_KEYS if parallel else _LINE_KEYS)
    if "processing" not in data:
        raise InputError(f"{name}: the key 'processing' is missing")
    return data


def _check_keys(name: str, data: dict[str, Any], known: Collection[str]) -> None:
    problems = []
    for key in data:
        if key not in known:
            close = get_close_matches(key.lower(), list(known), 1)
            hint = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(known)}"
            problems.append(f"{name}: the key {key!r:.60} is not known; {hint}")
    if problems:
        raise InputError("\n".join(problems))


def scale_decimals(name: str, data: dict[str, Any]) -> dict[str, Any]:
    """Multiply all times by the power of ten that makes them whole."""

    places = {0}

    def note_places(value: Any) -> None:
        if isinstance(value, Decimal):
            places.add(decimal_places(exact(value)))

    for field, value in data.items():
        try:
            changed_times(field, value, note_places)
        except CellError as error:
            raise InputError(f"{name}: {field}: {error}") from None
    scale = 10 ** max(places)

    def scaled(field: str, value: Any) -> Any:
        # What is refused later should be shown as it was written.
        if type(value) not in (int, Decimal) or (value < 0 and field not in ("due", "deadline")):
            return value
        return int((value if isinstance(value, int) else exact(value)) * scale)

    times = {f: changed_times(f, value, partial(scaled, f)) for f, value in data.items()}
    return {**times, "scale": scale * whole(data.get("scale", 1), f"{name}: scale", 1)}


def dumps(value: Any, indent: str = "") -> str:
    """Decimals are written digit for digit. Each item of a list of objects gets one line."""
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, dict):
        items = [f"{json.dumps(key)}: {dumps(item, indent + '  ')}" for key, item in value.items()]
        return "{\n  " + ",\n  ".join(items) + "\n}" if not indent else "{" + ", ".join(items) + "}"
    if isinstance(value, list | tuple):
        items = [dumps(item, indent + "  ") for item in value]
        if value and isinstance(value[0], dict):
            return f"[\n{indent}  " + f",\n{indent}  ".join(items) + f"\n{indent}]"
        return "[" + ", ".join(items) + "]"
    return json.dumps(value)


def instance_json(instance: Instance) -> str:
    """Arguments that have their default value are left out."""
    blank = vars(Instance(instance.machines, instance.processing, route=instance.route))
    by_job = job_lists(instance)
    data: dict[str, Any] = {"version": INSTANCE_VERSION}
    for field, value in vars(instance).items():
        plain, default = (_plain(v) for v in (value, blank.get(field)))
        if field in ("machines", "processing", "route") or (plain != default and field != "notes"):
            data[field] = _plain(by_job.get(field, value))
    return dumps(data) + "\n"


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, Resource):
        return {key: _plain(item) for key, item in asdict(value).items() if item is not None}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray) else value
