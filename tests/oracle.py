"""Brute force and random cases, written from the rules of the model and sharing no solver code."""

import random
from functools import cache
from itertools import permutations


def parallel_optimum(machines, time, head, tail, available=None):
    """Every order on one machine for every subset, then every way to share the subsets out."""
    jobs = [j for j, p in enumerate(time) if p]
    full, never = (1 << len(jobs)) - 1, float("inf")

    @cache
    def alone(free):
        fronts = [[(free, -never)]]
        for subset in range(1, full + 1):
            labels = []
            for bit, j in enumerate(jobs):
                if subset >> bit & 1:
                    for end, value in fronts[subset ^ 1 << bit]:
                        end = max(end, head[j]) + time[j]
                        labels.append((end, max(value, end + tail[j])))
            front = []
            for end, value in sorted(labels):
                if not front or value < front[-1][1]:
                    front.append((end, value))
            fronts.append(front)
        return [front[-1][1] for front in fronts]

    frees = available or [0] * machines
    best = alone(frees[0])
    for free in frees[1:]:
        own, before, best = alone(free), best, []
        for subset in range(full + 1):
            value, part = before[subset], subset
            while part:
                value = min(value, max(own[part], before[subset ^ part]))
                part = (part - 1) & subset
            best.append(value)
    idle = [head[j] + tail[j] for j, p in enumerate(time) if not p]
    return max([best[full], *idle]) if time else 0


def line_optimum(data, objective="makespan", fixed=None, now=0):
    """Every order at every stage, each job taking the machine that comes free first.

    `fixed` maps (job, stage) to a (start, machine) that must stay; all else begins from `now` on.
    """
    counts, processing, fixed = data["machines"], data["processing"], fixed or {}
    n, zeros = len(processing), [[0] * len(counts)] * len(processing)
    setup, removal = data.get("setup", zeros), data.get("removal", zeros)
    transport = data.get("transport", zeros)
    available = data.get("available") or [[0] * m for m in counts]
    states = {(tuple(data.get("release", [0] * n)), 0)}
    for k in range(len(counts)):
        works = [j for j in range(n) if setup[j][k] + processing[j][k] + removal[j][k]]
        pinned = [j for j in works if (j, k) in fixed]
        following = set()
        for arrivals, span in states:
            for order in permutations(j for j in works if j not in pinned):
                here = [t + (transport[j][k - 1] if k else 0) for j, t in enumerate(arrivals)]
                free, last = [max(t, now) for t in available[k]], span
                for j in (*pinned, *order):
                    i = free.index(min(free))
                    wait = setup[j][k] if data.get("setup_needs_job", True) else 0
                    start, i = fixed.get((j, k), (max(free[i] + setup[j][k], here[j] + wait), i))
                    end = start + processing[j][k] + removal[j][k]
                    here[j] = end if data.get("removal_needs_job", True) else end - removal[j][k]
                    free[i], last = max(free[i], end), max(last, end)
                following.add((tuple(here), last))
        states = following
    if objective == "max_lateness":
        return min(max(t - d for t, d in zip(here, data["due"], strict=True)) for here, _ in states)
    return min(max([span, *here]) for here, span in states)


def random_stage(seed, *, ends=None, machines=None, busy=True):
    """Arguments for `parallel_optimum`: 6 to 8 jobs, with heads and tails from none to long."""
    rng = random.Random(seed)
    n, m = rng.randint(6, 8), machines or rng.randint(1, 4)
    top = rng.choice([4, 12, 40, 300])
    time = [rng.randint(rng.choice([1, top // 2]), top) for _ in range(n)]
    spreads = [rng.choice(ends or [0, 0.1, 0.4, 1, 2]) for _ in range(2)]
    head, tail = ([rng.randint(0, int(s * sum(time) / m)) for _ in range(n)] for s in spreads)
    free = [rng.randint(0, top) for _ in range(m)] if busy and rng.random() < 0.25 else None
    return m, time, head, tail, free


def random_line(seed, *, plain=False, shape=None, most_machines=3):
    """Arguments for `Instance`, with every field in a random mix, and an objective."""
    rng = random.Random(seed)
    n, stages = rng.choice([(5, 2), (5, 2), (4, 3), (3, 5), (4, 2), (5, 1)])
    n, stages = shape or (n, stages)
    top = rng.choice([3, 9, 30])

    def table(width, low=0, high=top):
        return [[rng.randint(low, high) for _ in range(width)] for _ in range(n)]

    machines = [rng.randint(1, most_machines) for _ in range(stages)]
    data = {"machines": machines, "processing": table(stages, 1)}
    if plain:
        return data, "makespan"
    fields = {
        "removal": table(stages),
        "setup": table(stages),
        "transport": table(stages - 1),
        "release": [rng.randint(0, 2 * top) for _ in range(n)],
        "due": [rng.randint(0, 6 * top) for _ in range(n)],
        "available": [[rng.randint(0, 3 * top) for _ in range(m)] for m in machines],
        "removal_needs_job": False,
        "setup_needs_job": False,
    }
    data |= {name: value for name, value in fields.items() if rng.random() < 0.5}
    for _ in range(rng.choice([0, 0, 1, 4]) * (1 + n // 6)):
        j, k = rng.randrange(n), rng.randrange(stages)
        for name in {"processing", "removal", "setup"} & data.keys():
            data[name][j][k] = 0
    return data, "max_lateness" if "due" in data else "makespan"


@cache
def solved_stages(count=300, **kind):
    cases = [random_stage(seed, **kind) for seed in range(count)]
    return [(case, parallel_optimum(*case)) for case in cases]


@cache
def solved_lines(count=200):
    cases = [random_line(seed, plain=seed % 4 == 0) for seed in range(count)]
    return [(data, objective, line_optimum(data, objective)) for data, objective in cases]
