"""Whole ticks inside, the user's own unit outside."""

from __future__ import annotations

from decimal import Decimal

CLOCK = "h:mm:ss"

# Milliseconds in each unit. Times written as h:mm:ss count seconds.
UNITS = {"ms": 1, "s": 1000, "min": 60_000, "h": 3_600_000, "d": 86_400_000, CLOCK: 1000}


def number(ticks: int, scale: int) -> int | Decimal:
    """Exact whenever `scale` divides a power of ten, as every scale from a file does."""
    return ticks // scale if ticks % scale == 0 else Decimal(ticks) / scale


def show(ticks: int, scale: int, unit: str | None) -> str:
    """A time as its owner would write it, without the name of the unit."""
    if unit != CLOCK:
        return str(ticks) if scale == 1 else f"{Decimal(number(ticks, scale)):f}"
    minutes, rest = divmod(abs(ticks), 60 * scale)
    seconds = ("0" if rest < 10 * scale else "") + show(rest, scale, None)
    return f"{'-' if ticks < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds}"


def with_unit(ticks: int, scale: int, unit: str | None) -> str:
    """A time, and the name of its unit."""
    text = show(ticks, scale, unit)
    return text if unit in (None, CLOCK) else f"{text} {unit}"


def value_number(objective: str, value: int, scale: int) -> int | Decimal:
    """Every objective is a time, but for the weight of the late jobs."""
    return value if objective == "late_jobs" else number(value, scale)


def show_value(objective: str, value: int, scale: int, unit: str | None) -> str:
    """The value of an objective, as people read it."""
    return str(value) if objective == "late_jobs" else with_unit(value, scale, unit)
