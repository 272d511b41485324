"""The sheets that describe the plant: which is which, and what their columns are."""

from __future__ import annotations

import re
from functools import lru_cache

from hfsrt.io.cells.sheet import HEADER_SEARCH, Sheet, text
from hfsrt.io.reading.contents import Contents, amount
from hfsrt.io.reading.framing import frame
from hfsrt.io.reading.headers import parse_header, split_words
from hfsrt.io.reading.model import ROLES, Reading, Table
from hfsrt.io.reading.words import TOTAL_WORDS, fold, phrases
from hfsrt.io.values.units import UNIT_WORDS

KINDS = ("machines", "changeovers", "shifts", "downtime", "resources", "pins", "progress")

_TITLES = phrases(
    {
        "orders": "orders,jobs,demand,aufträge,commandes,pedidos",
        "pins": "pins,pinned",
        "progress": "progress,actuals,confirmations,rückmeldungen",
        "resources": "crews,crew,tools,tooling",
        "routing": "routing,routings,routes,arbeitsplan,arbeitspläne,gamme,gammes,rutas,cicli",
        "machines": "machines,stages,resources,maschinen,máquinas,macchine",
        "changeovers": "changeovers,changeover,rüstmatrix,rüstzeiten,umrüsten",
        "shifts": "shifts,shift,schichten,turnos,turni,équipes",
        "downtime": "downtime,downtimes,maintenance,holidays,holiday,closures,shutdowns,feiertage,"
        "fériés,festivos,breakdowns,stillstand,wartung",
    }
)
_COLUMNS = phrases(
    {
        "speed": "speed,speed factor,factor,geschwindigkeit,vitesse,velocidad",
        "shift": "shift,shifts,shift pattern,calendar,schicht,turno,équipe",
        "last_family": "last family,last product,current family,last ran,set up for,setup for",
        "unbroken": "unbroken,no interruption,uninterrupted",
        "max_wait": "longest wait,max wait,maximum wait,longest wait after",
        "blocking": "no buffer,blocking,no buffer after",
        "learning": "learning,learning curve",
        "days": "days,day,weekdays,working days,date,tage,jours,días",
        "from": "from,start,begin,day starts,day start,opens,shift start,starts,from family,"
        "from product,von,de,desde,début",
        "to": "to,end,until,to family,to product,nach,bis,à,hasta,fin",
        "machines": "count,number,quantity,qty,anzahl,maximum,parallel",
        "stage": "stages,process,department,area",
        "units": "units,headcount,people",
        "resource": "crew,tool,team",
        "during": "during,phases,needed for",
        "product": "products",
        "family": "families",
        "job": "orders",
        "started": "started,actual start,actual begin,began,begun",
        "ended": "ended,actual end,actual finish,finished",
        "completed": "done,done pieces,done pcs",
    }
)

_HOURS = {"hours", "hour", "hrs", "h", "stunden", "std", "heures"}
_COUNTING = {
    "no",
    "number",
    "count",
    "num",
    "nr",
    "qty",
    "parallel",
    "identical",
    "available",
    "anzahl",
}
_MACHINES = {
    "machines",
    "stations",
    "units",
    "lines",
    "resources",
    "maschinen",
    "count",
    "workplaces",
}
_SPEEDS = {"speed", "efficiency", "performance", "eff", "oee", "leistungsgrad", "rendement"}
_STEPS = {"step", "op", "operation"}
_DESCRIBING = {"cost", "price", "type", "location", "reason", "holiday", "description"}
# What some headers mean in one kind of table.
_RENAMED = {
    "machines": {"job": "machine", "units": "machines"},
    "changeovers": {"some time": "time"},
    "shifts": {"job": "shift"},
    "downtime": {"job": "machine"},
    "resources": {"machine": "resource", "machines": "units"},
    "progress": {"from": "started", "to": "ended"},
}
_SYNONYMS = {"centre": "stage", "processing": "time", "setup": "time", "time": "some time"}


def titled(sheet: Sheet) -> str | None:
    """The kind of table that a sheet's name, or its file's, suggests."""
    words = [fold(word) for word in split_words(sheet.title)[0]]
    kinds = [_TITLES[word][0] for word in words if word in _TITLES]
    return min(kinds, key=lambda kind: kind == "orders", default=None)


@lru_cache(maxsize=4096)
def column_role(title: str) -> str | None:
    """What a header means in a table of the plant."""
    spelt = [fold(word) for word in re.findall(r"[^\W\d_]+", title)]
    words = [fold(word) for word in split_words(title)[0]]
    if {*spelt} & _HOURS and {*spelt} & {"day", "daily", "d", "tag", "jour"}:
        return "hours"
    for phrase in (words, [word for word in words if word not in ("name", "time", "date")], spelt):
        if " ".join(phrase) in _COLUMNS:
            return _COLUMNS[" ".join(phrase)][0]
    if {*words} & _COUNTING and {*words} & _MACHINES:
        return "machines"
    if {*words} & _SPEEDS and parse_header(title).meaning != "rate":
        return "speed"
    meaning = parse_header(title).meaning
    return _SYNONYMS.get(meaning or "", meaning)


def plant_table(sheet: Sheet, given: str | None = None) -> Table | None:
    """The sheet as a table of the plant, if its headers make it one or a role is `given`."""
    suggested = given or titled(sheet)
    for row in sheet.rows[:HEADER_SEARCH]:
        roles = {column_role(cell) for cell in row.cells if isinstance(cell, str) and cell}
        kind = _kind(roles, suggested)
        if kind and given in (None, kind):
            table = name_columns(frame(sheet, kind, row.line))
            return None if not given and _assigns_operations(table) else table
    if suggested == "changeovers" and (matrix := matrix_table(sheet)):
        return matrix
    if suggested == "downtime" and (holidays := _holidays(sheet)):
        return holidays
    return name_columns(frame(sheet, given)) if given else None


