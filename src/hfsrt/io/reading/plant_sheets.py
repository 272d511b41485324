"""The sheets that describe the plant: which is which, and what their columns are."""

from __future__ import annotations

from hfsrt.io.cells.sheet import HEADER_SEARCH, Sheet, text
from hfsrt.io.options import FLAGS, ReadOptions, parse_start
from hfsrt.io.reading.framing import frame
from hfsrt.io.reading.headers import parse_header, split_words
from hfsrt.io.reading.model import ROLES, Reading, Table
from hfsrt.io.reading.words import TRUTH, fold, key, phrases
from hfsrt.io.values.dates import is_date, parse_date
from hfsrt.io.values.units import UNIT_WORDS

TEMPLATE_VERSION = 2

_TITLES = phrases(
    {
        "routing": "routing,routings,routes,arbeitsplan,arbeitspläne,gamme,gammes,rutas,cicli",
        "machines": "machines,stages,resources,maschinen,máquinas,macchine",
        "changeovers": "changeovers,changeover,rüstmatrix,rüstzeiten,umrüsten",
        "shifts": "shifts,shift,schichten,turnos,turni,équipes",
        "downtime": "downtime,downtimes,maintenance,holidays,breakdowns,stillstand,wartung",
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
        "days": "days,day,weekdays,tage,jours,días",
        "from": "from,start,begin,from family,from product,von,de,desde,début",
        "to": "to,end,until,to family,to product,nach,bis,à,hasta,fin",
        "machines": "count,number,quantity,qty,anzahl",
    }
)

_SYNONYMS = {"centre": "stage", "processing": "time", "setup": "time", "time": "some time"}


def titled(sheet: Sheet) -> str | None:
    """The kind of table that a sheet's name, or its file's, suggests."""
    words = [fold(word) for word in split_words(sheet.title)[0]]
    return next((_TITLES[word][0] for word in words if word in _TITLES), None)


def _role(title: str) -> str | None:
    words = [fold(word) for word in split_words(title)[0]]
    for phrase in (words, [word for word in words if word not in ("name", "time", "date")]):
        if " ".join(phrase) in _COLUMNS:
            return _COLUMNS[" ".join(phrase)][0]
    if fold(title) in _COLUMNS:
        return _COLUMNS[fold(title)][0]
    meaning = parse_header(title).meaning
    return _SYNONYMS.get(meaning or "", meaning)


def plant_table(sheet: Sheet) -> Table | None:
    """The sheet as a table of machines, changeovers, shifts or downtime, if it is one."""
    suggested = titled(sheet)
    for row in sheet.rows[:HEADER_SEARCH]:
        roles = {_role(cell) for cell in row.cells if isinstance(cell, str) and cell}
        if kind := _kind(roles, suggested):
            table = frame(sheet, kind, row.line)
            for column in table.columns:
                role = _role(column.title)
                role = "time" if role == "some time" else role
                if role == "job" and kind != "changeovers":
                    role = "shift" if kind == "shifts" else "machine"  # "Name"
                if role in ROLES[kind] and not table.find(role):
                    column.take(role, "its header says so")
            return table
    return _matrix(sheet) if suggested == "changeovers" else None


def _kind(roles: set[str | None], suggested: str | None) -> str | None:
    if {"from", "to"} <= roles:
        if suggested in ("changeovers", "shifts", "downtime"):
            return suggested
        if roles & {"job", "product"}:
            return None
        if roles & {"shift", "days"}:
            return "shifts"
        return "changeovers" if "time" in roles else "downtime" if "machine" in roles else None
    if "stage" not in roles or roles & {"time", "product"}:
        return None
    own = roles & {*ROLES["machines"]} - {"stage", "sequence"}
    return (
        "machines"
        if "machines" in own or (own and "job" not in roles) or suggested == "machines"
        else None
    )


def _matrix(sheet: Sheet) -> Table | None:
    """A row for each family that a machine changes from, and a column for each it changes to."""
    header = next(
        (row for row in sheet.rows[:HEADER_SEARCH] if len(row.cells) - row.cells.count("") > 1),
        None,
    )
    if header is None:
        return None
    table = frame(sheet, "changeovers", header.line)
    columns = [c for c in table.columns if any(cell != "" for cell in table.cells(c))]
    if len(columns) > 2 and _role(columns[0].title) == "stage":
        columns.pop(0).take("stage", "its header says so")
    if not columns:
        return None
    columns[0].take("from", "it names the rows of a matrix")
    unit = columns[0].unit or split_words(sheet.title)[1].unit
    for column in (c for c in table.columns[columns[0].index + 1 :] if c.title):
        column.take("time", "it is a column of a matrix")
        column.stage, column.unit = column.title, column.unit or unit
    return table


def mention_unused(table: Table, reading: Reading) -> None:
    for column in table.columns:
        if not column.role:
            column.take("ignore", "its header is not known")
            if any(cell != "" for cell in table.cells(column)):
                reading.notes.append(
                    f"{table.header_place(column)}: not used; to bring it in, give "
                    f"{table.option(column, 'ROLE')} with one of {', '.join(ROLES[table.kind])}"
                )


def read_settings(sheet: Sheet, options: ReadOptions, reading: Reading) -> None:
    for row in sheet.rows:
        title, cell, place = text(row.cell(0)), row.cell(1), sheet.place(row.line)
        name, value = key(title), text(cell)
        flag = next((flag for flag in FLAGS if key(flag) == name), None)
        if value == "" or name == "setting":
            continue
        if flag and fold(value) in TRUTH:
            reading.settings[flag] = TRUTH[fold(value)]
        elif flag:
            reading.problems.append(f"{place}: {value!r:.60} is not clear; enter yes or no")
        elif name == "unit" and value.casefold() in UNIT_WORDS:
            reading.settings["unit"] = UNIT_WORDS[value.casefold()]
        elif name == "start" and is_date(cell):
            try:
                options.start = options.start or parse_start(parse_date(cell, options.dates))
            except ValueError as error:
                reading.problems.append(f"{place}: {error}")
        elif name != "version":
            reading.problems.append(
                f"{place}: {title!r} = {value!r} is no setting; there are Unit (s, min, h, d), "
                "Start (a date and time), Same order, Removal needs job and Setup needs job"
            )
        elif value not in map(str, range(1, TEMPLATE_VERSION + 1)):
            reading.problems.append(f"{place}: version {value} needs a newer hfsrt")
