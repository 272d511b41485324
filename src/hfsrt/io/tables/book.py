"""From sheets to a reading: each table's role, and then its columns'."""

from __future__ import annotations

from hfsrt.io.cells.sheet import Sheet
from hfsrt.io.options import ReadOptions
from hfsrt.io.reading import plant_sheets
from hfsrt.io.reading.framing import frame, upright
from hfsrt.io.reading.headers import parse_header
from hfsrt.io.reading.jobs import read_jobs
from hfsrt.io.reading.model import JOB_TIMES, Reading, Table, nearest
from hfsrt.io.reading.overrides import Overrides
from hfsrt.io.reading.rows import Sifter
from hfsrt.io.reading.settings import read_settings
from hfsrt.io.reading.words import key
from hfsrt.io.tables import plant
from hfsrt.io.tables.asked import with_asked
from hfsrt.io.tables.orders import OrderFinder
from hfsrt.io.tables.refusals import refuse_other_problems
from hfsrt.io.values.dates import day_orders
from hfsrt.model.errors import InputError

_OF_JOBS = ("orders", "operations", "routing")
TABLE_ROLES = (*_OF_JOBS, *plant_sheets.KINDS, "holidays", "settings", "unused")


def read_book(name: str, sheets: list[Sheet], options: ReadOptions) -> Reading:
    """Raises only if no table of jobs can be chosen. Other doubts become `problems`."""
    reading, overrides = Reading(name, options.notes), Overrides(options.columns)
    sheets = [sheet for sheet in sheets if sheet.rows]
    roles = _given_roles(name, sheets, options)
    of_plant, others = _by_headers(sheets, roles, options, reading)
    if not others:
        raise InputError(f"{name}: is empty" if not sheets else f"{name}: has no sheet of orders")
    orders, routing = _by_links(others, of_plant, roles, options, reading)
    if options.asked:
        orders = with_asked(orders, frame(options.asked, "orders"))
    if unused := [repr(sheet.title) for sheet in reading.unused]:
        reading.notes.append(f"{name}: sheets not used: {', '.join(unused)}")
    named = any(table.find("machine") for table in of_plant if table.kind == "machines")
    for table in filter(None, (orders, routing)):
        reading.tables.append(table)
        overrides.apply(table)
        refuse_other_problems(table)
        read_jobs(table, orders, routing, named, options, reading)
    for table in of_plant:
        overrides.apply(table)
        Sifter(table, options, reading).drop_text()
        plant_sheets.finish(table, reading)
    reading.tables += of_plant
    overrides.check_all_used()
    dated = (*JOB_TIMES, "available", "from", "to", "days")
    cells = (
        c for table in reading.tables for own in table.having(*dated) for c in set(table.cells(own))
    )
    allowed = day_orders(cells)
    reading.day_order = options.dates or (allowed.pop() if len(allowed) == 1 else None)
    return reading


def _given_roles(name: str, sheets: list[Sheet], options: ReadOptions) -> dict[str, str]:
    """By each sheet's origin."""
    given, roles = dict(options.tables or {}), {}
    if options.sheet is not None:
        given[options.sheet] = "orders"
    titles = [sheet.title for sheet in sheets if len(sheets) > 1 or not sheet.delimiter]
    for title, role in given.items():
        if (role := str(role).strip().lower()) not in TABLE_ROLES:
            raise InputError(f"--table {title}={role}: the roles are {', '.join(TABLE_ROLES)}")
        bare = str(title).removesuffix(".csv")
        own = [s for s in sheets if s.title == title] or [
            s for s in sheets if key(s.title) == key(bare)
        ]
        if not own or own[0].title not in titles:
            raise InputError(
                f"{name}: has no sheet {title!r}; it has {', '.join(map(repr, titles)) or 'none'}"
                + nearest(str(title), titles)
            )
        roles[own[0].origin] = "downtime" if role == "holidays" else role
    return roles


def _by_headers(
    sheets: list[Sheet], roles: dict[str, str], options: ReadOptions, reading: Reading
) -> tuple[list[Table], list[Table]]:
    """The tables of the plant that say what they are, and all others."""
    of_plant, others = [], []
    for sheet in sheets:
        role = roles.get(sheet.origin)
        if len(sheets) == 1 or role in _OF_JOBS:
            others.append(frame(sheet, "orders"))
        elif role == "unused":
            reading.unused.append(sheet)
        elif role == "settings" or (role is None and key(sheet.title) == "settings"):
            read_settings(sheet, options, reading)
        elif table := plant_sheets.plant_table(sheet, role):
            of_plant.append(table)
        else:
            others.append(frame(sheet, "orders"))
    # A saved plan may lie beside the orders.
    plans = [
        t for t in others if any(parse_header(c.title).meaning == "version" for c in t.columns)
    ]
    if len(plans) < len(others):
        reading.unused += [table.sheet for table in plans]
        others = [table for table in others if all(table is not plan for plan in plans)]
    return of_plant, others


def _by_links(
    tables: list[Table],
    of_plant: list[Table],
    roles: dict[str, str],
    options: ReadOptions,
    reading: Reading,
) -> tuple[Table, Table | None]:
    """The orders and the routing. Further tables that are linked to them join `of_plant`."""
    for table in list(tables) if len(tables) > 1 else ():
        rest = [own for own in tables if own is not table]
        if table.sheet.origin not in roles and (
            found := plant.as_changeovers(table.sheet, table, rest)
        ):
            of_plant.append(found)
            tables = rest
    finder = OrderFinder(tables, roles, options, reading)
    orders, routing = finder.find()
    finder.note_lenders(orders, routing)
    if options.header_row is not None:
        orders = frame(orders.sheet, "orders", options.header_row)
    if routing is None and not orders.having("job", "stage"):
        orders = upright(orders, options, reading)
    used = {*reading.lenders, *(own.sheet.origin for own in (orders, routing) if own)}
    for table in (own for own in finder.tables if own.sheet.origin not in used):
        if found := plant.as_machines(table, routing or orders, reading):
            of_plant.append(found)
        else:
            reading.unused.append(table.sheet)
    machines = [table for table in of_plant if table.kind == "machines"]
    plant.find_stages(routing or orders, machines, reading)
    if routing:
        routing = plant.with_rates(routing, machines)
    else:
        orders = plant.with_rates(orders, machines)
    if changeovers := [table for table in of_plant if table.kind == "changeovers"]:
        plant.find_families([own for own in (orders, routing) if own], changeovers, reading)
    return orders, routing
