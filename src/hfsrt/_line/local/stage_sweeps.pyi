from hfsrt._core.improver import Improver
from hfsrt._line.problem import Line

class SweepSearch(Improver):
    def __init__(self, line: Line, seed: int) -> None: ...
