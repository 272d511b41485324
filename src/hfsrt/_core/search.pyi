from enum import IntEnum

from hfsrt.model.checks import Ints

class Outcome(IntEnum):
    RUNNING = 0
    REFUTED = 1
    FOUND = 2
    GAVE_UP = 3

class Search:
    target: int
    work: int
    nodes: int
    def aim(self, target: int) -> None: ...
    def run(self, work: int) -> int: ...
    def found(self) -> Ints: ...
