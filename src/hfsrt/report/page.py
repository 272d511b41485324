"""The plan as one HTML page that needs no network."""

from __future__ import annotations

import json
from html import escape
from importlib.resources import files

from hfsrt.model.result import Result, percent
from hfsrt.report import sentences, style
from hfsrt.report.loads import Load, machine_load, stage_loads
from hfsrt.report.orders import Orders
from hfsrt.report.plan import COLOURS, Plan, printable
from hfsrt.report.svg import Chart, plan_svg

_MOST_ZOOMS = 9
_NOTEBOOK_OPERATIONS = 5000
_MOST_ORDERS = 5000
_FEW_ORDERS = 100  # beyond this, with none late, the list is folded away


def plan_html(plan: Plan) -> str:
    chart, result, orders = Chart(plan), plan.result, Orders(plan)
    busiest = max(len(lane.operations) for lane in plan.lanes)
    zooms = min(_MOST_ZOOMS, max(4, busiest.bit_length()))
    figures = {
        result.objective_name.replace("_", " "): plan.value(result.objective),
        "lower bound": plan.value(result.lower_bound),
        "gap": percent(result.gap),
        "jobs": f"{plan.instance.num_jobs:,}",
        **({} if plan.instance.due is None else {"late orders": f"{len(orders.late):,}"}),
        "bottleneck": plan.stages[result.bottleneck],
    }
    cards = "".join(f"<div><dt>{k}</dt><dd>{escape(v)}</dd></div>" for k, v in figures.items())
    remarks = [f"{name.capitalize()}: {jobs}." for name, jobs in sentences.changes(plan)]
    if orders.late:
        advice = sentences.due_dates_first(plan, orders.late) or ""
        remarks.insert(0, f"{sentences.late_orders(plan, orders.late, 12)}. {advice}")
    notes = [f"Read {sentences.what_was_read(plan.instance)}.", *plan.instance.notes]
    colourings = {by: style.colours(plan, by) for by in COLOURS}
    legends = ""
    for by, (_, key) in colourings.items():
        legend, width = chart.legend(key)
        hidden = ' display="none"' * (by != plan.colour)
        legends += (
            f'<svg class="legend" data-by="{by}" width="{width}" height="20"{hidden}>{legend}</svg>'
        )
    choices = "".join(f"<option{' selected' * (by == plan.colour)}>{by}</option>" for by in COLOURS)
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
<h1>Production plan</h1>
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
<h2>Machines</h2>
{_machines(plan)}
<h2>How the file was read</h2>
<ul id="notes">{"".join(f"<li>{escape(printable(note))}</li>" for note in notes)}</ul>
<div id="tip" hidden></div>
<script>{script.read_text(encoding="utf-8")}</script>
</body>
</html>
"""


def _row(cells: list[str], tag: str = "td", attributes: str = "") -> str:
    return f"<tr{attributes}>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"


def _orders(plan: Plan, orders: Orders) -> str:
    dated = plan.instance.due is not None
    header = ["Order", *map(printable, orders.labels), "Finish", *["Due", "Late by", "Why"] * dated]
    rows = [_row(header, "th")]
    for job in orders.all[:_MOST_ORDERS]:
        cells = [plan.jobs[job], *orders.described(job), plan.when(orders.finish[job])]
        if dated:
            due, late = orders.due(job), plan.duration(plan.lateness[job] or 0)
            cells += [
                "" if due is None else plan.when(due),
                late * plan.is_late(job),
                orders.why(job),
            ]
        rows.append(_row(cells, "td", f' data-job="{job}"' + ' class="late"' * plan.is_late(job)))
    if len(orders.all) > _MOST_ORDERS:
        rows.append(_row([f"and {len(orders.all) - _MOST_ORDERS:,} more in the workbook"]))
    opened = " open" * bool(orders.late or len(orders.all) <= _FEW_ORDERS)
    return (
        f"<details{opened}><summary><h2>Orders</h2></summary>"
        f'<div class="scrolled"><table id="orders">{"".join(rows)}</table></div></details>'
    )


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
    plan = Plan(result)
    verdict = escape(sentences.verdict(plan))
    if result.schedule.start.size > _NOTEBOOK_OPERATIONS:
        return f"<p>{verdict} It is too large to draw here; use write_plan.</p>"
    return f"<p>{verdict}</p>{plan_svg(plan)}"
