"""The plan as one HTML page that needs no network."""

from __future__ import annotations

from html import escape
from importlib.resources import files

from hfsrt.model.result import Result, percent
from hfsrt.report.plan import Plan
from hfsrt.report.svg import Chart, legend, plan_svg

_MOST_ZOOMS = 9
_NOTEBOOK_OPERATIONS = 5000


def plan_html(plan: Plan) -> str:
    chart, result = Chart(plan), plan.result
    busiest = max(len(lane.operations) for lane in plan.lanes)
    zooms = min(_MOST_ZOOMS, max(4, busiest.bit_length()))
    figures = {
        result.objective_name.replace("_", " "): plan.with_unit(result.objective),
        "lower bound": plan.with_unit(result.lower_bound),
        "gap": percent(result.gap),
        "jobs": f"{plan.instance.num_jobs:,}",
        "bottleneck": plan.stages[result.bottleneck],
    }
    cards = "".join(f"<div><dt>{k}</dt><dd>{escape(v)}</dd></div>" for k, v in figures.items())
    stages = "".join(
        f"<tr><th>{escape(stage)}</th><td>{machines}</td><td>{share:.0%}</td>"
        f'<td><span class="meter"><span style="width:{share:.1%}"></span></span></td></tr>'
        for stage, machines, share in zip(
            plan.stages, plan.instance.machines, plan.utilisation(), strict=True
        )
    )
    style, script = (files(__package__).joinpath(f"page.{kind}") for kind in ("css", "js"))
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>Production plan</title>
<style>{style.read_text(encoding="utf-8")}</style>
</head>
<body>
<h1>Production plan</h1>
<p id="verdict">{escape(plan.verdict())}</p>
<dl>{cards}</dl>
<div id="tools">
<svg width="360" height="20">{legend()}</svg>
<span class="controls">
<input id="find" type="search" placeholder="Find a job" aria-label="Find a job">
<button id="out">Zoom out</button><button id="in">Zoom in</button><button id="fit">Fit</button>
</span>
</div>
<div id="chart">
<svg width="{chart.label_width}" height="{chart.height}">{chart.labels()}</svg>
<div id="view"><svg id="plot" width="100%" height="{chart.height}">{chart.plot(zooms)}</svg></div>
</div>
<p id="route" class="controls">Click a job to follow its route. Ctrl and the wheel zoom.</p>
<h2>Utilisation</h2>
<table><tr><th>Stage</th><th>Machines</th><th>In use</th><th></th></tr>{stages}</table>
<div id="tip" hidden></div>
<script>{script.read_text(encoding="utf-8")}</script>
</body>
</html>
"""


def notebook_html(result: Result) -> str:
    plan = Plan(result)
    if result.schedule.start.size > _NOTEBOOK_OPERATIONS:
        return f"<p>{escape(plan.verdict())} It is too large to draw here; use write_plan.</p>"
    return f"<p>{escape(plan.verdict())}</p>{plan_svg(plan)}"
