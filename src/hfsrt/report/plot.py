"""The Gantt chart in matplotlib, for PNG, PDF and figures of your own."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING, Any

from hfsrt.model.errors import InputError
from hfsrt.model.result import Result
from hfsrt.model.units import CLOCK
from hfsrt.report.plan import Plan, job_colour

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError(
            "PNG, PDF and plot_gantt need matplotlib: install hfsrt with the extra 'plot', "
            "or save as SVG or HTML"
        ) from None


def plot_gantt(result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw a lane for each machine and a colour for each job, on `ax` or on a new figure."""
    require_matplotlib()
    plan = Plan(result)
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=_size(plan), layout="constrained")[1]
    _draw(plan, ax)
    return ax


def plan_image(plan: Plan, kind: str) -> bytes:
    require_matplotlib()
    from matplotlib.figure import Figure

    figure, output = Figure(figsize=_size(plan), layout="constrained"), io.BytesIO()
    _draw(plan, figure.subplots())
    figure.savefig(output, format=kind, dpi=150)
    return output.getvalue()


def _size(plan: Plan) -> tuple[float, float]:
    return 12, min(1.4 + 0.36 * len(plan.lanes), 100)


def _draw(plan: Plan, ax: Axes) -> None:
    from matplotlib.patches import Patch, Rectangle

    scale, unit = plan.instance.scale, plan.instance.unit
    hatches = {"setup": "....", "processing": "", "removal": "////"}
    for row, lane in enumerate(plan.lanes):
        colours = [job_colour(op.job) for op in lane.operations]
        edge = 0.4 if len(colours) < 100 else 0
        for part, hatch in enumerate(hatches.values(), 1):
            spans = [
                (op[part] / scale, (op[part + 1] - op[part]) / scale) for op in lane.operations
            ]
            if any(width for _, width in spans):
                style: dict[str, Any] = {"edgecolor": "#4a5461", "linewidth": edge, "hatch": hatch}
                ax.broken_barh(spans, (row - 0.4, 0.8), facecolors=colours, **style)
        for job, begin, _, _, free in lane.operations:
            if (free - begin) * 130 > plan.horizon * min(len(plan.jobs[job]) + 1, 6):
                left = (begin + plan.horizon / 400) / scale
                label = ax.text(left, row, plan.jobs[job], va="center", size=8, parse_math=False)
                box = Rectangle((begin / scale, row - 0.4), (free - begin) / scale, 0.8)
                label.set(clip_on=True, in_layout=False)
                label.set_clip_path(box.get_path(), box.get_patch_transform() + ax.transData)
    keys = [Patch(fc=job_colour(0), ec="#4a5461", hatch=h, label=k) for k, h in hatches.items()]
    bounds = []
    if plan.is_makespan:
        text = f"lower bound {plan.with_unit(plan.result.lower_bound)}"
        bounds = [ax.axvline(plan.result.lower_bound / scale, color="#b3261e", ls="--", label=text)]
    ax.legend(
        handles=[*keys, *bounds], ncols=4, loc="lower left", bbox_to_anchor=(0, 1), frameon=False
    )
    ax.set_yticks(range(len(plan.lanes)), [lane.label for lane in plan.lanes], parse_math=False)
    ax.set(xlim=(0, 1.02 * plan.horizon / scale), ylim=(len(plan.lanes) - 0.4, -0.6))
    ax.set_xlabel(f"time ({unit})" if unit else "time")
    if unit == CLOCK:
        ax.xaxis.set_major_formatter(lambda value, _: plan.show(round(value * scale)))
