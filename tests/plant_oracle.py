"""Brute force for plants: every set of queues, each timed one tick at a time. No solver code."""

import random
from bisect import bisect_left
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, pairwise, permutations, product
from math import ceil, inf
from typing import NamedTuple

HORIZON = 220
RULES = (
    *("processing", "speed", "learning", "changeover", "removal_after", "last_family", "breaks"),
    *("unbroken", "precedence", "max_wait", "blocking", "same_order", "weight"),
)
SHOP_RULES = ("route", "lots", "resources", "deadline", "pinned")
PHASES = ("setup", "processing", "removal")
_SHAPES = (3, [2, 1]), (3, [1, 2]), (4, [2]), (3, [1, 1, 1]), (3, [2, 1]), (4, [1, 1]), (4, [1])


def random_plant(seed, rules, shape=None):
    """Arguments for `Instance`: those rules, due dates, and a random mix of the ideal fields."""
    rng = random.Random(f"{seed} {rules}")
    between_stages = {"max_wait", "blocking", "same_order"} & {*rules}
    n, counts = shape or rng.choice([s for s in _SHAPES if len(s[1]) > 1 or not between_stages])
    stages, draw = len(counts), rng.randint

    def table(rows, columns, low, high):
        return [[draw(low, high) for _ in range(columns)] for _ in range(rows)]

    def by_machine(make):
        return [[make() for _ in range(m)] for m in counts]

    def pauses():
        begin = draw(0, 12)
        return rng.sample([[begin, begin + draw(1, 5)], [begin + 2, begin + 6, 30]], draw(0, 2))

    data = {"machines": counts, "processing": table(n, stages, 1, 7)}
    data["due"] = [draw(-2, 5 * stages + 3 * n) if j == 0 or draw(0, 7) else None for j in range(n)]
    ideal = {
        "setup": table(n, stages, 0, 2),
        "removal": table(n, stages, 0, 2),
        "transport": table(n, stages - 1, 0, 2),
        "release": [draw(0, 6) for _ in range(n)],
        "available": by_machine(lambda: draw(0, 5)),
        "setup_needs_job": False,
        "removal_needs_job": False,
    }
    data |= {field: value for field, value in ideal.items() if rng.random() < 0.35}
    if rng.random() < 0.2:
        j, k = rng.randrange(n), rng.randrange(stages)
        for field in {"processing", "setup", "removal"} & data.keys():
            data[field][j][k] = 0

    def unequal(time, m):
        times = [draw(1, 8), *(rng.choice([None, draw(1, 8), time]) for _ in range(m - 1))]
        return rng.sample(times, m) if time else 0

    values = {
        "processing": [list(map(unequal, row, counts)) for row in data["processing"]],
        "speed": by_machine(lambda: rng.choice([0.7, 1, 1.1, 2])),
        "learning": [rng.choice([[100, 70, 40], [80, 120], [100, 50]]) for _ in counts],
        "changeover": [table(3, 3, 0, 6) for _ in counts],
        "removal_after": [table(3, 3, 0, 3) for _ in counts],
        "last_family": by_machine(lambda: rng.choice([None, 0, 1, 2])),
        "breaks": by_machine(pauses),
        "unbroken": [draw(0, 2) > 0 for _ in counts],
        "precedence": [rng.sample(range(n), 2)],
        "max_wait": [rng.choice([0, 0, 2, None]) for _ in counts[1:]],
        "blocking": [draw(0, 3) > 0 for _ in counts[1:]],
        "same_order": True,
        "weight": [draw(1, 4) for _ in range(n)],
    }
    needed = {"last_family": "changeover", "unbroken": "breaks"}
    data |= {field: values[field] for rule in rules for field in (rule, needed.get(rule, rule))}
    if {"changeover", "removal_after"} & data.keys():
        data["family"] = [draw(0, 2) for _ in range(n)]
    return data


