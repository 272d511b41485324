"""Prints the table of the README. It takes about a quarter of an hour."""

from __future__ import annotations

import sys

from compare import compare, parse_arguments

ROWS = {
    "Two stages, 10 to 200 jobs": "classic --peer-sample 20",
    "Two balanced stages, up to 10 + 10 machines": "balanced --threads 2 --peer-sample 8",
    "One stage with heads and tails, up to 1,000 jobs": "parallel --peer-sample 12",
    "Job shops, 100 to 225 operations": "job-shops --threads 2 --peer-sample 10",
}


def main() -> int:
    """Further arguments go to each comparison."""
    print("| Cases | hfsrt proves | CP-SAT proves | CP-SAT's time over ours |")
    print("| --- | --- | --- | --- |")
    for title, options in ROWS.items():
        (header, ours, *_, peer), faults = compare(parse_arguments(options.split() + sys.argv[1:]))
        if faults:
            return 1
        proven = (row[header.index("proven")].replace("/", " of ") for row in (ours, peer))
        ratio = float(f"{float(peer[header.index('time ratio')]):.2g}")
        print(f"| {title} | {' | '.join(proven)} | {ratio:,g} times |", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
