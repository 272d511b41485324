"""The public functions for reports. Each loads its writer only when it is called."""

from __future__ import annotations

import datetime as dt
import os
from pathlib import Path

from hfsrt.model.result import Result


def write_plan(
    result: Result,
    path: str | os.PathLike[str],
    *,
    start: dt.datetime | str | None = None,
    colour: str = "order",
) -> None:
    """Save as csv, json, xlsx, svg, html, png or pdf, by extension. `start` adds clock times.

    A chart's `colour` goes by "order", "family" or "lateness".
    """
    from hfsrt.io.options import parse_start
    from hfsrt.report.plan import Plan
    from hfsrt.report.saving import save_plan

    save_plan(Plan(result, parse_start(start), colour), Path(path))
