"""The Gantt chart in SVG. Times are percentages of the width, so zooming stretches no text."""

from __future__ import annotations

from bisect import bisect_left
from html import escape

from hfsrt.model.calendar import Calendar
from hfsrt.report import style
from hfsrt.report.plan import Lane, Operation, Plan, printable
from hfsrt.report.sentences import verdict

WIDTH = 1000  # of the plot before any zoom, in pixels
_LANE, _BAR, _STAGE_GAP, _TOP, _CHARACTER = 30, 24, 10, 24, 7
_FONT = 'font-family="system-ui, Arial, sans-serif" font-size="12" fill="#1b2430"'
_FILLS = {
    "changeover": style.CHANGEOVER,
    "setup": "url(#hfsrt-setup)",
    "removal": "url(#hfsrt-removal)",
    "blocked": style.BLOCKED,
}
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
        self.colours, self.key = style.colours(plan, plan.colour)
        self.short_names = style.short_names(plan.jobs)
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
            free = int(self.plan.instance.available[lane.stage][lane.machine])
            parts += [self._bar(lane, operation, top + 3) for operation in lane.operations]
            # Over the bars, since work pauses there.
            for first, last in [(0, min(free, self.plan.horizon))] * bool(free) + self.plan.closed(
                lane
            ):
                parts.append(
                    f'<rect class="closed" x="{self._x(first)}" y="{top + 2}" '
                    f'width="{self._x(last - first)}" height="{_LANE - 4}" fill="{style.CLOSED}" '
                    'opacity=".88" pointer-events="none"/>'
                )
        return "\n".join([*parts, self._bound(), "</g>"])

    def _axis(self, level: int) -> str:
        plan, width = self.plan, WIDTH << level
        room = max(95 if plan.start else 70, _CHARACTER * len(plan.show(plan.horizon)) + 20)
        parts = ['<g class="axis" display="none">' if level else '<g class="axis">']
        for ticks, texts in style.axis_marks(plan, width / room / 1.02):
            x, left = self._x(ticks), ticks / self.span * width
            anchor = "end" if width - left < room / 3 else "middle" if left > room / 3 else "start"
            parts.append(
                f'<line x1="{x}" x2="{x}" y1="{_TOP}" y2="{self.bottom + 4}" stroke="#d3d9e1"/>'
            )
            for text, rest in zip(
                texts,
                (f'"{self.bottom + 17}"', f'"{self.bottom + 32}" fill="#5b6675"'),
                strict=False,
            ):
                parts.append(f'<text x="{x}" text-anchor="{anchor}" y={rest}>{text}</text>')
        return "".join(parts) + "</g>"

    def _bar(self, lane: Lane, operation: Operation, top: int) -> str:
        job, begin = operation.job, operation.changeover_start
        length = max(1, operation.vacated - begin)

        def share(ticks: int) -> str:
            return f"{100 * ticks / length:.4g}%"

        parts = "".join(
            f'<rect class="{kind}" x="{share(first - begin)}" width="{share(last - first)}" '
            f'height="100%" fill="{_FILLS[kind]}"/>'
            for kind, first, last in operation.parts()
            if kind != "processing"
        )
        if self.plan.is_late(job):
            parts += (
                f'<rect class="late" y="{_BAR - 4}" width="100%" height="4" fill="{style.LATE}"/>'
            )
        # The chart's widths from which the short name fits, and the whole one.
        shown_until = operation.vacated
        if lane.calendar:  # the name must fit before the first break
            tick = int(lane.calendar.worked(operation.setup_start))
            shown_until = min(
                shown_until, operation.setup_start + _open_for(lane.calendar, tick, length)
            )
        pixels = WIDTH * max(1, shown_until - operation.setup_start) / self.span
        name, short = self.plan.jobs[job], self.short_names[job]
        least, whole = (
            WIDTH * (_CHARACTER * size + 5) / pixels for size in (min(len(short), 5), len(name))
        )
        hidden = ' display="none"' if least > WIDTH else ""
        return (
            f'<svg class="op" data-job="{job}" x="{self._x(begin)}" y="{top}" '
            f'width="{self._x(length)}" height="{_BAR}">'
            f"<title>{escape(self._details(lane, operation))}</title>"
            f'<rect class="body" width="100%" height="100%" fill="{self.colours[job]}"/>{parts}'
            '<rect class="edge" width="100%" height="100%" fill="none" stroke="#1b2430" '
            'stroke-opacity=".45"/>'
            f'<text x="{share(operation.setup_start - begin)}" dx="3" y="16" '
            f'data-from="{least:.0f}" '
            f'data-whole="{whole:.0f}"{hidden}>'
            f"{escape(short if whole > WIDTH else name)}</text></svg>"
        )

    def _details(self, lane: Lane, operation: Operation) -> str:
        plan, job = self.plan, operation.job
        lines = [plan.jobs[job], lane.label]
        for kind, first, last in operation.parts():
            span = (
                (plan.when(first), plan.when(last))
                if plan.start
                else (plan.show(first), plan.with_unit(last))
            )
            lines.append(f"{kind.capitalize()}: {span[0]} to {span[1]}")
        labels = (plan.instance.labels or {}).items()
        lines += [printable(f"{title}: {texts[job]}") for title, texts in labels if texts[job]]
        if (lateness := plan.lateness[job]) is not None:
            late = f", {plan.with_unit(lateness)} late" if lateness > 0 else ""
            lines.append(f"Due: {plan.when(int(plan.plant.due[job]))}{late}")
        return "\n".join(lines)

    def _bound(self) -> str:
        """Only a bound on the makespan is a point in time."""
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

    def legend(self, key: dict[str, str]) -> tuple[str, int]:
        """Of what the chart has, 20 pixels high; and its width."""
        plan, base = self.plan, "#d5dae1" if key else style.job_colour(0)
        used = {kind for lane in plan.lanes for op in lane.operations for kind, _, _ in op.parts()}
        entries = [(kind, [base, _FILLS.get(kind, base)]) for kind in (*_FILLS,) if kind in used]
        if not key:
            entries.insert(len({"changeover", "setup"} & used), ("processing", [base]))
        if plan.plant.distinct_calendars or any(free.any() for free in plan.instance.available):
            entries.append(("closed", [style.CLOSED]))
        parts, x = [], 1
        for name, fills in entries + [(name, [colour]) for name, colour in key.items()]:
            parts += [
                f'<rect x="{x}" y="3" width="22" height="14" fill="{f}" stroke="#7b8594"/>'
                for f in fills
            ]
            parts.append(f'<text x="{x + 27}" y="14">{escape(printable(name[:20]))}</text>')
            x += 40 + _CHARACTER * len(name[:20])
        if any(map(plan.is_late, range(len(plan.jobs)))):
            parts.append(f'<rect x="{x}" y="12" width="22" height="4" fill="{style.LATE}"/>')
            parts.append(f'<text x="{x + 27}" y="14">late order</text>')
            x += 100
        return f"<g {_FONT}>{''.join(parts)}</g>", x


def plan_svg(plan: Plan) -> str:
    chart = Chart(plan)
    legend, legend_width = chart.legend(chart.key)
    left, height = chart.label_width, chart.height + 28
    width = left + max(WIDTH, legend_width) + 10
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img" style="max-width:100%;height:auto">\n'
        f"<desc>{escape(verdict(plan))}</desc>"
        f'<rect width="100%" height="100%" fill="#fff"/>{chart.labels()}\n'
        f'<svg x="{left}" width="{WIDTH}" height="{chart.height}">{chart.plot()}</svg>\n'
        f'<g transform="translate({left} {chart.height})">{legend}</g></svg>\n'
    )


def _open_for(calendar: Calendar, tick: int, most: int) -> int:
    """How many working ticks from this one follow without a break."""
    begin = int(calendar.begins(tick))
    return bisect_left(
        range(most), 1, key=lambda more: int(calendar.begins(tick + more)) - begin - more
    )