def random_shop(seed, rules):
    """As `random_plant`, but smaller, and `rules` may include the `SHOP_RULES`."""
    rng = random.Random(f"shop {seed} {rules}")
    draw, plain = rng.randint, tuple(rule for rule in rules if rule in RULES)
    needs_one_order = {"blocking", "same_order"} & {*rules}
    shapes = [(3, [1, 1]), (2, [2, 1]), (2, [1, 1, 1]), (2, [1, 2])]
    data = random_plant(seed, plain, rng.choice(shapes))
    n, counts = len(data["processing"]), data["machines"]
    routes = [list(range(len(counts))) for _ in range(n)]
    if "route" in rules:
        for route in routes:
            if needs_one_order:
                route[:] = sorted(rng.sample(route, draw(1, len(route))), reverse=True)
            else:
                route[:] = rng.choices(route, k=draw(1, 5 - n))
        data["route"] = routes
        for field in data.keys() & {"processing", "setup", "removal"}:
            data[field] = [
                [row[k] for k in own] for row, own in zip(data[field], routes, strict=True)
            ]
        if "transport" in data:
            data["transport"] = [[draw(0, 2) for _ in own[1:]] for own in routes]
        if "family" in data:
            data["family"] = [[draw(0, 2) for _ in own] for own in routes]
        for field in data.keys() & {"max_wait", "blocking"}:
            data[field] = data[field] + data[field][:1]
        if "changeover" in data:
            tables = data["changeover"]
            data["changeover"] = [[rng.choice(tables) for _ in range(m)] for m in counts]
    if "lots" in rules:
        data["lots"] = [draw(1 + (j == 0), 4) for j in range(n)]
    if "resources" in rules:
        during = rng.choice([PHASES, PHASES[:1], PHASES[1:2], PHASES[::2]])
        crew = {"units": 1, "stages": list(range(len(counts))), "during": list(during)}
        data["resources"] = [crew | rng.choice([{}, {"breaks": [[[4, 7, 30]]]}, {"jobs": [0, 1]}])]
        for field in {*during} - {"processing"} - data.keys():
            data[field] = [[draw(0, 2) for _ in own] for own in routes]
    if "deadline" in rules:
        data["deadline"] = [rng.choice([None, draw(6, 30)]) for _ in range(n - 1)] + [draw(8, 24)]
    if "pinned" in rules:
        steps = [(j, s) for j in range(n) for s, own in enumerate(data["processing"][j]) if own]
        data["pinned"] = [
            [j, s, rng.choice([None, 0]), rng.choice([None, draw(4, 18), draw(4, 18)])]
            for j, s in rng.sample(steps, min(len(steps), draw(1, 2)))
        ]
    return data


class _Row(NamedTuple):
    """An operation in a queue, with its lengths there."""

    op: tuple[int, int]
    machine: tuple[int, int]
    changeover: int
    setup: int
    time: int
    removal: int


def _working_ticks(pauses):
    return _ticks_outside(tuple(map(tuple, pauses)))


@cache
def _ticks_outside(pauses):
    return [
        t
        for t in range(3 * HORIZON)
        if not any(
            t >= b[0] and ((t - b[0]) % b[2] if b[2:] else t - b[0]) < b[1] - b[0] for b in pauses
        )
    ]


class _Shop:
    def __init__(self, data):
        self.data, self.counts, self.n = data, data["machines"], len(data["processing"])
        self.routes = data.get("route") or [range(len(self.counts))] * self.n
        self.at = cache(self._at)
        self.at_setup = data.get("setup_needs_job", True)
        self.at_removal = data.get("removal_needs_job", True)
        self.clock = {
            (k, i): _working_ticks(self.at("breaks", k, i, default=()))
            for k, m in enumerate(self.counts)
            for i in range(m)
        }
        self.present = [
            Counter(
                t for own in crew.get("breaks", [[]] * crew["units"]) for t in _working_ticks(own)
            )
            for crew in data.get("resources", ())
        ]

    def _at(self, field, *places, default=0):
        value = self.data.get(field)
        for place in places:
            known = isinstance(value, list) and place is not None and place < len(value)
            value = value[place] if known else None
        return default if value is None else value

    def stage_plans(self, k):
        """Each a list of rows in queue order."""
        ops = [
            (j, s)
            for j, route in enumerate(self.routes)
            for s, stage in enumerate(route)
            if stage == k and any(self.at(f, j, s) for f in PHASES)
        ]
        for order in permutations(ops):
            for cuts in combinations_with_replacement(range(len(ops) + 1), self.counts[k] - 1):
                queues = [order[a:b] for a, b in pairwise((0, *cuts, len(ops)))]
                rows = [row for i, queue in enumerate(queues) for row in self.rows(k, i, queue)]
                if None not in rows:
                    yield rows

    def between(self, field, k, i, before, own):
        by_machine = isinstance(self.at(field, k, 0, 0), list)
        return self.at(field, k, *([i] if by_machine else []), before, own)

    def rows(self, k, i, queue):
        before, percents = self.at("last_family", k, i, default=None), self.at("learning", k)
        for place, (j, s) in enumerate(queue):
            time, own = self.data["processing"][j][s], self.at("family", j, default=j)
            time, own = (
                time[i] if isinstance(time, list) else time,
                own[s] if isinstance(own, list) else own,
            )
            pins = self.data.get("pinned", ())
            if time is None or any(pin[:2] == [j, s] and pin[2] not in (None, i) for pin in pins):
                yield None
                return
            percent = percents[min(place, len(percents) - 1)] if percents else 100
            time = ceil(time * percent / (100 * Fraction(str(self.at("speed", k, i, default=1)))))
            removal = self.at("removal", j, s) + self.between("removal_after", k, i, before, own)
            changeover = self.between("changeover", k, i, before, own)
            yield _Row((j, s), (k, i), changeover, self.at("setup", j, s), time, removal)
            before = own

    def one_order(self, rows):
        pairs = [(a.op[0], b.op[0]) for a, b in pairwise(rows) if a.machine == b.machine]
        orders = permutations(range(self.n))
        return any(all(order[a] < order[b] for a, b in pairs) for order in orders)

    def values(self, rows, known):
        """Those of the least times that keep every rule. Without crews, there is at most one.

        Where a crew is short in some tick, one of the operations that take it then must be later.
        """
        waiting, seen = [dict.fromkeys((row.op for row in rows), 0)], set()
        while waiting:
            timing = _Timing(self, rows, waiting.pop(0))
            if not timing.settle() or (key := tuple(timing.first.values())) in seen:
                continue
            seen.add(key)
            values = timing.values()
            if self.present and any(all(o[v] <= values[v] for v in values) for o in known):
                continue
            if (rivals := timing.rivals()) is None:
                known.append(values)
            waiting += [timing.first | {op: timing.first[op] + 1} for op in rivals or ()]


