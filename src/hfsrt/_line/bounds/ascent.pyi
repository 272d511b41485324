from hfsrt._core.search import Search
from hfsrt._line.problem import Line

class PriceAscent(Search):
    def __init__(self, line: Line, horizon: int) -> None: ...
    @staticmethod
    def suits(line: Line, horizon: int) -> bool: ...
