from hfsrt._core.improver import Improver
from hfsrt._line.problem import Line

class QueueAnnealing(Improver):
    def __init__(self, line: Line, mirror: Line, seed: int) -> None: ...
    @staticmethod
    def suits(line: Line) -> bool: ...
