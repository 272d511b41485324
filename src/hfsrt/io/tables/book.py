"""From sheets to a reading: which sheet is which, and each table's steps in turn."""

from __future__ import annotations

from hfsrt.io.cells.sheet import Sheet
from hfsrt.io.options import ReadOptions
from hfsrt.io.reading import details, naming, plant_sheets
from hfsrt.io.reading.contents import Contents
from hfsrt.io.reading.framing import frame, upright
from hfsrt.io.reading.headers import parse_header
from hfsrt.io.reading.model import Reading, Table
from hfsrt.io.reading.overrides import Overrides
from hfsrt.io.reading.rows import Sifter
from hfsrt.io.reading.times import find_times
from hfsrt.io.reading.words import key
from hfsrt.io.values.dates import day_orders
from hfsrt.model.errors import InputError

_SAMPLE = 2000


def read_book(name: str, sheets: list[Sheet], options: ReadOptions) -> Reading:
    reading, overrides = Reading(name, options.notes), Overrides(options.columns)
    sheets, others = [sheet for sheet in sheets if sheet.rows], []
    for sheet in sheets:
        if len(sheets) > 1 and key(sheet.title) == "settings":
            plant_sheets.read_settings(sheet, options, reading)
        elif len(sheets) > 1 and (table := plant_sheets.plant_table(sheet)):
            reading.tables.append(table)
        else:
            others.append(sheet)
    if not others:
        raise InputError(f"{name}: is empty" if not sheets else f"{name}: has no sheet of orders")
    plant, reading.tables = reading.tables, []
    orders, routing = _choose(name, others, options, reading)
    named = any(table.find("machine") for table in plant if table.kind == "machines")
    for table in filter(None, (orders, routing)):
        _read_jobs(table, orders, routing, named, options, overrides, reading)
    for table in plant:
        overrides.apply(table)
        Sifter(table, options, reading).drop_text()
        plant_sheets.mention_unused(table, reading)
    reading.tables += plant
    overrides.check_all_used()
    dated = [
        t.cells(c)
        for t in reading.tables
        for c in t.having("release", "due", "available", "from", "to")
    ]
    orders_allowed = day_orders(cell for cells in dated for cell in set(cells))
    reading.day_order = options.dates or (
        orders_allowed.pop() if len(orders_allowed) == 1 else None
    )
    return reading


def _meanings(table: Table) -> set[str | None]:
    return {parse_header(column.title).meaning for column in table.columns}


def _choose(
    name: str, sheets: list[Sheet], options: ReadOptions, reading: Reading
) -> tuple[Table, Table | None]:
    """The orders, and the routing from which they take their times if they have none."""
    tables = [frame(sheet, "orders") for sheet in sheets]
    tables = [t for t in tables if "version" not in _meanings(t)] or tables
    candidates = tables
    if options.sheet is not None:
        candidates = [t for t in tables if t.sheet.title.casefold() == options.sheet.casefold()]
        if not candidates or (len(sheets) == 1 and sheets[0].delimiter):
            titles = ", ".join(repr(s.title) for s in sheets if len(sheets) > 1 or not s.delimiter)
            raise InputError(f"{name}: has no sheet {options.sheet!r}; it has {titles or 'none'}")
    pairs = [(o, r) for o in candidates for r in tables if o is not r and _is_routing_for(r, o)]
    pairs = [pair for pair in pairs if pair[0].rows] or pairs
    if pairs:
        titled = [pair for pair in pairs if plant_sheets.titled(pair[1].sheet) == "routing"]
        pairs = titled or pairs
        candidates = [orders for orders, _ in pairs]
    elif len(candidates) > 1:
        timed = [t for t in candidates if _meanings(t) & {"processing", "removal"}]
        shaped = [t for t in candidates if len(t.columns) > 1 and _has_numbers(t)]
        candidates = (
            [t for t in timed if t.rows and len(t.columns) > 1] or timed or shaped or candidates[:1]
        )
    if len(candidates) > 1:
        titles = ", ".join(dict.fromkeys(repr(table.sheet.title) for table in candidates))
        raise InputError(f"{name}: the sheets {titles} all hold jobs; choose one with --sheet")
    orders, routing = pairs[0] if pairs else (candidates[0], None)
    used = [table.sheet for table in (orders, routing) if table]
    if unused := [repr(sheet.title) for sheet in sheets if all(sheet is not own for own in used)]:
        reading.notes.append(f"{name}: sheets not used: {', '.join(unused)}")
    if options.header_row is not None:
        orders = frame(orders.sheet, "orders", options.header_row)
    if routing:
        routing.kind = "routing"
        return orders, routing
    return upright(orders, options, reading), None


