"""Checks, with no code from hfsrt, that a plain line cannot meet a makespan.

    python bench/refute.py SUITE.jsonl CASE MAKESPAN

It looks for whole-number prices on machine time under which the jobs' cheapest routes cost more
than all machine time is worth. Use it where a bound from hfsrt contradicts a published value.
"""

import json
import sys
from pathlib import Path

import numpy as np

_NEVER = 2**50


def cheapest_routes(times: np.ndarray, prices: np.ndarray) -> tuple[int, np.ndarray]:
    """The total cost, and how many of the routes hold each stage at each moment."""
    (jobs, stages), moments = times.shape, np.arange(prices.shape[1] + 1)
    paid = np.pad(prices.cumsum(axis=1), ((0, 0), (1, 0)))
    done_by, ending_at = np.zeros((jobs, len(moments)), np.int64), []
    for k in range(stages):
        begin = moments - times[:, k, None]
        cost = np.take_along_axis(done_by, begin.clip(0), 1) + paid[k] - paid[k][begin.clip(0)]
        ending_at.append(np.where(begin >= 0, cost, _NEVER).clip(max=_NEVER))
        done_by = np.minimum.accumulate(ending_at[-1], axis=1)
    end, changes = np.full(jobs, moments[-1]), np.zeros(paid.shape)
    for k in reversed(range(stages)):
        end = np.where(moments <= end[:, None], ending_at[k], 2 * _NEVER).argmin(axis=1)
        np.add.at(changes[k], end, -1)
        end = (end - times[:, k]).clip(0)
        np.add.at(changes[k], end, 1)
    return int(done_by[:, -1].sum()), changes.cumsum(axis=1)[:, :-1]


def refute(times: np.ndarray, machines: np.ndarray, makespan: int) -> str | None:
    weights, load = np.ones((len(machines), makespan)), 0
    for step in range(3000):
        prices = np.round(1e6 * weights / weights.max()).astype(np.int64)
        demand, held = cheapest_routes(times, prices)
        supply = int(prices.sum(axis=1) @ machines)
        if demand > supply:
            return f"impossible: the routes cost {demand}, and all machine time is worth {supply}"
        load = 0.9 * load + 0.1 * held / machines[:, None]
        weights *= np.exp((load - 1) * 0.03 / (1 + step / 200))
    return None


def plain_line(suite: str, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The processing times and machine counts of one case."""
    cases = map(json.loads, Path(suite).read_text().splitlines())
    data = next(case["input"] for case in cases if case["name"] == name)
    if data.keys() != {"machines", "processing"}:
        sys.exit("only lines with processing times alone are handled")
    return np.array(data["processing"]), np.array(data["machines"])


if __name__ == "__main__":
    suite, name, makespan = sys.argv[1:]
    verdict = refute(*plain_line(suite, name), int(makespan))
    print(verdict or "no proof found")
    sys.exit(verdict is None)
