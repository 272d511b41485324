"""The Gantt chart in SVG. Times are percentages of the width, so zooming stretches no text."""

from __future__ import annotations

from bisect import bisect_left
from html import escape

from hfsrt.model.calendar import Calendar
from hfsrt.report import style
from hfsrt.report.crews import CrewPlan, crew_plans
from hfsrt.report.folding import Axis
from hfsrt.report.plan import Lane, Operation, Plan, printable
from hfsrt.report.sentences import verdict

WIDTH = 1000  # of the plot before any zoom, in pixels
_LANE, _BAR, _STAGE_GAP, _TOP, _CHARACTER = 30, 24, 10, 24, 7
_MOST_CREWS = 30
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
        self.plan, self.axis, self.crews = plan, Axis(plan), crew_plans(plan)[:_MOST_CREWS]
        self.colours, self.key = style.colours(plan, plan.colour)
        self.short_names = style.short_names(plan.jobs)
        self.tops = [
            _TOP + _LANE * i + _STAGE_GAP * lane.stage for i, lane in enumerate(plan.lanes)
        ]
        self.crew_tops = [
            self.tops[-1] + _STAGE_GAP + _LANE * i for i, _ in enumerate(self.crews, 1)
        ]
        self.bottom = (self.crew_tops or self.tops)[-1] + _LANE
        self.titles = [lane.label for lane in plan.lanes] + [
            f"{c.name} ({c.units})" for c in self.crews
        ]
        self.height = self.bottom + (40 if plan.start else 26)
        self.label_width = 20 + _CHARACTER * min(32, max(map(len, self.titles)))

    def _x(self, ticks: int) -> str:
        return f"{100 * self.axis.share(ticks):.6g}%"

    def _across(self, begin: int, end: int) -> str:
        width = 100 * (self.axis.share(end) - self.axis.share(begin))
        return f'x="{self._x(begin)}" width="{width:.6g}%"'

    def labels(self) -> str:
        """The names of the lanes."""
        texts = []
        for title, top in zip(self.titles, self.tops + self.crew_tops, strict=True):
            label = title if len(title) <= 32 else f"{title[:22]}…{title[-9:]}"
            position = f'x="{self.label_width - 10}" y="{top + 19}" text-anchor="end"'
            texts.append(f"<text {position}>{escape(label)}</text>")
        return f"<g {_FONT}>{''.join(texts)}</g>"

    def plot(self, zooms: int = 1) -> str:
        """With an axis for each of `zooms` doublings; all but the first are hidden."""
        parts = [_PATTERNS, f"<g {_FONT}>"]
        for top in self.tops + self.crew_tops:
            parts.append(f'<rect y="{top + 2}" width="100%" height="{_LANE - 4}" fill="#f1f4f8"/>')
        parts += [self._axis(level) for level in range(zooms)]
        for lane, top in zip(self.plan.lanes, self.tops, strict=True):
            parts += [
                self._bar(lane, operation, top + 3) for operation in lane.past + lane.operations
            ]
            # Over the bars, since work pauses there.
            parts += [
                f'<rect class="closed" {self._across(first, last)} y="{top + 2}" '
                f'height="{_LANE - 4}" fill="{style.CLOSED}" opacity=".88" pointer-events="none"/>'
                for first, last in self.plan.closed(lane)
            ]
            parts += [self._breakdown(lane, *span, top) for span in self.plan.breakdowns(lane)]
        parts += [
            self._usage(crew, top) for crew, top in zip(self.crews, self.crew_tops, strict=True)
        ]
        return "\n".join([*parts, self._bound(), self._now(), "</g>"])

    def _breakdown(self, lane: Lane, begin: int, end: int, top: int) -> str:
        plan, horizon = self.plan, self.plan.horizon
        title = f"Breakdown of {lane.label}: {plan.when(begin)} to {plan.when(end)}"
        return (
            f'<svg class="breakdown" {self._across(min(begin, horizon), min(end, horizon))} '
            f'y="{top + 2}" height="{_LANE - 4}"><title>{escape(title)}</title>'
            f'<rect width="100%" height="100%" fill="{style.DOWN}"/>'
            '<text x="3" y="17" fill="#fff">down</text></svg>'
        )

    def _usage(self, crew: CrewPlan, top: int) -> str:
        """As high as the share of its units that is taken."""
        time, taken, _ = (column.tolist() for column in crew.usage)
        bars = []
        for begin, end, units in zip(time, time[1:], taken, strict=False):
            if height := _BAR * units / crew.units:
                title = f"{crew.name}: {units} of {crew.units} in use from {self.plan.when(begin)}"
                bars.append(
                    f'<rect class="use" {self._across(begin, end)} '
                    f'y="{top + 3 + _BAR - height:.1f}" height="{height:.1f}" '
                    f'fill="{style.IN_USE}"><title>{escape(title)}</title></rect>'
                )
        return "".join(bars)

    def _now(self) -> str:
        if not self.plan.now:
            return ""
        x = self._x(self.plan.now)
        return (
            f'<line class="now" x1="{x}" x2="{x}" y1="{_TOP - 6}" y2="{self.bottom + 4}" '
            f'stroke="{style.IN_USE}" stroke-width="2"/>'
            f'<text x="{x}" y="13" text-anchor="middle" fill="{style.IN_USE}">now</text>'
        )

    def _marks(self, width: int, room: int) -> list[tuple[int, list[str]]]:
        """Where a fold ends, and the round times that still have room."""
        plan, along = self.plan, self.axis.share
        folded = sum(end - begin for begin, end in self.axis.folds)
        most = width / room / 1.02 * plan.horizon / max(1, plan.horizon - folded)
        opens = [
            (end, style.clock_mark(plan, end)) for _, end in self.axis.folds if end < plan.horizon
        ]
        round_ones = [
            mark for mark in style.axis_marks(plan, most) if not self.axis.is_folded(mark[0])
        ]
        marks, places = [], list[float]()
        for mark in [*round_ones[:1], *opens, *round_ones[1:]]:
            at = bisect_left(places, left := along(mark[0]) * width)
            if all(abs(left - other) > 0.99 * room for other in places[max(0, at - 1) : at + 1]):
                places.insert(at, left)
                marks.append(mark)
        return sorted(marks)

    def _axis(self, level: int) -> str:
        plan, width = self.plan, WIDTH << level
        room = max(95 if plan.start else 70, _CHARACTER * len(plan.show(plan.horizon)) + 20)
        parts = ['<g class="axis" display="none">' if level else '<g class="axis">']
        for ticks, texts in self._marks(width, room):
            x, left = self._x(ticks), self.axis.share(ticks) * width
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
        length, along = max(1, operation.vacated - begin), self.axis.share

        def share(first: int, last: int) -> str:
            width = along(begin + length) - along(begin)
            return f"{100 * (along(last) - along(first)) / width:.4g}%"

        parts = "".join(
            f'<rect class="{kind}" x="{share(begin, first)}" width="{share(first, last)}" '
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
        pixels = WIDTH * (
            along(max(shown_until, operation.setup_start + 1)) - along(operation.setup_start)
        )
        name, short = self.plan.jobs[job], self.short_names[job]
        least, whole = (
            WIDTH * (_CHARACTER * size + 5) / pixels for size in (min(len(short), 5), len(name))
        )
        is_done = self.plan.progress_of(operation) == "done"
        done, faded = (" done", ' opacity=".4"') if is_done else ("", "")
        hidden = ' display="none"' if least > WIDTH else ""
        return (
            f'<svg class="op{done}" data-job="{job}" {self._across(begin, begin + length)} '
            f'y="{top}" height="{_BAR}"{faded}>'
            f"<title>{escape(self._details(lane, operation))}</title>"
            f'<rect class="body" width="100%" height="100%" fill="{self.colours[job]}"/>{parts}'
            '<rect class="edge" width="100%" height="100%" fill="none" stroke="#1b2430" '
            'stroke-opacity=".45"/>'
            f'<text x="{share(begin, operation.setup_start)}" dx="3" y="16" '
            f'data-from="{least:.0f}" '
            f'data-whole="{whole:.0f}"{hidden}>'
            f"{escape(short if whole > WIDTH else name)}</text></svg>"
        )

    def _details(self, lane: Lane, operation: Operation) -> str:
        plan, job = self.plan, operation.job
        step = f", step {plan.step_name(operation)}" if plan.instance.route else ""
        lines = [plan.jobs[job] + step, lane.label]
        if (progress := plan.progress_of(operation)) != "open":
            lines.append(progress.capitalize())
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
            late = f", {plan.duration(lateness)} late" if lateness > 0 else ""
            lines.append(f"Due: {plan.when(int(plan.table.due[job]))}{late}")
        return "\n".join(lines)

    def _bound(self) -> str:
        """Only a bound on the makespan is a point in time."""
        if not self.plan.is_makespan:
            return ""
        bound = self.plan.result.lower_bound
        x, anchor = self._x(bound), "end" if 4 * self.axis.share(bound) > 1 else "start"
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
        if plan.table.machine_calendars or any(free.any() for free in plan.instance.available):
            entries.append(("closed", [style.CLOSED]))
        if plan.state.breakdowns:
            entries.append(("breakdown", [style.DOWN]))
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
    """The chart and its legend, as one file."""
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
