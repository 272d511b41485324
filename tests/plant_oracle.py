"""Brute force for plants: every set of queues, each timed one tick at a time. No solver code."""

import random
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, pairwise, permutations, product
from math import ceil

HORIZON = 400
RULES = (
    *("processing", "speed", "learning", "changeover", "removal_after", "last_family", "breaks"),
    *("unbroken", "precedence", "max_wait", "blocking", "same_order", "weight"),
)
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


class _Shop:
    def __init__(self, data):
        self.data, self.counts, self.n = data, data["machines"], len(data["processing"])
        self.ticks, self.worked = {}, {}
        for k, i in self.machines():
            pauses = self.at("breaks", k, i, default=[])
            self.ticks[k, i] = ticks = [
                t
                for t in range(3 * HORIZON)
                if not any(
                    t >= b[0] and ((t - b[0]) % b[2] if b[2:] else t - b[0]) < b[1] - b[0]
                    for b in pauses
                )
            ]
            self.worked[k, i] = [0]
            for t in range(3 * HORIZON):
                done = self.worked[k, i][-1]
                self.worked[k, i].append(done + (done < len(ticks) and ticks[done] == t))

    def machines(self):
        return [(k, i) for k, m in enumerate(self.counts) for i in range(m)]

    def at(self, field, *places, default=0):
        value = self.data.get(field)
        for place in places:
            value = None if value is None or place is None else value[place]
        return default if value is None else value

    def stage_plans(self, k):
        """Each a list of (job, machine, changeover, setup, processing, removal) in queue order."""
        fields = ("processing", "setup", "removal")
        jobs = [j for j in range(self.n) if any(self.at(field, j, k) for field in fields)]
        for order in permutations(jobs):
            for cuts in combinations_with_replacement(range(len(jobs) + 1), self.counts[k] - 1):
                queues = [order[a:b] for a, b in pairwise((0, *cuts, len(jobs)))]
                rows = [row for i, queue in enumerate(queues) for row in self.rows(k, i, queue)]
                if None not in rows:
                    yield rows

    def rows(self, k, i, queue):
        before, percents = self.at("last_family", k, i, default=None), self.at("learning", k)
        for place, j in enumerate(queue):
            time, own = self.data["processing"][j][k], self.at("family", j, default=j)
            time = time[i] if isinstance(time, list) else time
            percent = percents[min(place, len(percents) - 1)] if percents else 100
            pace = 100 * Fraction(str(self.at("speed", k, i, default=1)))
            yield (
                None
                if time is None
                else (
                    j,
                    i,
                    self.at("changeover", k, before, own),
                    self.at("setup", j, k),
                    ceil(time * percent / pace),
                    self.at("removal", j, k) + self.at("removal_after", k, before, own),
                )
            )
            before = own

    def one_order(self, plan):
        pairs = [(a[0], b[0]) for rows in plan for a, b in pairwise(rows) if a[1] == b[1]]
        orders = permutations(range(self.n))
        return any(all(order[a] < order[b] for a, b in pairs) for order in orders)

    def values(self, plan):
        """Delay whatever breaks a rule until nothing does. None if that never ends."""
        first = {(row[0], k): 0 for k, rows in enumerate(plan) for row in rows}
        state = first, dict.fromkeys(first, 0), [0] * self.n
        while max(first.values(), default=0) < HORIZON / 2:
            before = [each.copy() for each in state]
            end = self.push(plan, *state)
            if before == list(state):
                return self.judge(plan, end, state[2])
        return None

    def push(self, plan, first, departs, leaves):
        data, end, came = self.data, 0, {}
        at_setup, at_removal = (
            data.get("setup_needs_job", True),
            data.get("removal_needs_job", True),
        )
        here = [self.at("release", j) for j in range(self.n)]
        for a, b in data.get("precedence", ()):
            here[b] = max(here[b], leaves[a])
        for k, rows in enumerate(plan):
            here = [t + (self.at("transport", j, k - 1) if k else 0) for j, t in enumerate(here)]
            free = [self.worked[k, i][self.at("available", k, i)] for i in range(self.counts[k])]
            for j, i, changeover, setup, time, removal in rows:
                clock, length = self.ticks[k, i], setup + time + removal
                tick = max(first[j, k], free[i] + changeover)
                while clock[tick + setup * (not at_setup)] < here[j] or (
                    self.at("unbroken", k) and clock[tick + length - 1] - clock[tick] >= length
                ):
                    tick += 1
                wait = clock[tick + setup * (not at_setup)] - here[j]
                if j in came:
                    last, freed = came[j]
                    first[j, last] += wait > self.at("max_wait", last, default=HORIZON)
                    departs[j, last] = (freed + wait) * self.at("blocking", last)
                first[j, k], free[i] = tick, tick + length
                if departs[j, k]:
                    held = self.worked[k, i][departs[j, k]] + removal * (not at_removal)
                    free[i] = max(free[i], held)
                here[j] = clock[tick + length - removal * (not at_removal) - 1] + 1
                came[j], end = (k, here[j]), max(end, clock[free[i] - 1] + 1)
        leaves[:] = here
        return max(end, *here)

    def judge(self, plan, end, leaves):
        weight = [self.at("weight", j, default=1) for j in range(self.n)]
        late = {j: leaves[j] - due for j, due in enumerate(self.data["due"]) if due is not None}
        return {
            "makespan": end,
            "max_lateness": max(late.values()),
            "total_tardiness": sum(weight[j] * max(0, t) for j, t in late.items()),
            "late_jobs": sum(weight[j] * (t > 0) for j, t in late.items()),
            "total_flow_time": sum(
                weight[j] * (t - self.at("release", j)) for j, t in enumerate(leaves)
            ),
            "total_changeover": sum(row[2] for rows in plan for row in rows),
        }


def all_values(data):
    """The value of every valid set of queues under each objective."""
    shop = _Shop(data)
    plans = product(*(list(shop.stage_plans(k)) for k in range(len(shop.counts))))
    timed = (shop.values(p) for p in plans if not data.get("same_order") or shop.one_order(p))
    return [values for values in timed if values]


@cache
def solved_plants():
    """Each rule alone, each pair of rules, and some mixes of many."""
    rng = random.Random(0)
    mixes = [tuple(rng.sample(RULES, 7)) for _ in range(25)]
    kinds = [(), *combinations(RULES, 1)] * 3 + [*combinations(RULES, 2), *mixes]
    cases = [random_plant(seed, rules) for seed, rules in enumerate(kinds)]
    return [(data, all_values(data)) for data in cases]
