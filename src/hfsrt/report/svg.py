"""The Gantt chart in SVG. Times are percentages of the width, so zooming stretches no text."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape
from itertools import count

from hfsrt.model.units import CLOCK, UNITS
from hfsrt.report.plan import Lane, Operation, Plan, job_colour

WIDTH = 1000  # of the plot before any zoom, in pixels
_LANE, _BAR, _STAGE_GAP, _TOP, _CHARACTER = 30, 24, 10, 24, 7
_FONT = 'font-family="system-ui, Arial, sans-serif" font-size="12" fill="#1b2430"'
_ROUND_SECONDS = (
    1,
    2,
    5,
    10,
    15,
    30,
    60,
    120,
    300,
    600,
    900,
    1800,
    3600,
    7200,
    14400,
    28800,
    43200,
)

_PATTERNS = (
    '<defs><pattern id="hfsrt-removal" width="5" height="5" patternUnits="userSpaceOnUse" '
    'patternTransform="rotate(45)"><rect width="5" height="5" fill="#fff" opacity=".45"/>'
    '<rect width="1.4" height="5" fill="#1b2430" opacity=".55"/></pattern>'
    '<pattern id="hfsrt-setup" width="5" height="5" patternUnits="userSpaceOnUse">'
    '<rect width="5" height="5" fill="#fff" opacity=".6"/>'
    '<circle cx="2.5" cy="2.5" r=".9" fill="#1b2430" opacity=".7"/></pattern></defs>'
)


class Chart:
    """The parts of the chart, which the SVG file and the HTML page lay out differently."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.span = plan, plan.horizon * 1.02
        self.tops = [
            _TOP + _LANE * i + _STAGE_GAP * lane.stage for i, lane in enumerate(plan.lanes)
        ]
        self.bottom = self.tops[-1] + _LANE
        self.height = self.bottom + (40 if plan.start else 26)
        self.label_width = 20 + _CHARACTER * min(32, max(len(lane.label) for lane in plan.lanes))

    def _x(self, ticks: int) -> str:
        return f"{100 * ticks / self.span:.6g}%"

    def labels(self) -> str:
        texts = []
        for lane, top in zip(self.plan.lanes, self.tops, strict=True):
            label = lane.label if len(lane.label) <= 32 else f"{lane.label[:22]}…{lane.label[-9:]}"
            position = f'x="{self.label_width - 10}" y="{top + 19}" text-anchor="end"'
            texts.append(f"<text {position}>{escape(label)}</text>")
        return f"<g {_FONT}>{''.join(texts)}</g>"

    def plot(self, zooms: int = 1) -> str:
        """With an axis for each of `zooms` doublings; all but the first are hidden."""
        parts = [_PATTERNS, f"<g {_FONT}>"]
        for top in self.tops:
            parts.append(f'<rect y="{top + 2}" width="100%" height="{_LANE - 4}" fill="#f1f4f8"/>')
        parts += [self._axis(level) for level in range(zooms)]
        for lane, top in zip(self.plan.lanes, self.tops, strict=True):
            busy = min(
                int(self.plan.instance.available[lane.stage][lane.machine]), self.plan.horizon
            )
            if busy:
                parts.append(
                    f'<rect y="{top + 3}" width="{self._x(busy)}" height="{_BAR}" fill="#c5ccd6">'
                    "<title>Not yet available</title></rect>"
                )
            parts += [self._bar(lane, operation, top + 3) for operation in lane.operations]
        return "\n".join([*parts, self._bound(), "</g>"])

    def _steps(self) -> Iterator[int]:
        """Round distances between ticks, ascending."""
        line = self.plan.instance
        base = 1
        if line.unit == CLOCK or self.plan.start:
            for seconds in (*_ROUND_SECONDS, 86400):
                base, rest = divmod(seconds * 1000 * line.scale, UNITS[line.unit or ""])
                if base and not rest:
                    yield base
        for power in count():
            yield from (max(base, 1) * factor * 10**power for factor in (1, 2, 5))

    def _axis(self, level: int) -> str:
        plan = self.plan
        room = max(70, 125 * bool(plan.start), _CHARACTER * len(plan.show(plan.horizon)) + 20)
        step = next(s for s in self._steps() if s / self.span * (WIDTH << level) >= room)
        parts = ['<g class="axis" display="none">' if level else '<g class="axis">']
        for ticks in range(0, plan.horizon + 1, step):
            x, near_end = self._x(ticks), (1 - ticks / self.span) * (WIDTH << level) < room / 2
            anchor = "end" if near_end else "middle" if ticks else "start"
            text, line = f'<text x="{x}" text-anchor="{anchor}"', f'<line x1="{x}" x2="{x}"'
            parts.append(f'{line} y1="{_TOP}" y2="{self.bottom + 4}" stroke="#d3d9e1"/>')
            parts.append(f'{text} y="{self.bottom + 17}">{plan.show(ticks)}</text>')
            if plan.start:
                clock = plan.clock_text(ticks)[5:]
                parts.append(f'{text} y="{self.bottom + 32}" fill="#5b6675">{clock}</text>')
        return "".join(parts) + "</g>"

    def _bar(self, lane: Lane, operation: Operation, top: int) -> str:
        job, begin, start, end, free = operation
        length = free - begin
        pixels = WIDTH * length / self.span

        def part(first: int, last: int, kind: str) -> str:
            x, width = 100 * (first - begin) / length, 100 * (last - first) / length
            box = f'x="{x:.4g}%" width="{width:.4g}%" height="100%"'
            return f'<rect class="{kind}" {box} fill="url(#hfsrt-{kind})"/>' if last > first else ""

        name = self.plan.jobs[job]
        least = _CHARACTER * min(len(name), 5) + 6
        hidden = ' display="none"' if pixels < least else ""
        return (
            f'<svg class="op" data-job="{job}" x="{self._x(begin)}" y="{top}" '
            f'width="{self._x(length)}" height="{_BAR}">'
            f"<title>{escape(self._details(lane, operation))}</title>"
            f'<rect width="100%" height="100%" fill="{job_colour(job)}"/>'
            f"{part(begin, start, 'setup')}{part(end, free, 'removal')}"
            '<rect class="edge" width="100%" height="100%" fill="none" stroke="#1b2430" '
            'stroke-opacity=".45"/>'
            f'<text x="3" y="16" data-from="{WIDTH * least / pixels:.0f}"{hidden}>'
            f"{escape(name)}</text></svg>"
        )

    def _details(self, lane: Lane, operation: Operation) -> str:
        plan, (job, begin, start, end, free) = self.plan, operation
        lines = [plan.jobs[job], lane.label]
        for name, first, last in (
            ("Setup", begin, start),
            ("Processing", start, end),
            ("Removal", end, free),
        ):
            if last > first:
                lines.append(f"{name}: {plan.show(first)} to {plan.with_unit(last)}")
        if plan.start:
            lines.append(f"{plan.clock_text(begin)} to {plan.clock_text(free)}")
        if plan.instance.due is not None:
            lines.append(f"Due: {plan.with_unit(int(plan.instance.due[job]))}")
        return "\n".join(lines)

    def _bound(self) -> str:
        """A bound on lateness is no point in time, so it has no line."""
        if not self.plan.is_makespan:
            return ""
        bound = self.plan.result.lower_bound
        x, anchor = self._x(bound), "end" if 4 * bound > self.span else "start"
        return (
            f'<line class="bound" x1="{x}" x2="{x}" y1="{_TOP - 6}" y2="{self.bottom + 4}" '
            'stroke="#b3261e" stroke-width="2" stroke-dasharray="5 3"/>'
            f'<text x="{x}" y="13" text-anchor="{anchor}" fill="#b3261e">'
            f"lower bound {self.plan.with_unit(bound)}</text>"
        )


def legend() -> str:
    """360 by 20 pixels."""
    parts = []
    for i, kind in enumerate(("setup", "processing", "removal")):
        box = f'x="{120 * i + 1}" y="3" width="26" height="14"'
        parts.append(f'<rect {box} fill="{job_colour(0)}" stroke="#7b8594"/>')
        if kind != "processing":
            parts.append(f'<rect {box} fill="url(#hfsrt-{kind})"/>')
        parts.append(f'<text x="{120 * i + 33}" y="14">{kind}</text>')
    return f"<g {_FONT}>{''.join(parts)}</g>"


def plan_svg(plan: Plan) -> str:
    chart = Chart(plan)
    left, width, height = chart.label_width, chart.label_width + WIDTH + 10, chart.height + 28
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img" style="max-width:100%;height:auto">\n'
        f"<desc>{escape(plan.verdict())}</desc>"
        f'<rect width="100%" height="100%" fill="#fff"/>{chart.labels()}\n'
        f'<svg x="{left}" width="{WIDTH}" height="{chart.height}">{chart.plot()}</svg>\n'
        f'<g transform="translate({left} {chart.height})">{legend()}</g></svg>\n'
    )