def _assigns_operations(table: Table) -> bool:
    """A machine on several rows beside operations says where those run. It lists no machines."""
    stage, machine = table.find("stage"), table.find("machine")
    if table.kind != "machines" or not stage or not machine:
        return False
    return bool(parse_header(stage.title).words & _STEPS) and not Contents(table, machine).unique


def name_columns(table: Table, machines_too: bool = True) -> Table:
    """Give the open columns the roles that their headers say."""
    renamed = _RENAMED.get(table.kind, {})
    if table.kind == "machines" and any(column_role(c.title) == "machines" for c in table.columns):
        renamed = {**renamed, "job": "label"}  # beside a count, a name describes the work centre
    for column in table.columns:
        role = column_role(column.title)
        role = renamed.get(role or "", role)
        if table.kind in ("pins", "progress") and role == "stage":
            role = "sequence" if parse_header(column.title).words & _STEPS else role
        wanted = role in ROLES[table.kind] and (machines_too or role != "machine")
        if role and wanted and not column.role and not table.find(role):
            column.take_by_header(role)
    if table.kind == "machines" and not table.find("stage") and (machine := table.find("machine")):
        machine.take("stage", "each of these machines stands alone")
    return table


def _kind(roles: set[str | None], suggested: str | None) -> str | None:
    if "job" in roles and "stage" in roles and not roles & {"time", "some time", "due"}:
        if roles & {"started", "ended", "completed"} or suggested == "progress":
            return "progress"
        if suggested == "pins" or roles == {"job", "stage", "machine", "from"}:
            return "pins"
    crew = roles & {"units", "during", "resource"} or suggested == "resources"
    if (
        roles >= {"stage"}
        and crew
        and roles & {"units", "machines", "during"}
        and roles & {"machine", "resource"}
    ):
        return "resources"
    if {"from", "to"} <= roles:
        if suggested in ("changeovers", "shifts", "downtime"):
            return suggested
        if roles & {"job", "product"}:
            return None
        if roles & {"shift", "days"}:
            return "shifts"
        if roles & {"time", "some time"}:
            return "changeovers"
        return "downtime" if "machine" in roles else None
    if (
        "machine" in roles
        and roles - {None} <= {"machine", "rate", "speed"}
        and roles & {"rate", "speed"}
    ):
        return "machines"
    if "stage" not in roles or roles & {"time", "product"}:
        return None
    own = roles & {*ROLES["machines"]} - {"stage", "sequence", "from", "days"}
    if "machines" in own and "rate" not in own:
        return (
            None
            if roles & {"some time", "due"} and "job" in roles and not suggested
            else "machines"
        )
    plain = own and not roles & {"job", "some time"}
    return "machines" if plain or suggested == "machines" else None


def _holidays(sheet: Sheet) -> Table | None:
    """A list of dates, perhaps with the machines that they are for."""
    table = frame(sheet, "downtime")
    for column in table.columns:
        if Contents(table, column).mostly("date"):
            column.take("days", "it is a list of dates")
            return name_columns(table)
    return None


def matrix_table(sheet: Sheet) -> Table | None:
    """A row for each family that a machine changes from, and a column for each it changes to."""
    header = next(
        (row for row in sheet.rows[:HEADER_SEARCH] if len(row.cells) - row.cells.count("") > 1),
        None,
    )
    if header is None:
        return None
    table = frame(sheet, "changeovers", header.line)
    columns = [c for c in table.columns if any(cell != "" for cell in table.cells(c))]
    if len(columns) > 2 and (role := column_role(columns[0].title)) in ("stage", "machine"):
        columns.pop(0).take_by_header(str(role))
    if not columns:
        return None
    columns[0].take("from", "it names the rows of a matrix")
    above = (
        fold(text(cell)) for row in sheet.rows[:5] if row.line < header.line for cell in row.cells
    )
    said = (UNIT_WORDS[w] for line in above for w in re.findall(r"\w{3,}", line) if w in UNIT_WORDS)
    unit = columns[0].unit or split_words(sheet.title)[1].unit or next(said, None)
    for column in (c for c in table.columns[columns[0].index + 1 :] if c.title):
        column.take("time", "it is a column of a matrix")
        column.stage, column.unit = column.title, column.unit or unit
    return table


def finish(table: Table, reading: Reading) -> None:
    """Leave out a row of totals, and the columns that are not known."""
    if table.kind == "machines" and table.rows and (counts := table.find("machines")):
        *rows, last = table.rows
        name = {
            fold(word)
            for column in table.having("stage")
            for word in text(last.cell(column.index)).split()
        }
        total = sum(amount(row.cell(counts.index)) or 0 for row in rows)
        if name <= TOTAL_WORDS | {"grand", "all"} and total == amount(last.cell(counts.index)):
            reading.notes.append(f"{table.sheet.place(last.line)}: left out the totals row")
            table.rows = rows
    for column in table.columns:
        if not column.role:
            column.take("ignore", "its header is not known")
            header = parse_header(column.title)
            describes = header.meaning in ("label", "job") or header.words & _DESCRIBING
            if not describes and any(cell != "" for cell in table.cells(column)):
                reading.notes.append(
                    f"{table.header_place(column)}: not used; to bring it in, give "
                    f"{table.option(column, 'ROLE')} with one of {', '.join(ROLES[table.kind])}"
                )
