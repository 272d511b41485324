"""The native time-indexed relaxation against the full linear program in HiGHS.

Both are asked whether a makespan one below the best known is impossible.
"""

from __future__ import annotations

import tempfile
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter

import generated
import highspy

import hfsrt
from hfsrt._core.search import Outcome
from hfsrt._line.bounds.time_indexed import TimeIndexed
from hfsrt.forms.reduced import Reduced
from hfsrt.search.line.board import LineBoard


def native(board: LineBoard, target: int) -> tuple[bool, float]:
    started = perf_counter()
    for periods in (16, 32, 64, 128):
        search = TimeIndexed(board.line, target, periods)
        search.aim(target)
        if search.run(10**11) == Outcome.REFUTED:
            return True, perf_counter() - started
    return False, perf_counter() - started


def highs(line: Reduced, target: int) -> tuple[bool, float]:
    """b_k_j_t is 1 if the operation has begun by time t. Only the solve is timed."""
    time, head = line.occupancy.tolist(), line.head.tolist()
    last = (target - line.tail - line.occupancy).tolist()
    rows = []

    def at_most(terms: list[tuple[int, int, int, int]], limit: int) -> None:
        limit -= sum(sign for sign, k, j, t in terms if t >= last[k][j])
        body = [
            f"{sign:+} b_{k}_{j}_{t}" for sign, k, j, t in terms if head[k][j] <= t < last[k][j]
        ]
        rows.append(f"{' '.join(body) or '0 z'} <= {limit}")

    for k, free in enumerate(line.available):
        for j in range(len(time[k])):
            for t in range(head[k][j], last[k][j]):
                at_most([(1, k, j, t), (-1, k, j, t + 1)], 0)
                if k:
                    at_most([(1, k, j, t), (-1, k - 1, j, t - time[k - 1][j])], 0)
        for t in range(target):
            running = [((1, k, j, t), (-1, k, j, t - p)) for j, p in enumerate(time[k])]
            at_most([term for pair in running for term in pair], len(free))
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solver", "ipm")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.lp")
        path.write_text("\n".join(["Minimize", "z", "Subject To", *rows, "End"]))
        solver.readModel(str(path))
    started = perf_counter()
    solver.run()
    return solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible, perf_counter() - started


def main() -> None:
    outcomes = []
    for case in (*generated.classic(0), *generated.balanced(0)):
        line = hfsrt.Instance(**case["input"])
        if line.num_jobs > 20 or (line.processing + line.removal).sum() > 900:
            continue
        best = hfsrt.solve(line, work_limit=10**8).objective
        board = LineBoard(line, "makespan")
        board.prove_idle_time()
        if max(board.lower, hfsrt.lower_bound(line).value) < best:
            outcomes.append((native(board, best - 1), highs(board.reduced, best - 1)))
    ratios = [peer[1] / own[1] for own, peer in outcomes if own[0] and peer[0]]
    print(
        f"{len(outcomes)} cases that the stage bounds leave open: refuted by "
        f"hfsrt {sum(own[0] for own, _ in outcomes)}, "
        f"HiGHS {sum(peer[0] for _, peer in outcomes)}; "
        f"where both do, HiGHS / hfsrt time {geometric_mean(ratios):.0f}"
    )


if __name__ == "__main__":
    main()