class _Timing:
    """`first` has the working tick at which each operation's setup begins."""

    def __init__(self, shop, rows, first):
        self.shop, self.rows, self.first = shop, {row.op: row for row in rows}, first
        self.departs, self.vacated, self.leaves = {}, {}, [0] * shop.n

    def settle(self):
        """Delay whatever breaks a rule until nothing does. False if that cannot end well."""
        while max(self.first.values(), default=0) < HORIZON / 2:
            before = self.first.copy(), self.departs.copy(), self.leaves.copy()
            self.follow_queues()
            for job in range(self.shop.n):
                self.follow_route(job)
            if not self.can_keep_firm_dates():
                return False
            if before == (self.first, self.departs, self.leaves):
                return True
        return False

    def can_keep_firm_dates(self):
        shop = self.shop
        for j, s, _, start in shop.data.get("pinned", ()):
            row = self.rows[j, s]
            clock = shop.clock[row.machine]
            if start is not None:
                self.first[j, s] = max(self.first[j, s], bisect_left(clock, start) - row.setup)
                if clock[self.first[j, s] + row.setup] > start:
                    return False
        return all(t <= shop.at("deadline", j, default=inf) for j, t in enumerate(self.leaves))

    def follow_queues(self):
        shop, free = self.shop, {}
        for op, row in self.rows.items():
            clock, length = shop.clock[row.machine], row.setup + row.time + row.removal
            opens = bisect_left(clock, shop.at("available", *row.machine))
            tick = max(self.first[op], free.get(row.machine, opens) + row.changeover)
            unbroken = shop.at("unbroken", row.machine[0])
            while unbroken and clock[tick + length - 1] - clock[tick] >= length:
                tick += 1
            held = bisect_left(clock, self.departs.get(op, 0)) + (
                0 if shop.at_removal else row.removal
            )
            self.first[op] = tick
            self.vacated[op] = free[row.machine] = max(tick + length, held)

    def needs(self, row, lot=1, lots=1):
        """When a lot, from 1, must be there."""
        tick = self.first[row.op] + row.setup + row.time * (lot - 1) // lots
        with_setup = self.shop.at_setup and (lot == 1 or not row.time)
        return self.shop.clock[row.machine][tick - row.setup if with_setup else tick]

    def frees(self, row, lot=1, lots=1):
        """When a lot is done."""
        ticks = self.first[row.op] + row.setup + -(-row.time * lot // lots)
        if self.shop.at_removal and (lot == lots or not row.time):
            ticks += row.removal
        done = self.shop.clock[row.machine][ticks - 1] + 1 if ticks else 0
        return max(done, self.needs(row))

    def follow_route(self, job):
        shop, before = self.shop, None
        earlier = [self.leaves[a] for a, b in shop.data.get("precedence", ()) if b == job]
        travel = max([shop.at("release", job), *earlier])
        for step in range(len(shop.routes[job])):
            travel += shop.at("transport", job, step - 1) if step else 0
            if (row := self.rows.get((job, step))) is None:
                continue
            k = before.machine[0] if before else None
            limit, blocks = shop.at("max_wait", k, default=None), shop.at("blocking", k)
            lots = shop.at("lots", job, default=1) if before and limit is None and not blocks else 1
            for lot in range(1, lots + 1):
                arrives = travel + (self.frees(before, lot, lots) if before else 0)
                if (needs := self.needs(row, lot, lots)) < arrives:
                    clock = shop.clock[row.machine]
                    self.first[row.op] += bisect_left(clock, arrives) - bisect_left(clock, needs)
            if limit is not None and self.needs(row) - arrives > limit:
                self.first[before.op] += 1
            if blocks:
                self.departs[before.op] = self.needs(row) - travel
            before, travel = row, 0
        self.leaves[job] = travel + (self.frees(before) if before else 0)

    def rivals(self):
        """The operations that decide who takes a crew in a tick in which it is short, if any."""
        shop = self.shop
        for crew, present in zip(shop.data.get("resources", ()), shop.present, strict=True):
            users = {}
            for (job, step), row in self.rows.items():
                if row.machine[0] not in crew["stages"] or job not in crew.get("jobs", [job]):
                    continue
                at = self.first[job, step] + row.setup
                end = at + row.time + row.removal if shop.at_removal else self.vacated[job, step]
                phases = {
                    "setup": range(at - row.setup - row.changeover, at),
                    "processing": range(at, at + row.time),
                    "removal": range(end - row.removal, end),
                }
                for tick in (tick for phase in crew["during"] for tick in phases[phase]):
                    users.setdefault(shop.clock[row.machine][tick], []).append((job, step))
            for time, ops in sorted(users.items()):
                if len(ops) > present[time]:
                    # A removal may wait until the job sets off for a later step.
                    held = {op[0] for op in ops if op in self.departs and not shop.at_removal}
                    return [op for op in self.rows if op in ops or op[0] in held]
        return None

    def values(self):
        shop, leaves = self.shop, self.leaves
        weight = [shop.at("weight", j, default=1) for j in range(shop.n)]
        late = {j: leaves[j] - due for j, due in enumerate(shop.data["due"]) if due is not None}
        ends = [shop.clock[row.machine][self.vacated[op] - 1] + 1 for op, row in self.rows.items()]
        return {
            "makespan": max(leaves + ends),
            "max_lateness": max(late.values()),
            "total_tardiness": sum(weight[j] * max(0, t) for j, t in late.items()),
            "late_jobs": sum(weight[j] * (t > 0) for j, t in late.items()),
            "total_flow_time": sum(
                weight[j] * (t - shop.at("release", j)) for j, t in enumerate(leaves)
            ),
            "total_changeover": sum(row.changeover for row in self.rows.values()),
        }


def all_values(data):
    """The value of valid schedules under each objective. No other schedule beats all of them."""
    shop, known = _Shop(data), []
    for plan in product(*(list(shop.stage_plans(k)) for k in range(len(shop.counts)))):
        rows = [row for stage in plan for row in stage]
        if not data.get("same_order") or shop.one_order(rows):
            shop.values(rows, known)
    return known


@cache
def solved_shops():
    """Each of the `SHOP_RULES` alone, and in a pair with every other rule; and some mixes."""
    rng = random.Random(0)
    pairs = [pair for pair in combinations(SHOP_RULES + RULES, 2) if pair[0] in SHOP_RULES]
    mixes = [(*rng.sample(SHOP_RULES, 3), *rng.sample(RULES, 3)) for _ in range(20)]
    kinds = [*combinations(SHOP_RULES, 1)] * 4 + pairs + mixes
    cases = [random_shop(seed, rules) for seed, rules in enumerate(kinds)]
    return [(data, all_values(data)) for data in cases]


@cache
def solved_plants():
    """Each rule alone, each pair of rules, and some mixes of many."""
    rng = random.Random(0)
    mixes = [tuple(rng.sample(RULES, 7)) for _ in range(25)]
    kinds = [(), *combinations(RULES, 1)] * 3 + [*combinations(RULES, 2), *mixes]
    cases = [random_plant(seed, rules) for seed, rules in enumerate(kinds)]
    return [(data, all_values(data)) for data in cases]
