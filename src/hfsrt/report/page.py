"""The plan as one HTML page that needs no network."""

from __future__ import annotations

import json
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from typing import Any

from hfsrt.model.checks import MAX_TIME
from hfsrt.model.result import Result, percent
from hfsrt.report import changes, sentences, style
from hfsrt.report.crews import CrewPlan
from hfsrt.report.loads import Load, loads_by_day, machine_load, stage_loads
from hfsrt.report.orders import Orders
from hfsrt.report.plan import COLOURS, WEEKDAYS, Plan, printable
from hfsrt.report.svg import Chart, plan_svg

_MOST_ZOOMS = 9
_NOTEBOOK_OPERATIONS = 5000
_MOST_ORDERS = 5000
_FEW_ORDERS = 100  # beyond this, with none late, the list is folded away


def plan_html(plan: Plan) -> str:
    """The whole page, with its style and its script inside."""
    chart, orders = Chart(plan), Orders(plan)
    busiest = max(len(lane.operations) for lane in plan.lanes)
    zooms = min(_MOST_ZOOMS, max(4, busiest.bit_length()))
    figures = _figures(plan, orders)
    cards = "".join(f"<div><dt>{k}</dt><dd>{escape(v)}</dd></div>" for k, v in figures.items())
    remarks = [f"{name.capitalize()}: {jobs}." for name, jobs in sentences.changes(plan)]
    if orders.late:
        advice = sentences.due_dates_first(plan, orders.late) or ""
        remarks.insert(0, f"{sentences.late_orders(plan, orders.late, 12)}. {advice}")
    notes = [
        f"Read {sentences.what_was_read(plan.instance)}.",
        *plan.state.notes,
        *plan.instance.notes,
    ]
    headline = sentences.headline(plan, orders.late)
    colourings = {by: style.colours(plan, by) for by in COLOURS}
    legends = ""
    for by, (_, key) in colourings.items():
        legend, width = chart.legend(key)
        hidden = "" if by == plan.colour else ' display="none"'
        legends += (
            f'<svg class="legend" data-by="{by}" width="{width}" height="20"{hidden}>{legend}</svg>'
        )
    choices = "".join(
        f"<option{' selected' if by == plan.colour else ''}>{by}</option>" for by in COLOURS
    )
    data = {
        "names": plan.jobs,
        "short": chart.short_names,
        **{by: c for by, (c, _) in colourings.items()},
    }
    look, script = (files(__package__).joinpath(f"page.{kind}") for kind in ("css", "js"))
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>Production plan</title>
<style>{look.read_text(encoding="utf-8")}</style>
</head>
<body data-jobs="{escape(json.dumps(data))}">
<h1>Production plan{f" from {plan.when(plan.now)}" if plan.now or plan.start else ""}</h1>
{f'<p id="headline">{escape(headline)}</p>' if headline else ""}
<p id="verdict">{escape(sentences.verdict(plan))}</p>
{"".join(f'<p class="remark">{escape(remark)}</p>' for remark in remarks)}
<dl>{cards}</dl>
<div id="tools">
{legends}
<span class="controls">
<label>Colour by <select id="colour">{choices}</select></label>
<input id="find" type="search" placeholder="Find a job" aria-label="Find a job">
<button id="out">Zoom out</button><button id="in">Zoom in</button><button id="fit">Fit</button>
</span>
</div>
<div id="chart">
<svg width="{chart.label_width}" height="{chart.height}">{chart.labels()}</svg>
<div id="view"><svg id="plot" width="100%" height="{chart.height}">{chart.plot(zooms)}</svg></div>
</div>
<p id="route" class="controls">Click a job to follow its route. Ctrl and the wheel zoom.</p>
{_orders(plan, orders)}
{_changes(plan)}
{_days(plan)}
<h2>Machines</h2>
{_machines(plan)}
{_crews(plan, chart.crews)}
<h2>How the file was read</h2>
<ul id="notes">{"".join(f"<li>{escape(printable(note))}</li>" for note in notes)}</ul>
<div id="tip" hidden></div>
<script>{script.read_text(encoding="utf-8")}</script>
</body>
</html>
"""


def _figures(plan: Plan, orders: Orders) -> dict[str, str]:
    """A bound of 0 says nothing, so it gets no gap."""
    result, figures = plan.result, {}
    if plan.instance.due is not None:
        figures["late orders"] = f"{len(orders.late):,}"
        figures["delay in all"] = plan.duration(sum(plan.lateness[job] or 0 for job in orders.late))
    figures[result.objective_name.replace("_", " ")] = plan.value(result.objective)
    if result.lower_bound or not result.gap:
        figures |= {"lower bound": plan.value(result.lower_bound), "gap": percent(result.gap)}
    return figures | {
        "jobs": f"{plan.instance.num_jobs:,}",
        "bottleneck": plan.stages[result.bottleneck],
    }


def _row(cells: Sequence[str | tuple[str, int]], tag: str = "td", attributes: str = "") -> str:
    """A cell may come with the number by which it sorts."""
    parts = (
        f"<{tag}>{escape(cell)}</{tag}>"
        if isinstance(cell, str)
        else f'<{tag} data-sort="{cell[1]}">{escape(cell[0])}</{tag}>'
        for cell in cells
    )
    return f"<tr{attributes}>{''.join(parts)}</tr>"


def _section(title: str, name: str, rows: list[str], opened: bool = True) -> str:
    return (
        f"<details{' open' if opened else ''}><summary><h2>{escape(title)}</h2></summary>"
        f'<div class="scrolled"><table {name}>{"".join(rows)}</table></div></details>'
    )


def _orders(plan: Plan, orders: Orders) -> str:
    dated = plan.instance.due is not None
    header = ["Order", *map(printable, orders.labels), "Finish"]
    rows = [_row([*header, "Due", "Late by", "Why"] if dated else header, "th")]
    for job in orders.all[:_MOST_ORDERS]:
        finish, due, late = orders.finish[job], orders.due(job), plan.is_late(job)
        cells: list[Any] = [plan.jobs[job], *orders.described(job), (plan.when(finish), finish)]
        if dated:
            lateness = plan.lateness[job] or 0
            cells.append(("", MAX_TIME) if due is None else (plan.when(due), due))
            cells += [(plan.duration(lateness) if late else "", lateness), orders.why(job)]
        rows.append(_row(cells, "td", f' data-job="{job}"' + (' class="late"' if late else "")))
    if len(orders.all) > _MOST_ORDERS:
        rows.append(_row([f"and {len(orders.all) - _MOST_ORDERS:,} more in the workbook"]))
    return _section(
        "Orders",
        'id="orders" class="list"',
        rows,
        bool(orders.late) or len(orders.all) <= _FEW_ORDERS,
    )


def _changes(plan: Plan) -> str:
    rows = [_row(changes.HEADER, "th"), *map(_row, changes.rows(plan, _MOST_ORDERS))]
    return _section("What has changed", 'id="changes" class="list"', rows) if rows[1:] else ""


def _days(plan: Plan) -> str:
    rows = [_row(["Day", *plan.stages], "th")]
    for day, shares in loads_by_day(plan).items():
        cells = "".join(
            "<td></td>" if own is None else f'<td style="--load:{min(own, 1):.0%}">{own:.0%}</td>'
            for own in shares
        )
        rows.append(f"<tr><td>{WEEKDAYS[day.weekday()]} {day}</td>{cells}</tr>")
    return _section("Load by day", 'id="days" class="list"', rows) if rows[1:] else ""


def _crews(plan: Plan, crews: list[CrewPlan]) -> str:
    sections = []
    for crew in crews:
        rows = [_row(["From", "To", "Unit", "At", "Order", "For"], "th")]
        rows += [
            _row([plan.when(begin), plan.when(end), str(unit), machine, plan.jobs[job], work])
            for begin, end, unit, machine, job, work in crew.tasks[:_MOST_ORDERS]
            if end > plan.now
        ]
        sections.append(
            _section(f"{crew.name}: {crew.load:.0%} in use", 'class="list crew"', rows, False)
        )
    return "\n".join(sections)


def _machines(plan: Plan) -> str:
    header = ["Machine", *map(str.capitalize, Load._fields), "Stage's load, of its open time", ""]
    rows, loads = [_row(header, "th")], dict(enumerate(stage_loads(plan)))
    for lane in plan.lanes:
        load, stage = machine_load(plan, lane), loads.pop(lane.stage, None)
        cells = [
            lane.label,
            *(f"{share:.0%}" for share in load),
            "" if stage is None else f"{stage:.0%}",
        ]
        meter = "".join(
            f'<span class="{name}" style="width:{share:.1%}"></span>'
            for name, share in load._asdict().items()
        )
        rows.append(
            _row(cells).replace("</tr>", f'<td><span class="meter">{meter}</span></td></tr>')
        )
    why = sentences.about_bottleneck(plan)
    return f'<table id="machines">{"".join(rows)}</table>' + (
        f"<p>{escape(why)}</p>" if why else ""
    )


def notebook_html(result: Result) -> str:
    """The verdict and the chart, for a notebook."""
    plan = Plan(result)
    verdict = escape(sentences.verdict(plan))
    if result.schedule.start.size > _NOTEBOOK_OPERATIONS:
        return f"<p>{verdict} It is too large to draw here; use write_plan.</p>"
    return f"<p>{verdict}</p>{plan_svg(plan)}"
