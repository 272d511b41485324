"""Times and breakdowns that are typed as options."""

from __future__ import annotations

import datetime as dt
import math
from argparse import Namespace
from fractions import Fraction

from hfsrt.io.reading.model import nearest
from hfsrt.io.reading.words import key
from hfsrt.io.values.dates import is_date, parse_date, time_of_day
from hfsrt.io.values.times import CellError, parse_time, seconds
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance, operations_of
from hfsrt.model.units import UNITS
from hfsrt.report.plan import stage_title


def ticks(args: Namespace, instance: Instance, text: str, option: str) -> int:
    """A time in the file's unit or, with a start, a date or a time on the start's day."""
    try:
        clock = time_of_day(text) if args.start and text.count(":") == 1 else None
        if is_date(text) or clock is not None:
            if args.start is None:
                raise CellError(f"{text} is a date; give --start")
            day = dt.datetime.combine(args.start, dt.time())
            moment = parse_date(text, args.dates, args.zone) if clock is None else day + clock
            if moment < args.start:
                raise CellError(f"{text} is before the start, {args.start}")
            amount, unit = seconds(moment - args.start)
        else:
            amount, unit = parse_time(text, args.decimal or ".")
    except CellError as error:
        raise InputError(f"{option}: {error}") from None
    if unit and not instance.unit:
        raise InputError(f"{option}: the order book's times have no unit; give --unit")
    ratio = Fraction(UNITS[unit], UNITS[instance.unit]) if unit and instance.unit else 1
    return math.ceil(Fraction(amount) * instance.scale * ratio)


def breakdowns(args: Namespace, line: Instance) -> list[tuple[int, int, int, int]]:
    """A machine goes by its name or by its label in the plan. A stage's name means all of its."""
    stops = []
    for name, *times in args.breakdown:
        groups: dict[str, list[tuple[int, int]]] = {"all": []}
        for k in range(line.num_stages):
            stage = stage_title(line, k)
            for i, own in enumerate(operations_of(line).by_machine("machine_names", k, None)):
                labels = [
                    "all",
                    stage,
                    f"{stage} M{i + 1}",
                    *([own, f"{stage} {own}"] if own else []),
                ]
                for label in dict.fromkeys(labels):
                    groups.setdefault(label, []).append((k, i))
        found = groups.get(name) or next(
            (g for label, g in groups.items() if key(label) == key(name)), None
        )
        if not found:
            raise InputError(f"--breakdown: {name!r} is no machine or stage{nearest(name, groups)}")
        if name != "all" and len({k for k, _ in found}) > 1:
            raise InputError(
                f"--breakdown: several stages have a machine {name!r}; put the stage first"
            )
        begin, end = (ticks(args, line, time, "--breakdown") for time in times)
        if end <= begin:
            raise InputError(f"--breakdown: {times[1]} is not after {times[0]}")
        stops += [(k, i, begin, end) for k, i in found]
    return stops


def span(args: Namespace, instance: Instance, text: str, option: str) -> int:
    """A length of time, such as 8h."""
    return ticks(Namespace(**{**vars(args), "start": None}), instance, text, option)
