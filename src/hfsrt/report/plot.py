"""The Gantt chart in matplotlib, for PNG, PDF and figures of your own."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING, Any

from hfsrt.model.errors import InputError
from hfsrt.model.result import Result
from hfsrt.model.units import CLOCK
from hfsrt.report import style
from hfsrt.report.fonts import Fonts
from hfsrt.report.plan import Lane, Plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_EDGE = "#4a5461"
# The fill, if it is not the job's colour, and the hatch; in the order of drawing.
_LOOKS = {
    "changeover": (style.CHANGEOVER, ""),
    "setup": ("", "...."),
    "processing": ("", ""),
    "removal": ("", "////"),
    "blocked": (style.BLOCKED, ""),
    "late order": (style.LATE, ""),
    "closed": (style.CLOSED, ""),
    "breakdown": (style.DOWN, ""),
}


def require_matplotlib() -> None:
    """Say which extra to install, if it is missing."""
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError(
            "PNG, PDF and plot_gantt need matplotlib: install hfsrt with the extra 'plot', "
            "or save as SVG or HTML"
        ) from None


def plot_gantt(result: Result, *, ax: Axes | None = None, colour: str = "order") -> Axes:
    """Draw a lane for each machine, on `ax` or on a new figure.

    `colour` goes by "order", "family" or "lateness".
    """
    require_matplotlib()
    plan = Plan(result, None, colour)
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=_size(plan), layout="constrained")[1]
    _draw(plan, ax)
    return ax


def plan_image(plan: Plan, kind: str) -> bytes:
    """The chart as PNG or PDF."""
    require_matplotlib()
    from matplotlib.figure import Figure

    figure, output = Figure(figsize=_size(plan), layout="constrained"), io.BytesIO()
    _draw(plan, figure.subplots())
    figure.savefig(output, format=kind, dpi=150)
    return output.getvalue()


def _size(plan: Plan) -> tuple[float, float]:
    return 12, min(1.6 + 0.36 * len(plan.lanes), 100)


def _draw(plan: Plan, ax: Axes) -> None:
    from matplotlib.patches import Patch

    scale, unit = plan.instance.scale, plan.instance.unit
    colours, key = style.colours(plan, plan.colour)
    fonts = Fonts([*plan.jobs, *key, *(lane.label for lane in plan.lanes)])
    used = {"processing"}
    for row, lane in enumerate(plan.lanes):
        used |= _draw_lane(plan, ax, row, lane, colours)
    _write_names(plan, ax, fonts)
    base = "#d5dae1" if key else style.job_colour(0)
    keys: list[Any] = [
        Patch(fc=fill or base, ec=_EDGE, hatch=hatch, label=kind)
        for kind, (fill, hatch) in _LOOKS.items()
        if kind in used
    ]
    keys += [
        Patch(fc=fill, ec=_EDGE, label=fonts.shown(name).replace("$", r"\$"))
        for name, fill in key.items()
    ]
    if plan.now:
        keys.append(ax.axvline(plan.now / scale, color=style.IN_USE, label="now"))
    if plan.is_makespan:
        text = f"lower bound {plan.with_unit(plan.result.lower_bound)}"
        keys.append(
            ax.axvline(plan.result.lower_bound / scale, color="#b3261e", ls="--", label=text)
        )
    place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1)}
    ax.legend(handles=keys, ncols=8, frameon=False, prop={"family": fonts.families}, **place)
    labels = [fonts.shown(lane.label) for lane in plan.lanes]
    ax.set_yticks(range(len(labels)), labels, parse_math=False, family=fonts.families)
    ax.set(xlim=(0, 1.02 * plan.horizon / scale), ylim=(len(plan.lanes) - 0.4, -0.6))
    if plan.start:
        marks = dict(style.axis_marks(plan, 10))
        ax.set_xticks([ticks / scale for ticks in marks], map("\n".join, marks.values()))
        return
    ax.set_xlabel(f"time ({unit})" if unit else "time")
    if unit == CLOCK:
        ax.xaxis.set_major_formatter(lambda value, _: plan.show(round(value * scale)))


def _draw_lane(plan: Plan, ax: Axes, row: int, lane: Lane, colours: list[str]) -> set[str]:
    """Returns the kinds of bar that it has."""
    bars: dict[str, list[tuple[int, int, str]]] = {kind: [] for kind in _LOOKS}
    for op in lane.past + lane.operations:
        for kind, first, last in op.parts():
            bars[kind].append((first, last, colours[op.job]))
        if plan.is_late(op.job):
            bars["late order"].append((op.changeover_start, op.vacated, ""))
    bars["closed"] = [(first, last, "") for first, last in plan.closed(lane)]
    bars["breakdown"] = [(first, last, "") for first, last in plan.breakdowns(lane)]
    scale, edge = plan.instance.scale, 0.4 if len(lane.operations) < 100 else 0
    for kind, own in bars.items():
        if own:
            fill, hatch = _LOOKS[kind]
            ax.broken_barh(
                [(first / scale, (last - first) / scale) for first, last, _ in own],
                (row + 0.27, 0.13) if kind == "late order" else (row - 0.4, 0.8),
                facecolors=fill or [colour for _, _, colour in own],
                edgecolor=_EDGE,
                linewidth=0 if fill else edge,
                hatch=hatch,
            )
    return {kind for kind, own in bars.items() if own}


def _write_names(plan: Plan, ax: Axes, fonts: Fonts) -> None:
    from matplotlib.patches import Rectangle

    scale, short = plan.instance.scale, style.short_names(plan.jobs)
    for row, lane in enumerate(plan.lanes):
        for op in lane.past + lane.operations:
            begin, length = op.setup_start, op.vacated - op.setup_start
            room = 130 * length / plan.horizon - 1  # in letters
            name = plan.jobs[op.job] if len(plan.jobs[op.job]) <= room else short[op.job]
            if room > min(len(name), 5):
                left = (begin + plan.horizon / 400) / scale
                look: dict[str, Any] = {"size": 8, "family": fonts.families}
                label = ax.text(left, row, fonts.shown(name), va="center", parse_math=False, **look)
                box = Rectangle((begin / scale, row - 0.4), length / scale, 0.8)
                label.set(clip_on=True, in_layout=False)
                label.set_clip_path(box.get_path(), box.get_patch_transform() + ax.transData)
