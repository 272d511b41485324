"""The instances of the study."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from hfsrt.model.instance import Instance
from hfsrt.study.generator import generate

SIZES = (10, 20, 30, 40, 50, 100, 150, 200)
MACHINES = ((2, 2), (2, 4), (4, 2), (4, 4))
RANGES = tuple(product((20, 40), repeat=4))
REPLICATES = 5


class Case(NamedTuple):
    jobs: int
    machines: tuple[int, ...]
    ranges: tuple[int, ...]  # the largest p1, rm1, p2 and rm2
    replicate: int
    seed: int

    @property
    def name(self) -> str:
        machines, ranges = "x".join(map(str, self.machines)), ".".join(map(str, self.ranges))
        return f"n{self.jobs}-m{machines}-{ranges}-r{self.replicate}-s{self.seed}"

    def instance(self) -> Instance:
        """It depends on the name alone, so a part of the study has the same instances."""
        return generate(
            self.jobs,
            self.machines,
            processing=self.ranges[::2],
            removal=self.ranges[1::2],
            seed=zlib.crc32(self.name.encode()),
        )


def cases(
    sizes: Sequence[int] = SIZES,
    machines: Sequence[Sequence[int]] = MACHINES,
    replicates: int = REPLICATES,
    seed: int = 0,
) -> list[Case]:
    """Those of the study, or of a part of it."""
    cells = product(map(tuple, machines), sizes, RANGES, range(1, replicates + 1))
    unique = dict.fromkeys(Case(n, pair, ranges, copy, seed) for pair, n, ranges, copy in cells)
    return list(unique)
