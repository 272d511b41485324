"""How a new plan differs from the running one, operation by operation, and why."""

from __future__ import annotations

from hfsrt.model.state import Run, Shifted
from hfsrt.model.timeline import Timeline
from hfsrt.planning.today import Today


def shifted_runs(today: Today, times: Timeline) -> tuple[Shifted, ...]:
    """Those on another machine come first, and then those whose start has moved furthest."""
    book, table = today.book, times.table
    runs = {book.cell_of(run): run for run in book.runs_of(times)}
    found = []
    for cell, after in runs.items():
        if cell is None or (before := today.runs.get(cell)) is None:
            continue
        moved = book.machine_of(before) != book.machine_of(after)
        if moved or before.start != after.start:
            ahead = runs.get(divmod(int(times.previous[cell]), table.width))
            waits = times.needs[cell] > times.arrival[cell]
            why = _why(today, cell, before, after, ahead if waits else None)
            found.append((not moved, -abs(after.start - before.start), Shifted(before, after, why)))
    return tuple(own for *_, own in sorted(found, key=lambda entry: entry[:2]))


def _why(today: Today, cell: tuple[int, int], before: Run, after: Run, ahead: Run | None) -> str:
    """The likeliest cause. `ahead` is what the job waits for on its new machine."""
    book, place = today.book, today.book.machine_of(before)
    for stop in today.state.breakdowns:
        overlaps = (
            stop.begin < max(before.vacated, after.start) and before.changeover_start < stop.end
        )
        if book.machine_of(stop) == place and overlaps:
            return "its machine is down"
    if place is None or book.time_of(before) is None:
        return "its machine is no longer there for it"
    if before.changeover_start < today.now:
        return "it had not begun as planned"
    if place != book.machine_of(after):
        sooner = after.vacated < before.vacated
        return "it is done sooner there" if sooner else "to make room for other orders"
    if after.start < before.start:
        return "there is room sooner"
    if ahead is None:
        return "its step before ends later" if book.table.source[cell] >= 0 else "it comes later"
    is_new = book.cell_of(ahead) not in today.runs
    return f"behind {'the new order ' if is_new else ''}{ahead.job}"
