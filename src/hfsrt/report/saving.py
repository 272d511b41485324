"""Saves a plan in the format that its file name asks for."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from hfsrt.io.files import check_writable, write_atomically
from hfsrt.model.errors import InputError
from hfsrt.report.page import plan_html
from hfsrt.report.plan import Plan
from hfsrt.report.plot import plan_image, require_matplotlib
from hfsrt.report.records import plan_csv, plan_json
from hfsrt.report.svg import plan_svg
from hfsrt.report.workbook import plan_workbook

_WRITERS: dict[str, Callable[[Plan], str | bytes]] = {
    ".csv": plan_csv,
    ".json": plan_json,
    ".xlsx": plan_workbook,
    ".svg": plan_svg,
    ".html": plan_html,
    ".png": partial(plan_image, kind="png"),
    ".pdf": partial(plan_image, kind="pdf"),
}


def check_plan_path(path: Path) -> None:
    """Refuse a path that no plan can be saved to."""
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path}: the name must end in one of {', '.join(_WRITERS)}")
    if path.suffix.lower() in (".png", ".pdf"):
        require_matplotlib()
    check_writable(path)


def save_plan(plan: Plan, path: Path) -> None:
    """Atomically, in the format of the path's extension."""
    check_plan_path(path)
    try:
        contents = _WRITERS[path.suffix.lower()](plan)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    write_atomically(path, contents)
