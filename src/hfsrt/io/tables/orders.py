"""Which tables hold the orders and their times, and what the others lend to them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import combinations

from hfsrt.io.cells.sheet import text
from hfsrt.io.options import ReadOptions
from hfsrt.io.reading.model import Column, Reading, Table
from hfsrt.io.reading.plant_sheets import column_role, titled
from hfsrt.io.tables import reshaping
from hfsrt.io.tables.links import Field, Match, code, fields_of, join, kinship, matches
from hfsrt.model.errors import InputError

_DEEPEST = 3  # lookups in a row
_MOST_PAIRED = 12  # tables among which two matrices are looked for
_STAGES = {"stage", "centre", "machine"}
_TIMES = {"processing", "time", "rate", "setup", "removal"}
_OF_AN_ORDER = {"release", "due", "deadline", "delivery", "status", "after", "parent", "lot"}
_OF_A_STEP = _STAGES | _TIMES | {"sequence", "base", "unit", "family", "product"}


class OrderFinder:
    """`tables` are those without a role so far. `roles` has what --table says of some of them."""

    def __init__(
        self, tables: list[Table], roles: dict[str, str], options: ReadOptions, reading: Reading
    ) -> None:
        self.roles, self.options, self.reading = roles, options, reading
        self._lent: list[tuple[Match, str]] = []
        self.tables = self._reshaped(tables)

    def _meanings(self, table: Table) -> set[str | None]:
        return {field.column.role or field.meaning for field in fields_of(table) if field.sample}

    def _role(self, table: Table) -> str | None:
        return self.roles.get(table.sheet.origin)

    def _reshaped(self, tables: list[Table]) -> list[Table]:
        if self.options.columns or self.options.jobs_in or self.options.header_row is not None:
            return tables
        for one, other in combinations(tables if len(tables) <= _MOST_PAIRED else (), 2):
            if both := reshaping.from_matrices(one, other):
                self.reading.lenders[(other if both.sheet is one.sheet else one).sheet.origin] = (
                    "routes"
                )
                return [both, *(t for t in tables if t is not one and t is not other)]
        return [reshaping.from_cells(t) or reshaping.from_machine_columns(t) or t for t in tables]

    def find(self) -> tuple[Table, Table | None]:
        """The orders, and the routing from which they take their times if they have none."""
        if len(self.tables) == 1:
            return self.tables[0], None
        found = [self._with_orders(self._as_steps(table)) for table in self._timed()]
        if wanted := [t.sheet for t in self.tables if self._role(t) == "orders"]:
            found = [f for f in found if f[1] and f[1].source.table.sheet in wanted] or [
                (next(t for t in self.tables if t.sheet is wanted[0]), None)
            ]
        best = max(map(self._merit, found))
        found = [pair for pair in found if self._merit(pair) == best]
        if len(found) > 1:
            titles = [steps.sheet.title for steps, _ in found]
            raise InputError(
                f"{self.reading.name}: the sheets {', '.join(map(repr, titles))} all hold jobs; "
                f'choose one with --sheet, or leave one out with --table "{titles[-1]}=unused"'
            )
        steps, match = found[0]
        if match is None:
            return self._with_details(steps), None
        self.reading.links.append(match.link())
        if self._names_orders(match):
            return self._with_details(self._join_orders(match)), None
        match.target.column.take("product", "its names join the orders to the routing")
        if match.source.meaning != "job" or not match.source.is_key:
            match.source.column.take("product", "its names join the orders to the routing")
        return self._with_details(match.source.table), replace(steps, kind="routing")

    def _merit(self, found: tuple[Table, Match | None]) -> tuple[bool, ...]:
        steps, match = found
        own = self._meanings(steps)
        return (
            match is not None,
            bool(steps.rows),
            titled(steps.sheet) == "routing",
            bool(own & {"processing", "removal"} or own & _STAGES),
        )

    def _timed(self) -> list[Table]:
        """Those that could hold the operations, by the plainest sign that any table gives."""

        def has(table: Table, meanings: set[str]) -> bool:
            own = (f for f in fields_of(table) if f.kinds["number"] or not f.sample)
            return len(table.columns) > 1 and any(
                (f.column.role or f.meaning) in meanings for f in own
            )

        def numbers(table: Table) -> bool:
            return len(table.rows) > 1 and any(f.could_be_time for f in fields_of(table)[1:])

        signs: list[Callable[[Table], object]] = [
            lambda t: self._role(t) in ("routing", "operations"),
            lambda t: has(t, _TIMES - {"setup"}) or titled(t.sheet) == "routing",
            numbers,
            lambda t: self._meanings(t) & _STAGES and self._meanings(t) & {"job", "product"},
        ]
        timed = next((own for sign in signs if (own := list(filter(sign, self.tables)))), [])
        return [self._bridge_to(table) or table for table in timed] or self.tables[:1]

    def _bridge_to(self, timed: Table) -> Table | None:
        """A table of numbered steps that takes its times from a list of operations."""
        if self._meanings(timed) & {"product", "sequence"} or not self._meanings(timed) & _STAGES:
            return None
        keys = [field for field in fields_of(timed) if field.is_key]
        for match in matches(self._others(timed), keys):
            own = fields_of(match.source.table)
            if any(f.meaning in ("sequence", "stage") and f.whole for f in own):
                return match.source.table
        return None

    def _others(self, table: Table) -> list[Field]:
        return [f for own in self.tables if own.sheet is not table.sheet for f in fields_of(own)]

    def _borrow(self, match: Match, wanted: Callable[[Field], bool], role: str) -> Table:
        self._lent.append((match, role))
        return join(match, lambda f: f.column is not match.target.column and wanted(f))

    def _as_steps(self, table: Table) -> Table:
        """With the product of a parent step, and the machine that another table gives a step."""
        table = self._with_parents(table)
        keys = [field for field in fields_of(table) if field.is_key and field.meaning != "product"]
        if not self._meanings(table) & {"centre", "machine"} and not table.find("stage"):
            for match in matches(self._others(table), keys):
                if self._meanings(match.source.table) & {"centre", "machine"} and match.share == 1:
                    back = Match(match.target, match.source, 1)
                    table = self._borrow(
                        back, lambda f: f.meaning in ("centre", "machine"), "machines of steps"
                    )
                    break
        return self._looked_up(table, self._step_details)

    def _step_details(self, table: Table, field: Field) -> bool:
        have, meaning = self._meanings(table), field.meaning
        if self._is_plant(field.table) or self._order_merit(field.table) > 2:
            return False
        if meaning in _TIMES:
            return not have & _TIMES
        return meaning in _OF_A_STEP - have or (meaning is None and field.is_code)

    def _order_details(self, table: Table, field: Field) -> bool:
        if self._is_plant(field.table) or self._meanings(field.table) & (_TIMES | _STAGES):
            return False
        of_order = field.meaning in _OF_AN_ORDER and "product" not in self._meanings(field.table)
        dated = field.mostly("date") or (
            field.meaning == "status" and "due" in self._meanings(field.table)
        )
        coded = field.is_code and (field.meaning in (None, "no time", "family", "product"))
        return field.meaning not in self._meanings(table) - {None, "no time"} and (
            coded or (of_order and dated)
        )

    def _is_plant(self, table: Table) -> bool:
        """Whether its rows are machines or work centres."""
        roles, meanings = {column_role(c.title) for c in table.columns}, self._meanings(table)
        if titled(table.sheet) == "machines":
            return True
        if roles & {"machines", "speed", "hours"} and not meanings & {"quantity", "product"}:
            return True
        names = [f for f in fields_of(table) if f.meaning in _STAGES]
        named = len(names) == 1 and names[0].is_key and not names[0].whole
        return named and not meanings & (_TIMES | {"product", "job", "due", "sequence"})

    def _looked_up(self, table: Table, wanted: Callable[[Table, Field], bool]) -> Table:
        """Follow the table's codes to the rows that they name, and theirs in turn."""
        seen = {table.sheet.origin}
        for _ in range(_DEEPEST):
            keys = [f for f in self._others(table) if f.is_key and f.table.sheet.origin not in seen]
            for match in matches(fields_of(table), keys):
                lends = self._meanings(match.target.table) & (_TIMES | _STAGES)
                if match.source.meaning in _STAGES and not lends:
                    continue  # it lists the work centres, whatever its headers are
                own = [f.column for f in fields_of(match.target.table) if wanted(table, f)]
                if match.target.table.sheet.origin not in seen and any(
                    c is not match.target.column for c in own
                ):
                    seen.add(match.target.table.sheet.origin)
                    source = fields_of(table)[match.source.column.index]
                    lent = partial(_is_among, own)
                    table = self._borrow(match._replace(source=source), lent, "lookup")
        return table

    def _with_parents(self, table: Table) -> Table:
        """Rows without times that others name as their owner are routes. Those others are steps."""
        fields = fields_of(table)
        timed = [field for field in fields if field.meaning in _TIMES]
        for match in matches([f for f in fields if f.gaps], [f for f in fields if f.is_key]):
            owners = [own in match.source.codes for own in match.target.codes]
            if any(owner and f.cells[i] != "" for f in timed for i, owner in enumerate(owners)):
                continue
            joined = join(match, lambda f: f.meaning == "product")
            extra = joined.columns[len(table.columns) :]
            products = [field.column.index for field in fields if field.meaning == "product"]
            rows = [row for row, owner in zip(joined.rows, owners, strict=True) if not owner]
            for i, row in enumerate(rows):
                cells = list(row.cells[: len(table.columns)])
                for at, column in zip(products, extra, strict=True):
                    cells[at] = cells[at] or row.cell(column.index)
                rows[i] = row._replace(cells=cells)
            for field in fields:
                if field.meaning == "priority" and field.whole:
                    field.column.take("sequence", "it orders the steps of one owner")
            self.reading.links.append(match.link())
            return replace(table, rows=rows)
        return table

    def _order_merit(self, table: Table) -> int:
        own = self._meanings(table)
        named = any(
            f.meaning == "job" and not f.header.words <= {"name", "id"} for f in fields_of(table)
        )
        said = self._role(table) == "orders" or titled(table.sheet) == "orders"
        return 2 * len(own & {"quantity", "due"}) + named + ("status" in own) + 2 * said

    def _with_orders(self, steps: Table) -> tuple[Table, Match | None]:
        """The best link from a table of orders, without times, to this one."""
        best: tuple[tuple[float, ...], Match] | None = None
        empty = None
        own = [
            f
            for f in fields_of(steps)
            if (f.column.role or f.meaning) not in _STAGES | {"family", "label"}
        ]
        for table in self.tables:
            meanings = self._meanings(table)
            lent = any(c.lookup and c.lookup.sheet is table.sheet for c in steps.columns)
            if table.sheet is steps.sheet or meanings & {"processing", "centre", "stage"} or lent:
                continue
            if titled(table.sheet) not in (None, "orders") or (
                table.rows and self._is_plant(table)
            ):
                continue
            if not table.rows and titled(steps.sheet) == "routing" and len(table.columns) > 1:
                empty = table  # it must not turn the products into jobs
                continue
            orders = self._looked_up(table, self._order_details)
            for match in self._links(orders, own):
                by_order = self._names_orders(match)
                if by_order or self._lends_times(steps, orders):
                    # A site or a clerk may stand on both tables too, but has few values.
                    shared = round(match.share * len(match.source.codes))
                    merit = self._order_merit(table), by_order, shared, kinship(*match[:2])
                    best = (merit, match) if best is None or merit > best[0] else best
        return (steps, best[1]) if best else (empty or steps, None)

    def _links(self, orders: Table, steps: list[Field]) -> list[Match]:
        """Two columns of products are linked even where most names are mistyped."""
        fields = [f for f in fields_of(orders) if f.meaning not in ("family", "label", "after")]
        found = matches(fields, steps)
        found += [
            Match(m.target, m.source, m.share)
            for m in matches(steps, [f for f in fields if f.is_key])
        ]
        alike = ((a, b) for a in fields for b in steps if a.meaning == b.meaning == "product")
        return found or [Match(a, b, 0) for a, b in alike]

    def _lends_times(self, steps: Table, orders: Table) -> bool:
        """A routing has no due dates, and no quantities but those of its batches."""
        own = [f for f in fields_of(steps) if f.sample and not f.header.words & {"batch", "lot"}]
        if titled(steps.sheet) == "routing" or self._role(steps) == "routing":
            return True
        return (
            not any(f.meaning in ("due", "quantity") for f in own) and self._order_merit(orders) > 0
        )

    def _names_orders(self, match: Match) -> bool:
        """Whether the timed table is about single orders, and not about products."""
        source, steps = match.source, match.target.table
        if self._role(steps) in ("routing", "operations"):
            return self._role(steps) == "operations"
        if (
            not source.is_key
            or source.column.lookup
            or "product" in (source.meaning, match.target.meaning)
        ):
            return False
        first = next(f for f in fields_of(source.table) if f.is_key and f.meaning != "row")
        per_piece = titled(steps.sheet) == "routing" and "quantity" in self._meanings(source.table)
        if source.meaning == match.target.meaning == "job":
            return True
        return (source.meaning == "job" or source is first) and not per_piece

    def _join_orders(self, match: Match) -> Table:
        """Each operation, with what the table of orders says of its order."""
        steps, orders, have = (
            match.target.table,
            match.source.table,
            self._meanings(match.target.table),
        )
        for row, cell in zip(steps.rows, match.target.cells, strict=True):
            if (
                cell != ""
                and code(cell) not in match.source.codes
                and self._order_merit(orders) > 3
            ):
                self.reading.problems.append(
                    f"{steps.cell_place(row, match.target.column)}: {text(cell)!r} is not on "
                    f"{orders.sheet.title!r}"
                )
        if bare := [
            n
            for n, c in zip(match.source.names, match.source.codes, strict=True)
            if c not in match.target.codes
        ]:
            self.reading.notes.append(
                f"{orders.sheet.origin}: {len(bare)} of the orders, such as {bare[0]!r}, have no "
                f"times on {steps.sheet.title!r}, and are not planned"
            )
        match.target.column.take("job", f"it names the orders on {orders.sheet.title!r}")
        self.reading.lenders[orders.sheet.origin] = "orders"
        back = Match(match.target, match.source, 1)
        return join(
            back,
            lambda f: (
                f.column is not match.source.column
                and (
                    f.meaning == "status"
                    or (f.meaning not in have - {None} and not f.could_be_time)
                )
            ),
        )

    def _with_details(self, orders: Table) -> Table:
        """Dates and the like that further tables give by order."""
        used = {
            c.lookup.sheet.origin for c in orders.columns if c.lookup
        } | self.reading.lenders.keys()
        names = [f for f in fields_of(orders) if f.column.role == "job"] or [
            f for f in fields_of(orders) if f.meaning == "job" or (f.is_key and not f.column.index)
        ]
        keys = [f for f in self._others(orders) if f.is_key and f.table.sheet.origin not in used]
        for match in matches(keys, names[:1]):
            have, lender = self._meanings(orders), match.source.table
            wanted = (
                self._meanings(lender) & {*_OF_AN_ORDER, "weight", "quantity", "family"}
            ) - have
            if wanted and not self._meanings(lender) & _TIMES:
                back = Match(fields_of(orders)[match.target.column.index], match.source, 1)
                own = [f.column for f in fields_of(lender) if f.meaning in wanted]
                orders = self._borrow(back, partial(_is_among, own), "details of orders")
        return orders

    def note_lenders(self, *tables: Table | None) -> None:
        """Those whose columns have ended up in these tables."""
        sheets = {c.lookup.sheet.origin for t in tables if t for c in t.columns if c.lookup}
        for match, role in self._lent:
            if (origin := match.target.table.sheet.origin) in sheets:
                self.reading.lenders.setdefault(origin, role)
                self.reading.links.append(match.link())


def _is_among(columns: list[Column], field: Field) -> bool:
    return field.column in columns