def _has_numbers(table: Table) -> bool:
    return len(table.rows) > 1 and any(Contents(table, c).mostly("number") for c in table.columns)


def _link(orders: Table, routing: Table) -> tuple[int, int] | None:
    """The two columns of products: most of the orders' names are among the routing's."""
    best, found = (0.0, False), None
    listed = [
        (c, set(map(key, Contents(routing, c).names)))
        for c in routing.columns[:20]
        if parse_header(c.title).meaning in ("product", "job", None, "no time")
    ]
    for column in orders.columns[:40]:
        own = Contents(orders, column)
        names = set(map(key, own.names[:_SAMPLE])) - {""}
        for other, known in (
            listed if names and own.meaning in ("product", "job", None, "no time") else ()
        ):
            alike = key(column.title) == key(other.title) or (
                own.meaning == parse_header(other.title).meaning == "product"
            )
            share = len(names & known) / len(names) + alike * (own.meaning == "product")
            if (alike or own.mostly("text")) and share >= 0.5 and (share, alike) > best:
                best, found = (share, alike), (column.index, other.index)
    return found


def _is_routing_for(routing: Table, orders: Table) -> bool:
    """Orders have no times of their own, nor stages; a routing has no quantities or due dates."""
    own, other = _meanings(orders), _meanings(routing)
    if (
        own & {"processing", "stage", "centre"}
        or other & {"due"}
        or plant_sheets.titled(orders.sheet)
    ):
        return False
    said = plant_sheets.titled(routing.sheet) == "routing" or other & {"processing", "time"}
    if not said and ("quantity" in other or ("quantity" not in own and not _repeats(routing))):
        return False
    if not orders.rows:  # an empty order book must not turn the products into jobs
        return plant_sheets.titled(routing.sheet) == "routing" and bool(own & {"job", "product"})
    return _has_numbers(routing) or bool(said) if _link(orders, routing) else False


def _repeats(table: Table) -> bool:
    columns = [Contents(table, column) for column in table.columns[:20]]
    return sum(c.mostly("text") and not c.unique for c in columns) > 1


def _read_jobs(
    table: Table,
    orders: Table,
    routing: Table | None,
    named_machines: bool,
    options: ReadOptions,
    overrides: Overrides,
    reading: Reading,
) -> None:
    """The orders or the routing."""
    reading.tables.append(table)
    overrides.apply(table)
    sifter = Sifter(table, options, reading)
    sifter.drop_text()
    sifter.drop_summaries()
    if not table.rows:
        raise InputError(f"{table.sheet.origin}: has no jobs, so no time was understood")
    columns = [Contents(table, column) for column in table.columns]
    if routing and not table.find("product") and (link := _link(orders, routing)):
        column = table.columns[link[table is routing]]
        if table is routing or columns[column.index].meaning != "job":
            column.take("product", "its names join the orders to the routing")
    timed = table is routing or routing is None
    if timed:
        naming.name_stages(table, columns, options.stages)
    naming.name_jobs(table, columns, options.stages if timed else None)
    if timed:
        naming.order_stages(columns)
        for contents in columns if named_machines and not table.find("machine") else ():
            if contents.open and contents.meaning == "machine":
                contents.column.take("machine", "its header says so")
        find_times(table, columns, options, reading)
    details.find_details(table, columns, options, reading)
    if timed:
        details.find_pieces(table, orders.find("quantity") is not None, options, reading)
    details.leave_out_rest(table, columns, reading)
    if timed and not table.find("processing") and not reading.problems:
        titles = [column.title for column in table.columns]
        example = table.option(table.columns[-1], "processing")
        reading.problems.append(
            f"{table.sheet.place(table.top)}: no processing times "
            f"among {titles!r:.120}; name their column, as in {example}"
        )
