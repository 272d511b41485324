"""Plots the share proven against time from `compare.py --save`: plot_proven.py RUNS OUT.svg"""

import json
import sys
from collections import defaultdict
from pathlib import Path

from matplotlib.figure import Figure


def main(source: str, target: str) -> None:
    runs = defaultdict(dict)
    for entry in map(json.loads, Path(source).read_text().splitlines()):
        runs[entry["solver"]][entry["case"]] = entry
    common = set.intersection(*map(set, runs.values()))
    end = max(run[name]["seconds"] for run in runs.values() for name in common)
    figure = Figure(figsize=(7, 3.4), layout="constrained")
    ax = figure.subplots()
    for solver, run in runs.items():
        proven = [
            run[name] for name in common if run[name]["objective"] == run[name]["lower_bound"]
        ]
        times = sorted(entry["seconds"] for entry in proven)
        shares = [100 * done / len(common) for done in range(len(times) + 1)]
        ax.step([1e-5, *times, end], [*shares, shares[-1]], where="post", label=solver)
    ax.set(xscale="log", xlim=(5e-5, end), ylim=(0, 102), xlabel="seconds")
    ax.set_ylabel(f"% of {len(common)} cases proven optimal")
    ax.grid(alpha=0.3)
    ax.legend()
    figure.savefig(target, metadata={"Date": None})


if __name__ == "__main__":
    main(*sys.argv[1:])
