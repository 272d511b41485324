"""Random instances, written in random shapes, read back the same or are refused."""

import csv
import io
import random

from helpers import read_noting

import hfsrt

WORDS = {
    "job": ["Job", "Order no.", "WO", "Auftrag", "Tilaus", "Product"],
    "stage": ["Stage", "Work center", "Machine", "Arbeitsplatz", "Työpiste"],
    "processing": ["Duration", "Processing time", "Run time", "Dauer"],
    "removal": ["Removal", "Cleaning", "Teardown"],
    "setup": ["Setup", "Set-up time"],
}
STAGES = ["Saw", "Mill", "Paint", "Oven", "Test", "Pack"]


def random_book(rng):
    n, stages = rng.randint(3, 9), rng.randint(2, 4)

    def table(low):
        return [[rng.randint(low, 60) for _ in range(stages)] for _ in range(n)]

    style = rng.choice(["WO-{}", "Board {}", "{}", "A{}x"])
    data = {
        "machines": [rng.randint(1, 3) for _ in range(stages)],
        "processing": table(4),
        "job_names": [style.format(number) for number in rng.sample(range(100, 999), n)],
        "stage_names": rng.sample(STAGES, stages),
    }
    return data | {field: table(0) for field in ("removal", "setup") if rng.random() < 0.4}


def rows_of(data, rng):
    word = {role: rng.choice(words) for role, words in WORDS.items()}
    fields = [field for field in ("setup", "processing", "removal") if field in data]
    jobs, stages = list(enumerate(data["job_names"])), list(enumerate(data["stage_names"]))
    shape = rng.choice(["wide", "long", "two rows", "turned"])
    if shape == "long":
        numbered = rng.random() < 0.5
        rows = [
            [job, *[10 * k + 10] * numbered, stage, *(data[f][j][k] for f in fields)]
            for j, job in jobs
            for k, stage in stages
        ]
        if numbered and rng.random() < 0.5:
            rows.sort(key=lambda row: (data["job_names"].index(row[0]), rng.random()))
        rows = [[word["job"], *["Seq"] * numbered, word["stage"], *map(word.get, fields)], *rows]
        return decorated(rows, rng, totals=False)
    pairs = [(k, stage, field) for k, stage in stages for field in fields]
    body = [[job, *(data[field][j][k] for k, _, field in pairs)] for j, job in jobs]
    bare = len(fields) == 1 and rng.random() < 0.6
    header = [word["job"], *(s if bare else f"{s} {word[f]}" for _, s, f in pairs)]
    if shape == "turned":
        header[0] = word["stage"] if bare else header[0]
        return [list(row) for row in zip(header, *body, strict=True)]
    if shape == "two rows" and len(fields) > 1:
        upper = [word["job"], *(stage * (field == fields[0]) for _, stage, field in pairs)]
        return [upper, ["", *(word[field] for _, _, field in pairs)], *body]
    return decorated([header, *body], rng, totals=True)


def decorated(rows, rng, totals):
    if totals and rng.random() < 0.3:
        sums = [sum(row[i] for row in rows[1:]) for i in range(1, len(rows[0]))]
        rows.append([rng.choice(["Total", "Gesamt", "Everything", ""]), *sums])
        return rows
    for title, make in (
        ("Customer", lambda i: rng.choice(["North", "South"])),
        ("Unit price", lambda i: rng.randint(1, 99)),
    ):
        if rng.random() < 0.3:
            at = rng.randint(1, len(rows[0]))
            for i, row in enumerate(rows):
                row.insert(at, make(i) if i else title)
    if rng.random() < 0.3:
        rows = [[i or rng.choice(["#", "No."]), *row] for i, row in enumerate(rows)]
    return [["Plan for next week"], []] * (rng.random() < 0.3) + rows


def test_read_back_or_refused():
    refused = 0
    for seed in range(3000):
        rng, text = random.Random(seed), io.StringIO()
        data = random_book(rng)
        csv.writer(text, delimiter=rng.choice(",;\t")).writerows(rows_of(data, rng))
        try:
            line, _ = read_noting(text.getvalue(), machines=data["machines"])
        except hfsrt.InputError:
            refused += 1
        else:
            assert line == hfsrt.Instance(**data), text.getvalue()
    assert refused < 30
